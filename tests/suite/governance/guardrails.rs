//! Guardrails: who breaks one, and that no kind of write makes anyone newly do so.

use jiff::SignedDuration;
use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::world::*;
use crate::harness::{Client, Reply, TestApp};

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

#[tokio::test]
async fn a_guardrail_is_written_only_with_its_permission_and_bad_input_names_its_field() {
    let world = finance().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    max.post("/guardrail/", four_eyes()).await.refused(403, "forbidden");
    for (fault, field) in [
        (json!({"name": " "}), "name"),
        (json!({"never": []}), "never"),
        (json!({"never": [[allow(VIEW)], [allow(CREATE)], [allow(APPROVE)]]}), "never"),
        (json!({"never": [[allow(VIEW)], []]}), "never[1]"),
        (json!({"never": [[deny(VIEW)]]}), "never[0][0].action"),
        (json!({"never": [[allow("Invoice:Aprove")]]}), "never[0][0].permission_name"),
        (json!({"except_roles": ["Ghost"]}), "except_roles[0]"),
        (json!({"except_groups": ["Ghosts"]}), "except_groups[0]"),
    ] {
        owner.post("/guardrail/", with(four_eyes(), fault)).await.invalid(field);
    }
    guard(owner).await;
    owner.post("/guardrail/", with(four_eyes(), json!({"name": "FOUR EYES"}))).await.refused(409, "conflict");
    assert_eq!(each(&max.read("/guardrail/").await["guardrails"], "name"), [FOUR_EYES]);
    world.as_user("nat").await.get(&format!("{RAIL}/violations")).await.refused(403, "forbidden");
    max.post(RAIL, json!({"except_roles": ["Manager", "Clerk"]})).await.refused(403, "forbidden");
    max.delete(RAIL).await.refused(403, "forbidden");

    owner.post(RAIL, json!({"description": "Since the audit."})).await.expect(200);
    Api::new(owner.with_header("if-match", "\"1\"")).post(RAIL, json!({"description": "Stale."})).await.expect(412);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    owner.delete(RAIL).await.expect(204);
    owner.get(RAIL).await.refused(404, "not_found");
    owner.give("cleo", "Approver").await.expect(200);
}

#[tokio::test]
async fn those_who_break_it_already_are_listed_with_witnesses_that_they_are_really_allowed() {
    let world = finance().await;
    let owner = &world.owner;
    owner.give("cleo", "Approver").await.expect(200);
    owner.post(TEMPORARY, temporary("abe", when(allow(CREATE), "region", "eu"))).await.expect(201);
    owner.assign("nat", "Clerk").await.expect(200);
    owner.give("nat", "Petty").await.expect(200);
    guard(owner).await;

    let violations = owner.read(&format!("{RAIL}/violations")).await["violations"].clone();
    assert_eq!(each(&violations, "user_id"), ["abe", "cleo"]);
    for violation in violations.as_array().unwrap() {
        assert_eq!(each(&violation["witnesses"], "permission_name"), [CREATE, APPROVE]);
        assert!(violation["witnesses"][1]["attributes"]["amount"].as_i64().unwrap() >= 1000);
        for witness in violation["witnesses"].as_array().unwrap() {
            let question = json!({
                "user_id": violation["user_id"], "permission_name": witness["permission_name"],
                "attributes": witness["attributes"],
            });
            assert_eq!(owner.post("/access/check", question).await.expect(200).json()["allowed"], true, "{witness}");
        }
    }
    assert_eq!(owner.read("/overview").await["guardrails_broken"], json!([FOUR_EYES]));

    // Only a new breach is refused.
    owner.give("cleo", "Both").await.expect(200);
    owner.set_grants("Approver", json!([allow(APPROVE), allow(VIEW)])).await;
    owner.post("/user/abe", json!({"active": false})).await.expect(204);
    owner.delete("/user/cleo").await.expect(204);
    assert!(violators(owner).await.is_empty());
    assert_eq!(owner.read("/overview").await["guardrails_broken"], json!([]));
    assert_breach(owner.post("/user/abe", json!({"active": true})).await, "abe");
}

