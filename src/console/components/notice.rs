//! Messages, and short lists of them.

use leptos::prelude::*;

use super::each;
use super::icon::{self, Icon};
use crate::model::words::number;

/// How many lines of a long list show before it folds.
const UNFOLDED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Good,
    Neutral,
    Warning,
    Bad,
}

#[component]
pub fn Notice(tone: Tone, children: Children) -> impl IntoView {
    let (class, path) = match tone {
        Tone::Good => ("notice good", icon::ALLOW),
        Tone::Neutral => ("notice", icon::INFO),
        Tone::Warning => ("notice warning", icon::WARNING),
        Tone::Bad => ("notice bad", icon::DENY),
    };
    view! {
        <div class=class>
            <Icon path />
            <div>{children()}</div>
        </div>
    }
}

#[component]
pub fn Bullets(lines: Vec<String>) -> impl IntoView {
    (!lines.is_empty()).then(|| view! { <ul class="bullets">{each(lines, |line| view! { <li>{line}</li> })}</ul> })
}

/// A list whose later items are behind "12 more".
#[component]
pub fn Folded(items: Vec<AnyView>) -> impl IntoView {
    let mut first = items;
    let rest = first.split_off(if first.len() > UNFOLDED + 1 { UNFOLDED } else { first.len() });
    let more = (!rest.is_empty()).then(|| {
        let summary = format!("{} more", number(rest.len()));
        view! {
            <details>
                <summary>{summary}</summary>
                <ul>{rest}</ul>
            </details>
        }
    });
    view! {
        <ul>{first}</ul>
        {more}
    }
}
