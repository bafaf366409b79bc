//! Users' extra roles and memberships.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};

use crate::model::holding::Holding;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::Filter;
use crate::store::engine::sql::{Row, args, sql};
use crate::store::{Db, PastKind, Writer};

/// Reads a column of `key` and `key:end`, with spaces between them. An eligible role has `/max_duration` after that.
pub(super) fn read(row: &mut Row) -> Result<Vec<Holding>> {
    let holding = |text: &str| {
        let (text, most) = text.split_once('/').map_or((text, None), |(text, most)| (text, Some(most)));
        let max_duration = most.map(str::parse).transpose().map_err(Error::internal)?.map(SignedDuration::from_micros);
        let (key, end) = text.split_once(':').map_or((text, None), |(key, end)| (key, Some(end)));
        let time =
            |end: &str| Timestamp::from_microsecond(end.parse().map_err(Error::internal)?).map_err(Error::internal);
        Ok(Holding { key: key.into(), expires_at: end.map(time).transpose()?, max_duration })
    };
    let listed: Option<String> = row.get()?;
    let mut holdings: Vec<Holding> =
        listed.unwrap_or_default().split_whitespace().map(holding).collect::<Result<_>>()?;
    holdings.sort_unstable_by(|a, b| a.key.cmp(&b.key));
    Ok(holdings)
}

/// The rows to delete, as users' ids by key, and those to insert. One whose end changes is among both.
struct Difference<'a> {
    gone: BTreeMap<&'a str, Vec<&'a str>>,
    new: Vec<(&'a User, &'a Holding)>,
}

impl<'a> Difference<'a> {
    fn of(changes: &[(&'a User, &'a User)], list: fn(&User) -> &[Holding]) -> Self {
        let mut difference = Self { gone: BTreeMap::new(), new: Vec::new() };
        for &(before, after) in changes {
            for old in list(before).iter().filter(|old| !list(after).contains(old)) {
                difference.gone.entry(&old.key).or_default().push(&before.id);
            }
            difference.new.extend(list(after).iter().filter(|new| !list(before).contains(new)).map(|new| (after, new)));
        }
        difference
    }
}

impl Db {
    /// The extra roles and memberships that end after `now` and by `until`, soonest first: whose, of what, and when.
    pub async fn holdings_ending(
        &mut self,
        org_id: &str,
        (now, until): (Timestamp, Timestamp),
        filter: &Filter,
        limit: usize,
    ) -> Result<Vec<(String, String, Timestamp)>> {
        let mut select = sql!(
            "SELECT e.user_id, e.held, e.expires_at FROM (\
             SELECT user_id, role_key AS held, expires_at FROM extra_roles \
             WHERE expires_at > ? AND expires_at <= ? AND org_id || '' = ? \
             UNION ALL SELECT user_id, group_id, expires_at FROM group_members \
             WHERE expires_at > ? AND expires_at <= ? AND org_id || '' = ?) e CROSS JOIN users u CROSS JOIN roles r \
             WHERE u.org_id = ? AND u.id = e.user_id AND r.role_key = u.role_key AND u.active = 1",
            now,
            until,
            org_id,
            now,
            until,
            org_id,
            org_id
        );
        select.and_user_filter(filter, now);
        sql!(select += " ORDER BY 3, 1, 2 LIMIT ?", limit);
        self.all(select, |row| Ok((row.get()?, row.get()?, row.time()?))).await
    }

    /// The organizations in which an extra role or a membership has ended and is still stored.
    pub async fn orgs_with_ended_holdings(&mut self, now: Timestamp) -> Result<Vec<String>> {
        let select = "SELECT org_id || '' FROM extra_roles WHERE expires_at <= ? \
                      UNION SELECT org_id || '' FROM group_members WHERE expires_at <= ?";
        self.all(sql!(select, now, now), Row::get).await
    }
}