#[tokio::test]
async fn no_way_of_giving_makes_anyone_break_it_not_even_an_owners() {
    let world = guarded().await;
    world.owner.add_group("Approvers", &["Approver"], &[]).await;
    world.owner.add_group("Desk", &[], &["cleo"]).await;
    let eligible = json!({"eligible_roles": [{"role_name": "Approver", "max_duration": "PT1H"}]});
    for api in [&world.owner, &world.as_user("max").await] {
        assert_breach(api.assign("nat", "Both").await, "nat");
        assert_breach(api.give("cleo", "Approver").await, "cleo");
        assert_breach(give_for_a_day(api, "cleo", "Approver").await, "cleo");
        assert_breach(make_eligible(api, "cleo", "Approver").await, "cleo");
        assert_breach(api.post(TEMPORARY, temporary("cleo", approve_up_to(1000))).await, "cleo");
        assert_breach(api.post("/group/Approvers/member/", json!({"user_ids": ["nat", "cleo"]})).await, "cleo");
        assert_breach(api.post("/group/Desk", json!({"role_names": ["Approver"]})).await, "cleo");
        assert_breach(api.post("/group/Desk", eligible.clone()).await, "cleo");
        assert_breach(invite(api, "kim", "Both").await, "kim");
        api.post("/service_account/", json!({"name": "Robot", "role_name": "Both"})).await.refused(409, "guardrail");
    }
    let owner = &world.owner;
    assert_eq!(owner.roles_of("cleo").await, ["Clerk (primary)"]);
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
    assert!(owner.user("kim").await.is_null() && !may(owner, "cleo", APPROVE).await);

    owner.give("cleo", "Petty").await.expect(200);
    owner.post(TEMPORARY, temporary("cleo", approve_up_to(999))).await.expect(201);
    owner.assign("cleo", "Approver").await.expect(200);
    assert!(violators(owner).await.is_empty());
}

#[tokio::test]
async fn a_role_edit_is_held_against_every_holder_however_they_hold_it() {
    let world = guarded().await;
    let owner = &world.owner;
    for name in ["Extra", "Timed", "Eligible", "Grouped", "Unheld"] {
        add_role(owner, name, json!([])).await;
    }
    owner.post("/role/", with(new_role("Base", json!([])), json!({"is_base_role": true}))).await.expect(201);
    owner
        .post("/role/", with(new_role("Wide", json!([allow(APPROVE)])), json!({"is_base_role": true})))
        .await
        .expect(201);
    owner.post("/role/Clerk", json!({"inherited_from": owner.role("Base").await["id"]})).await.expect(200);
    owner.give("cleo", "Extra").await.expect(200);
    give_for_a_day(owner, "cleo", "Timed").await.expect(200);
    make_eligible(owner, "cleo", "Eligible").await.expect(200);
    owner.add_group("Desk", &["Grouped"], &["cleo"]).await;

    let both = json!({"permission_grants": [allow("Invoice:*")]});
    for name in ["Clerk", "Extra", "Timed", "Eligible", "Grouped", "Base"] {
        assert_breach(owner.post(&format!("/role/{name}"), both.clone()).await, "cleo");
    }
    assert_breach(owner.post("/role/Clerk", json!({"inherited_from": owner.role("Wide").await["id"]})).await, "cleo");
    assert!(!may(owner, "cleo", APPROVE).await);
    owner.post("/role/Unheld", both).await.expect(200);

    // The other half may be a temporary grant.
    owner.post(TEMPORARY, temporary("nat", allow(APPROVE))).await.expect(201);
    assert_breach(owner.post("/role/Nobody", json!({"permission_grants": [allow(CREATE)]})).await, "nat");
}

