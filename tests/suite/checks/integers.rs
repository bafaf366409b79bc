//! Integers as languages with one type of number send them.

use serde_json::json;

use crate::harness::world::*;

/// The first that a float cannot hold.
const LARGE: i64 = (1 << 53) + 1;

#[tokio::test]
async fn an_integer_written_with_a_point_is_that_integer_exactly() {
    let world = World::new().await;
    let send = async |path: &str, body: String| world.owner.send(path, "application/json", body).await;
    let grant =
        format!(r#"{{"permission_name": "{READ}", "conditions": {{"priority": {{"values": [5.0, {LARGE}.0]}}}}}}"#);
    send("/role/Agent", format!(r#"{{"permission_grants": [{grant}]}}"#)).await.expect(200);
    let stored = world.owner.role("Agent").await;
    assert_eq!(stored["permission_grants"][0]["conditions"]["priority"]["values"], json!([5, LARGE]));

    let cases = [
        ("5.0", Some(true)),
        ("0.5e1", Some(true)),
        ("6.0", Some(false)),
        ("9007199254740993.0", Some(true)),
        ("9007199254740992.0", Some(false)),
        ("5.5", None),
        ("5.0000000000000000001", None),
        ("1e30", None),
    ];
    for (number, expected) in cases {
        let attributes = format!(r#"{{"priority": {number}}}"#);
        let question = format!(r#"{{"user_id": "ann", "permission_name": "{READ}", "attributes": {attributes}}}"#);
        let answer = send("/access/check", question).await.expect(if expected.is_some() { 200 } else { 422 });
        assert_eq!(answer.json()["allowed"].as_bool(), expected, "{number}");

        let evaluation = format!(
            r#"{{"subject": {{"type": "user", "id": "ann"}}, "action": {{"name": "Read"}},
                "resource": {{"type": "Ticket", "id": "1", "properties": {attributes}}}}}"#
        );
        let verdict = send("/access/v1/evaluation", evaluation).await.expect(200).json();
        assert_eq!(verdict["decision"], expected == Some(true), "{number}");
    }
}

#[tokio::test]
async fn a_roles_file_has_them_too_and_its_text_stays_text() {
    let world = World::new().await;
    let file = format!(
        "version: 1
permissions:
  - {{name: 'Job:Run', description: Prüfung, attributes: {{priority: {{type: integer, suggestions: [1.0, 2.0]}}}}}}
roles:
  - name: 1.0
    description: 2.50e1
    permission_grants:
      - permission_name: Job:Run
        conditions:
          priority:
            value: {LARGE}.0
expectations:
  - {{role: 1.0, may: 'Job:Run', attributes: {{priority: {LARGE}.00}}}}
  - {{role: 1.0, may_not: 'Job:Run', attributes: {{priority: 9007199254740992.0}}}}
"
    );
    world.owner.send("/definition", "application/yaml", file).await.expect(200);
    let role = world.owner.role("1.0").await;
    assert_eq!(role["description"], "2.50e1");
    assert_eq!(role["permission_grants"][0]["conditions"]["priority"]["value"], LARGE);
}
