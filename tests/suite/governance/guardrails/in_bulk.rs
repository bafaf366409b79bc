//! Imports, the roles file and the directory are held to guardrails too.

use reqwest::Method;

use super::*;
use crate::harness::Client;

#[tokio::test]
async fn an_import_is_judged_by_where_it_leaves_each_person() {
    let world = guarded().await;
    let owner = &world.owner;
    owner.add_group("Approvers", &["Approver"], &[]).await;
    for (query, row, id) in [
        ("groups=add", "cleo@acme.example,Both,,", "cleo"),
        ("groups=add", "cleo@acme.example,Clerk,Approvers,", "cleo"),
        ("groups=add&invite=true", "kim@acme.example,Clerk,Approvers,kim", "kim"),
    ] {
        let file = format!("Email,Role,Groups,User ID\nnat@acme.example,Petty,,\n{row}\n");
        let rows = import(owner, &format!("{query}&dry_run=true"), &file).await.expect(200).json()["rows"].clone();
        assert_eq!(each(&rows, "outcome"), ["change", "error"], "{rows}");
        assert!(text(&rows[1]["message"]).contains(FOUR_EYES));
        assert_breach(import(owner, query, &file).await, id);
        assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
    }
    // Halfway through, `abe` would have both.
    owner.assign("abe", "Nobody").await.expect(200);
    join(owner, "abe", "Approvers", None).await.expect(200);
    import(owner, "groups=replace", "Email,Role,Groups\nabe@acme.example,Clerk,\n").await.expect(200);
    assert_eq!(owner.roles_of("abe").await, ["Clerk (primary)"]);
}

#[tokio::test]
async fn the_roles_file_carries_guardrails_and_is_held_to_them() {
    let world = guarded().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    owner.add_group("Desk", &[], &["cleo"]).await;
    let file = owner.read("/definition?format=json").await;
    assert_eq!(each(&file["guardrails"], "except_roles"), [json!(["Manager"])]);
    owner.post("/definition?prune=true", file.clone()).await.expect(200);
    assert_eq!(owner.read(RAIL).await["revision"], 1);

    let clerk = json!({"name": "Clerk", "description": "Does both.", "permission_grants": [allow("Invoice:*")]});
    let desk = json!({"name": "Desk", "role_names": ["Approver"]});
    for widening in [json!({"version": 1, "roles": [clerk]}), json!({"version": 1, "groups": [desk]})] {
        for path in ["/definition?dry_run=true", "/definition"] {
            assert_breach(owner.post(path, widening.clone()).await, "cleo");
        }
    }
    let loosened = json!({"version": 1, "guardrails": [with(four_eyes(), json!({"except_roles": ["Clerk"]}))]});
    max.post("/definition", loosened).await.expect(403);

    let mut silent = file.clone();
    silent.as_object_mut().unwrap().remove("guardrails");
    owner.post("/definition?prune=true", silent).await.expect(200);
    assert_eq!(owner.read("/definition?format=json").await, file);
    owner.post("/definition?prune=true", with(file.clone(), json!({"guardrails": []}))).await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);
    owner.post("/definition", file).await.expect(200);
    assert_eq!(violators(owner).await, ["cleo"]);
}

#[tokio::test]
async fn a_directorys_removals_go_through_and_its_offending_additions_are_reported() {
    let world = guarded().await;
    let owner = &world.owner;
    let created = owner.post("/organization/scim_token", json!({"default_role": "Nobody"})).await.expect(201).json();
    let scim = Client::new(&text(&created["base_url"])).with_token(&text(&created["token"]));
    let mut paths = Vec::new();
    for (name, role) in [("Approvers", "Approver"), ("Bar", "Barred")] {
        let id = text(&scim.post("/Groups", json!({"displayName": name})).await.expect(201).json()["id"]);
        owner.post(&format!("/group/{name}"), json!({"role_names": [role]})).await.expect(200);
        paths.push(format!("/Groups/{id}"));
    }
    let (approvers, bar) = (&paths[0], &paths[1]);
    let patch = async |path: &str, op: &str, ids: &[&str]| {
        let operation =
            json!({"op": op, "path": "members", "value": Vec::from_iter(ids.iter().map(|id| json!({"value": id})))});
        let body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation]});
        Reply::to(scim.request(Method::PATCH, path).json(&body)).await.expect(204);
    };
    let members = async || each(&owner.read("/group/Approvers/member/").await["members"], "user_id");

    patch(approvers, "add", &["abe"]).await;
    assert_eq!(owner.read("/overview").await["skipped_additions"], json!([]));
    patch(approvers, "replace", &["cleo", "nat"]).await;
    assert_eq!(members().await, ["nat"]);
    let skipped = owner.read("/overview").await["skipped_additions"].clone();
    let [sentence] = &skipped.as_array().unwrap()[..] else { panic!("{skipped}") };
    assert!(
        ["cleo@acme.example", "Approvers", FOUR_EYES].iter().all(|words| text(sentence).contains(words)),
        "{sentence}"
    );

    patch(bar, "add", &["cleo"]).await;
    patch(approvers, "add", &["cleo"]).await;
    assert_eq!(members().await, ["cleo", "nat"]);
    patch(bar, "remove", &["cleo"]).await;
    assert_eq!(violators(owner).await, ["cleo"]);
    patch(bar, "add", &["cleo"]).await;
    assert!(violators(owner).await.is_empty());
    scim.delete(bar).await.expect(204);
    assert_eq!(violators(owner).await, ["cleo"]);
}
