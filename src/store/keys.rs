//! API keys.

use jiff::Timestamp;

use super::engine::sql::{Row, sql};
use super::{Db, Store, Writer};
use crate::model::Result;
use crate::model::key::ApiKey;
use crate::model::user::UserRef;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, org_id, name, secret_hash, role_key, creator_org_id, creator_id, created_at, expires_at, \
             last_used_at FROM api_keys ",
            $rest
        )
    };
}

fn key(row: &mut Row) -> Result<ApiKey> {
    Ok(ApiKey {
        id: row.get()?,
        org_id: row.get()?,
        name: row.get()?,
        secret_hash: row.get()?,
        role_key: row.get()?,
        creator: UserRef { org_id: row.get()?, user_id: row.get()? },
        created_at: row.time()?,
        expires_at: row.time()?,
        last_used_at: row.maybe_time()?,
    })
}

impl Db {
    pub async fn key(&mut self, id: &str) -> Result<Option<ApiKey>> {
        self.one(sql!(select!("WHERE id = ?"), id), key).await
    }

    /// The keys that expire after `after`, newest first.
    pub async fn keys(&mut self, org_id: &str, after: Timestamp) -> Result<Vec<ApiKey>> {
        self.all(sql!(select!("WHERE org_id = ? AND expires_at > ? ORDER BY created_at DESC, id"), org_id, after), key)
            .await
    }
}

impl Store {
    pub async fn note_key_use(&self, id: &str, now: Timestamp) -> Result<()> {
        self.housekeeper().execute(sql!("UPDATE api_keys SET last_used_at = ? WHERE id = ?", now, id)).await.map(drop)
    }
}

impl Writer<'_> {
    pub async fn insert_key(&mut self, key: &ApiKey) -> Result<()> {
        self.run(sql!(
            "INSERT INTO api_keys (id, org_id, name, secret_hash, role_key, creator_org_id, creator_id, created_at, \
             expires_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            &key.id,
            &key.org_id,
            key.name.as_deref(),
            &key.secret_hash,
            &key.role_key,
            &key.creator.org_id,
            &key.creator.user_id,
            key.created_at,
            key.expires_at
        ))
        .await
    }

    pub async fn delete_key(&mut self, id: &str) -> Result<()> {
        self.run(sql!("DELETE FROM api_keys WHERE id = ?", id)).await
    }
}