#[tokio::test]
async fn what_someone_could_have_counts_until_it_ends() {
    let mut world = guarded().await;
    let owner = &world.owner;
    for id in ["timed", "eligible", "granted"] {
        invite(owner, id, "Nobody").await.expect(201);
    }
    give_for_a_day(owner, "timed", "Approver").await.expect(200);
    make_eligible(owner, "eligible", "Approver").await.expect(200);
    owner.post(TEMPORARY, temporary("granted", allow(APPROVE))).await.expect(201);
    for id in ["timed", "eligible", "granted"] {
        assert_breach(owner.give(id, "Clerk").await, id);
    }
    world.wait(SignedDuration::from_hours(25)).await;
    for id in ["timed", "granted"] {
        world.owner.give(id, "Clerk").await.expect(200);
    }
    assert_breach(world.owner.give("eligible", "Clerk").await, "eligible");
}

#[tokio::test]
async fn only_a_lasting_deny_keeps_someone_within_it_and_then_it_has_to_stay() {
    let world = guarded().await;
    let owner = &world.owner;
    give_for_a_day(owner, "cleo", "Barred").await.expect(200);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    make_eligible(owner, "cleo", "Barred").await.expect(200);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    owner.give("cleo", "Barred").await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);

    assert_breach(owner.delete("/user/cleo/role/Barred").await, "cleo");
    assert_breach(give_for_a_day(owner, "cleo", "Barred").await, "cleo");
    assert_breach(make_eligible(owner, "cleo", "Barred").await, "cleo");
    assert_breach(owner.post("/role/Barred", json!({"permission_grants": []})).await, "cleo");

    owner.add_group("Bar", &["Barred"], &["cleo"]).await;
    owner.delete("/user/cleo/role/Barred").await.expect(204);
    assert_breach(owner.delete("/group/Bar/member/cleo").await, "cleo");
    assert_breach(join(owner, "cleo", "Bar", Some("P1D")).await, "cleo");
    assert_breach(owner.post("/group/Bar", json!({"role_names": []})).await, "cleo");
    assert!(violators(owner).await.is_empty() && !may(owner, "cleo", APPROVE).await);
}

#[tokio::test]
async fn one_set_says_that_nobody_may_and_an_attribute_can_break_it() {
    let world = finance().await;
    let owner = &world.owner;
    owner.post("/user_attribute/", json!({"name": "desk", "type": "string"})).await.expect(201);
    owner.set_grants("Approver", json!([when(allow(APPROVE), "region", "{self_user.desk}")])).await;
    let never = json!({"name": "Embargo", "never": [[when(allow(APPROVE), "region", "north")]]});
    owner.post("/guardrail/", never).await.expect(201);
    assert_eq!(each(&owner.read("/guardrail/Embargo/violations").await["violations"], "user_id"), ["max", "mia"]);

    owner.post("/user/abe/attributes", json!({"desk": "south"})).await.expect(200);
    let refusal = owner.post("/user/abe/attributes", json!({"desk": "north"})).await.refused(409, "guardrail");
    assert_eq!([&refusal["guardrail"], &refusal["user_id"]], ["Embargo", "abe"]);
    assert_eq!(each(&refusal["witnesses"], "attributes"), [json!({"region": "north"})]);
    import(owner, "attributes=replace", "Email,Role,desk\nabe@acme.example,Approver,north\n")
        .await
        .refused(409, "guardrail");
    assert_eq!(owner.user("abe").await["attributes"], json!({"desk": "south"}));

    owner.post("/user/nat/attributes", json!({"desk": "north"})).await.expect(200);
    owner.give("nat", "Approver").await.refused(409, "guardrail");
    owner.give("cleo", "Approver").await.expect(200);
}

#[tokio::test]
async fn an_import_is_judged_by_where_it_leaves_each_person() {
    let world = guarded().await;
    let owner = &world.owner;
    owner.add_group("Approvers", &["Approver"], &[]).await;
    for (query, row, id) in [
        ("groups=add", "cleo@acme.example,Both,,", "cleo"),
        ("groups=add", "cleo@acme.example,Clerk,Approvers,", "cleo"),
        ("groups=add&invite=true", "kim@acme.example,Clerk,Approvers,kim", "kim"),
    ] {
        let file = format!("Email,Role,Groups,User ID\nnat@acme.example,Petty,,\n{row}\n");
        let rows = import(owner, &format!("{query}&dry_run=true"), &file).await.expect(200).json()["rows"].clone();
        assert_eq!(each(&rows, "outcome"), ["change", "error"], "{rows}");
        assert!(text(&rows[1]["message"]).contains(FOUR_EYES));
        assert_breach(import(owner, query, &file).await, id);
        assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
    }
    // Halfway through, `abe` would have both.
    owner.assign("abe", "Nobody").await.expect(200);
    join(owner, "abe", "Approvers", None).await.expect(200);
    import(owner, "groups=replace", "Email,Role,Groups\nabe@acme.example,Clerk,\n").await.expect(200);
    assert_eq!(owner.roles_of("abe").await, ["Clerk (primary)"]);
}

