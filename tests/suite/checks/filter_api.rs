//! For random roles, the filter as an application would put it into SQL selects exactly the rows that checks allow.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::rounds;
use crate::harness::world::*;

/// The values that rows have, and that conditions name.
fn domains() -> [(&'static str, Vec<Value>, Vec<Value>); 4] {
    let list = |values: Value| values.as_array().unwrap().clone();
    [
        ("region", list(json!(["eu", "o'c", null])), list(json!(["eu", "o'c", "us"]))),
        ("owner_id", list(json!(["ann", "{self_user_id}", null])), list(json!(["{self_user_id}", "lee"]))),
        ("priority", list(json!([-1, 2, null])), list(json!([-1, 2, 3]))),
        ("archived", list(json!([true, null])), list(json!([true, false]))),
    ]
}

/// Every combination. There are fewer than 63, so a set of them is the bits of one integer.
fn rows() -> Vec<Value> {
    domains().iter().fold(vec![json!({})], |rows, (name, values, _)| {
        rows.iter().flat_map(|row| values.iter().map(|value| with(row.clone(), json!({*name: value})))).collect()
    })
}

fn random_grant(random: &mut Rng) -> Value {
    let mut conditions = json!({});
    let organizations = ("org_id", Vec::new(), vec![json!("{self_org_id}"), json!("globex")]);
    for (name, _, values) in domains().into_iter().chain([organizations]) {
        let [one, another] = [(); 2].map(|()| random.choice(&values).unwrap());
        conditions[name] = match random.u8(..10) {
            0 => json!({"type": "Equals", "value": one}),
            1 => json!({"type": "NotEquals", "value": one}),
            2 => json!({"type": "In", "values": [one, another]}),
            _ => continue,
        };
    }
    let (action, name) = (random.choice(["Allow", "Allow", "Deny"]), random.choice([READ, READ, "Ticket:*", DELETE]));
    json!({"action": action, "permission_name": name, "conditions": conditions})
}

fn literal(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| format!("'{}'", text.replace('\'', "''")))
}

fn sql(filter: &Value) -> String {
    let joined = |field: &str, write: fn(&Value) -> String, separator: &str| {
        format!("({})", filter[field].as_array().unwrap().iter().map(write).collect::<Vec<_>>().join(separator))
    };
    match text(&filter["type"]).as_str() {
        "always" => "TRUE".into(),
        "never" => "FALSE".into(),
        "and" => joined("filters", sql, " AND "),
        "or" => joined("filters", sql, " OR "),
        "in" => format!("{} IN {}", text(&filter["attribute"]), joined("values", literal, ", ")),
        "not_in" => format!("{} NOT IN {}", text(&filter["attribute"]), joined("values", literal, ", ")),
        other => panic!("an unknown kind of filter: {other}"),
    }
}

#[tokio::test]
async fn the_filter_in_sql_agrees_with_the_check_on_every_row() {
    let (world, rows) = (World::new().await, rows());
    let tuple = |(index, row): (usize, &Value)| {
        format!("({}, {})", 1_i64 << index, domains().map(|(name, ..)| literal(&row[name])).join(", "))
    };
    let tuples: Vec<String> = rows.iter().enumerate().map(tuple).collect();
    let table = "CREATE TABLE tickets (flag BIGINT, region TEXT, owner_id TEXT, priority BIGINT, archived BOOLEAN)";
    world.app.database.execute(&format!("{table}; INSERT INTO tickets VALUES {}", tuples.join(", "))).await;
    let evaluations: Vec<Value> = rows.iter().map(|row| json!({"resource": {"properties": row}})).collect();
    let batch = json!({
        "subject": {"type": "user", "id": "ann"}, "action": {"name": READ}, "resource": {"type": "Ticket", "id": "1"},
        "evaluations": evaluations,
    });
    let question = json!({"user_id": "ann", "permission_name": READ});

    let mut selective = 0;
    for seed in 0..rounds(40) {
        let mut random = Rng::with_seed(seed as u64);
        let grants: Vec<Value> = (0..random.usize(1..6)).map(|_| random_grant(&mut random)).collect();
        world.owner.set_grants("Agent", json!(grants)).await;
        let filter = sql(&world.owner.post("/access/filter", question.clone()).await.expect(200).json()["filter"]);
        let select = format!("SELECT CAST(COALESCE(SUM(flag), 0) AS BIGINT) FROM tickets WHERE {filter}");
        let selected = world.app.database.number(&select).await;
        let by_filter: Vec<bool> = (0..rows.len()).map(|index| selected >> index & 1 == 1).collect();

        let decided = world.owner.post("/access/v1/evaluations", batch.clone()).await.expect(200).json();
        assert_eq!(each(&decided["evaluations"], "decision"), by_filter, "seed {seed}: {filter} for {}", json!(grants));
        let index = random.usize(..rows.len());
        let check = with(question.clone(), json!({"attributes": rows[index]}));
        assert_eq!(world.owner.post("/access/check", check).await.json()["allowed"], by_filter[index], "seed {seed}");
        selective += usize::from(by_filter.contains(&true) && by_filter.contains(&false));
    }
    assert!(selective > rounds(10), "only {selective} roles told any rows apart");

    world.owner.set_grants("Agent", json!([allow(READ)])).await;
    world.owner.post("/user/ann", json!({"active": false})).await.expect(204);
    assert_eq!(world.owner.post("/access/filter", question).await.json(), json!({"filter": {"type": "never"}}));
}
