//! What every page says of a review.

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::model::review::{Review, ReviewProgress};

pub fn address_of(id: &str) -> Address {
    Address::from("/reviews").join(id)
}

pub fn names(all: &[(String, String)]) -> Vec<String> {
    all.iter().map(|(_, name)| name.clone()).collect()
}

#[component]
pub fn ReviewState(is_open: bool, progress: ReviewProgress) -> impl IntoView {
    let (kind, text) = match (is_open, progress.undecided) {
        (true, _) => ("accent", "Open"),
        (false, 0) => ("allow", "Complete"),
        (false, _) => ("partly", "Closed unfinished"),
    };
    view! { <Badge kind text /> }
}

#[component]
pub fn ReviewFacts(review: Review, progress: ReviewProgress, now: Timestamp) -> impl IntoView {
    let is_open = review.is_open(now);
    let lists = [("Roles", &review.roles), ("Groups", &review.groups), ("Reviewers", &review.reviewers)];
    let lists = each(lists.into_iter().filter(|(_, all)| !all.is_empty()), |(name, all)| {
        let text = names(all).join(", ");
        view! { <Fact name>{text}</Fact> }
    });
    let times = [("Due", Some(review.due_at)), ("Closed", review.closed_at), ("Next opens", review.next_opens_at())];
    let times = times.into_iter().filter_map(|(name, at)| Some((name, at?)));
    let Review { opened_at, opened_by, .. } = review;
    view! {
        <dl class="facts review-facts">
            <Fact name="State"><ReviewState is_open progress />" "{progress.in_words()}</Fact>
            {lists}
            <Fact name="Opened"><Time at=opened_at />{format!(" by {opened_by}")}</Fact>
            {each(times, |(name, at)| view! { <Fact name><Time at /></Fact> })}
        </dl>
    }
}
