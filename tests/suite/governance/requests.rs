//! Asking for access, and deciding. An approval is the approver's own assignment.

use jiff::{SignedDuration, Timestamp};
use remit::internals::outbound::Mailer;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::guardrails::{
    APPROVE, CREATE, VIEW, add_role, approve_up_to, assert_breach, finance, furnished, guard, invite, join, may,
};
use crate::harness::world::*;
use crate::harness::{Reply, TestApp};

pub async fn offer(api: &Api, role: &str, policy: Value) -> Value {
    api.post(&format!("/role/{role}/request_policy"), policy).await.expect(200).json()
}

async fn try_asking(api: &Api, what: Value) -> Reply {
    api.post("/access_request/", with(json!({"justification": "Closing the month."}), what)).await
}

/// Gives the request's path.
async fn ask_for(api: &Api, what: Value) -> String {
    format!("/access_request/{}", text(&try_asking(api, what).await.expect(201).json()["request_id"]))
}

pub async fn ask(api: &Api, role: &str) -> String {
    ask_for(api, json!({"role_name": role})).await
}

pub async fn decide(api: &Api, request: &str, verb: &str) -> Reply {
    api.post(&format!("{request}/{verb}"), json!({})).await
}

/// Gives the status that the request then has.
pub async fn approve(api: &Api, request: &str) -> String {
    text(&decide(api, request, "approve").await.expect(200).json()["status"])
}

async fn listed(api: &Api) -> Vec<Value> {
    each(&api.read("/access_request/").await["requests"], "user_id")
}

/// With clients for `nat`, `max` and `mia`.
async fn offering_approver(approvals: usize) -> (World, [Api; 3]) {
    let world = finance().await;
    offer(&world.owner, "Approver", json!({"approvals": approvals})).await;
    let clients = [world.as_user("nat").await, world.as_user("max").await, world.as_user("mia").await];
    (world, clients)
}

#[tokio::test]
async fn an_approved_request_gives_the_role_for_as_long_as_was_asked() {
    let (mut world, [nat, max, mia]) = offering_approver(1).await;
    let (cleo, asked) = (world.as_user("cleo").await, json!({"role_name": "Approver", "duration": "PT2H"}));
    let request = ask_for(&nat, asked.clone()).await;
    try_asking(&nat, asked).await.refused(409, "conflict");
    assert!(!may(&world.owner, "nat", APPROVE).await);
    assert_eq!([listed(&nat).await, listed(&max).await], [["nat"], ["nat"]]);
    assert!(listed(&cleo).await.is_empty());
    cleo.get(&request).await.refused(404, "not_found");
    assert_eq!(mia.read("/overview").await["requests_waiting"], 1);

    let approved = max.post(&format!("{request}/approve"), json!({"comment": "Go ahead."})).await.expect(200).json();
    let decision = &approved["decisions"][0];
    assert_eq!(
        [&approved["status"], &decision["by"], &decision["comment"]],
        ["approved", "max@acme.example", "Go ahead."]
    );
    assert_eq!(world.owner.read("/user/nat/role/").await["roles"][1]["expires_at"], approved["expires_at"]);
    assert!(may(&world.owner, "nat", APPROVE).await);
    decide(&mia, &request, "approve").await.refused(409, "conflict");
    assert_eq!(mia.read("/overview").await["requests_waiting"], 0);
    world.wait(SignedDuration::from_hours(2)).await;
    assert!(!may(&world.owner, "nat", APPROVE).await);
}

