//! One grant of the builder.

use leptos::prelude::*;

use super::condition::ConditionRow;
use super::controls::ActionButton;
use super::edits::on_one_line;
use super::state::{State, follow};
use crate::console::components::combobox::{Choice, Combobox};
use crate::console::components::each;
use crate::console::components::icon::{self, Icon};
use crate::console::components::options::Options;
use crate::model::catalog::Catalog;
use crate::policy::Action;

/// The id of the list of permissions that serves without scripts.
pub const PERMISSIONS: &str = "permissions";

pub fn permission_choices(catalog: &Catalog, with_wildcards: bool) -> Vec<Choice> {
    let choice = |group: &str, name: &str, hint: &str| Choice {
        group: group.into(),
        value: name.into(),
        label: name.into(),
        hint: hint.into(),
    };
    let mut choices = Vec::new();
    for category in catalog.categories() {
        choices.extend(category.permissions.iter().map(|each| choice(category.name, &each.name, &each.description)));
        let wildcards = category.wildcards.iter().filter(|_| with_wildcards);
        choices.extend(wildcards.map(|name| choice(category.name, name, "All in this category, now and later")));
    }
    choices.extend(with_wildcards.then(|| choice("Everything", "*", "Every permission, now and later")));
    choices
}

#[component]
pub fn PermissionPicker(
    state: State,
    id: String,
    label: &'static str,
    text: Memo<String>,
    with_wildcards: bool,
) -> impl IntoView {
    let name = id.clone();
    view! {
        <Combobox
            id
            label=label.into()
            placeholder=Signal::stored("Search permissions")
            input_mode=Signal::stored("text")
            text=text.into()
            fallback=PERMISSIONS.into()
            live=state.live.into()
            choices=Callback::new(move |()| permission_choices(&state.setting.read_value().catalog, with_wildcards))
            on_pick=Callback::new(move |value: String| state.set(&name, &value))
            on_enter=Callback::new(|()| {})
            is_closed_set=true
        />
    }
}

#[component]
pub fn GrantRow(state: State, position: usize) -> impl IntoView {
    let grant = follow(state.draft, |draft| &draft.grants, position);
    let remarks = follow(state.judgement, |judgement| &judgement.remarks, position);
    let action = Memo::new(move |_| grant.read().action);
    let permission = Memo::new(move |_| grant.read().permission.clone());
    let note = Memo::new(move |_| on_one_line(grant.read().description.as_deref().unwrap_or_default()));
    let count = Memo::new(move |_| grant.read().conditions.len());
    // Without scripts the page cannot know what has been chosen since it was drawn.
    let is_full =
        move || state.live.get() && grant.read().free_attributes(&state.setting.read_value().catalog).is_empty();
    let name = |word: &str| format!("{word}.{position}");

    let actions = move || {
        let choices = [Action::Allow, Action::Deny].map(|each| (each.name(), each.name()));
        view! { <Options choices chosen=action.get().name() /> }
    };
    let choice_of_action = (!state.is_guardrail).then(|| {
        view! {
            <select class="action" id=name("action") name=name("action") aria-label="Action">
                {actions}
            </select>
        }
    });
    let own_remarks = move || {
        let remarks = remarks.get();
        let faults = remarks.faults.into_iter().filter(|fault| !fault.field.contains(".conditions."));
        let faults = each(faults, |fault| view! { <p class="fault">{fault.message}</p> });
        let advice = each(remarks.advice, |text| view! { <p class="advice"><Icon path=icon::WARNING />{text}</p> });
        view! {
            {faults}
            {advice}
        }
    };
    let row = move |index: usize| view! { <ConditionRow state grant remarks position index /> };
    view! {
        <li class=move || if action.get() == Action::Deny { "grant denies" } else { "grant" }>
            <div role="group" aria-label=format!("Grant {}", position + 1)>
                <div class="grant-head">
                    {choice_of_action}
                    <PermissionPicker
                        state
                        id=name("permission")
                        label="Permission"
                        text=permission
                        with_wildcards=true
                    />
                    <ActionButton kind="icon-button" action=name("remove-grant") label="Remove grant">
                        <Icon path=icon::CLOSE />
                    </ActionButton>
                </div>
                <For each=move || 0..count.get() key=|index| *index children=row />
                <div class="grant-foot">
                    <button
                        class="button quiet small"
                        id=name("add-condition")
                        name="do"
                        value=name("add-condition")
                        formaction=name("#add-condition")
                        disabled=is_full
                    >
                        <Icon path=icon::PLUS />
                        "Add condition"
                    </button>
                    <input
                        type="text"
                        class="note"
                        name=name("note")
                        aria-label="Note"
                        placeholder="Add a note"
                        value=note
                        prop:value=note
                    />
                </div>
                <div class="remarks" aria-live="polite">
                    {own_remarks}
                </div>
            </div>
        </li>
    }
}
