use std::fs;
use std::net::TcpListener;

use crate::harness::{Database, Installation, Process, rounds};

#[tokio::test]
async fn an_empty_database_gets_a_set_up_link_at_the_real_address() {
    let database = Database::new().await;
    let server = Process::serve(&database);
    let (_, token) = server.greeting.split_once(&format!("{}/set-up?token=", server.url)).unwrap();
    database.service().await.check_set_up_link(token.trim()).await.unwrap();
}

#[test]
fn a_port_in_use_is_named_before_anything_is_made() {
    let (database, taken) = (Database::sqlite(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = taken.local_addr().unwrap().to_string();
    database.remit(&["serve", "--listen", &address]).fails(&format!("{address} is in use"));
    database.remit(&["serve", "--listen", "3000"]).fails("such as 127.0.0.1:3000");
    assert!(!database.file().exists());
}

#[test]
fn a_bad_database_url_is_explained_without_its_password() {
    let database = Database::sqlite();
    let notes = "These are somebody's notes, and no database. ".repeat(50);
    fs::write(database.folder().join("notes.txt"), &notes).unwrap();
    let not_postgres = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = not_postgres.local_addr().unwrap();
    std::thread::spawn(move || drop(not_postgres.accept()));
    for (url, cause) in [
        ("remit.db", "must start with sqlite:// or postgres://"),
        ("mysql://remit:hunter2@127.0.0.1/remit", "must start with sqlite:// or postgres://"),
        ("postgres://remit:hunter2@127.0.0.1:port/remit", "is not valid"),
        (&format!("postgres://remit:hunter2@{address}/remit"), &format!("Cannot connect to Postgres at {address}")),
        ("sqlite://no/such/folder/remit.db", "Cannot open the database no/such/folder/remit.db"),
        ("sqlite://notes.txt", "not a database"),
        ("sqlite::memory:", "needs a database file"),
        ("sqlite://remit.db?mode=rwc&vfs=unix-none", "does not support the vfs"),
        ("sqlite://", "needs a database file"),
    ] {
        assert!(
            !database
                .remit(&["serve", "--database-wait", "0", "--database-url", url])
                .fails(cause)
                .stderr
                .contains("hunter2")
        );
    }
    assert_eq!(fs::read_to_string(database.folder().join("notes.txt")).unwrap(), notes);
}

#[tokio::test]
async fn a_database_from_a_newer_release_is_refused() {
    let Installation { database, .. } = Installation::new().await;
    let later = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) \
        SELECT 9999, 'later', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1";
    database.execute(later).await;
    database.remit(&["serve"]).fails("newer release of Remit");
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_the_database_and_its_side_files() {
    use std::os::unix::fs::MetadataExt;
    let database = Database::sqlite();
    let _server = Process::serve(&database);
    for name in ["remit.db", "remit.db-wal", "remit.db-shm"] {
        assert_eq!(fs::metadata(database.folder().join(name)).unwrap().mode() & 0o777, 0o600, "{name}");
    }
}

#[tokio::test]
async fn servers_started_together_migrate_once_and_agree_on_the_signing_key() {
    for _ in 0..rounds(2) {
        let database = Database::new().await;
        let servers = std::thread::scope(|scope| {
            [(); 3].map(|()| scope.spawn(|| Process::serve(&database))).map(|start| start.join().unwrap())
        });
        let Installation { token, database: _database } = Installation::on(database, 0).await;
        for server in servers {
            server.client().with_token(&token).get(super::ROLES).await.expect(200);
        }
    }
}

#[tokio::test]
async fn a_start_waits_for_another_process_that_is_creating_the_file() {
    use sqlx::Connection;
    let database = Database::sqlite();
    let mut other = sqlx::SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await.unwrap();
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut other).await.unwrap();
    let finish = async {
        tokio::time::sleep(std::time::Duration::from_millis(200)).await;
        other.close().await.unwrap();
    };
    tokio::join!(database.service(), finish).0.ready().await.unwrap();
}