#[tokio::test]
async fn a_policy_needs_rank_and_is_flagged_if_nobody_could_approve() {
    let world = finance().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    let (path, one) = ("/role/Approver/request_policy", json!({"approvals": 1}));
    world.as_user("abe").await.post(path, one.clone()).await.refused(403, "forbidden");
    max.post(&format!("/role/{ADMIN}/request_policy"), one.clone()).await.refused(403, "not_outranked");
    for (fault, field) in [
        (json!({"approvals": 0}), "approvals"),
        (json!({"approvals": 3}), "approvals"),
        (json!({"max_duration": "PT0S"}), "max_duration"),
        (json!({"requesters": []}), "requesters"),
        (json!({"approvers": ["Ghosts"]}), "approvers[0]"),
    ] {
        max.post(path, with(one.clone(), fault)).await.invalid(field);
    }
    max.get(path).await.refused(404, "not_found");

    owner.add_group("Juniors", &[], &["cleo", "abe"]).await;
    owner.add_group("Mixed", &[], &["cleo", "mia"]).await;
    for (policy, can_be_approved) in [
        (json!({"approvals": 2}), true),
        (json!({"approvals": 1, "approvers": ["Juniors"]}), false),
        (json!({"approvals": 1, "approvers": ["Mixed"]}), true),
        (json!({"approvals": 2, "approvers": ["Mixed"]}), false),
    ] {
        let terms = offer(&max, "Approver", policy).await;
        assert_eq!([terms["can_be_approved"] == true, terms["warning"].is_null()], [can_be_approved; 2], "{terms}");
    }
    offer(owner, ADMIN, one).await;
    max.delete(&format!("/role/{ADMIN}/request_policy")).await.refused(403, "not_outranked");
}

#[tokio::test]
async fn a_policy_says_who_asks_who_approves_and_for_how_long() {
    let (world, [nat, max, mia]) = offering_approver(1).await;
    let (owner, approver) = (&world.owner, json!({"role_name": "Approver"}));
    owner.add_group("Desk", &[], &["nat", "abe"]).await;
    owner.add_group("Leads", &[], &["mia"]).await;
    let policy = json!({"approvals": 1, "requesters": ["Desk"], "approvers": ["Leads"], "max_duration": "P1D"});
    offer(owner, "Approver", policy).await;
    try_asking(&world.as_user("cleo").await, approver.clone()).await.refused(403, "forbidden");
    try_asking(&world.as_user("abe").await, approver.clone()).await.refused(409, "conflict");
    for role in ["Clerk", "Ghost"] {
        try_asking(&nat, json!({"role_name": role})).await.refused(404, "not_found");
    }
    for (fault, field) in [
        (json!({"duration": "P1DT1S"}), "duration"),
        (json!({"duration": "PT0S"}), "duration"),
        (json!({"justification": ""}), "justification"),
        (json!({"group_name": "Desk"}), "role_name"),
    ] {
        try_asking(&nat, with(approver.clone(), fault)).await.invalid(field);
    }

    let request = ask(&nat, "Approver").await;
    for outsider in [&max, owner] {
        decide(outsider, &request, "approve").await.refused(403, "forbidden");
    }
    owner.delete("/group/Desk/member/nat").await.expect(204);
    decide(&mia, &request, "approve").await.refused(409, "conflict");
    join(owner, "nat", "Desk", None).await.expect(200);
    assert_eq!(approve(&mia, &request).await, "approved");
    let end: Timestamp = text(&nat.read(&request).await["expires_at"]).parse().unwrap();
    assert_eq!(world.app.clock.now().duration_until(end).as_hours(), 23);

    // A deleted group is nobody, not everyone.
    let request = ask(&nat, "Approver").await;
    owner.delete("/group/Leads").await.expect(204);
    decide(&mia, &request, "approve").await.refused(403, "forbidden");
}

#[tokio::test]
async fn an_approver_could_make_the_assignment_and_is_not_the_requester() {
    let (world, [nat, max, mia]) = offering_approver(1).await;
    let request = ask(&nat, "Approver").await;
    for api in [&nat, &world.as_user("abe").await] {
        decide(api, &request, "approve").await.refused(403, "forbidden");
        decide(api, &request, "reject").await.refused(403, "forbidden");
    }
    let own = ask(&max, "Approver").await;
    decide(&max, &own, "approve").await.refused(403, "forbidden");
    assert_eq!(approve(&mia, &own).await, "approved");

    offer(&world.owner, ADMIN, json!({"approvals": 1})).await;
    let too_high = ask(&world.as_user("cleo").await, ADMIN).await;
    decide(&max, &too_high, "approve").await.refused(403, "not_outranked");
    assert_eq!(listed(&mia).await, ["nat"]);
    assert_eq!(approve(&world.owner, &too_high).await, "approved");

    world.owner.post("/user/nat", json!({"active": false})).await.expect(204);
    decide(&max, &request, "approve").await.refused(409, "conflict");
}

