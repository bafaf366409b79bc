//! A role that was turned on and then lost stays off when it comes back, by a change of the person or of their group.

#![expect(clippy::disallowed_methods, reason = "part of writing a judged edit, and it gives nobody anything")]

use jiff::Timestamp;

use crate::model::Result;
use crate::model::definition::Definition;
use crate::model::holding::{Activation, HeldRole, Via};
use crate::model::user::User;
use crate::service::authority::edit::{HoldingsChange, Redefinition};
use crate::store::Transaction;

/// Whether the activation counts through one of these ways of holding roles.
fn is_on(activation: &Activation, held: &[HeldRole]) -> bool {
    held.iter().any(|it| it.role.key == activation.role_key && it.active_until.is_some())
}

/// The changes without the activations that they would revive. `None` if there are none.
pub fn without_revived(
    definition: &Definition,
    changes: &[HoldingsChange],
    now: Timestamp,
) -> Option<Vec<HoldingsChange>> {
    let copy = |change: &HoldingsChange| HoldingsChange { before: change.before.clone(), after: change.after.clone() };
    let mut cleaned = None;
    for (at, HoldingsChange { before, after }) in changes.iter().enumerate() {
        let is_on_for = |user: &User, activation: &Activation| is_on(activation, &definition.still_held_by(user, now));
        for revived in after.activations.iter().filter(|it| is_on_for(after, it) && !is_on_for(before, it)) {
            let all = cleaned.get_or_insert_with(|| Vec::from_iter(changes.iter().map(copy)));
            all[at].after.activations.retain(|each| each != revived);
        }
    }
    cleaned
}

/// Ends the activations that only this edit would make count again, and gives the ids of their users.
pub async fn end_revived(
    transaction: &mut Transaction,
    org_id: &str,
    edit: &Redefinition,
    now: Timestamp,
) -> Result<Vec<String>> {
    let mut newly_offered = Vec::new();
    for (before, after) in edit.groups.iter().filter_map(|change| change.before.as_ref().zip(change.after.as_ref())) {
        let new = after.eligible.keys().filter(|key| !before.eligible.contains_key(*key));
        newly_offered.extend(new.map(|key| (after.id.as_str(), key.as_str())));
    }
    if newly_offered.is_empty() {
        return Ok(Vec::new());
    }
    let is_new = |held: &HeldRole| matches!(&held.via, Via::Group(group) if newly_offered.contains(&(group.id.as_str(), held.role.key.as_str())));
    let (ids, mut touched) = (transaction.activated_users(org_id, now).await?, Vec::new());
    for before in transaction.users_by_id(org_id, ids, now).await? {
        let mut held = edit.after.still_held_by(&before, now);
        held.retain(|it| !is_new(it));
        let was_on = |activation: &&Activation| is_on(activation, &held);
        let after = User { activations: before.activations.iter().filter(was_on).cloned().collect(), ..before.clone() };
        if after.activations != before.activations {
            transaction.writer().set_activations(&before, &after, now).await?;
            touched.push(after.id);
        }
    }
    Ok(touched)
}
