//! Service accounts and their keys.

use jiff::SignedDuration;
use serde_json::json;

use crate::harness::world::*;
use crate::harness::{eventually, remit, run};

async fn account(api: &Api, role: &str) -> String {
    let new = json!({"name": "Pipeline", "role_name": role, "description": "Deploys."});
    text(&api.post("/service_account/", new).await.expect(201).json()["user_id"])
}

async fn key(api: &Api, account: &str, duration: Option<&str>) -> Key {
    let new = json!({"name": "CI", "duration": duration});
    let created = api.post(&format!("/service_account/{account}/key/"), new).await.expect(201);
    assert_eq!(created.header("cache-control"), "no-store");
    Key { id: text(&created.json()["key_id"]), text: text(&created.json()["key"]) }
}

#[tokio::test]
async fn its_key_works_on_every_route_and_outlives_its_maker() {
    let world = World::new().await;
    let (owner, ada) = (&world.owner, world.as_user("ada").await);
    let id = account(&ada, "Lead").await;
    let key = key(&ada, &id, None).await;
    owner.delete("/user/ada").await.expect(204);

    let robot = world.bearing(&key.text);
    assert!(robot.may_read("ann", "eu").await);
    robot.assign("nat", "Agent").await.expect(200);
    robot.assign("lee", "Agent").await.refused(403, "not_outranked");
    let entry = owner.read("/audit/?kind=role.assign&refused=false").await["entries"][0].clone();
    assert_eq!(
        [&entry["actor"]["label"], &entry["actor"]["user_id"], &entry["api_key_id"]],
        ["Pipeline", &id, &key.id]
    );
    let keys = async || owner.read(&format!("/service_account/{id}/key/")).await;
    eventually("the key's use is noted", async || keys().await["keys"][0]["last_used_at"].is_string()).await;
    assert!(!keys().await.to_string().contains(&key.text));
    world.bearing(&format!("{}0", key.text)).get("/role/").await.refused(401, "unauthenticated");

    // A link that it issued stands and falls with the key.
    let link =
        text(&robot.post("/user/", new_user("new@acme.example", "Agent")).await.expect(201).json()["verify_link"]);
    let link_works = async || world.app.service.link_user(link.split_once("token=").unwrap().1).await.is_ok();
    assert!(link_works().await);
    owner.delete(&format!("/service_account/{id}/key/{}", key.id)).await.expect(204);
    robot.get("/role/").await.refused(401, "unauthenticated");
    assert!(!link_works().await);
}

#[tokio::test]
async fn keys_overlap_end_on_time_and_pause_with_the_account() {
    let mut world = World::new().await;
    let id = account(&world.owner, "Agent").await;
    let keys = [Some("P1D"), None, Some("P730D")].map(async |duration| key(&world.owner, &id, duration).await.text);
    let keys = futures_util::future::join_all(keys).await;
    let working = async |world: &World| {
        let works = async |key: &String| world.bearing(key).get("/permission/").await.status == 200;
        futures_util::future::join_all(keys.iter().map(works)).await
    };
    for active in [false, true] {
        world.owner.post(&format!("/user/{id}"), json!({"active": active})).await.expect(204);
        assert_eq!(working(&world).await, [active; 3]);
    }
    for expected in [[false, true, true], [false, false, true]] {
        world.wait(SignedDuration::from_hours(24 * 183)).await;
        assert_eq!(working(&world).await, expected);
    }
    let too_long = json!({"name": "Forever", "duration": "P732D"});
    world.owner.post(&format!("/service_account/{id}/key/"), too_long).await.invalid("duration");
    world.owner.delete(&format!("/user/{id}")).await.expect(204);
    assert_eq!(working(&world).await, [false; 3]);
}

#[tokio::test]
async fn it_holds_roles_like_anyone_but_is_no_person_and_no_owner() {
    let world = World::new().await;
    let owner = &world.owner;
    let id = account(owner, "Nobody").await;
    owner.add_group("Readers", &["Agent"], &[&id]).await;
    assert!(owner.may_read(&id, "eu").await);
    assert_eq!(owner.read("/group/Readers/member/").await["members"][0]["email"], json!(null));
    let listed = json!({
        "user_id": id, "name": "Pipeline", "description": "Deploys.", "role_name": "Nobody", "active": true, "revision": 2,
    });
    assert_eq!(owner.read("/service_account/").await["service_accounts"], json!([listed]));
    assert!(!each(&owner.read("/user/").await["users"], "user_id").contains(&json!(id)));
    assert_eq!(owner.read("/user/search/?query=pipeline").await["users"], json!([]));

    owner.assign(&id, OWNER).await.invalid("role_name");
    owner.post("/service_account/", json!({"name": "Root", "role_name": OWNER})).await.invalid("role_name");
    owner.post("/service_account/", json!({"name": " ", "role_name": "Agent"})).await.invalid("name");
    owner.post(&format!("/user/{id}/email"), json!({"email": "me@acme.example"})).await.refused(409, "conflict");
    assert!(world.app.service.reset_password("acme", &id).await.is_err());
    assert!(world.app.service.issue_password_link(&world.app.caller(&world.app.owner).await, &id).await.is_err());
    owner.post("/service_account/ann/key/", json!({"name": "Not a program"})).await.refused(404, "not_found");
}

#[tokio::test]
async fn a_key_s_maker_must_outrank_the_account_and_be_allowed_all_that_it_is() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    let create = async |id: &str| lee.post(&format!("/service_account/{id}/key/"), json!({"name": "Mine"})).await;
    create(&account(owner, "Lead").await).await.refused(403, "not_outranked");
    let id = account(&lee, "Agent").await;
    create(&id).await.expect(201);
    owner.post("/role/temporary_permission_grant/", temporary(&id, allow(DELETE))).await.expect(201);
    assert_eq!(create(&id).await.refused(403, "not_outranked")["witness"]["permission_name"], DELETE);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_command_line_exports_plans_and_applies_with_its_key() {
    let world = World::new().await;
    let key = key(&world.owner, &account(&world.owner, ADMIN).await, None).await;
    let call = |args: &[&str]| {
        let mut command = remit(&world.app.database);
        command.args(args).args(["--url", &world.app.url, "--org", "acme"]).env("REMIT_TOKEN", &key.text);
        tokio::task::block_in_place(|| run(&mut command))
    };
    let file = format!("{}\ngroups:\n  - name: Desk\n    role_names: [Agent]\n", call(&["export"]).ok());
    std::fs::write(world.app.database.folder().join("roles.yaml"), file).unwrap();
    let plan = call(&["plan", "roles.yaml"]).stdout;
    assert!(plan.contains("Create the group “Desk”") && plan.contains("+ Ticket:Read"), "{plan}");
    call(&["apply", "roles.yaml", "--yes"]).ok();
    assert_eq!(world.owner.read("/group/Desk").await["role_names"], json!(["Agent"]));
}
