use jiff::SignedDuration;
use remit::internals::service::Template;
use serde_json::{Value, json};

use crate::harness::world::*;

async fn members(api: &Api, group: &str) -> Vec<Value> {
    each(&api.read(&format!("/group/{group}/member/")).await["members"], "user_id")
}

#[tokio::test]
async fn a_group_gives_its_roles_to_its_members_for_as_long_as_it_has_them() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    let new = json!({"name": " EU/Desk ", "description": "Answers.", "role_names": ["agent", "Agent"]});
    let id = lee.post("/group/", new).await.expect(201).json()["group_id"].clone();
    lee.post("/group/eu%2Fdesk/member/", json!({"user_ids": ["nat", "ann", "nat"]})).await.expect(200);
    let group = json!({
        "group_id": id, "name": "EU/Desk", "description": "Answers.", "role_names": ["Agent"], "member_count": 2,
        "revision": 1,
    });
    let read = lee.get("/group/EU%2FDesk").await;
    assert_eq!((read.json(), read.header("etag")), (group.clone(), "\"1\""));
    assert_eq!(lee.read("/group/").await["groups"], json!([group]));
    assert_eq!(members(&lee, "EU%2FDesk").await, ["ann", "nat"]);
    assert_eq!(lee.roles_of("ann").await, ["Agent (primary)", "Agent (EU/Desk)"]);

    for (role_names, allowed) in [(json!([]), false), (json!(["Agent"]), true)] {
        lee.post("/group/EU%2FDesk", json!({"role_names": role_names})).await.expect(200);
        assert_eq!(owner.may_read("nat", "eu").await, allowed);
    }
    lee.delete("/group/EU%2FDesk/member/ann").await.expect(204);
    lee.delete("/group/EU%2FDesk/member/ann").await.refused(404, "not_found");
    lee.delete("/group/EU%2FDesk").await.expect(204);
    assert!(!owner.may_read("nat", "eu").await);
    lee.add_group("EU/Desk", &["Agent"], &[]).await;
    assert!(members(&lee, "EU%2FDesk").await.is_empty());

    let entries = owner.read("/audit/?target=EU%2FDesk").await["entries"].clone();
    assert_eq!(
        each(&entries, "kind"),
        ["group.create", "group.delete", "group.modify", "group.modify", "group.create"]
    );
    assert_eq!((&entries[2]["before"], &entries[2]["after"]), (&json!(""), &json!("Role: Agent")));
}

#[tokio::test]
async fn bad_input_names_its_field_and_adding_is_all_or_nothing() {
    let world = World::new().await;
    let owner = &world.owner;
    for name in ["", " ", "..", "a\nb", &"x".repeat(257)] {
        owner.post("/group/", json!({"name": name})).await.invalid("name");
    }
    let unknown = owner.post("/group/", json!({"name": "A", "role_names": ["Lead", "Agnet"]})).await;
    assert!(unknown.invalid("role_names[1]").ends_with("Did you mean “Agent”?"));
    owner.post("/group/", json!({"name": "A", "role_names": [OWNER]})).await.invalid("role_names");
    owner.post("/group/", json!({"name": "A", "roles": ["Agent"]})).await.refused(422, "invalid");
    assert_eq!(owner.read("/group/").await["groups"], json!([]));

    owner.add_group("A", &["Agent"], &[]).await;
    owner.post("/group/A/member/", json!({"user_ids": []})).await.invalid("user_ids");
    let missing = owner.post("/group/A/member/", json!({"user_ids": ["nat", "gone"]})).await.refused(404, "not_found");
    assert!(text(&missing["message"]).contains("“gone”"));
    let with_self = world.as_user("lee").await.post("/group/A/member/", json!({"user_ids": ["nat", "lee"]})).await;
    assert!(text(&with_self.refused(403, "forbidden")["message"]).contains("because of lee@acme.example"));
    assert!(members(owner, "A").await.is_empty());
}

