//! What is recorded of applications' questions, and the replays and proposals that are built on it.

use fastrand::Rng;
use jiff::SignedDuration;
use remit::internals::model::clock::days;
use remit::internals::service::Capacity;
use serde_json::{Value, json};

use super::roster::another_service;
use crate::harness::office::question;
use crate::harness::world::*;
use crate::harness::{self, eventually, rounds};

const SETTINGS: &str = "/organization/usage";
const REGIONS: [&str; 3] = ["eu", "us", "uk"];
const PEOPLE: [&str; 4] = ["ann", "nat", "bob", "cy"];

pub(super) async fn record(world: &World) {
    world.owner.post(SETTINGS, json!({"enabled": true})).await.expect(200);
}

/// Does now what the server would within seconds.
pub(super) async fn flush(world: &World) {
    world.app.service.write_usage().await.unwrap();
}

async fn recording() -> World {
    let world = World::new().await;
    record(&world).await;
    world
}

async fn stored(world: &World, condition: &str) -> i64 {
    flush(world).await;
    world.app.database.number(&format!("SELECT count(*) FROM asked_questions WHERE {condition}")).await
}

async fn ask(world: &World, user_id: &str, permission: &str, attributes: &Value) -> bool {
    let question = json!({"user_id": user_id, "permission_name": permission, "attributes": attributes});
    world.owner.post("/access/check", question).await.expect(200).json()["allowed"] == true
}

async fn replay(world: &World, draft: Value) -> Value {
    flush(world).await;
    world.owner.post("/access/replay", draft).await.expect(200).json()
}

fn agent_with(grants: Value) -> Value {
    json!({"role_name": "Agent", "permission_grants": grants})
}

/// Requests and users.
fn counts(replayed: &Value) -> (u64, u64) {
    (replayed["requests"].as_u64().unwrap(), replayed["users"].as_u64().unwrap())
}

async fn gaps(world: &World) -> String {
    world.owner.read("/usage").await["coverage"]["gaps"].to_string()
}

#[tokio::test]
async fn nothing_is_recorded_until_it_is_turned_on_and_turning_it_off_erases() {
    let world = World::new().await;
    let owner = &world.owner;
    assert_eq!(owner.read(SETTINGS).await, json!({"enabled": false, "since": null, "unrecorded_attributes": []}));
    owner.may_read("ann", "eu").await;
    assert_eq!(stored(&world, "true").await, 0);
    for path in ["/usage", "/role/Agent/usage", "/role/Agent/narrowed", "/user/ann/usage"] {
        owner.get(path).await.refused(409, "conflict");
    }
    owner.post("/access/replay", agent_with(json!([]))).await.refused(409, "conflict");

    record(&world).await;
    owner.may_read("ann", "eu").await;
    let is_used = async || owner.read("/user/ann/usage").await["roles"][0]["last_used_at"].is_string();
    eventually("the server writes it by itself", is_used).await;

    // This one is still in memory when recording stops.
    owner.may_read("ann", "us").await;
    owner.post(SETTINGS, json!({"enabled": false})).await.expect(200);
    assert_eq!(stored(&world, "true").await, 0);
    record(&world).await;
    assert!(!is_used().await);
    assert!(each(&owner.read("/overview").await["checks"], "allowed").iter().all(|count| count == 0));
}

#[tokio::test]
async fn what_a_server_had_gathered_does_not_outlive_turning_it_off_and_on() {
    let world = recording().await;
    let service = another_service(&world, Capacity::default()).await;
    let ask = async || {
        let asked = question(READ, &[("region", "eu")]);
        service.ask(&world.app.boss().await, Some("ann"), &asked, false).await.unwrap();
    };
    for times_since in [0, 1] {
        ask().await;
        world.owner.post(SETTINGS, json!({"enabled": false})).await.expect(200);
        record(&world).await;
        for _ in 0..times_since {
            ask().await;
        }
        service.write_usage().await.unwrap();
        assert_eq!(replay(&world, agent_with(json!([]))).await["newly_denied"]["requests"], times_since);
        assert_eq!(world.owner.read("/overview").await["checks"][29]["allowed"], times_since);
        assert!(!gaps(&world).await.contains("too fast"));
    }
}

