//! What the audit log says of a saved draft.

use std::sync::Arc;

use crate::model::audit::{Event, Target, kind};
use crate::model::catalog::Permission;
use crate::model::definition::Definition;
use crate::model::duration::span;
use crate::model::group::Group;
use crate::model::guardrail::Guardrail;
use crate::model::role::Role;
use crate::model::user_attribute::UserAttribute;
use crate::model::words::{self, quoted};
use crate::service::authority::edit::{
    GroupChange, GuardrailChange, PermissionChange, Redefinition, RoleChange, UserAttributeChange,
};

pub fn events<'a>(edit: &'a Redefinition, present: &'a Definition) -> impl Iterator<Item = Event> + 'a {
    let groups = edit.groups.iter().filter_map(|change| group_event(change, present, &edit.after));
    let user_attributes = edit.user_attributes.iter().filter_map(user_attribute_event);
    let catalog = user_attributes.chain(edit.permissions.iter().filter_map(permission_event));
    let guardrails = edit.guardrails.iter().filter_map(|change| guardrail_event(change, present, &edit.after));
    catalog.chain(edit.roles.iter().filter_map(role_event)).chain(groups).chain(guardrails)
}

pub fn guardrail_event(change: &GuardrailChange, present: &Definition, next: &Definition) -> Option<Event> {
    let (kind, verb, guardrail) = match (&change.before, &change.after) {
        (None, after) => (kind::CREATE_GUARDRAIL, "Created", after.as_ref()?),
        (Some(before), None) => (kind::DELETE_GUARDRAIL, "Deleted", before),
        (_, Some(after)) => (kind::MODIFY_GUARDRAIL, "Changed", after),
    };
    let lines = |guardrail: &Guardrail, definition: &Definition| {
        let mut lines = vec![format!("Name: {}", guardrail.name), format!("Description: {}", guardrail.description)];
        for (opening, set) in ["Never", "Together with"].into_iter().zip(&guardrail.never) {
            lines.extend(set.iter().map(|grant| format!("{opening}: {}", words::grant(grant))));
        }
        let exempt = guardrail.except_role_keys.iter().chain(&guardrail.except_group_ids);
        lines.extend(
            exempt.filter_map(|key| definition.holdable(key)).map(|what| format!("Except {}", what.in_words())),
        );
        lines
    };
    let summary = format!("{verb} the guardrail {}.", quoted(&guardrail.name));
    let before = change.before.as_ref().map(|guardrail| lines(guardrail, present));
    let after = change.after.as_ref().map(|guardrail| lines(guardrail, next));
    Some(with_differing(Event::new(kind, Target::guardrail(&guardrail.name), summary), before, after))
}

pub fn user_attribute_event(change: &UserAttributeChange) -> Option<Event> {
    let (kind, verb, attribute) = match (&change.before, &change.after) {
        (None, after) => (kind::CREATE_USER_ATTRIBUTE, "Added", after.as_ref()?),
        (Some(before), None) => (kind::DELETE_USER_ATTRIBUTE, "Deleted", before),
        (Some(before), _) => (kind::MODIFY_USER_ATTRIBUTE, "Changed", before),
    };
    let lines = |each: &UserAttribute| {
        let takes = if each.is_list() { "a list of strings" } else { "a string" };
        let such_as = if each.suggestions.is_empty() { "" } else { ", such as " };
        vec![
            format!("Description: {}", each.description),
            format!("It takes {takes}{such_as}{}", each.suggestions.join(", ")),
        ]
    };
    let summary = format!("{verb} the user attribute {}.", attribute.name);
    let event = Event::new(kind, Target::user_attribute(&attribute.name), summary);
    Some(with_differing(event, change.before.as_ref().map(lines), change.after.as_ref().map(lines)))
}

