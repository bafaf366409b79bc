//! The samples for extra roles, groups, service accounts and renaming.

use remit::internals::service::*;
use serde_json::{Value, json};

use super::{Sample, sample};
use crate::harness::world::*;

async fn boss(world: &World) -> Caller {
    world.app.caller(&world.app.owner).await
}

/// Gives its id, and that of its key.
async fn account(world: &World) -> (String, String) {
    let (service, boss) = (&world.app.service, boss(world).await);
    let new = NewServiceAccount { name: "Robot".into(), role_name: "Nobody".into(), ..Default::default() };
    let id = service.create_service_account(&boss, &new).await.unwrap().id;
    let new = NewServiceKey { name: "First".into(), duration: None };
    let (key, _) = service.create_service_key(&boss, &id, &new).await.unwrap();
    (id, key.id)
}

pub async fn good(world: &World) -> Vec<Sample> {
    let (service, none) = (&world.app.service, || Value::Null);
    world.app.add_role("Misnamed", json!([])).await;
    for name in ["Team", "Spare"] {
        service.create_group(&boss(world).await, &NewGroup { name: name.into(), ..Default::default() }).await.unwrap();
    }
    for of in [HoldingOf::Role("Nobody"), HoldingOf::Group("Team")] {
        let request = HoldingRequest { of, user_ids: &["ann".into()], action: HoldingAction::Give(None) };
        service.change_holding(&boss(world).await, request).await.unwrap();
    }
    let (robot, key) = account(world).await;
    vec![
        sample("rename_role", "POST /role/Misnamed/rename", json!({"name": "Renamed"})),
        sample("list_user_roles", "GET /user/ann/role/", none()),
        sample("give_extra_role", "POST /user/ada/role/", json!({"role_name": "Nobody", "duration": "PT1H"})),
        sample("take_extra_role", "DELETE /user/ann/role/Nobody", none()),
        sample("list_groups", "GET /group/", none()),
        sample("create_group", "POST /group/", json!({"name": "New"})),
        sample("get_group", "GET /group/Team", none()),
        sample("modify_group", "POST /group/Team", json!({"description": "Changed."})),
        sample("delete_group", "DELETE /group/Spare", none()),
        sample("list_members", "GET /group/Team/member/", none()),
        sample("add_members", "POST /group/Team/member/", json!({"user_ids": ["ada"]})),
        sample("remove_member", "DELETE /group/Team/member/ann", none()),
        sample("list_service_accounts", "GET /service_account/", none()),
        sample("create_service_account", "POST /service_account/", json!({"name": "New", "role_name": "Nobody"})),
        sample("list_service_keys", &format!("GET /service_account/{robot}/key/"), none()),
        sample("create_service_key", &format!("POST /service_account/{robot}/key/"), json!({"name": "Second"})),
        sample("delete_service_key", &format!("DELETE /service_account/{robot}/key/{key}"), none()),
    ]
}

/// It uses up the organization's groups, and the extra roles and memberships of `nat`.
pub async fn bad(world: &World) -> Vec<(u16, Sample)> {
    let (owner, none) = (&world.owner, || Value::Null);
    let ((full, _), (paused, _)) = (account(world).await, account(world).await);
    for _ in 1..10 {
        owner.post(&format!("/service_account/{full}/key/"), json!({"name": "More"})).await.expect(201);
    }
    owner.post(&format!("/user/{paused}"), json!({"active": false})).await.expect(204);
    let roles =
        (0..50).map(|n| json!({"name": format!("R{n}"), "description": "One of many.", "permission_grants": []}));
    owner.post("/definition", json!({"version": 1, "roles": Vec::from_iter(roles)})).await.expect(200);
    for n in 0..50 {
        owner.post("/user/nat/role/", json!({"role_name": format!("R{n}")})).await.expect(200);
    }
    let groups = "WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < 49998) \
        INSERT INTO user_groups (id, org_id, name, name_hash, description, role_keys, revision, changed_in, members) \
        SELECT 'g' || n, 'acme', 'g' || n, 'g' || n, '', '[]', 1, 0, 0 FROM copies; \
        INSERT INTO group_members (org_id, user_id, group_id, email) SELECT 'acme', 'nat', id, 'nat@new.example' \
        FROM user_groups WHERE name LIKE 'g%' LIMIT 500";
    world.app.database.execute(groups).await;
    // A change of the catalog makes the server read everything anew.
    world.app.add_permission("Another:Thing", json!({})).await;
    let late = |sample: Sample| sample.header("if-match", "\"99\"");
    vec![
        (409, sample("rename_role", "POST /role/Agent/rename", json!({"name": "LEAD"}))),
        (412, late(sample("rename_role", "POST /role/Agent/rename", json!({"name": "Late"})))),
        (400, sample("give_extra_role", "POST /user/nat/role/", json!({"role_name": "Agent"}))),
        (400, sample("create_group", "POST /group/", json!({"name": "One too many"}))),
        (409, sample("create_group", "POST /group/", json!({"name": " TEAM "}))),
        (409, sample("modify_group", "POST /group/Team", json!({"name": "new"}))),
        (412, late(sample("modify_group", "POST /group/Team", json!({"description": "Late."})))),
        (400, sample("add_members", "POST /group/Team/member/", json!({"user_ids": ["nat"]}))),
        (400, sample("create_service_key", &format!("POST /service_account/{full}/key/"), json!({"name": "More"}))),
        (409, sample("create_service_key", &format!("POST /service_account/{paused}/key/"), json!({"name": "More"}))),
        (422, sample("list_user_roles", "GET /user/%00/role/", none())),
        (422, sample("take_extra_role", "DELETE /user/%00/role/Agent", none())),
        (422, sample("list_groups", "GET /group/?limit=101", none())),
        (422, sample("get_group", "GET /group/%00", none())),
        (422, sample("delete_group", "DELETE /group/%00", none())),
        (422, sample("list_members", "GET /group/Team/member/?limit=101", none())),
        (422, sample("remove_member", "DELETE /group/Team/member/%00", none())),
        (422, sample("list_service_accounts", "GET /service_account/?limit=101", none())),
        (422, sample("list_service_keys", "GET /service_account/%00/key/", none())),
        (422, sample("delete_service_key", "DELETE /service_account/%00/key/1", none())),
    ]
}
