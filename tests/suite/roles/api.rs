//! The role routes.

use jiff::SignedDuration;
use serde_json::{Value, json};

use crate::harness::world::*;

#[tokio::test]
async fn a_role_comes_back_as_written_in_amigos_shape() {
    let world = World::new().await;
    let base = world.owner.role(USER).await["id"].clone();
    let conditions =
        json!({"priority": {"type": "In", "values": [3, 1]}, "archived": {"type": "NotEquals", "value": true}});
    let deny = json!({"action": "Deny", "permission_name": "Ticket:*", "conditions": conditions, "description": "Why"});
    let role = with(new_role(" Triage ", json!([allow(READ), deny])), json!({"inherited_from": base}));
    let created = world.owner.post("/role/", role).await.expect(201).json();
    let id = text(&created["role_id"]);
    assert!(id.len() == 24 && id.bytes().all(|byte| b"0123456789abcdef".contains(&byte)));

    let grants = json!([{"action": "Allow", "permission_name": READ, "conditions": {}, "description": null}, deny]);
    let expected = json!({
        "id": id, "name": "Triage", "description": "For a test.", "frontend_view": "client",
        "permission_grants": grants, "inherited_from": base, "is_base_role": false, "revision": 1,
    });
    assert_eq!(world.owner.role("TRIAGE").await, expected);
    let without_grants = with(expected, json!({"permission_grants": []}));
    assert_eq!(world.owner.read(&format!("/role?id={id}&id={NO_ID}")).await, json!({"roles": [without_grants]}));
    let names = async |query: &str| each(&world.owner.read(&format!("/role/?{query}")).await["roles"], "name");
    assert_eq!(names("name=Lead&name=Agent&name=Missing&return_permission_grants=True").await, ["Agent", "Lead"]);
    assert!(names(&format!("name=Lead&id={id}")).await.is_empty());
}

#[tokio::test]
async fn any_name_works_in_a_path() {
    let world = World::new().await;
    for name in ["EU/UK 100% + more?", "a%2Fb", "支援 Équipe", "assign", "x/assign"] {
        let created = world.owner.post("/role/", new_role(name, json!([]))).await.expect(201).json();
        let encoded = percent_encoding::utf8_percent_encode(name, percent_encoding::NON_ALPHANUMERIC).to_string();
        assert_eq!(world.owner.assign("nat", &encoded).await.expect(200).json(), created);
        assert_eq!(world.owner.user("nat").await["role_name"], name);
        assert_eq!(world.owner.post(&format!("/role/{encoded}/"), json!({})).await.expect(200).json(), created);
    }
    for name in ["temporary_permission_grant", "..", " ", "a\tb"] {
        world.owner.post("/role/", new_role(name, json!([]))).await.invalid("role_name");
    }
}

