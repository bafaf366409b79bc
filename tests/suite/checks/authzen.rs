//! OpenID AuthZEN 1.0: the behaviour that its certification asks for at the Basic, Batch and Discovery levels.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::Reply;
use crate::harness::world::*;

const ONE: &str = "/access/v1/evaluation";
const MANY: &str = "/access/v1/evaluations";

fn user(id: &str) -> Value {
    json!({"type": "user", "id": id})
}

fn ticket(properties: Value) -> Value {
    json!({"type": "Ticket", "id": "t-1", "properties": properties})
}

/// Allowed.
fn ann_reads_in_eu() -> Value {
    json!({"subject": user("ann"), "action": {"name": "Read"}, "resource": ticket(json!({"region": "eu"}))})
}

#[tokio::test]
async fn an_evaluation_gives_only_the_decision_and_denies_what_it_cannot_decide() {
    let world = World::new().await;
    let key = world.bearing(&world.owner.key("Lead").await.text);
    let cases = [
        (json!({}), true),
        (json!({"subject": {"type": "identity", "id": "Ann@acme.example", "properties": {"team": ["a"]}}}), true),
        (json!({"action": {"name": READ}, "resource": {"type": "x", "id": "", "properties": {"region": "eu"}}}), true),
        (json!({"resource": ticket(json!({"region": "eu", "priority": null, "undeclared": {"a": 1.5}}))}), true),
        (json!({"context": {"ip": "192.0.2.1", "explain": "no"}, "unheard_of": {"nested": true}}), true),
        (json!({"resource": ticket(json!({"region": "us"}))}), false),
        (json!({"resource": {"type": "Ticket", "id": "t-1"}}), false),
        (json!({"resource": ticket(json!({"region": "eu", "org_id": "globex"}))}), false),
        (json!({"resource": ticket(json!({"region": "eu", "priority": "high"}))}), false),
        (json!({"resource": ticket(json!({"region": "eu", "priority": [1]}))}), false),
        (json!({"subject": {"type": "user", "id": "nat", "properties": {"role": ADMIN}}}), false),
        (json!({"subject": user("missing")}), false),
        (json!({"action": {"name": "Fold"}}), false),
        (json!({"action": {"name": "Ticket:*"}}), false),
    ];
    for (change, decision) in cases {
        let answer = key.post(ONE, with(ann_reads_in_eu(), change.clone())).await.expect(200).json();
        assert_eq!(answer, json!({"decision": decision}), "{change}");
    }
    for (id, reason) in [("ann", "An Allow applies"), ("missing", "There is no user")] {
        let explained = with(ann_reads_in_eu(), json!({"subject": user(id), "context": {"explain": true}}));
        assert!(text(&key.post(ONE, explained).await.json()["context"]["reason"]).starts_with(reason));
    }
}

