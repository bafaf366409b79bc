//! The one read that every request makes: its organization's revision.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::time::timeout;

use super::sql::{Row, sql};
use super::{Db, Store};
use crate::model::Result;

/// After this a connection goes back to its pool, which tests it and ends it when it is old.
const KEPT_FOR: Duration = Duration::from_secs(1);

/// A connection kept from one read to the next, with the time when it left the pool. Taking one from a pool and giving
/// it back costs more round trips than the read does.
#[derive(Default)]
pub struct Kept(Mutex<Option<(Db, Instant)>>);

impl Kept {
    pub(super) fn lock(&self) -> MutexGuard<'_, Option<(Db, Instant)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store {
    /// As of the latest commit. `None` if there is no such organization.
    pub async fn revision(&self, org_id: &str) -> Result<Option<i64>> {
        let kept = self.kept().lock().take().filter(|(_, since)| since.elapsed() < KEPT_FOR);
        // A kept connection may have broken meanwhile, so only a failure of the pool's counts.
        if let Some((db, since)) = kept
            && let Ok(Ok(found)) = timeout(KEPT_FOR, self.read_and_keep(db, since, org_id)).await
        {
            return Ok(found);
        }
        self.read_and_keep(Db(self.reading_link().await?), Instant::now(), org_id).await
    }

    async fn read_and_keep(&self, mut db: Db, since: Instant, org_id: &str) -> Result<Option<i64>> {
        let found = db.one(sql!("SELECT revision FROM organizations WHERE id = ?", org_id), Row::get).await?;
        let mut kept = self.kept().lock();
        if !self.is_closed() {
            *kept = Some((db, since));
        }
        Ok(found)
    }
}