#[tokio::test]
async fn the_roles_file_carries_guardrails_and_is_held_to_them() {
    let world = guarded().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    owner.add_group("Desk", &[], &["cleo"]).await;
    let file = owner.read("/definition?format=json").await;
    assert_eq!(each(&file["guardrails"], "except_roles"), [json!(["Manager"])]);
    owner.post("/definition?prune=true", file.clone()).await.expect(200);
    assert_eq!(owner.read(RAIL).await["revision"], 1);

    let clerk = json!({"name": "Clerk", "description": "Does both.", "permission_grants": [allow("Invoice:*")]});
    let desk = json!({"name": "Desk", "role_names": ["Approver"]});
    for widening in [json!({"version": 1, "roles": [clerk]}), json!({"version": 1, "groups": [desk]})] {
        for path in ["/definition?dry_run=true", "/definition"] {
            assert_breach(owner.post(path, widening.clone()).await, "cleo");
        }
    }
    let loosened = json!({"version": 1, "guardrails": [with(four_eyes(), json!({"except_roles": ["Clerk"]}))]});
    max.post("/definition", loosened).await.expect(403);

    let mut silent = file.clone();
    silent.as_object_mut().unwrap().remove("guardrails");
    owner.post("/definition?prune=true", silent).await.expect(200);
    assert_eq!(owner.read("/definition?format=json").await, file);
    owner.post("/definition?prune=true", with(file.clone(), json!({"guardrails": []}))).await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);
    owner.post("/definition", file).await.expect(200);
    assert_eq!(violators(owner).await, ["cleo"]);
}

/// The roles Controller, which has no grants, and Both exempt. So do the groups Leads, which has no roles, and Pair.
async fn with_exemptions() -> World {
    let world = guarded().await;
    add_role(&world.owner, "Controller", json!([])).await;
    world.owner.add_group("Leads", &[], &[]).await;
    world.owner.add_group("Pair", &["Clerk", "Approver"], &[]).await;
    let exemptions = json!({"except_roles": ["Manager", "Controller", "Both"], "except_groups": ["Leads", "Pair"]});
    world.owner.post(RAIL, exemptions).await.expect(200);
    world
}

#[tokio::test]
async fn a_lasting_role_or_membership_exempts_and_so_does_being_an_owner() {
    let world = with_exemptions().await;
    let owner = &world.owner;
    owner.give("cleo", "Controller").await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);
    join(owner, "abe", "Leads", None).await.expect(200);
    owner.give("abe", "Clerk").await.expect(200);
    owner.assign("nat", OWNER).await.expect(200);
    assert!(violators(owner).await.is_empty());

    assert_breach(owner.delete("/user/cleo/role/Controller").await, "cleo");
    assert_breach(owner.delete("/group/Leads/member/abe").await, "abe");
    assert_breach(owner.assign("nat", ADMIN).await, "nat");
    owner.post("/group/Leads", json!({"name": "Seniors"})).await.expect(200);
    assert_eq!(owner.read(RAIL).await["except_groups"], json!(["Pair", "Seniors"]));
    assert!(violators(owner).await.is_empty());
}

