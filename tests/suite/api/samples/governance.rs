//! The samples for guardrails, requests, eligible roles, reviews and usage.

use jiff::SignedDuration;
use remit::internals::model::clock::days;
use remit::internals::service::*;
use serde_json::{Value, json};

use super::{Sample, sample};
use crate::harness::world::*;

fn guardrail(name: &str) -> Value {
    json!({"name": name, "never": [[allow("Guarded:Thing")]], "except_roles": [ADMIN]})
}

async fn add_guardrail(world: &World, written: Value) -> remit::internals::model::Result<()> {
    let written = serde_json::from_value(written).unwrap();
    world.app.service.create_guardrail(&world.app.boss().await, &written).await.map(drop)
}

async fn make_requestable(world: &World, of: HoldingOf<'_>, requesters: Option<&str>) {
    let policy =
        NewRequestPolicy { requesters: requesters.map(|group| vec![group.into()]), approvals: 1, ..Default::default() };
    world.app.service.set_request_policy(&world.app.boss().await, of, &policy).await.unwrap();
}

/// Gives the request's id.
async fn ask(world: &World, user_id: &str, role_name: &str) -> String {
    let (app, of) = (&world.app, HoldingOf::Role(role_name));
    let user = app.service.user(&app.boss().await, user_id).await.unwrap().user.clone();
    let new = NewRequest { of, duration: None, justification: "For the quarter's close." };
    app.service.create_request(&app.caller(&user).await, new).await.unwrap().id
}

/// The owner is its reviewer. Gives its id.
async fn review(world: &World, role_name: &str) -> String {
    let (app, name, repeat) = (&world.app, "Quarterly".into(), Some(days(90)));
    let (role_names, reviewers, due_at) =
        (vec![role_name.into()], vec![app.owner.id.clone()], app.service.now() + days(7));
    let new = NewReview { name, role_names, reviewers, due_at, repeat, ..NewReview::default() };
    app.service.open_review(&app.boss().await, &new).await.unwrap().id
}

fn new_review(world: &World) -> Value {
    let due_at = (world.app.service.now() + days(7)).to_string();
    json!({"name": "New", "role_names": ["Agent"], "reviewers": ["lee"], "due_at": due_at, "repeat": "P90D"})
}

fn new_request(role_name: &str) -> Value {
    json!({"role_name": role_name, "duration": "P1D", "justification": "For the quarter's close."})
}

pub async fn good(world: &World) -> Vec<Sample> {
    let (app, service, none) = (&world.app, &world.app.service, || Value::Null);
    app.add_permission("Guarded:Thing", json!({})).await;
    for name in ["Rule", "Spare"] {
        add_guardrail(world, guardrail(name)).await.unwrap();
    }
    service.set_usage(&app.boss().await, Some(true), None).await.unwrap();
    let askers = NewGroup { name: "Askers".into(), ..NewGroup::default() };
    service.create_group(&app.boss().await, &askers).await.unwrap();
    let (of, user_ids) = (HoldingOf::Group("Askers"), &["ann".into(), app.owner.id.clone()]);
    service
        .change_holding(&app.boss().await, HoldingRequest { of, user_ids, action: HoldingAction::Give(None) })
        .await
        .unwrap();
    make_requestable(world, of, None).await;
    for name in ["Wanted", "Unwanted", "Offered", "OnCall"] {
        app.add_role(name, json!([])).await;
        make_requestable(world, HoldingOf::Role(name), Some("Askers")).await;
    }
    let action = HoldingAction::MakeEligible { lasts: None, max_duration: SignedDuration::from_hours(8) };
    service
        .change_holding(&app.boss().await, HoldingRequest { of: HoldingOf::Role("OnCall"), user_ids, action })
        .await
        .unwrap();
    let (wanted, unwanted) = (ask(world, "ann", "Wanted").await, ask(world, "ann", "Unwanted").await);
    let (own, review) = (ask(world, &app.owner.id, "Unwanted").await, review(world, "Agent").await);

    let policy = json!({"requesters": ["Askers"], "approvers": "Askers", "approvals": 2, "max_duration": "P30D"});
    let activation = json!({"role_name": "OnCall", "duration": "PT1H", "justification": "An incident at night."});
    let (comment, decision) =
        (|| json!({"comment": "As agreed."}), json!({"items": [1], "decision": "keep", "comment": "Fine."}));
    let replayed = json!({"role_name": "Agent", "permission_grants": [read_in("us")], "days": 7});
    vec![
        sample("list_guardrails", "GET /guardrail/", none()),
        sample("create_guardrail", "POST /guardrail/", guardrail("New")),
        sample("get_guardrail", "GET /guardrail/Rule", none()),
        sample(
            "modify_guardrail",
            "POST /guardrail/Rule",
            json!({"description": "Changed.", "except_groups": ["Askers"]}),
        ),
        sample("list_violations", "GET /guardrail/Rule/violations", none()),
        sample("delete_guardrail", "DELETE /guardrail/Spare", none()),
        sample("get_role_request_policy", "GET /role/Offered/request_policy", none()),
        sample("set_role_request_policy", "POST /role/Offered/request_policy", policy.clone()),
        sample("delete_role_request_policy", "DELETE /role/Offered/request_policy", none()),
        sample("get_group_request_policy", "GET /group/Askers/request_policy", none()),
        sample("set_group_request_policy", "POST /group/Askers/request_policy", policy),
        sample("delete_group_request_policy", "DELETE /group/Askers/request_policy", none()),
        sample("create_request", "POST /access_request/", new_request("Wanted")),
        sample("list_requests", "GET /access_request/", none()),
        sample("get_request", &format!("GET /access_request/{wanted}"), none()),
        sample("approve_request", &format!("POST /access_request/{wanted}/approve"), comment()),
        sample("reject_request", &format!("POST /access_request/{unwanted}/reject"), comment()),
        sample("withdraw_request", &format!("POST /access_request/{own}/withdraw"), comment()),
        sample(
            "suggest_access",
            "POST /access/suggest",
            json!({"user_id": "ann", "permission_name": DELETE, "attributes": {"region": "eu"}}),
        ),
        sample("activate_role", "POST /me/activation/", activation),
        sample("end_activation", "DELETE /me/activation/OnCall", none()),
        sample("list_reviews", "GET /review/", none()),
        sample("open_review", "POST /review/", new_review(world)),
        sample("get_review", &format!("GET /review/{review}"), none()),
        sample("list_review_items", &format!("GET /review/{review}/item/"), none()),
        sample("decide_review", &format!("POST /review/{review}/decide"), decision),
        sample("export_review", &format!("GET /review/{review}/export"), none()),
        sample("close_review", &format!("POST /review/{review}/close"), none()),
        sample("stop_repeating_review", &format!("DELETE /review/{review}/repeat"), none()),
        sample("get_usage_settings", "GET /organization/usage", none()),
        sample(
            "set_usage_settings",
            "POST /organization/usage",
            json!({"enabled": true, "unrecorded_attributes": ["owner_id"]}),
        ),
        sample("summarize_usage", "GET /usage", none()),
        sample("replay_access", "POST /access/replay", replayed),
        sample("get_role_usage", "GET /role/Agent/usage", none()),
        sample("narrow_role", "GET /role/Agent/narrowed", none()),
        sample("get_user_usage", "GET /user/ann/usage", none()),
        sample("get_overview", "GET /overview", none()),
    ]
}