#[tokio::test]
async fn a_value_that_is_never_recorded_reaches_no_table_and_earlier_ones_are_erased() {
    let world = recording().await;
    let about = |owner_id: &str| json!({"region": "eu", "owner_id": owner_id});
    ask(&world, "ann", READ, &about("patient-1")).await;
    world.owner.may_read("ann", "eu").await;
    assert_eq!(stored(&world, "attributes LIKE '%patient%'").await, 1);
    ask(&world, "ann", READ, &about("patient-2")).await;

    let misspelled = world.owner.post(SETTINGS, json!({"unrecorded_attributes": ["ownerid"]})).await;
    assert!(misspelled.invalid("unrecorded_attributes[0]").contains("ownerid"));
    world.owner.post(SETTINGS, json!({"unrecorded_attributes": ["owner_id"]})).await.expect(200);
    for owner_id in ["patient-3", "patient-4"] {
        ask(&world, "ann", READ, &about(owner_id)).await;
    }
    assert_eq!((stored(&world, "attributes LIKE '%patient%'").await, stored(&world, "true").await), (0, 2));
    let gaps = gaps(&world).await;
    assert!(gaps.contains("owner_id") && gaps.contains("erased"), "{gaps}");

    let denied = &replay(&world, agent_with(json!([]))).await["newly_denied"];
    assert_eq!(
        (counts(denied), &denied["examples"][0]["attributes"]),
        ((3, 1), &json!({"region": "eu", "owner_id": null}))
    );
    let depending = replay(&world, agent_with(json!([when(allow(READ), "owner_id", "patient-3")]))).await;
    assert_eq!((counts(&depending["newly_denied"]), counts(&depending["uncertain"])), ((1, 1), (2, 1)));
}

#[tokio::test]
async fn past_the_cap_the_least_recent_go_and_all_that_is_built_on_it_says_so() {
    let mut world = recording().await;
    assert!(gaps(&world).await.contains("Recording began"));
    world.wait(days(91)).await;
    assert_eq!(world.owner.read("/usage").await["coverage"], json!({"days": 90, "is_complete": true, "gaps": []}));

    for n in 0..130 {
        world.app.clock.advance(SignedDuration::from_secs(1));
        world.owner.may_read("ann", &format!("{}-{n}", if n < 30 { "old" } else { "new" })).await;
    }
    flush(&world).await;
    let capped = another_service(&world, Capacity { questions: 100, ..Capacity::default() }).await;
    capped.trim_usage().await.unwrap();
    assert_eq!((stored(&world, "attributes LIKE '%old%'").await, stored(&world, "true").await), (0, 100));

    for path in ["/usage", "/role/Agent/usage", "/role/Agent/narrowed", "/user/ann/usage", "/overview"] {
        let coverage = &world.owner.read(path).await["coverage"];
        assert!(coverage["is_complete"] == false && text(&coverage["gaps"][0]).contains("lack of room"), "{path}");
    }
    assert!(text(&replay(&world, agent_with(json!([]))).await["gaps"][0]).contains("lack of room"));

    world.wait(days(91)).await;
    capped.trim_usage().await.unwrap();
    assert_eq!((stored(&world, "true").await, gaps(&world).await.as_str()), (0, "[]"));
}

#[tokio::test]
async fn questions_that_come_too_fast_are_answered_and_reported_as_dropped() {
    let world = recording().await;
    let (service, boss) = (another_service(&world, Capacity::default()).await, world.app.boss().await);
    for n in 0..8_025 {
        let asked = question(READ, &[("region", "eu"), ("owner_id", &n.to_string())]);
        assert!(service.ask(&boss, Some("ann"), &asked, false).await.unwrap().allowed);
    }
    service.write_usage().await.unwrap();
    assert!(gaps(&world).await.contains("25 requests came too fast"));
    assert_eq!(counts(&replay(&world, agent_with(json!([]))).await["newly_denied"]), (8_000, 1));
    assert_eq!(world.owner.read("/overview").await["checks"][29]["allowed"], 8_025);
}

#[tokio::test]
async fn filters_and_evaluations_count_as_use_and_trials_in_the_console_do_not() {
    let world = recording().await;
    let fields = [("org", harness::ORG), ("email", harness::OWNER), ("password", harness::PASSWORD)];
    let signed_in = world.app.client().submit("/sign-in", &fields).await.expect(303);
    let cookies =
        signed_in.headers.get_all("set-cookie").iter().filter_map(|line| line.to_str().ok()?.split(';').next());
    let browser = world.app.client().with_header("cookie", &Vec::from_iter(cookies).join("; "));
    assert!(browser.get("/check?user=lee&permission=Ticket:Read").await.expect(200).text.contains("Allowed"));
    for page in ["/check/resources?user=lee&permission=Ticket:Read", "/check/who?permission=Ticket:Read"] {
        browser.get(page).await.expect(200);
    }
    assert_eq!(stored(&world, "true").await, 0);

    world.owner.post("/access/filter", json!({"user_id": "ann", "permission_name": READ})).await.expect(200);
    let evaluation = json!({
        "subject": {"type": "user", "id": "lee"}, "action": {"name": "Read"}, "resource": {"type": "Ticket", "id": "1"},
    });
    world.owner.post("/access/v1/evaluation", evaluation).await.expect(200);
    flush(&world).await;
    for role in ["Agent", "Lead"] {
        assert!(
            world.owner.read(&format!("/role/{role}/usage")).await["grants"][0]["last_used_at"].is_string(),
            "{role}"
        );
    }
    let narrowed = world.owner.read("/role/Agent/narrowed").await;
    assert_eq!(narrowed["permission_grants"], world.owner.role("Agent").await["permission_grants"]);
    assert_eq!(counts(&replay(&world, agent_with(json!([]))).await["newly_denied"]), (1, 1));
    assert_eq!(counts(&replay(&world, agent_with(json!([read_in("us")]))).await["uncertain"]), (1, 1));
}

