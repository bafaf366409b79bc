//! One organization's life, through every kind of write and read.

use remit::internals::model::audit::kind;
use remit::internals::model::temporary::{TagMatch, TemporaryQuery};

use crate::harness::office::*;

#[tokio::test]
async fn every_write_is_read_back_and_logged_in_order() {
    let app = office().await;
    let (service, before) = (&app.service, app.entries(1).await[0].seq);
    let invited = NewUser { first_name: "Zoë".into(), last_name: "Łukasz".into(), ..new_user("zoe", "Reader") };
    let invitation = service.invite(&app.boss().await, invited).await.unwrap();
    let zoe = service.redeem_link(token_of(&invitation.link), PASSWORD).await.unwrap();
    let found = async |search: &str| {
        let query = UserQuery { search: search.into(), ..UserQuery::default() };
        service.users(&app.boss().await, &query, Window::ALL).await.unwrap().items
    };
    assert_eq!(found("lukasz ZOE").await, std::slice::from_ref(&zoe));
    assert_eq!(found("nobody").await, []);

    let tags = [("ticket".into(), Some("42".into()))].into();
    let given = NewTemporaryGrant { tags, ..temporary(&zoe, allow(EDIT).when("region", is("eu"))) };
    let given = service.give_temporary_grant(&app.boss().await, given).await.unwrap();
    let tagged =
        TemporaryQuery { tags: vec![("ticket".into(), TagMatch::Is(Some("42".into())))], ..Default::default() };
    let listed = service.temporary_grants(&app.boss().await, tagged, PageRequest::first(100)).await.unwrap().items;
    assert_eq!(listed.iter().map(|each| &each.grant).collect::<Vec<_>>(), [&given.grant]);
    let allowed =
        service.who(&app.boss().await, &question(EDIT, &[("region", "eu")]), PageRequest::first(100)).await.unwrap();
    assert_eq!(allowed.users.items.iter().map(|user| &user.id).collect::<Vec<_>>(), [&app.owner.id, &zoe.id]);
    service.revoke_temporary_grant(&app.boss().await, &given.id).await.unwrap();

    let (key, text) = service.create_key(&app.boss().await, &new_key("Editor")).await.unwrap();
    let token = service.sign_in_with_key(&app.with_key(&text).await.unwrap(), &zoe.id).await.unwrap();
    assert!(app.may(&app.with_jwt(&token.text).await.unwrap(), READ, &[]).await);
    assert!(service.keys(&app.boss().await).await.unwrap()[0].is_backed);
    service.delete_key(&app.boss().await, &key.id).await.unwrap();

    let sheet = service
        .read_sheet(&app.boss().await, b"email,role\nZOE@acme.example,editor\n", &Default::default())
        .await
        .unwrap();
    assert!(service.import(&app.boss().await, &sheet, None, &|_, _| {}).await.unwrap().applied);
    let first = app.boss().await.role("Editor").unwrap().clone();
    service.modify_role(&app.boss().await, "Editor", regrant(&[allow(EDIT)])).await.unwrap();
    assert!(!app.may(&app.caller(&zoe).await, READ, &[]).await);
    assert_eq!(service.history(&app.boss().await, "Editor").await.unwrap().len(), 2);
    let superseded = service.versions_by_id(&app.boss().await, std::slice::from_ref(&first.id)).await.unwrap();
    assert_eq!(superseded[0].1.substance, first.substance);
    let (holders, reach) = service.holders_and_reach(&app.boss().await, &first).await.unwrap();
    assert_eq!((holders, reach.users), (1, 1));
    service.delete_role(&app.boss().await, "Editor", move_to("Reader")).await.unwrap();
    assert_eq!(app.role_of(&zoe).await, "Reader");
    service.delete_permission(&app.boss().await, EDIT).await.unwrap();
    service.update_user(&app.boss().await, &zoe.id, &set_active(false)).await.unwrap();
    service.delete_user(&app.boss().await, &zoe.id).await.unwrap();
    service.rename_org(&app.boss().await, "Acme Ltd", None).await.unwrap();
    service.throttle("a bucket", 1, 1).await.unwrap();
    refused(service.throttle("a bucket", 1, 1).await, "rate_limited");
    service.clean_up().await.unwrap();

    let entries = app.entries(100).await;
    let kinds: Vec<&str> =
        entries.iter().rev().filter(|each| each.seq > before).map(|each| &*each.event.kind).collect();
    let expected = [
        kind::INVITE_USER,
        kind::SET_PASSWORD,
        kind::CREATE_TEMPORARY,
        kind::DELETE_TEMPORARY,
        kind::CREATE_KEY,
        kind::SIGN_IN,
        kind::DELETE_KEY,
        kind::ASSIGN_ROLE,
        kind::MODIFY_ROLE,
        kind::ASSIGN_ROLE,
        kind::DELETE_ROLE,
        kind::DELETE_PERMISSION,
        kind::UPDATE_USER,
        kind::DELETE_USER,
        kind::MODIFY_ORG,
    ];
    assert_eq!(kinds, expected);
    let involving = AuditQuery { involving: Some(zoe.id), ..AuditQuery::default() };
    assert_eq!(service.audit(&app.boss().await, &involving, 100).await.unwrap().items.len(), 9);
    assert_eq!(service.verify_audit().await.unwrap()[0].fault, None);
}
