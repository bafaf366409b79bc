//! Those who hold a role: as their primary one, as an extra one, or through a group.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::draft::Draft;
use crate::model::Result;
use crate::model::built_in::{GET_USER, MODIFY_GROUP};
use crate::model::group::Group;
use crate::model::holding::{Holdable, Holders, Holding};
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::policy::{Filter, ROLE_NAME};
use crate::service::assignments::effects::Tally;
use crate::service::assignments::{self, holdings};
use crate::service::authority::edit::{HoldingsChange, Move};
use crate::service::authority::{Authority, Edit, judge};
use crate::service::change::Change;
use crate::service::snapshot::OrgSnapshot;
use crate::service::{ActionTarget, AssignmentPreview, Caller, Selection, Service, run_blocking};
use crate::store::Db;

impl Caller {
    /// For [`UserQuery::holders`].
    pub fn holders_of(&self, role: &Role) -> Holders {
        self.org_snapshot().holders_of([role])
    }

    /// Finds those who hold the role in any way.
    pub fn holding(&self, role: &Role) -> UserQuery {
        let holders = self.holders_of(role);
        match holders.clone().beyond_primary().is_empty() {
            true => UserQuery { role_key: Some(role.key.clone()), ..UserQuery::default() },
            false => UserQuery { holders: Some(holders), ..UserQuery::default() },
        }
    }

    /// By name. Showing one needs [`Self::sees_group`].
    pub fn groups_with<'a>(&'a self, role: &'a Role) -> impl Iterator<Item = &'a Arc<Group>> {
        self.definition().groups().filter(|group| group.role_keys.contains(&role.key))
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
            counts.extend(db.count_holders(&caller.org().id, &partial, &visible, now).await?);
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

/// What deleting a role and moving its holders would do.
#[derive(Clone, Debug)]
pub struct SuccessionPreview {
    /// Everyone who holds the role in any way.
    pub assignment: AssignmentPreview,
    pub extra_holders: usize,
    pub groups: Vec<Arc<Group>>,
}

impl Service {
    /// Fails as deleting would, but for what the groups' Denies do: that is judged once the others have moved.
    pub async fn preview_succession(
        &self,
        caller: &Caller,
        role: &Arc<Role>,
        successor_name: &str,
    ) -> Result<SuccessionPreview> {
        let (mut db, now) = (self.store.reader(), self.now());
        let successor =
            self.checked(caller, |draft| draft.delete(&role.name)).await?.after.named(successor_name)?.clone();
        let selected = assignments::select(&mut db, caller, &in_any_way(caller, role, None)).await?;
        let primary = selected.iter().filter(|user| user.role_key == role.key);
        let moves: Vec<Move> = primary.map(|user| (user.clone(), successor.clone())).collect();
        judge(&mut db, now, Authority::Role(caller), Edit::Assignments(&moves)).await?;
        let changes = extra_role_successions(&mut db, caller, role, &successor).await?;
        judge(&mut db, now, Authority::Role(caller), Edit::Holdings(&changes)).await?;
        let groups: Vec<_> = caller.groups_with(role).cloned().collect();
        for group in &groups {
            caller.require(MODIFY_GROUP, ActionTarget::group(&group.name))?;
            [role, &successor].into_iter().try_for_each(|role| caller.require_role_of_group(role))?;
        }

        let mut draft = Draft::new(caller);
        draft.delete_for(role, &successor)?;
        let next = OrgSnapshot { org: caller.org().clone(), definition: Arc::new(draft.after) };
        let extra: HashMap<&str, &User> = changes.iter().map(|each| (each.after.id.as_str(), &each.after)).collect();
        let afterwards = |user: &User| {
            let role_key = if user.role_key == role.key { &successor.key } else { &user.role_key }.clone();
            User { role_key, ..User::clone(extra.get(user.id.as_str()).copied().unwrap_or(user)) }
        };
        let mut tally = Tally::new(caller, &next.definition);
        run_blocking(|| selected.iter().for_each(|user| tally.add(user, &afterwards(user))));
        let stopped_keys = self.keys_stopped(caller, &next, &|creator| *creator = afterwards(creator)).await?;
        let effects = tally.effects(self, stopped_keys).await?;
        let assignment = AssignmentPreview { role: successor, selected, effects };
        Ok(SuccessionPreview { assignment, extra_holders: changes.len(), groups })
    }
}

fn in_any_way(caller: &Caller, role: &Role, if_shown: Option<&str>) -> Selection {
    Selection::Matching(caller.holding(role), if_shown.map(Into::into))
}

/// Gives `successor` to each visible user who has `role` as their primary or an extra role.
pub(super) async fn hand_over(
    change: &mut Change,
    role: &Arc<Role>,
    successor: &Arc<Role>,
    if_shown: Option<&str>,
) -> Result<()> {
    let caller = change.caller.clone();
    if if_shown.is_some() {
        assignments::select(change.db(), &caller, &in_any_way(&caller, role, if_shown)).await?;
    }
    let holders = assignments::select(change.db(), &caller, &Selection::holders(role, None)).await?;
    assignments::apply(change, assignments::moves_to(successor, &holders), &|_| {}).await?;
    let changes = extra_role_successions(change.db(), &caller, role, successor).await?;
    holdings::apply(change, &changes, &|_| {}).await
}

/// The successor is held as the role was, unless they have it already on better terms.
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
        let held = [&old, &new].map(|what| before.holding(what, now));
        let mut after = before.clone();
        after.take(&old);
        let strength = |held: &&Holding| (held.max_duration.is_none(), held.expires_at.is_none(), held.expires_at);
        match held.into_iter().flatten().max_by_key(strength) {
            Some(&Holding { expires_at, max_duration: Some(most), .. }) => {
                after.make_eligible(new.key(), expires_at, most)
            }
            Some(held) => after.give(&new, held.expires_at),
            None => {}
        }
        HoldingsChange { before, after }
    };
    Ok(assignments::select(db, caller, &selection).await?.into_iter().map(succession).collect())
}
