//! Giving users a role: one, many, or a file's worth, all under the same rules.

pub mod activations;
pub mod effects;
pub mod holdings;
pub mod temporary;

use std::sync::Arc;

use foldhash::HashMap;
use sha2::{Digest, Sha256};

use self::effects::{Effects, Tally};
use super::authority::edit::Move;
use super::authority::{Authority, Edit, judge};
use super::change::Change;
use super::not_found::no_such_user;
use super::users::require_revision;
use super::{Caller, Service, run_blocking};
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::ASSIGN_ROLE;
use crate::model::limits::USERS_PER_ASSIGNMENT;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::words::{number, quoted};
use crate::model::{Error, Result, Window};
use crate::store::Db;

#[derive(Clone, Debug, Default)]
pub struct Assignment {
    pub user_id: String,
    pub role_name: String,
    /// The user's revision that the caller last saw.
    pub if_revision: Option<i64>,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a request has one, never a list of them")]
pub enum Selection {
    /// Ids, each with the revision that the caller last saw.
    Users(Vec<(String, i64)>),
    /// Everyone whom the caller may see and the query finds, with the fingerprint of the preview that they saw.
    Matching(UserQuery, Option<String>),
}

impl Selection {
    pub fn holders(role: &Role, if_shown: Option<&str>) -> Self {
        Self::Matching(UserQuery { role_key: Some(role.key.clone()), ..UserQuery::default() }, if_shown.map(Into::into))
    }
}

/// What an assignment would do.
#[derive(Clone, Debug)]
pub struct AssignmentPreview {
    pub role: Arc<Role>,
    pub selected: Vec<User>,
    pub effects: Effects,
}

impl AssignmentPreview {
    /// Tells whether a selection still stands for the same users, each as they were.
    pub fn fingerprint(&self) -> String {
        fingerprint(&self.selected)
    }
}

fn fingerprint<'a>(users: impl IntoIterator<Item = &'a User>) -> String {
    let mut hasher = Sha256::new();
    users.into_iter().for_each(|user| hasher.update(format!("{}\0{}\0", user.id, user.revision)));
    hex::encode(hasher.finalize())
}

impl Service {
    /// Gives the user as they were before, and their role now.
    pub async fn assign(&self, caller: &Caller, assignment: &Assignment) -> Result<(User, Arc<Role>)> {
        let mut change = self.begin(caller, kind::ASSIGN_ROLE, Target::user_id(&assignment.user_id)).await?;
        let caller = change.caller.clone();
        let result = async {
            let role = caller.definition().named(&assignment.role_name)?;
            let user = change.user(&assignment.user_id).await?;
            // Also when the user has the role already, and before a stale revision.
            caller.require_assignment(&user, role)?;
            require_revision(&user, assignment.if_revision)?;
            apply(&mut change, moves_to(role, std::slice::from_ref(&user)), &|_| {}).await?;
            Ok((user, role.clone()))
        }
        .await;
        change.finish(result).await
    }

    /// All or nothing. Gives the number of users changed.
    pub async fn assign_many(&self, caller: &Caller, selection: &Selection, role_name: &str) -> Result<usize> {
        let mut change = self.begin(caller, kind::ASSIGN_ROLE, Target::role(role_name)).await?;
        let caller = change.caller.clone();
        let result = async {
            caller.require_at_all(ASSIGN_ROLE)?;
            let role = caller.definition().named(role_name)?;
            let moves = moves_to(role, &select(change.db(), &caller, selection).await?);
            apply(&mut change, moves, &|_| {}).await
        }
        .await;
        change.finish(result).await
    }

    /// The users that a selection stands for now.
    pub async fn selected(&self, caller: &Caller, selection: &Selection) -> Result<Vec<User>> {
        select(&mut self.store.reader(), caller, selection).await
    }

    /// Fails as the assignment would.
    pub async fn preview_assignment(
        &self,
        caller: &Caller,
        selection: &Selection,
        role_name: &str,
    ) -> Result<AssignmentPreview> {
        caller.require_at_all(ASSIGN_ROLE)?;
        let role = caller.definition().named(role_name)?.clone();
        let selected = self.selected(caller, selection).await?;
        let moves = moves_to(&role, &selected);
        judge(&mut self.store.reader(), self.now(), Authority::Role(caller), Edit::Assignments(&moves)).await?;

        let mut tally = Tally::new(caller, caller.definition());
        run_blocking(|| {
            moves.iter().for_each(|(user, role)| tally.add(user, &User { role_key: role.key.clone(), ..user.clone() }))
        });
        let effects = tally.effects(self, self.keys_stopped_by_moves(caller, &moves).await?).await?;
        Ok(AssignmentPreview { role, selected, effects })
    }

    pub(super) async fn keys_stopped_by_moves(&self, caller: &Caller, moves: &[Move]) -> Result<Vec<String>> {
        let moved = |creator: &mut User| {
            if let Some((_, role)) = moves.iter().find(|(user, _)| user.id == creator.id) {
                creator.role_key = role.key.clone();
            }
        };
        self.keys_stopped(caller, caller.org_snapshot(), &moved).await
    }
}

/// Leaves out those who have the role already: no change needs no rank.
pub(super) fn moves_to(role: &Arc<Role>, users: &[User]) -> Vec<Move> {
    users.iter().filter(|user| user.role_key != role.key).map(|user| (user.clone(), role.clone())).collect()
}

pub(super) async fn select(db: &mut Db, caller: &Caller, selection: &Selection) -> Result<Vec<User>> {
    let query = match selection {
        Selection::Users(seen) if seen.is_empty() => return Err(Error::invalid("user", "Select at least one user.")),
        Selection::Users(seen) => {
            &UserQuery { ids: seen.iter().map(|(id, _)| id.clone()).collect(), ..Default::default() }
        }
        Selection::Matching(query, _) => query,
    };
    let window = Window { offset: 0, limit: USERS_PER_ASSIGNMENT };
    let found = db.users(&caller.org().id, query, &caller.visible_users(), caller.now(), window).await?;
    if found.has_more {
        let limit = number(USERS_PER_ASSIGNMENT);
        return Err(Error::TooLarge(format!("One assignment can change at most {limit} users. Narrow the filter.")));
    }
    match selection {
        Selection::Users(seen) => {
            let by_id: HashMap<&str, &User> = found.items.iter().map(|user| (user.id.as_str(), user)).collect();
            for (id, revision) in seen {
                require_revision(by_id.get(id.as_str()).ok_or_else(|| no_such_user(id))?, Some(*revision))?;
            }
        }
        Selection::Matching(_, Some(shown)) if *shown != fingerprint(&found.items) => {
            let message =
                "These users are no longer the ones in the preview, or someone edited one. Nothing was changed.";
            return Err(Error::Stale(message.into()));
        }
        Selection::Matching(..) => {}
    }
    Ok(found.items)
}

/// Judges and writes. `progress` hears how many users are done, and the count is also the result.
pub(super) async fn apply(
    change: &mut Change,
    mut moves: Vec<Move>,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<usize> {
    moves.sort_by(|(_, a), (_, b)| a.key.cmp(&b.key));
    let event = |row: usize| {
        let (user, role) = &moves[row];
        let summary = format!("Gave {} the role {}.", user.label(), quoted(&role.name));
        Ok(vec![Event::new(kind::ASSIGN_ROLE, Target::user(user), summary).between(&user.role_name, &role.name)])
    };
    change.make_in_strides(Edit::Assignments(&moves), event, progress).await.map(|()| moves.len())
}
