//! A text field with a list to pick from. Until scripts run, the browser's own list stands in.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::each;

const MOST_SHOWN: usize = 60;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub group: String,
    pub value: String,
    pub label: String,
    pub hint: String,
}

/// Those that have every word, an exact match first.
fn matching(mut choices: Vec<Choice>, search: &str) -> Vec<Choice> {
    let search = search.trim().to_lowercase();
    choices.retain(|choice| {
        let text = format!("{} {}", choice.label, choice.hint).to_lowercase();
        search.split_whitespace().all(|word| text.contains(word))
    });
    if let Some(exact) = choices.iter().position(|choice| choice.label.to_lowercase() == search) {
        choices[..=exact].rotate_right(1);
    }
    choices
}

#[component]
pub fn Datalist(id: String, choices: Vec<Choice>) -> impl IntoView {
    let option = |choice: Choice| {
        let label = if choice.hint.is_empty() { choice.label } else { choice.hint };
        view! { <option value=choice.value label=label></option> }
    };
    view! { <datalist id=id>{each(choices, option)}</datalist> }
}

#[component]
pub fn Combobox(
    /// Also the field's name.
    id: String,
    label: String,
    placeholder: Signal<&'static str>,
    input_mode: Signal<&'static str>,
    text: Signal<String>,
    /// The id of a `<datalist>` with the same choices.
    fallback: String,
    /// Whether scripts run.
    live: Signal<bool>,
    choices: Callback<(), Vec<Choice>>,
    on_pick: Callback<String>,
    /// Enter, with no choice marked.
    on_enter: Callback<()>,
    /// Whether typing marks the first choice, as suits a field that takes nothing else.
    is_closed_set: bool,
) -> impl IntoView {
    // What the open list is narrowed by.
    let search = RwSignal::new(None::<String>);
    let marked = RwSignal::new(None::<usize>);
    let found = Memo::new(move |_| search.get().map(|text| matching(choices.run(()), &text)).unwrap_or_default());
    let shown = move || found.read().len().min(MOST_SHOWN);
    let list_id = StoredValue::new(format!("{id}.list"));
    let option_id = move |position: usize| format!("{}.{position}", list_id.read_value().as_str());
    let open = move |text: Option<String>, mark: Option<usize>| {
        search.set(text);
        marked.set(mark);
    };
    let pick = move |position: usize| {
        let value = found.read().get(position).map(|choice| choice.value.clone());
        open(None, None);
        value.map_or_else(|| on_enter.run(()), |value| on_pick.run(value));
    };
    let on_key = move |event: KeyboardEvent| {
        match (event.key().as_str(), marked.get(), shown()) {
            _ if event.is_composing() => return,
            ("ArrowDown" | "ArrowUp", _, 0) => open(Some(String::new()), Some(0)),
            ("ArrowDown", mark, count) => marked.set(Some(mark.map_or(0, |mark| (mark + 1) % count))),
            ("ArrowUp", mark, count) => marked.set(Some((mark.unwrap_or(0) + count - 1) % count)),
            ("Enter", mark, _) => pick(mark.unwrap_or(usize::MAX)),
            ("Tab", Some(mark), count) if mark < count => return pick(mark),
            ("Escape", ..) => open(None, None),
            _ => return,
        }
        event.prevent_default();
        #[cfg(feature = "hydrate")]
        if let Some(mark) = marked.get() {
            crate::console::browser::reveal(&option_id(mark));
        }
    };
    let option = move |position: usize, choice: &Choice| {
        // On mouse-down, since a click would come after the field has lost the focus and closed the list.
        let on_press = move |event: MouseEvent| {
            event.prevent_default();
            pick(position);
        };
        let is_marked = move || if marked.get() == Some(position) { "true" } else { "false" };
        view! {
            <div role="option" id=option_id(position) aria-selected=is_marked on:mousedown=on_press>
                <span>{choice.label.clone()}</span>
                <small>{choice.hint.clone()}</small>
            </div>
        }
        .into_any()
    };
    let list = move || {
        let (found, mut position) = (found.read(), 0..);
        let groups = each(found[..shown()].chunk_by(|a, b| a.group == b.group), |group| {
            let options = each(group.iter().zip(&mut position), |(choice, position)| option(position, choice));
            let name = group[0].group.clone();
            let title = view! {
                <div class="group-title" aria-hidden="true">
                    {name.clone()}
                </div>
            };
            view! {
                <div role="group" aria-label=name>
                    {title}
                    {options}
                </div>
            }
            .into_any()
        });
        let more = (found.len() > MOST_SHOWN).then(|| {
            view! {
                <div class="group-title" aria-hidden="true">
                    "Type to see more"
                </div>
            }
        });
        (!found.is_empty()).then(|| {
            view! {
                <div
                    class="listbox"
                    role="listbox"
                    tabindex="-1"
                    aria-label="Choices"
                    id=list_id.get_value()
                    on:mousedown=|event| event.prevent_default()
                >
                    {groups}
                    {more}
                </div>
            }
            .into_any()
        })
    };
    view! {
        <div class="combobox">
            <input
                type="text"
                id=id.clone()
                name=id
                aria-label=label
                placeholder=placeholder
                inputmode=input_mode
                autocomplete="off"
                autocapitalize="off"
                spellcheck="false"
                value=text
                prop:value=text
                list=move || (!live.get()).then(|| fallback.clone())
                role=move || live.get().then_some("combobox")
                aria-autocomplete=move || live.get().then_some("list")
                aria-expanded=move || live.get().then(|| if shown() > 0 { "true" } else { "false" })
                aria-controls=move || (shown() > 0).then(|| list_id.get_value())
                aria-activedescendant=move || marked.get().filter(|mark| *mark < shown()).map(option_id)
                on:input=move |event| open(Some(event_target_value(&event)), is_closed_set.then_some(0))
                on:click=move |_| open(Some(String::new()), None)
                on:focus=move |_| {
                    if text.read().is_empty() {
                        open(Some(String::new()), None)
                    }
                }
                on:blur=move |_| {
                    search.try_set(None);
                }
                on:keydown=on_key
            />
            {list}
        </div>
    }
}
