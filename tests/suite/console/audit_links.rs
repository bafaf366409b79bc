//! Audit entries lead to what exists and may be opened, and nowhere else.

use std::collections::BTreeSet;

use super::*;

/// Where the entries on the log's first page lead. Each of those pages opens.
async fn linked(client: &Client, query: &str) -> BTreeSet<String> {
    let page = client.get(&format!("/audit?{query}")).await.expect(200);
    let linked: BTreeSet<String> = links(&page).into_iter().filter(|link| !link.starts_with("/audit")).collect();
    for link in &linked {
        assert_eq!(client.get(link).await.status, 200, "{link}");
    }
    linked
}

#[tokio::test]
async fn entries_link_to_their_actor_and_to_each_kind_of_target() {
    let app = TestApp::new().await;
    let (things, owner) = (things(&app).await, sign_in(&app, &app.owner).await);
    let all = linked(&owner, "").await;
    for page in [
        format!("/users/{}", things.user),
        format!("/users/{}", things.service_account),
        format!("/reviews/{}", things.review),
        format!("/settings/webhooks/{}", things.webhook),
    ] {
        assert!(all.contains(&page), "{page} in {all:?}");
    }
    for page in [
        "/roles/Spare",
        "/groups/Team",
        "/guardrails/FourEyesOnDocuments",
        "/permissions/Doc:Read",
        "/user-attributes/desk",
        "/keys",
        "/settings/directory",
    ] {
        assert!(all.contains(page), "{page} in {all:?}");
    }
    let by_the_owner = BTreeSet::from([format!("/users/{}", app.owner.id), "/groups/Team".into()]);
    assert_eq!(linked(&owner, "kind=group.create").await, by_the_owner);
    let request = format!("/requests/{}", things.request);
    assert!(all.contains(&request), "{all:?}");
    assert!(links(&owner.get(&format!("/users/{}", things.user)).await.expect(200)).contains(&request));
}

#[tokio::test]
async fn entries_do_not_link_to_what_the_viewer_may_not_open() {
    let app = TestApp::new().await;
    let things = things(&app).await;
    let auditor = staff(&app, "auditor", json!([{"permission_name": "Organization:GetAuditLog"}])).await;
    let open = ["/permissions/Doc:Read".to_owned(), format!("/reviews/{}", things.review), "/user-attributes".into()];
    assert_eq!(linked(&auditor, "").await, BTreeSet::from(open));
    assert_says(&auditor.get("/audit").await, &["Create a group · Team", "ada@acme.example"]);
}

#[tokio::test]
async fn entries_do_not_link_to_what_is_gone() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    app.add_role("Brief", json!([])).await;
    let ada = app.add_user("ada@acme.example", "DefaultUserRole").await;
    let pages = ["/roles/Brief".to_owned(), format!("/users/{}", ada.id)];
    let before = linked(&owner, "").await;
    assert!(pages.iter().all(|page| before.contains(page)), "{before:?}");

    app.service.delete_role(&app.boss().await, "Brief", None).await.unwrap();
    app.service.delete_user(&app.boss().await, &ada.id).await.unwrap();
    let after = linked(&owner, "").await;
    assert!(!pages.iter().any(|page| after.contains(page)), "{after:?}");
}
