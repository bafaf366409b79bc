//! The buttons and text fields that every part of the editor uses.

use leptos::prelude::*;

use super::calls::Answer;
use super::state::State;

/// A button that posts the draft with what it is to do, or does it in place once scripts run.
#[component]
pub fn ActionButton(
    #[prop(default = "button")] kind: &'static str,
    #[prop(into)] action: String,
    #[prop(optional, into)] label: Option<String>,
    children: Children,
) -> impl IntoView {
    // A page that was posted comes back at the grant that was being worked on.
    let place = match action.split('.').nth(1) {
        Some(list) if action.starts_with("remove-exempt") => Some(format!("#exempt.{list}")),
        Some(grant) => Some(format!("#add-condition.{grant}")),
        None => (action.starts_with("add-") || action == "try").then(|| format!("#{action}")),
    };
    view! {
        <button class=kind id=action.clone() name="do" value=action formaction=place aria-label=label>
            {children()}
        </button>
    }
}

#[component]
pub fn DraftField(state: State, name: &'static str, label: &'static str, text: Memo<String>) -> impl IntoView {
    let fault = Memo::new(move |_| match &*state.answer.read() {
        Some(Answer::Refused(error)) => {
            error.fields().iter().find(|each| each.field == name).map(|each| each.message.clone())
        }
        _ => None,
    });
    view! {
        <div class="field wide">
            <label for=name>{label}</label>
            <input
                type="text"
                id=name
                name=name
                value=text
                prop:value=text
                aria-invalid=move || fault.get().map(|_| "true")
            />
            {move || fault.get().map(|message| view! { <p class="fault">{message}</p> })}
        </div>
    }
}
