//! The review's replay of recorded questions. It fills in a part at a time, and saving never waits for it.

use leptos::prelude::*;

use super::calls::replay_draft;
use super::controls::ActionButton;
use super::draft::Draft;
use super::state::State;
use crate::console::components::notice::{Notice, Tone};
use crate::console::components::replay::ReplayView;
use crate::model::Error;
use crate::model::replay::ReplayProgress;
use crate::model::words::number;

type Known = Option<Result<ReplayProgress, Error>>;

/// It stops once the review is gone, which takes `known` with it.
async fn fill_in(draft: Draft, known: RwSignal<Known>) {
    let mut progress = None;
    loop {
        let part = replay_draft(draft.clone(), progress).await;
        progress = part.clone().ok().filter(|part| !part.is_done);
        if known.try_set(Some(part)).is_some() || progress.is_none() {
            return;
        }
    }
}

/// `posted` is the answer to the button that serves without scripts.
#[component]
pub fn ReplayOfDraft(state: State, posted: Known) -> impl IntoView {
    let known = RwSignal::new(posted);
    Effect::new(move || {
        if known.read_untracked().is_none() {
            leptos::task::spawn_local(fill_in(state.draft.get_untracked(), known));
        }
    });
    let is_running =
        move || state.live.get() && known.read().as_ref().is_none_or(|it| it.as_ref().is_ok_and(|it| !it.is_done));
    let shown = move || match known.get() {
        None if !state.live.get() => view! {
            <div class="actions">
                <ActionButton action="replay">"Replay recorded requests"</ActionButton>
            </div>
        }
        .into_any(),
        None => view! { <Progress done=0 all=0 /> }.into_any(),
        Some(Err(error)) => {
            view! { <Notice tone=Tone::Warning>{format!("The replay did not finish. {error}")}</Notice> }.into_any()
        }
        Some(Ok(ReplayProgress { so_far, people_done, people, is_done, .. })) => {
            // Until the end, having found nothing means nothing.
            let has_found = [&so_far.newly_denied, &so_far.newly_allowed].iter().any(|found| found.requests > 0);
            view! {
                {(!is_done).then(|| view! { <Progress done=people_done all=people /> })}
                {(is_done || has_found).then(|| view! { <ReplayView replay=so_far /> })}
            }
            .into_any()
        }
    };
    view! {
        <div id="replayed" class="stack" aria-live="polite" aria-busy=move || is_running().then_some("true")>
            {shown}
        </div>
    }
}

#[component]
fn Progress(done: usize, all: usize) -> impl IntoView {
    let count =
        if done == 0 { String::new() } else { format!(": {} of about {} people so far", number(done), number(all)) };
    view! {
        <progress aria-label="Replay" value=(done > 0).then_some(done) max=all.max(1)></progress>
        <p class="muted">{format!("Replaying recorded requests{count}. You need not wait for it.")}</p>
    }
    .into_any()
}
