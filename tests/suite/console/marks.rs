//! What lists say at a glance: conditions, default roles' titles, locks and eligible roles.

use remit::internals::model::built_in::*;
use remit::internals::model::duration::IsoDuration;
use remit::internals::model::group::EligibleRole;
use remit::internals::policy::Grant;

use super::*;
use crate::harness::office::{EDIT, READ, allow, assignment, code, deny, is, new_role, office, regrant, temporary};

async fn signed_in_with(app: &TestApp, name: &str, grants: &[Grant]) -> (User, Client) {
    app.define(NewRole { frontend_view: FrontendView::Admin, ..new_role(name, grants) }).await;
    let user = app.person(name, name).await;
    let client = sign_in(app, &user).await;
    (user, client)
}

/// The table's row whose first link leads to `address`.
#[track_caller]
fn row<'a>(page: &'a Reply, address: &str) -> &'a str {
    let mut rows = page.text.split("<tr").skip(1).map(|rest| rest.split("</tr>").next().unwrap());
    let found = rows.find(|row| attributes(row, "<a", "", "href").first().is_some_and(|first| first == address));
    found.unwrap_or_else(|| panic!("no row for {address} in {page:?}"))
}

#[tokio::test]
async fn a_conditional_permission_says_its_conditions() {
    let app = office().await;
    let in_eu = allow("Doc:*").when("region", is("eu"));
    let grants = [in_eu, allow(EDIT), deny(EDIT).when("owner_id", is("{self_user_id}"))];
    app.holder_of("Clerk", &grants).await;
    let owner = sign_in(&app, &app.owner).await;
    let editing = "Allow Doc:EditDeny Doc:Edit when owner_id is the user's own id";
    for path in ["/users/Clerk", "/compare?roles=Clerk"] {
        let page = owner.get(path).await.expect(200);
        assert_says(&page, &[editing]);
        // For reading only: beside the outright Allow of editing it decides nothing.
        assert_eq!(words(&page).matches("Allow Doc:* when region is eu").count(), 1, "{path}");
    }
}

#[tokio::test]
async fn many_allows_do_not_hide_a_deny() {
    let app = office().await;
    let mut grants = Vec::from_iter((0..7).map(|at| allow(READ).when("region", is(&format!("r{at}")))));
    grants.push(deny(READ).when("owner_id", is("x")));
    app.holder_of("Clerk", &grants).await;
    let page = sign_in(&app, &app.owner).await.get("/users/Clerk").await;
    assert_says(&page, &["And 2 more Allow grantsDeny Doc:Read when owner_id is x"]);
}

#[tokio::test]
async fn conditions_tell_nothing_of_a_hidden_role_or_temporary_grant() {
    let app = office().await;
    app.define(new_role("Keeper", &[allow(EDIT).when("region", is("atlantis"))])).await;
    app.person("ada", "Reader").await;
    give(&app, HoldingOf::Role("Keeper"), &["ada"], None).await;
    let bo = app.holder_of("Local", &[allow(EDIT).when("region", is("eu"))]).await;
    let grant = temporary(&bo, allow(EDIT).when("region", is("atlantis")));
    app.service.give_temporary_grant(&app.boss().await, grant).await.unwrap();
    let hidden = deny(GET_ROLE).when("role_name", is("Keeper"));
    let (_, viewer) = signed_in_with(&app, "viewer", &[allow(GET_USER), allow(GET_ROLE), hidden]).await;
    let owner = sign_in(&app, &app.owner).await;
    for path in ["/users/ada", "/users/Local", "/compare?roles=Keeper,Local"] {
        assert_says(&owner.get(path).await, &["Allow Doc:Edit when region is atlantis"]);
        assert!(!viewer.get(path).await.expect(200).text.contains("atlantis"), "{path}");
    }
    assert_says(&viewer.get("/users/Local").await, &["Allow Doc:Edit when region is eu"]);
}

#[tokio::test]
async fn a_default_role_has_its_title_beside_its_name_and_is_found_by_it() {
    let app = office().await;
    app.person("ada", "Reader").await;
    let owner = sign_in(&app, &app.owner).await;
    for path in ["/roles?q=owner", "/users", "/users?pick=ada&find=owner", "/compare?roles=owner"] {
        assert_says(&owner.get(path).await, &[&format!("Owner {OWNER_ROLE}")]);
    }
    assert_says(&owner.get(&format!("/roles/{SUPPORT_ROLE}")).await, &[&format!("Support{SUPPORT_ROLE} · Sees")]);
    let invite = owner.get("/invite").await;
    assert_says(&invite, &[&format!("Administrator ({ADMINISTRATOR_ROLE})")]);
    assert!(attributes(&invite.text, "<option", "", "value").contains(&ADMINISTRATOR_ROLE.to_owned()));
}

