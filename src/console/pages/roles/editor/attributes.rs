//! Values for an attribute: those to offer, and the field that takes one.

use leptos::prelude::*;

use crate::console::components::combobox::{Choice, Datalist};
use crate::model::catalog::{AttributeType, Catalog};
use crate::model::words;
use crate::policy::Value;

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

pub fn choice(group: &str, value: &Value) -> Choice {
    Choice { group: group.into(), value: value.to_string(), label: words::value(value), hint: String::new() }
}

/// The field `given.ATTRIBUTE` of a request.
#[component]
pub fn AttributeField(attribute: String, suggestions: Vec<Choice>, text: String) -> impl IntoView {
    let (name, list) = (format!("given.{attribute}"), format!("given-choices.{attribute}"));
    view! {
        <div class="field inline">
            <label for=name.clone()>
                <code>{attribute}</code>
            </label>
            <input
                type="text"
                id=name.clone()
                name=name
                list=list.clone()
                placeholder="Not given"
                autocomplete="off"
                value=text
            />
            <Datalist id=list choices=suggestions />
        </div>
    }
}
