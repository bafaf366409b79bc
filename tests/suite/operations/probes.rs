use std::net::IpAddr;

use remit::internals::model::clock::days;
use remit::internals::server::TrustedProxies;
use reqwest::header::HeaderMap;

use super::{ROLES, check};
use crate::harness::{Database, Installation, ORG, OWNER, Process, TestApp, eventually};

#[tokio::test]
async fn maintenance_reaches_a_running_server_and_spares_the_probes() {
    let installation = Installation::new().await;
    let (_server, owner) = installation.serve();
    installation.database.remit(&["maintenance", "on"]).ok();
    eventually("maintenance begins", async || owner.get(ROLES).await.status == 503).await;
    let refusal = check(&owner).await.expect(503);
    assert_eq!(refusal.json()["code"], "maintenance");
    assert!(refusal.header("retry-after").parse::<u32>().is_ok());
    owner.get("/healthz").await.expect(200);
    owner.get("/readyz").await.expect(200);

    let (_started_later, owner_there) = installation.serve();
    owner_there.get(ROLES).await.expect(503);
    installation.database.remit(&["maintenance", "off"]).ok();
    eventually("maintenance ends", async || owner.get(ROLES).await.status == 200).await;
}

#[tokio::test]
async fn metrics_are_off_unless_configured_and_then_need_the_token() {
    TestApp::new().await.client().get("/metrics").await.expect(404);
    let app = TestApp::with(|config| config.metrics_token = Some("scraper".into())).await;
    app.client().get("/metrics").await.expect(401);
    app.as_owner().await.get("/metrics").await.expect(401);
    app.client().get("/healthz").await.expect(200);
    let metrics = app.client().with_token("scraper").get("/metrics").await.expect(200).text;
    for sample in [
        "remit_http_requests_total{status=\"200\"} 1",
        "remit_http_requests_total{status=\"401\"} 2",
        "remit_http_request_duration_seconds_bucket{le=\"+Inf\"} 3",
        "remit_http_request_duration_seconds_count 3",
        "remit_maintenance 0",
    ] {
        assert!(metrics.lines().any(|line| line == sample), "{sample} is not in {metrics}");
    }
    // Dashboards match on these as text.
    let bounds = metrics.lines().filter_map(|line| line.split_once("_bucket{le=\"")?.1.split('"').next());
    assert_eq!(bounds.collect::<Vec<_>>(), ["0.001", "0.005", "0.025", "0.1", "0.25", "1", "5", "25", "+Inf"]);
    let types = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE remit_")).collect::<Vec<_>>().join(", ");
    assert_eq!(
        types,
        "http_requests_total counter, http_request_duration_seconds histogram, http_connections gauge, maintenance gauge"
    );
}

#[tokio::test]
async fn only_an_answer_that_is_sent_bit_by_bit_asks_a_proxy_not_to_hold_it_back() {
    let app = TestApp::new().await;
    let owner = app.as_owner().await;
    assert_eq!(owner.get("/v1/acme/audit/?format=csv").await.expect(200).header("x-accel-buffering"), "no");
    assert_eq!(owner.get(ROLES).await.expect(200).header("x-accel-buffering"), "");
}

#[tokio::test]
async fn an_unknown_path_gets_a_page_only_for_a_browser_outside_the_api() {
    let app = TestApp::new().await;
    let browser = app.client().with_header("accept", "text/html,*/*");
    assert_eq!(app.client().get("/nowhere").await.expect(404).json()["code"], "not_found");
    assert_eq!(browser.get("/v1/acme/nowhere").await.expect(404).json()["code"], "not_found");
    assert_eq!(app.client().delete("/healthz").await.expect(405).json()["code"], "method_not_allowed");
    assert!(!browser.get("/nowhere").await.expect(404).header("content-type").contains("json"));
}

#[tokio::test]
async fn a_server_cleans_up_what_has_expired_and_nothing_else() {
    let Installation { database, .. } = Installation::on(Database::new().await, 1).await;
    for user in [OWNER, "u0"] {
        database.remit(&["reset-password", "--org", ORG, "--user", user]).ok();
    }
    let tomorrow = (jiff::Timestamp::now() + days(1)).as_microsecond();
    let logins = format!("INSERT INTO logins VALUES ('old', '{{}}', 1), ('live', '{{}}', {tomorrow})");
    database.execute(&format!("{logins}; UPDATE links SET expires_at = 1 WHERE user_id = 'u0'")).await;

    let _server = Process::serve(&database);
    let both = "(SELECT expires_at FROM logins UNION ALL SELECT expires_at FROM links) AS both_kinds";
    let expired = format!("SELECT count(*) FROM {both} WHERE expires_at = 1");
    eventually("they are gone", async || database.number(&expired).await == 0).await;
    assert_eq!(database.number(&format!("SELECT count(*) FROM {both}")).await, 2);
}

#[test]
fn forwarded_addresses_are_believed_only_as_far_as_trusted_proxies_wrote_them() {
    let proxies: TrustedProxies = "10.0.0.0/8, ::1".parse().unwrap();
    for (peer, lines, client) in [
        ("192.0.2.1", &["198.51.100.7"][..], "192.0.2.1"),
        ("10.0.0.1", &[], "10.0.0.1"),
        ("10.0.0.1", &["198.51.100.7"], "198.51.100.7"),
        ("::ffff:10.0.0.1", &["198.51.100.7:4711"], "198.51.100.7"),
        ("::1", &["[2001:db8::7]:4711"], "2001:db8::7"),
        ("10.0.0.1", &["203.0.113.9, 198.51.100.7, 10.0.0.2"], "198.51.100.7"),
        ("10.0.0.1", &["203.0.113.9", "198.51.100.7"], "198.51.100.7"),
        ("10.0.0.1", &["förged, 198.51.100.7"], "198.51.100.7"),
        ("10.0.0.1", &["203.0.113.9, unknown"], "10.0.0.1"),
    ] {
        let header = |line: &&str| ("x-forwarded-for".parse().unwrap(), line.as_bytes().try_into().unwrap());
        let headers: HeaderMap = lines.iter().map(header).collect();
        assert_eq!(proxies.client(peer.parse().unwrap(), &headers), client.parse::<IpAddr>().unwrap(), "{lines:?}");
    }
}
