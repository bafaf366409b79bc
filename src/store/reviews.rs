//! Reviews and their items.

use jiff::Timestamp;

use crate::model::holding::Holders;
use crate::model::review::{Review, ReviewItem, ReviewProgress};
use crate::model::{Page, Result, Window};
use crate::policy::Filter;
use crate::store::engine::sql::{Row, json, sql};
use crate::store::{Db, Writer};

/// Which items of a review to list, by number.
#[derive(Clone, Debug, Default)]
pub struct ItemQuery {
    /// Empty for any.
    pub numbers: Vec<i64>,
    pub is_undecided: bool,
    pub after: i64,
}

fn item(row: &mut Row) -> Result<ReviewItem> {
    Ok(ReviewItem {
        number: row.get()?,
        user_id: row.get()?,
        user_label: row.get()?,
        via: row.get()?,
        key: row.get()?,
        name: row.get()?,
        is_eligible: row.flag()?,
        expires_at: row.maybe_time()?,
        decision: row.maybe_json()?,
    })
}

impl Db {
    pub async fn review(&mut self, org_id: &str, id: &str) -> Result<Option<Review>> {
        self.one(sql!("SELECT definition FROM reviews WHERE org_id = ? AND id = ?", org_id, id), Row::json).await
    }

    /// Newest first.
    pub async fn reviews(&mut self, org_id: &str) -> Result<Vec<Review>> {
        let select = "SELECT definition FROM reviews WHERE org_id = ? ORDER BY opened_at DESC, id";
        self.all(sql!(select, org_id), Row::json).await
    }

    pub async fn open_reviews(&mut self, org_id: &str, now: Timestamp) -> Result<Vec<Review>> {
        let select =
            "SELECT definition FROM reviews WHERE org_id = ? AND is_closed = 0 AND chore_at > ? ORDER BY chore_at";
        self.all(sql!(select, org_id, now), Row::json).await
    }

    /// The organization and id of each that is due, or whose successor is.
    pub async fn reviews_with_chores(&mut self, now: Timestamp) -> Result<Vec<(String, String)>> {
        let select = sql!("SELECT org_id, id FROM reviews WHERE chore_at <= ? ORDER BY chore_at", now);
        self.all(select, |row| Ok((row.get()?, row.get()?))).await
    }

    pub async fn review_progress(&mut self, id: &str) -> Result<ReviewProgress> {
        let select = sql!("SELECT outcome, COUNT(*) FROM review_items WHERE review_id = ? GROUP BY outcome", id);
        let counts = self.all(select, |row| Ok((row.get::<String>()?, row.count()?))).await?;
        let count = |name: &str| counts.iter().find(|(outcome, _)| outcome == name).map_or(0, |(_, count)| *count);
        Ok(ReviewProgress {
            kept: count("kept"),
            removed: count("removed"),
            gone: count("gone"),
            undecided: count("undecided"),
        })
    }

    /// Of the users that pass `filter`. Only `Always` passes one who has been deleted.
    pub async fn review_items(
        &mut self,
        (org_id, id): (&str, &str),
        query: &ItemQuery,
        (filter, now): (&Filter, Timestamp),
        window: Window,
    ) -> Result<Page<ReviewItem>> {
        let mut select = sql!(
            "SELECT number, user_id, user_label, via, held, name, is_eligible, expires_at, decision \
             FROM review_items i WHERE review_id = ? AND number > ?",
            id,
            query.after
        );
        for (index, number) in query.numbers.iter().enumerate() {
            sql!(select += if index == 0 { " AND number IN (?" } else { ", ?" }, *number);
        }
        sql!(select += if query.numbers.is_empty() { "" } else { ")" });
        sql!(select += if query.is_undecided { " AND outcome = 'undecided'" } else { "" });
        if *filter != Filter::Always {
            sql!(select += " AND EXISTS (SELECT 1 FROM users u JOIN roles r USING (role_key)");
            sql!(select += " WHERE u.org_id = ? AND u.id = i.user_id", org_id);
            select.and_user_filter(filter, now);
            sql!(select += ")");
        }
        sql!(select += " ORDER BY number");
        select.within(window);
        Ok(window.cut(self.all(select, item).await?))
    }
}

impl Writer<'_> {
    pub async fn put_review(&mut self, org_id: &str, review: &Review) -> Result<()> {
        self.run(sql!(
            "INSERT INTO reviews (id, org_id, opened_at, is_closed, chore_at, definition) VALUES (?, ?, ?, ?, ?, ?) \
             ON CONFLICT (id) DO UPDATE SET is_closed = excluded.is_closed, chore_at = excluded.chore_at, \
             definition = excluded.definition",
            &review.id,
            org_id,
            review.opened_at,
            review.closed_at.is_some(),
            review.next_chore_at(),
            json(review)?
        ))
        .await
    }

    /// Gives the review an item for each way in which someone is among `holders`.
    pub async fn insert_review_items(&mut self, org_id: &str, review: &Review, holders: &Holders) -> Result<()> {
        let mut insert = sql!(
            "INSERT INTO review_items (review_id, number, user_id, user_label, via, held, name, is_eligible, expires_at, \
             outcome) SELECT ?, row_number() OVER (ORDER BY u.email, w.name, w.via), u.id, \
             CASE WHEN u.purpose IS NULL THEN u.email ELSE u.first_name END, w.via, w.held, w.name, w.is_eligible, \
             w.expires_at, 'undecided' FROM (SELECT h.id AS user_id, 'primary' AS via, r.role_key AS held, r.name, \
             0 AS is_eligible, CAST(NULL AS BIGINT) AS expires_at FROM users h JOIN roles r USING (role_key) WHERE ",
            &review.id
        );
        insert.is_among("h.role_key", &holders.primary_keys);
        sql!(
            insert += " UNION ALL SELECT h.user_id, 'extra', r.role_key, r.name, \
                       CASE WHEN h.max_duration IS NULL THEN 0 ELSE 1 END, h.expires_at \
                       FROM extra_roles h JOIN roles r USING (role_key) WHERE "
        );
        insert.is_among("h.role_key", &holders.extra_keys);
        insert.and_live(review.opened_at);
        sql!(
            insert += " UNION ALL SELECT h.user_id, 'group', g.id, g.name, 0, h.expires_at \
                       FROM group_members h JOIN user_groups g ON g.id = h.group_id WHERE "
        );
        insert.is_among("h.group_id", &holders.group_ids);
        insert.and_live(review.opened_at);
        sql!(insert += ") w CROSS JOIN users u WHERE u.org_id = ? AND u.id = w.user_id", org_id);
        self.run(insert).await
    }

    pub async fn store_decisions(&mut self, review_id: &str, items: &[ReviewItem]) -> Result<()> {
        for (number, decision) in items.iter().filter_map(|item| Some((item.number, item.decision.as_ref()?))) {
            let update = "UPDATE review_items SET outcome = ?, decision = ? WHERE review_id = ? AND number = ?";
            self.run(sql!(update, decision.outcome.name(), json(decision)?, review_id, number)).await?;
        }
        Ok(())
    }
}
