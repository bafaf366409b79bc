//! An organization that had a permission, or an attribute, under a name that has since become built in.

use serde_json::{Value, json};

use crate::cli::fixtures::{as_released, fixtures};
use crate::harness::world::{Api, Refusal, World, allow, each, text};
use crate::harness::{ORG, OWNER, Process};

const CREATE: &str = "User:CreateGroup";

#[tokio::test]
async fn after_an_upgrade_it_stays_theirs_and_the_action_is_left_to_owners() {
    let database = as_released(&fixtures("backup").into_iter().min().unwrap()).await;
    let theirs = r#"
        INSERT INTO permissions (org_id, name, description, attributes) VALUES
            ('acme', 'User:CreateGroup', 'Start a chat group', '{"group_name":{"type":"integer"}}'),
            ('acme', 'User:getgroup', '', '{}'), ('acme', 'Group:Join', '', '{"group_name":{"type":"integer"}}');
        UPDATE role_versions SET grants = '[{"action":"Allow","permission_name":"User:CreateGroup"}]'
            WHERE id = (SELECT version_id FROM roles WHERE name = 'Help Desk')"#;
    database.execute(theirs).await;
    let (server, service) = (Process::serve(&database), database.service().await);
    let as_user =
        async |email| Api::new(server.client().with_token(&service.issue_token(ORG, email).await.unwrap().text));
    let (owner, admin, support) =
        (as_user(OWNER).await, as_user("admin@acme.example").await, as_user("support@acme.example").await);
    let is_built_in = async || {
        let catalog = owner.read("/permission/").await["permissions"].as_array().unwrap().clone();
        Vec::from_iter(catalog.iter().filter(|each| each["name"] == CREATE).map(|each| each["is_built_in"].clone()))
    };

    assert_eq!(is_built_in().await, [false]);
    let question = json!({"permission_name": CREATE, "attributes": {"group_name": 7}});
    assert_eq!(support.post("/access/check", question).await.expect(200).json()["allowed"], true);
    for caller in [&support, &admin] {
        let refusal = caller.post("/group/", json!({"name": "Mine"})).await.refused(403, "forbidden");
        assert!(text(&refusal["message"]).contains("left to owners"), "{refusal}");
    }
    owner.add_group("Theirs", &[], &[]).await;
    assert_eq!(each(&admin.read("/group/").await["groups"], "name"), ["Theirs"]);
    owner.post("/permission/", json!({"name": "Group:Leave"})).await.expect(201);
    let exported = owner.read("/definition").await;
    assert!(each(&exported["permissions"], "name").contains(&json!(CREATE)));
    assert_eq!(owner.post("/definition", exported).await.expect(200).json()["permissions"], json!([]));

    // Freeing the name must not turn their grant into one of Remit's.
    owner.delete(&format!("/permission/{CREATE}")).await.refused(409, "conflict");
    owner.set_grants("Help%20Desk", json!([])).await;
    owner.delete(&format!("/permission/{CREATE}")).await.expect(204);
    assert_eq!(is_built_in().await, [true]);
    admin.add_group("Mine", &[], &[]).await;
}

#[tokio::test]
async fn an_older_roles_file_may_bring_such_a_permission() {
    let world = World::new().await;
    let owner = &world.owner;
    let file = |name: &str| -> Value {
        let role = json!({"name": "Nobody", "description": "Chats.", "permission_grants": [allow(name)]});
        json!({"version": 1, "permissions": [{"name": name}], "roles": [role]})
    };
    owner.post("/permission/", json!({"name": CREATE})).await.refused(409, "conflict");
    owner.post(&format!("/permission/{CREATE}"), json!({"description": "Mine."})).await.refused(400, "bad_request");
    owner.post("/definition", file(CREATE)).await.expect(200);
    world.as_user("nat").await.post("/group/", json!({"name": "Mine"})).await.refused(403, "forbidden");

    owner.set_grants("Agent", json!([allow("User:GetGroup")])).await;
    assert!(owner.post("/definition", file("User:GetGroup")).await.invalid("permissions[0]").contains("in use"));
}
