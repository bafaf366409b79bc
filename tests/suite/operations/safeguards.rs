//! What no request can bring about in the product: a handler that panics, and a cap on connections that is soon reached.

use std::future::pending;
use std::time::Duration;

use axum::Router;
use axum::routing::get;
use remit::internals::server::{self, Config};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::connect;
use crate::harness::{Client, PATIENCE, TestApp};

const HEALTH: &str = "GET /healthz HTTP/1.1\r\nHost: remit\r\n\r\n";
const HEALTHY: &str = "\r\n\r\nok\n";

async fn panicking() -> &'static str {
    tokio::task::yield_now().await;
    panic!("a secret of the handler's")
}

/// A second server on the app's database, with the route `/panic`. It runs until the set is dropped.
async fn serve(app: &TestApp, most_connections: usize) -> (String, JoinSet<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (url, mut serving) = (format!("http://{}", listener.local_addr().unwrap()), JoinSet::new());
    let (rate_limits, trusted_proxies) = ("off".parse().ok().unwrap(), Default::default());
    let config = Config { rate_limits, trusted_proxies, metrics_token: None, client_timeout: PATIENCE };
    let routes = Router::new().route("/panic", get(panicking));
    serving.spawn(server::serve_with(routes, most_connections, listener, app.service.clone(), config, pending()));
    (url, serving)
}

/// What comes up to and including `end`. The connection stays open.
async fn read_until(stream: &mut TcpStream, end: &str) -> String {
    let mut bytes = Vec::new();
    while !bytes.ends_with(end.as_bytes()) {
        bytes.push(timeout(PATIENCE / 4, stream.read_u8()).await.expect("an answer").expect("an open connection"));
    }
    String::from_utf8(bytes).unwrap()
}

async fn is_unanswered(stream: &TcpStream) -> bool {
    timeout(Duration::from_millis(500), stream.peek(&mut [0])).await.is_err()
}

#[tokio::test]
async fn a_panic_is_a_500_like_any_other_and_the_connection_goes_on() {
    let app = TestApp::new().await;
    let (url, _serving) = serve(&app, 100).await;
    let usual = json!({"code": "internal", "message": "Something went wrong on the server."});

    let mut stream = connect(&url, "GET /panic HTTP/1.1\r\nHost: remit\r\nX-Request-Id: mine\r\n\r\n").await;
    let head = read_until(&mut stream, "\r\n\r\n").await;
    assert!(head.starts_with("HTTP/1.1 500") && head.contains("x-request-id: mine\r\n"), "{head}");
    assert_eq!(serde_json::from_str::<Value>(&read_until(&mut stream, "}").await).unwrap(), usual);
    stream.write_all(HEALTH.as_bytes()).await.unwrap();
    assert!(read_until(&mut stream, HEALTHY).await.starts_with("HTTP/1.1 200"));

    let owner = Client::new(&url).with_token(&app.token(&app.owner).await);
    let again = owner.get("/panic").await.expect(500);
    assert_eq!((again.json(), again.header("content-type")), (usual, "application/json"));
    assert!(!again.header("x-request-id").is_empty());
    owner.get("/v1/acme/role/").await.expect(200);
    app.client().get("/panic").await.expect(404);
}

#[tokio::test]
async fn past_the_cap_clients_wait_and_one_is_served_for_each_that_leaves() {
    let app = TestApp::new().await;
    let (url, _serving) = serve(&app, 2).await;
    let (mut leaving, mut staying) = (connect(&url, HEALTH).await, connect(&url, HEALTH).await);
    read_until(&mut leaving, HEALTHY).await;
    read_until(&mut staying, HEALTHY).await;

    let (mut third, mut fourth) = (connect(&url, HEALTH).await, connect(&url, HEALTH).await);
    assert!(is_unanswered(&third).await && is_unanswered(&fourth).await);
    staying.write_all(HEALTH.as_bytes()).await.unwrap();
    assert!(read_until(&mut staying, HEALTHY).await.starts_with("HTTP/1.1 200"));

    drop(leaving);
    assert!(read_until(&mut third, HEALTHY).await.starts_with("HTTP/1.1 200"));
    assert!(is_unanswered(&fourth).await);
    drop(third);
    assert!(read_until(&mut fourth, HEALTHY).await.starts_with("HTTP/1.1 200"));
}
