//! A group's pages, and what they show before each change.

use remit::internals::service::{GroupEdit, NewUser};

use super::*;
use crate::harness::office::{EDIT, READ, allow, deny, is, new_role, new_user, office};

/// Ada is a Reader and Bo an Editor. Both are in Desk, which has no roles.
async fn with_desk() -> (TestApp, Client) {
    let app = office().await;
    app.person("ada", "Reader").await;
    app.person("bo", "Editor").await;
    add_group(&app, "Desk", &[]).await;
    give(&app, HoldingOf::Group("Desk"), &["ada", "bo"], None).await;
    let owner = sign_in(&app, &app.owner).await;
    (app, owner)
}

#[tokio::test]
async fn a_new_group_keeps_what_was_typed_and_takes_ticked_users_all_or_nothing() {
    let (app, owner) = with_desk().await;
    let taken = post(&owner, "/new-group", &[("name", "desk"), ("role", "Editor")]).await.expect(422);
    assert_eq!(attributes(&taken.text, "<input", "aria-invalid", "value"), ["desk"]);
    assert_eq!(attributes(&taken.text, "<input", " checked", "value"), ["Editor"]);
    post(&owner, "/new-group", &[("name", "Writers"), ("role", "Editor")]).await.expect(303);

    assert_says(&post(&owner, "/assign-group", &[]).await.expect(422), &["Select at least one user."]);
    let choice = post(&owner, "/assign-group", &[("user", "2:ada"), ("user", "2:bo")]).await.expect(200);
    let typed = [("to_group", "Writers"), ("last_day", "2001-01-01")];
    let wrong = FilledForm::of(&choice, "/assign-group", &typed).send(&owner).await.expect(422);
    assert_eq!(attributes(&wrong.text, "<input", "aria-invalid", "value"), ["2001-01-01"]);
    let chosen = FilledForm::of(&choice, "/assign-group", &[("to_group", "Writers"), ("duration", "1")]);
    let preview = chosen.send(&owner).await.expect(200);
    assert_says(&preview, &["2 users will be in the group Writers, until", "1 user with Reader", "1 user with Editor"]);
    assert_eq!(shifts(&preview, "gained"), [EDIT]);

    let edit = GroupEdit { role_names: Some(vec!["Reader".into()]), ..GroupEdit::default() };
    app.service.modify_group(&app.boss().await, "Writers", &edit).await.unwrap();
    FilledForm::of(&preview, "/assign-group", &[]).send(&owner).await.expect(412);
    assert_says(&owner.get("/groups/Writers").await, &["0 members"]);
    FilledForm::of(&chosen.send(&owner).await, "/assign-group", &[]).send(&owner).await.expect(303);
    assert_says(&owner.get("/groups/Writers").await, &["Added 2 users", "2 members", " UTC"]);
    app.clock.advance(SignedDuration::from_mins(61));
    assert_says(&sign_in(&app, &app.owner).await.get("/groups/Writers").await, &["0 members"]);
}

#[tokio::test]
async fn a_groups_roles_change_after_a_preview_and_not_over_someone_elses_save() {
    let (app, owner) = with_desk().await;
    app.define(new_role("Blind", &[deny(READ)])).await;
    let path = "/groups/Desk/edit";
    let preview = post(&owner, path, &[("seen", "1"), ("role", "Blind")]).await.expect(200);
    assert_says(&preview, &["It gets “Blind”. This reaches 2 members.", "2 users with Reader or Editor"]);
    assert_eq!(shifts(&preview, "lost"), [READ]);
    let back = FilledForm::of(&preview, path, &[("step", "back")]).send(&owner).await.expect(200);
    assert_eq!(attributes(&back.text, "<input", " checked", "value"), ["Blind"]);

    post(&owner, path, &[("seen", "1"), ("description", "Theirs")]).await.expect(303);
    let stale = FilledForm::of(&preview, path, &[("step", "save")]).send(&owner).await.expect(412);
    assert_says(&stale, &["“Theirs”"]);
    assert_eq!(roles_of(&app, "ada").await, ["Reader"]);
    let preview = post(&owner, path, &[("seen", &field(&stale, "seen")), ("role", "Blind")]).await.expect(200);
    FilledForm::of(&preview, path, &[("step", "save")]).send(&owner).await.expect(303);
    assert_eq!(roles_of(&app, "ada").await, ["Reader", "Blind"]);
    assert_says(&owner.get("/roles/Blind").await, &["GroupsDesk", "Through the group Desk"]);

    let deletion = owner.get("/groups/Desk/delete").await.expect(200);
    assert_eq!(shifts(&deletion, "gained"), [READ]);
    post(&owner, path, &[("description", "Again"), ("role", "Blind")]).await.expect(303);
    let deletion = FilledForm::of(&deletion, "/groups/Desk/delete", &[]).send(&owner).await.expect(412);
    FilledForm::of(&deletion, "/groups/Desk/delete", &[]).send(&owner).await.expect(303);
    assert_eq!(roles_of(&app, "ada").await, ["Reader"]);
}

