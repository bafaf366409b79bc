//! What a caller may not see does not leak through something that they may do.

use crate::harness::office::*;

#[tokio::test]
async fn an_unseen_role_is_not_shown_by_id_or_in_a_review() {
    let app = office().await;
    let editor = app.holder_of("blind", &[allow(MODIFY_ROLE), allow("Doc:*")]).await;
    let (caller, id) = (app.caller(&editor).await, app.boss().await.role("Reader").unwrap().id.clone());
    assert!(app.service.versions_by_id(&caller, &[id]).await.unwrap().is_empty());
    let review = app.service.review_edit(&caller, "Reader", &regrant(&[])).await.unwrap();
    assert!(review.access.is_empty() && review.notes[0].contains("may not see"), "{review:?}");
}

#[tokio::test]
async fn an_import_does_not_tell_who_exists() {
    let app = office().await;
    let clerk = app.holder_of("clerk", &[allow(ASSIGN_ROLE).when("user_id", is("someone")), allow(READ)]).await;
    let (service, caller) = (&app.service, app.caller(&clerk).await);
    app.person("rita", "Reader").await;
    let sheet = service
        .read_sheet(&caller, b"email,role\nrita@acme.example,Reader\nnone@acme.example,Reader", &Default::default())
        .await;
    let rows = service.preview_import(&caller, &sheet.unwrap()).await.unwrap().rows;
    assert_eq!(rows[0].message.as_ref().map(|message| message.replace("rita", "none")), rows[1].message);
}

#[tokio::test]
async fn the_grants_of_an_unseen_role_stay_unseen() {
    let app = office().await;
    let secret = app.holder_of("Secret", &[allow(EDIT).when("region", is("atlantis"))]).await;
    let helper = app.holder_of("helper", &[allow(ASSIGN_ROLE), allow(CHECK_ACCESS), allow(READ)]).await;
    let (service, caller) = (&app.service, app.caller(&helper).await);
    let refusal = service.assign(&caller, &assignment(&secret, "Reader")).await.unwrap_err();
    assert!(matches!(&refusal, Error::NotOutranked { message, witness: None } if !message.contains("atlantis")));
    let decision = service.check(&caller, Some(&secret.id), &question(EDIT, &[]), true).await.unwrap();
    assert!(decision.explanation.unwrap().grants.is_empty());

    service.give_temporary_grant(&app.boss().await, temporary(&helper, allow(GET_ROLE))).await.unwrap();
    let refusal = service.assign(&app.caller(&helper).await, &assignment(&secret, "Reader")).await.unwrap_err();
    assert!(matches!(&refusal, Error::NotOutranked { message, witness: Some(_) } if message.contains("atlantis")));
}

#[tokio::test]
async fn deleting_a_role_moves_no_holder_whom_its_preview_left_out() {
    let app = office().await;
    let grants = [allow("Role:*"), allow("Doc:*"), allow(GET_USER).when("user_id", is("seen"))];
    let tidier = app.holder_of("tidier", &grants).await;
    let holders = [app.person("seen", "Reader").await, app.person("hidden", "Reader").await];
    let deleting = app.service.delete_role(&app.caller(&tidier).await, "Reader", move_to("Editor")).await;
    assert!(refused(deleting, "conflict").contains("may not all see"));
    for holder in &holders {
        assert_eq!(app.role_of(holder).await, "Reader");
    }
}
