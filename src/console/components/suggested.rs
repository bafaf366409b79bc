//! Fields under which `shell/suggest.rs` offers what the search finds.

use leptos::prelude::*;

use super::combobox::{Choice, Datalist};
use super::icon::{self, Icon};
use crate::console::address::href;

/// Empty until a script fills it.
#[component]
fn Suggested(field: &'static str) -> impl IntoView {
    view! {
        <div class="listbox suggested">
            <div id=format!("{field}-list") role="listbox" aria-label="Suggestions"></div>
            <p id=format!("{field}-remark") class="hint" aria-live="polite"></p>
        </div>
    }
}

/// An optional field for something of one kind that the search finds.
#[component]
pub fn FindingField(
    name: &'static str,
    label: &'static str,
    /// The search's `only`.
    kind: &'static str,
    value: String,
    hint: &'static str,
    /// For the browser's own list, which stands in without scripts.
    #[prop(optional)]
    fallback: Vec<Choice>,
) -> impl IntoView {
    let (note, list) = (format!("{name}-note"), (!fallback.is_empty()).then(|| format!("{name}-choices")));
    let datalist = list.clone().map(|id| view! { <Datalist id choices=fallback /> });
    let described_by = note.clone();
    view! {
        <div class="field">
            <label for=name>{label}</label>
            <div class="combobox">
                <input
                    type="text"
                    id=name
                    name=name
                    value=value
                    list=list
                    autocomplete="off"
                    autocapitalize="off"
                    spellcheck="false"
                    aria-describedby=described_by
                    data-suggest=href(&format!("/search?only={kind}&q="))
                />
                <Suggested field=name />
            </div>
            {datalist}
            <p class="hint" id=note>
                {hint}
            </p>
        </div>
    }
}

/// A link to the search page. With scripts it opens [`SearchDialog`].
#[component]
pub fn SearchLink() -> impl IntoView {
    view! {
        <a class="search-link" href=href("/search") data-opens-search="">
            <Icon path=icon::SEARCH />
            "Search"
            <kbd class="with-scripts" aria-hidden="true">
                "/"
            </kbd>
        </a>
    }
}

#[component]
pub fn SearchDialog() -> impl IntoView {
    view! {
        <dialog id="search" aria-label="Search">
            <div>
                <div class="search">
                    <Icon path=icon::SEARCH />
                    <input
                        type="text"
                        id="sought"
                        aria-label="Go to"
                        placeholder="A person, role, group, permission or page"
                        autocomplete="off"
                        autocapitalize="off"
                        spellcheck="false"
                        data-suggest=href("/search?q=")
                    />
                </div>
                <Suggested field="sought" />
                <p class="hint keys">"Arrows to choose, Enter to open, Esc to close"</p>
            </div>
        </dialog>
    }
}
