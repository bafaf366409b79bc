//! Users.

use std::collections::BTreeMap;

use super::sql::{Row, Sql, args, sql};
use super::{Db, Writer};
use crate::model::built_in::USER_ID;
use crate::model::names::{email_key, search_key};
use crate::model::user::{User, UserOrder, UserQuery, UserState};
use crate::model::{Page, Result, Window};
use crate::policy::{Filter, ROLE_NAME};

const COLUMNS: [(&str, &str); 2] = [(USER_ID, "u.id"), (ROLE_NAME, "r.folded_name")];
/// With more matches than this, walking the users in order fills a page sooner than sorting the matches does.
const FEW_MATCHES: usize = 2_000;
const SEARCH_WORDS: usize = 8;
const TRIGRAM: usize = 3;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT u.org_id, u.id, u.email, u.first_name, u.last_name, u.role_key, r.name, u.active, \
             CAST(CASE WHEN u.password_hash IS NULL THEN 0 ELSE 1 END AS BIGINT), u.revision, u.login_epoch, \
             u.token_epoch, u.created_at ",
            $rest
        )
    };
}

fn user(row: &mut Row) -> Result<User> {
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
        revision: row.get()?,
        login_epoch: row.get()?,
        token_epoch: row.get()?,
        created_at: row.time()?,
    })
}

fn searchable(user: &User) -> String {
    search_key(&format!("{} {} {}", user.first_name, user.last_name, user.email))
}

impl Db {
    pub async fn user(&mut self, org_id: &str, id: &str) -> Result<Option<User>> {
        let select = select!("FROM users u JOIN roles r USING (role_key) WHERE u.org_id = ? AND u.id = ?");
        self.one(sql!(select, org_id, id), user).await
    }

    /// An email has an `@`, and an id has none.
    pub async fn user_by_id_or_email(&mut self, org_id: &str, text: &str) -> Result<Option<User>> {
        if !text.contains('@') {
            return self.user(org_id, text).await;
        }
        let select = select!("FROM users u JOIN roles r USING (role_key) WHERE u.org_id = ? AND u.email = ?");
        self.one(sql!(select, org_id, email_key(text)), user).await
    }

    /// The users whose id, in lower case, is `folded`.
    pub async fn users_by_folded_id(&mut self, org_id: &str, folded: &str) -> Result<Vec<User>> {
        let select = select!("FROM users u JOIN roles r USING (role_key) WHERE u.org_id = ? AND lower(u.id) = ?");
        self.all(sql!(select, org_id, folded), user).await
    }

    pub async fn users(
        &mut self,
        org_id: &str,
        query: &UserQuery,
        filter: &Filter,
        window: Window,
    ) -> Result<Page<User>> {
        let mut select = self.narrowed(sql!(select!("")), org_id, query, filter).await?;
        let column = |order: UserOrder| match order {
            UserOrder::FirstName => "u.first_name",
            UserOrder::LastName => "u.last_name",
            UserOrder::Email => "u.email",
        };
        select.order_by(query.sort.iter().map(|&(order, descends)| (column(order), descends)), "u.email");
        select.within(window);
        Ok(window.cut(self.all(select, user).await?))
    }

    /// How many of the users that pass `filter` have each of the roles.
    pub async fn count_holders(&mut self, role_keys: &[&str], filter: &Filter) -> Result<Vec<(String, usize)>> {
        let mut select = sql!("SELECT u.role_key, COUNT(*) FROM users u JOIN roles r USING (role_key) WHERE ");
        select.is_among("u.role_key", role_keys);
        select.and_filter(filter, &COLUMNS);
        sql!(select += " GROUP BY u.role_key");
        self.all(select, |row| Ok((row.get()?, row.count()?))).await
    }