#[tokio::test]
async fn a_faulty_grant_is_refused_with_its_field_and_changes_nothing() {
    let world = World::new().await;
    let when = |conditions: Value| json!({"permission_name": READ, "conditions": conditions});
    let cases = [
        (json!({"permission_name": READ, "condition": {}}), "condition", "unknown field"),
        (allow("Ticket:Reed"), "permission_name", "“Ticket:Read”?"),
        (when(json!({"regoin": {"value": "eu"}})), "conditions.regoin", "“region”?"),
        (when(json!({"priority": {"value": "high"}})), "conditions.priority", "integer"),
        (when(json!({"priority": {"value": 1.5}})), "conditions.priority", "integer"),
        (when(json!({"region": {"type": "Equals", "value": null}})), "conditions.region", "null"),
        (when(json!({"region": {"type": "In", "values": []}})), "conditions.region", "at least one"),
        (when(json!({"region": {"value": "eu", "not": true}})), "conditions.region.not", "unknown field"),
        (when(json!({"owner_id": {"value": "{self_id}"}})), "conditions.owner_id", "placeholder"),
    ];
    let before = world.owner.role("Agent").await;
    for (grant, field, cause) in cases {
        let reply = world.owner.post("/role/Agent", json!({"permission_grants": [allow(READ), grant]})).await;
        let message = reply.invalid(&format!("permission_grants[1].{field}"));
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(world.owner.role("Agent").await, before);
}

#[tokio::test]
async fn a_description_changes_in_place_and_the_rest_makes_a_version() {
    let world = World::new().await;
    let (base, mut id) = (world.owner.role(USER).await["id"].clone(), world.owner.role("Agent").await["id"].clone());
    let edits = [
        (json!({"description": "New words."}), false, json!(null)),
        (json!({"permission_grants": [read_in("eu")], "frontend_view": "client"}), false, json!(null)),
        (json!({"inherited_from": base}), true, base.clone()),
        (json!({"inherited_from": {}, "description": null, "permission_grants": null}), false, base.clone()),
        (json!({"frontend_view": "admin"}), true, base.clone()),
        (json!({"permission_grants": [read_in("us")]}), true, base),
        (json!({"inherited_from": null}), true, json!(null)),
    ];
    let mut versions = vec![id.clone()];
    for (edit, is_new, parent) in edits {
        let answer = world.owner.post("/role/Agent", edit.clone()).await.expect(200).json();
        assert_eq!(answer["role_id"] != id, is_new, "{edit}");
        id = answer["role_id"].clone();
        versions.splice(..0, is_new.then(|| id.clone()));
        let role = world.owner.role("Agent").await;
        assert_eq!((&role["id"], &role["inherited_from"], &role["description"]), (&id, &parent, &json!("New words.")));
        assert_eq!(world.owner.user("ann").await["role"], id);
    }
    let history = world.owner.read("/role/Agent/versions").await["versions"].clone();
    assert_eq!((each(&history, "id"), json!(each(&history, "version"))), (versions, json!([5, 4, 3, 2, 1])));
    assert_eq!(history[4]["permission_grants"][0]["conditions"], read_in("eu")["conditions"]);
    assert_eq!((&history[0]["superseded_at"], &history[1]["superseded_at"]), (&json!(null), &history[0]["created_at"]));
    assert_eq!(history[0]["created_by"]["label"], "owner@acme.example");

    for parent in [json!("Lead"), json!({"id": NO_ID}), json!(7)] {
        world.owner.post("/role/Agent", json!({"inherited_from": parent})).await.invalid("inherited_from");
    }
    world.owner.post(&format!("/role/{OWNER}"), json!({"description": "Mine."})).await.refused(403, "forbidden");
}

#[tokio::test]
async fn history_does_not_name_an_author_whom_the_caller_may_not_see() {
    let world = World::new().await;
    world.owner.set_grants("Nobody", json!([allow("Role:GetRole")])).await;
    let history = world.as_user("nat").await.get("/role/Agent/versions").await.expect(200).text;
    assert!(!history.contains("owner@") && !history.contains(&world.app.owner.id), "{history}");
}

#[tokio::test]
async fn a_superseded_id_works_for_24_hours() {
    let mut world = World::new().await;
    let base = with(new_role("Base", json!([read_in("eu")])), json!({"is_base_role": true}));
    let old = text(&world.owner.post("/role/", base).await.expect(201).json()["role_id"]);
    world.wait(SignedDuration::from_hours(48)).await;
    world.owner.set_grants("Base", json!([read_in("us")])).await;
    let (by_old_id, heir) = (format!("/role/?id={old}&return_permission_grants=true"), json!({"inherited_from": old}));

    world.wait(SignedDuration::from_mins(24 * 60 - 5)).await;
    let found = world.owner.read(&by_old_id).await["roles"][0].clone();
    assert_eq!(
        (&found["id"], &found["permission_grants"][0]["conditions"]),
        (&json!(old), &read_in("eu")["conditions"])
    );
    world.owner.post("/role/Nobody", heir.clone()).await.expect(200);
    assert_eq!(world.owner.role("Nobody").await["inherited_from"], world.owner.role("Base").await["id"]);
    assert!(world.owner.may_read("nat", "us").await && !world.owner.may_read("nat", "eu").await);

    world.wait(SignedDuration::from_mins(5)).await;
    assert_eq!(world.owner.read(&by_old_id).await["roles"], json!([]));
    world.owner.post("/role/", with(new_role("Late", json!([])), heir)).await.refused(404, "not_found");
    assert_eq!(world.owner.read("/role/Base/versions").await["versions"][1]["id"], old);
}

#[tokio::test]
async fn if_match_stops_an_edit_of_a_role_that_has_changed() {
    let world = World::new().await;
    let edit = async |seen: &str, description: &str| {
        Api::new(world.owner.with_header("if-match", seen))
            .post("/role/Agent", json!({"description": description}))
            .await
    };
    edit("\"1\"", "First.").await.expect(200);
    for seen in ["\"1\"", "W/\"2\"", "two"] {
        edit(seen, "Second.").await.refused(412, "precondition_failed");
    }
    assert_eq!(world.owner.role("Agent").await["description"], "First.");
    edit("\"2\"", "Second.").await.expect(200);
    edit("*", "Third.").await.expect(200);
}

#[tokio::test]
async fn a_refusal_for_rank_has_a_witness_that_holds() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    lee.assign("nat", "Agent").await.expect(200);
    let refusal = lee.post("/role/", new_role("Shredder", json!([allow(DELETE)]))).await.refused(403, "not_outranked");
    let (permission, attributes) = (&refusal["witness"]["permission_name"], &refusal["witness"]["attributes"]);
    assert_eq!(permission, DELETE);
    let own = lee.post("/access/check", json!({"permission_name": permission, "attributes": attributes})).await;
    assert_eq!(own.json(), json!({"allowed": false}));

    assert!(lee.assign("nat", "Lead").await.refused(403, "not_outranked").get("witness").is_none());
    lee.assign("ada", "Agent").await.refused(403, "not_outranked");
    lee.assign("missing", "Agent").await.refused(404, "not_found");
    lee.assign("nat", "Missing").await.refused(404, "not_found");
    assert_eq!(world.owner.user("nat").await["role_name"], "Agent");
}

#[tokio::test]
async fn a_role_is_deleted_only_when_nothing_has_it() {
    let world = World::new().await;
    let key = world.owner.key("Agent").await;
    let uses = text(&world.owner.delete("/role/Agent").await.refused(409, "conflict")["message"]);
    assert!(uses.contains("1 user") && uses.contains("API key"), "{uses}");
    world.owner.assign("ann", "Nobody").await.expect(200);
    world.owner.delete(&format!("/organization/api_key/{}", key.id)).await.expect(200);
    assert_eq!(world.owner.delete("/role/agent").await.expect(204).text, "");
    world.owner.delete("/role/Agent").await.refused(404, "not_found");
    world.owner.delete("/role/DefaultSupportRole").await.refused(409, "conflict");
}
