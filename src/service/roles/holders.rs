//! Those who hold a role: as their primary one, as an extra one, or through a group.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::model::Result;
use crate::model::built_in::GET_USER;
use crate::model::holding::{Holdable, Holders};
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::policy::{Filter, ROLE_NAME};
use crate::service::assignments::{self, holdings};
use crate::service::authority::edit::HoldingsChange;
use crate::service::change::Change;
use crate::service::{Caller, Selection, Service};
use crate::store::Db;

impl Caller {
    /// For [`UserQuery::holders`].
    pub fn holders_of(&self, role: &Role) -> Holders {
        self.org_snapshot().holders_of([role])
    }

    /// Whether no holder of the role is hidden from the caller.
    pub fn sees_all_holders(&self, role: &Role) -> bool {
        match self.holders_of(role).beyond_primary().is_empty() {
            true => self.visible_users().given(ROLE_NAME, &role.folded_name.as_str().into()) == Filter::Always,
            false => self.filter(GET_USER) == Filter::Always,
        }
    }
}

impl Service {
    /// How many of the users that the caller may see hold each role in any way, by role key.
    pub async fn holder_counts(&self, caller: &Caller, roles: &[&Arc<Role>]) -> Result<HashMap<String, usize>> {
        let (mut db, visible, now) = (self.store.reader(), caller.visible_users(), self.now());
        let mut beyond_primary: HashSet<String> = HashSet::default();
        if caller.org().has_extra_roles {
            let keys: Vec<&str> = roles.iter().map(|role| role.key.as_str()).collect();
            beyond_primary.extend(db.given_as_extra(&keys).await?);
        }
        beyond_primary.extend(caller.definition().groups().flat_map(|group| &group.role_keys).cloned());

        let (mut whole, mut partial, mut counts) = (Vec::new(), Vec::new(), HashMap::default());
        for role in roles {
            if beyond_primary.contains(&role.key) {
                let count = db.count_users(&caller.org().id, &caller.holders_of(role), &visible, now).await?;
                counts.insert(role.key.clone(), count);
                continue;
            }
            match visible.given(ROLE_NAME, &role.folded_name.as_str().into()) {
                Filter::Always => whole.push(role.key.as_str()),
                Filter::Never => {}
                _ => partial.push(role.key.as_str()),
            }
        }
        counts.extend(db.holder_counts(&whole).await?);
        if !partial.is_empty() {
            counts.extend(db.count_holders(&partial, &visible, now).await?);
        }
        Ok(counts)
    }

    /// How many of the users that the caller may see hold any of `roles`.
    pub(super) async fn count_holders(&self, caller: &Caller, roles: &[&Arc<Role>]) -> Result<usize> {
        if roles.len() == 1 || !caller.org_snapshot().has_holdings() {
            return Ok(self.holder_counts(caller, roles).await?.values().sum());
        }
        let holders = caller.org_snapshot().holders_of(roles.iter().map(|role| role.as_ref()));
        self.store.reader().count_users(&caller.org().id, &holders, &caller.visible_users(), self.now()).await
    }
}

/// Gives `successor` to each visible user who has `role` as their primary or an extra role.
pub(super) async fn hand_over(
    change: &mut Change,
    role: &Arc<Role>,
    successor: &Arc<Role>,
    if_shown: Option<&str>,
) -> Result<()> {
    let caller = change.caller.clone();
    let holders = assignments::select(change.db(), &caller, &Selection::holders(role, if_shown)).await?;
    assignments::apply(change, assignments::moves_to(successor, &holders), &|_| {}).await?;
    let changes = extra_role_successions(change.db(), &caller, role, successor).await?;
    holdings::apply(change, &changes, &|_| {}).await
}

/// The successor ends when the role would have, unless they have it for longer already.
pub(super) async fn extra_role_successions(
    db: &mut Db,
    caller: &Caller,
    role: &Arc<Role>,
    successor: &Arc<Role>,
) -> Result<Vec<HoldingsChange>> {
    let holders = Some(Holders { extra_keys: vec![role.key.clone()], ..Holders::default() });
    let selection = Selection::Matching(UserQuery { holders, ..UserQuery::default() }, None);
    let (old, new, now) = (Holdable::Role(role.clone()), Holdable::Role(successor.clone()), caller.now());
    let succession = |before: User| {
        let ends = [&old, &new].map(|what| before.holding(what, now).map(|held| held.expires_at));
        let mut after = before.clone();
        after.take(&old);
        if let Some(latest) = ends.into_iter().flatten().max_by_key(|end| (end.is_none(), *end)) {
            after.give(&new, latest);
        }
        HoldingsChange { before, after }
    };
    Ok(assignments::select(db, caller, &selection).await?.into_iter().map(succession).collect())
}
