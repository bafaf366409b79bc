//! How moments and lengths of time are written. What the browser makes of them is in `end2end/tests/finish.spec.ts`.

use remit::internals::model::duration::{from_now, roughly, span};

use super::*;
use crate::harness::office::{READ, allow, is, new_key, office, temporary};

#[test]
fn a_chosen_length_is_exact_and_passing_time_is_rounded() {
    for (minutes, exact, rough) in [
        (0, "1 minute", "1 minute"),
        (59, "59 minutes", "59 minutes"),
        (60, "1 hour", "1 hour"),
        (90, "1 hour 30 minutes", "90 minutes"),
        (479, "7 hours 59 minutes", "8 hours"),
        (24 * 60, "24 hours", "24 hours"),
        (60 * 60, "2 days 12 hours", "3 days"),
        (30 * 24 * 60, "30 days", "30 days"),
    ] {
        let length = SignedDuration::from_mins(minutes);
        assert_eq!([span(length), roughly(length)], [exact, rough]);
    }
    let distances = [-3 * 3600, -59, 0, 20, 48 * 3600].map(|seconds| from_now(SignedDuration::from_secs(seconds)));
    assert_eq!(distances, ["3 hours ago", "just now", "just now", "in 1 minute", "in 2 days"]);
}

#[tokio::test]
async fn a_trail_says_how_long_ago_and_keeps_the_exact_time() {
    let app = office().await;
    app.person("ada", "Reader").await;
    let at = app.entries(1).await[0].at;
    app.clock.advance(SignedDuration::from_hours(3));
    let page = sign_in(&app, &app.owner).await.get("/users/ada").await.expect(200);
    assert_says(&page, &[&format!("3 hours ago ({})", at.strftime("%F %H:%M UTC"))]);
    assert!(attributes(&page.text, "<time", "relative", "datetime").contains(&format!("{at:.0}")));
}

#[tokio::test]
async fn the_audit_log_shows_its_own_times_as_times_and_leaves_values_as_written() {
    const VALUE: &str = "2001-02-03T04:05:06Z";
    let app = office().await;
    let ada = app.person("ada", "Reader").await;
    give(&app, HoldingOf::Role("Editor"), &["ada"], Some(8)).await;
    let key = app.service.create_key(&app.boss().await, &new_key("Reader")).await.unwrap().0;
    let grant = temporary(&ada, allow(READ).when("region", is(VALUE)));
    app.service.give_temporary_grant(&app.boss().await, grant).await.unwrap();

    let page = sign_in(&app, &app.owner).await.get("/audit").await.expect(200);
    let end = format!("Reader, until {}", key.expires_at.strftime("%F %H:%M UTC"));
    assert_says(&page, &[&end, "Editor, until ", &format!("region is {VALUE}, until ")]);
    assert!(attributes(&page.text, "<time", "", "datetime").contains(&format!("{:.0}", key.expires_at)));
    let text = words(&page).replace(VALUE, "");
    let is_raw = |part: &[u8]| matches!(part, [b'T', _, _, b':', _, _, b':', _, _, b'Z']);
    assert!(!text.as_bytes().windows(10).any(is_raw), "{text}");
}
