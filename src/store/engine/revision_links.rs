//! Connections set aside for reading an organization's revision, because a pool costs more than that read.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::db::Db;

pub(super) const SELECT: &str = "SELECT revision FROM organizations WHERE id = ?";

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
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

    pub(super) fn revision(&self, org_id: &str) -> Option<Option<i64>> {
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
pub struct Kept(pub(super) Mutex<Option<(Db, Instant)>>);

impl Kept {
    pub(in crate::store) fn take(&self) -> Option<(Db, Instant)> {
        lock(&self.0).take()
    }
}