/// For a new world, where usage is off. It uses up the guardrails, the reviews and the owner's requests.
pub async fn bad(world: &World) -> Vec<(u16, Sample)> {
    let (app, owner, none) = (&world.app, &world.owner, || Value::Null);
    for n in 0..=20 {
        let name = format!("R{n}");
        app.add_role(&name, json!([])).await;
        make_requestable(world, HoldingOf::Role(&name), None).await;
        if n < 20 {
            ask(world, &app.owner.id, &name).await;
        }
    }
    let (waiting, rejected) = (ask(world, "ann", "R0").await, ask(world, "ann", "R1").await);
    owner.post(&format!("/access_request/{rejected}/reject"), json!({})).await.expect(200);
    let closed = review(world, "Agent").await;
    owner.post(&format!("/review/{closed}/close"), json!({})).await.expect(200);
    for _ in 0..100 {
        review(world, "Agent").await;
    }
    app.add_permission("Guarded:Thing", json!({})).await;
    let guardrails = Vec::from_iter((0..200).map(|n| guardrail(&format!("G{n}"))));
    owner.post("/definition", json!({"version": 1, "roles": [], "guardrails": guardrails})).await.expect(200);

    let late = |sample: Sample| sample.header("if-match", "\"99\"");
    let over =
        |operation, verb: &str| (409, sample(operation, &format!("POST /access_request/{rejected}/{verb}"), none()));
    let mut samples = vec![
        (400, sample("create_guardrail", "POST /guardrail/", guardrail("One too many"))),
        (409, sample("create_guardrail", "POST /guardrail/", guardrail(" g0 "))),
        (409, sample("modify_guardrail", "POST /guardrail/G0", json!({"name": "G1"}))),
        (412, late(sample("modify_guardrail", "POST /guardrail/G0", json!({"description": "Late."})))),
        (400, sample("create_request", "POST /access_request/", new_request("R20"))),
        (409, sample("create_request", "POST /access_request/", new_request("R0"))),
        (
            400,
            sample("set_role_request_policy", &format!("POST /role/{OWNER}/request_policy"), json!({"approvals": 1})),
        ),
        (412, late(sample("approve_request", &format!("POST /access_request/{waiting}/approve"), none()))),
        over("approve_request", "approve"),
        over("reject_request", "reject"),
        over("withdraw_request", "withdraw"),
        (400, sample("open_review", "POST /review/", new_review(world))),
        (
            409,
            sample(
                "decide_review",
                &format!("POST /review/{closed}/decide"),
                json!({"items": [1], "decision": "keep"}),
            ),
        ),
        (409, sample("close_review", &format!("POST /review/{closed}/close"), none())),
        (409, sample("summarize_usage", "GET /usage", none())),
        (409, sample("replay_access", "POST /access/replay", json!({"role_name": "Agent", "permission_grants": []}))),
        (409, sample("get_role_usage", "GET /role/Agent/usage", none())),
        (409, sample("narrow_role", "GET /role/Agent/narrowed", none())),
        (409, sample("get_user_usage", "GET /user/ann/usage", none())),
    ];
    samples.extend(INVALID.map(|(operation, route)| (422, sample(operation, route, none()))));
    samples
}

