//! Keeping the recorded questions within their age and their number.

#![expect(clippy::disallowed_methods, reason = "usage is nobody's access")]

use jiff::SignedDuration;

use crate::model::Result;
use crate::model::usage::{KEPT_DAYS, day_of, start_of};
use crate::service::Service;

/// Other writes get their turn after each so many rows are looked at.
const STRIDE: usize = 20_000;

impl Service {
    /// An organization's questions are counted once they may be a fifth over the limit, and daily. If they are a tenth
    /// over, the least recent go.
    pub async fn trim_usage(&self) -> Result<()> {
        if self.in_maintenance() {
            return Ok(());
        }
        let (limit, today) = (self.questions_kept, day_of(self.now()));
        for org_id in self.store.reader().orgs_with_usage_to_trim(limit + limit / 5, today).await? {
            self.trim(&org_id, limit, today).await?;
        }
        Ok(())
    }

    async fn trim(&self, org_id: &str, limit: usize, today: i64) -> Result<()> {
        let (mut db, first_day) = (self.store.snapshot().await?, today - KEPT_DAYS + 1);
        let (size, count) = (db.usage_size(org_id).await?, db.count_questions(org_id).await?);
        let crowded_out =
            if count > limit + limit / 10 { db.time_of_oldest(org_id, count - limit).await? } else { None };
        db.discard().await;
        let Some(size) = size else { return Ok(()) };
        let too_old = (size.aged_on < today).then(|| start_of(first_day) - SignedDuration::from_micros(1));

        let (mut after, mut deleted) = (Some(String::new()), 0);
        while let (Some(first), Some(until)) = (after.as_deref(), crowded_out.max(too_old)) {
            let last = self.store.reader().user_after_questions(org_id, first, STRIDE).await?;
            let mut transaction = self.store.begin().await?;
            transaction.lock_org(org_id).await?;
            deleted += transaction.writer().delete_questions(org_id, (first, last.as_deref()), until).await?;
            if let Some(until) = crowded_out {
                transaction.writer().note_usage_forgotten(org_id, until).await?;
            }
            transaction.commit().await?;
            after = last;
        }
        let excess = size.at_most as i64 - count.saturating_sub(deleted) as i64;
        let mut transaction = self.store.begin().await?;
        transaction.lock_org(org_id).await?;
        transaction.writer().note_usage_trimmed(org_id, excess, (today, first_day)).await?;
        transaction.commit().await
    }
}
