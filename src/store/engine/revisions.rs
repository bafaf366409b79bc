//! The one read that every request makes: its organization's revision.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, OptionalExtension};
use tokio::time::timeout;

use super::sql::{Row, sql};
use crate::model::Result;
use crate::store::{Db, Store};

const SELECT: &str = "SELECT revision FROM organizations WHERE id = ?";
/// After this a connection goes back to its pool, which tests it and ends it when it is old.
const KEPT_FOR: Duration = Duration::from_secs(1);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Connections to SQLite that are used on the request's own thread. sqlx gives each of its connections a thread, and
/// waking that costs several times what the read does.
pub struct Direct {
    path: PathBuf,
    /// At most one for each thread. `None` once closed.
    idle: Mutex<Option<Vec<Connection>>>,
}

impl Direct {
    pub(in crate::store) fn new(path: PathBuf) -> Self {
        Self { path, idle: Mutex::new(Some(Vec::new())) }
    }

    pub(in crate::store) fn close(&self) {
        lock(&self.idle).take();
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        // No write holds up a reader of a write-ahead log. For anything that does, the pool waits instead.
        connection.busy_timeout(Duration::ZERO).map(|()| connection)
    }

    fn revision(&self, org_id: &str) -> Option<Option<i64>> {
        let idle = lock(&self.idle).as_mut()?.pop();
        let connection = idle.or_else(|| self.connect().ok())?;
        let found = connection.prepare_cached(SELECT).ok()?.query_row([org_id], |row| row.get(0)).optional().ok()?;
        lock(&self.idle).as_mut()?.push(connection);
        Some(found)
    }
}

/// A connection to Postgres kept from one read to the next, with the time when it left the pool. Taking one from a pool
/// and giving it back costs more round trips than the read does.
#[derive(Default)]
pub struct Kept(Mutex<Option<(Db, Instant)>>);

impl Kept {
    pub(in crate::store) fn take(&self) -> Option<(Db, Instant)> {
        lock(&self.0).take()
    }
}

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
