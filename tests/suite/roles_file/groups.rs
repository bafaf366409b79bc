//! Groups and `renamed_from` in a roles file.

use serde_json::{Value, json};

use crate::harness::Reply;
use crate::harness::world::*;

async fn send(api: &Api, query: &str, yaml: &str) -> Reply {
    api.send(&format!("/definition?{query}"), "application/yaml", format!("version: 1\n{yaml}")).await
}

async fn names(api: &Api) -> Vec<Value> {
    each(&api.read("/group/").await["groups"], "name")
}

#[tokio::test]
async fn groups_are_exported_without_members_and_pruned_only_by_a_file_that_has_the_key() {
    let world = World::new().await;
    let owner = &world.owner;
    let without_groups = owner.read("/definition").await;
    assert_eq!(without_groups.get("groups"), None);
    owner.add_group("Desk", &["Nobody", "Agent"], &["nat"]).await;
    let exported = owner.read("/definition").await;
    assert_eq!(exported["groups"], json!([{"name": "Desk", "role_names": ["Agent", "Nobody"]}]));
    for file in [exported.clone(), without_groups] {
        assert_eq!(owner.post("/definition?prune=true", file).await.expect(200).json().get("groups"), None);
    }

    let file = with(exported, json!({"groups": [{"name": "New", "role_names": ["Agent"]}]}));
    let plan = owner.post("/definition?prune=true&dry_run=true", file.clone()).await.expect(200).json();
    assert_eq!(each(&plan["groups"], "action"), ["create", "delete"]);
    let deletion = &plan["groups"][1]["review"];
    assert_eq!(
        (&deletion["reach"]["users"], &deletion["access"]["lost"][0]["permission_name"]),
        (&json!(1), &json!(READ))
    );
    assert_eq!(names(owner).await, ["Desk"]);
    owner.post(&format!("/definition?prune=true&if_plan={}", text(&plan["fingerprint"])), file).await.expect(200);
    assert_eq!(names(owner).await, ["New"]);
}

#[tokio::test]
async fn a_group_may_have_a_role_of_the_same_file_and_is_judged_like_any_other() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    let file = |role: &str| {
        format!(
            "roles:\n  - {{name: New, description: New., permission_grants: []}}\ngroups:\n  - name: A\n    description:\n    role_names: [{role}]\n"
        )
    };
    send(&lee, "", &file(ADMIN)).await.refused(403, "not_outranked");
    assert!(send(&lee, "", &file("Nwe")).await.invalid("groups[0].role_names[0]").contains("ine 7"));
    send(&lee, "", "groups: [{name: A}, {name: a}]").await.invalid("groups[1].name");
    assert!(lee.role("New").await.is_null());
    send(&lee, "", &file("New")).await.expect(200);
    assert_eq!(lee.read("/group/A").await["role_names"], json!(["New"]));
}

#[tokio::test]
async fn renamed_from_keeps_holders_and_members_and_can_stay_in_the_file() {
    let world = World::new().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    owner.add_group("Desk", &["Agent"], &["nat"]).await;
    let file = "roles:
  - {name: Advisor, renamed_from: Agent, description: Reads all., permission_grants: [{permission_name: 'Ticket:Read'}]}
  - {name: Agent, description: A new role of the old name., permission_grants: []}
groups:
  - {name: Front, renamed_from: Desk, role_names: [Advisor]}
";
    send(&lee, "", &file.replace("Ticket:Read", DELETE)).await.refused(403, "not_outranked");
    let plan = send(&lee, "dry_run=true", file).await.expect(200).json();
    assert!(text(&plan["groups"][0]["review"]["notes"][0]).contains("renamed from “Desk”"), "{plan}");
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)", "Agent (Desk)"]);

    send(&lee, &format!("if_plan={}", text(&plan["fingerprint"])), file).await.expect(200);
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)", "Advisor (Front)"]);
    assert!(owner.may_read("ann", "us").await);
    let again = send(&lee, "", file).await.expect(200).json();
    assert_eq!((&again["roles"], again.get("groups")), (&json!([]), None));
    world.app.database.remit(&["audit", "verify"]).ok();
}
