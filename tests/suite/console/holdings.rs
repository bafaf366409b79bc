//! People with several roles: their pages, giving and taking, and the previews that must take all their roles.

use remit::internals::console::draft::Draft;
use remit::internals::model::built_in::*;
use remit::internals::policy::Grant;

use super::*;
use crate::harness::office::{EDIT, READ, allow, deny, new_key, new_role, office};

/// Ada is a Reader. Frozen only denies editing.
async fn with_ada() -> (TestApp, Client) {
    let app = office().await;
    app.define(new_role("Frozen", &[deny(EDIT)])).await;
    app.person("ada", "Reader").await;
    let owner = sign_in(&app, &app.owner).await;
    (app, owner)
}

async fn signed_in_with(app: &TestApp, name: &str, grants: &[Grant]) -> Client {
    app.define(NewRole { frontend_view: FrontendView::Admin, ..new_role(name, grants) }).await;
    sign_in(app, &app.person(name, name).await).await
}

#[tokio::test]
async fn an_extra_role_is_previewed_given_until_its_end_and_taken() {
    let (app, owner) = with_ada().await;
    let plain = words(&owner.get("/users/ada").await.expect(200));
    assert!(!plain.contains("Primary") && !plain.contains("Group"), "{plain}");
    assert!(!owner.get("/users").await.text.contains("name=\"group\""));

    let preview = owner.get("/users/ada/extra-role?role=Editor&duration=24").await.expect(200);
    assert_eq!((shifts(&preview, "gained"), shifts(&preview, "lost")), (vec![EDIT.into()], vec![]));
    assert_eq!(roles_of(&app, "ada").await, ["Reader"]);
    let form = FilledForm::of(&preview, "/users/ada/extra-role", &[]);
    form.send(&owner).await.expect(303);
    let given = last_change(&app).await;
    form.send(&owner).await.expect(303);
    assert_eq!(last_change(&app).await, given);
    assert_says(&owner.get("/users/ada").await, &["now has the extra role “Editor”", "Extra role · ends "]);
    assert_says(&owner.get("/users/ada/extra-role?role=Editor").await, &["They have it now, until ", "with no end."]);
    assert_says(&owner.get("/users?role=Editor").await, &["ada@acme.example", "+ Editor"]);
    assert_says(&owner.get("/roles/Editor").await, &["As an extra role"]);

    let preview = owner.get("/users/ada/take?role=Editor").await.expect(200);
    assert_eq!(shifts(&preview, "lost"), [EDIT]);
    FilledForm::of(&preview, "/users/ada/take", &[]).send(&owner).await.expect(303);
    assert_eq!(roles_of(&app, "ada").await, ["Reader"]);
}

#[tokio::test]
async fn a_last_day_counts_to_its_end_and_a_bad_one_says_why() {
    let (app, owner) = with_ada().await;
    let day = |days: i64| (app.service.now() + SignedDuration::from_hours(24 * days)).strftime("%F").to_string();
    let path = |query: &str| format!("/users/ada/extra-role?role=Editor&{query}");
    for (query, cause) in [
        (format!("last_day={}", day(-1)), "today or later"),
        ("last_day=9999-12-31".into(), "at most ten years"),
        ("last_day=soon".into(), "needs a date"),
        (format!("last_day={}&duration=1", day(2)), "not both"),
    ] {
        assert_says(&owner.get(&path(&query)).await.expect(422), &[cause]);
    }
    let form = FilledForm::on(&owner, &path(&format!("last_day={}", day(2))), "/users/ada/extra-role", &[]).await;
    form.send(&owner).await.expect(303);
    assert_says(&owner.get("/users/ada").await, &[&format!("ends {} 00:00 UTC", day(3))]);
}

#[tokio::test]
async fn a_preview_that_is_out_of_date_changes_nothing_and_is_shown_anew() {
    let (app, owner) = with_ada().await;
    let form = FilledForm::on(&owner, "/users/ada/extra-role?role=Editor", "/users/ada/extra-role", &[]).await;
    give(&app, HoldingOf::Role("Frozen"), &["ada"], None).await;
    let again = form.send(&owner).await.expect(412);
    assert_says(&again, &["after the preview", "No change in access."]);
    assert_eq!(roles_of(&app, "ada").await, ["Reader", "Frozen"]);
    FilledForm::of(&again, "/users/ada/extra-role", &[]).send(&owner).await.expect(303);
    assert_eq!(roles_of(&app, "ada").await, ["Reader", "Editor", "Frozen"]);
}

