//! What any page is made of: links, cards, tabs and small marks.

use leptos::prelude::*;

use super::each;
use super::icon::{self, Icon};
use super::notice::{Notice, Tone};
use crate::console::address::Address;

#[component]
pub fn Link(#[prop(into)] to: Address, #[prop(into)] label: String, #[prop(optional)] download: bool) -> impl IntoView {
    view! {
        <a href=to.href() download=download>
            {label}
        </a>
    }
}

#[component]
pub fn LinkButton(
    #[prop(optional)] kind: &'static str,
    #[prop(into)] to: Address,
    label: &'static str,
) -> impl IntoView {
    view! {
        <a class=format!("button {kind}") href=to.href()>
            {label}
        </a>
    }
}

/// One of many alike in a list. `about` tells it from the others, for those who hear it out of its row.
#[component]
pub fn RowButton(to: Address, label: &'static str, about: String) -> impl IntoView {
    view! {
        <a class="button small" href=to.href() aria-label=format!("{label}: {about}")>
            {label}
        </a>
    }
}

#[component]
pub fn Card(
    #[prop(into)] title: String,
    #[prop(optional)] action: Option<AnyView>,
    children: Children,
) -> impl IntoView {
    view! {
        <section class="card stack">
            <div class="card-head">
                <h2>{title}</h2>
                {action}
            </div>
            {children()}
        </section>
    }
}

/// A card without a title, as wide as a form should be.
#[component]
pub fn NarrowCard(children: Children) -> impl IntoView {
    view! { <div class="card stack narrow">{children()}</div> }
}

#[component]
pub fn Muted(#[prop(into)] text: String) -> impl IntoView {
    view! { <p class="muted">{text}</p> }
}

#[component]
pub fn EmptyState(title: &'static str, advice: &'static str) -> impl IntoView {
    view! {
        <div class="empty">
            <strong>{title}</strong>
            <p>{advice}</p>
        </div>
    }
}

#[component]
pub fn Badge(#[prop(optional)] kind: &'static str, #[prop(into)] text: String) -> impl IntoView {
    view! { <span class=format!("badge {kind}")>{text}</span> }
}

/// One entry of a `<dl class="facts">`.
#[component]
pub fn Fact(name: &'static str, children: Children) -> impl IntoView {
    view! {
        <div>
            <dt>{name}</dt>
            <dd>{children()}</dd>
        </div>
    }
}

/// `tabs` are each a title and an address.
#[component]
pub fn Tabs(current: Address, #[prop(into)] tabs: Vec<(&'static str, Address)>) -> impl IntoView {
    let links = each(tabs, |(title, address)| {
        view! {
            <a href=address.href() aria-current=(address.path() == current.path()).then_some("page")>
                {title}
            </a>
        }
    });
    view! {
        <nav class="tabs" aria-label="Views">
            {links}
        </nav>
    }
}

/// After the name of something that the viewer may not change, though they may change others of its kind.
#[component]
pub fn Locked(reason: &'static str) -> impl IntoView {
    view! {
        <span class="locked" role="img" aria-label=reason title=reason>
            <Icon path=icon::LOCK />
        </span>
    }
}

/// A key, token or link that no later page shows.
#[component]
pub fn Secret(text: String, advice: &'static str) -> impl IntoView {
    view! {
        <div class="secret">
            <code id="secret">{text}</code>
            <button type="button" class="button with-scripts" data-copy="secret">
                "Copy"
            </button>
        </div>
        <Notice tone=Tone::Warning>{format!("Copy it now: it is shown only once. {advice}")}</Notice>
    }
}
