//! Reading one user, and writing users.

mod activations;
mod attributes;
mod conditions;
mod counts;
mod emails;
mod holdings;
mod list;

use std::collections::BTreeMap;

use jiff::Timestamp;

use self::emails::key_if_different;
use super::engine::sql::{Row, args, json, sql};
use super::{Db, Writer};
use crate::model::names::{email_in_punycode, email_key, id_as_email, search_key};
use crate::model::user::{User, UserQuery};
use crate::model::{Result, Window};
use crate::policy::Filter;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT u.org_id, u.id, u.email, u.first_name, u.last_name, u.role_key, r.name, u.active, \
             CAST(CASE WHEN u.password_hash IS NULL THEN 0 ELSE 1 END AS BIGINT), \
             CAST(CASE WHEN u.sso_subject IS NULL THEN 0 ELSE 1 END AS BIGINT), u.revision, u.login_epoch, \
             u.token_epoch, u.created_at, u.purpose, u.attributes, u.activations, \
             (SELECT string_agg(h.role_key || COALESCE(':' || h.expires_at, '') || COALESCE('/' || h.max_duration, ''), \
             ' ') FROM extra_roles h \
             WHERE h.org_id = u.org_id AND h.user_id = u.id) AS extra_roles, \
             (SELECT string_agg(h.group_id || COALESCE(':' || h.expires_at, ''), ' ') FROM group_members h \
             WHERE h.org_id = u.org_id AND h.user_id = u.id) AS memberships ",
            $rest
        )
    };
}
pub(super) use select;

pub(super) fn user(row: &mut Row) -> Result<User> {
    Ok(User {
        org_id: row.get()?,
        id: row.get()?,
        email: row.get()?,
        first_name: row.get()?,
        last_name: row.get()?,
        role_key: row.get()?,
        role_name: row.get()?,
        active: row.flag()?,
        has_password: row.flag()?,
        has_sso: row.flag()?,
        revision: row.get()?,
        login_epoch: row.get()?,
        token_epoch: row.get()?,
        created_at: row.time()?,
        purpose: row.get()?,
        attributes: row.json()?,
        activations: row.maybe_json()?.unwrap_or_default(),
        extra_roles: holdings::read(row)?,
        groups: holdings::read(row)?,
    })
}

fn searchable(first: &str, last: &str, email: &str) -> String {
    // Chinese, Japanese and Korean names are written without a space, and either half may have been entered first.
    let is_unspaced = first.chars().chain(last.chars()).all(|letter| letter >= '\u{2e80}');
    let name = if is_unspaced { format!("{first}{last} {last}{first}") } else { format!("{first} {last}") };
    let spellings = key_if_different(email).into_iter().chain(email_in_punycode(email));
    let others = spellings.filter(|other| other != email).map(|other| format!(" {other}"));
    search_key(&format!("{name} {email}{}", String::from_iter(others)))
}

impl Db {
    pub async fn user(&mut self, org_id: &str, id: &str) -> Result<Option<User>> {
        let select = select!("FROM users u JOIN roles r USING (role_key) WHERE u.org_id = ? AND u.id = ?");
        self.one(sql!(select, org_id, id), user).await
    }

    /// The users whose id, in lower case, is `folded`.
    pub async fn users_by_folded_id(&mut self, org_id: &str, folded: &str) -> Result<Vec<User>> {
        let select = select!("FROM users u JOIN roles r USING (role_key) WHERE u.org_id = ? AND lower(u.id) = ?");
        self.all(sql!(select, org_id, folded), user).await
    }

    /// The next users by id, for reading them all.
    pub async fn users_after(&mut self, org_id: &str, id: &str, limit: usize) -> Result<Vec<User>> {
        let select = select!(
            "FROM users u CROSS JOIN roles r WHERE r.role_key = u.role_key AND u.org_id = ? AND u.id > ? \
             ORDER BY u.id LIMIT ?"
        );
        self.all(sql!(select, org_id, id, limit), user).await
    }

    /// Whoever has one of these ids, by email.
    pub async fn users_by_id(&mut self, org_id: &str, ids: Vec<String>, now: Timestamp) -> Result<Vec<User>> {
        match ids.as_slice() {
            [] => Ok(Vec::new()),
            [only] => Ok(Vec::from_iter(self.user(org_id, only).await?)),
            _ => {
                let query = UserQuery { ids, ..UserQuery::default() };
                Ok(self.users(org_id, &query, &Filter::Always, now, Window::ALL).await?.items)
            }
        }
    }

    pub async fn password_hash(&mut self, user: &User) -> Result<Option<String>> {
        let select = sql!("SELECT password_hash FROM users WHERE org_id = ? AND id = ?", &user.org_id, &user.id);
        Ok(self.one(select, Row::get).await?.flatten())
    }

