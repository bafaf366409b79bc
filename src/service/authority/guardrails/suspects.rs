//! Who could break a guardrail, from the roles alone, so that nobody else is read.

use foldhash::HashMap;

use crate::model::Result;
use crate::model::guardrail::{Guardrail, bears_on};
use crate::model::holding::Holders;
use crate::model::rank::ComparisonContext;
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::{UserQuery, UserState};
use crate::policy::{Action, Filter, Grant, Policy};
use crate::service::authority::edit::Redefinition;
use crate::service::authority::held_access::within_budget;
use crate::service::snapshot::OrgSnapshot;
use crate::service::user_pages::among_all;
use crate::service::{Arc, run_blocking};
use crate::store::Db;

/// Whether the role by itself allows something of `set` to some holder. Too complex to tell counts as yes.
pub fn could_meet(snapshot: &OrgSnapshot, role: &Role, set: &[Grant]) -> bool {
    let bearing = Vec::from_iter(role.grants().filter(|grant| bears_on(grant, set)).cloned());
    bearing.iter().any(|grant| grant.action == Action::Allow) && {
        let (theirs, set) = (Policy::new(bearing), Policy::new(set.into()));
        let search = |context: ComparisonContext| Ok(context.comparer().find_common((&theirs).into(), &set)?.is_some());
        within_budget(snapshot.comparison_context(), search).unwrap_or(true)
    }
}

/// Searches that together find everyone among `reached`, or without it in the organization, who breaks the guardrail.
/// They find others too, and may find someone twice.
pub async fn searches(
    db: &mut Db,
    snapshot: &OrgSnapshot,
    guardrail: &Guardrail,
    (reached, temporary): (Option<Holders>, &HashMap<String, Vec<TemporaryGrant>>),
) -> Result<Vec<(UserQuery, Filter)>> {
    let holders_of = |set: &Vec<Grant>| {
        let roles = snapshot.definition.roles().iter().map(Arc::as_ref);
        snapshot.holders_of(roles.filter(|role| !role.is_owner() && could_meet(snapshot, role, set)))
    };
    let mut among = Vec::new();
    for holders in run_blocking(|| Vec::from_iter(guardrail.never.iter().map(holders_of))).into_iter().chain(reached) {
        among.push((db.estimate(&holders).await?, holders));
    }
    let bears = |each: &TemporaryGrant| guardrail.never.iter().any(|set| bears_on(&each.grant, set));
    let ids = Vec::from_iter(temporary.iter().filter(|(_, all)| all.iter().any(bears)).map(|(id, _)| id.clone()));
    let by_id = (!ids.is_empty()).then(|| (UserQuery { ids, ..UserQuery::default() }, Filter::Always));
    let active = |(query, filter)| (UserQuery { state: Some(UserState::Active), ..query }, filter);
    Ok(among_all(among).into_iter().chain(by_id).map(active).collect())
}

/// Those for whom the edit changes anything that the guardrail goes by.
pub fn reached_by(edit: &Redefinition, present: &OrgSnapshot, guardrail: &Guardrail) -> Holders {
    let bears = |grant: &&Grant| guardrail.never.iter().any(|set| bears_on(grant, set));
    let mut reached = Holders::default();
    for change in &edit.roles {
        let (Some(before), Some(after)) = (&change.before, &change.after) else { continue };
        if before.grants().filter(bears).ne(after.grants().filter(bears)) {
            reached = reached.merged(present.holders_of(edit.after.heirs(after).chain([after]).map(Arc::as_ref)));
        }
    }
    for change in &edit.groups {
        let Some(group) = &change.before else { continue };
        let matters = |role: &Arc<Role>| {
            guardrail.except_role_keys.contains(&role.key) || role.grants().any(|grant| bears(&grant))
        };
        let ceases_to_exempt = change.after.is_none() && guardrail.except_group_ids.contains(&group.id);
        if ceases_to_exempt || change.taken(&present.definition).chain(change.given(&edit.after)).any(matters) {
            reached.group_ids.push(group.id.clone());
        }
    }
    reached
}
