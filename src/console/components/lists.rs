//! Tables, and the searches, filters and pages around them.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::each;
use super::frame::LinkButton;
use super::icon::{self, Icon};
use super::options::{Choices, Options};
use super::roles::role_label;
use crate::console::address::Address;
use crate::console::query::search;
use crate::model::paging::Continued;
use crate::model::words::number;
use crate::model::{Page, Window};

/// On a narrow screen its rows stack, and each cell with a `data-label` shows that.
#[component]
pub fn Table(
    #[prop(optional)] kind: &'static str,
    columns: &'static [&'static str],
    children: Children,
) -> impl IntoView {
    view! {
        <table class=format!("table {kind}")>
            <thead>
                <tr>{each(columns, |name| view! { <th scope="col">{*name}</th> })}</tr>
            </thead>
            <tbody>{children()}</tbody>
        </table>
    }
}

/// A form whose fields live in the address, and whose results follow as one types.
#[component]
pub fn Filters(#[prop(into)] action: Address, children: Children) -> impl IntoView {
    view! {
        <form class="filters" role="search" action=action.href() data-live="results">
            {children()}
            <button class="button without-scripts">"Apply"</button>
        </form>
    }
}

#[component]
pub fn SearchBox(
    name: &'static str,
    label: &'static str,
    value: String,
    #[prop(optional)] focus: bool,
) -> impl IntoView {
    view! {
        <div class="search">
            <Icon path=icon::SEARCH />
            <input
                type="search"
                name=name
                aria-label=label
                placeholder=label
                autocomplete="off"
                autofocus=focus
                value=value
            />
        </div>
    }
}

#[component]
pub fn FilterSelect(
    name: &'static str,
    label: &'static str,
    #[prop(into)] choices: Choices,
    chosen: String,
) -> impl IntoView {
    view! {
        <select name=name aria-label=label>
            <Options choices chosen />
        </select>
    }
}

/// Past this many names they are typed, since listing them all would slow every page.
const NAMES_LISTED: usize = 50;

/// The names that a filter offers: all of them, or if there are many, those that fit what is typed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FilterNames {
    names: Vec<String>,
    pub are_many: bool,
}

impl FilterNames {
    pub fn of<'a>(all: impl Iterator<Item = &'a String> + Clone, typed: &str) -> Self {
        let are_many = all.clone().nth(NAMES_LISTED).is_some();
        let finds = search(if are_many { typed } else { "" });
        Self { names: all.filter(|name| finds(name)).take(NAMES_LISTED).cloned().collect(), are_many }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty() && !self.are_many
    }
}

#[component]
pub fn NameFilter(name: &'static str, label: &'static str, offered: FilterNames, chosen: String) -> impl IntoView {
    let (any, list) = (format!("Any {name}"), format!("{name}-names"));
    if !offered.are_many {
        let named = offered.names.into_iter().map(|it| (it.clone(), if name == "role" { role_label(&it) } else { it }));
        let choices = [(String::new(), any)].into_iter().chain(named);
        return view! { <FilterSelect name label choices chosen /> }.into_any();
    }
    let regions = format!("{list} results");
    view! {
        <input
            type="search"
            name=name
            list=list.clone()
            aria-label=label
            placeholder=any
            autocomplete="off"
            value=chosen
            data-live=regions
        />
        <datalist id=list>
            <Options choices=offered.names.into_iter().map(|name| (name, "")) />
        </datalist>
    }
    .into_any()
}

/// The part of a page that [`Filters`] redraws.
#[component]
pub fn Results(children: Children) -> impl IntoView {
    view! {
        <div id="results" class="stack">
            {children()}
        </div>
    }
}

/// Where one page of a list stands.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Paging {
    number: usize,
    skipped: usize,
    count: usize,
    /// What stands for the next page in its address.
    next: Option<usize>,
}

impl Paging {
    pub fn of<T>(window: Window, page: &Page<T>) -> Self {
        let (number, count) = (window.offset / window.limit + 1, page.items.len());
        Self { number, skipped: window.offset, count, next: page.has_more.then_some(number + 1) }
    }

    pub fn continued<T>(limit: usize, page: &Continued<T>) -> Self {
        let number = page.skipped / limit + 1;
        let next = page.next.map(|token| if u32::try_from(token).is_ok() { number + 1 } else { token });
        Self { number, skipped: page.skipped, count: page.items.len(), next }
    }

    pub fn is_whole_list(self) -> bool {
        self.number == 1 && self.next.is_none()
    }

    /// "26 to 50"
    pub fn range(self) -> String {
        format!("{} to {}", number(self.skipped + 1), number(self.skipped + self.count))
    }

    /// The pages before and after, each with its label.
    pub fn neighbours(self) -> impl Iterator<Item = (&'static str, usize)> {
        let previous = (self.number > 1).then(|| ("Previous", if self.count == 0 { 1 } else { self.number - 1 }));
        previous.into_iter().chain(self.next.map(|next| ("Next", next)))
    }
}

/// Links to the pages before and after: `address`, with the page's number as `param`.
#[component]
pub fn Pager(
    address: Address,
    #[prop(default = "page")] param: &'static str,
    what: &'static str,
    paging: Paging,
    /// The id of a form whose ticks go along. Once there are some, buttons that post it stand in for the links.
    #[prop(optional_no_strip)]
    ticks: Option<&'static str>,
) -> impl IntoView {
    let turns = each(paging.neighbours(), |(label, number)| {
        let to = address.with(param, number);
        let Some(form) = ticks else { return view! { <LinkButton kind="small" to label /> }.into_any() };
        view! {
            <LinkButton kind="small without-ticks" to=to.clone() label />
            <button class="button small with-ticks" form=form formaction=to.href() formnovalidate>
                {label}
            </button>
        }
        .into_any()
    });
    (!paging.is_whole_list()).then(|| {
        view! {
            <nav class="pager" aria-label=format!("Pages of {}", what.to_lowercase())>
                <span>{(paging.count > 0).then(|| format!("{what} {}", paging.range()))}</span>
                {turns}
            </nav>
        }
    })
}
