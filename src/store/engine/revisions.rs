//! The one read that every request makes: its organization's revision.

use std::time::{Duration, Instant};

use tokio::time::timeout;

use super::revision_links::{SELECT, lock};
use super::sql::{Row, sql};
use crate::model::Result;
use crate::store::{Db, Store};

/// After this a connection goes back to its pool, which tests it and ends it when it is old.
const KEPT_FOR: Duration = Duration::from_secs(1);

impl Store {
    /// The same as [`Self::revision`], if that can be had without waiting.
    pub fn revision_at_once(&self, org_id: &str) -> Option<Option<i64>> {
        let Self::Sqlite { direct, .. } = self else { return None };
        direct.revision(org_id)
    }

    /// As of the latest commit. `None` if there is no such organization.
    pub async fn revision(&self, org_id: &str) -> Result<Option<i64>> {
        let Self::Postgres { readers, kept, .. } = self else {
            return self.reader().one(sql!(SELECT, org_id), Row::get).await;
        };
        let read_and_keep = async |mut db: Db, since: Instant| -> Result<Option<i64>> {
            let found = db.one(sql!(SELECT, org_id), Row::get).await?;
            let mut kept = lock(&kept.0);
            if !readers.is_closed() {
                *kept = Some((db, since));
            }
            Ok(found)
        };
        // A kept connection may have broken meanwhile, so only a failure of the pool's counts.
        if let Some((db, since)) = kept.take().filter(|(_, since)| since.elapsed() < KEPT_FOR)
            && let Ok(Ok(found)) = timeout(KEPT_FOR, read_and_keep(db, since)).await
        {
            return Ok(found);
        }
        read_and_keep(Db(self.reading_link().await?), Instant::now()).await
    }
}