    async fn narrowed(&mut self, mut select: Sql, org_id: &str, query: &UserQuery, filter: &Filter) -> Result<Sql> {
        let key = search_key(&query.search);
        let words: Vec<&str> = key.split_whitespace().take(SEARCH_WORDS).collect();
        let is_narrow = query.role_key.is_some() || !query.ids.is_empty() || !query.emails.is_empty();
        match self.few_matches(&words).await? {
            Some(rows) => {
                sql!(select += "FROM json_each(?) m CROSS JOIN users u NOT INDEXED ", rows);
                sql!(select += "CROSS JOIN roles r WHERE u.seq = m.value AND ");
            }
            // Left to itself, SQLite walks the unique index on email and reads every row for its search key.
            None if self.is_sqlite() && !words.is_empty() && !is_narrow && *filter == Filter::Always => {
                sql!(select += "FROM users u INDEXED BY users_to_search CROSS JOIN roles r WHERE ");
            }
            // CROSS JOIN makes SQLite walk the users, in the order of their index.
            None => sql!(select += "FROM users u CROSS JOIN roles r WHERE "),
        }
        sql!(select += "r.role_key = u.role_key");
        match &query.role_key {
            Some(role_key) => sql!(select += " AND u.role_key = ? AND r.org_id = ?", role_key, org_id),
            None => sql!(select += " AND u.org_id = ?", org_id),
        }
        for word in words {
            let escaped = word.replace('!', "!!").replace('%', "!%").replace('_', "!_");
            sql!(select += " AND u.search_key LIKE ? ESCAPE '!'", format!("%{escaped}%"));
        }
        select.and_among("u.id", &query.ids);
        select.and_among("u.email", &query.emails.iter().map(|email| email_key(email)).collect::<Vec<_>>());
        let state = match query.state {
            None => "",
            Some(UserState::Active) => " AND u.active = 1",
            Some(UserState::Invited) => " AND u.active = 1 AND u.password_hash IS NULL",
            Some(UserState::Deactivated) => " AND u.active = 0",
        };
        sql!(select += state);
        select.and_filter(filter, &COLUMNS);
        Ok(select)
    }

    /// The rows that SQLite's trigram index finds, as JSON, if they are few. Postgres plans this by itself.
    async fn few_matches(&mut self, words: &[&str]) -> Result<Option<String>> {
        let long_words = words.iter().filter(|word| word.chars().count() >= TRIGRAM);
        let phrases: Vec<String> = long_words.map(|word| format!("\"{}\"", word.replace('"', "\"\""))).collect();
        if phrases.is_empty() || !self.is_sqlite() {
            return Ok(None);
        }
        let probe = sql!(
            "SELECT json_group_array(rowid) FROM (SELECT rowid FROM user_search WHERE user_search MATCH ? LIMIT ?) \
             HAVING COUNT(*) < ?",
            phrases.join(" "),
            FEW_MATCHES,
            FEW_MATCHES
        );
        self.one(probe, Row::get).await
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
            let names = args![&user.org_id, &user.id, &user.email, &user.first_name, &user.last_name, searchable(user)];
            let state = args![&user.role_key, user.active, user.revision, user.login_epoch, user.token_epoch];
            [names, state, args![user.created_at]].concat()
        };
        let head = "INSERT INTO users (org_id, id, email, first_name, last_name, search_key, role_key, active, \
                    revision, login_epoch, token_epoch, created_at)";
        self.insert(head, users.iter().map(row).collect()).await?;
        self.count_holders(users.iter().map(|user| (user.role_key.as_str(), 1)).collect()).await
    }

    /// Stores the name, the state, the revision and the epochs.
    pub async fn update_user(&mut self, user: &User) -> Result<()> {
        self.run(sql!(
            "UPDATE users SET first_name = ?, last_name = ?, search_key = ?, active = ?, revision = ?, \
             login_epoch = ?, token_epoch = ? WHERE org_id = ? AND id = ?",
            &user.first_name,
            &user.last_name,
            searchable(user),
            user.active,
            user.revision,
            user.login_epoch,
            user.token_epoch,
            &user.org_id,
            &user.id
        ))
        .await
    }

    /// Ends the user's logins and spends their links.
    pub async fn set_password_hash(&mut self, user: &User, hash: &str) -> Result<()> {
        let update = "UPDATE users SET password_hash = ?, login_epoch = login_epoch + 1 WHERE org_id = ? AND id = ?";
        self.run(sql!(update, hash, &user.org_id, &user.id)).await?;
        self.delete_links(user).await
    }

    /// Gives each user, as read in this transaction, the role with that key. Quickest when sorted by role.
    pub async fn assign(&mut self, org_id: &str, moves: &[(&User, &str)]) -> Result<()> {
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
        self.run(sql!("INSERT INTO retired_user_ids (org_id, id) VALUES (?, ?)", &user.org_id, &user.id)).await?;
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
