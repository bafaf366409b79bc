//! Bearer and Basic, what makes a token valid, and the operator's reach.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jiff::SignedDuration;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::world::*;
use crate::harness::{Database, Process, Reply, remit, run};

#[tokio::test]
async fn basic_needs_the_name_that_the_token_has() {
    let world = World::new().await;
    world.owner.post("/user/", with(new_user("al@acme.example", USER), json!({"user_id": "a_l"}))).await.expect(201);
    let (token, client) = (world.token("a_l").await, world.app.client().with_header("x-mongo-cluster-name", "any"));
    let basic = |name: &str| Reply::to(client.request(Method::GET, "/v1/acme/user/").basic_auth(name, Some(&token)));
    assert_eq!(each(&basic("acme_a_l").await.expect(200).json()["users"], "user_id"), ["a_l"]);
    for name in ["acme_ada", "globex_a_l", "a_l", ""] {
        basic(name).await.refused(401, "unauthenticated");
    }
    for header in ["Basic !", "Bearer", &token, &format!("Token {token}")] {
        let reply = client.with_header("authorization", header).get("/v1/acme/user/").await.expect(401);
        assert!(reply.header("www-authenticate").starts_with("Bearer"));
    }
    client.with_header("authorization", &format!("bearer  {token}")).get("/v1/acme/user/").await.expect(200);
}

#[tokio::test]
async fn a_token_lasts_an_hour_and_names_the_user_not_their_rights() {
    let mut world = World::new().await;
    let ann = world.as_user("ann").await;
    ann.get("/audit/").await.expect(403);
    world.owner.assign("ann", ADMIN).await.expect(200);
    world.wait(SignedDuration::from_mins(55)).await;
    ann.get("/audit/").await.expect(200);
    world.wait(SignedDuration::from_mins(5)).await;
    assert!(text(&ann.get("/audit/").await.refused(401, "unauthenticated")["message"]).contains("expired"));
}

#[tokio::test]
async fn deactivating_or_deleting_a_user_ends_their_tokens_for_good() {
    let world = World::new().await;
    let (ann, lee) = (world.as_user("ann").await, world.as_user("lee").await);
    for user in [&ann, &lee] {
        user.get("/permission/").await.expect(200);
    }
    world.owner.post("/user/ann", json!({"active": false})).await.expect(204);
    ann.get("/permission/").await.expect(401);
    world.owner.post("/user/ann", json!({"active": true})).await.expect(204);
    ann.get("/permission/").await.expect(401);
    world.as_user("ann").await.get("/permission/").await.expect(200);
    world.owner.delete("/user/lee").await.expect(204);
    lee.get("/permission/").await.expect(401);
}

#[tokio::test]
async fn a_token_needs_the_one_algorithm_the_key_and_every_claim() {
    const KEY: &str = "a signing key that only this test uses";
    let database = Database::new().await;
    let command = || {
        let mut command = remit(&database);
        command.env("REMIT_SIGNING_KEY", KEY);
        command
    };
    run(command().args(["init", "--org", "acme", "--email", "owner@acme.example"])).ok();
    let token = run(command().args(["token", "--org", "acme", "--user", "owner@acme.example"])).ok();
    let server = Process::start(command().arg("serve"));
    let status = async |token: String| server.client().with_token(&token).get("/v1/acme/permission/").await.status;

    let payload = token.split('.').nth(1).unwrap();
    let claims: Value = serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).unwrap()).unwrap();
    let sign = |algorithm, claims: &Value, key: &str| {
        jsonwebtoken::encode(&Header::new(algorithm), claims, &EncodingKey::from_secret(key.as_bytes()).unwrap())
            .unwrap()
    };
    assert_eq!(status(sign(Algorithm::HS256, &claims, KEY)).await, 200);
    assert_eq!(status(sign(Algorithm::HS256, &claims, &KEY.to_uppercase())).await, 401);
    assert_eq!(status(sign(Algorithm::HS512, &claims, &KEY.repeat(2))).await, 401);
    assert_eq!(status(format!("{}.{payload}.", BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#))).await, 401);
    for (claim, wrong) in [("exp", json!(1)), ("iss", json!("another")), ("aud", json!("remit-device"))] {
        let mut changed = with(claims.clone(), json!({claim: wrong}));
        assert_eq!(status(sign(Algorithm::HS256, &changed, KEY)).await, 401, "a wrong {claim}");
        changed.as_object_mut().unwrap().remove(claim);
        assert_eq!(status(sign(Algorithm::HS256, &changed, KEY)).await, 401, "no {claim}");
    }
}

#[tokio::test]
async fn the_operators_roles_reach_as_far_as_their_grants_say() {
    let world = World::new().await;
    let chief = world.app.client_for(&world.app.add_org("operator", true).await).await;
    world.app.add_org("globex", false).await;
    let only_acme = json!({"permission_name": "Role:*", "conditions": {"org_id": {"value": "acme"}}});
    chief.post("/v1/operator/role/", new_role("Acme desk", json!([only_acme]))).await.expect(201);
    let colleague = async |id: &str, role: &str| {
        let user = with(new_user(&format!("{id}@operator.example"), role), json!({"user_id": id}));
        chief.post("/v1/operator/user/", user).await.expect(201);
        let token = world.app.service.issue_token("operator", id).await.unwrap().text;
        Api::new(world.app.client().with_token(&token).with_header("x-org-id", "operator"))
    };
    let (desk, admin) = (colleague("desk", "Acme desk").await, colleague("admin", ADMIN).await);

    chief.get("/v1/acme/role/").await.expect(401);
    chief.with_header("x-org-id", "globex").get("/v1/acme/role/").await.expect(401);
    let chief = Api::new(chief.with_header("x-org-id", "operator"));
    chief.assign("ann", OWNER).await.expect(200);
    let entry = world.owner.read("/audit/?limit=1").await["entries"][0].clone();
    assert_eq!((&entry["actor"]["org_id"], &entry["after"]), (&json!("operator"), &json!(OWNER)));

    assert_eq!(desk.role("Agent").await["name"], "Agent");
    desk.post("/role/", new_role("Reader", json!([allow("Role:GetRole")]))).await.expect(201);
    desk.assign("nat", "Agent").await.refused(403, "not_outranked");
    assert_eq!(Reply::to(desk.request(Method::GET, "/v1/globex/role/")).await.expect(200).json()["roles"], json!([]));
    // The operator's default roles stay at home, and learn nothing of what exists elsewhere.
    assert_eq!(admin.read("/user/").await["users"], json!([]));
    for path in ["/permission/", "/role/Agent/versions", "/role/Missing/versions"] {
        admin.get(path).await.refused(403, "forbidden");
    }
    admin.assign("missing", "Missing").await.refused(403, "forbidden");
}
