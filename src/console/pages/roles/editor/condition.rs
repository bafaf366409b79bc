//! One condition row: an attribute, an operator, and an input that fits the attribute's type.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use super::attributes::{choice, suggestions};
use super::controls::ActionButton;
use super::draft::{ConditionDraft, GrantDraft};
use super::judgement::Remarks;
use super::operator::{OPERATORS, OperatorChoice};
use super::state::State;
use crate::console::components::combobox::{Combobox, Datalist};
use crate::console::components::each;
use crate::console::components::icon::{self, Icon};
use crate::console::components::options::Options;
use crate::model::catalog::AttributeType;
use crate::model::{validate, words};
use crate::policy::Value;

#[component]
pub fn ConditionRow(
    state: State,
    grant: ReadSignal<GrantDraft>,
    remarks: ReadSignal<Remarks>,
    position: usize,
    index: usize,
) -> impl IntoView {
    let row: Memo<ConditionDraft> = Memo::new(move |_| grant.read().conditions.get(index).cloned().unwrap_or_default());
    let kind = Memo::new(move |_| row.read().kind(grant.read().permission.trim(), &state.setting.read_value().catalog));
    let name = move |word: &str| format!("{word}.{position}.{index}");

    let attributes = Memo::new(move |_| {
        let (free, chosen) = (grant.read().free_attributes(&state.setting.read_value().catalog), row.get().attribute);
        ([chosen.clone()].into_iter().chain(free).collect::<Vec<_>>(), chosen)
    });
    // In a steady order, so that the arrow keys reach every one.
    let attribute_options = move || {
        let (mut names, chosen) = attributes.get();
        names.sort_unstable();
        view! { <Options choices=names.into_iter().map(|name| (name.clone(), name)) chosen /> }
    };
    let operator = Memo::new(move |_| row.read().operator);
    let operator_options = move || {
        let chosen = OPERATORS.iter().find(|each| each.0 == operator.get()).map_or("", |each| each.1);
        // Without scripts the page cannot know which attribute has been chosen since it was drawn.
        let (kind, is_live) = (kind.get(), state.live.get());
        let offered = OPERATORS.into_iter().filter(|each| !is_live || each.0.fits(kind) || each.1 == chosen);
        view! { <Options choices=offered.map(|(_, value, label)| (value, label)) chosen /> }
    };

    let settled = Memo::new(move |_| row.read().chips_in_use().to_vec());
    let chips = move || {
        each(settled.get().into_iter().enumerate(), |(at, text)| {
            let shown = words::value(&Value::String(text));
            let (action, label) = (format!("{}.{at}", name("remove-value")), format!("Remove {shown}"));
            view! {
                <span class="chip">
                    <span>{shown}</span>
                    <ActionButton kind="icon-button" action label>
                        <Icon path=icon::CLOSE />
                    </ActionButton>
                </span>
            }
            .into_any()
        })
    };
    let choices = Callback::new(move |()| {
        let (row, setting) = (row.read(), state.setting.read_value());
        let mut choices = suggestions(&setting.catalog, &grant.read().permission, &row.attribute);
        let is_list = |name: &str| setting.catalog.lists().iter().any(|list| list == name);
        let own = validate::placeholders(&setting.catalog).filter(|each| {
            (kind.get() == AttributeType::String && row.operator != OperatorChoice::StartsWith)
                && (row.operator.takes_a_list() || !each.user_attribute().is_some_and(is_list))
        });
        let whose = if state.is_guardrail { "The person" } else { "The role's holder" };
        choices.extend(own.map(|each| choice(whose, &each.text().into())));
        choices.retain(|choice| !row.chips_in_use().contains(&choice.value));
        choices
    });
    let placeholder = Signal::derive(move || match (operator.get(), kind.get()) {
        (operator, _) if operator.takes_a_list() && !settled.read().is_empty() => "Add",
        (OperatorChoice::StartsWith, _) => "Add a prefix",
        (OperatorChoice::In | OperatorChoice::NotIn, _) => "Add a value",
        (OperatorChoice::Between, _) => "From",
        _ if !settled.read().is_empty() => "",
        (_, AttributeType::String) => "Text",
        (_, AttributeType::Integer) => "A whole number",
        (_, AttributeType::Boolean) => "true or false",
    });
    let input_mode = Signal::derive(move || if kind.get() == AttributeType::Integer { "numeric" } else { "text" });
    let text = Signal::derive(move || row.read().typed.clone());
    let on_pick = Callback::new(move |value: String| state.draft.write().pick(position, index, value));
    let on_enter = Callback::new(move |()| state.press("check"));
    let on_key = move |event: KeyboardEvent| {
        let last = settled.read().len().checked_sub(1).filter(|_| row.read().typed.is_empty());
        if let Some(last) = last.filter(|_| event.key() == "Backspace" && !event.repeat()) {
            state.press(&format!("{}.{last}", name("remove-value")));
        }
    };
    let is_switch = Memo::new(move |_| kind.get() == AttributeType::Boolean && !operator.get().takes_a_list());
    let is_between = Memo::new(move |_| operator.get() == OperatorChoice::Between);
    let upper = move || {
        let text = move || row.read().upper.clone();
        is_between.get().then(|| {
            view! {
                <span class="muted">"and"</span>
                <input
                    type="text"
                    class="upper"
                    name=name("upper")
                    aria-label="Upper end"
                    placeholder="To"
                    inputmode="numeric"
                    autocomplete="off"
                    value=text
                    prop:value=text
                />
            }
            .into_any()
        })
    };
    let value = move || {
        if !is_switch.get() {
            return view! {
                <div class="values" on:keydown=on_key>
                    {chips}
                    <Combobox
                        id=name("value")
                        label="Value".into()
                        placeholder
                        input_mode
                        text
                        fallback=name("choices")
                        live=state.live.into()
                        choices
                        on_pick
                        on_enter
                        is_closed_set=false
                    />
                    {upper}
                    <Datalist id=name("choices") choices=untrack(|| choices.run(())) />
                </div>
            }
            .into_any();
        }
        let truths = move || {
            let labels = [("", "Choose…"), ("true", "true"), ("false", "false")];
            view! { <Options choices=labels chosen=row.read().values().concat() /> }
        };
        view! {
            <select id=name("value") name=name("value") aria-label="Value">
                {truths}
            </select>
        }
        .into_any()
    };
    let faults = move || {
        let ending = format!(".conditions.{}", row.read().attribute);
        let own = remarks.get().faults.into_iter().filter(|fault| fault.field.ends_with(&ending));
        each(own, |fault| view! { <p class="fault">{fault.message}</p> }.into_any())
    };
    view! {
        <div class="condition" role="group" aria-label=format!("Condition {}", index + 1)>
            <span class="joint">{if index == 0 { "when" } else { "and" }}</span>
            <select id=name("attribute") name=name("attribute") aria-label="Attribute">
                {attribute_options}
            </select>
            <select name=name("operator") aria-label="Operator">
                {operator_options}
            </select>
            {value}
            <ActionButton kind="icon-button" action=name("remove-condition") label="Remove condition">
                <Icon path=icon::CLOSE />
            </ActionButton>
            <div class="remarks" aria-live="polite">
                {faults}
            </div>
        </div>
    }
}
