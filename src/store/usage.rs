//! The questions that applications have asked, and the counts of their checks.

use jiff::Timestamp;

use crate::model::Result;
use crate::model::usage::{Answer, Asked, DayOfChecks};
use crate::model::user::User;
use crate::store::engine::sql::{Row, args, sql};
use crate::store::{Db, Writer};

#[derive(Clone, Copy, Debug)]
pub struct UsageSize {
    /// The organization has no more questions than this.
    pub at_most: usize,
    /// The day on which those that are too old were last deleted.
    pub aged_on: i64,
    /// Some that were asked up to this time were deleted early.
    pub forgotten_until: Timestamp,
}

fn asked(row: &mut Row) -> Result<Asked> {
    Ok(Asked {
        user_id: row.get()?,
        digest: row.get()?,
        permission_name: row.get()?,
        attributes: row.get()?,
        answer: match row.get::<i64>()? {
            0 => Answer::Refused,
            1 => Answer::Allowed,
            _ => Answer::Filter,
        },
        last_at: row.time()?,
        hits: row.get()?,
        earlier_hits: row.get()?,
    })
}

impl Db {
    /// The questions of these users since `since`, by user and digest. No `permissions` means any. `after` is a
    /// digest, for going on with one user.
    pub async fn questions(
        &mut self,
        (org_id, user_ids): (&str, &[&str]),
        (permissions, since): (&[String], Timestamp),
        after: Option<i64>,
        limit: usize,
    ) -> Result<Vec<Asked>> {
        let mut select = sql!(
            "SELECT user_id, digest, permission_name, attributes, answer, last_at, hits, earlier_hits \
             FROM asked_questions WHERE org_id = ? AND last_at >= ? AND ",
            org_id,
            since
        );
        select.is_among("user_id", user_ids);
        select.and_among("permission_name", permissions);
        if let Some(digest) = after {
            sql!(select += " AND digest > ?", digest);
        }
        sql!(select += " ORDER BY user_id, digest LIMIT ?", limit);
        self.all(select, asked).await
    }

    /// Oldest first. Days without a check are missing.
    pub async fn usage_days(&mut self, org_id: &str, first_day: i64) -> Result<Vec<(i64, DayOfChecks)>> {
        let select = "SELECT day, allowed, refused, dropped FROM usage_days WHERE org_id = ? AND day >= ? ORDER BY day";
        let day = |row: &mut Row| {
            Ok((row.get()?, DayOfChecks { allowed: row.get()?, refused: row.get()?, dropped: row.get()? }))
        };
        self.all(sql!(select, org_id, first_day), day).await
    }

    pub async fn usage_size(&mut self, org_id: &str) -> Result<Option<UsageSize>> {
        let select = sql!("SELECT at_most, aged_on, forgotten_until FROM usage_sizes WHERE org_id = ?", org_id);
        self.one(select, |row| {
            Ok(UsageSize { at_most: row.count()?, aged_on: row.get()?, forgotten_until: row.time()? })
        })
        .await
    }

    /// Those that may have more questions than `limit`, or have not been rid of old ones on `day`.
    pub async fn orgs_with_usage_to_trim(&mut self, limit: usize, day: i64) -> Result<Vec<String>> {
        self.all(sql!("SELECT org_id FROM usage_sizes WHERE at_most > ? OR aged_on < ?", limit, day), Row::get).await
    }

    pub async fn count_questions(&mut self, org_id: &str) -> Result<usize> {
        let select = sql!("SELECT COUNT(*) FROM asked_questions WHERE org_id = ?", org_id);
        Ok(self.one(select, Row::count).await?.unwrap_or_default())
    }

    /// When the `count`th of the least recent questions was last asked.
    pub async fn time_of_oldest(&mut self, org_id: &str, count: usize) -> Result<Option<Timestamp>> {
        let select = "SELECT last_at FROM asked_questions WHERE org_id = ? ORDER BY last_at LIMIT 1 OFFSET ?";
        self.one(sql!(select, org_id, count.saturating_sub(1)), Row::time).await
    }

    /// The user whose question is the `count`th after those of `user_id`.
    pub async fn user_after_questions(&mut self, org_id: &str, user_id: &str, count: usize) -> Result<Option<String>> {
        let select = "SELECT user_id FROM asked_questions WHERE org_id = ? AND user_id > ? \
                      ORDER BY user_id LIMIT 1 OFFSET ?";
        self.one(sql!(select, org_id, user_id, count), Row::get).await
    }
}

