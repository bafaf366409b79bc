//! Inviting someone who was a user before, and ticking users across pages.

use remit::internals::service::{NewUser, UserEdit};
use serde_json::json;

use super::*;

#[tokio::test]
async fn inviting_a_deactivated_person_offers_to_reactivate_those_who_may() {
    let app = TestApp::new().await;
    app.add_role("Spare", json!([])).await;
    let (owner, ada) = (sign_in(&app, &app.owner).await, app.add_user("ada@acme.example", "Spare").await);
    let invite =
        async |client| post(client, "/invite", &[("email", " Ada@ACME.example"), ("role_name", "Spare")]).await;
    assert!(!invite(&owner).await.expect(409).text.contains("eactivate"));

    let edit = UserEdit { active: Some(false), ..UserEdit::default() };
    app.service.update_user(&app.caller(&app.owner).await, &ada.id, &edit).await.unwrap();
    let (invites, sees) =
        (json!({"permission_name": "User:InviteUser"}), json!({"permission_name": "User:GetUserInfo"}));
    let (blind, seeing) =
        (staff(&app, "blind", json!([invites])).await, staff(&app, "seeing", json!([invites, sees])).await);
    assert!(!invite(&blind).await.expect(409).text.contains("eactivate"));
    let told = invite(&seeing).await.expect(409).text;
    assert!(told.contains("This person is deactivated") && !told.contains("/reactivate"));

    let offer = invite(&owner).await.expect(409);
    FilledForm::of(&offer, &format!("/users/{}/reactivate", ada.id), &[]).send(&owner).await.expect(303);
    assert!(app.service.user(&app.caller(&app.owner).await, &ada.id).await.unwrap().user.active);
}

#[tokio::test]
async fn ticks_go_along_to_the_next_page_and_back() {
    let app = TestApp::new().await;
    let new = (10..40).map(|number| NewUser {
        id: Some(format!("u{number}")),
        email: format!("u{number}@team.example"),
        role_name: "DefaultUserRole".into(),
        ..NewUser::default()
    });
    app.service.add_users(&app.caller(&app.owner).await, new.collect()).await.unwrap();
    let owner = sign_in(&app, &app.owner).await;
    let turn = async |page: &Reply, ticks: &[(&str, &str)]| {
        post(&owner, &attributes(&page.text, "<button", "with-ticks", "formaction")[0], ticks).await.expect(200)
    };
    let ticked = |page: &Reply| attributes(&page.text, "<input", " checked", "value");

    let second = turn(&owner.get("/users?q=team").await, &[("user", "1:u10")]).await;
    assert!(second.text.contains("Users 26 to 30"));
    assert_eq!(ticked(&second), ["1:u10"]);
    let first = turn(&second, &[("user", "1:u10"), ("user", "1:u39")]).await;
    assert!(first.text.contains("Users 1 to 25"));
    assert_eq!(ticked(&first), ["1:u39", "1:u10"]);
}

#[tokio::test]
async fn the_next_page_starts_where_this_one_ended_whoever_has_gone() {
    let app = TestApp::new().await;
    let mut users = Vec::new();
    for number in 10..40 {
        users.push(app.add_user(&format!("a{number}@acme.example"), "DefaultUserRole").await);
    }
    let owner = sign_in(&app, &app.owner).await;
    let first = owner.get("/users").await.expect(200).text;
    let next = attributes(&first, "<a", "page=", "href").pop().unwrap();
    for user in &users[22..25] {
        app.service.delete_user(&app.caller(&app.owner).await, &user.id).await.unwrap();
    }
    let second = owner.get(&next).await.expect(200).text;
    assert!(second.contains("a35@acme.example") && !second.contains("a31@acme.example"), "{next}");
    assert!(second.contains("Users 26 to 31") && second.contains("/users?page=1\""), "{second}");
}
