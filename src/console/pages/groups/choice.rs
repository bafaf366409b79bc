//! Choosing a group.

use indexmap::IndexSet;

use crate::console::pages::prelude::*;

/// With more groups than this, the name is typed.
const MOST_LISTED: usize = 2_000;

/// The names of the groups that the caller may see, or `None` if they are too many.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupChoices(Option<Vec<String>>);

impl GroupChoices {
    pub fn of(caller: &Caller) -> Self {
        let names: Vec<String> = caller.groups().take(MOST_LISTED + 1).map(|group| group.name.clone()).collect();
        Self((names.len() <= MOST_LISTED).then_some(names))
    }
}

#[component]
pub fn GroupField(name: &'static str, choices: GroupChoices, chosen: String) -> impl IntoView {
    let Some(names) = choices.0 else {
        return view! { <TextField name label="Group" value=chosen hint="Type its whole name." /> }.into_any();
    };
    view! {
        <SelectField name label="Group" required=true>
            <option value="">"Choose a group…"</option>
            <Options choices=names.into_iter().map(|name| (name.clone(), name)) chosen />
        </SelectField>
    }
    .into_any()
}

/// Several groups. `chosen` come first, also those that the caller may not see.
#[component]
pub fn GroupTicks(
    name: &'static str,
    legend: &'static str,
    choices: GroupChoices,
    chosen: Vec<String>,
) -> impl IntoView {
    let typed = choices.0.is_none().then(|| {
        view! { <TextField name label="Another group" hint="Type its whole name." optional=true /> }
    });
    let names = IndexSet::<String>::from_iter(chosen.iter().cloned().chain(choices.0.unwrap_or_default()));
    let ticks = each(names.into_iter().filter(|group| !group.is_empty()), |group| {
        let (is_chosen, value) = (chosen.contains(&group), group.clone());
        view! {
            <label class="tick">
                <input type="checkbox" name=name value=value checked=is_chosen />
                {group}
            </label>
        }
    });
    view! {
        <fieldset>
            <legend>{legend}</legend>
            <div class="ticks">{ticks}</div>
            {typed}
        </fieldset>
    }
}