const INVALID: [(&str, &str); 20] = [
    ("get_guardrail", "GET /guardrail/%00"),
    ("delete_guardrail", "DELETE /guardrail/%00"),
    ("list_violations", "GET /guardrail/G0/violations?limit=101"),
    ("get_role_request_policy", "GET /role/%00/request_policy"),
    ("delete_role_request_policy", "DELETE /role/%00/request_policy"),
    ("get_group_request_policy", "GET /group/%00/request_policy"),
    ("delete_group_request_policy", "DELETE /group/%00/request_policy"),
    ("list_requests", "GET /access_request/?limit=101"),
    ("get_request", "GET /access_request/%00"),
    ("end_activation", "DELETE /me/activation/%00"),
    ("list_reviews", "GET /review/?limit=101"),
    ("get_review", "GET /review/%00"),
    ("list_review_items", "GET /review/1/item/?undecided=maybe"),
    ("close_review", "POST /review/%00/close"),
    ("stop_repeating_review", "DELETE /review/%00/repeat"),
    ("export_review", "GET /review/%00/export"),
    ("get_role_usage", "GET /role/%00/usage"),
    ("narrow_role", "GET /role/%00/narrowed"),
    ("get_user_usage", "GET /user/%00/usage"),
    ("list_user_roles", "GET /user/ann/role/?at=yesterday"),
];

/// For a new world. Each would let someone who is not exempt delete tickets in the EU.
pub async fn breaking_a_guardrail(world: &World) -> Vec<Sample> {
    let (app, owner, none) = (&world.app, &world.owner, || Value::Null);
    app.add_user_attribute("region", "string").await;
    app.add_role("Deleter", json!([allow(DELETE)])).await;
    app.add_role("Cleared", json!([])).await;
    app.add_role("Regional", json!([when(allow(DELETE), "region", "{self_user.region}")])).await;
    owner.post("/user/ann/attributes", json!({"region": "us"})).await.expect(200);
    owner.add_group("Deleters", &["Deleter"], &[]).await;
    owner.add_group("Cleared", &[], &["nat"]).await;
    for (user_id, role) in [("lee", "Cleared"), ("lee", "Deleter"), ("nat", "Deleter"), ("ann", "Regional")] {
        owner.give(user_id, role).await.expect(200);
    }
    make_requestable(world, HoldingOf::Role("Deleter"), None).await;
    let (request, review) = (ask(world, "ann", "Deleter").await, review(world, "Cleared").await);
    let never = json!([[when(allow(DELETE), "region", "eu")]]);
    let written =
        json!({"name": "Rule", "never": never, "except_roles": [ADMIN, "Cleared"], "except_groups": ["Cleared"]});
    add_guardrail(world, written).await.unwrap();
    let wider = json!([{"name": "Agent", "description": "From a file.", "permission_grants": [allow(DELETE)]}]);
    vec![
        sample("assign_role", "POST /role/Deleter/assign", json!({"user_id": "ann"})),
        sample("import_assignments", "POST /assignment/import", json!("email,role\nann@acme.example,Deleter\n")),
        sample("modify_role", "POST /role/Agent", json!({"permission_grants": [allow(DELETE)]})),
        sample("apply_definition", "POST /definition", super::roles_file(wider)),
        sample("give_extra_role", "POST /user/ann/role/", json!({"role_name": "Deleter"})),
        sample("take_extra_role", "DELETE /user/lee/role/Cleared", none()),
        sample("add_members", "POST /group/Deleters/member/", json!({"user_ids": ["ann"]})),
        sample("remove_member", "DELETE /group/Cleared/member/nat", none()),
        sample("delete_group", "DELETE /group/Cleared", none()),
        sample("invite_user", "POST /user/", new_user("new@acme.example", "Deleter")),
        sample("set_user_attributes", "POST /user/ann/attributes", json!({"region": "eu"})),
        sample("create_service_account", "POST /service_account/", json!({"name": "New", "role_name": "Deleter"})),
        sample("create_temporary_grant", "POST /role/temporary_permission_grant/", temporary("ann", allow(DELETE))),
        sample("approve_request", &format!("POST /access_request/{request}/approve"), none()),
        sample("decide_review", &format!("POST /review/{review}/decide"), json!({"items": [1], "decision": "remove"})),
    ]
}
