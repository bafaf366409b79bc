//! Keys, tokens and links work only as long as someone stands behind them.

use crate::authority::rank::manager;
use crate::harness::office::*;

#[tokio::test]
async fn a_key_stops_with_its_creator_and_in_time() {
    let app = office().await;
    let (service, manager) = (&app.service, manager(&app).await);
    let (_, text) = service.create_key(&app.caller(&manager).await, &new_key("Reader")).await.unwrap();
    assert!(app.may(&app.with_key(&text).await.unwrap(), READ, &[]).await);
    refused(app.with_key(&format!("{text}0")).await, "unauthenticated");
    for is_backed in [false, true] {
        service.update_user(&app.boss().await, &manager.id, &set_active(is_backed)).await.unwrap();
        assert_eq!(app.with_key(&text).await.is_ok(), is_backed);
    }
    for (grants, is_backed) in [([allow(EDIT)], false), ([allow(READ)], true)] {
        service.modify_role(&app.boss().await, "Reader", regrant(&grants)).await.unwrap();
        assert_eq!(app.with_key(&text).await.is_ok(), is_backed);
    }
    app.clock.advance(days(10));
    assert!(refused(app.with_key(&text).await, "unauthenticated").contains("expired"));

    refused(
        service.create_key(&app.boss().await, &NewKey { duration: days(91), ..new_key("Reader") }).await,
        "invalid",
    );
    for number in 1..=21 {
        assert_eq!(service.create_key(&app.boss().await, &new_key("Reader")).await.is_ok(), number <= 20);
    }
}

#[tokio::test]
async fn a_key_does_not_approve_its_creators_own() {
    let app = office().await;
    let not_own = [allow(EDIT), deny(EDIT).when("owner_id", is("{self_user_id}"))];
    app.define(new_role("Approver", &not_own)).await;
    let lead = app.holder_of("lead", &[&not_own[..], &[allow(CREATE_KEY)]].concat()).await;
    let (_, text) = app.service.create_key(&app.caller(&lead).await, &new_key("Approver")).await.unwrap();
    let key = app.with_key(&text).await.unwrap();
    assert!(app.may(&key, EDIT, &[("owner_id", "rita")]).await && !app.may(&key, EDIT, &[("owner_id", "lead")]).await);
}

#[tokio::test]
async fn a_keys_token_does_only_what_both_may_and_only_while_the_key_covers_the_user() {
    let app = office().await;
    let (service, rita, ed) = (&app.service, app.person("rita", "Reader").await, app.person("ed", "Editor").await);
    service.give_temporary_grant(&app.boss().await, temporary(&rita, allow(EDIT))).await.unwrap();
    let (key, text) = service.create_key(&app.boss().await, &new_key("Reader")).await.unwrap();
    let sign_in = async |user: &User| service.sign_in_with_key(&app.with_key(&text).await?, &user.id).await;
    refused(sign_in(&ed).await, "not_outranked");
    let token = sign_in(&rita).await.unwrap().text;
    let caller = app.with_jwt(&token).await.unwrap();
    assert!(app.may(&caller, READ, &[]).await && !app.may(&caller, EDIT, &[]).await);
    refused(service.own_token(&caller).await, "forbidden");
    refused(service.change_password(&caller, "", PASSWORD).await, "forbidden");
    for (role_name, works) in [("Editor", false), ("Reader", true)] {
        service.assign(&app.boss().await, &assignment(&rita, role_name)).await.unwrap();
        assert_eq!(app.with_jwt(&token).await.is_ok(), works);
    }
    app.clock.advance(SignedDuration::from_hours(1));
    assert!(refused(app.with_jwt(&token).await, "unauthenticated").contains("expired"));
    let token = sign_in(&rita).await.unwrap().text;
    service.delete_key(&app.boss().await, &key.id).await.unwrap();
    refused(app.with_jwt(&token).await, "unauthenticated");
}