#[tokio::test]
async fn the_list_of_users_filters_by_a_group_and_a_role_together() {
    let (app, owner) = with_desk().await;
    app.person("cy", "Reader").await;
    app.person("di", "Reader").await;
    give(&app, HoldingOf::Role("Editor"), &["ada", "cy"], None).await;
    for (query, ids) in [
        ("group=Desk", &["ada", "bo"][..]),
        ("role=Editor", &["ada", "bo", "cy"]),
        ("role=Editor&group=Desk", &["ada", "bo"]),
        ("role=Reader&group=Desk", &["ada"]),
        ("role=Editor&group=Desk&q=ada", &["ada"]),
        ("group=None", &[]),
    ] {
        let page = owner.get(&format!("/users?{query}")).await.expect(200);
        let expected: Vec<String> = ids.iter().map(|id| format!("tick.{id}")).collect();
        assert_eq!(attributes(&page.text, "<input", "form=\"bulk\"", "id"), expected, "{query}");
    }
}

#[tokio::test]
async fn a_preview_counts_only_whom_the_caller_may_see() {
    let (app, _) = with_desk().await;
    let grants =
        json!([allow("Doc:*"), allow("Role:*"), allow("User:*"), deny("User:GetUserInfo").when("user_id", is("bo"))]);
    let keeper = staff(&app, "keeper", grants).await;
    let preview = post(&keeper, "/groups/Desk/edit", &[("role", "Editor")]).await.expect(200);
    assert_says(&preview, &["This reaches 1 member.", "Only users whom you may see are counted."]);
    let preview = post(&keeper, "/assign-group", &[("user", "2:bo"), ("to_group", "Desk"), ("duration", "1")]).await;
    assert_says(&preview, &["1 user whom you may not see"]);
    assert!(!preview.text.contains("bo@acme") && !preview.text.contains("Editor"), "{preview:?}");
}

#[tokio::test]
async fn past_a_hundred_sets_of_roles_the_preview_says_how_many_it_left_out() {
    let (app, owner) = with_desk().await;
    let ids: Vec<String> = (0..110).map(|number| format!("u{number}")).collect();
    let new = ids.iter().map(|id| NewUser { id: Some(id.clone()), ..new_user(id, "Reader") });
    app.service.add_users(&app.boss().await, new.collect()).await.unwrap();
    for bit in 0..7 {
        let name = format!("Bit {bit}");
        app.define(new_role(&name, &[])).await;
        let holders = ids.iter().enumerate().filter(|(number, _)| number >> bit & 1 == 1).map(|(_, id)| id.as_str());
        give(&app, HoldingOf::Role(&name), &holders.collect::<Vec<_>>(), None).await;
    }
    give(&app, HoldingOf::Group("Desk"), &ids.iter().map(String::as_str).collect::<Vec<_>>(), None).await;
    let preview = post(&owner, "/groups/Desk/edit", &[("role", "Editor")]).await.expect(200);
    assert_says(&preview, &["This reaches 112 members.", "Not shown: what changes for 11 more users"]);
    assert_says(&owner.get("/groups/Desk?page=5").await, &["Members 101 to 112"]);
}

#[tokio::test]
async fn a_permission_of_ones_own_under_a_built_in_name_is_pointed_out() {
    let (app, owner) = with_desk().await;
    let notice = "permission of its own named User:DeleteGroup";
    assert!(!words(&owner.get("/groups").await).contains(notice));
    // As a release from before groups could store it.
    app.add_permission("User:Disband", json!({})).await;
    app.database.execute("UPDATE permissions SET name = 'User:DeleteGroup' WHERE name = 'User:Disband'").await;
    for path in ["/groups", "/groups/Desk", "/permissions", "/permissions/User:DeleteGroup"] {
        assert_says(&owner.get(path).await, &[notice]);
    }
    let admin = sign_in(&app, &app.person("al", "DefaultAdministratorRole").await).await;
    let offers =
        async |client: &Client| client.get("/groups/Desk").await.expect(200).text.contains("/groups/Desk/delete");
    assert!(offers(&owner).await && !offers(&admin).await);
}

#[tokio::test]
async fn someone_who_cannot_be_added_is_named_and_the_selection_is_kept() {
    let (app, _) = with_desk().await;
    add_group(&app, "Writers", &["Editor"]).await;
    let admin = sign_in(&app, &app.person("al", "DefaultAdministratorRole").await).await;
    let offered = attributes(&admin.get("/groups/Writers/add").await.text, "<input", "form=\"bulk\"", "id");
    assert!(offered.contains(&"tick.ada".into()) && !offered.contains(&"tick.al".into()), "{offered:?}");
    let both = [("user", "2:ada"), ("user", "1:al"), ("to_group", "Writers")];
    let refused = post(&admin, "/assign-group", &both).await.expect(403);
    assert_says(&refused, &["because of al@acme.example"]);
    assert_eq!(attributes(&refused.text, "<input", " checked", "value"), ["2:ada", "1:al"]);
}

#[tokio::test]
async fn the_log_names_a_refused_member_and_leaves_out_an_empty_description() {
    let (app, owner) = with_desk().await;
    post(&owner, "/users/ada/take", &[("group", "Desk"), ("previewed", "old")]).await.expect(412);
    post(&owner, "/new-group", &[("name", "Bare")]).await.expect(303);
    let events: Vec<_> = app.entries(2).await.into_iter().map(|entry| entry.event).collect();
    assert_eq!((events[0].summary.as_str(), events[0].after.as_str()), ("Created the group “Bare”.", ""));
    assert_eq!((events[1].refused, events[1].target.label.as_str()), (true, "ada@acme.example"));
}