    /// Those of `ids` that a user has or once had.
    pub async fn taken_user_ids(&mut self, org_id: &str, ids: &[&str]) -> Result<Vec<String>> {
        let mut select = sql!("SELECT id FROM users WHERE org_id = ? AND ", org_id);
        select.is_among("id", ids);
        sql!(select += " UNION ALL SELECT id FROM retired_user_ids WHERE org_id = ? AND ", org_id);
        select.is_among("id", ids);
        self.all(select, Row::get).await
    }
}

impl Writer<'_> {
    pub async fn insert_users(&mut self, users: &[User]) -> Result<()> {
        let row = |user: &User| {
            let names = args![&user.org_id, &user.id, &user.email, &user.first_name, &user.last_name];
            let search_key = searchable(&user.first_name, &user.last_name, &user.email);
            let keys = args![search_key, key_if_different(&user.email).as_deref(), id_as_email(&user.id).as_deref()];
            let state = args![&user.role_key, user.active, user.revision, user.login_epoch, user.token_epoch];
            Ok([names, keys, state, args![user.created_at, user.purpose.as_deref(), json(&user.attributes)?]].concat())
        };
        let head = "INSERT INTO users (org_id, id, email, first_name, last_name, search_key, email_key, id_as_email, \
                    role_key, active, revision, login_epoch, token_epoch, created_at, purpose, attributes)";
        self.insert(head, users.iter().map(row).collect::<Result<_>>()?).await?;
        self.insert_values(users.iter()).await?;
        self.count_holders(users.iter().map(|user| (user.role_key.as_str(), 1)).collect()).await
    }

    /// Stores the name, the state, the revision and the epochs.
    pub async fn update_user(&mut self, user: &User) -> Result<()> {
        self.run(sql!(
            "UPDATE users SET first_name = ?, last_name = ?, search_key = ?, active = ?, revision = ?, \
             login_epoch = ?, token_epoch = ? WHERE org_id = ? AND id = ?",
            &user.first_name,
            &user.last_name,
            searchable(&user.first_name, &user.last_name, &user.email),
            user.active,
            user.revision,
            user.login_epoch,
            user.token_epoch,
            &user.org_id,
            &user.id
        ))
        .await
    }

    /// Ends the user's logins and tokens, and spends their links.
    pub async fn set_password_hash(&mut self, user: &User, hash: &str) -> Result<()> {
        let update = "UPDATE users SET password_hash = ? WHERE org_id = ? AND id = ?";
        self.run(sql!(update, hash, &user.org_id, &user.id)).await?;
        self.end_logins_and_tokens(user).await?;
        self.delete_links(user).await
    }

    /// Gives each user, as read in this transaction, the role with that key. Quickest when sorted by role.
    pub async fn assign(&mut self, org_id: &str, moves: &[(&User, &str)], now: Timestamp) -> Result<()> {
        self.note_primary_roles_end(org_id, moves.iter().map(|(user, _)| *user), now).await?;
        for group in moves.chunk_by(|a, b| a.1 == b.1) {
            let head = "UPDATE users SET role_key = ?, revision = revision + 1 WHERE org_id = ? AND ";
            let mut update = sql!(head, group[0].1, org_id);
            update.is_among("id", group.iter().map(|(user, _)| &user.id));
            self.run(update).await?;
        }
        self.count_holders(moves.iter().flat_map(|&(user, key)| [(user.role_key.as_str(), -1), (key, 1)]).collect())
            .await
    }

    pub async fn delete_user(&mut self, user: &User) -> Result<()> {
        self.run(sql!("DELETE FROM users WHERE org_id = ? AND id = ?", &user.org_id, &user.id)).await?;
        // Their own address is free again, like anyone's who leaves, even if it was also their id.
        let key = id_as_email(&user.id).filter(|key| *key != email_key(&user.email));
        let insert = "INSERT INTO retired_user_ids (org_id, id, id_as_email) VALUES (?, ?, ?)";
        self.run(sql!(insert, &user.org_id, &user.id, key.as_deref())).await?;
        self.delete_questions_of(user).await?;
        self.count_members(user.groups.iter().map(|group| (group.key.as_str(), -1)).collect()).await?;
        self.count_holders(vec![(&user.role_key, -1)]).await
    }

    /// Keeps each role's count of holders, so that no list has to count them.
    async fn count_holders(&mut self, changes: Vec<(&str, i64)>) -> Result<()> {
        let mut totals: BTreeMap<&str, i64> = BTreeMap::new();
        for (role_key, change) in changes {
            *totals.entry(role_key).or_default() += change;
        }
        for (role_key, change) in totals {
            self.run(sql!("UPDATE roles SET holders = holders + ? WHERE role_key = ?", change, role_key)).await?;
        }
        Ok(())
    }
}