#[tokio::test]
async fn every_view_of_access_takes_all_the_roles() {
    let (app, owner) = with_ada().await;
    add_group(&app, "Cold", &["Frozen"]).await;
    give(&app, HoldingOf::Role("Editor"), &["ada"], None).await;
    give(&app, HoldingOf::Group("Cold"), &["ada"], None).await;
    let page = owner.get("/users/ada").await;
    assert_says(&page, &["Through the group Cold", "Allowed by “Editor”, but denied by “Frozen”.Cancelled"]);
    let check = owner.get("/check?user=ada&permission=Doc:Edit").await;
    assert_says(&check, &["Denied.", "Frozen, through the group Cold"]);
    // Reading is left by the extra role, and editing is denied by the group's.
    for role in ["Frozen", "Editor"] {
        assert_says(&owner.get(&format!("/users?pick=ada&to={role}")).await, &["No change in access."]);
    }
    assert_eq!(shifts(&owner.get("/users/ada/take?group=Cold").await, "gained"), [EDIT]);
}

#[tokio::test]
async fn a_preview_shows_nothing_of_a_role_or_a_group_that_is_hidden() {
    let (app, _) = with_ada().await;
    app.add_permission("Vault:Open", json!({})).await;
    app.define(new_role("Keeper", &[allow("Vault:Open")])).await;
    add_group(&app, "Inner circle", &["Keeper"]).await;
    give(&app, HoldingOf::Group("Inner circle"), &["ada"], None).await;
    let hidden = deny(GET_ROLE).when("role_name", crate::harness::office::is("Keeper"));
    let grants = [allow("Doc:*"), allow(GET_USER), allow(GET_ROLE), allow(ASSIGN_ROLE), hidden];
    let desk = signed_in_with(&app, "desk", &grants).await;
    let preview = desk.get("/users/ada/extra-role?role=Editor").await.expect(200);
    assert_says(&preview, &["you may not see every role"]);
    let page = desk.get("/users/ada").await.expect(200);
    assert_says(&page, &["Through a group that you may not see"]);
    assert!([preview, page].iter().all(|page| !page.text.contains("Vault") && !page.text.contains("Inner")));
}

#[tokio::test]
async fn anyone_gives_up_a_role_but_not_a_restriction() {
    let (app, _) = with_ada().await;
    give(&app, HoldingOf::Role("Editor"), &["ada"], None).await;
    give(&app, HoldingOf::Role("Frozen"), &["ada"], None).await;
    let ada = app.service.user(&app.boss().await, "ada").await.unwrap().user.clone();
    let ada = sign_in(&app, &ada).await;
    assert_eq!(attributes(&ada.get("/me").await.text, "<a", "give-up", "href"), ["/me/give-up?role=Editor"]);
    ada.get("/me/give-up?role=Frozen").await.expect(403);
    let form = FilledForm::on(&ada, "/me/give-up?role=Editor", "/me/give-up", &[("user_id", &app.owner.id)]).await;
    form.send(&ada).await.expect(303);
    assert_eq!(roles_of(&app, "ada").await, ["Reader", "Frozen"]);
}

#[tokio::test]
async fn taking_a_role_shows_the_keys_that_would_stop() {
    let (app, owner) = with_ada().await;
    let maker = app.holder_of("maker", &[allow(CREATE_KEY)]).await;
    give(&app, HoldingOf::Role("Editor"), &["maker"], None).await;
    app.service.create_key(&app.caller(&maker).await, &new_key("Reader")).await.unwrap();
    let preview = owner.get("/users/maker/take?role=Editor").await;
    assert_says(&preview, &["This stops 1 API key: the API key “For Reader”"]);
}

#[tokio::test]
async fn an_email_changes_unless_it_is_taken_or_the_page_is_stale() {
    let (app, owner) = with_ada().await;
    let (path, owners) = ("/users/ada/email", app.owner.email.as_str());
    let taken = FilledForm::on(&owner, path, path, &[("email", owners)]).await.send(&owner).await.expect(422);
    assert_eq!(attributes(&taken.text, "<input", "aria-invalid", "value"), [owners]);
    let second = FilledForm::on(&owner, path, path, &[("email", "late@acme.example")]).await;
    FilledForm::on(&owner, path, path, &[("email", "new@acme.example")]).await.send(&owner).await.expect(303);
    assert_says(&second.send(&owner).await.expect(412), &["“new@acme.example”"]);
    assert_eq!(app.service.user(&app.boss().await, "ada").await.unwrap().user.email, "new@acme.example");
}

