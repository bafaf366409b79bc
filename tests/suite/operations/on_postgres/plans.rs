//! What Postgres makes of a statement while its statistics are out of date, as they are after a large import.

use remit::internals::policy::Filter;
use remit::internals::store::{Sql, Store};

use super::new_database;

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn a_long_list_is_not_read_again_for_each_row_of_a_new_organization() {
    let database = new_database().await;
    let people = "CREATE TABLE people (org_id TEXT, id TEXT, PRIMARY KEY (org_id, id)) WITH (autovacuum_enabled = off);
        INSERT INTO people SELECT 'old', n FROM generate_series(1, 2000) n;
        ANALYZE people;
        INSERT INTO people SELECT 'new', n FROM generate_series(1, 2000) n";
    database.execute(people).await;
    let values = (1..=500).map(|id| id.to_string().as_str().into()).collect();
    let mut select = Sql::new("EXPLAIN ANALYZE SELECT id FROM people WHERE org_id = 'new'", Vec::new());
    select.and_filter(&Filter::In { attribute: "id".into(), values }, &[("id", "id")]);

    let store = Store::open(&database.url).await.unwrap();
    let plan = store.reader().texts(select).await.unwrap();
    assert!(plan[0].contains(" loops=1)") && plan[0].contains(" rows=500"), "{plan:#?}");
    assert!(plan.iter().all(|step| !step.contains("loops=") || step.ends_with(" loops=1)")), "{plan:#?}");
    store.close().await;
}
