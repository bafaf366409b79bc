//! An edit of roles or groups may reach everyone. This finds, from the roles alone, the few whom it could wrong.

use std::sync::Arc;

use super::shift::{DenyShift, Direction, denies_of};
use crate::model::Result;
use crate::model::built_in::{DELETE_GROUP, MODIFY_GROUP, MODIFY_ROLE};
use crate::model::group::Group;
use crate::model::holding::Holders;
use crate::model::rank::{ComparisonContext, Rank};
use crate::model::role::Role;
use crate::policy::Action;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::Redefinition;
use crate::service::authority::held_access::within_budget;

/// Each shift, with whom it reaches. A role that is deleted has no holders by then, but for those of its groups.
pub fn shifts(caller: &Caller, edit: &Redefinition) -> Vec<(DenyShift, Holders)> {
    let (present, mut found) = (caller.definition(), Vec::new());
    for change in &edit.roles {
        let (Some(before), Some(after)) = (&change.before, &change.after) else { continue };
        let holders = || caller.org_snapshot().holders_of(present.heirs(before).chain([before]).map(Arc::as_ref));
        found.extend(DenyShift::between(denies_of([before]), denies_of([after])).map(|shift| (shift, holders())));
    }
    for change in &edit.groups {
        let Some(group) = &change.before else { continue };
        let (taken, given) = (Vec::from_iter(change.taken(present)), Vec::from_iter(change.given(&edit.after)));
        // The Denies of an eligible role stand in for no others.
        let standing = |roles: &[&Arc<Role>], of: Option<&Arc<Group>>| {
            denies_of(
                roles.iter().copied().filter(|role| of.is_some_and(|group| !group.eligible.contains_key(&role.key))),
            )
        };
        let lifted =
            DenyShift::new(Direction::Lifted, denies_of(taken.clone()), standing(&given, change.after.as_ref()));
        let imposed = DenyShift::new(Direction::Imposed, denies_of(given), standing(&taken, Some(group)));
        found.extend(lifted.into_iter().chain(imposed).map(|shift| (shift, Holders::members(group))));
    }
    found
}

/// Temporary grants aside, the shift can be refused only for someone who is among all of these.
pub fn narrowed(caller: &Caller, edit: &Redefinition, shift: &DenyShift) -> Result<Vec<Holders>> {
    let mut touched = Vec::new();
    for role in edit.after.roles() {
        if shift.example_in(role.policy().grants(), caller)?.is_some() {
            touched.push(role.as_ref());
        }
    }
    let mut among = vec![caller.org_snapshot().holders_of(touched.iter().copied())];
    if shift.direction == Direction::Imposed && !touched.is_empty() {
        among.extend(maybe_not_outranked(caller)?);
    }
    Ok(among)
}

/// Whoever holds only roles that the caller outranks is outranked, unless those add up to all that the caller has. They
/// cannot if none of them mentions a permission that the caller has. `None` if no such permission is at hand.
fn maybe_not_outranked(caller: &Caller) -> Result<Option<Holders>> {
    for permission in [MODIFY_ROLE, MODIFY_GROUP, DELETE_GROUP] {
        let has_it = |context: ComparisonContext| {
            caller.held().try_fold(true, |so_far, held| {
                let own = held.rank(context);
                Ok(so_far
                    && own.role.holder.is_none()
                    && own.context.comparer().allows_some(own.role.policy, permission)?)
            })
        };
        if within_budget(caller.comparison_context(), has_it)? {
            let mentions_it =
                |role: &Role| role.policy().grants_that(Action::Allow).any(|grant| grant.pattern().matches(permission));
            let roles = caller.definition().roles().iter();
            let suspects = roles.filter(|role| mentions_it(role) || caller.rank_over(role) != Ok(Rank::Outranks));
            return Ok(Some(caller.org_snapshot().holders_of(suspects.map(Arc::as_ref))));
        }
    }
    Ok(None)
}
