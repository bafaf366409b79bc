//! The options of a `<select>`.

use leptos::prelude::*;

use super::each;

/// Each a value and its label.
pub struct Choices(Vec<(String, String)>);

impl<V: Into<String>, L: Into<String>, I: IntoIterator<Item = (V, L)>> From<I> for Choices {
    fn from(choices: I) -> Self {
        Self(choices.into_iter().map(|(value, label)| (value.into(), label.into())).collect())
    }
}

#[component]
pub fn Options(#[prop(into)] choices: Choices, #[prop(optional, into)] chosen: String) -> impl IntoView {
    each(choices.0, |(value, label)| {
        let selected = value == chosen;
        view! {
            <option value=value selected=selected prop:selected=selected>
                {label}
            </option>
        }
    })
}
