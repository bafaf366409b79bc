//! What a change means: the access gained and lost, and whom it reaches.

use leptos::prelude::*;

use super::icon::{self, Icon};
use super::notice::{Bullets, Folded, Notice, Tone};
use crate::model::rank::{AccessChange, AccessShift};
use crate::model::role::{Reach, RolePreview};
use crate::model::words::{counted, number};

#[component]
pub fn GainedAndLost(change: AccessChange) -> impl IntoView {
    if change.is_empty() {
        return view! { <Notice tone=Tone::Neutral>"No change in access."</Notice> }.into_any();
    }
    view! {
        <div class="shifts">
            <Shifts kind="shift gained" icon=icon::PLUS title="Access gained" shifts=change.gained />
            <Shifts kind="shift lost" icon=icon::MINUS title="Access lost" shifts=change.lost />
        </div>
    }
    .into_any()
}

#[component]
fn Shifts(kind: &'static str, icon: &'static str, title: &'static str, shifts: Vec<AccessShift>) -> impl IntoView {
    let line = |shift: &AccessShift| {
        let name = shift.permission_name.clone();
        let example = match shift.example.strip_prefix(&name) {
            Some("") => "For example with no attributes given".into(),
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
    let lines = match shifts.is_empty() {
        true => view! { <p class="muted">"Nothing."</p> }.into_any(),
        false => view! { <Folded items=shifts.iter().map(line).collect() /> }.into_any(),
    };
    view! {
        <div class=kind>
            <p class="shift-title">
                <Icon path=icon />
                {title}
                <span class="count">{number(shifts.len())}</span>
            </p>
            {lines}
        </div>
    }
}

#[component]
pub fn StoppedKeys(keys: Vec<String>) -> impl IntoView {
    let cause = "A key works only while its creator is active and outranks its role.";
    let text = format!("This stops {}: {}. {cause}", counted(keys.len(), "API key"), keys.join(", "));
    (!keys.is_empty()).then(|| view! { <Notice tone=Tone::Warning>{text}</Notice> })
}

/// A role's preview, but for who it reaches.
#[component]
pub fn Consequences(preview: RolePreview) -> impl IntoView {
    view! {
        <GainedAndLost change=preview.access />
        <Bullets lines=preview.notes />
        <StoppedKeys keys=preview.reach.stopped_keys />
    }
}

#[component]
pub fn Reaches(reach: Reach) -> impl IntoView {
    let names = if reach.heirs.is_empty() { String::new() } else { format!(" ({})", reach.heirs.join(", ")) };
    view! {
        <p class="reach">
            "Reaches "<strong>{counted(reach.users, "user")}</strong>", "
            <strong>{counted(reach.keys, "API key")}</strong> " and "
            <strong>{counted(reach.heirs.len(), "inheriting role")}</strong>{format!("{names}.")}
        </p>
    }
}
