//! What the server said to the draft: the review, a refusal, or someone else's save.

use leptos::prelude::*;

use super::calls::{Answer, Overtaken};
use super::controls::ActionButton;
use super::draft::GRANTS;
use super::guardrail::review::ReviewOfGuardrail;
use super::replay::ReplayOfDraft;
use super::state::State;
use crate::console::address::href;
use crate::console::components::access::{Consequences, GainedAndLost, Reaches};
use crate::console::components::notice::{Bullets, Notice, Tone};
use crate::model::replay::ReplayProgress;
use crate::model::role::RolePreview;
use crate::model::words::quoted;
use crate::model::{Error, FieldError};

#[component]
pub fn ServerAnswer(state: State) -> impl IntoView {
    move || match state.answer.get() {
        None => ().into_any(),
        Some(Answer::RolePreview(preview)) => view! { <Review state preview posted=None /> }.into_any(),
        Some(Answer::Replayed(preview, replay)) => view! { <Review state preview posted=Some(*replay) /> }.into_any(),
        Some(Answer::GuardrailReview(review)) => view! { <ReviewOfGuardrail state review /> }.into_any(),
        Some(Answer::Saved(_)) => view! { <Notice tone=Tone::Good>"Saved."</Notice> }.into_any(),
        Some(Answer::Overtaken(overtaken)) => view! { <TheirChange state overtaken /> }.into_any(),
        Some(Answer::Refused(error)) => view! { <Refused state error /> }.into_any(),
    }
}

#[component]
fn Review(state: State, preview: RolePreview, posted: Option<Result<ReplayProgress, Error>>) -> impl IntoView {
    let (name, is_new) = state.draft.with_untracked(|draft| (quoted(draft.name.trim()), draft.seen.is_none()));
    let title = if is_new { format!("Review the new role {name}") } else { format!("Review your change to {name}") };
    let has_replay = state.setting.read_value().may_replay && !is_new && preview != RolePreview::default();
    let reach = if is_new {
        view! { <p class="reach">"Nobody holds it until it is assigned."</p> }.into_any()
    } else if preview == RolePreview::default() {
        view! { <p class="reach">"The draft is the same as the stored role."</p> }.into_any()
    } else {
        view! { <Reaches reach=preview.reach.clone() /> }.into_any()
    };
    view! {
        <section class="card stack review">
            <h2>{title}</h2>
            {reach}
            <Consequences preview />
            {has_replay.then(|| view! { <ReplayOfDraft state posted /> })}
            <div class="actions">
                <ActionButton kind="button primary" action="save">
                    {if is_new { "Create role" } else { "Save changes" }}
                </ActionButton>
                <ActionButton action="back">"Back to editing"</ActionButton>
            </div>
        </section>
    }
}

#[component]
fn TheirChange(state: State, overtaken: Overtaken) -> impl IntoView {
    let Overtaken { summary, access, notes, .. } = overtaken;
    let advice = " Nothing was saved, and your draft is kept below. Saving it now replaces their version.";
    view! {
        <section class="card stack review">
            <div role="alert">
                <Notice tone=Tone::Warning>{summary + advice}</Notice>
            </div>
            <h2>{if state.is_guardrail { "Their version" } else { "What they changed" }}</h2>
            {(!state.is_guardrail).then(|| view! { <GainedAndLost change=access /> })}
            <Bullets lines=notes />
        </section>
    }
}

#[component]
fn Refused(state: State, error: Error) -> impl IntoView {
    let tone = if matches!(error, Error::Unauthenticated(_)) { Tone::Warning } else { Tone::Bad };
    let message = match error {
        Error::Unauthenticated(_) => view! {
            "Your login has ended. Your draft is kept: "
            <a href=href("/sign-in") target="_blank">
                "sign in in a new tab"
            </a>
            ", then come back and save."
        }
        .into_any(),
        Error::Invalid(faults) => faults.iter().map(in_words).collect::<Vec<_>>().join(" ").into_any(),
        Error::NotFound(cause) if !state.is_guardrail => {
            format!("{cause} Your draft is kept. Its JSON tab can be pasted into a new role.").into_any()
        }
        other => format!("{other} Your draft is kept.").into_any(),
    };
    view! {
        <div role="alert">
            <Notice tone>{message}</Notice>
        </div>
    }
}

fn in_words(fault: &FieldError) -> String {
    let position =
        fault.field.strip_prefix(GRANTS).and_then(|rest| rest.get(1..rest.find(']')?)?.parse::<usize>().ok());
    match (position, fault.field.as_str()) {
        (Some(position), _) => format!("Grant {}: {}", position + 1, fault.message),
        (None, "role_name" | "name") => format!("Name: {}", fault.message),
        (None, "description") => format!("Description: {}", fault.message),
        (None, _) => fault.message.clone(),
    }
}
