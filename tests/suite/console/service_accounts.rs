//! Service accounts in the console: apart from people, with their keys in sight.

use remit::internals::model::clock::days;

use super::*;
use crate::harness::office::{EDIT, allow, office, regrant};

#[tokio::test]
async fn an_account_is_made_and_its_key_works_warns_of_its_end_and_is_revoked() {
    let app = office().await;
    let owner = sign_in(&app, &app.owner).await;
    let lacking = post(&owner, "/new-service-account", &[("name", "Robot")]).await.expect(422);
    let made = FilledForm::of(&lacking, "/new-service-account", &[("role_name", "Reader")]).send(&owner).await;
    let account = made.expect(303).header("location").to_owned();
    let page = owner.get(&account).await.expect(200);
    assert!(!page.text.contains("password-link") && !page.text.contains("Change email"));
    post(&owner, &format!("{account}/name"), &[("first_name", " ")]).await.expect(422);

    let form = FilledForm::of(&page, &format!("{account}/key"), &[("name", "Live"), ("duration", "90")]);
    let shown = form.send(&owner).await.expect(200).text;
    let key = shown.split("id=\"secret\">").nth(1).unwrap().split('<').next().unwrap();
    assert!(form.send(&owner).await.text.contains(key));
    let program = app.client().with_token(key);
    program.get("/v1/acme/role/").await.expect(200);
    for path in [account.as_str(), "/service-accounts", "/audit", "/check/who?permission=Doc:Read", "/roles/Reader"] {
        let page = owner.get(path).await.expect(200).text;
        assert!(page.contains("Robot") && !page.contains(key) && !page.contains(".invalid"), "{path}: {page}");
    }
    assert!(!words(&owner.get("/service-accounts").await).contains("ends in"));
    let people = owner.get("/users?role=Reader").await;
    assert_says(&people, &["Nobody found", "Service accounts match too"]);

    app.clock.advance(days(80));
    let owner = sign_in(&app, &app.owner).await;
    assert_says(&owner.get("/service-accounts").await, &["The key “Live” of “Robot” ends in 10 days."]);
    let page = owner.get(&account).await;
    assert_says(&page, &["Ends in 10 days"]);
    let revoke = attributes(&page.text, "<a", "/revoke", "href").concat();
    FilledForm::on(&owner, &revoke, &revoke, &[]).await.send(&owner).await.expect(303);
    program.get("/v1/acme/role/").await.expect(401);
}

#[tokio::test]
async fn every_preview_in_which_an_account_gains_access_shows_its_keys() {
    let app = office().await;
    let owner = sign_in(&app, &app.owner).await;
    let (id, _) = add_service_account(&app, "Robot", "Reader", "Live").await;
    add_group(&app, "Writers", &["Editor"]).await;
    add_group(&app, "Desk", &[]).await;
    give(&app, HoldingOf::Group("Desk"), &[&id], None).await;
    let warning = format!("Its live keys: “Live” (made by {}).", app.owner.email);
    for page in [
        owner.get(&format!("/users/{id}/extra-role?role=Editor")).await,
        owner.get(&format!("/users/{id}/group?group=Writers")).await,
        owner.get(&format!("/users/{id}?pick={id}&to=Editor")).await,
        owner.get(&format!("/users/{id}/temporary-grant")).await,
        post(&owner, "/groups/Desk/edit", &[("role", "Editor")]).await,
        owner.get("/roles/Reader/delete?move_to=Editor").await,
        upload(&owner, "/import", format!("User ID,Role\n{id},Editor\n").as_bytes()).await,
    ] {
        assert_says(&page.expect(200), &[&warning]);
    }
    let review = async |grants| app.service.review_edit(&app.boss().await, "Reader", &regrant(grants)).await.unwrap();
    let more = [allow(EDIT)];
    assert!(review(&more).await.notes.concat().contains(&warning));
    assert!(!review(&[]).await.notes.concat().contains("key"));
    assert!(!words(&owner.get(&format!("/users/{id}/extra-role?role=Reader")).await).contains("live keys"));
}
