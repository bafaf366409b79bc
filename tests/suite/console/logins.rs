//! The login cookie, and where signing in leads.

use jiff::SignedDuration;
use remit::internals::service::UserEdit;

use super::*;
use crate::harness::{Process, remit};

async fn is_signed_in(client: &Client) -> bool {
    client.get("/me").await.status == 200
}

#[tokio::test]
async fn signing_in_returns_to_the_page_asked_for_and_never_to_another_site() {
    let app = TestApp::new().await;
    let asked = app.client().get("/users?q=a%26b").await.expect(303);
    let form = app.client().get(asked.header("location")).await.expect(200);
    let next = field(&form, "next");
    assert_eq!(post_sign_in(&app.client(), &app.owner, &next).await.header("location"), "/users?q=a%26b");

    let elsewhere = [
        "https://evil.example",
        "//evil.example",
        "/\\evil.example",
        "/\t/evil.example",
        " //evil.example",
        "javascript:1",
        "/\r\nx: y",
    ];
    for next in elsewhere {
        assert_eq!(post_sign_in(&app.client(), &app.owner, next).await.expect(303).header("location"), "/", "{next:?}");
    }
    let owner = sign_in(&app, &app.owner).await;
    let user = app.add_user("ada@acme.example", "DefaultUserRole").await;
    let fields =
        [("user", user.id.as_str()), ("role", "DefaultSupportRole"), ("revision", "1"), ("back", "//evil.example")];
    assert_eq!(post(&owner, "/assign", &fields).await.expect(303).header("location"), "/");
}

#[tokio::test]
async fn cookies_are_hidden_from_scripts_and_secure_behind_https() {
    let app = TestApp::new().await;
    let plain = post_sign_in(&app.client(), &app.owner, "").await;
    let server = Process::start(remit(&app.database).args([
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--public-url",
        "https://remit.example",
    ]));
    let fields = [("email", app.owner.email.as_str()), ("password", PASSWORD)];
    let secure =
        post(&server.client().with_header("origin", "https://remit.example"), "/sign-in", &fields).await.expect(303);
    for (reply, login, is_secure) in [(&plain, "remit_login", false), (&secure, "__Host-remit_login", true)] {
        for line in [cookie(reply, login), cookie(reply, "remit_device")] {
            assert!(line.contains("; HttpOnly") && line.contains("; SameSite=Lax"), "{line}");
            assert_eq!(line.contains("; Secure"), is_secure, "{line}");
        }
    }
    // Its own host over plain HTTP is another origin.
    server.client().submit("/sign-in", &fields).await.expect(403);
}

#[tokio::test]
async fn signing_in_makes_a_new_id_and_signing_out_ends_it() {
    let app = TestApp::new().await;
    let planted = sign_in(&app, &app.add_user("ada@acme.example", "DefaultUserRole").await).await;
    let fields = [("email", app.owner.email.as_str()), ("password", PASSWORD)];
    let owner = with_login_of(&planted, &post(&planted, "/sign-in", &fields).await.expect(303));
    assert!(is_signed_in(&owner).await && !is_signed_in(&planted).await);
    post(&owner, "/sign-out", &[]).await.expect(303);
    assert!(!is_signed_in(&owner).await);
}

#[tokio::test]
async fn a_login_ends_after_twelve_hours_on_deactivation_and_on_a_password_change_elsewhere() {
    let app = TestApp::new().await;
    let user = app.set_password(&app.add_user("ada@acme.example", "DefaultUserRole").await).await;
    let (here, elsewhere, owner) =
        (sign_in(&app, &user).await, sign_in(&app, &user).await, sign_in(&app, &app.owner).await);
    let changed = post(&here, "/me/password", &[("current", PASSWORD), ("password", "quince ladder comet bridge")])
        .await
        .expect(303);
    let here = with_login_of(&here, &changed);
    assert!(is_signed_in(&here).await && !is_signed_in(&elsewhere).await);

    let edit = UserEdit { active: Some(false), ..UserEdit::default() };
    app.service.update_user(&app.caller(&app.owner).await, &user.id, &edit).await.unwrap();
    assert!(!is_signed_in(&here).await);

    app.clock.advance(SignedDuration::from_hours(11));
    assert!(is_signed_in(&owner).await);
    app.clock.advance(SignedDuration::from_hours(1));
    assert!(!is_signed_in(&owner).await);
}

#[tokio::test]
async fn no_page_gives_a_password_back() {
    let app = TestApp::new().await;
    let wrong =
        app.client().submit("/sign-in", &[("email", "a@b.example"), ("password", "my secret words")]).await.expect(401);
    let ended = app
        .client()
        .submit("/me/password", &[("current", "my secret words"), ("password", "my secret words")])
        .await
        .expect(401);
    assert_eq!(field(&wrong, "email"), "a@b.example");
    assert!(!wrong.text.contains("my secret") && !ended.text.contains("my secret"));
}
