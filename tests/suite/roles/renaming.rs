//! Renaming roles and groups.

use serde_json::{Value, json};

use crate::harness::Reply;
use crate::harness::world::*;

const GET_USER: &str = "User:GetUserInfo";

async fn rename(api: &Api, role: &str, name: &str) -> Reply {
    api.post(&format!("/role/{role}/rename"), json!({"name": name})).await
}

async fn visible(api: &Api) -> Vec<Value> {
    each(&api.read("/user/").await["users"], "user_id")
}

#[tokio::test]
async fn holders_keys_and_conditions_follow_a_role_even_in_a_senior_s_grants() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    world.app.add_permission("Chat:Mention", json!({"role_name": {"type": "string"}})).await;
    let senior = [
        allow(DELETE),
        allow(GET_USER),
        when(deny(GET_USER), "role_name", "AGENT"),
        when(allow("Chat:Mention"), "role_name", "Agent"),
    ];
    owner.set_grants("Nobody", json!(senior)).await;
    world.app.add_role("Blank", json!([])).await;
    owner.assign("ada", "Blank").await.expect(200);
    let sees_agents = temporary("ada", when(allow(GET_USER), "role_name", "Agent"));
    owner.post("/role/temporary_permission_grant/", sees_agents).await.expect(201);
    owner.add_group("Desk", &["Agent"], &[]).await;
    let (nat, ada, key) = (world.as_user("nat").await, world.as_user("ada").await, owner.key("Agent").await);
    let (before, id) = ([visible(&nat).await, visible(&ada).await], owner.role("Agent").await["id"].clone());
    assert!(!before[0].contains(&json!("ann")) && before[1] == ["ann"]);

    assert_eq!(rename(&lee, "agent", "Advisor").await.expect(200).json()["role_id"], id);
    assert_eq!([visible(&nat).await, visible(&ada).await], before);
    assert_eq!(owner.user("ann").await["role_name"], "Advisor");
    assert_eq!(owner.read("/group/Desk").await["role_names"], json!(["Advisor"]));
    world.sign_in(&key, "ann").await.expect(200);
    let conditions = each(&owner.role("Nobody").await["permission_grants"], "conditions");
    assert_eq!([&conditions[2]["role_name"]["value"], &conditions[3]["role_name"]["value"]], ["Advisor", "Agent"]);
    let entries = owner.read("/audit/?kind=role.rename").await["entries"].clone();
    assert_eq!([each(&entries, "before"), each(&entries, "after")], [["Agent"], ["Advisor"]]);

    rename(&lee, "Advisor", "ADVISOR").await.expect(200);
    assert_eq!(owner.user("ann").await["role_name"], "ADVISOR");
    owner.post("/role/", new_role("Agent", json!([]))).await.expect(201);
}

#[tokio::test]
async fn it_is_refused_naming_the_grant_if_anyone_s_access_would_change() {
    let world = World::new().await;
    let owner = &world.owner;
    for (grant, name, cause) in [
        (when(allow(GET_USER), "role_name", "advisor"), "Advisor", "already spells the new name"),
        (when(allow("User:*"), "role_name", "Agent"), "Advisor", "is a wildcard"),
        (when(allow(GET_USER), "role_name", "Agent"), "{self_user_id}", "as a placeholder"),
        (when(allow(GET_USER), "role_name", "{self_user_id}"), "NAT", "has a placeholder"),
    ] {
        owner.set_grants("Nobody", json!([grant])).await;
        let message = text(&rename(owner, "Agent", name).await.refused(409, "conflict")["message"]);
        assert!(message.contains(cause) && message.contains("in the role “Nobody”"), "{message}");
    }
    rename(owner, USER, "Basic").await.refused(409, "conflict");
    rename(owner, "Agent", "").await.invalid("name");
    assert_eq!(owner.user("ann").await["role_name"], "Agent");
}

#[tokio::test]
async fn it_needs_the_permission_on_both_names_and_rank() {
    let world = World::new().await;
    let modifying =
        |names: Value| json!({"permission_name": "Role:ModifyRole", "conditions": {"role_name": {"values": names}}});
    let nat = world.as_user("nat").await;
    for (names, status) in [(json!(["Agent"]), 403), (json!(["Advisor"]), 403), (json!(["Agent", "Advisor"]), 200)] {
        world.owner.set_grants("Nobody", json!([allow(READ), modifying(names)])).await;
        rename(&nat, "Agent", "Advisor").await.expect(status);
    }
    rename(&world.as_user("lee").await, "Lead", "Chief").await.refused(403, "not_outranked");
}

#[tokio::test]
async fn a_group_is_renamed_and_edited_in_one_step_or_not_at_all() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    owner.add_group("Desk", &[], &["nat"]).await;
    owner.set_grants("Agent", json!([read_in("eu"), when(allow("User:GetGroup"), "group_name", "Desk")])).await;

    lee.post("/group/Desk", json!({"name": "Front", "role_names": [ADMIN]})).await.refused(403, "not_outranked");
    assert_eq!(each(&lee.read("/group/").await["groups"], "name"), ["Desk"]);
    for name in ["Front", "FRONT"] {
        lee.post(
            &format!("/group/{}", if name == "Front" { "Desk" } else { "front" }),
            json!({"name": name, "role_names": ["Agent"]}),
        )
        .await
        .expect(200);
        assert_eq!(each(&world.as_user("ann").await.read("/group/").await["groups"], "name"), [name]);
    }
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)", "Agent (FRONT)"]);
}
