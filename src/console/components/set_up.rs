//! What the pages under Settings share.

use leptos::prelude::*;

use super::each;
use super::frame::{Card, Muted, Tabs};
use super::times::Time;
use crate::console::address::Address;
use crate::console::viewer::use_viewer;
use crate::model::set_up::SetUpFailure;

const TABS: [(&str, &str); 5] = [
    ("General", "/settings"),
    ("Sign-in", "/settings/sign-in"),
    ("Directory", "/settings/directory"),
    ("Mail", "/settings/mail"),
    ("Webhooks", "/settings/webhooks"),
];

/// All but the first are for owners, so nobody else gets any.
#[component]
pub fn SettingsTabs(current: &'static str) -> impl IntoView {
    let tabs = TABS.map(|(title, path)| (title, Address::from(path)));
    use_viewer().is_ok_and(|viewer| viewer.caller.is_owner()).then(|| view! { <Tabs current=current.into() tabs /> })
}

/// Something to paste at the other side.
#[component]
pub fn Pasted(id: &'static str, label: &'static str, text: String) -> impl IntoView {
    view! {
        <h3>{label}</h3>
        <div class="secret">
            <code id=id>{text}</code>
            <button type="button" class="button with-scripts" data-copy=id aria-label=format!("Copy: {label}")>
                "Copy"
            </button>
        </div>
    }
}

#[component]
pub fn RecentFailures(failures: Vec<SetUpFailure>) -> impl IntoView {
    let is_empty = failures.is_empty();
    let lines =
        each(failures, |SetUpFailure { at, cause }| view! { <li><span>{cause}<small><Time at /></small></span></li> });
    let content = match is_empty {
        true => view! { <Muted text="None in the last 30 days." /> }.into_any(),
        false => view! { <ul class="lines">{lines}</ul> }.into_any(),
    };
    view! { <Card title="Recent failures">{content}</Card> }
}
