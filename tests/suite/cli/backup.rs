use std::fs;

use remit::internals::service::RequestedOrg;
use remit::internals::store::SCHEMA_VERSION;
use serde_json::json;

use super::accounts::signs_in;
use crate::harness::office::question;
use crate::harness::world::{Api, text};
use crate::harness::{Client, Database, Installation, ORG, OWNER, PASSWORD, Process, remit, rounds};
use crate::operations::load::{Load, assert_whole};

const AWKWARD: &str = "Zoë \"Z\" \\ 日本 🙂 '); --";

/// Gives the file's path.
pub fn back_up(database: &Database) -> String {
    let path = database.folder().join("remit.backup").display().to_string();
    database.remit(&["backup", &path]).ok();
    path
}

/// The lines between the header and the checksum, which depend on the time.
fn content(path: &str) -> Vec<String> {
    let lines: Vec<String> = fs::read_to_string(path).unwrap().lines().map(Into::into).collect();
    lines[1..lines.len() - 1].into()
}

/// Gives a row to each table of guardrails, requests, reviews, past holdings and usage. Gives the review's id.
async fn govern(source: &Database, server: &Client, owner: &Api) -> String {
    owner.post("/permission/", json!({"name": "Vault:Open"})).await.expect(201);
    let guardrail = json!({"name": "Shut", "description": AWKWARD, "never": [[{"permission_name": "Vault:Open"}]]});
    owner.post("/guardrail/", guardrail).await.expect(201);
    owner.add_group("Asked", &[], &["zoe"]).await;
    owner.delete("/group/Asked/member/zoe").await.expect(204);
    let eligible = json!({"eligible_roles": [{"role_name": "Analyst", "max_duration": "PT8H"}]});
    owner.post("/group/Asked", eligible).await.expect(200);
    owner.post("/group/Asked/request_policy", json!({"approvals": 1})).await.expect(200);
    let zoe = Api::new(server.with_token(&source.remit(&["token", "--org", ORG, "--user", "zoe"]).ok()));
    zoe.post("/access_request/", json!({"group_name": "Asked", "justification": AWKWARD})).await.expect(201);
    let due_at = (jiff::Timestamp::now() + jiff::SignedDuration::from_hours(48)).to_string();
    let review = json!({"name": "Staff", "role_names": ["Employee"], "reviewers": [OWNER], "due_at": due_at});
    let id = text(&owner.post("/review/", review).await.expect(201).json()["review_id"]);
    owner
        .post(&format!("/review/{id}/decide"), json!({"items": [1], "decision": "keep", "comment": AWKWARD}))
        .await
        .expect(200);

    // Not through the server, which writes usage when it likes.
    owner.post("/organization/usage", json!({"enabled": true})).await.expect(200);
    let service = source.service().await;
    let token = service.verify_token(&service.issue_token(ORG, OWNER).await.unwrap().text).unwrap();
    let caller = service.authenticate(token, RequestedOrg::Own).await.unwrap();
    service.ask(&caller, Some("zoe"), &question("Vault:Open", &[]), false).await.unwrap();
    service.write_usage().await.unwrap();
    service.trim_usage().await.unwrap();
    id
}

/// Fills every table, moves it all through `targets` in turn, and uses it in each.
async fn move_through(source: Database, targets: Vec<Database>) {
    let demo = Process::start(remit(&source).args(["demo", "--users", "600"]).env("REMIT_PASSWORD", PASSWORD));
    let token = source.remit(&["token", "--org", ORG, "--user", OWNER]).ok();
    let owner = demo.client().with_token(&token);
    for id in ["gone", "zoe"] {
        let user = json!({ "user_id": id, "email": format!("{id}@x.example"), "first_name": AWKWARD,
            "last_name": "Quixley", "role_name": "Employee" });
        owner.post("/v1/acme/user/", user).await.expect(201);
    }
    owner.delete("/v1/acme/user/gone").await.expect(204);
    owner.post("/v1/acme/role/Analyst", json!({ "permission_grants": [] })).await.expect(200);
    let sso = crate::sign_in::sso_settings("https://id.acme.example");
    owner.post("/v1/acme/organization/sso", sso).await.expect(200);
    let review = govern(&source, &demo.client(), &Api::new(demo.client().with_token(&token))).await;
    crate::sign_in::add_authenticator_to(&source.service().await, ORG, "zoe").await;
    owner.post("/v1/acme/group/", json!({"name": "Linked"})).await.expect(201);
    owner.post("/v1/acme/organization/scim_group/Linked", json!({})).await.expect(204);
    owner.post("/v1/acme/organization/scim", json!({"attributes": {"division": ""}})).await.expect(200);
    let webhook = json!({"url": "https://localhost/hook", "kinds": ["role.rename"]});
    owner.post("/v1/acme/organization/webhook/", webhook).await.expect(201);
    // One that no server touches. `outbox/mail.rs` restores one that is waiting.
    let delivery = "INSERT INTO outbox (id, org_id, webhook_id, seq, subject, recipient, created_at, attempts) \
        SELECT 'sent', org_id, id, 1, 'role.rename', '', created_at, 1 FROM webhooks";
    source.execute(delivery).await;
    source.remit(&["init", "--org", "hq", "--email", "root@hq.example", "--operator"]).ok();

    let reads = [
        "role/?return_permission_grants=true",
        "role/Analyst/versions",
        "user/search/?query=quixley",
        "guardrail/",
        "group/Asked",
        "group/Asked/request_policy",
        "access_request/",
        &format!("review/{review}/item/"),
    ];
    let mut answers = Vec::new();
    for read in reads {
        answers.push(owner.get(&format!("/v1/acme/{read}")).await.expect(200).text);
    }
    assert!(answers[2].contains("zoe@x.example"));
    let (mut file, heads) = (back_up(&source), source.remit(&["audit", "verify"]).ok());
    let original = content(&file);
    let headings = original.iter().filter_map(|line| line.strip_prefix("{\"table\":\"")?.split('"').next());
    let tables: Vec<&str> = headings.collect();

    for target in &targets {
        target.remit(&["restore", &file]).ok();
        for count in tables.iter().map(|table| format!("SELECT count(*) FROM {table}")) {
            assert_ne!(source.number(&count).await, 0, "{count}");
            assert_eq!(target.number(&count).await, source.number(&count).await, "{count}");
        }
        assert_eq!(target.remit(&["audit", "verify"]).ok(), heads);
        let server = Process::serve(target);
        for (read, answer) in reads.iter().zip(&answers) {
            assert_eq!(&server.client().with_token(&token).get(&format!("/v1/acme/{read}")).await.text, answer);
        }
        file = back_up(target);
        assert!(content(&file) == original, "a backup of the restored database differs");
    }
    assert!(signs_in(&targets.last().unwrap().service().await, OWNER, PASSWORD).await);
}