#[tokio::test]
async fn reading_and_switching_each_need_their_permission() {
    let world = recording().await;
    world.owner.may_read("ann", "eu").await;
    flush(&world).await;
    let lee = world.as_user("lee").await;
    for path in [SETTINGS, "/usage", "/role/Agent/usage", "/role/Agent/narrowed", "/user/ann/usage"] {
        lee.get(path).await.refused(403, "forbidden");
    }
    lee.post("/access/replay", agent_with(json!([]))).await.refused(403, "forbidden");

    world.owner.set_grants("Nobody", json!(["Access:GetUsage", "Role:GetRole"].map(allow))).await;
    let nat = world.as_user("nat").await;
    nat.post(SETTINGS, json!({"enabled": false})).await.refused(403, "forbidden");
    let replayed = nat.post("/access/replay", agent_with(json!([]))).await.expect(200).json();
    assert_eq!(replayed["newly_denied"], json!({"requests": 1, "users": 1, "examples": []}), "nat may not see ann");

    let elsewhere = world.app.add_org("globex", false).await;
    let settings = world.app.client_for(&elsewhere).await.get("/v1/globex/organization/usage").await.expect(200);
    assert_eq!(settings.json()["enabled"], false);
}

#[tokio::test]
async fn unused_grants_and_holders_and_the_most_refused_are_listed() {
    let world = recording().await;
    world.owner.set_grants("Agent", json!([read_in("eu"), allow(DELETE)])).await;
    world.owner.give("nat", "Agent").await.expect(200);
    for (user_id, region) in [("ann", "eu"), ("ann", "us"), ("ann", "us"), ("nat", "us"), ("nat", "uk")] {
        world.owner.may_read(user_id, region).await;
    }
    flush(&world).await;
    let role = world.owner.read("/role/Agent/usage").await;
    assert_eq!(Vec::from_iter(each(&role["grants"], "last_used_at").iter().map(Value::is_string)), [true, false]);
    assert_eq!((&role["holders"], &role["unused_user_ids"]), (&json!(2), &json!(["nat"])));

    let summary = world.owner.read("/usage").await;
    let agent = summary["roles"].as_array().unwrap().iter().find(|role| role["role_name"] == "Agent").unwrap();
    assert_eq!((&agent["unused_holders"], &agent["unused_grants"]), (&json!(1), &json!(1)));
    let refused = |region: &str, requests: u8, users: u8| json!({"permission_name": READ, "attributes": {"region": region}, "requests": requests, "users": users});
    assert_eq!(summary["most_refused"], json!([refused("us", 3, 2), refused("uk", 1, 1)]));
}

#[tokio::test]
async fn a_replay_counts_only_the_days_that_it_looks_at() {
    let mut world = recording().await;
    for (times, then) in [(4, 40), (2, 10), (1, 0)] {
        for _ in 0..times {
            world.owner.may_read("ann", "eu").await;
        }
        flush(&world).await;
        world.wait(days(then)).await;
    }
    for (days, requests) in [(json!(1), 1), (json!(null), 3), (json!(90), 7)] {
        let replayed = replay(&world, with(agent_with(json!([])), json!({"days": days}))).await;
        assert_eq!(counts(&replayed["newly_denied"]), (requests, 1), "{days}");
    }
    for days in [0, 91] {
        world.owner.post("/access/replay", with(agent_with(json!([])), json!({"days": days}))).await.invalid("days");
    }
    world.owner.post("/access/replay", agent_with(json!([allow("Ticket:Reed")]))).await.refused(422, "invalid");
}

fn random_grants(random: &mut Rng) -> Value {
    let grant = |_| {
        let [one, another] = [(); 2].map(|()| random.choice(REGIONS).unwrap());
        let conditions = match random.u8(..8) {
            0 => json!({"region": {"type": "Equals", "value": one}}),
            1 => json!({"region": {"type": "NotEquals", "value": one}}),
            2 => json!({"region": {"type": "In", "values": REGIONS}}),
            3 => json!({"region": {"type": "StartsWith", "values": [&one[..1], another]}}),
            4 => json!({"owner_id": {"type": "Equals", "value": "{self_user_id}"}}),
            5 => json!({"priority": {"type": "Range", "min": 2}}),
            _ => json!({}),
        };
        let (action, name) =
            (random.choice(["Allow", "Allow", "Allow", "Deny"]), random.choice([READ, DELETE, "Ticket:*"]));
        json!({"action": action, "permission_name": name, "conditions": conditions})
    };
    let mut grants = Vec::from_iter((0..3).map(grant));
    grants.sort_by_key(Value::to_string);
    grants.dedup();
    json!(grants)
}