#[tokio::test]
async fn escapes_are_read_and_the_last_of_a_repeated_property_counts() {
    let world = World::new().await;
    for (properties, decision) in [
        (r#""regi\u006fn": "\u0065u""#, true),
        (r#""region": "us", "zone": 1, "a": [], "region": "eu""#, true),
        (r#""region": "eu", "zone": 1, "a": [], "region": "us""#, false),
        (r#""region": "eu", "priority": 2.0"#, true),
        (r#""region": "eu", "priority": 2.5"#, false),
        (r#""region": "eu", "priority": 9223372036854775808"#, false),
    ] {
        let rest = r#""subject": {"type": "user", "id": "\u0061nn"}, "action": {"name": "Re\u0061d"}"#;
        let body =
            format!(r#"{{{rest}, "resource": {{"type": "Ticket", "id": "1", "properties": {{{properties}}}}}}}"#);
        let answer = world.owner.send(ONE, "application/json", body).await.expect(200).json();
        assert_eq!(answer["decision"], decision, "{properties}");
    }
}

#[tokio::test]
async fn attributes_come_from_the_resources_id_and_properties_and_then_the_actions() {
    let world = World::new().await;
    world
        .app
        .add_permission("page:erase", json!({"resource_id": {"type": "integer"}, "soft": {"type": "boolean"}}))
        .await;
    let conditions = json!({"resource_id": {"value": 7}, "soft": {"value": true}});
    world.owner.set_grants("Agent", json!([{"permission_name": "page:erase", "conditions": conditions}])).await;
    let cases = [
        ("7", json!({}), json!({"soft": true}), true),
        ("7", json!({}), json!({"soft": false}), false),
        ("7", json!({"soft": false}), json!({"soft": true}), false),
        ("8", json!({"resource_id": 7, "soft": true}), json!({}), false),
        ("seven", json!({"soft": true}), json!({}), false),
    ];
    for (id, of_resource, of_action, decision) in cases {
        let asked = json!({
            "subject": user("ann"), "action": {"name": "erase", "properties": of_action},
            "resource": {"type": "page", "id": id, "properties": of_resource},
        });
        assert_eq!(world.owner.post(ONE, asked.clone()).await.json()["decision"], decision, "{asked}");
    }
}

#[tokio::test]
async fn a_malformed_request_is_a_400_and_every_answer_echoes_the_request_id() {
    let world = World::new().await;
    let long_id = "id ".repeat(100) + "end";
    let api = Api::new(world.owner.with_header("x-request-id", &long_id));
    let required = ["/subject", "/subject/type", "/subject/id", "/action", "/action/name", "/resource"];
    for path in [ONE, MANY] {
        assert_eq!(api.post(path, ann_reads_in_eu()).await.expect(200).header("x-request-id"), long_id);
        for pointer in required.into_iter().chain(["/resource/type", "/resource/id"]) {
            let (parent, name) = pointer.rsplit_once('/').unwrap();
            let (mut mistyped, mut lacking) = (ann_reads_in_eu(), ann_reads_in_eu());
            *mistyped.pointer_mut(pointer).unwrap() = json!(123);
            lacking.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(name);
            for asked in [mistyped, lacking] {
                let reply = api.post(path, asked).await;
                assert_eq!(reply.header("x-request-id"), long_id);
                assert!(text(&reply.refused(400, "bad_request")["message"]).contains(name));
            }
        }
        let whole = ann_reads_in_eu().to_string();
        for (content_type, body) in [("application/json", ""), ("application/json", "{"), ("text/plain", &whole)] {
            api.send(path, content_type, body).await.refused(400, "bad_request");
        }
        Reply::to(api.request(Method::POST, &format!("/v1/acme{path}")).body(whole)).await.refused(400, "bad_request");
    }
}

#[tokio::test]
async fn a_batch_takes_defaults_keeps_its_order_and_stops_as_asked() {
    let world = World::new().await;
    let batch = async |extras: Value| world.owner.post(MANY, with(ann_reads_in_eu(), extras)).await;
    let decisions = async |extras: Value| each(&batch(extras).await.expect(200).json()["evaluations"], "decision");
    let in_us = json!({"resource": ticket(json!({"region": "us"}))});
    let evaluations = json!([
        {},
        in_us,
        with(in_us.clone(), json!({"subject": {"id": "lee"}})),
        {"action": {"name": "Delete"}},
        {"resource": {"id": "t-2"}},
        {"resource": {"id": "t-2", "properties": {"region": "eu"}}},
    ]);
    assert_eq!(decisions(json!({"evaluations": evaluations})).await, [true, false, true, false, false, true]);
    let semantic =
        |name: &str, evaluations: Value| json!({"evaluations": evaluations, "options": {"evaluations_semantic": name}});
    assert_eq!(decisions(semantic("execute_all", json!([in_us, {}, in_us]))).await, [false, true, false]);
    assert_eq!(decisions(semantic("deny_on_first_deny", json!([{}, in_us, {}]))).await, [true, false]);
    assert_eq!(decisions(semantic("permit_on_first_permit", json!([in_us, {}, in_us]))).await, [false, true]);
    batch(semantic("best_of_three", json!([{}]))).await.refused(400, "bad_request");
    assert_eq!(batch(json!({"evaluations": []})).await.json(), json!({"decision": true}));

    let incomplete = json!({"evaluations": [ann_reads_in_eu(), {}, {"context": {"explain": true}}]});
    let expected = json!([
        {"decision": true},
        {"decision": false},
        {"decision": false, "context": {"reason": "subject.type: This is required."}},
    ]);
    assert_eq!(world.owner.post(MANY, incomplete).await.expect(200).json(), json!({"evaluations": expected}));
    assert_eq!(decisions(json!({"evaluations": vec![json!({}); 1_000]})).await, [true; 1_000]);
    let too_many = batch(json!({"evaluations": vec![json!({}); 1_001]})).await.refused(400, "bad_request");
    assert!(text(&too_many["message"]).contains("1,000"));
}

#[tokio::test]
async fn discovery_names_endpoints_that_work() {
    let world = World::new().await;
    let found = world.app.client().get("/.well-known/authzen-configuration/v1/acme").await.expect(200).json();
    let base = format!("{}/v1/acme", world.app.url);
    assert_eq!(found["policy_decision_point"], base);
    for endpoint in ["access_evaluation_endpoint", "access_evaluations_endpoint"] {
        let answer = world.owner.post(text(&found[endpoint]).strip_prefix(&base).unwrap(), ann_reads_in_eu()).await;
        assert_eq!(answer.json(), json!({"decision": true}));
    }
}

#[tokio::test]
async fn a_default_never_says_who_or_what_an_evaluations_own_entity_is() {
    let world = World::new().await;
    world.app.add_permission("page:erase", json!({"resource_id": {"type": "string"}})).await;
    let erasing = json!({"permission_name": "page:erase", "conditions": {"resource_id": {"value": "mine"}}});
    world.owner.set_grants("Agent", json!([read_in("eu"), erasing])).await;
    let page = json!({"action": {"name": "erase"}, "resource": {"type": "page", "id": "mine"}});
    let cases = [
        (json!({}), json!({"subject": {"type": "user", "identity": "nat"}}), false),
        (json!({}), json!({"subject": {"type": "user"}}), false),
        (json!({}), json!({"subject": {"type": "user", "id": null}}), false),
        (json!({}), json!({"subject": {"properties": {"email": "nat@acme.example"}}}), false),
        (json!({}), json!({"subject": {"kind": "service", "id": "ann"}}), false),
        (json!({}), json!({"action": {"verb": "Delete"}}), false),
        (json!({}), json!({"action": {}}), false),
        (json!({}), json!({"resource": {"kind": "Secret", "id": "1", "properties": {"region": "eu"}}}), false),
        (json!({}), json!({"resource": {"properties": {"region": "eu"}}}), true),
        (page.clone(), json!({}), true),
        (page.clone(), json!({"resource": {"id": "mine"}}), true),
        (page.clone(), json!({"resource": {"type": "page"}}), false),
        (page, json!({"resource": {"type": "page", "identity": "yours"}}), false),
    ];
    for (defaults, own, decision) in cases {
        let batch = with(with(ann_reads_in_eu(), defaults), json!({"evaluations": [own]}));
        let answer = world.owner.post(MANY, batch.clone()).await.expect(200).json();
        assert_eq!(answer, json!({"evaluations": [{"decision": decision}]}), "{batch}");
    }
}

#[tokio::test]
async fn a_list_in_place_of_an_object_is_a_400() {
    let world = World::new().await;
    let lists = [
        json!({"subject": ["user", "ann", null]}),
        json!({"action": ["Read", null]}),
        json!({"resource": ["Ticket", "1", {"region": "eu"}]}),
        json!({"context": [true]}),
    ];
    for list in lists {
        world.owner.post(ONE, with(ann_reads_in_eu(), list.clone())).await.refused(400, "bad_request");
        world
            .owner
            .post(MANY, with(ann_reads_in_eu(), json!({"evaluations": [list]})))
            .await
            .refused(400, "bad_request");
    }
    for list in [json!({"evaluations": [[null, null, null, null]]}), json!({"options": ["execute_all"]})] {
        world.owner.post(MANY, with(ann_reads_in_eu(), list)).await.refused(400, "bad_request");
    }
}

#[tokio::test]
async fn only_the_listed_subject_types_mean_a_user() {
    let world = World::new().await;
    let set = async |types: Value| world.owner.post("/organization/authzen", json!({"subject_types": types})).await;
    let decisions = async || {
        let subjects =
            ["user", "identity", "service", "User"].map(|kind| json!({"subject": {"type": kind, "id": "ann"}}));
        let answer = world.owner.post(MANY, with(ann_reads_in_eu(), json!({"evaluations": subjects}))).await;
        each(&answer.expect(200).json()["evaluations"], "decision")
    };
    assert_eq!(decisions().await, [true; 4]);
    set(json!(["user", " identity", "user"])).await.expect(200);
    assert_eq!(world.owner.read("/organization/authzen").await, json!({"subject_types": ["user", "identity"]}));
    assert_eq!(decisions().await, [true, true, false, false]);
    assert_eq!(world.owner.read("/audit/?limit=1").await["entries"][0]["after"], "user, identity");
    set(json!([""])).await.invalid("subject_types");
    set(json!(vec!["user"; 21])).await.invalid("subject_types");
    set(json!([])).await.expect(200);
    assert_eq!(decisions().await, [true; 4]);
}
