//! Guardrails: who breaks one, and that no kind of write makes anyone newly do so.

mod breaches;
mod exemptions;
mod in_bulk;
mod writing;

use serde_json::{Value, json};

use crate::harness::world::*;
use crate::harness::{Reply, TestApp};

pub const VIEW: &str = "Invoice:View";
pub const CREATE: &str = "Invoice:Create";
pub const APPROVE: &str = "Invoice:Approve";
const FOUR_EYES: &str = "Four eyes";
const RAIL: &str = "/guardrail/Four%20eyes";
const TEMPORARY: &str = "/role/temporary_permission_grant/";

/// `cleo` is a Clerk, `abe` an Approver and `nat` a Nobody. `max` and `mia` are Managers, who may give those roles.
pub async fn furnish(owner: &Api) {
    for name in [VIEW, CREATE, APPROVE] {
        let attributes = json!({"amount": {"type": "integer"}, "region": {"type": "string"}});
        owner.post("/permission/", json!({"name": name, "attributes": attributes})).await.expect(201);
    }
    for (name, grants) in [
        ("Nobody", json!([])),
        ("Clerk", json!([allow(CREATE)])),
        ("Approver", json!([allow(APPROVE)])),
        ("Both", json!([allow(CREATE), allow(APPROVE)])),
        ("Petty", json!([approve_up_to(999)])),
        ("Barred", json!([deny(APPROVE)])),
        ("Manager", json!(["Invoice:*", "Role:*", "User:*", "Access:CheckAccess"].map(allow))),
    ] {
        add_role(owner, name, grants).await;
    }
    for (id, role) in
        [("cleo", "Clerk"), ("abe", "Approver"), ("nat", "Nobody"), ("max", "Manager"), ("mia", "Manager")]
    {
        invite(owner, id, role).await.expect(201);
    }
}

pub async fn furnished(app: TestApp) -> World {
    let owner = Api::new(app.as_owner().await);
    furnish(&owner).await;
    World { app, owner }
}

pub async fn finance() -> World {
    furnished(TestApp::new().await).await
}

pub async fn add_role(api: &Api, name: &str, grants: Value) {
    api.post("/role/", new_role(name, grants)).await.expect(201);
}

pub async fn invite(api: &Api, id: &str, role: &str) -> Reply {
    api.post("/user/", with(new_user(&format!("{id}@acme.example"), role), json!({"user_id": id}))).await
}

pub fn approve_up_to(most: i64) -> Value {
    with(allow(APPROVE), json!({"conditions": {"amount": {"type": "Range", "max": most}}}))
}

/// For an invoice of 5000.
pub async fn may(api: &Api, user_id: &str, permission: &str) -> bool {
    let question = json!({"user_id": user_id, "permission_name": permission, "attributes": {"amount": 5000}});
    api.post("/access/check", question).await.expect(200).json()["allowed"].as_bool().unwrap()
}

/// Nobody but Managers both creates invoices and approves those of 1000 or more.
pub fn four_eyes() -> Value {
    let large = with(allow(APPROVE), json!({"conditions": {"amount": {"type": "Range", "min": 1000}}}));
    json!({"name": FOUR_EYES, "never": [[allow(CREATE)], [large]], "except_roles": ["Manager"]})
}

pub async fn guard(owner: &Api) {
    owner.post("/guardrail/", four_eyes()).await.expect(201);
}

async fn guarded() -> World {
    let world = finance().await;
    guard(&world.owner).await;
    world
}

pub async fn violators(api: &Api) -> Vec<Value> {
    each(&api.read(&format!("{RAIL}/violations")).await["violations"], "user_id")
}

/// Asserts the refusal by [`four_eyes`], with its name, the person, and a witness in each set.
#[track_caller]
pub fn assert_breach(reply: Reply, user_id: &str) {
    let body = reply.refused(409, "guardrail");
    assert_eq!([&body["guardrail"], &body["user_id"]], [FOUR_EYES, user_id], "{body}");
    assert_eq!(each(&body["witnesses"], "permission_name"), [CREATE, APPROVE], "{body}");
    assert!(body["witnesses"][1]["attributes"]["amount"].as_i64().is_some_and(|amount| amount >= 1000), "{body}");
}

async fn give_for_a_day(api: &Api, user_id: &str, role: &str) -> Reply {
    api.post(&format!("/user/{user_id}/role/"), json!({"role_name": role, "duration": "P1D"})).await
}

pub async fn make_eligible(api: &Api, user_id: &str, role: &str) -> Reply {
    api.post(&format!("/user/{user_id}/role/"), json!({"role_name": role, "eligible": true, "max_duration": "PT8H"}))
        .await
}

pub async fn join(api: &Api, user_id: &str, group: &str, duration: Option<&str>) -> Reply {
    api.post(&format!("/group/{group}/member/"), json!({"user_ids": [user_id], "duration": duration})).await
}

async fn import(api: &Api, query: &str, file: &str) -> Reply {
    api.send(&format!("/assignment/import?{query}"), "text/csv", file).await
}
