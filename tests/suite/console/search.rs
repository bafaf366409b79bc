//! The search page, and the choices of Check access that come from it.

use super::*;

async fn found(client: &Client, query: &str) -> Vec<String> {
    links(&client.get(&format!("/search?{query}")).await.expect(200))
}

/// A role, a group, a permission and a person, each with "harbour" in their name. Gives the person's page.
async fn add_harbour(app: &TestApp) -> String {
    app.add_permission("Harbour:Enter", json!({})).await;
    app.add_role("Harbourmaster", json!([])).await;
    add_group(app, "Harbour", &[]).await;
    format!("/users/{}", app.add_user("harbour.pilot@acme.example", "Harbourmaster").await.id)
}

#[tokio::test]
async fn a_search_finds_each_kind_with_a_whole_name_first() {
    let app = TestApp::new().await;
    let (person, owner) = (add_harbour(&app).await, sign_in(&app, &app.owner).await);
    let (role, group, permission) = ("/roles/Harbourmaster", "/groups/Harbour", "/permissions/Harbour:Enter");
    assert_eq!(found(&owner, "q=HARB").await, [person.as_str(), role, group, permission]);
    assert_eq!(found(&owner, "q=+harb%C3%B6ur+").await, [group, person.as_str(), role, permission]);
    assert_eq!(found(&owner, &format!("q={}", person.trim_start_matches("/users/"))).await, [person.as_str()]);
    assert_eq!(found(&owner, "q=owner").await[0], "/roles/DefaultSuperAdministratorRole");
    assert_eq!(found(&owner, "q=audit+log").await[0], "/audit");
    assert_eq!(found(&owner, "q=connect+an+application").await[0], "/service-accounts/connect");
    assert_says(&owner.get("/search?q=zzzz").await, &["Nothing found."]);
}

#[tokio::test]
async fn a_search_finds_only_what_the_viewer_may_open() {
    let app = TestApp::new().await;
    add_harbour(&app).await;
    app.add_role("Harbour guide", json!([])).await;
    let guide = format!("/users/{}", app.add_user("harbour.guide@acme.example", "Harbour guide").await.id);
    let but_masters = json!({"role_name": {"type": "NotEquals", "value": "Harbourmaster"}});
    let grants =
        ["Role:GetRole", "User:GetUserInfo"].map(|name| json!({"permission_name": name, "conditions": but_masters}));
    let (blinkered, powerless) =
        (staff(&app, "blinkered", json!(grants)).await, staff(&app, "powerless", json!([])).await);
    let permission = "/permissions/Harbour:Enter";
    assert_eq!(found(&blinkered, "q=harb").await, [guide.as_str(), "/roles/Harbour%20guide", permission]);
    assert_eq!(found(&powerless, "q=harb").await, [permission]);
    for query in ["only=people".to_owned(), format!("q={}", guide.trim_start_matches("/users/"))] {
        assert_eq!(found(&powerless, &query).await, [""; 0], "{query}");
    }

    assert_eq!(found(&powerless, "").await, ["/permissions", "/me", "/user-attributes"]);
    for client in [blinkered, sign_in(&app, &app.owner).await] {
        for page in found(&client, "").await {
            assert_eq!(client.get(&page).await.status, 200, "{page}");
        }
    }
}

#[tokio::test]
async fn a_search_says_when_there_are_more() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    for count in 1..=9 {
        app.add_user(&format!("sailor{count}@acme.example"), "DefaultUserRole").await;
        let page = owner.get("/search?only=people&q=sailor").await.expect(200);
        let values = attributes(&page.text, "<a", "", "data-value");
        assert_eq!((values.len(), values[0].as_str()), (count.min(8), "sailor1@acme.example"));
        assert_eq!(words(&page).contains("There are more."), count == 9);
    }
}

#[tokio::test]
async fn check_access_offers_the_permissions_that_fit_by_category() {
    let app = TestApp::new().await;
    for name in ["Ship:Moor", "Ship:Sail", "Boat:Moor"] {
        app.add_permission(name, json!({})).await;
    }
    let owner = sign_in(&app, &app.owner).await;
    let page = owner.get("/check/who?permission=moor").await.expect(200);
    assert_says(&page, &["Which permission?"]);
    assert_eq!(attributes(&page.text, "<div", "class=\"found\"", "aria-label"), ["Boat", "Ship"]);
    let offered = attributes(&page.text, "<a", "data-value", "href");
    assert_eq!(offered, ["/check/who?permission=Boat%3AMoor", "/check/who?permission=Ship%3AMoor"]);
    assert!(attributes(&page.text, "<option", "", "value").contains(&"Ship:Sail".to_owned()));

    assert_says(&owner.get("/check?permission=+Ship:Sail+").await, &["Allowed"]);
    let mistyped = owner.get("/check?permission=Ship:Saul").await.expect(200);
    assert_says(&mistyped, &["matches nothing in the catalog. Did you mean “Ship:Sail”?"]);
    assert_eq!(field(&mistyped, "permission"), "Ship:Saul");
}
