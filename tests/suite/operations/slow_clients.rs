use std::time::Duration;

use tokio::io::AsyncWriteExt;

use super::{connect, head_of_post, rest_of};
use crate::harness::{TestApp, eventually};

const HEALTH: &str = "GET /healthz HTTP/1.1\r\nHost: remit\r\n";

async fn impatient_app() -> TestApp {
    TestApp::with(|config| {
        config.client_timeout = Duration::from_millis(500);
        config.metrics_token = Some("scraper".into());
    })
    .await
}

/// Sends `start` and then a byte at a time, and gives what the server said before it hung up.
async fn trickle(app: &TestApp, start: &str) -> String {
    let (mut reading, mut writing) = connect(&app.url, start).await.into_split();
    let _sender = tokio::spawn(async move {
        while writing.write_all(b" ").await.is_ok() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    });
    rest_of(&mut reading).await
}

#[tokio::test]
async fn a_silent_an_idle_and_a_trickling_client_are_all_sent_away() {
    let app = impatient_app().await;
    let (slow_head, slow_body) = (format!("{HEALTH}X-Slow: "), head_of_post(&app.token(&app.owner).await, 100_000));
    let (silent, idle, slow_head, slow_body) = tokio::join!(
        async { rest_of(&mut connect(&app.url, "").await).await },
        async { rest_of(&mut connect(&app.url, &format!("{HEALTH}\r\n")).await).await },
        trickle(&app, &slow_head),
        trickle(&app, &slow_body),
    );
    assert_eq!((&*silent, &*slow_head), ("", ""));
    assert!(idle.starts_with("HTTP/1.1 200"), "{idle}");
    assert!(slow_body.contains("broke off"), "{slow_body}");
}

#[tokio::test]
async fn a_client_that_never_reads_is_sent_away() {
    let app = impatient_app().await;
    // Far more than the system's buffers hold.
    let requests = "GET /openapi.json HTTP/1.1\r\nHost: remit\r\n\r\n".repeat(1_000);
    let _deaf = connect(&app.url, &requests).await;
    let scraper = app.client().with_token("scraper");
    let metrics = async || scraper.get("/metrics").await.text;
    eventually("only the scraper is connected", async || metrics().await.contains("connections 1\n")).await;
    let metrics = metrics().await;
    let answered: usize = metrics.split_once("_count ").unwrap().1.lines().next().unwrap().parse().unwrap();
    assert!(answered < 1_000, "it went because it was stuck, not because it was done");
}

#[tokio::test]
async fn endless_headers_are_refused() {
    let app = TestApp::new().await;
    let mut stream = connect(&app.url, HEALTH).await;
    // The server may hang up before all of it is sent.
    stream.write_all(format!("X-Long: {}", "x".repeat(200_000)).as_bytes()).await.ok();
    assert!(rest_of(&mut stream).await.starts_with("HTTP/1.1 431"));
}
