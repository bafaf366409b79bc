//! The catalog routes.

use serde_json::{Value, json};

use crate::harness::world::*;

async fn listed(api: &Api, name: &str) -> Option<Value> {
    api.read("/permission/").await["permissions"].as_array().unwrap().iter().find(|each| each["name"] == name).cloned()
}

#[tokio::test]
async fn a_permission_is_added_changed_and_deleted() {
    let world = World::new().await;
    let (owner, anyone) = (&world.owner, world.as_user("nat").await);
    let attributes = json!({"region": {"type": "string", "suggestions": ["eu"]}, "pages": {"type": "integer"}});
    let new = json!({"name": "Report:Get", "description": "See a report", "attributes": attributes});
    assert_eq!(owner.post("/permission/", new.clone()).await.expect(201).json(), json!({"name": "Report:Get"}));
    let revision = async || listed(&anyone, "Report:Get").await.unwrap()["revision"].as_i64().unwrap();
    let expected = with(new, json!({"is_built_in": false, "revision": revision().await}));
    assert_eq!(listed(&anyone, "Report:Get").await.as_ref(), Some(&expected));
    assert_eq!(listed(&anyone, "Role:GetRole").await.unwrap()["is_built_in"], true);

    let edit = json!({"attributes": {"pages": {"type": "boolean"}}});
    owner.post("/permission/Report%3AGet", edit.clone()).await.expect(200);
    assert_ne!(expected["revision"], revision().await);
    let expected = with(expected, json!({"revision": revision().await}));
    assert_eq!(listed(&anyone, "Report:Get").await, Some(with(expected, edit)));
    owner.delete("/permission/Report:Get").await.expect(204);
    assert_eq!(listed(&anyone, "Report:Get").await, None);
    owner.delete("/permission/Report:Get").await.refused(404, "not_found");
    owner.post("/permission/Report:Get", json!({})).await.refused(404, "not_found");
}

#[tokio::test]
async fn a_misspelled_name_gets_a_suggestion_and_a_removed_one_does_not() {
    let world = World::new().await;
    let refusal = world.owner.post("/role/", new_role("Typo", json!([allow("Ticket:Raed")]))).await;
    let message = "“Ticket:Raed” matches nothing in the catalog. Did you mean “Ticket:Read”?";
    assert_eq!(
        refusal.refused(422, "invalid")["errors"],
        json!([{"field": "permission_grants[0].permission_name", "message": message, "suggestion": READ}])
    );
    let in_use = text(&world.owner.delete("/permission/Ticket:Read").await.refused(409, "conflict")["message"]);
    assert!(in_use.ends_with("With this change, “Ticket:Read” matches nothing in the catalog."), "{in_use}");
}

#[tokio::test]
async fn a_permission_must_fit_the_catalog_and_the_grants() {
    let world = World::new().await;
    let add = async |name: &str, attributes| {
        world.owner.post("/permission/", json!({"name": name, "attributes": attributes})).await
    };
    add("Report", json!({})).await.invalid("name");
    add("Report:Get", json!({"region": {"type": "integer"}})).await.invalid("attributes.region");
    add("Report:Get", json!({"day": {"type": "date"}})).await.invalid("attributes.day.type");
    add("ticket:read", json!({})).await.refused(409, "conflict");
    world.owner.set_grants("Agent", json!([with(read_in("eu"), json!({"permission_name": "Ticket:*"}))])).await;
    assert!(text(&add("Ticket:Close", json!({})).await.refused(409, "conflict")["message"]).contains("“Agent”"));
    add("Ticket:Close", json!({"region": {"type": "string"}})).await.expect(201);
}

#[tokio::test]
async fn the_second_of_two_edits_from_one_revision_is_refused() {
    let world = World::new().await;
    let seen = listed(&world.owner, READ).await.unwrap();
    let from = |seen: &Value| Api::new(world.owner.with_header("if-match", &format!("\"{}\"", seen["revision"])));
    let added = with(seen["attributes"].clone(), json!({"queue": {"type": "string"}}));
    from(&seen).post("/permission/Ticket:Read", json!({"attributes": added})).await.expect(200);

    let late = json!({"description": "Late.", "attributes": seen["attributes"]});
    from(&seen).post("/permission/Ticket:Read", late).await.refused(412, "precondition_failed");
    let mut now = listed(&world.owner, READ).await.unwrap();
    assert_eq!((&now["attributes"], &now["description"]), (&added, &seen["description"]));
    from(&now).post("/permission/Ticket:Read", json!({"description": "In time."})).await.expect(200);

    now.as_object_mut().unwrap().remove("is_built_in");
    world.owner.post("/permission/", with(now, json!({"name": "Copy:Read"}))).await.expect(201);
}