#[tokio::test]
async fn a_key_that_equals_the_owners_role_is_no_owner() {
    let app = office().await;
    app.define(new_role("Everything", &[allow("*")])).await;
    let (_, text) = app.service.create_key(&app.boss().await, &new_key("Everything")).await.unwrap();
    let token = app.service.sign_in_with_key(&app.with_key(&text).await.unwrap(), &app.owner.id).await.unwrap();
    let caller = app.with_jwt(&token.text).await.unwrap();
    refused(app.service.invite(&caller, new_user("new", OWNER_ROLE)).await, "not_outranked");
}

#[tokio::test]
async fn deactivating_ends_logins_tokens_and_links_for_good() {
    let app = office().await;
    let (service, rita) = (&app.service, app.person("rita", "Reader").await);
    let (login, token) = (service.start_login(&rita).await.unwrap(), app.token(&rita).await);
    let link = service.issue_password_link(&app.boss().await, &rita.id).await.unwrap();
    let (_, key) = service.create_key(&app.boss().await, &new_key("Reader")).await.unwrap();
    for active in [false, true] {
        service.update_user(&app.boss().await, &rita.id, &set_active(active)).await.unwrap();
        refused(service.authenticate(login.clone(), RequestedOrg::Own).await, "unauthenticated");
        refused(app.with_jwt(&token).await, "unauthenticated");
        refused(service.link_user(token_of(&link)).await, "not_found");
        let decision = service.check(&app.boss().await, Some("rita"), &question(READ, &[]), false).await.unwrap();
        assert_eq!(decision.allowed, active);
        assert_eq!(service.filter_for(&app.boss().await, Some("rita"), READ, false).await.unwrap(), active.into());
        assert_eq!(service.sign_in_with_key(&app.with_key(&key).await.unwrap(), "rita").await.is_ok(), active);
    }
}

#[tokio::test]
async fn a_link_works_once_for_three_days_while_its_issuer_outranks_the_user() {
    let app = office().await;
    let (service, manager) = (&app.service, manager(&app).await);
    let invited = service.invite(&app.caller(&manager).await, new_user("new", "Reader")).await.unwrap();
    let works = async |link: &str| service.link_user(token_of(link)).await.is_ok();
    for (role_name, is_backed) in [("Editor", false), ("Reader", true)] {
        service.assign(&app.boss().await, &assignment(&invited.user, role_name)).await.unwrap();
        assert_eq!(works(&invited.link).await, is_backed);
    }
    for is_backed in [false, true] {
        service.update_user(&app.boss().await, &manager.id, &set_active(is_backed)).await.unwrap();
        assert_eq!(works(&invited.link).await, is_backed);
    }
    let second = service.issue_password_link(&app.caller(&manager).await, &invited.user.id).await.unwrap();
    assert!(works(&second).await && !works(&invited.link).await);
    service.redeem_link(token_of(&second), PASSWORD).await.unwrap();
    refused(service.redeem_link(token_of(&second), PASSWORD).await, "not_found");

    let third = service.reset_password(ORG, &invited.user.id).await.unwrap();
    app.clock.advance(days(3) - SignedDuration::from_mins(5));
    assert!(works(&third).await);
    app.clock.advance(SignedDuration::from_mins(5));
    assert!(!works(&third).await);
}

#[tokio::test]
async fn nobody_takes_over_an_account_that_may_do_more() {
    let app = office().await;
    let own = allow(EDIT).when("owner_id", is("{self_user_id}"));
    let author = app.holder_of("author", std::slice::from_ref(&own)).await;
    let lead = app.holder_of("lead", &[own, allow("User:*"), allow(READ)]).await;
    let (service, rita) = (&app.service, app.person("rita", "Reader").await);
    let caller = app.caller(&lead).await;
    refused(service.issue_password_link(&caller, &author.id).await, "not_outranked");
    let chosen = NewUser { id: Some("ceo".into()), ..new_user("new", "author") };
    refused(service.invite(&caller, chosen).await, "not_outranked");
    service.invite(&caller, new_user("new", "author")).await.unwrap();

    let link = service.issue_password_link(&caller, &rita.id).await.unwrap();
    service.give_temporary_grant(&app.boss().await, temporary(&rita, allow(EDIT))).await.unwrap();
    refused(service.redeem_link(token_of(&link), PASSWORD).await, "not_found");
    refused(service.issue_password_link(&caller, &rita.id).await, "not_outranked");
}
