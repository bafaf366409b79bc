//! Tables, and the searches, filters and pages around them.

use leptos::prelude::*;

use super::link_button;
use crate::console::fields::Fields;
use crate::console::islands::icon::{self, icon};
use crate::console::islands::parts::each;
use crate::console::viewer::Viewer;
use crate::model::words::number;
use crate::model::{Page, Window};

/// On a narrow screen its rows stack, and each cell with a `data-label` shows that.
pub fn table(class: &'static str, columns: &[&'static str], rows: AnyView) -> AnyView {
    let columns = each(columns, |name| view! { <th scope="col">{*name}</th> }.into_any());
    view! {
        <table class=format!("table {class}")>
            <thead>
                <tr>{columns}</tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
    .into_any()
}

/// A form whose fields live in the address, and whose results follow as one types.
pub fn filters(path: &str, fields: impl IntoView + 'static) -> AnyView {
    view! {
        <form class="filters" role="search" action=path.to_owned() data-live="results">
            {fields.into_any()}
            <button class="button without-scripts">"Apply"</button>
        </form>
    }
    .into_any()
}

pub fn search_box(query: &Fields, name: &'static str, label: &'static str, has_focus: bool) -> AnyView {
    view! {
        <div class="search">
            {icon(icon::SEARCH)}
            <input
                type="search"
                name=name
                aria-label=label
                placeholder=label
                autocomplete="off"
                autofocus=has_focus
                value=query.get(name).to_owned()
            />
        </div>
    }
    .into_any()
}

pub fn filter_select(
    query: &Fields,
    name: &'static str,
    label: &'static str,
    options: impl FnOnce(&str) -> AnyView,
) -> AnyView {
    view! {
        <select name=name aria-label=label>
            {options(query.get(name))}
        </select>
    }
    .into_any()
}

pub fn results(content: impl IntoView + 'static) -> AnyView {
    view! {
        <div id="results" class="stack">
            {content.into_any()}
        </div>
    }
    .into_any()
}

/// Links to the pages before and after, by the query's field `name`.
pub fn pager<T>(viewer: &Viewer, name: &str, what: &'static str, window: Window, page: &Page<T>) -> AnyView {
    let current = window.offset / window.limit + 1;
    if current == 1 && !page.has_more {
        return ().into_any();
    }
    let link = |exists: bool, number: usize, label: &'static str| {
        let href = viewer.query.without(&["pick", "to"]).with(name, number).href(&viewer.path);
        exists.then(|| link_button("small", href, label))
    };
    let range = format!("{what} {} to {}", number(window.offset + 1), number(window.offset + page.items.len()));
    view! {
        <nav class="pager" aria-label=format!("Pages of {}", what.to_lowercase())>
            <span>{(!page.items.is_empty()).then_some(range)}</span>
            {link(current > 1, if page.items.is_empty() { 1 } else { current - 1 }, "Previous")}
            {link(page.has_more, current + 1, "Next")}
        </nav>
    }
    .into_any()
}
