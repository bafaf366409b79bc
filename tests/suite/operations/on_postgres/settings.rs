//! Databases that are not set up as the manual has it.

use futures_util::future::join_all;
use sqlx::{Connection, PgConnection, raw_sql};

use super::{installation, new_database};
use crate::harness::{Database, Installation, ORG, OWNER, Process, eventually, remit, rounds};
use crate::operations::ROLES;

const INIT: [&str; 5] = ["init", "--org", ORG, "--email", OWNER];
const SEARCH_INDEXES: &str = "SELECT count(*) FROM pg_indexes WHERE indexname = 'user_search'";

fn name_of(database: &Database) -> String {
    url::Url::parse(&database.url).unwrap().path()[1..].into()
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn a_stricter_default_isolation_fails_no_start_and_no_request() {
    for level in ["repeatable read", "serializable"] {
        let database = new_database().await;
        let name = name_of(&database);
        database.execute(&format!("ALTER DATABASE {name} SET default_transaction_isolation = '{level}'")).await;
        let serve = || Process::spawn(remit(&database).args(["serve", "--rate-limits", "list_roles=1000000"]));
        let servers = [(); 3].map(|()| serve()).map(Process::listening);
        let installation = Installation::on(database, 0).await;
        // They all add to one counter.
        let keep_listing = async |server: &Process| {
            let owner = server.client().with_token(&installation.token);
            for _ in 0..rounds(20) {
                owner.get(ROLES).await.expect(200);
            }
        };
        join_all(servers.iter().cycle().take(12).map(keep_listing)).await;
    }
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn search_gets_its_index_wherever_pg_trgm_is_and_a_warning_while_it_cannot() {
    let database = new_database().await;
    database.execute(r#"CREATE SCHEMA "Our ""tools"""; CREATE EXTENSION pg_trgm SCHEMA "Our ""tools""""#).await;
    assert_eq!(database.remit(&INIT).stderr, "");
    assert_eq!(database.number(SEARCH_INDEXES).await, 1);

    // A function of the same name stands in the extension's way.
    let obstacle = "CREATE FUNCTION show_trgm(text) RETURNS text[] AS 'SELECT ARRAY[$1]' LANGUAGE sql";
    database.execute(&format!("DROP EXTENSION pg_trgm CASCADE; {obstacle}")).await;
    let without = database.remit(&["audit", "verify"]);
    assert!(without.code == Some(0) && without.stderr.contains("search has no index"), "{without:?}");
    database.execute("DROP FUNCTION show_trgm").await;
    assert_eq!(database.remit(&["audit", "verify"]).stderr, "");
    assert_eq!(database.number(SEARCH_INDEXES).await, 1);
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn an_encoding_that_cannot_hold_every_name_is_refused_by_name() {
    let (database, other) = (new_database().await, new_database().await);
    let name = name_of(&database);
    for encoding in ["LATIN1", "WIN1251", "EUC_JP"] {
        other.execute(&format!("DROP DATABASE {name} WITH (FORCE)")).await;
        other.execute(&format!("CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")).await;
        database.remit(&INIT).fails(encoding).fails("UTF8");
        assert_eq!(database.number("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'").await, 0);
    }
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn a_start_that_waits_for_a_lock_says_so() {
    let Installation { database, .. } = installation(0).await;
    let mut other = PgConnection::connect(&database.url).await.unwrap();
    raw_sql("BEGIN; LOCK TABLE _sqlx_migrations").execute(&mut other).await.unwrap();
    let server = Process::spawn(remit(&database).arg("serve"));
    eventually("it says that it waits", async || server.log().contains("release its lock")).await;
    other.close().await.unwrap();
    server.listening().client().get("/readyz").await.expect(200);
}
