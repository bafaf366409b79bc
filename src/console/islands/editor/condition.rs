//! One condition row: an attribute, an operator, and an input that fits the attribute's type.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use super::button;
use super::draft::{ConditionDraft, GrantDraft};
use super::edits::OPERATORS;
use super::judgement::Remarks;
use super::state::State;
use crate::console::islands::combobox::{Choice, Combobox, datalist};
use crate::console::islands::icon::{self, icon};
use crate::console::islands::parts::{each, options};
use crate::model::catalog::{AttributeType, Catalog};
use crate::model::words;
use crate::policy::{Operator, Placeholder, Value};

/// The catalog's suggestions for an attribute.
pub fn suggestions(catalog: &Catalog, permission: &str, attribute: &str) -> Vec<Choice> {
    let mut values: Vec<&Value> = Vec::new();
    for declared in catalog.matching(permission.trim()).iter().filter_map(|each| each.attribute(attribute)) {
        const BOTH: &[Value] = &[Value::Boolean(true), Value::Boolean(false)];
        for value in if declared.kind == AttributeType::Boolean { BOTH } else { &declared.suggestions } {
            if !values.contains(&value) {
                values.push(value);
            }
        }
    }
    values.into_iter().map(|value| choice("Suggestions", value)).collect()
}

fn choice(group: &str, value: &Value) -> Choice {
    Choice { group: group.into(), value: value.to_string(), label: words::value(value), hint: String::new() }
}

pub fn view(
    state: State,
    grant: ReadSignal<GrantDraft>,
    remarks: ReadSignal<Remarks>,
    position: usize,
    index: usize,
) -> AnyView {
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
        options(names.into_iter().map(|name| (name.clone(), name)), &chosen)
    };
    let operator = Memo::new(move |_| row.read().operator);
    let operator_options = move || {
        let chosen = OPERATORS.iter().find(|each| each.0 == operator.get()).map_or("", |each| each.1);
        options(OPERATORS.map(|(operator, value)| (value.into(), words::operator(operator).into())), chosen)
    };

    let settled = Memo::new(move |_| row.read().chips_in_use().to_vec());
    let chips = move || {
        each(settled.get().into_iter().enumerate(), |(at, text)| {
            let shown = words::value(&Value::String(text));
            let (action, label) = (format!("{}.{at}", name("remove-value")), Some(format!("Remove {shown}")));
            view! {
                <span class="chip">
                    <span>{shown}</span>
                    {button("icon-button", action, label, icon(icon::CLOSE))}
                </span>
            }
            .into_any()
        })
    };
    let choices = Callback::new(move |()| {
        let row = row.read();
        let mut choices = suggestions(&state.setting.read_value().catalog, &grant.read().permission, &row.attribute);
        let own = Placeholder::ALL.into_iter().filter(|_| kind.get() == AttributeType::String);
        choices.extend(own.map(|each| choice("The role's holder", &each.text().into())));
        choices.retain(|choice| !row.chips_in_use().contains(&choice.value));
        choices
    });
    let input = Combobox {
        id: name("value"),
        label: "Value".into(),
        placeholder: Signal::derive(move || match (operator.get(), kind.get()) {
            (Operator::In, _) => {
                if settled.read().is_empty() {
                    "Add a value"
                } else {
                    "Add"
                }
            }
            _ if !settled.read().is_empty() => "",
            (_, AttributeType::String) => "Text",
            (_, AttributeType::Integer) => "A whole number",
            (_, AttributeType::Boolean) => "true or false",
        }),
        input_mode: Signal::derive(move || if kind.get() == AttributeType::Integer { "numeric" } else { "text" }),
        text: Signal::derive(move || row.read().typed.clone()),
        fallback: name("choices"),
        live: state.live.into(),
        choices,
        on_pick: Callback::new(move |value: String| state.draft.write().pick(position, index, value)),
        on_enter: Callback::new(move |()| state.press("check")),
        is_closed_set: false,
    };
    let input = StoredValue::new(input);
    let on_key = move |event: KeyboardEvent| {
        let last = settled.read().len().checked_sub(1).filter(|_| row.read().typed.is_empty());
        if let Some(last) = last.filter(|_| event.key() == "Backspace" && !event.repeat()) {
            state.press(&format!("{}.{last}", name("remove-value")));
        }
    };
    let is_switch = Memo::new(move |_| kind.get() == AttributeType::Boolean && operator.get() != Operator::In);
    let value = move || {
        if !is_switch.get() {
            let fallback = datalist(name("choices"), untrack(|| choices.run(())));
            return view! {
                <div class="values" on:keydown=on_key>
                    {chips}
                    {input.get_value().view()}
                    {fallback}
                </div>
            }
            .into_any();
        }
        let truths = move || {
            let labels = [("", "Choose…"), ("true", "true"), ("false", "false")];
            options(labels.map(|(value, label)| (value.into(), label.into())), &row.read().values().concat())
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
            {button("icon-button", name("remove-condition"), Some("Remove condition".into()), icon(icon::CLOSE))}
            <div class="remarks" aria-live="polite">
                {faults}
            </div>
        </div>
    }
    .into_any()
}
