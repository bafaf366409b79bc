//! Changing an email.

use serde_json::{Value, json};

use super::emails::signs_in;
use crate::harness::Reply;
use crate::harness::world::*;

async fn change(api: &Api, id: &str, email: &str) -> Reply {
    api.post(&format!("/user/{id}/email"), json!({"email": email})).await
}

fn on_own(action: &str, permission: &str) -> Value {
    json!({"action": action, "permission_name": permission, "conditions": {"owner_id": {"value": "{self_user_email}"}}})
}

#[tokio::test]
async fn it_moves_the_account_and_ends_logins_tokens_and_links() {
    let world = World::new().await;
    let (owner, service) = (&world.owner, &world.app.service);
    let user = world.app.set_password(&world.app.add_user("kim@acme.example", "Agent").await).await;
    let (login, token) = (service.start_login(&user).await.unwrap(), world.as_user(&user.id).await);
    let link = service.reset_password("acme", &user.id).await.unwrap();
    let still_work = async || {
        [
            service.authenticate(login.clone(), remit::internals::service::RequestedOrg::Own).await.is_ok(),
            token.get("/permission/").await.status == 200,
            service.link_user(link.split_once("token=").unwrap().1).await.is_ok(),
        ]
    };

    owner.post(&format!("/user/{}", user.id), json!({"email": "ignored@acme.example"})).await.expect(204);
    change(owner, &user.id, "KIM@acme.example").await.expect(200);
    assert!(owner.may_read("kim@acme.example", "eu").await);
    assert_eq!(still_work().await, [true; 3]);

    let changed = change(owner, &user.id, " Berg@xn--bcherei-n2a.example\u{202c}").await.expect(200).json();
    assert_eq!(changed, json!({"user_id": user.id, "email": "berg@xn--bcherei-n2a.example"}));
    assert_eq!(still_work().await, [false; 3]);
    assert!(signs_in(service, "berg@bücherei.example").await && !signs_in(service, "kim@acme.example").await);
    let by_old_email = json!({"user_id": "kim@acme.example", "permission_name": READ});
    owner.post("/access/check", by_old_email).await.refused(404, "not_found");
    for (query, found) in [("berg", 1), ("kim", 0)] {
        assert_eq!(each(&owner.read(&format!("/user/search/?query={query}")).await["users"], "email").len(), found);
    }
    let entries = owner.read("/audit/?kind=user.change_email").await["entries"].clone();
    assert_eq!(
        [each(&entries, "before"), each(&entries, "after")],
        [["kim@acme.example"], ["berg@xn--bcherei-n2a.example"]]
    );

    change(owner, &user.id, "berg@bücherei.example").await.expect(200);
    change(owner, "ann", "berg@xn--bcherei-n2a.example").await.refused(409, "conflict");
    change(owner, "ann", "kim@acme.example").await.expect(200);
    change(owner, "ann", "kim").await.invalid("email");
    change(owner, "nobody", "new@acme.example").await.refused(404, "not_found");
}

#[tokio::test]
async fn it_needs_the_permission_and_rank_even_for_one_s_own() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    change(&world.as_user("ann").await, "nat", "new@acme.example").await.refused(403, "forbidden");
    change(&lee, "ada", "new@acme.example").await.refused(403, "not_outranked");
    change(&lee, "lee", "new@acme.example").await.refused(403, "not_outranked");
    change(&lee, "ann", "new@acme.example").await.expect(200);
    change(&world.owner, &world.app.owner.id, "chief@acme.example").await.expect(200);
}

#[tokio::test]
async fn the_caller_must_be_allowed_all_that_the_user_then_is() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    let refused =
        async || change(&lee, "ann", "boss@acme.example").await.refused(403, "not_outranked")["witness"].clone();

    // Each may delete their own tickets, and the new email would make the boss's tickets Ann's.
    owner.set_grants("Lead", json!([allow("User:*"), allow("Role:*"), on_own("Allow", DELETE)])).await;
    owner.set_grants("Agent", json!([on_own("Allow", DELETE)])).await;
    assert_eq!(refused().await["attributes"]["owner_id"], "boss@acme.example");

    // Neither may delete their own, and with the new email Ann could.
    let all_but_own = [allow(DELETE), on_own("Deny", DELETE)];
    owner.set_grants("Lead", json!([allow("User:*"), allow("Role:*"), all_but_own[0], all_but_own[1]])).await;
    owner.set_grants("Agent", json!(all_but_own)).await;
    assert_eq!(refused().await["permission_name"], DELETE);

    // A temporary grant counts, also while its holder is deactivated.
    owner.set_grants("Agent", json!([])).await;
    owner.post("/role/temporary_permission_grant/", temporary("ann", on_own("Allow", READ))).await.expect(201);
    owner.post("/user/ann", json!({"active": false})).await.expect(204);
    assert_eq!(refused().await["permission_name"], READ);
    assert_eq!(owner.user("ann").await["email"], "ann@acme.example");
    change(&lee, "nat", "boss@acme.example").await.expect(200);
}
