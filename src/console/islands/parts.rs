//! Pieces that pages and islands both draw.

use leptos::prelude::*;

use super::icon::{self, icon};
use crate::model::rank::{AccessChange, AccessShift};
use crate::model::role::RolePreview;
use crate::model::words::{self, counted, number};
use crate::policy::{Action, Condition, Grant, Placeholder, Value};

/// How many lines of a long list show before it folds.
const UNFOLDED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Good,
    Neutral,
    Warning,
    Bad,
}

/// Views of one type, which keeps the compiler's work small.
pub fn each<T>(items: impl IntoIterator<Item = T>, draw: impl FnMut(T) -> AnyView) -> AnyView {
    items.into_iter().map(draw).collect::<Vec<_>>().into_any()
}

pub fn notice(tone: Tone, content: impl IntoView + 'static) -> AnyView {
    let (class, path) = match tone {
        Tone::Good => ("notice good", icon::ALLOW),
        Tone::Neutral => ("notice", icon::INFO),
        Tone::Warning => ("notice warning", icon::WARNING),
        Tone::Bad => ("notice bad", icon::DENY),
    };
    view! { <div class=class>{icon(path)}<div>{content.into_any()}</div></div> }.into_any()
}

/// Each a value and its label.
pub fn options(choices: impl IntoIterator<Item = (String, String)>, chosen: &str) -> AnyView {
    each(choices, |(value, label)| {
        let selected = value == chosen;
        view! {
            <option value=value selected=selected prop:selected=selected>
                {label}
            </option>
        }
        .into_any()
    })
}

pub fn action_badge(action: Action) -> AnyView {
    let (class, path) = match action {
        Action::Allow => ("badge allow", icon::ALLOW),
        Action::Deny => ("badge deny", icon::DENY),
    };
    view! { <span class=class>{icon(path)}{action.name()}</span> }.into_any()
}

/// "Allow Conversation:GetMessage when region is one of eu, us"
pub fn sentence(grant: &Grant) -> AnyView {
    let value = |(position, value): (usize, &Value)| {
        let is_literal = value.as_str().is_none_or(|text| !text.is_empty() && Placeholder::parse(text).is_none());
        let class = if is_literal { "value" } else { "value special" };
        view! {
            {(position > 0).then_some(", ")}
            <span class=class>{words::value(value)}</span>
        }
        .into_any()
    };
    let condition = |(position, (attribute, condition)): (usize, (&String, &Condition))| {
        let (joint, operator) = (if position == 0 { " when " } else { " and " }, words::operator(condition.operator()));
        let values = each(condition.values().iter().enumerate(), value);
        view! {
            {joint}
            <code>{attribute.clone()}</code>
            {format!(" {operator} ")}
            {values}
        }
        .into_any()
    };
    view! {
        <span class="sentence">
            {action_badge(grant.action)}" "<code class="permission">{grant.permission_name.clone()}</code>
            {(grant.permission_name == "*").then(|| view! { <span class="muted">" (every permission)"</span> })}
            {each(grant.conditions.0.iter().enumerate(), condition)}
        </span>
    }
    .into_any()
}

pub fn folded(mut lines: Vec<AnyView>) -> AnyView {
    let rest = lines.split_off(if lines.len() > UNFOLDED + 1 { UNFOLDED } else { lines.len() });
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
        <ul>{lines}</ul>
        {more}
    }
    .into_any()
}

pub fn access_change(change: &AccessChange) -> AnyView {
    if change.is_empty() {
        return notice(Tone::Neutral, "No change in access.");
    }
    let line = |shift: &AccessShift| {
        let name = shift.permission_name.clone();
        let example = match shift.example.strip_prefix(&name) {
            Some("") => "For example on any request".into(),
            Some(when) if when.starts_with(' ') => format!("For example{when}"),
            _ => format!("For example {}", shift.example),
        };
        view! {
            <li>
                <code class="permission">{name}</code>
                <small>{example}</small>
            </li>
        }
        .into_any()
    };
    let side = |class: &'static str, path: &'static str, title: &'static str, shifts: &[AccessShift]| {
        let lines = match shifts {
            [] => view! { <p class="muted">"Nothing."</p> }.into_any(),
            _ => folded(shifts.iter().map(line).collect()),
        };
        let count = view! { <span class="count">{number(shifts.len())}</span> };
        view! {
            <div class=class>
                <p class="shift-title">{icon(path)}{title}{count}</p>
                {lines}
            </div>
        }
        .into_any()
    };
    view! {
        <div class="shifts">
            {side("shift gained", icon::PLUS, "Access gained", &change.gained)}
            {side("shift lost", icon::MINUS, "Access lost", &change.lost)}
        </div>
    }
    .into_any()
}

pub fn stopped_keys(keys: &[String]) -> AnyView {
    if keys.is_empty() {
        return ().into_any();
    }
    let cause = "A key works only while its creator is active and outranks its role.";
    notice(Tone::Warning, format!("This stops {}: {}. {cause}", counted(keys.len(), "API key"), keys.join(", ")))
}

pub fn bullets(lines: &[String]) -> AnyView {
    let items = each(lines, |line| view! { <li>{line.clone()}</li> }.into_any());
    (!lines.is_empty()).then(|| view! { <ul class="bullets">{items}</ul> }).into_any()
}

/// A role's review, but for who it reaches.
pub fn consequences(review: &RolePreview) -> AnyView {
    view! {
        {access_change(&review.access)}
        {bullets(&review.notes)}
        {stopped_keys(&review.reach.stopped_keys)}
    }
    .into_any()
}

pub fn reach(review: &RolePreview) -> AnyView {
    let (reach, heirs) = (&review.reach, &review.reach.heirs);
    let names = if heirs.is_empty() { String::new() } else { format!(" ({})", heirs.join(", ")) };
    view! {
        <p class="reach">
            "Reaches "<strong>{counted(reach.users, "user")}</strong>", "
            <strong>{counted(reach.keys, "API key")}</strong> " and "
            <strong>{counted(heirs.len(), "inheriting role")}</strong>{format!("{names}.")}
        </p>
    }
    .into_any()
}

/// One grant's part in a decision. `origin` says where a grant that is not the role's own comes from.
pub fn finding(grant: &Grant, applies: bool, message: String, origin: Option<&'static str>) -> AnyView {
    let origin = origin.map(|origin| {
        view! {
            " "
            <span class="badge">{origin}</span>
        }
    });
    let class = if applies { "finding applies" } else { "finding" };
    view! { <li class=class>{sentence(grant)}{origin}<small>{message}</small></li> }.into_any()
}

pub fn decision(allowed: bool, reason: &str) -> AnyView {
    let (tone, word) = if allowed { (Tone::Good, "Allowed.") } else { (Tone::Bad, "Denied.") };
    let reason = format!(" {reason}");
    notice(
        tone,
        view! {
            <strong>{word}</strong>
            {reason}
        },
    )
}
