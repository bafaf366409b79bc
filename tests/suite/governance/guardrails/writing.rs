//! Writing a guardrail, and listing who breaks it already.

use super::*;

#[tokio::test]
async fn a_guardrail_is_written_only_with_its_permission_and_bad_input_names_its_field() {
    let world = finance().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    max.post("/guardrail/", four_eyes()).await.refused(403, "forbidden");
    for (fault, field) in [
        (json!({"name": " "}), "name"),
        (json!({"never": []}), "never"),
        (json!({"never": [[allow(VIEW)], [allow(CREATE)], [allow(APPROVE)]]}), "never"),
        (json!({"never": [[allow(VIEW)], []]}), "never[1]"),
        (json!({"never": [[deny(VIEW)]]}), "never[0][0].action"),
        (json!({"never": [[allow("Invoice:Aprove")]]}), "never[0][0].permission_name"),
        (json!({"except_roles": ["Ghost"]}), "except_roles[0]"),
        (json!({"except_groups": ["Ghosts"]}), "except_groups[0]"),
    ] {
        owner.post("/guardrail/", with(four_eyes(), fault)).await.invalid(field);
    }
    guard(owner).await;
    owner.post("/guardrail/", with(four_eyes(), json!({"name": "FOUR EYES"}))).await.refused(409, "conflict");
    assert_eq!(each(&max.read("/guardrail/").await["guardrails"], "name"), [FOUR_EYES]);
    world.as_user("nat").await.get(&format!("{RAIL}/violations")).await.refused(403, "forbidden");
    max.post(RAIL, json!({"except_roles": ["Manager", "Clerk"]})).await.refused(403, "forbidden");
    max.delete(RAIL).await.refused(403, "forbidden");

    owner.post(RAIL, json!({"description": "Since the audit."})).await.expect(200);
    Api::new(owner.with_header("if-match", "\"1\"")).post(RAIL, json!({"description": "Stale."})).await.expect(412);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    owner.delete(RAIL).await.expect(204);
    owner.get(RAIL).await.refused(404, "not_found");
    owner.give("cleo", "Approver").await.expect(200);
}

#[tokio::test]
async fn those_who_break_it_already_are_listed_with_witnesses_that_they_are_really_allowed() {
    let world = finance().await;
    let owner = &world.owner;
    owner.give("cleo", "Approver").await.expect(200);
    owner.post(TEMPORARY, temporary("abe", when(allow(CREATE), "region", "eu"))).await.expect(201);
    owner.assign("nat", "Clerk").await.expect(200);
    owner.give("nat", "Petty").await.expect(200);
    guard(owner).await;

    let violations = owner.read(&format!("{RAIL}/violations")).await["violations"].clone();
    assert_eq!(each(&violations, "user_id"), ["abe", "cleo"]);
    for violation in violations.as_array().unwrap() {
        assert_eq!(each(&violation["witnesses"], "permission_name"), [CREATE, APPROVE]);
        assert!(violation["witnesses"][1]["attributes"]["amount"].as_i64().unwrap() >= 1000);
        for witness in violation["witnesses"].as_array().unwrap() {
            let question = json!({
                "user_id": violation["user_id"], "permission_name": witness["permission_name"],
                "attributes": witness["attributes"],
            });
            assert_eq!(owner.post("/access/check", question).await.expect(200).json()["allowed"], true, "{witness}");
        }
    }
    assert_eq!(owner.read("/overview").await["guardrails_broken"], json!([FOUR_EYES]));

    // Only a new breach is refused.
    owner.give("cleo", "Both").await.expect(200);
    owner.set_grants("Approver", json!([allow(APPROVE), allow(VIEW)])).await;
    owner.post("/user/abe", json!({"active": false})).await.expect(204);
    owner.delete("/user/cleo").await.expect(204);
    assert!(violators(owner).await.is_empty());
    assert_eq!(owner.read("/overview").await["guardrails_broken"], json!([]));
    assert_breach(owner.post("/user/abe", json!({"active": true})).await, "abe");
}