#[tokio::test]
async fn everything_survives_a_backup_and_a_restore() {
    move_through(Database::new().await, vec![Database::new().await]).await;
}

mod on_postgres {
    use super::*;
    use crate::harness::postgres_server;

    #[tokio::test]
    #[ignore = "needs REMIT_TEST_POSTGRES"]
    async fn everything_survives_a_move_from_sqlite_and_back() {
        let postgres = Database::postgres(&postgres_server().unwrap()).await;
        move_through(Database::sqlite(), vec![postgres, Database::sqlite()]).await;
    }
}

#[tokio::test]
async fn no_table_is_left_out_by_accident() {
    let Installation { database, .. } = Installation::on(Database::sqlite(), 0).await;
    let backup = fs::read_to_string(back_up(&database)).unwrap();
    let others = "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'user_search%' \
        AND name NOT IN ('_sqlx_migrations', 'logins', 'counters', 'bookmarks', 'sent_forms', 'set_up_failures', \
        'user_logins', 'spent_tickets', 'revisions')";
    assert_eq!(backup.matches("{\"table\":").count() as i64, database.number(others).await);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_under_write_load_is_of_one_moment() {
    let installation = Load::installation(Database::new().await).await;
    for round in 0..rounds(1) {
        let (server, owner) = installation.serve();
        let load = Load::start(&owner, &format!("round {round}")).await;
        let file = back_up(&installation.database);
        assert!(load.is_running());
        drop(server);
        let copy = Database::sqlite();
        copy.remit(&["restore", &file]).ok();
        assert_whole(&copy).await;
    }
}

#[tokio::test]
async fn a_damaged_file_is_refused_whole() {
    let Installation { database, .. } = Installation::on(Database::sqlite(), 3).await;
    let text = fs::read_to_string(back_up(&database)).unwrap();
    let without = |word: &str| text.split_inclusive('\n').filter(|line| !line.contains(word)).collect::<String>();
    let target = Database::new().await;
    let restore = |bytes: &[u8]| {
        fs::write(target.folder().join("file"), bytes).unwrap();
        target.remit(&["restore", "file"])
    };
    for (file, cause) in [
        (String::new(), "not a file that `remit backup` wrote"),
        ("email,role\n".into(), "not a file that `remit backup` wrote"),
        (text[..text.len() - 20].into(), "cut short"),
        (without("\"sha256\""), "ends too early"),
        (without("u1@acme.example"), "checksum"),
        (text.replace("u1@acme.example", "u9@acme.example"), "checksum"),
        (text.repeat(2), "past its end"),
        (text.replace("\"remit_backup\":1", "\"remit_backup\":2"), "newer release"),
        (text.replace(&format!("\"schema\":{SCHEMA_VERSION}"), "\"schema\":999"), "newer release"),
    ] {
        restore(file.as_bytes()).fails(cause);
        assert_eq!(target.number("SELECT count(*) FROM organizations").await, 0, "{cause}");
    }
    restore(&fs::read(database.file()).unwrap()).fails("not a file that `remit backup` wrote");
    target.remit(&["restore", "absent"]).fails("Cannot read absent");

    restore(format!("\u{feff}{}", text.replace('\n', "\r\n")).as_bytes()).ok();
    restore(text.as_bytes()).fails("Restore into an empty one");
    assert_eq!(target.number("SELECT count(*) FROM users").await, 4);
}

#[tokio::test]
async fn a_backup_is_private_and_replaces_only_another_backup() {
    let Installation { database, .. } = Installation::on(Database::sqlite(), 0).await;
    let before = content(&back_up(&database));
    database.remit(&["maintenance", "on"]).ok();
    let file = back_up(&database);
    assert_ne!(content(&file), before);
    assert!(Database::sqlite().remit(&["restore", &file]).ok().contains("remit maintenance off"));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&file).unwrap()) & 0o777, 0o600);

    database.remit(&["backup", "remit.db"]).fails("is not a backup");
    database.remit(&["backup", "no/such/folder"]).fails("Cannot write");
    database.remit(&["audit", "verify"]).ok();
}
