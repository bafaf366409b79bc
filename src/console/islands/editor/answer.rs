//! What the server said to the draft: the review, a refusal, or someone else's save.

use leptos::prelude::*;

use super::button;
use super::draft::GRANTS;
use super::state::{Answer, Overtaken, State};
use crate::console::islands::parts::{Tone, access_change, bullets, consequences, notice, reach};
use crate::model::role::RolePreview;
use crate::model::words::quoted;
use crate::model::{Error, FieldError};

pub fn view(state: State) -> AnyView {
    match &*state.answer.read() {
        None => ().into_any(),
        Some(Answer::RolePreview(found)) => review(state, found),
        Some(Answer::Saved(_)) => notice(Tone::Good, "Saved."),
        Some(Answer::Overtaken(found)) => overtaken(found),
        Some(Answer::Refused(error)) => view! { <div role="alert">{refusal(error)}</div> }.into_any(),
    }
}

fn review(state: State, review: &RolePreview) -> AnyView {
    let draft = state.draft.read_untracked();
    let (name, is_new) = (quoted(draft.name.trim()), draft.seen.is_none());
    view! {
        <section class="card stack review">
            <h2>
                {if is_new { format!("Review the new role {name}") } else { format!("Review your change to {name}") }}
            </h2>
            {if is_new {
                view! { <p class="reach">"Nobody holds it until it is assigned."</p> }.into_any()
            } else if *review == RolePreview::default() {
                view! { <p class="reach">"The draft is the same as the stored role."</p> }.into_any()
            } else {
                reach(review)
            }}
            {consequences(review)}
            <div class="actions">
                {button("button primary", "save".into(), None, if is_new { "Create role" } else { "Save changes" })}
                {button("button", "back".into(), None, "Back to editing")}
            </div>
        </section>
    }
    .into_any()
}

fn overtaken(overtaken: &Overtaken) -> AnyView {
    let advice = " Nothing was saved, and your draft is kept below. Saving it now replaces their version.";
    view! {
        <section class="card stack review">
            <div role="alert">{notice(Tone::Warning, format!("{}{advice}", overtaken.summary))}</div>
            <h2>"What they changed"</h2>
            {access_change(&overtaken.access)}
            {bullets(&overtaken.notes)}
        </section>
    }
    .into_any()
}

fn refusal(error: &Error) -> AnyView {
    match error {
        Error::Unauthenticated(_) => notice(
            Tone::Warning,
            view! {
                "Your login has ended. Your draft is kept: "
                <a href="/sign-in" target="_blank">
                    "sign in in a new tab"
                </a>
                ", then come back and save."
            },
        ),
        Error::Invalid(faults) => notice(Tone::Bad, faults.iter().map(in_words).collect::<Vec<_>>().join(" ")),
        Error::NotFound(cause) => {
            notice(Tone::Bad, format!("{cause} Your draft is kept. Its JSON tab can be pasted into a new role."))
        }
        other => notice(Tone::Bad, format!("{other} Your draft is kept.")),
    }
}

fn in_words(fault: &FieldError) -> String {
    let position =
        fault.field.strip_prefix(GRANTS).and_then(|rest| rest.get(1..rest.find(']')?)?.parse::<usize>().ok());
    match (position, fault.field.as_str()) {
        (Some(position), _) => format!("Grant {}: {}", position + 1, fault.message),
        (None, "role_name") => format!("Name: {}", fault.message),
        (None, "description") => format!("Description: {}", fault.message),
        (None, _) => fault.message.clone(),
    }
}
