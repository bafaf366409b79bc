use jiff::SignedDuration;

use super::*;
use crate::audit::{archive, trim};
use crate::harness::{Client, Counterpart, Installation, Process, Program, Reply, TestApp, remit};

const ADDED: &[&str] = &["permission.create"];
const LOOPBACK: &[&str] = &["--rate-limits", "off", "--allow-outbound", "127.0.0.1"];

fn targets(requests: &[Value]) -> Vec<String> {
    requests.iter().map(|request| text(&request["data"]["target"]["id"])).collect()
}

fn things(numbers: std::ops::Range<usize>) -> Vec<String> {
    numbers.map(|number| format!("Thing:Do{number}")).collect()
}

#[tokio::test]
async fn entries_arrive_as_the_log_has_them_and_what_was_undone_does_not() {
    let (app, all, some) =
        (TestApp::reaching_loopback().await, Receiver::answering(200).await, Receiver::answering(200).await);
    let owner = Api::new(app.as_owner().await);
    let (_, secret) = add_webhook(&owner, &some.url, ADDED).await;
    add_webhook(&owner, &all.url, &[]).await;
    add_permissions(&owner, 0..1).await;
    owner.post("/permission/", json!({"name": "Thing:Do0"})).await.expect(409);
    app.add_org("globex", false).await;
    add_permissions(&owner, 1..2).await;

    let arrived = all.answered(200, 4).await;
    let types = ["webhook.create", "permission.create", "permission.create.refused", "permission.create"];
    assert_eq!(each(&json!(arrived), "type"), types);
    assert_eq!(each(&json!(some.answered(200, 3).await), "type"), types[1..]);
    let log = owner.read("/audit/").await;
    assert_eq!(arrived[3]["data"], crate::harness::world::with(log["entries"][0].clone(), json!({"org_id": "acme"})));
    assert!(!log.to_string().contains("s3cret-path"));
    assert!(!format!("{log}{}", owner.read("/organization/webhook/").await).contains(&secret));
}

