//! A form's fields. Each shows its own fault, which it takes from the form around it.

use leptos::prelude::*;

use super::options::Options;
use super::times::WithTimes;
use crate::auth::passwords::SHORTEST;
use crate::console::form::posted::Refusal;

/// What stands under a control: its fault, or else its hint.
struct Note {
    id: String,
    fault: Option<String>,
    hint: String,
}

impl Note {
    fn new(control_id: &str, hint: String) -> Self {
        let fault = use_context::<Refusal>().and_then(|refusal| refusal.take_fault(control_id));
        Self { id: format!("{control_id}-note"), fault, hint }
    }

    /// The control's `aria-describedby` and `aria-invalid`.
    fn marks(&self) -> (Option<String>, Option<&'static str>) {
        let is_wrong = self.fault.is_some();
        ((is_wrong || !self.hint.is_empty()).then(|| self.id.clone()), is_wrong.then_some("true"))
    }
}

#[component]
fn Labelled(id: String, #[prop(into)] label: String, note: Note, children: Children) -> impl IntoView {
    let (class, role) = if note.fault.is_some() { ("fault", Some("alert")) } else { ("hint", None) };
    let text = note.fault.or(Some(note.hint).filter(|hint| !hint.is_empty()));
    let note = text.map(|text| {
        view! {
            <p class=class id=note.id role=role>
                <WithTimes text />
            </p>
        }
    });
    view! {
        <div class="field">
            <label for=id>{label}</label>
            {children()}
            {note}
        </div>
    }
}

#[component]
pub fn TextField(
    name: &'static str,
    label: &'static str,
    #[prop(optional)] value: Option<String>,
    /// For one of several fields of the same name.
    #[prop(optional)]
    id: Option<String>,
    #[prop(default = "text")] kind: &'static str,
    /// For a number.
    #[prop(optional)]
    min: Option<i32>,
    #[prop(optional, into)] hint: String,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] optional: bool,
    /// Unless a field is at fault.
    #[prop(optional)]
    focus: bool,
) -> impl IntoView {
    let id = id.unwrap_or_else(|| name.into());
    let note = Note::new(&id, hint);
    let (described_by, invalid) = note.marks();
    let has_faults =
        use_context::<Refusal>().is_some_and(|form| form.error().is_some_and(|it| !it.fields().is_empty()));
    view! {
        <Labelled id=id.clone() label note>
            <input
                type=kind
                id=id
                name=name
                value=value
                min=min
                autocomplete=autocomplete
                required=!optional
                aria-describedby=described_by
                aria-invalid=invalid
                autofocus=invalid.is_some() || (focus && !has_faults)
            />
        </Labelled>
    }
}

/// An optional field whose name is the organization's, with values to pick from.
#[component]
pub fn SuggestingField(
    name: String,
    label: String,
    value: String,
    hint: String,
    suggestions: Vec<String>,
) -> impl IntoView {
    let (note, list) = (Note::new(&name, hint), format!("{name}-choices"));
    let (described_by, invalid) = note.marks();
    view! {
        <Labelled id=name.clone() label note>
            <input
                type="text"
                id=name.clone()
                name=name
                value=value
                list=list.clone()
                autocomplete="off"
                aria-describedby=described_by
                aria-invalid=invalid
                autofocus=invalid.is_some()
            />
            <datalist id=list>
                <Options choices=suggestions.into_iter().map(|text| (text, "")) />
            </datalist>
        </Labelled>
    }
}

/// Its children are its options.
#[component]
pub fn SelectField(
    name: &'static str,
    label: &'static str,
    #[prop(optional)] id: Option<String>,
    #[prop(optional)] required: bool,
    children: Children,
) -> impl IntoView {
    let id = id.unwrap_or_else(|| name.into());
    let note = Note::new(&id, String::new());
    let (described_by, invalid) = note.marks();
    view! {
        <Labelled id=id.clone() label note>
            <select id=id name=name required=required aria-describedby=described_by aria-invalid=invalid>
                {children()}
            </select>
        </Labelled>
    }
}

#[component]
pub fn NewPasswordField(label: &'static str) -> impl IntoView {
    let hint = format!("At least {SHORTEST} characters. A few unrelated words make a good one.");
    view! { <TextField name="password" label kind="password" hint autocomplete="new-password" /> }
}

#[component]
pub fn NameFields(first_name: String, last_name: String) -> impl IntoView {
    view! {
        <div class="fields">
            <TextField name="first_name" label="First name" value=first_name optional=true />
            <TextField name="last_name" label="Last name" value=last_name optional=true />
        </div>
    }
}
