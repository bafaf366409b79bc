//! What a file changes, and who may apply it.

use remit::internals::model::audit::kind;
use remit::internals::model::built_in::{GET_ROLE, OWNER_ROLE};
use remit::internals::service::{NewRole, StepAction};

use super::*;

fn steps(plan: &Plan) -> Vec<(StepAction, &str)> {
    let permissions = plan.permissions.iter().map(|step| (step.action, &*step.name));
    permissions.chain(plan.roles.iter().map(|step| (step.action, &*step.name))).collect()
}

#[tokio::test]
async fn an_export_is_the_same_text_anywhere_and_applying_twice_changes_nothing() {
    let app = TestApp::new().await;
    let before = app.entries(1).await;
    assert!(!app.send(FIXTURE, DRY_RUN).await.unwrap().applied);
    assert_eq!(app.entries(1).await, before);
    assert!(app.send(FIXTURE, APPLY).await.unwrap().applied);
    let (text, logged) = (app.export().await, app.entries(5).await);
    let kinds: Vec<&str> = logged.iter().rev().map(|entry| &*entry.event.kind).collect();
    assert_eq!(
        kinds,
        [[kind::CREATE_PERMISSION; 2], [kind::CREATE_ROLE; 2]]
            .concat()
            .into_iter()
            .chain([kind::APPLY_DEFINITION])
            .collect::<Vec<_>>()
    );
    for file in [FIXTURE, &text] {
        assert!(app.send(file, PRUNE).await.unwrap().is_empty());
    }
    assert_eq!(app.entries(5).await, logged);

    let names: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("  - name: ")).collect();
    let defaults = ["DefaultAdministratorRole", "DefaultSupportRole", "DefaultUserRole"];
    assert_eq!(names, [&["Invoice:Approve", "Invoice:Read"][..], &defaults, &["Prüfer", "Staff"]].concat());
    assert!(text.contains(r#"region: {type: In, values: ["no", eu, "010", "true"]}"#), "{text}");
    let neighbour = app.add_org("globex", false).await;
    app.service.apply_definition(&app.caller(&neighbour).await, text.as_bytes(), APPLY).await.unwrap();
    assert_eq!(app.export_as(&app.caller(&neighbour).await), text);
}

#[tokio::test]
async fn a_plan_tells_meaning_reach_and_the_keys_that_stop() {
    let app = office().await;
    let lead = app.holder_of("lead", &[allow("Organization:*"), allow(READ)]).await;
    app.service.create_key(&app.caller(&lead).await, &new_key("Reader")).await.unwrap();
    app.person("rita", "Reader").await;
    let mut file = app.service.export_definition(&app.boss().await).unwrap();
    file.roles.iter_mut().find(|role| role.name == "Editor").unwrap().permission_grants.reverse();
    file.roles.iter_mut().find(|role| role.name == "Reader").unwrap().permission_grants =
        vec![allow(EDIT).when("region", is("eu"))];
    file.permissions[0].description = "Edit a document".into();
    file.permissions.push(serde_json::from_value(json!({"name": "Bill:Pay"})).unwrap());

    let plan = app.send(file.to_yaml().unwrap(), DRY_RUN).await.unwrap();
    let (change, create) = (StepAction::Change, StepAction::Create);
    assert_eq!(steps(&plan), [(change, EDIT), (create, "Bill:Pay"), (change, "Editor"), (change, "Reader")]);
    assert_eq!(plan.permissions[0].notes[1], "After: Description: Edit a document");
    assert_eq!(plan.permissions[1].notes, ["A wildcard Allow matches it in “DefaultAdministratorRole”."]);
    assert!(plan.roles[0].review.access.is_empty());
    let reader = &plan.roles[1].review;
    assert_eq!(
        [&reader.access.gained[0].example, &reader.access.lost[0].example],
        ["Doc:Edit when region is “eu”", READ]
    );
    assert_eq!((reader.reach.users, reader.reach.keys), (1, 1));
    assert_eq!(plan.stopped_keys, ["the API key “For Reader”"]);
}

#[tokio::test]
async fn only_pruning_deletes_and_never_what_is_in_use() {
    let app = office().await;
    let rita = app.person("rita", "Reader").await;
    let before = app.export().await;
    for dry_run in [true, false] {
        let message = refused(app.send(FIXTURE, ApplyOptions { dry_run, ..PRUNE }).await, "conflict");
        assert_eq!(message, "“Reader” is still used by 1 user.");
    }
    assert_eq!(app.export().await, before);
    app.send(FIXTURE, APPLY).await.unwrap();
    app.service.assign(&app.boss().await, &assignment(&rita, "Staff")).await.unwrap();
    let plan = app.send(FIXTURE, PRUNE).await.unwrap();
    assert_eq!(steps(&plan), [EDIT, READ, "Editor", "Reader"].map(|name| (StepAction::Delete, name)));
    assert_eq!(app.boss().await.roles().count(), 6);
}

#[tokio::test]
async fn a_file_needs_the_permission_and_rank_of_each_change() {
    let app = office().await;
    let hidden = deny(GET_ROLE).when("role_name", is("Secret"));
    let manager = app.holder_of("manager", &[allow("Role:*"), allow(READ), hidden.clone()]).await;
    app.define(new_role("Secret", &[allow(READ)])).await;
    let (before, caller) = (app.export().await, app.caller(&manager).await);
    assert!(before.contains("name: Secret") && !app.export_as(&caller).contains("name: Secret"));
    let written = |NewRole { name, description, grants, .. }| json!({"name": name, "description": description, "permission_grants": grants});
    let harmless = written(new_role("Harmless", &[]));
    let cases = [
        (json!({"roles": [harmless, written(new_role("New", &[allow(EDIT)]))]}), "not_outranked"),
        (json!({"roles": [harmless, written(new_role("Editor", &[]))]}), "not_outranked"),
        (json!({"roles": [harmless, written(new_role("manager", &[allow("*")]))]}), "not_outranked"),
        (json!({"roles": [harmless, written(new_role(OWNER_ROLE, &[]))]}), "forbidden"),
        (json!({"roles": [harmless], "permissions": [{"name": "Bill:Pay"}]}), "forbidden"),
        (json!({"roles": [written(new_role("Secret", &[allow(READ)]))]}), "forbidden"),
        (json!({"expectations": [{"role": "Secret", "may": READ}]}), "forbidden"),
    ];
    for (mut file, expected) in cases {
        file["version"] = 1.into();
        for options in [DRY_RUN, APPLY] {
            let result = app.service.apply_definition(&caller, file.to_string().as_bytes(), options).await;
            assert_eq!(code(&result), expected, "{file}: {result:?}");
        }
        let last = app.entries(1).await.remove(0).event;
        assert!(last.refused && last.kind == kind::APPLY_DEFINITION);
    }
    assert_eq!(app.export().await, before);

    let mut own = app.service.export_definition(&caller).unwrap();
    own.roles.retain(|role| role.name != "Reader");
    let plan = app.service.apply_definition(&caller, own.to_yaml().unwrap().as_bytes(), PRUNE).await.unwrap();
    assert_eq!(steps(&plan), [(StepAction::Delete, "Reader")]);
}

#[tokio::test]
async fn only_the_plan_that_was_shown_is_applied() {
    let app = office().await;
    app.send(FIXTURE, APPLY).await.unwrap();
    let file = edited("value: -3", "value: 7");
    let shown = async || ApplyOptions { if_plan: Some(app.send(&file, DRY_RUN).await.unwrap().fingerprint), ..APPLY };
    let first = shown().await;
    refused(app.send(edited("value: -3", "value: 8"), first.clone()).await, "precondition_failed");
    refused(app.send(&file, ApplyOptions { prune: true, ..first.clone() }).await, "precondition_failed");

    // Changed between authentication and the lock.
    let overtaken = app.boss().await;
    app.service.modify_role(&overtaken, "Prüfer", regrant(&[])).await.unwrap();
    refused(app.service.apply_definition(&overtaken, file.as_bytes(), first).await, "precondition_failed");

    let second = shown().await;
    app.person("newcomer", "Prüfer").await;
    assert_eq!(steps(&app.send(&file, second).await.unwrap()), [(StepAction::Change, "Prüfer")]);
}

#[tokio::test]
async fn the_api_gives_either_format_and_takes_no_mistyped_dry_run() {
    let app = office().await;
    let (client, path) = (app.as_owner().await, "/v1/acme/definition");
    let yaml = client.get(&format!("{path}?format=yaml")).await.expect(200);
    assert_eq!((yaml.header("content-type"), &yaml.text), ("application/yaml", &app.export().await));
    let mut file = client.get(path).await.expect(200).json();
    file["roles"].as_array_mut().unwrap().retain(|role| role["name"] != "Reader");
    client.post(&format!("{path}?prune=true&dryrun=true"), file.clone()).await.expect(422);
    app.client().post(path, file.clone()).await.expect(401);
    for (query, applied) in [("prune=true&dry_run=true", false), ("prune=true", true)] {
        let plan = client.post(&format!("{path}?{query}"), file.clone()).await.expect(200).json();
        assert_eq!([&plan["applied"], &plan["roles"][0]["action"]], [&json!(applied), &json!("delete")]);
        assert_eq!(app.boss().await.role("Reader").is_err(), applied);
    }
}
