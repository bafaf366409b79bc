//! A plan as text for a terminal or a pull request.

use crate::model::role::RolePreview;
use crate::model::words::{counted, quoted, some_of};
use crate::service::Plan;

/// A value in a grant may hold anything, and must not redraw the terminal or pass for a line of the plan.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

pub fn in_words(plan: &Plan) -> String {
    let mut lines = Vec::new();
    let mut section = |title: String, details: Vec<String>| {
        lines.push(title);
        lines.extend(details.into_iter().map(|detail| format!("  {detail}")));
    };
    for step in &plan.user_attributes {
        section(format!("{} the user attribute {}", step.action.verb(), step.name), step.notes.clone());
    }
    for step in &plan.permissions {
        section(format!("{} the permission {}", step.action.verb(), step.name), step.notes.clone());
    }
    for step in &plan.roles {
        section(format!("{} the role {}", step.action.verb(), quoted(&step.name)), details(&step.review));
    }
    for step in &plan.groups {
        section(format!("{} the group {}", step.action.verb(), quoted(&step.name)), details(&step.review));
    }
    for step in &plan.guardrails {
        section(format!("{} the guardrail {}", step.action.verb(), quoted(&step.name)), step.notes.clone());
    }
    if let Some(replay) = &plan.replay {
        section(replay.summary(), [replay.examples_in_words(), replay.gaps.clone()].concat());
    }
    lines.extend(plan.stopped_keys.iter().map(|key| format!("Warning: {key} will stop working.")));
    if plan.expectations_met > 0 {
        lines.push(format!("{} met.", counted(plan.expectations_met, "expectation")));
    }
    lines.push(match plan.is_empty() {
        true => "No changes.".into(),
        false => format!("Plan: {} to change. Fingerprint: {}", plan.extent(), plan.fingerprint),
    });
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}

fn details(RolePreview { access, notes, reach }: &RolePreview) -> Vec<String> {
    let gained = access.gained.iter().map(|shift| format!("+ {}", shift.example));
    let lost = access.lost.iter().map(|shift| format!("- {}", shift.example));
    let mut lines: Vec<String> = gained.chain(lost).collect();
    if access.is_empty() {
        lines.push("No access is gained or lost.".into());
    }
    lines.extend(notes.iter().cloned());
    if !reach.heirs.is_empty() {
        let heirs: Vec<String> = reach.heirs.iter().map(|heir| quoted(heir)).collect();
        lines.push(format!("Inherited by {}.", some_of(&heirs)));
    }
    if reach.users + reach.keys > 0 {
        lines.push(format!("Reaches {} and {}.", counted(reach.users, "user"), counted(reach.keys, "API key")));
    }
    lines
}
