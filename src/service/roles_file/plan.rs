//! What applying a roles file would change, by meaning.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::document::{WrittenGroup, WrittenRole};
use crate::auth::secrets;
use crate::model::audit::Event;
use crate::model::group::Group;
use crate::model::holding::Holdable;
use crate::model::replay::Replay;
use crate::model::role::{Role, RolePreview};
use crate::model::words::{quoted, some_of, tally};
use crate::model::{Error, Result};
use crate::policy::{Action, Grant, Pattern};
use crate::service::authority::edit::{GroupChange, GuardrailChange, PermissionChange, UserAttributeChange};
use crate::service::authority::renaming::Renaming;
use crate::service::roles::events::{guardrail_event, permission_event, user_attribute_event};
use crate::service::roles::save::Checked;
use crate::service::{Caller, Service};

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Plan {
    /// False for a dry run.
    pub applied: bool,
    /// Send it as `if_plan` to apply this plan and no other. Counts of users and keys are not part of it.
    pub fingerprint: String,
    /// Absent if none changes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub user_attributes: Vec<PermissionStep>,
    pub permissions: Vec<PermissionStep>,
    pub roles: Vec<Step>,
    /// Absent if no group changes. A review is of the group's roles together, and reaches its members.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Step>,
    /// Absent if none changes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub guardrails: Vec<PermissionStep>,
    /// What the file would have done to recorded questions. Only in a dry run that changes access, if usage is recorded
    /// and the caller may see it. It is not part of the fingerprint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replay: Option<Replay>,
    /// The API keys that work now and would not afterwards.
    pub stopped_keys: Vec<String>,
    pub expectations_met: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum StepAction {
    Create,
    Change,
    Delete,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct PermissionStep {
    pub name: String,
    pub action: StepAction,
    /// What changes, in words.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = RoleStep)]
pub struct Step {
    pub name: String,
    pub action: StepAction,
    pub review: RolePreview,
}

impl StepAction {
    /// With whichever side exists.
    fn between<'a, T>(before: &'a Option<T>, after: &'a Option<T>) -> Option<(Self, &'a T)> {
        match (before, after) {
            (None, after) => Some((Self::Create, after.as_ref()?)),
            (Some(before), None) => Some((Self::Delete, before)),
            (Some(before), Some(_)) => Some((Self::Change, before)),
        }
    }

    pub fn verb(self) -> &'static str {
        match self {
            Self::Create => "Create",
            Self::Change => "Change",
            Self::Delete => "Delete",
        }
    }
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        [&self.user_attributes, &self.permissions, &self.guardrails].iter().all(|steps| steps.is_empty())
            && self.roles.is_empty()
            && self.groups.is_empty()
    }

    /// "2 permissions and 1 role"
    pub fn extent(&self) -> String {
        tally(&[
            (self.user_attributes.len(), "user attribute"),
            (self.permissions.len(), "permission"),
            (self.roles.len(), "role"),
            (self.groups.len(), "group"),
            (self.guardrails.len(), "guardrail"),
        ])
    }
}

impl Service {
    pub(super) async fn plan(
        &self,
        caller: &Caller,
        renamings: &[Renaming],
        checked: &Checked,
        expectations_met: usize,
    ) -> Result<Plan> {
        let mut roles = Vec::new();
        for change in &checked.roles {
            let Some((action, role)) = StepAction::between(&change.before, &change.after) else { continue };
            roles.push(Step { name: role.name.clone(), action, review: self.review(caller, checked, change).await? });
        }
        let mut groups = Vec::new();
        for change in &checked.groups {
            let Some((action, group)) = StepAction::between(&change.before, &change.after) else { continue };
            let review = self.review_group(caller, &checked.after, change).await?;
            groups.push(Step { name: group.name.clone(), action, review });
        }
        for renaming in renamings {
            note_renaming(
                if matches!(renaming.subject(), Holdable::Role(_)) { &mut roles } else { &mut groups },
                renaming,
            );
        }
        let is_wild = |grant: &&Grant| grant.action == Action::Allow && !matches!(grant.pattern(), Pattern::Exact(_));
        let wildcards: Vec<(&str, Vec<Pattern>)> = (checked.after.roles().iter())
            .filter(|role| !role.is_owner() && caller.sees_role(role))
            .map(|role| (&*role.name, role.substance.grants.iter().filter(is_wild).map(Grant::pattern).collect()))
            .filter(|(_, patterns): &(_, Vec<_>)| !patterns.is_empty())
            .collect();
        let permissions = checked.permissions.iter().filter_map(|each| permission_step(each, &wildcards)).collect();
        let stopped_keys = self.keys_stopped_by_draft(caller, checked).await?;
        let plan = Plan {
            applied: false,
            fingerprint: String::new(),
            user_attributes: checked.user_attributes.iter().filter_map(user_attribute_step).collect(),
            permissions,
            roles,
            groups,
            guardrails: checked.guardrails.iter().filter_map(|each| guardrail_step(each, caller, checked)).collect(),
            replay: None,
            stopped_keys,
            expectations_met,
        };
        Ok(Plan { fingerprint: fingerprint(caller, checked, &plan)?, ..plan })
    }
}

