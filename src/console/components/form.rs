//! Forms that act once, refuse a stale save, and show what was wrong.

use leptos::context::Provider;
use leptos::prelude::*;

use super::each;
use super::frame::LinkButton;
use super::notice::{Notice, Tone};
use super::times::WithTimes;
use crate::console::address::{Address, use_address};
use crate::console::failure::set_status;
use crate::console::form::once;
use crate::console::form::posted::Refusal;
use crate::model::Error;

/// The stored thing that a form edits. The form sends its version along as `seen`.
pub struct Edited {
    seen: Option<String>,
    current: String,
    in_words: String,
}

impl Edited {
    /// `seen` is the version that the form was posted with, if it was. `in_words` says what is stored, for someone
    /// whose save came second.
    pub fn new<V: ToString>(seen: Option<V>, current: V, in_words: String) -> Self {
        Self { seen: seen.map(|seen| seen.to_string()), current: current.to_string(), in_words }
    }
}

#[component]
pub fn Form(
    /// The page's own address, if there is none.
    #[prop(optional, into)]
    action: Option<Address>,
    /// `get` for a form that only asks.
    #[prop(default = "post")]
    method: &'static str,
    #[prop(optional)] refusal: Refusal,
    #[prop(optional_no_strip)] edits: Option<Edited>,
    #[prop(optional)] has_file: bool,
    children: Children,
) -> impl IntoView {
    let is_stale = matches!(refusal.error(), Some(Error::Stale(_)));
    let version = edits.map(|Edited { seen, current, in_words }| {
        let advice = is_stale.then(|| {
            let text = format!("What you typed is kept below, and saving it again replaces their change. {in_words}");
            view! { <Notice tone=Tone::Warning>{text}</Notice> }
        });
        view! {
            <Hidden name="seen" value=seen.filter(|_| !is_stale).unwrap_or(current) />
            {advice}
        }
    });
    // Before the alerts, which show the faults that no field has taken.
    let fields = view! { <Provider value=refusal.clone()>{children()}</Provider> };
    view! {
        <form
            class="stack"
            method=method
            action=action.unwrap_or_else(|| use_address().only(&[])).href()
            enctype=has_file.then_some("multipart/form-data")
        >
            {(method == "post" && !has_file).then(|| view! { <ActsOnce /> })}
            <Alerts refusal />
            {version}
            {fields}
        </form>
    }
}

/// For a form that is not a [`Form`].
#[component]
pub fn ActsOnce() -> impl IntoView {
    view! { <Hidden name=once::FIELD value=once::new_secret() /> }
}

/// A form that is only its button.
#[component]
pub fn ButtonForm(
    action: Address,
    #[prop(optional)] kind: &'static str,
    label: &'static str,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <form method="post" action=action.href()>
            <ActsOnce />
            {children.map(|fields| fields())}
            <Submit kind label />
        </form>
    }
}

/// What is wrong and has no field to stand beside. It gives the page its status.
#[component]
pub fn Alerts(#[prop(into)] refusal: Refusal) -> impl IntoView {
    refusal.error().map(set_status);
    each(refusal.take_rest(), |message| {
        view! {
            <div class="wide" role="alert">
                <Notice tone=Tone::Bad><WithTimes text=message /></Notice>
            </div>
        }
    })
}

#[component]
pub fn Hidden(#[prop(into)] name: String, #[prop(into)] value: String) -> impl IntoView {
    view! { <input type="hidden" name=name value=value /> }
}

#[component]
pub fn HiddenFields(#[prop(into)] fields: Vec<(String, String)>) -> impl IntoView {
    each(fields, |(name, value)| view! { <Hidden name value /> })
}

#[component]
pub fn Submit(#[prop(optional)] kind: &'static str, #[prop(into)] label: String) -> impl IntoView {
    view! { <button class=format!("button {kind}")>{label}</button> }
}

/// A form's last row: its button, and Cancel if that has somewhere to lead.
#[component]
pub fn Buttons(
    #[prop(default = "primary")] kind: &'static str,
    #[prop(into)] label: String,
    #[prop(optional, into)] cancel: Option<Address>,
) -> impl IntoView {
    view! {
        <div class="actions">
            <Submit kind label />
            {cancel.map(|to| view! { <LinkButton kind="quiet" to label="Cancel" /> })}
        </div>
    }
}

/// In place of [`Buttons`], where there is nothing to send.
#[component]
pub fn WayBack(#[prop(into)] to: Address, #[prop(default = "Back")] label: &'static str) -> impl IntoView {
    view! {
        <div class="actions">
            <LinkButton to label />
        </div>
    }
}
