//! The ids that applications already have for their users.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::world::*;
use crate::harness::{Reply, rounds};

const IDS: [&str; 10] = [
    "eu-west-1:0f-9c",
    "samlp|corp|kim@corp.example",
    "+xY/z9+A==",
    "=cmd()",
    "-Nfirebase_key",
    "CORP\\kim",
    "CN=Kim Berg,OU=Staff",
    "{7C9E-6679}",
    "100%?#&'\"<b>;--",
    "Kim@Corp.example",
];

async fn invite(api: &Api, id: &str, email: &str) -> Reply {
    api.post("/user/", with(new_user(email, "Agent"), json!({"user_id": id}))).await
}

async fn may_read_own(api: &Api, user: &str, owner_id: &str) -> Value {
    let question = json!({"user_id": user, "permission_name": READ, "attributes": {"owner_id": owner_id}});
    api.post("/access/check", question).await.json()["allowed"].clone()
}

async fn agents_read_their_own(world: &World) {
    let own = |permission, attribute: &str| json!({"permission_name": permission, "conditions": {attribute: {"value": "{self_user_id}"}}});
    world.owner.set_grants("Agent", json!([own(READ, "owner_id"), own("User:GetUserInfo", "user_id")])).await;
}

#[tokio::test]
async fn an_id_is_only_text_in_paths_headers_filters_and_files() {
    let world = World::new().await;
    let (owner, key) = (&world.owner, world.owner.key("Lead").await);
    agents_read_their_own(&world).await;
    for (number, id) in IDS.into_iter().enumerate() {
        assert_eq!(invite(owner, id, &format!("{number}@acme.example")).await.expect(201).json()["user_id"], id);
    }
    for id in IDS {
        let path = format!("/user/{}", encoded(id));
        owner.post(&path, json!({"last_name": "Berg"})).await.expect(204);
        let user = owner.user(&encoded(id)).await;
        assert_eq!((&user["user_id"], &user["last_name"]), (&json!(id), &json!("Berg")));

        let token = text(&world.sign_in(&key, id).await.expect(200).json()["id_token"]);
        let request = world.app.client().request(Method::GET, "/v1/acme/user/");
        let listed = Reply::to(request.basic_auth(format!("acme_{id}"), Some(token))).await.expect(200).json();
        assert_eq!(each(&listed["users"], "user_id"), [id]);

        assert_eq!([may_read_own(owner, id, id).await, may_read_own(owner, id, "ann").await], [true, false]);
        let who = owner.post("/access/who", json!({"permission_name": READ, "attributes": {"owner_id": id}})).await;
        let allowed = each(&who.expect(200).json()["users"], "user_id");
        assert_eq!(IDS.into_iter().filter(|id| allowed.contains(&json!(id))).collect::<Vec<_>>(), [id]);

        for (heading, role) in [("User ID", "Nobody"), ("User ID", "Agent")] {
            let file = format!("{heading},Role\n\"{}\",{role}\n", id.replace('"', "\"\""));
            owner.send("/assignment/import", "text/csv", file).await.expect(200);
            assert_eq!(owner.user(&encoded(id)).await["role_name"], role, "{id}");
        }

        owner.delete(&path).await.expect(204);
        let log = owner.get(&format!("/audit/?kind=user.delete&format=csv&target={}", encoded(id))).await.text;
        let rows: Vec<_> = csv::Reader::from_reader(log.as_bytes()).records().map(Result::unwrap).collect();
        let cell = if id.starts_with(['=', '+', '-']) { format!("'{id}") } else { id.into() };
        assert!(rows.len() == 1 && rows[0].iter().any(|each| each == cell), "{log}");
    }
}

#[tokio::test]
async fn what_cannot_be_told_apart_or_sent_is_no_id() {
    let world = World::new().await;
    let long = "a".repeat(257);
    for id in ["", " a", "a ", "a  b", "a\tb", "a\r\nb: c", "a\u{200b}", "zoë", ".", "..", "{self_user_id}", &long] {
        invite(&world.owner, id, "kim@acme.example").await.invalid("user_id");
    }
    invite(&world.owner, &long[1..], "kim@acme.example").await.expect(201);
}

#[tokio::test]
async fn no_id_is_another_user_s_email_nor_the_reverse() {
    let world = World::new().await;
    let owner = &world.owner;
    invite(owner, "jo", "jo@bücherei.example").await.expect(201);
    for id in ["ann@acme.example", "ANN@acme.example", "jo@xn--bcherei-n2a.example"] {
        assert!(
            text(&invite(owner, id, "new@acme.example").await.refused(409, "conflict")["message"]).contains("email")
        );
    }

    invite(owner, "Sso|Kim@corp.example", "kim@acme.example").await.expect(201);
    let is_reserved = async || {
        invite(owner, "other", "sso|kim@corp.example\u{200e}").await.refused(409, "conflict");
        owner.post("/user/nat/email", json!({"email": "sso|kim@corp.example"})).await.refused(409, "conflict");
    };
    is_reserved().await;
    let file = "Email,Role\nSso|Kim@corp.example,Nobody\n";
    owner.send("/assignment/import", "text/csv", file).await.refused(422, "invalid");
    world
        .app
        .set_password(
            &world.app.service.user(&world.app.caller(&world.app.owner).await, "kim@acme.example").await.unwrap().user,
        )
        .await;
    assert!(super::emails::signs_in(&world.app.service, "kim@acme.example").await);
    assert!(!super::emails::signs_in(&world.app.service, "Sso|Kim@corp.example").await);
    owner.delete(&format!("/user/{}", encoded("Sso|Kim@corp.example"))).await.expect(204);
    is_reserved().await;
}

#[tokio::test]
async fn a_user_s_own_email_can_be_their_id() {
    let world = World::new().await;
    let (owner, lou) = (&world.owner, "lou@acme.example");
    agents_read_their_own(&world).await;
    invite(owner, lou, lou).await.expect(201);
    assert_eq!(may_read_own(owner, "LOU@acme.example", lou).await, true);

    let path = format!("/user/{}", encoded(lou));
    owner.post(&format!("{path}/email"), json!({"email": "louise@acme.example"})).await.expect(200);
    invite(owner, "other", lou).await.refused(409, "conflict");
    owner.post(&format!("{path}/email"), json!({"email": lou})).await.expect(200);
    owner.delete(&path).await.expect(204);
    invite(owner, lou, lou).await.refused(409, "conflict");
    invite(owner, "back-again", lou).await.expect(201);
}

#[tokio::test(flavor = "multi_thread")]
async fn of_those_who_claim_one_address_at_once_one_gets_it() {
    let world = World::new().await;
    for round in 0..rounds(8) {
        let (unicode, ascii) = (format!("{round}@bücherei.example"), format!("{round}@xn--bcherei-n2a.example"));
        let (own, id) = (format!("own{round}@acme.example"), format!("id{round}"));
        let replies = tokio::join!(
            invite(&world.owner, &ascii, &own),
            invite(&world.owner, &id, &unicode),
            world.owner.post("/user/nat/email", json!({"email": ascii})),
        );
        let statuses = [replies.0.status, replies.1.status, replies.2.status];
        assert_eq!(statuses.iter().filter(|&&status| status == 409).count(), 2, "{statuses:?}");
        assert!(statuses.iter().any(|&status| status < 300), "{statuses:?}");
    }
}