#[tokio::test]
async fn a_group_is_requested_like_a_role() {
    let (world, [nat, max, _]) = offering_approver(1).await;
    for (group, role) in [("Desk", "Clerk"), ("Admins", ADMIN)] {
        world.owner.add_group(group, &[role], &[]).await;
        world.owner.post(&format!("/group/{group}/request_policy"), json!({"approvals": 1})).await.expect(200);
    }
    let request = ask_for(&nat, json!({"group_name": "Admins"})).await;
    decide(&max, &request, "approve").await.refused(403, "not_outranked");
    assert_eq!(approve(&max, &ask_for(&nat, json!({"group_name": "desk"})).await).await, "approved");
    assert_eq!(world.owner.roles_of("nat").await, ["Nobody (primary)", "Clerk (Desk)"]);
}

#[tokio::test]
async fn a_rejected_or_withdrawn_request_is_over() {
    let (world, [nat, max, mia]) = offering_approver(2).await;
    for (api, verb, status) in [(&mia, "reject", "rejected"), (&nat, "withdraw", "withdrawn")] {
        let request = ask(&nat, "Approver").await;
        assert_eq!(approve(&max, &request).await, "pending");
        decide(&max, &request, "withdraw").await.refused(403, "forbidden");
        assert_eq!(decide(api, &request, verb).await.expect(200).json()["status"], status);
        decide(&mia, &request, "approve").await.refused(409, "conflict");
    }
    assert!(!may(&world.owner, "nat", APPROVE).await && listed(&mia).await.is_empty());
}

#[tokio::test]
async fn two_approvals_are_those_of_two_people_who_could_both_give_it_at_the_end() {
    let (world, [nat, max, mia]) = offering_approver(2).await;
    let (owner, request) = (&world.owner, ask(&nat, "Approver").await);
    assert_eq!(approve(&max, &request).await, "pending");
    decide(&max, &request, "approve").await.refused(409, "conflict");
    owner.assign("max", "Clerk").await.expect(200);
    assert_eq!(approve(&mia, &request).await, "pending");
    owner.post("/user/mia", json!({"active": false})).await.expect(204);
    assert_eq!(approve(owner, &request).await, "pending");
    assert!(!may(owner, "nat", APPROVE).await);

    invite(owner, "kim", "Manager").await.expect(201);
    assert_eq!(approve(&world.as_user("kim").await, &request).await, "approved");
    assert!(may(owner, "nat", APPROVE).await);
}

#[tokio::test]
async fn an_approval_no_longer_counts_once_the_role_has_widened() {
    let (world, [nat, max, mia]) = offering_approver(2).await;
    let owner = &world.owner;
    let edits = [
        (json!([approve_up_to(100)]), json!([approve_up_to(101)]), "pending"),
        (json!([allow(APPROVE)]), json!([allow(VIEW)]), "pending"),
        (json!([allow("Invoice:*"), deny(CREATE)]), json!([allow("Invoice:*")]), "pending"),
        (json!([approve_up_to(100)]), json!([approve_up_to(99)]), "approved"),
        (json!([allow(VIEW), allow(CREATE)]), json!([allow(CREATE), allow(VIEW)]), "approved"),
    ];
    for (number, (before, after, status)) in edits.into_iter().enumerate() {
        let role = format!("Role{number}");
        add_role(owner, &role, before).await;
        offer(owner, &role, json!({"approvals": 2})).await;
        let request = ask(&nat, &role).await;
        assert_eq!(approve(&max, &request).await, "pending");
        owner.set_grants(&role, after).await;
        assert_eq!(approve(&mia, &request).await, status, "{role}");
        if status == "pending" {
            assert!(!owner.roles_of("nat").await.contains(&format!("{role} (extra)")));
            assert_eq!(approve(&max, &request).await, "approved");
        }
    }
}

