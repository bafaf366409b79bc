//! What tells the operator's people that a page is another organization's.

use leptos::prelude::*;

use crate::console::components::frame::LinkButton;
use crate::console::components::notice::{Notice, Tone};
use crate::console::viewer::use_viewer;
use crate::model::org::Org;

fn use_visited() -> Option<Org> {
    let caller = use_viewer().ok()?.caller;
    caller.is_visiting().then(|| caller.org().clone())
}

/// A page's title in the browser's tab.
pub fn tab_title(title: String) -> String {
    match use_visited() {
        Some(org) => format!("{title} · {}", org.id),
        None => title,
    }
}

#[component]
pub fn VisitingBanner() -> impl IntoView {
    let Org { id, name, .. } = use_visited()?;
    let rest = format!(" ({id}) as one of the operator's people. Its audit log records what you change.");
    Some(view! {
        <div id="visiting">
            <Notice tone=Tone::Warning>
                <span>"You are in " <strong>{name}</strong> {rest}</span>
                <LinkButton kind="small" to="/organizations" label="Back to the operator" />
            </Notice>
        </div>
    })
}
