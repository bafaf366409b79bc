//! How a moment is shown. The server writes UTC, and `public/times.js` turns each `<time>` to the viewer's zone.

use jiff::Timestamp;
use leptos::prelude::*;

use super::each;
use crate::console::viewer::use_service;
use crate::model::duration::from_now;

/// What stands before a time in Remit's own sentences. Elsewhere it is someone's value, which stays as it was written.
const LEADS: [&str; 3] = [" until ", " at ", " from "];
const RFC_3339_LENGTH: usize = "2026-03-31T12:00:00Z".len();

fn in_utc(at: Timestamp) -> String {
    at.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

#[component]
pub fn Time(at: Timestamp) -> impl IntoView {
    view! { <time datetime=format!("{at:.0}")>{in_utc(at)}</time> }
}

/// "3 hours ago" or "in 2 days". The exact time is read out, and shows on hover, on focus and on a tap.
#[component]
pub fn RelativeTime(at: Timestamp) -> impl IntoView {
    let Ok(service) = use_service() else { return view! { <Time at /> }.into_any() };
    let distance = from_now(service.now().duration_until(at));
    view! {
        <time class="relative" datetime=format!("{at:.0}") title=in_utc(at) tabindex="0">
            {distance}
            <span class="exact">{format!(" ({})", in_utc(at))}</span>
        </time>
    }
    .into_any()
}

/// The text before its first time, that time, and the rest.
fn split_at_time(text: &str) -> Option<(&str, Timestamp, &str)> {
    text.match_indices(' ').find_map(|(space, _)| {
        let (before, rest) = text.split_at(space + 1);
        let (time, after) = rest.split_at_checked(RFC_3339_LENGTH)?;
        let is_ours = time.ends_with('Z') && LEADS.iter().any(|lead| before.ends_with(lead));
        if is_ours { Some((before, time.parse().ok()?, after)) } else { None }
    })
}

/// A sentence that the API gives too, and whose times are therefore in RFC 3339.
#[component]
pub fn WithTimes(text: String) -> impl IntoView {
    let (mut parts, mut rest) = (Vec::new(), text.as_str());
    while let Some((before, at, after)) = split_at_time(rest) {
        parts.push((before.to_owned(), at));
        rest = after;
    }
    if parts.is_empty() {
        return text.into_any();
    }
    let rest = (!rest.is_empty()).then(|| rest.to_owned());
    let parts = each(parts, |(before, at)| view! { {before}<Time at /> });
    view! { {parts}{rest} }.into_any()
}
