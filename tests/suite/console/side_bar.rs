//! What the side bar offers, and where each kind of user starts.

use super::*;

async fn side_bar(client: &Client) -> String {
    client.get("/me").await.expect(200).text.split_once("<main").unwrap().0.into()
}

fn headings(side_bar: &str) -> Vec<String> {
    attributes(side_bar, "<div", "role=\"group\"", "aria-label")
}

#[tokio::test]
async fn the_side_bar_starts_with_users_roles_and_permissions_and_has_no_empty_heading() {
    let app = TestApp::new().await;
    let owners = side_bar(&sign_in(&app, &app.owner).await).await;
    assert_eq!(headings(&owners), ["Access", "Governance", "Administration", "Personal"]);
    let links = attributes(owners.split_once("<nav").unwrap().1, "<a", "", "href");
    assert_eq!(links[..4], ["/overview", "/users", "/roles", "/permissions"]);
    assert!(owners.contains(">Owner<") && !owners.contains("DefaultSuperAdministratorRole"), "{owners}");

    assert_eq!(headings(&side_bar(&staff(&app, "powerless", json!([])).await).await), ["Access", "Personal"]);
    let clients = side_bar(&sign_in(&app, &app.add_user("plain@acme.example", "DefaultUserRole").await).await).await;
    assert!(headings(&clients).is_empty() && !clients.contains("/search"), "{clients}");
}

#[tokio::test]
async fn only_the_operators_people_are_offered_organizations() {
    let app = TestApp::new().await;
    let operator = sign_in(&app, &app.add_org("host", true).await).await;
    assert!(side_bar(&operator).await.contains("href=\"/organizations\""));
    assert!(!side_bar(&sign_in(&app, &app.owner).await).await.contains("/organizations"));
}

#[tokio::test]
async fn where_someone_starts_follows_their_work_and_not_the_side_bars_order() {
    let app = TestApp::new().await;
    let starts: [(&str, &[&str]); 5] = [
        ("/roles", &["Role:GetRole", "User:GetUserInfo"]),
        ("/users", &["Role:GetRole", "User:GetUserInfo", "Role:AssignRole"]),
        ("/groups", &["User:GetGroup"]),
        ("/check", &["Access:CheckAccess"]),
        ("/permissions", &["Organization:GetAuditLog"]),
    ];
    for (start, permissions) in starts {
        let grants = permissions.iter().map(|name| json!({"permission_name": name})).collect();
        let client = staff(&app, &start[1..], grants).await;
        assert_eq!(client.get("/").await.expect(303).header("location"), start);
    }
}
