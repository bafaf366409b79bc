//! What people held before. A row is written when something ceases to be so, and giving writes none.

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::model::group::Group;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::store::engine::sql::{Row, args, json, sql};
use crate::store::{Db, Writer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PastKind {
    Primary,
    Extra,
    Group,
    Activation,
    Active,
    Deactivated,
}

impl PastKind {
    fn name(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Extra => "extra",
            Self::Group => "group",
            Self::Activation => "activation",
            Self::Active => "active",
            Self::Deactivated => "deactivated",
        }
    }

    fn named(name: &str) -> Result<Self> {
        let all = [Self::Primary, Self::Extra, Self::Group, Self::Activation, Self::Active, Self::Deactivated];
        all.into_iter().find(|kind| kind.name() == name).ok_or_else(|| Error::internal("an unknown kind of holding"))
    }
}

#[derive(Clone, Debug)]
pub struct PastHolding {
    pub kind: PastKind,
    /// The role's key, or the group's id.
    pub key: String,
    /// When it ended. Empty if it has not.
    pub name: String,
    pub max_duration: Option<SignedDuration>,
    pub since: Timestamp,
    pub until: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PastGroup {
    pub name: String,
    /// Each one's key, its name, and its longest activation if it was eligible.
    pub roles: Vec<(String, String, Option<SignedDuration>)>,
}

impl PastGroup {
    pub fn of<'a>(group: &Group, role: impl Fn(&str) -> Option<&'a Arc<Role>>) -> Self {
        let held = |key: &String| Some((key.clone(), role(key)?.name.clone(), group.eligible.get(key).copied()));
        Self { name: group.name.clone(), roles: group.role_keys.iter().filter_map(held).collect() }
    }
}

impl Db {
    /// What had begun by `at` and not ended, soonest end first. Of primary roles and states only the first is of that
    /// time, and if there is none, the user's present one is.
    pub async fn holdings_at(&mut self, user: &User, at: Timestamp) -> Result<Vec<PastHolding>> {
        let mut select = sql!(
            "SELECT kind, held, name, max_duration, held_since, held_until FROM (\
             SELECT org_id, user_id, kind, held, name, max_duration, held_since, held_until FROM past_holdings \
             UNION ALL SELECT org_id, user_id, 'extra', role_key, '', max_duration, held_since, expires_at FROM extra_roles \
             UNION ALL SELECT org_id, user_id, 'group', group_id, '', NULL, held_since, expires_at FROM group_members\
             ) h WHERE org_id = ? AND user_id = ?",
            &user.org_id,
            &user.id
        );
        sql!(select += " AND held_since <= ? AND COALESCE(held_until > ?, TRUE) ORDER BY held_until", at, at);
        let holding = |row: &mut Row| {
            Ok(PastHolding {
                kind: PastKind::named(&row.get::<String>()?)?,
                key: row.get()?,
                name: row.get()?,
                max_duration: row.maybe_duration()?,
                since: row.time()?,
                until: row.maybe_time()?,
            })
        };
        self.all(select, holding).await
    }

    /// `None` if it has not changed since `at`.
    pub async fn group_at(&mut self, id: &str, at: Timestamp) -> Result<Option<PastGroup>> {
        let select =
            "SELECT definition FROM past_groups WHERE group_id = ? AND held_until > ? ORDER BY held_until LIMIT 1";
        self.one(sql!(select, id, at), Row::json).await
    }
}

impl Writer<'_> {
    pub(super) async fn note_primary_roles_end(
        &mut self,
        org_id: &str,
        users: impl Iterator<Item = &User>,
        now: Timestamp,
    ) -> Result<()> {
        let row = |user: &User| args![org_id, &user.id, "primary", &user.role_key, &user.role_name, 0_i64, now];
        let head = sql!("INSERT INTO past_holdings (org_id, user_id, kind, held, name, held_since, held_until)");
        self.insert_between(head, users.map(row).collect(), " ON CONFLICT DO NOTHING").await
    }

    /// For a user who is about to be deactivated or reactivated.
    pub async fn note_state_ends(&mut self, user: &User, now: Timestamp) -> Result<()> {
        let state = if user.active { PastKind::Active } else { PastKind::Deactivated };
        let insert = "INSERT INTO past_holdings (org_id, user_id, kind, held, name, held_since, held_until) \
                      VALUES (?, ?, ?, '', '', 0, ?) ON CONFLICT DO NOTHING";
        self.run(sql!(insert, &user.org_id, &user.id, state.name(), now)).await
    }

    /// Before extra roles or memberships are deleted: those of one key and some users, or with no users all of that key,
    /// or with no key all that have ended.
    pub(super) async fn note_holdings_end(
        &mut self,
        kind: PastKind,
        org_id: &str,
        of: Option<(&str, &[&str])>,
        now: Timestamp,
    ) -> Result<()> {
        let mut insert = sql!(
            "INSERT INTO past_holdings (held_until, org_id, user_id, held_since, kind, held, name, max_duration) \
             SELECT CASE WHEN h.expires_at < ? THEN h.expires_at ELSE ? END, h.org_id, h.user_id, h.held_since, ",
            now,
            now
        );
        let (source, key_is) = match kind {
            PastKind::Extra => (
                "'extra', h.role_key, r.name, h.max_duration FROM extra_roles h JOIN roles r USING (role_key)",
                " WHERE h.role_key = ?",
            ),
            _ => (
                "'group', h.group_id, g.name, CAST(NULL AS BIGINT) FROM group_members h JOIN user_groups g ON g.id = h.group_id",
                " WHERE h.group_id = ?",
            ),
        };
        sql!(insert += source);
        match of {
            None => sql!(insert += " WHERE h.expires_at <= ? AND h.org_id || '' = ?", now, org_id),
            Some((key, [])) => sql!(insert += key_is, key),
            Some((key, user_ids)) => {
                sql!(insert += key_is, key);
                sql!(insert += " AND h.org_id = ? AND ", org_id);
                insert.is_among("h.user_id", user_ids);
            }
        }
        sql!(insert += " ON CONFLICT DO NOTHING");
        self.run(insert).await
    }

    pub async fn note_group_ends(&mut self, org_id: &str, id: &str, group: &PastGroup, now: Timestamp) -> Result<()> {
        let insert = "INSERT INTO past_groups (org_id, group_id, held_until, definition) VALUES (?, ?, ?, ?) \
                      ON CONFLICT DO NOTHING";
        self.run(sql!(insert, org_id, id, now, json(group)?)).await
    }
}
