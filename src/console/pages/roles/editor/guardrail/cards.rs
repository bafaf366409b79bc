//! A guardrail's sets and exemptions, as they are edited.

use leptos::prelude::*;

use super::draft::{GROUPS, ROLES};
use crate::console::components::combobox::{Choice, Combobox, Datalist};
use crate::console::components::each;
use crate::console::components::icon::{self, Icon};
use crate::console::pages::roles::editor::controls::{ActionButton, DraftField};
use crate::console::pages::roles::editor::edits::on_one_line;
use crate::console::pages::roles::editor::grant::GrantRow;
use crate::console::pages::roles::editor::state::State;

#[component]
pub fn GuardrailCards(state: State) -> impl IntoView {
    let description = state.part(|draft| on_one_line(&draft.description));
    view! {
        <section class="card fields" aria-label="Details">
            <DraftField state name="name" label="Name" text=state.part(|draft| draft.name.clone()) />
            <DraftField state name="description" label="Description" text=description />
        </section>
        <SetCard state is_first=true />
        <SetCard state is_first=false />
        <section class="card stack">
            <h2>"Exempt"</h2>
            <p class="muted">"Owners always are. A role or a membership that ends exempts nobody."</p>
            <ExemptField state kind=ROLES label="Exempt roles" placeholder="Add a role" />
            <ExemptField state kind=GROUPS label="Exempt groups" placeholder="Add a group" />
        </section>
    }
}

#[component]
fn SetCard(state: State, is_first: bool) -> impl IntoView {
    let positions = state.part(move |draft| match is_first {
        true => 0..draft.first_set_len(),
        false => draft.first_set_len()..draft.grants.len(),
    });
    let (title, hint, action) = match is_first {
        true => ("First set", "Without a second set, nobody may be allowed any of this.", "add-first"),
        false => ("Second set", "Optional. With it, either set alone is fine, and nobody may have both.", "add-allow"),
    };
    view! {
        <section class="card stack guardrail-set">
            <h2>{title}</h2>
            <p class="muted">{hint}</p>
            <ol class="grants">
                <For
                    each=move || positions.get()
                    key=|position| *position
                    children=move |position| view! { <GrantRow state position /> }
                />
            </ol>
            <div class="actions">
                <ActionButton action>
                    <Icon path=icon::PLUS />
                    "Add permission"
                </ActionButton>
            </div>
        </section>
    }
    .into_any()
}

#[component]
fn ExemptField(state: State, kind: usize, label: &'static str, placeholder: &'static str) -> impl IntoView {
    let exempt =
        state.part(move |draft| draft.guardrail.as_ref().map(|it| it.exempt[kind].clone()).unwrap_or_default());
    let names = Memo::new(move |_| exempt.get().names);
    let (id, list) = (move || format!("exempt.{kind}"), format!("exempt-choices.{kind}"));
    let chips = move || {
        each(names.get().into_iter().enumerate(), |(at, name)| {
            let (action, label) = (format!("remove-exempt.{kind}.{at}"), format!("Remove {name}"));
            view! {
                <span class="chip">
                    <span>{name}</span>
                    <ActionButton kind="icon-button" action label>
                        <Icon path=icon::CLOSE />
                    </ActionButton>
                </span>
            }
        })
    };
    let choices = Callback::new(move |()| {
        let (setting, taken) = (state.setting.read_value(), names.read());
        let group = if kind == ROLES { "Roles" } else { "Groups" };
        let choice = |name: &String| Choice {
            group: group.into(),
            value: name.clone(),
            label: name.clone(),
            hint: String::new(),
        };
        setting.exemptable[kind].iter().filter(|name| !taken.contains(name)).map(choice).collect()
    });
    let on_pick = Callback::new(move |name: String| {
        state.set(&id(), &name);
        state.press("check");
    });
    view! {
        <div class="field wide">
            <label for=id()>{label}</label>
            <div class="values">
                {chips}
                <Combobox
                    id=id()
                    label=label.into()
                    placeholder=Signal::stored(placeholder)
                    input_mode=Signal::stored("text")
                    text=Signal::derive(move || exempt.read().typed.clone())
                    fallback=list.clone()
                    live=state.live.into()
                    choices
                    on_pick
                    on_enter=Callback::new(move |()| state.press("check"))
                    is_closed_set=true
                />
                <Datalist id=list choices=untrack(|| choices.run(())) />
            </div>
        </div>
    }
    .into_any()
}
