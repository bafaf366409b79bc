//! Emails as release 0.1 stored them: with invisible marks, and one address under two spellings.

use remit::internals::store::Store;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::emails::signs_in;
use crate::harness::world::{Api, Refusal, each, encoded, new_user};
use crate::harness::{Database, ORG, OWNER, Process};

/// Ids and emails.
const STORED: [(&str, &str); 9] = [
    ("marked", "mia@acme.example\u{202c}"),
    ("punycode", "ivan@xn--e1afmkfd.example"),
    ("unicode", "eva@müller.example"),
    ("pair-unicode", "jo@bücherei.example"),
    ("pair-punycode", "jo@xn--bcherei-n2a.example"),
    ("twin-plain", "sam@acme.example"),
    ("twin-marked", "sam@acme.example\u{200e}"),
    ("left", "max@acme.example\u{200e}"),
    ("right", "max@acme.example\u{200f}"),
];

/// The release's backup without its checksum, with [`STORED`] as further owners who have the first one's password.
fn released_lines() -> Vec<Value> {
    let backup = include_str!("../../fixtures/releases/0.1.0.backup");
    let mut lines: Vec<Value> = backup.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lines.pop();
    let start = lines.iter().position(|line| line["table"] == "users").unwrap();
    let columns = lines[start]["columns"].as_array().unwrap().clone();
    let column = |name: &str| columns.iter().position(|column| column == name).unwrap();
    let owner = lines[start..].iter().find(|row| row[column("email")] == OWNER).unwrap().clone();
    for (id, email) in STORED {
        let mut row = owner.clone();
        let search_key = email.replace('ü', "u");
        let cells = [("id", id), ("email", email), ("first_name", ""), ("last_name", ""), ("search_key", &search_key)];
        cells.into_iter().for_each(|(name, text)| row[column(name)] = text.into());
        lines.insert(start + 1, row);
    }
    lines
}

async fn assert_reachable(database: &Database) {
    let (server, service) = (Process::serve(database), database.service().await);
    let owner = Api::new(server.client().with_token(&service.issue_token(ORG, OWNER).await.unwrap().text));
    let found =
        async |list: &str, text: &str| each(&owner.read(&format!("{list}{}", encoded(text))).await["users"], "user_id");
    let respelled = [
        ("marked", "Mia@acme.example"),
        ("punycode", "ivan@пример.example"),
        ("unicode", "eva@xn--mller-kva.example"),
        ("pair-punycode", "jo@xn--bcherei-n2a.example\u{200b}"),
        ("twin-plain", "sam@acme.example\u{200b}"),
    ];
    for (id, email) in STORED.into_iter().chain(respelled) {
        assert_eq!(found("/user/?email=", email).await, [id], "{email:?}");
        assert!(found("/user/search/?query=", email).await.contains(&json!(id)), "{email:?}");
        assert!(signs_in(&service, email).await, "{email:?}");
        assert_eq!(owner.read("/audit/?kind=auth.sign_in").await["entries"][0]["actor"]["user_id"], id);
        let token = database.remit(&["token", "--org", ORG, "--user", email]).ok();
        assert_eq!(service.verify_token(&token).unwrap().user().unwrap().user_id, id);
        owner.post("/user/", new_user(email, "Employee")).await.refused(409, "conflict");
    }
    for (id, email) in STORED {
        assert_eq!(owner.user(id).await["email"], email);
    }

    // Neither of two marked spellings is guessed at, until one of the two gets another address.
    assert!(found("/user/?email=", "max@acme.example").await.is_empty());
    owner.post("/user/left/email", json!({"email": "max@acme.example"})).await.refused(409, "conflict");
    owner.post("/user/right/email", json!({"email": "maxine@acme.example"})).await.expect(200);
    assert_eq!(found("/user/?email=", "max@acme.example").await, ["left"]);
    database.remit(&["audit", "verify"]).ok();
}

#[tokio::test]
async fn in_a_database_they_become_reachable_and_pairs_stay_two() {
    let database = Database::new().await;
    let store = Store::open(&database.url).await.unwrap();
    let mut transaction = store.begin().await.unwrap();
    transaction.start_over_at(1).await.unwrap();
    transaction.commit().await.unwrap();
    store.close().await;

    let literal =
        |cell: &Value| cell.as_str().map_or(cell.to_string(), |text| format!("'{}'", text.replace('\'', "''")));
    let list = |cells: &Value| cells.as_array().unwrap().iter().map(literal).collect::<Vec<_>>().join(", ");
    let (mut head, mut script) = (String::new(), String::from("BEGIN;"));
    for line in &released_lines()[1..] {
        match line["table"].as_str() {
            Some(table) => head = format!("INSERT INTO {table} ({})", list(&line["columns"]).replace('\'', "")),
            None => script += &format!("{head} VALUES ({});", list(line)),
        }
    }
    database.execute(&(script + "COMMIT;")).await;
    assert_eq!(database.number("SELECT MAX(version) FROM _sqlx_migrations").await, 1);
    assert_reachable(&database).await;
}

#[tokio::test]
async fn so_they_do_from_a_backup_and_from_the_next_one() {
    let (first, second) = (Database::new().await, Database::new().await);
    let body: String = released_lines().iter().map(|line| format!("{line}\n")).collect();
    let end = json!({"sha256": hex::encode(Sha256::digest(&body))});
    std::fs::write(first.folder().join("old.backup"), format!("{body}{end}\n")).unwrap();
    first.remit(&["restore", "old.backup"]).ok();
    first.remit(&["backup", "new.backup"]).ok();
    second.remit(&["restore", first.folder().join("new.backup").to_str().unwrap()]).ok();
    assert_reachable(&first).await;
    assert_reachable(&second).await;
}