#[tokio::test]
async fn deleting_a_role_previews_and_moves_its_extra_holders_and_its_groups() {
    let (app, owner) = with_ada().await;
    app.person("bo", "Reader").await;
    app.person("cy", "Editor").await;
    add_group(&app, "Desk", &["Editor"]).await;
    give(&app, HoldingOf::Role("Editor"), &["ada"], None).await;
    let (page, action) = ("/roles/Editor/delete?move_to=Frozen", "/roles/Editor/delete");
    let early = FilledForm::on(&owner, page, action, &[]).await;
    give(&app, HoldingOf::Group("Desk"), &["bo"], None).await;
    let preview = early.send(&owner).await.expect(412);
    assert_says(&preview, &["3 users will get the role Frozen", "2 users from Reader + Editor", "1 group: “Desk”"]);
    assert_eq!(shifts(&preview, "lost"), [EDIT, EDIT, READ]);
    FilledForm::of(&preview, action, &[]).send(&owner).await.expect(303);
    for (id, roles) in [("ada", &["Reader", "Frozen"][..]), ("bo", &["Reader", "Frozen"]), ("cy", &["Frozen"])] {
        assert_eq!(roles_of(&app, id).await, roles);
    }
}

#[tokio::test]
async fn renaming_a_role_first_names_the_roles_that_follow() {
    let (app, owner) = with_ada().await;
    app.define(new_role("Giver", &[allow(ASSIGN_ROLE).when("role_name", crate::harness::office::is("Reader"))])).await;
    let path = "/roles/Reader/rename";
    assert_says(&FilledForm::on(&owner, path, path, &[]).await.send(&owner).await.expect(422), &["its name already"]);
    let taken = FilledForm::on(&owner, path, path, &[("new_name", "editor")]).await.send(&owner).await.expect(422);
    assert_eq!(attributes(&taken.text, "<input", "aria-invalid", "value"), ["editor"]);
    let preview = FilledForm::of(&taken, path, &[("new_name", "Viewer")]).send(&owner).await.expect(200);
    assert_says(&preview, &["in 1 role: Giver"]);
    let retyped = FilledForm::of(&preview, path, &[("new_name", "Looker")]).send(&owner).await.expect(200);
    assert_eq!(roles_of(&app, "ada").await, ["Reader"]);
    assert_eq!(FilledForm::of(&retyped, path, &[]).send(&owner).await.expect(303).header("location"), "/roles/Looker");
    assert_eq!(roles_of(&app, "ada").await, ["Looker"]);
}

/// The editor's page after `button`, with these grants in place of the stored ones.
async fn edited(client: &Client, role: &str, grants: &[Grant], button: &str) -> Reply {
    let path = format!("/roles/{role}/edit");
    let mut draft: Draft = serde_json::from_str(&field(&client.get(&path).await.expect(200), "draft")).unwrap();
    draft.grants = grants.iter().map(Into::into).collect();
    post(client, &path, &[("draft", &serde_json::to_string(&draft).unwrap()), ("do", button)]).await
}

#[tokio::test]
async fn the_review_says_what_a_changed_deny_does_to_other_roles() {
    let (app, owner) = with_ada().await;
    app.person("bo", "Editor").await;
    app.person("cy", "Frozen").await;
    give(&app, HoldingOf::Role("Frozen"), &["ada", "bo"], None).await;
    let review = edited(&owner, "Frozen", &[deny(READ)], "review").await.expect(200);
    let notes =
        ["take from the other roles of 2 users: Doc:Read.", "give back to the other roles of 1 user: Doc:Edit."];
    assert_says(&review, &notes);
}

#[tokio::test]
async fn the_editors_verdict_agrees_with_the_review_for_someone_with_several_roles() {
    let (app, _) = with_ada().await;
    let shaping = [allow(GET_ROLE), allow(MODIFY_ROLE), allow(READ)];
    let shaper = signed_in_with(&app, "shaper", &shaping).await;
    app.define(new_role("Own", &[])).await;
    app.define(new_role("Other", &[])).await;
    give(&app, HoldingOf::Role("Own"), &["shaper"], None).await;
    give(&app, HoldingOf::Role("Editor"), &["shaper"], Some(1)).await;
    for (role, grants, verdict, status) in [
        ("Other", &[allow(EDIT)][..], "You may save this", 200),
        ("Own", &[allow(READ)], "You may save this", 200),
        ("Own", &[allow(EDIT)], "You may not save this. This role reaches you", 403),
        ("Other", &shaping, "do not lift you above a colleague", 403),
    ] {
        assert_says(&edited(&shaper, role, grants, "check").await, &[verdict]);
        edited(&shaper, role, grants, "review").await.expect(status);
    }
    app.define(new_role("Peer", &shaping)).await;
    for (role, mark) in [("Own", "One of your roles"), ("Peer", "A colleague's"), ("Other", "Below yours")] {
        assert_says(&shaper.get(&format!("/roles/{role}")).await, &[mark]);
    }
}
