//! What a change to a group would do, before it is saved.

use std::sync::Arc;

use crate::model::Result;
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::rank::ComparisonContext;
use crate::model::role::{Reach, Role, RolePreview};
use crate::model::words::{quoted, some_of};
use crate::policy::{Action, Policy};
use crate::service::authority::edit::GroupChange;
use crate::service::authority::held_access::within_budget;
use crate::service::{Caller, Service};

impl Service {
    /// The access is that of the group's own roles together, as far as the caller may see them.
    pub(in crate::service) async fn review_group(
        &self,
        caller: &Caller,
        next: &Definition,
        change: &GroupChange,
    ) -> Result<RolePreview> {
        let is_shown = |role: &&Arc<Role>| caller.role_by_key(&role.key).is_none() || caller.sees_role(role);
        let together = |group: &Option<Arc<Group>>, definition: &Definition| {
            let roles = group.iter().flat_map(|group| definition.roles_of_group(group)).filter(is_shown);
            Policy::new(roles.flat_map(|role| role.policy().grants()).cloned().collect())
        };
        let (before, after) = (together(&change.before, caller.definition()), together(&change.after, next));
        let context = ComparisonContext { catalog: &next.catalog, ..caller.comparison_context() };
        let access = within_budget(context, |context| context.change(&before, &after))?;

        let (taken, given) = (Vec::from_iter(change.taken(caller.definition())), Vec::from_iter(change.given(next)));
        let mut notes = Vec::new();
        for (verb, roles, denies) in [("gets", given, "then limit"), ("loses", taken, "no longer limit")] {
            let names: Vec<String> = roles.iter().map(|role| quoted(&role.name)).collect();
            notes.extend((!names.is_empty()).then(|| format!("It {verb} {}.", some_of(&names))));
            let limiting =
                roles.into_iter().filter(is_shown).filter(|role| role.policy().grants_that(Action::Deny).count() > 0);
            notes.extend(
                limiting.map(|role| format!("The Denies of {} {denies} its members' other roles.", quoted(&role.name))),
            );
        }
        if let (Some(before), Some(after)) = (&change.before, &change.after) {
            notes.extend((before.description != after.description).then(|| "The description changes.".into()));
        }
        let users = self.member_counts(caller, &Vec::from_iter(&change.before)).await?.values().sum();
        Ok(RolePreview { access, notes, reach: Reach { users, ..Reach::default() } })
    }
}