pub fn group_event(change: &GroupChange, present: &Definition, next: &Definition) -> Option<Event> {
    let (kind, verb, group) = match (&change.before, &change.after) {
        (None, after) => (kind::CREATE_GROUP, "Created", after.as_ref()?),
        (Some(before), None) => (kind::DELETE_GROUP, "Deleted", before),
        (Some(before), _) => (kind::MODIFY_GROUP, "Changed", before),
    };
    let lines = |group: &Group, definition: &Definition| {
        let roles = definition.roles_of_group(group).map(|role| match group.eligible.get(&role.key) {
            Some(&most) => format!("Eligible role: {}, for {} at a time", role.name, span(most)),
            None => format!("Role: {}", role.name),
        });
        let description = (!group.description.is_empty()).then(|| format!("Description: {}", group.description));
        description.into_iter().chain(roles).collect()
    };
    let event = Event::new(kind, Target::group(&group.name), format!("{verb} the group {}.", quoted(&group.name)));
    let before = change.before.as_ref().map(|group| lines(group, present));
    Some(with_differing(event, before, change.after.as_ref().map(|group| lines(group, next))))
}

pub fn permission_event(change: &PermissionChange) -> Option<Event> {
    let (kind, verb, permission) = match (&change.before, &change.after) {
        (None, after) => (kind::CREATE_PERMISSION, "Added", after.as_ref()?),
        (Some(before), None) => (kind::DELETE_PERMISSION, "Deleted", before),
        (Some(before), _) => (kind::MODIFY_PERMISSION, "Changed", before),
    };
    let lines = |permission: &Permission| {
        let attributes = permission.attributes.iter().map(|(name, attribute)| {
            let suggestions: Vec<String> = attribute.suggestions.iter().map(ToString::to_string).collect();
            let such_as = if suggestions.is_empty() { "" } else { ", such as " };
            format!("{name} takes {}{such_as}{}", attribute.kind.in_words(), suggestions.join(", "))
        });
        [format!("Description: {}", permission.description)].into_iter().chain(attributes).collect()
    };
    let event = Event::new(kind, Target::permission(&permission.name), format!("{verb} {}.", permission.name));
    Some(with_differing(event, change.before.as_ref().map(lines), change.after.as_ref().map(lines)))
}

pub fn role_event(change: &RoleChange) -> Option<Event> {
    let name = &change.before.as_ref().or(change.after.as_ref())?.name;
    let (kind, summary) = match (&change.before, &change.after) {
        (None, _) => (kind::CREATE_ROLE, format!("Created {}.", quoted(name))),
        (_, None) => (kind::DELETE_ROLE, format!("Deleted {}.", quoted(name))),
        (Some(before), Some(after)) if before.id == after.id => {
            (kind::MODIFY_ROLE, format!("Changed the description of {}.", quoted(name)))
        }
        (_, Some(after)) => (kind::MODIFY_ROLE, format!("Made version {} of {}.", after.version, quoted(name))),
    };
    let lines = |role: &Arc<Role>| {
        let view = format!("View: {}", role.substance.frontend_view.name());
        let base = role.base().map(|base| format!("Inherits from {}", base.name));
        let grants = role.substance.grants.iter().map(|grant| match &grant.description {
            Some(description) => format!("{} ({description})", words::grant(grant)),
            None => words::grant(grant),
        });
        [format!("Description: {}", role.description), view].into_iter().chain(base).chain(grants).collect()
    };
    let event = Event::new(kind, Target::role(name), summary);
    Some(with_differing(event, change.before.as_ref().map(lines), change.after.as_ref().map(lines)))
}

/// Leaves out the lines that both sides have, unless only their order or number differs.
fn with_differing(event: Event, before: Option<Vec<String>>, after: Option<Vec<String>>) -> Event {
    let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
    let only = |lines: &[String], others: &[String]| {
        let others: foldhash::HashSet<&String> = others.iter().collect();
        lines.iter().filter(|line| !others.contains(line)).map(String::as_str).collect::<Vec<_>>().join("\n")
    };
    match (only(&before, &after), only(&after, &before)) {
        (removed, added) if removed.is_empty() && added.is_empty() => {
            event.between(before.join("\n"), after.join("\n"))
        }
        (removed, added) => event.between(removed, added),
    }
}
