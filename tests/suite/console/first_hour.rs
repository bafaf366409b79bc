//! A new organization's first steps, several permissions at once, and connecting an application.

use remit::internals::model::clock::days;

use super::*;
use crate::harness::eventually;

const SEVERAL: &str = "/new-permission/several";
const CONNECT: &str = "/service-accounts/connect";

async fn own_permissions(app: &TestApp) -> Vec<String> {
    let boss = app.boss().await;
    let names = boss.catalog().unwrap().permissions().iter().map(|permission| permission.name.clone());
    names.filter(|name| !boss.is_built_in(name)).collect()
}

#[tokio::test]
async fn each_step_ticks_itself_off_and_then_all_are_gone() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    let overview = async || owner.get("/overview").await.expect(200);
    assert_says(&overview().await, &["First steps", "0 of 4 done"]);

    let added = post(&owner, SEVERAL, &[("name", "Invoice"), ("action", "Read")]).await.expect(303);
    assert_eq!(added.header("location"), "/overview");
    assert_says(&overview().await, &["1 of 4 done", "permissions: done"]);

    // Neither the application's role nor its account is the role or the person that the steps ask for.
    let form = FilledForm::on(&owner, CONNECT, CONNECT, &[]).await;
    let shown = form.send(&owner).await.expect(200);
    assert_says(&shown, &["Connect My application", "Waiting for the first check", "Invoice:Read"]);
    let key = shown.text.split("id=\"secret\">").nth(1).unwrap().split('<').next().unwrap();
    assert_says(&overview().await, &["1 of 4 done", "See the check"]);

    app.add_role("Clerk", json!([{"permission_name": "Invoice:*"}])).await;
    assert_says(&overview().await, &["2 of 4 done", "Build a role: done"]);
    app.add_user("ada@acme.example", "Clerk").await;
    assert_says(&overview().await, &["3 of 4 done", "Add people: done"]);

    let later = attributes(&shown.text, "<div", "id=\"arrival\"", "data-waiting").concat();
    let page = owner.get(&later).await.expect(200);
    assert_says(&page, &["whether ada@acme.example may Invoice:Read", "Waiting for the first check"]);
    assert!(!page.text.contains(key));
    let question = json!({"user_id": "ada@acme.example", "permission_name": "Invoice:Read"});
    app.client().with_token(key).post("/v1/acme/access/check", question).await.expect(200);
    eventually("the page knows", async || words(&owner.get(&later).await).contains("first check has arrived")).await;
    assert_says(&form.send(&owner).await, &[key, "first check has arrived"]);
    assert!(!words(&overview().await).contains("First steps"));
}

#[tokio::test]
async fn the_steps_are_only_for_a_new_organization_and_for_those_who_can_take_them() {
    let app = TestApp::new().await;
    let shaper = staff(&app, "shaper", json!([{"permission_name": "Role:*"}])).await;
    assert!(!words(&shaper.get("/overview").await.expect(200)).contains("First steps"));
    app.clock.advance(days(29));
    assert!(app.service.first_steps(&app.boss().await).await.unwrap().is_some());
    app.clock.advance(days(2));
    assert_eq!(app.service.first_steps(&app.boss().await).await.unwrap(), None);
}

#[tokio::test]
async fn several_permissions_are_added_together_or_not_at_all() {
    let app = TestApp::new().await;
    app.add_permission("Invoice:Void", json!({})).await;
    let owner = sign_in(&app, &app.owner).await;
    let too_long = "I".repeat(252);
    for (name, action, others, status, message) in [
        ("Sales order", "Read", "", 422, "without spaces"),
        ("Invoice", "Read", "mark paid", 422, "“mark paid” is no action"),
        ("Invoice", "", " , ", 422, "Tick an action"),
        (too_long.as_str(), "Read", "", 422, "longer than the limit"),
        ("Invoice", "Read", "Void", 409, "Invoice:Void already exists"),
        ("Invoice", "Read", "read", 409, "differs only in letter case"),
    ] {
        let page = post(&owner, SEVERAL, &[("name", name), ("action", action), ("others", others)]).await;
        let page = page.expect(status);
        assert_says(&page, &[message]);
        assert_eq!([field(&page, "name"), field(&page, "others")].concat(), [name, others].concat());
        assert_eq!(own_permissions(&app).await, ["Invoice:Void"]);
    }
    let fields = [("name", " Invoice "), ("action", "Read"), ("action", "Delete"), ("others", "Pay, Read,")];
    assert_eq!(post(&owner, SEVERAL, &fields).await.expect(303).header("location"), "/permissions");
    assert_eq!(own_permissions(&app).await, ["Invoice:Delete", "Invoice:Pay", "Invoice:Read", "Invoice:Void"]);
}

#[tokio::test]
async fn someone_who_may_not_see_keys_is_still_shown_the_new_one() {
    let app = TestApp::new().await;
    let needed = ["Role:CreateRole", "User:InviteUser", "Organization:CreateAPIKey", "Access:CheckAccess"];
    let maker = staff(&app, "maker", needed.iter().map(|name| json!({"permission_name": name})).collect()).await;
    let shown = FilledForm::on(&maker, CONNECT, CONNECT, &[]).await.send(&maker).await.expect(200);
    assert_says(&shown, &["shown only once", "one of Remit"]);
    assert!(!shown.text.contains("id=\"arrival\"") && !shown.text.contains(&app.owner.email));
}