impl Writer<'_> {
    /// Adds each to the stored one, if there is one. No two are the same question.
    pub async fn add_questions(&mut self, org_id: &str, questions: &[Asked]) -> Result<()> {
        let row = |each: &Asked| {
            let question = args![org_id, &each.user_id, each.digest, &each.permission_name, &each.attributes];
            [question, args![each.answer as i64, each.last_at, each.hits, &each.earlier_hits]].concat()
        };
        let head = sql!(
            "INSERT INTO asked_questions AS q (org_id, user_id, digest, permission_name, attributes, answer, last_at, \
             hits, earlier_hits)"
        );
        // Dividing a time gives its day. 1,500 characters hold the counts of ninety days.
        let tail = " ON CONFLICT (org_id, user_id, digest) DO UPDATE SET \
             last_at = CASE WHEN excluded.last_at > q.last_at THEN excluded.last_at ELSE q.last_at END, \
             hits = excluded.hits + CASE WHEN excluded.last_at / 86400000000 > q.last_at / 86400000000 THEN 0 ELSE q.hits END, \
             earlier_hits = CASE WHEN excluded.last_at / 86400000000 > q.last_at / 86400000000 \
             THEN substr((q.last_at / 86400000000) || ':' || q.hits || ' ' || q.earlier_hits, 1, 1500) ELSE q.earlier_hits END";
        self.insert_between(head, questions.iter().map(row).collect(), tail).await?;
        let grow = "INSERT INTO usage_sizes AS s (org_id, at_most, aged_on, forgotten_until) VALUES (?, ?, 0, 0) \
                    ON CONFLICT (org_id) DO UPDATE SET at_most = s.at_most + excluded.at_most";
        self.run(sql!(grow, org_id, questions.len())).await
    }

    pub async fn add_checks(&mut self, org_id: &str, day: i64, checks: DayOfChecks) -> Result<()> {
        let add = "INSERT INTO usage_days AS d (org_id, day, allowed, refused, dropped) VALUES (?, ?, ?, ?, ?) \
                   ON CONFLICT (org_id, day) DO UPDATE SET allowed = d.allowed + excluded.allowed, \
                   refused = d.refused + excluded.refused, dropped = d.dropped + excluded.dropped";
        self.run(sql!(add, org_id, day, checks.allowed, checks.refused, checks.dropped)).await
    }

    /// Those that were last asked by `until`, of the users after the first id and up to the second. Gives their number.
    pub async fn delete_questions(
        &mut self,
        org_id: &str,
        (after, last): (&str, Option<&str>),
        until: Timestamp,
    ) -> Result<usize> {
        let mut delete =
            sql!("DELETE FROM asked_questions WHERE org_id = ? AND last_at <= ? AND user_id > ?", org_id, until, after);
        if let Some(last) = last {
            sql!(delete += " AND user_id <= ?", last);
        }
        Ok(usize::try_from(self.0.execute(delete).await?).unwrap_or_default())
    }

    /// After a trim that began with `at_most` too high by `excess`. Questions may have been added meanwhile.
    pub async fn note_usage_trimmed(
        &mut self,
        org_id: &str,
        excess: i64,
        (today, first_day): (i64, i64),
    ) -> Result<()> {
        let update = "UPDATE usage_sizes SET at_most = CASE WHEN at_most > ? THEN at_most - ? ELSE 0 END, aged_on = ? \
                      WHERE org_id = ?";
        self.run(sql!(update, excess, excess, today, org_id)).await?;
        self.run(sql!("DELETE FROM usage_days WHERE org_id = ? AND day < ?", org_id, first_day)).await
    }

    pub async fn note_usage_forgotten(&mut self, org_id: &str, until: Timestamp) -> Result<()> {
        let update = "UPDATE usage_sizes SET forgotten_until = ? WHERE org_id = ? AND forgotten_until < ?";
        self.run(sql!(update, until, org_id, until)).await
    }

    /// Erases the questions that have a value for `attribute`.
    pub async fn forget_attribute(&mut self, org_id: &str, attribute: &str, now: Timestamp) -> Result<()> {
        let mut delete = sql!("DELETE FROM asked_questions WHERE org_id = ? AND ", org_id);
        delete.extend_each(
            "EXISTS (SELECT 1 FROM json_each(attributes) a WHERE a.key = ? AND a.value IS NOT NULL)",
            "attributes::jsonb ->> CAST(? AS TEXT) IS NOT NULL",
            args![attribute],
        );
        if self.0.execute(delete).await? > 0 {
            self.note_usage_forgotten(org_id, now).await?;
        }
        Ok(())
    }

    pub async fn delete_usage(&mut self, org_id: &str) -> Result<()> {
        self.run(sql!("DELETE FROM asked_questions WHERE org_id = ?", org_id)).await?;
        self.run(sql!("DELETE FROM usage_days WHERE org_id = ?", org_id)).await?;
        self.run(sql!("DELETE FROM usage_sizes WHERE org_id = ?", org_id)).await
    }

    pub(super) async fn delete_questions_of(&mut self, user: &User) -> Result<()> {
        self.run(sql!("DELETE FROM asked_questions WHERE org_id = ? AND user_id = ?", &user.org_id, &user.id)).await
    }
}
