//! What any page is made of: its head, cards, tabs and small marks.

use jiff::{SignedDuration, Timestamp};
use leptos::prelude::*;

use crate::console::islands::parts::{Tone, each, notice};
use crate::console::viewer::Viewer;
use crate::model::words::counted;

/// The top of a page.
#[derive(Default)]
pub struct Head {
    pub title: String,
    intro: String,
    /// The page above: its title and address.
    parent: Option<(String, String)>,
    actions: Vec<AnyView>,
    revisit: Option<String>,
}

impl Head {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn intro(self, intro: impl Into<String>) -> Self {
        Self { intro: intro.into(), ..self }
    }

    pub fn under(self, title: impl Into<String>, href: impl Into<String>) -> Self {
        Self { parent: Some((title.into(), href.into())), ..self }
    }

    /// For the answer to a posted form: where Reload and Back lead, instead of posting it again.
    pub fn revisited_at(self, href: impl Into<String>) -> Self {
        Self { revisit: Some(href.into()), ..self }
    }

    pub fn action(mut self, is_offered: bool, action: AnyView) -> Self {
        self.actions.extend(is_offered.then_some(action));
        self
    }

    pub fn view(self) -> AnyView {
        let parent = self.parent.map(|(title, href)| {
            view! {
                <a class="parent" href=href>
                    {title}
                </a>
            }
        });
        let intro = (!self.intro.is_empty()).then(|| view! { <p>{self.intro}</p> });
        view! {
            <div class="head" data-revisit=self.revisit>
                <div>{parent}<h1>{self.title}</h1>{intro}</div>
                <div class="actions">{self.actions}</div>
            </div>
        }
        .into_any()
    }
}

pub fn link_button(class: &'static str, href: impl Into<String>, label: &'static str) -> AnyView {
    view! {
        <a class=format!("button {class}") href=href.into()>
            {label}
        </a>
    }
    .into_any()
}

pub fn card(title: impl Into<String>, content: impl IntoView + 'static) -> AnyView {
    card_with(title, (), content)
}

pub fn card_with(
    title: impl Into<String>,
    action: impl IntoView + 'static,
    content: impl IntoView + 'static,
) -> AnyView {
    let (action, content) = (action.into_any(), content.into_any());
    view! {
        <section class="card stack">
            <div class="card-head">
                <h2>{title.into()}</h2>
                {action}
            </div>
            {content}
        </section>
    }
    .into_any()
}

/// A card without a title, as wide as a form should be.
pub fn sheet(content: impl IntoView + 'static) -> AnyView {
    view! { <div class="card stack narrow">{content.into_any()}</div> }.into_any()
}

pub fn muted(text: impl Into<String>) -> AnyView {
    view! { <p class="muted">{text.into()}</p> }.into_any()
}

pub fn empty(title: &'static str, advice: &'static str) -> AnyView {
    view! {
        <div class="empty">
            <strong>{title}</strong>
            <p>{advice}</p>
        </div>
    }
    .into_any()
}

pub fn badge(class: &'static str, text: impl Into<String>) -> AnyView {
    view! { <span class=format!("badge {class}")>{text.into()}</span> }.into_any()
}

pub fn facts(facts: Vec<(&'static str, AnyView)>) -> AnyView {
    let facts = each(facts, |(name, value)| {
        view! {
            <div>
                <dt>{name}</dt>
                <dd>{value}</dd>
            </div>
        }
        .into_any()
    });
    view! { <dl class="facts">{facts}</dl> }.into_any()
}

/// Each a title and an address.
pub fn tabs<const N: usize>(viewer: &Viewer, tabs: [(&'static str, String); N]) -> AnyView {
    let links = each(tabs, |(title, href)| {
        let current = (href.split('?').next() == Some(&viewer.path)).then_some("page");
        view! {
            <a href=href aria-current=current>
                {title}
            </a>
        }
        .into_any()
    });
    view! {
        <nav class="tabs" aria-label="Views">
            {links}
        </nav>
    }
    .into_any()
}

pub fn time(at: Timestamp) -> AnyView {
    view! { <time datetime=format!("{at:.0}")>{at.strftime("%Y-%m-%d %H:%M UTC").to_string()}</time> }.into_any()
}

/// "3 days", rounded to the nearest.
pub fn span(duration: SignedDuration) -> String {
    match usize::try_from((duration.as_secs() + 30) / 60).unwrap_or(0) {
        minutes @ ..60 => counted(minutes.max(1), "minute"),
        minutes @ ..2880 => counted((minutes + 30) / 60, "hour"),
        minutes => counted((minutes + 720) / 1440, "day"),
    }
}

/// A key, token or link that no later page shows.
pub fn secret(text: String, advice: impl Into<String>) -> AnyView {
    view! {
        <div class="secret">
            <code id="secret">{text}</code>
            <button type="button" class="button with-scripts" data-copy="secret">
                "Copy"
            </button>
        </div>
        {notice(Tone::Warning, format!("Copy it now: it is shown only once. {}", advice.into()))}
    }
    .into_any()
}
