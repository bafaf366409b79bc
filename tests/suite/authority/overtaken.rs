//! Requests made on a view of things that has since gone out of date.

use crate::harness::office::*;

#[tokio::test]
async fn an_assignment_stops_if_its_users_are_no_longer_as_seen() {
    let app = office().await;
    let (service, rita) = (&app.service, app.person("rita", "Reader").await);
    let matching = |shown| Selection::Matching(UserQuery { search: "ri".into(), ..UserQuery::default() }, shown);
    let preview = service.preview_assignment(&app.boss().await, &matching(None), USER_ROLE).await.unwrap();
    let everyone = matching(Some(preview.fingerprint()));
    app.person("rik", "Reader").await;
    service.assign(&app.boss().await, &assignment(&rita, "Editor")).await.unwrap();
    let as_seen = Assignment { if_revision: Some(rita.revision), ..assignment(&rita, USER_ROLE) };
    refused(service.assign(&app.boss().await, &as_seen).await, "precondition_failed");
    for selection in [Selection::Users(vec![(rita.id.clone(), rita.revision)]), everyone] {
        refused(service.assign_many(&app.boss().await, &selection, USER_ROLE).await, "precondition_failed");
    }
    assert_eq!(app.role_of(&rita).await, "Editor");
}

#[tokio::test]
async fn a_temporary_grant_that_ends_during_a_request_does_not_carry_its_write() {
    let app = office().await;
    let rita = app.person("rita", "Reader").await;
    app.service.give_temporary_grant(&app.boss().await, temporary(&rita, allow(MODIFY_ORG))).await.unwrap();
    let caller = app.caller(&rita).await;
    app.clock.advance(days(1));
    refused(app.service.rename_org(&caller, "Too late", None).await, "forbidden");
}

#[tokio::test]
async fn a_superseded_id_names_its_role_for_one_day() {
    let app = office().await;
    app.define(base_role("Base", &[])).await;
    let old = app.boss().await.role("Base").unwrap().id.clone();
    app.service.modify_role(&app.boss().await, "Base", regrant(&[allow(READ)])).await.unwrap();
    let on_old = async |name: &str| {
        let new = NewRole { base: Some(Base::Id(old.clone())), ..new_role(name, &[]) };
        app.service.create_role(&app.boss().await, new).await
    };
    assert_eq!(on_old("Early").await.unwrap().policy().grants(), [allow(READ)]);
    app.clock.advance(days(1));
    refused(on_old("Late").await, "not_found");
}

#[tokio::test]
async fn an_import_stops_if_it_would_no_longer_do_what_its_preview_showed() {
    let app = office().await;
    let (service, boss, rita) = (&app.service, app.boss().await, app.person("rita", "Reader").await);
    let sheet = service
        .read_sheet(&boss, b"email,role\nrita@acme.example,DefaultUserRole\n", &Default::default())
        .await
        .unwrap();
    let preview = async || service.preview_import(&boss, &sheet).await.unwrap().fingerprint();
    let shown = preview().await;
    service.assign(&boss, &assignment(&rita, "Editor")).await.unwrap();
    refused(service.import(&boss, &sheet, Some(&shown), &|_, _| {}).await, "precondition_failed");
    assert_eq!(app.role_of(&rita).await, "Editor");
    let shown = preview().await;
    for changes in [1, 0] {
        let sent_again_too = service.import(&boss, &sheet, Some(&shown), &|_, _| {}).await.unwrap();
        assert_eq!((sent_again_too.applied, sent_again_too.count(RowOutcome::Change)), (true, changes));
    }
}

#[tokio::test]
async fn as_many_other_users_do_not_pass_for_those_in_a_preview() {
    let app = office().await;
    let (service, boss) = (&app.service, app.boss().await);
    let (rita, eddy) = (app.person("rita", "Reader").await, app.person("eddy", "Editor").await);
    let readers = |shown| Selection::holders(boss.role("Reader").unwrap(), shown);
    let shown = service.preview_assignment(&boss, &readers(None), USER_ROLE).await.unwrap().fingerprint();
    for (user, role_name) in [(&rita, "Editor"), (&eddy, "Reader")] {
        service.assign(&boss, &assignment(user, role_name)).await.unwrap();
    }
    refused(service.assign_many(&boss, &readers(Some(&shown)), USER_ROLE).await, "precondition_failed");
    let succession = Succession { role_name: USER_ROLE, if_shown: Some(&shown) };
    refused(service.delete_role(&boss, "Reader", Some(succession)).await, "precondition_failed");
    assert_eq!(app.role_of(&eddy).await, "Reader");
}