#[tokio::test]
async fn a_failing_receiver_loses_nothing_and_a_hanging_one_holds_up_nobody() {
    let app = TestApp::reaching_loopback().await;
    let owner = Api::new(app.as_owner().await);
    let [hanging, failing, sound] =
        [Receiver::answering(HANG).await, Receiver::answering(503).await, Receiver::answering(200).await];
    let (stuck, _) = add_webhook(&owner, &hanging.url, ADDED).await;
    let (path, _) = add_webhook(&owner, &failing.url, ADDED).await;
    add_webhook(&owner, &sound.url, ADDED).await;
    add_permissions(&owner, 0..1).await;
    hanging.answered(HANG, 1).await;
    add_permissions(&owner, 1..4).await;
    assert_eq!(targets(&sound.answered(200, 4).await), things(0..4));

    let attempts = format!("{path}/delivery/");
    let first = failed(&owner, &attempts, "The receiver answered 503.").await;
    assert_eq!(first["state"], "waiting");
    assert_eq!(owner.read("/organization/webhook/").await["webhooks"][1]["waiting"], 4);
    assert_eq!(owner.post(&format!("{path}/test"), json!({})).await.json()["failure"], "The receiver answered 503.");
    failed(&owner, &format!("{stuck}/delivery/"), "did not answer within 10 seconds").await;
    failing.answer(200);
    app.clock.advance(SignedDuration::from_mins(10));
    let arrived = failing.answered(200, 4).await;
    assert_eq!((targets(&arrived), &arrived[0]["id"]), (things(0..4), &first["delivery_id"]));

    let again = format!("/organization/delivery/{}/send_again", text(&first["delivery_id"]));
    owner.post(&again, json!({})).await.expect(204);
    assert_eq!(failing.answered(200, 5).await[4]["id"], first["delivery_id"]);
    let foreigner = app.client_for(&app.add_org("globex", false).await).await;
    foreigner.post(&format!("/v1/globex{again}"), json!({})).await.expect(404);
    foreigner.delete(&format!("/v1/globex{path}")).await.expect(404);
    owner.delete(&stuck).await.expect(204);
    eventually("all is sent", async || app.database.number("SELECT count(due_at) FROM outbox").await == 0).await;
    app.clock.advance(SignedDuration::from_hours(8 * 24));
    app.service.clean_up().await.unwrap();
    assert_eq!(app.database.number("SELECT count(*) FROM outbox").await, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_trim_keeps_what_has_yet_to_be_sent_and_what_it_removed_is_not_sent_again() {
    let (app, receiver) = (TestApp::reaching_loopback().await, Receiver::answering(503).await);
    let owner = Api::new(app.as_owner().await);
    let (path, _) = add_webhook(&owner, &receiver.url, ADDED).await;
    add_permissions(&owner, 0..2).await;
    let first = failed(&owner, &format!("{path}/delivery/"), "The receiver answered 503.").await;
    let (file, waiting) = (archive(&app, "old.jsonl").await, app.entries(2).await[1].seq);
    let trimming = trim(&app, &file).await.unwrap();
    assert_eq!((trimming.removed, trimming.held_at), (waiting - 1, Some(waiting)));
    let command = app.database.remit(&["audit", "trim", "--org", "acme", "old.jsonl"]);
    command.fails(&format!("a webhook has yet to get entry {waiting}"));

    receiver.answer(200);
    app.clock.advance(SignedDuration::from_mins(10));
    assert_eq!(targets(&receiver.answered(200, 2).await), things(0..2));
    eventually("all is sent", async || app.database.number("SELECT count(due_at) FROM outbox").await == 0).await;
    let trimming = trim(&app, &file).await.unwrap();
    assert_eq!((trimming.removed, trimming.held_at), (2, None));
    let again = format!("/organization/delivery/{}/send_again", text(&first["delivery_id"]));
    owner.post(&again, json!({})).await.expect(404);
    add_permissions(&owner, 2..3).await;
    assert_eq!(targets(&receiver.answered(200, 3).await), things(0..3));
}

#[tokio::test]
async fn the_guard_stands_before_every_webhook() {
    let (app, receiver) = (TestApp::new().await, Receiver::answering(200).await);
    let owner = Api::new(app.as_owner().await);
    let refusal = owner.post("/organization/webhook/", json!({"url": receiver.url})).await.expect(422);
    assert!(refusal.text.contains("REMIT_ALLOW_OUTBOUND"));
    let (path, _) = add_webhook(&owner, &receiver.url.replace("http://127.0.0.1", "https://localhost"), &[]).await;
    failed(&owner, &format!("{path}/delivery/"), "localhost is not a public address").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_kill_in_the_middle_loses_nothing_and_two_servers_keep_the_order() {
    let (installation, receiver) = (Installation::new().await, Receiver::answering(HANG).await);
    let (server, owner) = installation.serve_with(LOOPBACK);
    let owner = Api::new(owner);
    add_webhook(&owner, &receiver.url, ADDED).await;
    add_permissions(&owner, 0..20).await;
    receiver.answered(HANG, 1).await;
    drop(server);

    receiver.answer(200);
    skip_the_wait(&installation.database).await;
    let servers = [(); 2].map(|()| installation.serve_with(LOOPBACK));
    add_permissions(&Api::new(servers[1].1.clone()), 20..40).await;
    assert_eq!(targets(&receiver.answered(200, 40).await), things(0..40));
}

mod with_python {
    use super::*;

    #[tokio::test]
    #[ignore = "needs REMIT_TEST_PYTHON"]
    async fn the_standard_library_accepts_the_signatures_of_its_own_secret_only() {
        let (app, receiver) = (TestApp::reaching_loopback().await, Counterpart::start("receiver.py", &[]).await);
        let (owner, url) = (Api::new(app.as_owner().await), format!("http://127.0.0.1:{}/", receiver.port));
        let (path, secret) = add_webhook(&owner, &url, &["user.invite"]).await;
        let test = async || owner.post(&format!("{path}/test"), json!({})).await.expect(200).json();
        assert_eq!(test().await["failure"], "The receiver answered 401.");
        Reply::to(Client::new(&url).request(reqwest::Method::PUT, "").body(secret)).await.expect(200);
        assert_eq!(test().await["delivered"], true);
        app.add_user("zoë@acme.example", "DefaultUserRole").await;
        let received = receiver.received(2).await;
        assert_eq!(
            [&received[0]["type"], &received[1]["data"]["target"]["label"]],
            ["webhook.test", "zoë@acme.example"]
        );
    }

    #[tokio::test(flavor = "multi_thread")]
    #[ignore = "needs REMIT_TEST_PYTHON"]
    async fn a_private_authority_counts_once_the_system_trusts_it() {
        let (installation, files) = (Installation::new().await, Program::new("nginx"));
        files.make_certificates();
        let receiver = Counterpart::start("receiver.py", &[&files.file("")]).await;
        for (authority, outcome) in [("other-ca.pem", "does not trust"), ("ca.pem", "The receiver answered 401.")] {
            let mut command = remit(&installation.database);
            let server =
                Process::start(command.arg("serve").args(LOOPBACK).env("SSL_CERT_FILE", files.file(authority)));
            let owner = Api::new(server.client().with_token(&installation.token));
            let (path, _) = add_webhook(&owner, &format!("https://127.0.0.1:{}/", receiver.port), ADDED).await;
            let result = owner.post(&format!("{path}/test"), json!({})).await.expect(200);
            assert!(result.text.contains(outcome), "{result:?}");
        }
    }
}