#[tokio::test]
async fn the_count_and_the_order_follow_ends_emails_and_deletions() {
    let mut world = World::new().await;
    world.owner.add_group("A", &["Agent"], &["ada", "ann", "lee"]).await;
    world.owner.post("/group/A/member/", json!({"user_ids": ["nat"], "duration": "PT1H"})).await.expect(200);
    assert!(world.owner.read("/group/A/member/").await["members"][3]["expires_at"].is_string());
    world.owner.post("/user/ada/email", json!({"email": "zoe@acme.example"})).await.expect(200);
    world.owner.delete("/user/lee").await.expect(204);
    assert_eq!(members(&world.owner, "A").await, ["ann", "nat", "ada"]);

    world.wait(SignedDuration::from_hours(2)).await;
    for _ in 0..2 {
        assert_eq!(members(&world.owner, "A").await, ["ann", "ada"]);
        assert_eq!(world.owner.read("/group/A").await["member_count"], 2);
        assert!(!world.owner.may_read("nat", "eu").await);
        world.app.service.clean_up().await.unwrap();
    }
    assert_eq!(world.app.database.number("SELECT count(*) FROM group_members").await, 2);
}

#[tokio::test]
async fn paging_lists_once_whatever_stays() {
    let world = World::new().await;
    let owner = &world.owner;
    for name in ["a", "B", "c", "D"] {
        owner.add_group(name, &[], &["ada", "ann", "lee", "nat"]).await;
    }
    let lists = [
        ("/group/", "groups", "name", "/group/a", ["c", "D"]),
        ("/group/D/member/", "members", "user_id", "/group/D/member/ada", ["lee", "nat"]),
    ];
    for (path, list, field, first_item, rest) in lists {
        let token = owner.read(&format!("{path}?limit=2")).await["continuation_token"].clone();
        owner.delete(first_item).await.expect(204);
        let page = owner.read(&format!("{path}?limit=2&continuation_token={token}")).await;
        assert_eq!((each(&page[list], field), &page["has_more"]), (rest.map(Value::from).into(), &json!(false)));
    }
}

#[tokio::test]
async fn a_caller_sees_only_their_groups_and_their_users() {
    let world = World::new().await;
    let owner = &world.owner;
    owner.add_group("Travel", &[], &["ada", "ann", "lee"]).await;
    owner.add_group("Board", &["Lead"], &["ann"]).await;
    let grants = [
        when(allow("User:GetGroup"), "group_name", "TRAVEL"),
        allow("User:GetUserInfo"),
        when(deny("User:GetUserInfo"), "role_name", "Lead"),
    ];
    owner.set_grants("Nobody", json!(grants)).await;
    let nat = world.as_user("nat").await;
    assert_eq!(each(&nat.read("/group/").await["groups"], "member_count"), [1]);
    assert_eq!(members(&nat, "Travel").await, ["ada"]);
    nat.get("/user/ann/role/").await.refused(403, "forbidden");
    for path in ["/group/Board", "/group/Board/member/"] {
        nat.get(path).await.refused(403, "forbidden");
    }

    // A grant that is older than its group sets the spelling, so that a Deny cannot be missed.
    owner.delete("/group/Travel").await.expect(204);
    owner.post("/group/", json!({"name": "travel"})).await.refused(409, "conflict");
    owner.post("/group/Board", json!({"name": "travel"})).await.refused(409, "conflict");
}

#[tokio::test]
async fn the_support_template_handles_groups_once_there_are_any() {
    let world = World::new().await;
    let handles_members = async || {
        let boss = world.app.caller(&world.app.owner).await;
        let role = boss.template(&Template::SupportFor(vec!["Agent".into()])).unwrap();
        role.grants.iter().any(|grant| grant.permission_name == "User:ModifyGroupMembers")
    };
    assert!(!handles_members().await);
    world.owner.add_group("A", &[], &[]).await;
    assert!(handles_members().await);
}
