//! Console logins in the database, for tower-sessions.

use std::fmt;

use jiff::SignedDuration;
use tower_sessions::session::{Id, Record};
use tower_sessions::session_store::{self, SessionStore};

use super::secrets;
use crate::model::Error;
use crate::model::clock::Clock;
use crate::store::Store;

/// A working day, counted from sign-in.
pub const LIFE: SignedDuration = SignedDuration::from_hours(12);

/// Keeps only a hash of each id, so that a copy of the database signs nobody in.
#[derive(Clone)]
pub struct Logins {
    pub store: Store,
    pub clock: Clock,
}

impl fmt::Debug for Logins {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Logins")
    }
}

fn key(id: &Id) -> String {
    secrets::hash(&id.to_string())
}

fn data(record: &Record) -> session_store::Result<String> {
    serde_json::to_string(&record.data).map_err(|error| session_store::Error::Encode(error.to_string()))
}

fn backend(error: Error) -> session_store::Error {
    session_store::Error::Backend(error.hidden_cause().unwrap_or_default().into())
}

#[async_trait::async_trait]
impl SessionStore for Logins {
    async fn create(&self, record: &mut Record) -> session_store::Result<()> {
        self.store.insert_login(&key(&record.id), &data(record)?, self.clock.now() + LIFE).await.map_err(backend)
    }

    async fn save(&self, record: &Record) -> session_store::Result<()> {
        self.store.update_login(&key(&record.id), &data(record)?).await.map_err(backend)
    }

    async fn load(&self, id: &Id) -> session_store::Result<Option<Record>> {
        let Some(data) = self.store.login(&key(id), self.clock.now()).await.map_err(backend)? else { return Ok(None) };
        let data = serde_json::from_str(&data).map_err(|error| session_store::Error::Decode(error.to_string()))?;
        // The row's own time is the one that counts.
        let expiry_date = (std::time::SystemTime::now() + LIFE.unsigned_abs()).into();
        Ok(Some(Record { id: *id, data, expiry_date }))
    }

    async fn delete(&self, id: &Id) -> session_store::Result<()> {
        self.store.delete_login(&key(id)).await.map_err(backend)
    }
}