#[tokio::test]
async fn a_role_also_widens_through_its_base_and_a_group_through_its_roles() {
    let (world, [nat, max, mia]) = offering_approver(2).await;
    let owner = &world.owner;
    owner.post("/role/", with(new_role("Base", json!([])), json!({"is_base_role": true}))).await.expect(201);
    owner.post("/role/Approver", json!({"inherited_from": owner.role("Base").await["id"]})).await.expect(200);
    owner.add_group("Desk", &["Petty"], &[]).await;
    owner.post("/group/Desk/request_policy", json!({"approvals": 2})).await.expect(200);
    for (what, path, edit) in [
        (json!({"role_name": "Approver"}), "/role/Base", json!({"permission_grants": [allow(VIEW)]})),
        (json!({"group_name": "Desk"}), "/group/Desk", json!({"role_names": ["Petty", "Clerk"]})),
    ] {
        let request = ask_for(&nat, what).await;
        assert_eq!(approve(&max, &request).await, "pending");
        let as_seen = Api::new(mia.with_header("if-match", &format!("\"{}\"", mia.read(&request).await["revision"])));
        owner.post(path, edit).await.expect(200);
        decide(&as_seen, &request, "approve").await.refused(412, "precondition_failed");
        assert_eq!(approve(&mia, &request).await, "pending");
    }
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
}

#[tokio::test]
async fn an_approval_is_held_to_the_guardrails_when_it_takes_effect() {
    let (world, [nat, max, mia]) = offering_approver(2).await;
    let (owner, request) = (&world.owner, ask(&nat, "Approver").await);
    guard(owner).await;
    assert_eq!(approve(&max, &request).await, "pending");
    owner.give("nat", "Clerk").await.expect(200);
    for approver in [&mia, owner] {
        assert_breach(decide(approver, &request, "approve").await, "nat");
    }
    assert!(!may(owner, "nat", APPROVE).await);
    owner.delete("/user/nat/role/Clerk").await.expect(204);
    assert_eq!(approve(&mia, &request).await, "approved");
}

#[tokio::test]
async fn a_request_lapses_after_14_days_or_with_its_policy_or_its_role() {
    let (mut world, [nat, ..]) = offering_approver(1).await;
    let request = ask(&nat, "Approver").await;
    world.wait(SignedDuration::from_mins(14 * 24 * 60 - 5)).await;
    assert_eq!(world.owner.read("/overview").await["requests_waiting"], 1);
    world.app.clock.advance(SignedDuration::from_mins(5));
    let (owner, nat) = (&world.owner, world.as_user("nat").await);
    let assert_lapsed = async |request: &str| {
        assert_eq!(owner.read("/overview").await["requests_waiting"], 0);
        assert_eq!(nat.read(request).await["status"], "lapsed");
        decide(owner, request, "approve").await.refused(409, "conflict");
        assert!(listed(owner).await.is_empty());
    };
    assert_lapsed(&request).await;

    let request = ask(&nat, "Approver").await;
    owner.delete("/role/Approver/request_policy").await.expect(204);
    offer(owner, "Approver", json!({"approvals": 1})).await;
    assert_lapsed(&request).await;

    offer(owner, "Petty", json!({"approvals": 1})).await;
    let request = ask(&nat, "Petty").await;
    owner.delete("/role/Petty").await.expect(204);
    add_role(owner, "Petty", json!([allow(APPROVE)])).await;
    assert_lapsed(&request).await;
    try_asking(&nat, json!({"role_name": "Petty"})).await.refused(404, "not_found");
}

