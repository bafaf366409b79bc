use serde_json::{Value, json};

use super::{ROLES, check};
use crate::harness::{Installation, OWNER, PASSWORD, Process};

/// The line logged for the request with this id.
fn line_of(server: &Process, id: &str) -> Option<Value> {
    server.log().lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).find(|line| line["span"]["id"] == id)
}

#[tokio::test]
async fn a_request_s_line_has_its_id_and_its_true_client() {
    let installation = Installation::new().await;
    for (proxies, client) in [("", "127.0.0.1"), ("127.0.0.1", "198.51.100.7")] {
        let (server, owner) = installation.serve_with(&["--log-format", "json", "--trusted-proxies", proxies]);
        let reply = owner.with_header("x-forwarded-for", "198.51.100.7").get(ROLES).await;
        let line = line_of(&server, reply.header("x-request-id")).unwrap();
        let fields = ["client", "method", "path", "status"].map(|field| line[field].clone());
        assert_eq!(json!(fields), json!([client, "GET", ROLES, 200]));

        assert_eq!(owner.with_header("x-request-id", "ours-1").get(ROLES).await.header("x-request-id"), "ours-1");
        assert!(line_of(&server, "ours-1").is_some());
        assert_eq!(
            owner.with_header("x-request-id", &"x".repeat(200)).get(ROLES).await.header("x-request-id").len(),
            16
        );

        assert!(line_of(&server, check(&owner).await.expect(200).header("x-request-id")).is_none());
        assert!(line_of(&server, check(&server.client()).await.expect(401).header("x-request-id")).is_some());
    }
}

#[tokio::test]
async fn no_secret_is_logged_even_at_the_most_talkative_level() {
    let installation = Installation::new().await;
    let (server, owner) = installation.serve_with(&["--log-level", "debug", "--metrics-token", "scraper-secret"]);
    let stranger = server.client();

    let user =
        json!({ "email": "new@acme.example", "first_name": "A", "last_name": "B", "role_name": "DefaultUserRole" });
    let invited = owner.post("/v1/acme/user/", user).await.expect(201).json();
    let link = invited["verify_link"].as_str().unwrap().strip_prefix(&server.url).unwrap();
    stranger.get(link).await.expect(200);
    let key = json!({ "name": "app", "role_name": "DefaultSupportRole", "duration": "P1D" });
    let key = owner.post("/v1/acme/organization/api_key/", key).await.json();
    let key = key["api_key"].as_str().unwrap();
    check(&stranger.with_token(key)).await.expect(200);
    stranger.with_token("scraper-secret").get("/metrics").await.expect(200);
    stranger.submit("/sign-in", &[("org", "acme"), ("email", OWNER), ("password", "mistyped-secret")]).await;
    let cookie = super::sign_in(&stranger).await;
    stranger.with_header("cookie", &cookie).get("/").await;

    let log = server.log();
    assert!(log.contains("/set-password") && log.contains("/access/check") && log.contains("/sign-in"), "{log}");
    let cookies = cookie.split("; ").map(|pair| pair.split_once('=').unwrap().1);
    let others = [&installation.token, link.split_once('=').unwrap().1, key, &PASSWORD[..4], "-secret"];
    for secret in cookies.chain(others) {
        assert!(!log.contains(secret), "{secret} is in {log}");
    }
}
