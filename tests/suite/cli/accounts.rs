use std::net::Ipv4Addr;

use remit::internals::service::{Service, SignIn};
use serde_json::Value;

use crate::harness::{Database, Installation, ORG, OWNER, PASSWORD, Process, remit, run};

const INIT: [&str; 5] = ["init", "--org", ORG, "--email", OWNER];
const TOKEN: [&str; 5] = ["token", "--org", ORG, "--user", OWNER];

pub async fn signs_in(service: &Service, email: &str, password: &str) -> bool {
    let attempt = SignIn { org_id: ORG, email, password, address: Ipv4Addr::LOCALHOST.into(), device: None };
    service.sign_in(attempt).await.is_ok()
}

#[tokio::test]
async fn init_makes_an_owner_whose_token_and_password_work() {
    let database = Database::new().await;
    let printed = run(remit(&database).args(INIT).arg("--json").env("REMIT_PASSWORD", PASSWORD)).ok();
    let made: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(made["org_id"], ORG);

    let server = Process::serve(&database);
    assert_eq!(server.greeting, "", "there is nothing left to set up");
    for user in [OWNER, made["user_id"].as_str().unwrap()] {
        let token = database.remit(&["token", "--org", ORG, "--user", user]).ok();
        server.client().with_token(&token).get("/v1/acme/role/").await.expect(200);
    }
    assert_eq!(database.number("SELECT count(*) FROM audit_entries WHERE kind = 'auth.token'").await, 2);
    assert!(signs_in(&database.service().await, OWNER, PASSWORD).await);
}

#[tokio::test]
async fn links_start_with_the_public_url_and_set_the_password() {
    let database = Database::new().await;
    let service = database.service().await;
    let reset = ["reset-password", "--org", ORG, "--user", OWNER];
    for (command, password) in [(INIT, PASSWORD), (reset, "another quite long one")] {
        let printed = run(remit(&database).args(command).env("REMIT_PUBLIC_URL", "HTTPS://Roles.example/")).ok();
        let (_, token) = printed.split_once("https://roles.example/set-password?token=").unwrap();
        service.redeem_link(token, password).await.unwrap();
        assert!(signs_in(&service, OWNER, password).await);
    }
}

#[tokio::test]
async fn init_refuses_bad_input_and_changes_nothing() {
    let Installation { database, .. } = Installation::new().await;
    database.remit(&INIT).fails("already exists");
    database.remit(&["init", "--org", "Not An Id", "--email", OWNER]).fails("org_id");
    database.remit(&["init", "--org", "other", "--email", "nobody"]).fails("email");
    run(remit(&database).args(["init", "--org", "other", "--email", OWNER]).env("REMIT_PASSWORD", "short"))
        .fails("at least 12 characters");
    database.remit(&["init", "--org", "hq", "--email", OWNER, "--operator"]).ok();
    database.remit(&["init", "--org", "hq2", "--email", OWNER, "--operator"]).fails("already an operator");
    assert_eq!(database.number("SELECT count(*) FROM organizations").await, 2);
}

#[tokio::test]
async fn a_token_is_printed_only_for_someone_who_exists() {
    let Installation { database, .. } = Installation::new().await;
    assert_eq!(database.remit(&["token", "--org", ORG, "--user", "ghost"]).fails("no user").stdout, "");
    assert_eq!(database.remit(&["token", "--org", "ghost", "--user", OWNER]).fails("no organization").stdout, "");
}

#[tokio::test]
async fn a_command_in_the_wrong_place_neither_succeeds_nor_leaves_a_database() {
    let (absent, empty) = (Database::sqlite(), Database::new().await);
    empty.service().await.close().await;
    for command in [&TOKEN[..], &["maintenance", "on"], &["backup", "copy"], &["audit", "verify"]] {
        absent.remit(command).fails("There is no database at");
        empty.remit(command).fails("no organization yet");
    }
    assert_eq!(absent.folder().read_dir().unwrap().count(), 0);
}

#[tokio::test]
async fn a_supplied_signing_key_replaces_the_stored_one() {
    let installation = Installation::new().await;
    let key = "k".repeat(32);
    let (server, with_old_token) = installation.serve_with(&["--signing-key", &key]);
    with_old_token.get("/v1/acme/role/").await.expect(401);
    let token = run(remit(&installation.database).args(TOKEN).env("REMIT_SIGNING_KEY", &key)).ok();
    server.client().with_token(&token).get("/v1/acme/role/").await.expect(200);
    installation.database.remit(&["serve", "--signing-key", "short"]).fails("at least 32 bytes");
}

#[tokio::test]
async fn audit_verify_prints_the_head_and_finds_an_edit_and_a_gap() {
    let Installation { database, .. } = Installation::on(Database::new().await, 3).await;
    let printed = database.remit(&["audit", "verify"]).ok();
    let head = printed.strip_prefix("acme: intact, 5 entries, head ").unwrap();
    assert_eq!(database.number(&format!("SELECT seq FROM audit_entries WHERE hash = '{head}'")).await, 5);

    database.execute("DELETE FROM audit_entries WHERE seq = 5").await;
    database.remit(&["audit", "verify"]).fails("entry 5 is missing");
    database.execute("UPDATE audit_entries SET summary = 'Nothing happened.' WHERE seq = 3").await;
    database.remit(&["audit", "verify"]).fails("entry 3 was edited");
}