impl Writer<'_> {
    /// Each user as read in this transaction, and with the extra roles and groups that they are to have.
    pub async fn change_holdings(&mut self, org_id: &str, changes: &[(&User, &User)], now: Timestamp) -> Result<()> {
        let roles = Difference::of(changes, |user| &user.extra_roles);
        for (key, user_ids) in &roles.gone {
            self.note_holdings_end(PastKind::Extra, org_id, Some((key, user_ids)), now).await?;
        }
        self.delete_holdings("DELETE FROM extra_roles WHERE org_id = ? AND role_key = ? AND ", org_id, &roles).await?;
        let rows = roles
            .new
            .iter()
            .map(|(user, new)| args![org_id, &user.id, &new.key, new.expires_at, new.max_duration, now]);
        self.insert(
            "INSERT INTO extra_roles (org_id, user_id, role_key, expires_at, max_duration, held_since)",
            rows.collect(),
        )
        .await?;

        let groups = Difference::of(changes, |user| &user.groups);
        for (id, user_ids) in &groups.gone {
            self.note_holdings_end(PastKind::Group, org_id, Some((id, user_ids)), now).await?;
        }
        self.delete_holdings("DELETE FROM group_members WHERE org_id = ? AND group_id = ? AND ", org_id, &groups)
            .await?;
        let rows =
            groups.new.iter().map(|(user, new)| args![org_id, &user.id, &new.key, &user.email, new.expires_at, now]);
        self.insert(
            "INSERT INTO group_members (org_id, user_id, group_id, email, expires_at, held_since)",
            rows.collect(),
        )
        .await?;
        let left = groups.gone.iter().flat_map(|(&id, users)| users.iter().map(move |_| (id, -1)));
        let counts: Vec<_> = left.chain(groups.new.iter().map(|(_, new)| (new.key.as_str(), 1))).collect();
        self.count_members(counts).await?;
        for (before, after) in changes.iter().filter(|(before, after)| before.activations != after.activations) {
            self.set_activations(before, after, now).await?;
        }

        let mut update = sql!("UPDATE users SET revision = revision + 1 WHERE org_id = ? AND ", org_id);
        update.is_among("id", changes.iter().map(|(user, _)| &user.id));
        self.run(update).await
    }

    async fn delete_holdings(&mut self, head: &'static str, org_id: &str, difference: &Difference<'_>) -> Result<()> {
        for (&key, user_ids) in &difference.gone {
            let mut delete = sql!(head, org_id, key);
            delete.is_among("user_id", user_ids);
            self.run(delete).await?;
        }
        Ok(())
    }

    /// Keeps each group's count of members, so that no list has to count them.
    pub(super) async fn count_members(&mut self, changes: Vec<(&str, i64)>) -> Result<()> {
        let mut totals: BTreeMap<&str, i64> = BTreeMap::new();
        for (group_id, change) in changes {
            *totals.entry(group_id).or_default() += change;
        }
        for (group_id, change) in totals {
            self.run(sql!("UPDATE user_groups SET members = members + ? WHERE id = ?", change, group_id)).await?;
        }
        Ok(())
    }

    /// Needs the organization's lock, like every write that counts members.
    pub async fn delete_ended_holdings(&mut self, org_id: &str, now: Timestamp) -> Result<()> {
        self.note_holdings_end(PastKind::Extra, org_id, None, now).await?;
        self.note_holdings_end(PastKind::Group, org_id, None, now).await?;
        self.run(sql!("DELETE FROM extra_roles WHERE expires_at <= ? AND org_id || '' = ?", now, org_id)).await?;
        let delete = "DELETE FROM group_members WHERE expires_at <= ? AND org_id || '' = ? RETURNING group_id";
        let group_ids: Vec<String> = self.0.all(sql!(delete, now, org_id), Row::get).await?;
        self.count_members(group_ids.iter().map(|id| (id.as_str(), -1)).collect()).await
    }
}