/// `ann` is an Agent, `nat` has it as an extra role, `bob` by a group, and `cy` not at all. All but `ann` also hold Other.
async fn with_other_roles() -> World {
    let world = World::new().await;
    world.app.add_role("Other", json!([])).await;
    for id in ["bob", "cy"] {
        world.app.person(id, "Other").await;
    }
    for role in ["Agent", "Other"] {
        world.owner.give("nat", role).await.expect(200);
    }
    world.owner.add_group("Desk", &["Agent"], &["bob"]).await;
    world.owner.post("/role/temporary_permission_grant/", temporary("ann", read_in("uk"))).await.expect(201);
    world
}

type Asked = (&'static str, &'static str, Value);

/// Gives both roles new grants, starts a new record, and gives some questions to ask.
async fn shuffle(world: &World, random: &mut Rng) -> Vec<Asked> {
    world.owner.post(SETTINGS, json!({"enabled": false})).await.expect(200);
    for role in ["Agent", "Other"] {
        world.owner.set_grants(role, random_grants(random)).await;
    }
    record(world).await;
    let asked = |_| {
        let (region, owner_id) = (REGIONS.get(random.usize(..4)), PEOPLE.get(random.usize(..5)));
        let attributes =
            json!({"region": region, "owner_id": owner_id, "priority": random.choice([None, Some(1), Some(3)])});
        (random.choice(PEOPLE).unwrap(), random.choice([READ, DELETE]).unwrap(), attributes)
    };
    let distinct = Vec::from_iter((0..24).map(asked));
    [&distinct[..], &distinct[..6]].concat()
}

async fn answers(world: &World, questions: &[Asked]) -> Vec<bool> {
    let mut answers = Vec::new();
    for (user_id, permission, attributes) in questions {
        answers.push(ask(world, user_id, permission, attributes).await);
    }
    answers
}

#[tokio::test]
async fn a_replay_agrees_with_saving_the_role_and_asking_again() {
    let (world, mut shifted) = (with_other_roles().await, [0, 0]);
    for seed in 0..rounds(20) as u64 {
        let random = &mut Rng::with_seed(seed);
        let (questions, draft) = (shuffle(&world, random).await, random_grants(random));
        let before = answers(&world, &questions).await;
        let replayed = replay(&world, agent_with(draft.clone())).await;
        world.owner.set_grants("Agent", draft).await;
        let after = answers(&world, &questions).await;
        for (field, is_allowed) in [("newly_denied", false), ("newly_allowed", true)] {
            let changed = (0..questions.len()).filter(|&at| before[at] != is_allowed && after[at] == is_allowed);
            let users = Vec::from_iter(changed.map(|at| questions[at].0));
            let distinct = PEOPLE.iter().filter(|id| users.contains(id)).count();
            assert_eq!(counts(&replayed[field]), (users.len() as u64, distinct as u64), "{field}, seed {seed}");
            assert!(each(&replayed[field]["examples"], "user_id").iter().all(|id| users.contains(&text(id).as_str())));
            shifted[usize::from(is_allowed)] += users.len();
        }
        assert_eq!(counts(&replayed["uncertain"]), (0, 0), "seed {seed}");
    }
    assert!(shifted.iter().all(|&count| count > 20), "{shifted:?}");
}

#[tokio::test]
async fn a_narrowed_role_is_covered_by_the_role_and_changes_no_recorded_answer() {
    let (world, mut narrower) = (with_other_roles().await, 0);
    world.app.add_role("Before", json!([])).await;
    for seed in 0..rounds(20) as u64 {
        let random = &mut Rng::with_seed(seed);
        let questions = &shuffle(&world, random).await[..random.usize(3..30)];
        let before = answers(&world, questions).await;
        flush(&world).await;
        let narrowed = world.owner.read("/role/Agent/narrowed").await["permission_grants"].clone();
        world.owner.set_grants("Before", world.owner.role("Agent").await["permission_grants"].clone()).await;
        world.owner.set_grants("Agent", narrowed).await;
        assert_eq!(answers(&world, questions).await, before, "seed {seed}");
        let compared =
            world.owner.post("/access/compare", json!({"a": "Before", "b": "Agent"})).await.expect(200).json();
        assert!(compared["only_b"].is_null(), "seed {seed}: {compared}");
        narrower += usize::from(!compared["only_a"].is_null());
    }
    assert!(narrower > 3, "{narrower}");
}
