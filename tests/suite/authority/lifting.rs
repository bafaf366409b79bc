//! Lifting a Deny is giving: it frees the temporary grants that the Deny held back.

use remit::internals::policy::Witness;

use crate::harness::office::*;

const FREES: &str = "would free a temporary grant";

/// `held` has a role that inherits `deny`, and a temporary `*`. The junior may do anything but edit documents.
async fn held_back(deny: Grant) -> (TestApp, User, User) {
    let app = office().await;
    app.define(base_role("Limits", &[deny])).await;
    app.define(heir("Held", "Limits", &[])).await;
    app.define(new_role("Empty", &[])).await;
    let held = app.person("held", "Held").await;
    app.service.give_temporary_grant(&app.boss().await, temporary(&held, allow("*"))).await.unwrap();
    let junior = app.holder_of("junior", &["Role:*", "User:*", READ].map(allow)).await;
    (app, held, junior)
}

#[track_caller]
fn witness<T: std::fmt::Debug>(result: Result<T>) -> Witness {
    match result {
        Err(Error::NotOutranked { message, witness: Some(witness) }) if message.contains(FREES) => *witness,
        other => panic!("{other:?}"),
    }
}

#[tokio::test]
async fn no_way_of_lifting_a_deny_frees_more_than_the_caller_holds() {
    let (app, held, junior) = held_back(deny(EDIT)).await;
    let (service, caller) = (&app.service, &app.caller(&junior).await);
    let selection = Selection::Users(vec![(held.id.clone(), held.revision)]);
    let narrowed = regrant(&[deny(EDIT).when("region", is("us"))]);
    let unbased = RoleEdit { base: Some(None), ..RoleEdit::default() };
    let mut file = service.export_definition(caller).unwrap();
    file.roles.iter_mut().find(|role| role.name == "Limits").unwrap().permission_grants.clear();
    let file = file.to_yaml().unwrap();
    let dry_run = ApplyOptions { dry_run: true, ..ApplyOptions::default() };
    let witnesses = [
        witness(service.assign(caller, &assignment(&held, "Empty")).await),
        witness(service.assign_many(caller, &selection, "Reader").await),
        witness(service.preview_assignment(caller, &selection, "Empty").await),
        witness(service.delete_role(caller, "Held", move_to("Empty")).await),
        witness(service.modify_role(caller, "Limits", regrant(&[])).await),
        witness(service.modify_role(caller, "Limits", narrowed.clone()).await),
        witness(service.review_edit(caller, "Limits", &narrowed).await),
        witness(service.modify_role(caller, "Held", unbased).await),
        witness(service.apply_definition(caller, file.as_bytes(), dry_run).await),
        witness(service.apply_definition(caller, file.as_bytes(), ApplyOptions::default()).await),
    ];
    assert!(witnesses.iter().all(|witness| witness.permission_name == EDIT), "{witnesses:?}");

    let client = app.client().with_token(&service.issue_token(ORG, &junior.id).await.unwrap().text);
    let request = client.request(reqwest::Method::POST, "/v1/acme/assignment/import?dry_run=true");
    let report = crate::harness::Reply::to(request.body("email,role\nheld@acme.example,Empty\n")).await.json();
    assert!(report["rows"][0]["message"].as_str().unwrap().contains(FREES), "{report}");
    assert!(!app.may(&app.caller(&held).await, EDIT, &[("region", "eu")]).await);

    service.assign(&app.boss().await, &assignment(&held, "Empty")).await.unwrap();
    assert!(app.may(&app.caller(&held).await, EDIT, &[]).await);
}

#[tokio::test]
async fn only_what_the_deny_held_back_must_be_held() {
    // The temporary grant also allows editing, which the junior lacks, but the user has that already.
    let (app, held, junior) = held_back(deny(READ)).await;
    app.service.assign(&app.caller(&junior).await, &assignment(&held, "Empty")).await.unwrap();

    let (app, held, junior) = held_back(deny(EDIT)).await;
    app.define(new_role("Stricter", &[deny("Doc:*")])).await;
    app.service.assign(&app.caller(&junior).await, &assignment(&held, "Stricter")).await.unwrap();
    witness(app.service.modify_role(&app.caller(&junior).await, "Stricter", regrant(&[deny(READ)])).await);
    app.clock.advance(days(2));
    app.service.modify_role(&app.caller(&junior).await, "Stricter", regrant(&[])).await.unwrap();
}

#[tokio::test]
async fn reactivating_frees_temporary_grants_too() {
    let (app, held, junior) = held_back(deny(EDIT)).await;
    app.service.update_user(&app.caller(&junior).await, &held.id, &set_active(false)).await.unwrap();
    // Nor can the Deny be lifted while it seems to hold nothing back.
    witness(app.service.assign(&app.caller(&junior).await, &assignment(&held, "Empty")).await);
    witness(app.service.update_user(&app.caller(&junior).await, &held.id, &set_active(true)).await);
    app.service.update_user(&app.boss().await, &held.id, &set_active(true)).await.unwrap();
}