#[tokio::test]
async fn a_user_looks_changeable_exactly_if_the_server_would_change_them() {
    let app = office().await;
    app.define(new_role("Nothing", &[])).await;
    let (ada, bo, cy) =
        (app.person("ada", "Reader").await, app.person("bo", "Editor").await, app.person("cy", "Reader").await);
    let di = app.person("di", "Reader").await;
    give(&app, HoldingOf::Role("Editor"), &["di"], None).await;
    let spares_cy = deny(ASSIGN_ROLE).when("user_id", is("cy"));
    let grants = [allow(READ), allow(GET_USER), allow(GET_ROLE), allow(ASSIGN_ROLE), spares_cy];
    let (desk, client) = signed_in_with(&app, "desk", &grants).await;

    let list = client.get("/users").await.expect(200);
    assert_says(&client.get("/users?pick=bo").await, &["does not outrank"]);
    assert_says(&client.get("/users/cy?pick=cy").await, &["does not allow Role:AssignRole for this user"]);
    for (user, is_open) in [(&ada, true), (&bo, false), (&cy, false), (&di, false), (&desk, false)] {
        let shown = row(&list, &format!("/users/{}", user.id));
        let marks = ["role-button", "checkbox", "role-locked"].map(|mark| shown.contains(mark));
        assert_eq!(marks, [is_open, is_open, !is_open], "{shown}");
        let answer = app.service.assign(&app.caller(&desk).await, &assignment(user, "Nothing")).await;
        assert_eq!(code(&answer) == "ok", is_open, "{}", user.id);
    }
}

#[tokio::test]
async fn someone_out_of_reach_can_still_be_ticked_for_a_group() {
    let app = office().await;
    app.person("bo", "Editor").await;
    add_group(&app, "Readers", &["Reader"]).await;
    add_group(&app, "Editors", &["Editor"]).await;
    let grants = [READ, GET_USER, GET_ROLE, ASSIGN_ROLE, GET_GROUP, MODIFY_MEMBERS].map(allow);
    let (_, client) = signed_in_with(&app, "desk", &grants).await;
    let users = client.get("/users").await;
    assert!(row(&users, "/users/bo").contains("role-locked") && row(&users, "/users/bo").contains("checkbox"));
    assert!(!row(&users, "/users/desk").contains("checkbox"));

    let groups = client.get("/groups").await;
    assert!(row(&groups, "/groups/Editors").contains("You cannot add members to this group"));
    assert!(!row(&groups, "/groups/Readers").contains("locked"));
}

#[tokio::test]
async fn a_role_is_locked_exactly_if_the_server_would_refuse_it_new_grants() {
    let app = office().await;
    let (shaper, client) = signed_in_with(&app, "shaper", &[READ, GET_ROLE, MODIFY_ROLE].map(allow)).await;
    let list = client.get("/roles").await.expect(200);
    assert_says(&client.get("/roles/Editor").await, &["Edit description"]);
    assert!(!words(&client.get("/roles/Reader").await).contains("Edit description"));
    for (name, is_locked) in [("Reader", false), ("Editor", true), ("shaper", true), (OWNER_ROLE, true)] {
        assert_eq!(row(&list, &format!("/roles/{name}")).contains("class=\"locked\""), is_locked, "{name}");
        let answer = app.service.modify_role(&app.caller(&shaper).await, name, regrant(&[])).await;
        assert_eq!(code(&answer) != "ok", is_locked, "{name}");
    }
    let (_, onlooker) = signed_in_with(&app, "onlooker", &[allow(GET_ROLE)]).await;
    assert!(!onlooker.get("/roles").await.expect(200).text.contains("class=\"locked\""));
}

#[tokio::test]
async fn an_eligible_role_is_marked_unless_it_is_in_effect() {
    let app = office().await;
    let editor = EligibleRole { role_name: "Editor".into(), max_duration: IsoDuration(SignedDuration::from_mins(90)) };
    let group = NewGroup {
        name: "Standby".into(),
        description: "On call.".into(),
        eligible_roles: vec![editor],
        ..NewGroup::default()
    };
    app.service.create_group(&app.boss().await, &group).await.unwrap();
    app.person("ada", "Reader").await;
    give(&app, HoldingOf::Group("Standby"), &["ada"], None).await;
    let owner = sign_in(&app, &app.owner).await;
    assert_says(&owner.get("/groups").await, &["Editor (eligible)"]);
    assert_says(&owner.get("/groups/Standby").await, &["up to 1 hour 30 minutes at a time"]);
    assert_says(&owner.get("/users").await, &["+ Editor (eligible)"]);

    give(&app, HoldingOf::Role("Editor"), &["ada"], None).await;
    let list = words(&owner.get("/users").await);
    assert!(list.contains("+ Editor") && !list.contains("(eligible)"), "{list}");
}