fn note_renaming(steps: &mut Vec<Step>, renaming: &Renaming) {
    let note = format!("It is renamed from {}, and conditions that name it follow.", quoted(renaming.subject().name()));
    match steps.iter_mut().find(|step| step.name == renaming.name()) {
        Some(step) => step.review.notes.insert(0, note),
        None => {
            let review = RolePreview { notes: vec![note], ..RolePreview::default() };
            steps.push(Step { name: renaming.name().into(), action: StepAction::Change, review });
        }
    }
}

/// A new permission changes no role, yet the roles with a wildcard for it gain it.
fn permission_step(change: &PermissionChange, wildcards: &[(&str, Vec<Pattern>)]) -> Option<PermissionStep> {
    let (action, permission) = StepAction::between(&change.before, &change.after)?;
    let name = permission.name.clone();
    let notes = match action {
        StepAction::Create => {
            let matching = wildcards.iter().filter(|(_, patterns)| patterns.iter().any(|each| each.matches(&name)));
            let roles: Vec<String> = matching.map(|(role, _)| quoted(role)).collect();
            Vec::from_iter((!roles.is_empty()).then(|| format!("A wildcard Allow matches it in {}.", some_of(&roles))))
        }
        StepAction::Change => before_and_after(&permission_event(change)?),
        StepAction::Delete => Vec::new(),
    };
    Some(PermissionStep { name, action, notes })
}

fn user_attribute_step(change: &UserAttributeChange) -> Option<PermissionStep> {
    let (action, attribute) = StepAction::between(&change.before, &change.after)?;
    let notes =
        if action == StepAction::Change { before_and_after(&user_attribute_event(change)?) } else { Vec::new() };
    Some(PermissionStep { name: attribute.name.clone(), action, notes })
}

fn guardrail_step(change: &GuardrailChange, caller: &Caller, checked: &Checked) -> Option<PermissionStep> {
    let (action, guardrail) = StepAction::between(&change.before, &change.after)?;
    let event = guardrail_event(change, caller.definition(), &checked.after)?;
    let notes = if action == StepAction::Create {
        event.after.lines().skip(2).map(Into::into).collect()
    } else {
        before_and_after(&event)
    };
    Some(PermissionStep { name: guardrail.name.clone(), action, notes })
}

fn before_and_after(event: &Event) -> Vec<String> {
    let was = event.before.lines().map(|line| format!("Before: {line}"));
    was.chain(event.after.lines().map(|line| format!("After: {line}"))).collect()
}

/// Covers what would be written, what it would replace, and what was said about it. Users come and go meanwhile.
fn fingerprint(caller: &Caller, checked: &Checked, plan: &Plan) -> Result<String> {
    let written = |role: &Option<Arc<Role>>| role.as_deref().map(|role| (WrittenRole::from(role), role.revision));
    let roles: Vec<_> = checked.roles.iter().map(|each| (written(&each.before), written(&each.after))).collect();
    let permissions: Vec<_> = checked.permissions.iter().map(|each| (&each.before, &each.after)).collect();
    let group = |group: &Option<Arc<Group>>, definition| {
        group.as_ref().map(|group| (WrittenGroup::of(group, definition), group.revision))
    };
    let sides = |each: &GroupChange| (group(&each.before, caller.definition()), group(&each.after, &checked.after));
    let groups: Vec<_> = checked.groups.iter().map(sides).collect();
    let steps = || plan.roles.iter().chain(&plan.groups);
    let (names, reviews) = (Vec::from_iter(steps().map(|step| &step.name)), steps().map(|step| &step.review));
    let meanings: Vec<_> = reviews.map(|review| (&review.access, &review.notes, &review.reach.heirs)).collect();
    let user_attributes: Vec<_> = checked.user_attributes.iter().map(|each| (&each.before, &each.after)).collect();
    let permissions = (user_attributes, permissions, &plan.guardrails);
    let all = (&caller.org().id, roles, groups, permissions, names, meanings, &plan.permissions, &plan.stopped_keys);
    serde_json::to_string(&all).map(|text| secrets::hash(&text)).map_err(Error::internal)
}
