//! An edit form refuses to save over someone else's change, and keeps what was typed.

use serde_json::json;

use super::*;

#[tokio::test]
async fn the_second_of_two_saves_is_refused_until_it_is_sent_knowingly() {
    let app = TestApp::new().await;
    app.add_permission("Doc:Read", json!({"region": {"type": "string"}})).await;
    let (owner, ada) = (sign_in(&app, &app.owner).await, app.add_user("ada@acme.example", "DefaultUserRole").await);
    let user = format!("/users/{}", ada.id);
    for (page, action, name) in [
        ("/permissions/Doc:Read", "/permissions/Doc:Read", "description"),
        (&user, &format!("{user}/name"), "first_name"),
        ("/settings", "/settings", "name"),
        ("/settings", "/settings/subject-types", "subject_types"),
    ] {
        let theirs = FilledForm::on(&owner, page, action, &[(name, "Theirs")]).await;
        let mine = FilledForm::on(&owner, page, action, &[(name, "Mine")]).await;
        theirs.send(&owner).await.expect(303);
        let refusal = mine.send(&owner).await.expect(412);
        assert_eq!(field(&refusal, name), "Mine");
        assert!(refusal.text.contains("Someone else") && refusal.text.contains("“Theirs”"), "{refusal:?}");
        assert_eq!(field(&owner.get(page).await, name), "Theirs");

        FilledForm::of(&refusal, action, &[]).send(&owner).await.expect(303);
        assert_eq!(field(&owner.get(page).await, name), "Mine");
    }
}

#[tokio::test]
async fn a_form_that_comes_back_for_another_reason_stays_stale() {
    let app = TestApp::new().await;
    app.add_permission("Doc:Read", json!({})).await;
    let (owner, path) = (sign_in(&app, &app.owner).await, "/permissions/Doc:Read");
    let more_rows = FilledForm::on(&owner, path, path, &[("more", "rows")]).await;
    let too_long = FilledForm::on(&owner, "/settings", "/settings", &[("name", &"n".repeat(5_000))]).await;
    FilledForm::on(&owner, path, path, &[("attribute", "region")]).await.send(&owner).await.expect(303);
    post(&owner, "/settings", &[("name", "Theirs")]).await.expect(303);

    let again = more_rows.send(&owner).await.expect(200);
    assert!(FilledForm::of(&again, path, &[]).send(&owner).await.expect(412).text.contains("region (string)"));
    let again = too_long.send(&owner).await.expect(422);
    FilledForm::of(&again, "/settings", &[("name", "Mine")]).send(&owner).await.expect(412);
}