#[tokio::test]
async fn suggestions_are_the_least_that_may_be_requested_and_would_really_allow_it() {
    let (world, [nat, ..]) = offering_approver(1).await;
    let owner = &world.owner;
    for role in ["Both", "Petty", "Clerk"] {
        offer(owner, role, json!({"approvals": 1})).await;
    }
    let question = |amount: i64| json!({"permission_name": APPROVE, "attributes": {"amount": amount}});
    let about = |user_id: &str, amount: i64| with(question(amount), json!({"user_id": user_id}));
    let suggested = async |api: &Api, question: Value| {
        api.post("/access/suggest", question).await.expect(200).json()["suggestions"].clone()
    };
    assert_eq!(suggested(&nat, question(999)).await, json!([{"role_name": "Petty"}]));
    assert_eq!(suggested(&nat, question(1000)).await, json!([{"role_name": "Approver"}]));
    assert_eq!(suggested(owner, about("abe", 1000)).await, json!([]));
    nat.post("/access/suggest", about("cleo", 1)).await.refused(403, "forbidden");

    // Neither of these outranks the other.
    add_role(owner, "Auditor", json!([approve_up_to(500), allow(VIEW)])).await;
    owner.add_group("Audit", &["Auditor"], &[]).await;
    owner.post("/group/Audit/request_policy", json!({"approvals": 1})).await.expect(200);
    assert_eq!(suggested(&nat, question(1)).await, json!([{"role_name": "Petty"}, {"group_name": "Audit"}]));

    owner.add_group("Desk", &[], &["cleo"]).await;
    offer(owner, "Approver", json!({"approvals": 1, "requesters": ["Desk"]})).await;
    assert_eq!(suggested(&nat, question(1000)).await, json!([{"role_name": "Both"}]));
    assert_eq!(suggested(owner, about("cleo", 1000)).await, json!([{"role_name": "Approver"}]));
    owner.give("nat", "Barred").await.expect(200);
    assert_eq!(suggested(&nat, question(1)).await, json!([]));
    guard(owner).await;
    assert_eq!(suggested(owner, about("cleo", 1000)).await, json!([]));
    assert_eq!(suggested(owner, about("cleo", 999)).await, json!([{"role_name": "Petty"}]));
}

#[tokio::test]
async fn those_who_could_approve_get_mail_and_then_the_requester_does() {
    // It hangs up on everyone, so the mails stay in the outbox.
    let socket = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mailer =
        Mailer::new(&format!("smtp://{}?tls=off", socket.local_addr().unwrap()), "remit@acme.example").unwrap();
    tokio::spawn(async move { while socket.accept().await.is_ok() {} });
    let world = furnished(TestApp::with_settings(|settings| settings.mailer = Some(mailer)).await).await;
    let owner = &world.owner;
    let told = async |words: &str| {
        let mails = owner.read("/organization/mail").await["deliveries"].as_array().unwrap().clone();
        let mails = mails.iter().filter(|mail| text(&mail["subject"]).contains(words));
        let mut names = Vec::from_iter(mails.map(|mail| text(&mail["recipient"]).replace("@acme.example", "")));
        names.sort();
        names
    };
    owner.add_group("Leads", &[], &["mia", "cleo"]).await;
    offer(owner, "Approver", json!({"approvals": 2})).await;
    offer(owner, "Clerk", json!({"approvals": 1, "approvers": ["Leads"]})).await;
    offer(owner, ADMIN, json!({"approvals": 1})).await;
    let (nat, mia) = (world.as_user("nat").await, world.as_user("mia").await);
    let request = ask(&world.as_user("max").await, "Approver").await;
    assert_eq!(told("asks for the role “Approver”").await, ["mia", "owner"]);
    let other = ask(&nat, "Clerk").await;
    assert_eq!(told("asks for the role “Clerk”").await, ["mia"]);
    ask(&nat, ADMIN).await;
    assert_eq!(told(ADMIN).await, ["owner"]);

    assert_eq!(approve(&mia, &request).await, "pending");
    assert!(told("was approved").await.is_empty());
    assert_eq!(approve(owner, &request).await, "approved");
    decide(&mia, &other, "reject").await.expect(200);
    assert_eq!([told("was approved").await, told("was rejected").await], [["max"], ["nat"]]);
}
