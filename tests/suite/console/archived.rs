//! The pages that show the audit log say when it has been trimmed.

use super::sign_in;
use crate::audit::{archive, trim};
use crate::harness::TestApp;

#[tokio::test]
async fn the_log_and_a_user_s_trail_say_that_older_entries_are_archived() {
    let app = TestApp::new().await;
    let user = format!("/users/{}", app.add_user("ann@acme.example", "DefaultUserRole").await.id);
    let owner = sign_in(&app, &app.owner).await;
    for path in ["/audit", user.as_str()] {
        assert!(!owner.get(path).await.expect(200).text.contains("archived."), "{path}");
    }
    let last = app.entries(1).await[0].seq;
    trim(&app, &archive(&app, "old.jsonl").await).await.unwrap();
    for path in ["/audit", "/audit?kind=user.invite"] {
        let page = owner.get(path).await.expect(200).text;
        assert!(page.contains(&format!("Older entries, up to number {last}, are archived.")), "{path}");
    }
    assert!(owner.get(&user).await.expect(200).text.contains("Nothing since older entries were archived."));
}
