//! Forms that keep what was typed, and show each error beside its field.

use axum::http::StatusCode;
use leptos::prelude::*;

use super::failure;
use super::fields::Fields;
use super::islands::parts::{Tone, each, notice};
use crate::auth::passwords::SHORTEST;
use crate::model::Error;

#[derive(Clone, Debug, Default)]
pub struct Form {
    pub fields: Fields,
    pub error: Option<Error>,
}

#[derive(Default)]
pub struct Input<'a> {
    pub name: &'a str,
    pub label: &'a str,
    /// `text`, if empty.
    pub kind: &'static str,
    pub hint: &'a str,
    pub autocomplete: Option<&'static str>,
    pub is_optional: bool,
    pub has_focus: bool,
}

impl<'a> Input<'a> {
    pub fn new(name: &'a str, label: &'a str) -> Self {
        Self { name, label, ..Self::default() }
    }

    pub fn optional(name: &'a str, label: &'a str) -> Self {
        Self { is_optional: true, ..Self::new(name, label) }
    }
}

impl From<Fields> for Form {
    fn from(fields: Fields) -> Self {
        Self { fields, error: None }
    }
}

impl Form {
    pub fn failed(fields: Fields, error: Error) -> Self {
        Self { fields, error: Some(failure::for_the_caller(error)) }
    }

    pub fn status(&self) -> StatusCode {
        self.error.as_ref().map_or(StatusCode::OK, failure::status)
    }

    /// What is wrong and has no field to stand beside.
    pub fn alert(&self) -> AnyView {
        let messages: Vec<String> = match &self.error {
            Some(Error::Invalid(faults)) => faults
                .iter()
                .filter(|fault| !self.fields.has(&fault.field))
                .map(|fault| fault.message.clone())
                .collect(),
            other => other.iter().map(Error::to_string).collect(),
        };
        each(messages, |message| {
            view! {
                <div class="wide" role="alert">
                    {notice(Tone::Bad, message)}
                </div>
            }
            .into_any()
        })
    }

    fn fault(&self, name: &str) -> Option<String> {
        let faults = self.error.as_ref()?.fields();
        faults.iter().find(|fault| fault.field == name && self.fields.has(name)).map(|fault| fault.message.clone())
    }

    /// `control` gets the id of the text that describes it, and whether it is at fault.
    fn field(
        &self,
        name: &str,
        label: &str,
        hint: &str,
        control: impl FnOnce(Option<String>, bool) -> AnyView,
    ) -> AnyView {
        let (fault, note_id) = (self.fault(name), format!("{name}-note"));
        let control = control((fault.is_some() || !hint.is_empty()).then(|| note_id.clone()), fault.is_some());
        let note = match fault {
            Some(message) => view! {
                <p class="fault" id=note_id role="alert">
                    {message}
                </p>
            }
            .into_any(),
            None => (!hint.is_empty())
                .then(|| {
                    view! {
                        <p class="hint" id=note_id>
                            {hint.to_owned()}
                        </p>
                    }
                })
                .into_any(),
        };
        view! {
            <div class="field">
                <label for=name.to_owned()>{label.to_owned()}</label>
                {control}
                {note}
            </div>
        }
        .into_any()
    }

    pub fn input(&self, input: Input) -> AnyView {
        let Input { name, label, kind, hint, autocomplete, is_optional, has_focus } = input;
        let value = (kind != "password").then(|| self.fields.get(name).to_owned());
        self.field(name, label, hint, |note, is_wrong| {
            view! {
                <input
                    type=if kind.is_empty() { "text" } else { kind }
                    id=name.to_owned()
                    name=name.to_owned()
                    value=value
                    autocomplete=autocomplete.unwrap_or("off")
                    required=!is_optional
                    aria-describedby=note
                    aria-invalid=is_wrong.then_some("true")
                    autofocus=is_wrong || (has_focus && self.fault_is_nowhere())
                />
            }
            .into_any()
        })
    }

    fn fault_is_nowhere(&self) -> bool {
        self.error.as_ref().is_none_or(|error| error.fields().is_empty())
    }

    pub fn text(&self, name: &str, label: &str) -> AnyView {
        self.input(Input::new(name, label))
    }

    pub fn new_password(&self, label: &str) -> AnyView {
        let hint = &format!("At least {SHORTEST} characters. A few unrelated words make a good one.");
        self.input(Input {
            kind: "password",
            hint,
            autocomplete: Some("new-password"),
            ..Input::new("password", label)
        })
    }

    /// `options` gets the chosen value.
    pub fn select(&self, name: &str, label: &str, hint: &str, options: impl FnOnce(&str) -> AnyView) -> AnyView {
        let options = options(self.fields.get(name));
        self.field(name, label, hint, |note, is_wrong| {
            let (name, is_wrong) = (name.to_owned(), is_wrong.then_some("true"));
            view! {
                <select id=name.clone() name=name aria-describedby=note aria-invalid=is_wrong>
                    {options}
                </select>
            }
            .into_any()
        })
    }

    /// A form that posts to `action`.
    pub fn post(&self, action: &str, content: impl IntoView + 'static, buttons: impl IntoView + 'static) -> AnyView {
        view! {
            <form class="stack" method="post" action=action.to_owned()>
                {self.alert()}
                {content.into_any()}
                <div class="actions">{buttons.into_any()}</div>
            </form>
        }
        .into_any()
    }
}

/// Moves faults from the service's names for fields to a form's own.
pub fn rename_fields(mut error: Error, own_name: impl Fn(&str) -> Option<String>) -> Error {
    if let Error::Invalid(faults) = &mut error {
        for fault in faults {
            fault.field = own_name(&fault.field).unwrap_or_else(|| fault.field.clone());
        }
    }
    error
}

/// Options from fixed values and labels.
pub fn fixed<'a>(choices: impl IntoIterator<Item = (&'a str, &'a str)>) -> impl FnOnce(&str) -> AnyView {
    |chosen| {
        super::islands::parts::options(choices.into_iter().map(|(value, label)| (value.into(), label.into())), chosen)
    }
}

pub fn submit(class: &'static str, label: impl Into<String>) -> AnyView {
    view! { <button class=format!("button {class}")>{label.into()}</button> }.into_any()
}

pub fn submit_or_cancel(class: &'static str, label: impl Into<String>, back: &str) -> AnyView {
    view! {
        {submit(class, label)}
        <a class="button quiet" href=back.to_owned()>
            "Cancel"
        </a>
    }
    .into_any()
}
