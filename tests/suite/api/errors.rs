//! Errors that come before any handler, and the order in which errors are given.

use reqwest::Method;
use serde_json::{Value, json};

use super::samples::{self, Sample};
use crate::harness::Reply;
use crate::harness::world::*;

const JSON: &str = "application/json";

#[tokio::test]
async fn the_frameworks_own_errors_have_the_one_form() {
    let world = World::new().await;
    let owner = &world.owner;
    for body in [&b"{\"user_id\": "[..], b"", b"[\"ann\"]", b"null", b"{\"user_id\": \"\xff\"}", b"{} {}"] {
        owner.send("/role/Agent/assign", JSON, body).await.refused(422, "invalid");
    }
    let deep = format!("{{\"attributes\": {{\"region\": \"\\u0000\"}}, \"x\": {}", "[".repeat(100_000));
    owner.send("/access/check", JSON, deep).await.refused(422, "invalid");
    let good = r#"{"user_id": "ann"}"#;
    let utf16: Vec<u8> = format!("\u{feff}{good}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(owner.send("/role/Agent/assign", JSON, utf16).await.invalid("").contains("UTF-8"));
    assert!(owner.send("/role/Agent/assign", "text/plain", good).await.invalid("").contains("Content-Type"));
    owner.send("/role/Agent/assign", "Application/JSON; charset=utf-8", format!("\u{feff} {good}")).await.expect(200);
    Reply::to(owner.request(Method::POST, "/v1/acme/role/Agent/assign").body(good)).await.expect(200);

    owner.post("/role/Agent/assign", json!({})).await.invalid("user_id");
    owner.post("/role/Agent/assign", json!({"user_id": 7})).await.invalid("user_id");
    owner.get("/user/?limit=many").await.invalid("limit");
    owner.get("/user/?continuation_token=-1").await.invalid("continuation_token");
    owner.get("/user/search/").await.invalid("query");
    owner.get("/roles").await.refused(404, "not_found");
    world.app.client().with_header("accept", "text/html").get("/v1/acme/x").await.refused(404, "not_found");
    let put = Reply::to(owner.request(Method::PUT, "/v1/acme/role/")).await;
    assert_eq!(put.header("allow"), "GET,HEAD,POST");
    put.refused(405, "method_not_allowed");
}

#[tokio::test]
async fn a_body_may_fill_its_limit_exactly() {
    let world = World::new().await;
    let padded = |length: usize| format!("{{\"user_id\": \"ann\"{}}}", " ".repeat(length - 18));
    world.owner.send("/role/Agent/assign", JSON, padded(2 << 20)).await.expect(200);
    let refusal = world.owner.send("/role/Agent/assign", JSON, padded((2 << 20) + 1)).await.refused(413, "too_large");
    assert!(text(&refusal["message"]).contains("2 MiB"));
}

#[tokio::test]
async fn a_nul_is_refused_with_its_field() {
    let world = World::new().await;
    let role = new_role("New", json!([read_in("eu"), read_in("e\0u")]));
    world.owner.post("/role/", role).await.invalid("permission_grants[1].conditions.region.value");
    world.owner.post("/role/Agent/assign", json!({"user_id": "a\0"})).await.invalid("user_id");
    world
        .owner
        .post("/access/check", json!({"permission_name": READ, "attributes": {"\0": 1}}))
        .await
        .invalid("attributes");
    world.owner.get("/user/search/?query=a%00").await.invalid("query");
    world.owner.delete("/role/a%00").await.invalid("role_name");
    // Six characters that only look like one.
    world.owner.post("/role/", new_role(r"a\u0000", json!([]))).await.expect(201);
}

#[tokio::test]
async fn of_several_faults_the_first_in_order_is_given() {
    let world = World::limited("modify_role=5").await;
    let (nobody, foreigner) = (world.as_user("nat").await, world.app.add_org("globex", false).await);
    let foreigner = world.app.client_for(&foreigner).await;
    let (invalid, heir) = (json!({"description": ""}), json!({"inherited_from": world.owner.role("Lead").await["id"]}));

    world.app.client().post("/v1/nowhere/role/%ff", invalid.clone()).await.expect(401);
    foreigner.post("/v1/nowhere/role/Missing", invalid.clone()).await.expect(404);
    foreigner.post("/v1/acme/role/Missing", invalid.clone()).await.expect(401);
    foreigner.with_header("x-org-id", "globex").post("/v1/acme/role/Missing", json!({})).await.expect(403);
    let stale = Api::new(nobody.with_header("if-match", "\"99\""));
    stale.post("/role/Missing", invalid.clone()).await.expect(422);
    stale.post("/role/Missing", heir.clone()).await.expect(404);
    for _ in 0..3 {
        stale.post("/role/Agent", heir.clone()).await.expect(403);
    }
    stale.post("/role/Missing", invalid).await.expect(429);
    Api::new(world.owner.with_header("if-match", "\"99\"")).post("/role/Agent", heir).await.expect(400);
}

/// `value` with each of its parts in turn replaced by `odd`.
fn with_each_part(value: &Value, odd: &Value) -> Vec<Value> {
    let keys: Vec<String> = match value {
        Value::Object(fields) => fields.keys().cloned().collect(),
        Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
        _ => Vec::new(),
    };
    let mut variants = vec![odd.clone()];
    for pointer in keys.iter().map(|key| format!("/{key}")) {
        for part in with_each_part(value.pointer(&pointer).unwrap(), odd) {
            let mut variant = value.clone();
            *variant.pointer_mut(&pointer).unwrap() = part;
            variants.push(variant);
        }
    }
    variants
}

#[tokio::test]
async fn no_odd_value_in_any_field_gives_a_server_error() {
    let world = World::new().await;
    let long: String = (0..3_000).map(|index| char::from_u32(0x4e00 + index * 7 % 20_000).unwrap()).collect();
    let odd = [json!(null), json!(""), json!("'\"%_\\\u{ffff}😀"), json!(long), json!(i64::MIN), json!([{}])];
    for sample in samples::good(&world).await.iter().filter(|sample| sample.body.is_object()) {
        for body in odd.iter().flat_map(|odd| with_each_part(&sample.body, odd)) {
            let reply = Reply::to(Sample { body: body.clone(), ..sample.clone() }.request(&world.owner)).await;
            assert!(reply.status < 500, "{} with {body}: {}", sample.operation, reply.text);
        }
    }
    let lists = [
        "/access_request/?",
        "/review/?",
        "/guardrail/Rule/violations?",
        "/user/?",
        "/user/search/?query=a&",
        "/role/temporary_permission_grants/?",
        "/audit/?",
    ];
    let queries = [
        format!("continuation_token={}", u64::MAX),
        format!("continuation_token={}", i64::MAX),
        "limit=0".into(),
        "sort_by=email&".repeat(2_100),
        "tag=a:b&".repeat(1_100),
        "since=-009999-01-01&until=9999-12-31".into(),
        format!("user_id={long}&email=%ff&tag={}:%27", &long[..900]),
    ];
    for path in lists.iter().flat_map(|list| queries.iter().map(move |query| format!("{list}{query}"))) {
        let reply = world.owner.get(&path).await;
        assert!([200, 422].contains(&reply.status), "{path}: {}", reply.text);
    }
}
