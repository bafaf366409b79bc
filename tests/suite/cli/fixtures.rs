//! What earlier releases wrote must keep working. `scripts/make-fixtures` adds a release's files; they never change.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{Connection, PgConnection, SqliteConnection};

use super::accounts::signs_in;
use super::backup::back_up;
use crate::harness::{Database, ORG, OWNER, PASSWORD, Process};

pub fn fixtures(extension: &str) -> Vec<PathBuf> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/releases")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!paths.is_empty());
    paths
}

struct Table {
    name: String,
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
}

/// A backup's schema and its tables.
fn read(backup: &Path) -> (i64, Vec<Table>) {
    let lines: Vec<Value> = fs::read_to_string(backup).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    let mut tables: Vec<Table> = Vec::new();
    for line in &lines {
        if let Some(name) = line["table"].as_str() {
            let columns = serde_json::from_value(line["columns"].clone()).unwrap();
            tables.push(Table { name: name.into(), columns, rows: Vec::new() });
        } else if let Some(row) = line.as_array() {
            tables.last_mut().unwrap().rows.push(row.clone());
        }
    }
    (lines[0]["schema"].as_i64().unwrap(), tables)
}

/// Every cell of the backup is in the database, beside whatever columns it has gained.
fn assert_has_all_of(backup: &Path, database: &Database) {
    let (_, present) = read(back_up(database).as_ref());
    for old in read(backup).1 {
        let new = present.iter().find(|table| table.name == old.name).unwrap();
        let position = |column: &String| new.columns.iter().position(|other| other == column).unwrap();
        let old_cells = |row: &Vec<Value>| old.columns.iter().map(|column| row[position(column)].clone()).collect();
        assert_eq!(new.rows.iter().map(old_cells).collect::<Vec<Vec<Value>>>(), old.rows, "{}", old.name);
    }
}

/// Opens the database as the first release did, with sqlx's migrator, knowing the schema only up to `schema`.
async fn migrate_as_released(database: &Database, schema: i64) -> Result<(), MigrateError> {
    let engine = if database.is_postgres() { "postgres" } else { "sqlite" };
    let all = Migrator::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations").join(engine)).await?;
    let released = Migrator::with_migrations(all.iter().filter(|each| each.version <= schema).cloned().collect());
    match database.is_postgres() {
        true => released.run(&mut PgConnection::connect(&database.url).await?).await,
        false => released.run(&mut SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await?).await,
    }
}

/// The database that the backup was taken of, on this run's engine, and that today's Remit has not opened.
pub async fn as_released(backup: &Path) -> Database {
    let (database, (schema, tables)) = (Database::new().await, read(backup));
    migrate_as_released(&database, schema).await.unwrap();
    let literal =
        |cell: &Value| cell.as_str().map_or(cell.to_string(), |text| format!("'{}'", text.replace('\'', "''")));
    for Table { name, columns, rows } in tables.iter().filter(|table| !table.rows.is_empty()) {
        let rows: Vec<String> = rows.iter().map(|row| Vec::from_iter(row.iter().map(literal)).join(", ")).collect();
        database.execute(&format!("INSERT INTO {name} ({}) VALUES ({})", columns.join(", "), rows.join("), ("))).await;
    }
    database
}

async fn assert_usable(database: &Database) {
    let server = Process::serve(database);
    let service = database.service().await;
    assert!(signs_in(&service, OWNER, PASSWORD).await && !signs_in(&service, OWNER, "not the password").await);
    let owner = server.client().with_token(&service.issue_token(ORG, OWNER).await.unwrap().text);
    let user_id = service.demo_user_id(ORG, "support@acme.example").await.unwrap();
    for (region, allowed) in [("eu", true), ("us", false)] {
        let question = json!({ "user_id": user_id, "permission_name": "Billing:RequestRefund",
            "attributes": { "region": region, "tier": 1 } });
        assert_eq!(owner.post("/v1/acme/access/check", question).await.expect(200).json()["allowed"], allowed);
    }
    assert!(owner.get("/v1/acme/user/search/?query=adrian").await.text.contains("admin@acme.example"));
    owner.post("/v1/acme/role/Analyst", json!({ "permission_grants": [] })).await.expect(200);
    database.remit(&["audit", "verify"]).ok();
}

#[tokio::test]
async fn every_release_s_database_opens() {
    for fixture in fixtures("db") {
        let database = Database::sqlite();
        fs::copy(&fixture, database.file()).unwrap();
        let mut counts = Vec::new();
        for Table { name, .. } in read(&fixture.with_extension("backup")).1 {
            counts.push((database.number(&format!("SELECT count(*) FROM {name}")).await as usize, name));
        }
        let (_, upgraded) = read(back_up(&database).as_ref());
        for (count, name) in counts {
            assert_eq!(upgraded.iter().find(|table| table.name == name).unwrap().rows.len(), count, "{name}");
        }
        assert_usable(&database).await;
    }
}

#[tokio::test]
async fn every_release_s_backup_restores() {
    for fixture in fixtures("backup") {
        let database = Database::new().await;
        database.remit(&["restore", fixture.to_str().unwrap()]).ok();
        assert_has_all_of(&fixture, &database);
        assert_usable(&database).await;
    }
}

#[tokio::test]
async fn a_released_database_is_upgraded_whole_and_its_release_then_refuses_it() {
    for fixture in fixtures("backup") {
        let database = as_released(&fixture).await;
        assert_has_all_of(&fixture, &database);
        assert_usable(&database).await;
        let refusal = migrate_as_released(&database, 1).await;
        assert!(matches!(refusal, Err(MigrateError::VersionMissing(2..))), "{refusal:?}");
    }
}

#[tokio::test]
async fn an_upgrade_that_fails_leaves_the_database_to_its_release() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/releases/0.1.0.backup");
    let database = as_released(&fixture).await;
    database.execute("ALTER TABLE organizations ADD COLUMN subject_types TEXT").await;
    database.remit(&["audit", "verify"]).fails("so it is as it was");
    migrate_as_released(&database, 1).await.unwrap();

    database.execute("ALTER TABLE organizations DROP COLUMN subject_types").await;
    assert_has_all_of(&fixture, &database);
}

#[tokio::test]
async fn another_programs_migrations_are_not_taken_for_remits() {
    let database = Database::new().await;
    database.service().await.close().await;
    database
        .execute("UPDATE _sqlx_migrations SET checksum = (SELECT checksum FROM _sqlx_migrations WHERE version = 3)")
        .await;
    database.remit(&["audit", "verify"]).fails("migrations that are not Remit's");
}
