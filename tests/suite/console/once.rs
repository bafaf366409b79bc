//! A form that is sent twice acts once, and both sendings show its success.

use jiff::SignedDuration;
use remit::internals::service::NewUser;
use serde_json::json;

use super::*;
use crate::harness::Process;

const NEW_PASSWORD: &str = "quince ladder comet bridge";

/// Sends it twice at once and then a third time, and expects one entry in the audit log.
async fn send_thrice(app: &TestApp, client: &Client, form: &FilledForm) -> [Reply; 3] {
    let before = last_change(app).await;
    let (first, second) = tokio::join!(form.send(client), form.send(client));
    let replies = [first, second, form.send(client).await];
    assert_eq!(last_change(app).await, before + 1, "{form:?}: {replies:?}");
    replies
}

fn secret(page: &Reply) -> &str {
    let start = page.text.split_once("<code id=\"secret\">").unwrap_or_else(|| panic!("no secret in {page:?}")).1;
    start.split_once('<').unwrap().0
}

async fn key_form(client: &Client) -> FilledForm {
    FilledForm::on(client, "/keys", "/keys", &[("role_name", "DefaultUserRole"), ("duration", "7")]).await
}

#[tokio::test]
async fn every_sending_shows_the_one_secret_and_the_database_does_not_hold_it() {
    let app = TestApp::new().await;
    let (owner, ada) = (sign_in(&app, &app.owner).await, app.add_user("ada@acme.example", "DefaultUserRole").await);
    let (page, invitation) =
        (format!("/users/{}", ada.id), [("email", "bo@acme.example"), ("role_name", "DefaultUserRole")]);
    for form in [
        key_form(&owner).await,
        FilledForm::on(&owner, "/invite", "/invite", &invitation).await,
        FilledForm::on(&owner, &page, &format!("{page}/password-link"), &[]).await,
        FilledForm::on(&owner, "/me", "/me/token", &[]).await,
    ] {
        let replies = send_thrice(&app, &owner, &form).await.map(|reply| reply.expect(200));
        assert!(replies.iter().all(|reply| secret(reply) == secret(&replies[0])), "{form:?}");
    }
    // Every outcome is JSON until it is encrypted.
    assert_eq!(app.database.number("SELECT count(*) FROM sent_forms WHERE outcome NOT LIKE '%\"%'").await, 4);
}

#[tokio::test]
async fn every_sending_leads_on_to_the_message() {
    let app = TestApp::new().await;
    app.add_role("Spare", json!([])).await;
    app.add_permission("Doc:Read", json!({})).await;
    let (owner, ada) = (sign_in(&app, &app.owner).await, app.add_user("ada@acme.example", "DefaultUserRole").await);
    let user = format!("/users/{}", ada.id);
    let at = |action: &str| format!("{user}/{action}");
    let grant = [("permission", "Doc:Read"), ("duration", "1"), ("justification", "For the audit today.")];
    let role = [("role_name", "Fresh"), ("description", "New."), ("do", "save")];
    let steps: [(&str, &str, &[_], &str); 12] = [
        (&format!("{user}?pick={}&to=DefaultSupportRole", ada.id), "/assign", &[], "now has the role"),
        (&at("temporary-grant"), &at("temporary-grant"), &grant, "Gave the temporary grant"),
        (&user, &at("revoke"), &[], "The temporary grant is revoked."),
        (&user, &at("name"), &[("first_name", "Ada")], "The name is saved."),
        (&at("deactivate"), &at("deactivate"), &[], "The user is deactivated."),
        (&at("delete"), &at("delete"), &[], "The user is deleted."),
        ("/new-role/edit", "/new-role/edit", &role, "Created “Fresh”."),
        ("/roles/Spare/delete", "/roles/Spare/delete", &[], "Deleted “Spare”."),
        ("/new-permission", "/new-permission", &[("name", "Doc:Edit")], "Added Doc:Edit."),
        ("/permissions/Doc:Edit", "/permissions/Doc:Edit", &[("description", "Edits.")], "Saved Doc:Edit."),
        ("/permissions/Doc:Edit/delete", "/permissions/Doc:Edit/delete", &[], "Deleted Doc:Edit."),
        ("/settings", "/settings", &[("name", "Acme Ltd")], "The name is saved."),
    ];
    for (page, action, typed, message) in steps {
        let form = FilledForm::on(&owner, page, action, typed).await;
        let replies = send_thrice(&app, &owner, &form).await.map(|reply| reply.expect(303));
        assert!(owner.get(replies[2].header("location")).await.text.contains(message), "{action}");
        let reloaded = form.send(&owner).await.expect(303);
        assert!(owner.get(reloaded.header("location")).await.text.contains(message), "{action}, again");
    }
}

