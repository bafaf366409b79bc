//! Behind PgBouncer.

use futures_util::future::join_all;
use serde_json::json;

use super::{installation, new_database};
use crate::harness::{Client, Database, ORG, OWNER, Process, Program, remit, rounds, run};
use crate::operations::{ROLES, role};

const WORKING: [&str; 3] = ["pool_mode = transaction", "max_prepared_statements = 200", "default_pool_size = 3"];

fn pooler(database: &Database, settings: &[&str]) -> (Program, String) {
    let pooler = Program::new("pgbouncer");
    let url = pooler.start(&[&[database.url.as_str()], settings].concat());
    (pooler, url)
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES and PgBouncer"]
async fn callers_who_list_at_once_through_transaction_pooling_each_get_their_own_users() {
    let installation = installation(4).await;
    let database = &installation.database;
    let (_pooler, url) = pooler(database, &WORKING);
    // Those who know sqlx add this option for a pooler.
    let url = format!("{url}?statement-cache-capacity=0");
    let server = Process::start(remit(database).args(["serve", "--rate-limits", "off", "--database-url", &url]));
    let owner = server.client().with_token(&installation.token);

    let mut callers = Vec::new();
    for (user, test, expected) in [("u2", "Equals", &["u1"][..]), ("u3", "NotEquals", &["u0", "u2", "u3"])] {
        let conditions = json!({ "user_id": { "type": test, "value": "u1" } });
        let grants = json!([{ "permission_name": "User:GetUserInfo", "conditions": conditions }]);
        owner.post(ROLES, role(test, grants)).await.expect(201);
        owner.post(&format!("{ROLES}{test}/assign"), json!({ "user_id": user })).await.expect(200);
        let token = database.remit(&["token", "--org", ORG, "--user", user, "--database-url", &url]).ok();
        callers.push((server.client().with_token(&token), expected));
    }
    let keep_listing = async |(client, expected): &(Client, &[&str])| {
        for _ in 0..rounds(30) {
            let page = client.get("/v1/acme/user/").await.expect(200).json();
            let users = page["users"].as_array().unwrap().iter().filter(|user| user["email"] != OWNER);
            assert_eq!(&users.map(|user| user["user_id"].as_str().unwrap()).collect::<Vec<_>>(), expected);
        }
    };
    join_all(callers.iter().cycle().take(8).map(keep_listing)).await;
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES and PgBouncer"]
async fn starts_through_a_pooler_migrate_once_and_leave_no_lock_behind() {
    let database = new_database().await;
    let (_pooler, url) = pooler(&database, &[&WORKING[..], &["server_round_robin = 1"]].concat());
    let serve = || Process::start(remit(&database).args(["serve", "--database-url", &url]));
    std::thread::scope(|scope| [(); 3].map(|()| scope.spawn(serve)).map(|start| start.join().unwrap()));
    let locks = "SELECT count(*) FROM pg_locks l JOIN pg_database d ON d.oid = l.database \
        WHERE l.locktype = 'advisory' AND d.datname = current_database()";
    assert_eq!(database.number(locks).await, 0);
    for command in ["init --org acme --email ada@acme.example", "backup copy", "audit verify"] {
        run(remit(&database).args(command.split(' ')).env("REMIT_DATABASE_URL", &url)).ok();
    }
    let restored = new_database().await;
    let (_pooler, url) = pooler(&restored, &WORKING);
    database.remit(&["restore", "copy", "--database-url", &url]).ok();
    assert_eq!(restored.number("SELECT count(*) FROM users").await, 1);
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES and PgBouncer"]
async fn a_pooler_that_mixes_up_statements_is_refused_before_anything_is_written() {
    let database = new_database().await;
    let init = |settings: &[&str]| {
        let (_pooler, url) = pooler(&database, &[&["max_prepared_statements = 0"], settings].concat());
        database.remit(&["init", "--org", ORG, "--email", OWNER, "--database-url", &url])
    };
    for settings in [
        &["pool_mode = transaction"][..],
        &["pool_mode = transaction", "default_pool_size = 1"],
        &["pool_mode = transaction", "server_round_robin = 1", "min_pool_size = 2"],
        &["pool_mode = transaction", "server_reset_query_always = 1"],
        &["pool_mode = statement", "max_prepared_statements = 200"],
    ] {
        init(settings).fails("PgBouncer 1.21 or later").fails("max_prepared_statements");
    }
    assert_eq!(database.number("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'").await, 0);
    init(&["pool_mode = session"]).ok();
}
