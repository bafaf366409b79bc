//! Who someone from the provider is here.

use super::*;
use crate::harness::office::{
    ADMINISTRATOR_ROLE, ORG, SignedDuration, USER_ROLE, new_key, new_user, refused, set_active, token_of,
};
use crate::sign_in::{SEED, add_authenticator_to, app_code, in_console};

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn an_account_is_made_on_first_use_only_with_a_default_role_and_a_vouched_email() {
    let company = Company::new(json!({})).await;
    says(company.arrive("pat", verified("pat")).await, 403, &format!("Ask {OWNER} to invite you"));
    company.set(json!({"default_role": USER_ROLE})).await.expect(200);
    let unverified = json!({"email": "pat@acme.example", "email_verified": false});
    let like_entra = json!({"preferred_username": "Pat@Acme.example", "name": "Pat Doe"});
    let turned_away = [
        (json!({"email": "pat@acme.example.evil.example", "email_verified": true}), "none of this organization"),
        (json!({"email": "pat@sub.acme.example", "email_verified": true}), "none of this organization"),
        (json!({"email": "pat@acme.example"}), "does not say"),
        (unverified.clone(), "is not verified"),
        (with(like_entra.clone(), json!({"email_verified": true})), "no email"),
    ];
    for (claims, cause) in turned_away {
        says(company.arrive("pat", claims).await, 403, cause);
        assert!(company.last_failure().await.contains(cause));
    }
    company.set(json!({"default_role": USER_ROLE, "trust_email": true})).await.expect(200);
    says(company.arrive("pat", unverified).await, 403, "is not verified");
    assert_eq!(company.app.database.number("SELECT count(*) FROM users").await, 1);

    says(company.arrive("pat", like_entra).await, 200, "Signed in as pat@acme.example");
    let kinds = company.app.entries(3).await.into_iter().map(|entry| format!("{} {}", entry.event.kind, entry.channel));
    assert_eq!(Vec::from_iter(kinds), ["auth.sign_in console", "sso.link sso", "user.invite sso"]);
    let pat = company.owner().await.read("/user/?email=pat@acme.example").await["users"][0].clone();
    assert_eq!([&pat["first_name"], &pat["role_name"]], ["Pat Doe", USER_ROLE]);
    let invited = Browser::signed_in(&company.app, OWNER).await.get("/users?state=invited").await;
    assert!(!invited.text.contains("pat@acme.example"));
}

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn a_person_is_their_subject_and_a_second_one_with_their_email_is_refused() {
    let company = Company::new(json!({})).await;
    let (app, pat) = (&company.app, company.app.add_user("pat@acme.example", USER_ROLE).await);
    company.arrive("pat", verified("pat")).await.expect(200);
    says(company.arrive("pat", verified("owner")).await, 200, "Signed in as pat@acme.example");
    says(company.arrive("Pat", verified("pat")).await, 403, "linked to another account");

    app.service.update_user(&app.boss().await, &pat.id, &set_active(false)).await.unwrap();
    says(company.arrive("pat", verified("pat")).await, 403, "deactivated");
    app.service.update_user(&app.boss().await, &pat.id, &set_active(true)).await.unwrap();
    company.owner().await.delete(&format!("/user/{}/sso", pat.id)).await.expect(204);
    company.arrive("Pat", verified("pat")).await.expect(200);
    company.arrive("pat", verified("pat")).await.expect(403);
}

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn linking_by_email_ends_all_that_an_inviter_could_have_kept() {
    let company = Company::new(json!({})).await;
    let (app, service) = (&company.app, &company.app.service);
    let ada = app.set_password(&app.add_user("ada@acme.example", ADMINISTRATOR_ROLE).await).await;
    let mut inviter = Browser::signed_in(app, &ada.email).await;
    says(company.errand(&mut inviter, "/me", "ivy", verified("ivy")).await, 403, "signed in ivy@acme.example");
    let login = in_console(service, ORG, &ada.id).await;
    service.add_authenticator(&login, SEED, &app_code(SEED, service.now())).await.unwrap();
    let (token, key) = (app.token(&ada).await, service.create_key(&login, &new_key(USER_ROLE)).await.unwrap().1);
    let own_link = service.reset_password(ORG, &ada.id).await.unwrap();
    let issued = service.invite(&login, new_user("puppet", USER_ROLE)).await.unwrap().link;

    company.arrive("ada", verified("ada")).await.expect(200);
    refused(service.resume_login(login.credential().clone()).await, "unauthenticated");
    refused(app.with_jwt(&token).await, "unauthenticated");
    refused(app.with_key(&key).await, "unauthenticated");
    for link in [own_link, issued] {
        refused(service.link_user(token_of(&link)).await, "not_found");
    }
    Browser::new(app).sign_in(&ada.email).await.expect(401);
    let ways = service.ways_in(&app.boss().await, &ada.id).await.unwrap();
    assert_eq!((ways.factors.len(), ways.recovery_codes, ways.logins.len()), (0, 0, 1));
}

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn an_owner_links_only_from_within_and_keeps_everything() {
    let company = Company::new(json!({"default_role": USER_ROLE})).await;
    let app = &company.app;
    says(company.arrive("boss", verified("owner")).await, 403, "never linked by email");
    company.arrive("pat", verified("pat")).await.expect(200);
    let key = app.service.create_key(&app.boss().await, &new_key(USER_ROLE)).await.unwrap().1;

    let mut owner = Browser::signed_in(app, OWNER).await;
    says(company.errand(&mut owner, "/me", "pat", verified("owner")).await, 409, "linked to another user");
    let start = format!("/sso/acme?pass={}", between(&owner.get("/me").await, "/sso/acme?pass=", '"'));
    for mut other in [Browser::new(app), Browser::signed_in(app, OWNER).await] {
        says(company.go(&mut other, &start, "boss", verified("owner")).await, 401, "login that began this");
    }
    app.clock.advance(SignedDuration::from_mins(15));
    says(company.go(&mut owner, &start, "boss", verified("owner")).await, 403, "last 15 minutes");

    company.link_owner().await;
    assert!(app.with_key(&key).await.is_ok() && Browser::signed_in(app, OWNER).await.is_signed_in().await);
    add_authenticator_to(&app.service, ORG, OWNER).await;
    says(company.arrive("boss", json!({})).await, 200, &format!("Signed in as {OWNER}"));
}

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn keys_are_fetched_again_when_they_rotate_and_the_test_button_knows_a_wrong_secret() {
    for method in ["client_secret_basic", "client_secret_post"] {
        let company = Company::authenticating_by(method, json!({"default_role": USER_ROLE})).await;
        for alg in ["RS256", "RS256", "PS256", "ES256", "EdDSA"] {
            company.provider.post("/test/key", json!({"alg": alg})).await.expect(200);
            company.arrive("pat", verified("pat")).await.expect(200);
        }
        let test = async || company.owner().await.post(&format!("{PATH}/test"), json!({})).await.json();
        assert_eq!(test().await["ok"], true);
        company.set(json!({"client_secret": "mistyped"})).await.expect(200);
        assert!(test().await["message"].to_string().contains("refuses the client id or secret"));
        says(company.arrive("pat", verified("pat")).await, 401, "refuses the client id or secret");
    }
}

#[tokio::test]
#[ignore = "needs Node, and npm ci in end2end"]
async fn it_returns_to_the_page_asked_for_and_never_to_another_site() {
    let company = Company::new(json!({"default_role": ADMINISTRATOR_ROLE})).await;
    for (next, arrives_at) in [("%2Fusers%3Fq%3Da%2526b", "/users?q=a%26b"), ("//evil.example", "/overview")] {
        let mut browser = Browser::new(&company.app);
        company.go(&mut browser, &format!("/sso/acme?next={next}"), "pat", verified("pat")).await.expect(200);
        assert_eq!(browser.url.as_str(), format!("{}{arrives_at}", company.app.url));
    }
}