#[tokio::test]
async fn an_import_that_is_applied_twice_says_both_times_what_it_did() {
    let app = TestApp::new().await;
    app.add_user("ada@acme.example", "DefaultUserRole").await;
    let owner = sign_in(&app, &app.owner).await;
    let preview = upload(&owner, "/import", b"Email,Role\nada@acme.example,DefaultSupportRole\n").await;
    let form = FilledForm::of(&preview, "/import/apply", &[]);
    let (first, second) = tokio::join!(form.send(&owner), form.send(&owner));
    let before = last_change(&app).await;
    for reply in [first, second, form.send(&owner).await] {
        assert!(reply.expect(200).text.contains("Done: 1 change applied."));
    }
    assert_eq!(last_change(&app).await, before);
}

#[tokio::test]
async fn a_password_that_is_set_or_changed_twice_leaves_one_signed_in() {
    let app = TestApp::new().await;
    let new = NewUser { email: "ada@acme.example".into(), role_name: "DefaultUserRole".into(), ..NewUser::default() };
    let link = app.service.invite(&app.caller(&app.owner).await, new).await.unwrap().link;
    let mut ada = app.client().with_header("origin", &app.url);
    for (page, action, typed) in [
        (link.strip_prefix(&app.url).unwrap(), "/set-password", [("password", PASSWORD)].as_slice()),
        ("/me", "/me/password", &[("current", PASSWORD), ("password", NEW_PASSWORD)]),
    ] {
        let form = FilledForm::on(&ada, page, action, typed).await;
        let (first, second) = tokio::join!(form.send(&ada), form.send(&ada));
        let before = last_change(&app).await;
        // The first answer's cookie never arrived, so the last sending has the login from before.
        for reply in [first, second, form.send(&ada).await] {
            ada = with_login_of(&ada, &reply.expect(303));
            ada.get("/me").await.expect(200);
        }
        assert_eq!(last_change(&app).await, before, "{action}");
    }
}

#[tokio::test]
async fn it_holds_across_servers() {
    let app = TestApp::new().await;
    let (here, other) = (sign_in(&app, &app.owner).await, Process::serve(&app.database));
    let mut there = here.with_header("origin", &other.url);
    there.url = other.url.clone();
    for round in 1..=5 {
        let form = key_form(&here).await;
        let (first, second) = tokio::join!(form.send(&here), form.send(&there));
        assert_eq!(secret(&first), secret(&second));
        assert_eq!(app.database.number("SELECT count(*) FROM api_keys").await, round);
    }
}

#[tokio::test]
async fn a_secret_shows_again_only_to_its_sender_and_for_an_hour() {
    let app = TestApp::new().await;
    let (owner, other) =
        (sign_in(&app, &app.owner).await, staff(&app, "other", json!([{"permission_name": "*"}])).await);
    let form = key_form(&owner).await;
    let key = secret(&form.send(&owner).await).to_owned();
    let is_refused =
        async |client: &Client, status| assert!(!form.send(client).await.expect(status).text.contains(&key));
    is_refused(&other, 409).await;
    is_refused(&app.client().with_header("origin", &app.url), 401).await;
    app.clock.advance(SignedDuration::from_hours(1));
    is_refused(&owner, 409).await;
    app.service.clean_up().await.unwrap();
    assert_eq!(app.database.number("SELECT count(*) FROM sent_forms WHERE outcome = ''").await, 1);
    is_refused(&owner, 409).await;
    assert_eq!(app.database.number("SELECT count(*) FROM api_keys").await, 1);

    app.clock.advance(SignedDuration::from_hours(30 * 24));
    app.service.clean_up().await.unwrap();
    assert_eq!(app.database.number("SELECT count(*) FROM sent_forms").await, 0);
}

#[tokio::test]
async fn a_form_whose_server_stopped_while_it_acted_does_not_act_again() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    let form = key_form(&owner).await;
    form.send(&owner).await.expect(200);
    app.database.execute("UPDATE sent_forms SET outcome = NULL").await;
    app.clock.advance(SignedDuration::from_mins(1));
    assert!(form.send(&owner).await.expect(409).text.contains("sent already"));
    assert_eq!(app.database.number("SELECT count(*) FROM api_keys").await, 1);
}

#[tokio::test]
async fn a_refused_form_can_be_sent_again_and_a_fresh_one_acts_anew() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    let form = FilledForm::on(&owner, "/keys", "/keys", &[("role_name", "Later"), ("duration", "7")]).await;
    form.send(&owner).await.expect(404);
    app.add_role("Later", json!([])).await;
    form.send(&owner).await.expect(200);
    for _ in 0..2 {
        key_form(&owner).await.send(&owner).await.expect(200);
    }
    assert_eq!(app.database.number("SELECT count(*) FROM api_keys").await, 3);
}
