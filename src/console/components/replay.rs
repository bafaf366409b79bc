//! What a change would have done to the questions that applications really asked.

use leptos::prelude::*;

use super::notice::{Bullets, Notice, Tone};
use crate::model::replay::Replay;

/// Each way in which recorded usage is incomplete or made up. Nothing, if there is none.
#[component]
pub fn UsageGaps(gaps: Vec<String>) -> impl IntoView {
    (!gaps.is_empty()).then(|| {
        view! {
            <Notice tone=Tone::Neutral>
                <strong>"The record is incomplete. "</strong>
                {gaps.join(" ")}
            </Notice>
        }
    })
}

#[component]
pub fn ReplayView(replay: Replay) -> impl IntoView {
    let tone = if replay.newly_denied.requests > 0 { Tone::Warning } else { Tone::Neutral };
    let (summary, examples) = (replay.summary(), replay.examples_in_words());
    let examples = (!examples.is_empty()).then(|| {
        view! {
            <details class="group">
                <summary>"The most frequent of these requests"</summary>
                <Bullets lines=examples />
            </details>
        }
    });
    view! {
        <div class="replay">
            <Notice tone>{summary}</Notice>
            {examples}
            <UsageGaps gaps=replay.gaps />
        </div>
    }
}