#[tokio::test]
async fn a_timed_role_or_membership_exempts_only_what_it_allows_itself() {
    let world = with_exemptions().await;
    let owner = &world.owner;
    give_for_a_day(owner, "cleo", "Controller").await.expect(200);
    join(owner, "cleo", "Leads", Some("P1D")).await.expect(200);
    give_for_a_day(owner, "cleo", "Both").await.expect(200);
    join(owner, "cleo", "Pair", Some("P1D")).await.expect(200);
    assert!(may(owner, "cleo", APPROVE).await && violators(owner).await.is_empty());
    assert_breach(owner.give("cleo", "Approver").await, "cleo");

    make_eligible(owner, "abe", "Controller").await.expect(200);
    assert_breach(owner.give("abe", "Clerk").await, "abe");
}

#[tokio::test]
async fn exempting_someone_who_would_break_it_needs_the_right_to_edit_it() {
    let world = finance().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    add_role(owner, "Controller", json!([])).await;
    owner.add_group("Leads", &[], &[]).await;
    owner.add_group("Desk", &[], &["cleo"]).await;
    owner.give("cleo", "Approver").await.expect(200);
    let exemptions = json!({"except_roles": ["Manager", "Controller", "Both"], "except_groups": ["Leads"]});
    owner.post("/guardrail/", with(four_eyes(), exemptions)).await.expect(201);

    for reply in [
        max.give("cleo", "Controller").await,
        join(&max, "cleo", "Leads", None).await,
        max.post("/group/Desk", json!({"role_names": ["Controller"]})).await,
        max.assign("nat", "Both").await,
        give_for_a_day(&max, "nat", "Both").await,
        invite(&max, "kim", "Both").await,
    ] {
        assert!(text(&reply.refused(403, "forbidden")["message"]).contains("Organization:ModifyGuardrails"));
    }
    assert_eq!(violators(owner).await, ["cleo"]);
    join(&max, "nat", "Leads", None).await.expect(200);
    join(owner, "cleo", "Leads", None).await.expect(200);
    assert!(violators(owner).await.is_empty());
}

#[tokio::test]
async fn a_directorys_removals_go_through_and_its_offending_additions_are_reported() {
    let world = guarded().await;
    let owner = &world.owner;
    let created = owner.post("/organization/scim_token", json!({"default_role": "Nobody"})).await.expect(201).json();
    let scim = Client::new(&text(&created["base_url"])).with_token(&text(&created["token"]));
    let mut paths = Vec::new();
    for (name, role) in [("Approvers", "Approver"), ("Bar", "Barred")] {
        let id = text(&scim.post("/Groups", json!({"displayName": name})).await.expect(201).json()["id"]);
        owner.post(&format!("/group/{name}"), json!({"role_names": [role]})).await.expect(200);
        paths.push(format!("/Groups/{id}"));
    }
    let (approvers, bar) = (&paths[0], &paths[1]);
    let patch = async |path: &str, op: &str, ids: &[&str]| {
        let operation =
            json!({"op": op, "path": "members", "value": Vec::from_iter(ids.iter().map(|id| json!({"value": id})))});
        let body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation]});
        Reply::to(scim.request(Method::PATCH, path).json(&body)).await.expect(204);
    };
    let members = async || each(&owner.read("/group/Approvers/member/").await["members"], "user_id");

    patch(approvers, "add", &["abe"]).await;
    assert_eq!(owner.read("/overview").await["skipped_additions"], json!([]));
    patch(approvers, "replace", &["cleo", "nat"]).await;
    assert_eq!(members().await, ["nat"]);
    let skipped = owner.read("/overview").await["skipped_additions"].clone();
    let [sentence] = &skipped.as_array().unwrap()[..] else { panic!("{skipped}") };
    assert!(
        ["cleo@acme.example", "Approvers", FOUR_EYES].iter().all(|words| text(sentence).contains(words)),
        "{sentence}"
    );

    patch(bar, "add", &["cleo"]).await;
    patch(approvers, "add", &["cleo"]).await;
    assert_eq!(members().await, ["cleo", "nat"]);
    patch(bar, "remove", &["cleo"]).await;
    assert_eq!(violators(owner).await, ["cleo"]);
    patch(bar, "add", &["cleo"]).await;
    assert!(violators(owner).await.is_empty());
    scim.delete(bar).await.expect(204);
    assert_eq!(violators(owner).await, ["cleo"]);
}
