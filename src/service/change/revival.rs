//! A role that was turned on, and then taken out of a group, stays off when the group offers it again.

#![expect(clippy::disallowed_methods, reason = "part of writing a judged edit, and it gives nobody anything")]

use jiff::Timestamp;

use crate::model::Result;
use crate::model::holding::{Activation, HeldRole, Via};
use crate::model::user::User;
use crate::service::authority::edit::Redefinition;
use crate::store::Transaction;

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
        let held = edit.after.still_held_by(&before, now);
        let was_on = |activation: &&Activation| {
            held.iter().any(|it| it.role.key == activation.role_key && it.active_until.is_some() && !is_new(it))
        };
        let after = User { activations: before.activations.iter().filter(was_on).cloned().collect(), ..before.clone() };
        if after.activations != before.activations {
            transaction.writer().set_activations(&before, &after, now).await?;
            touched.push(after.id);
        }
    }
    Ok(touched)
}
