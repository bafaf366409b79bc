//! The keys of service accounts. The accounts themselves are users.

use jiff::Timestamp;

use super::engine::sql::{Row, sql};
use super::{Db, Store, Writer};
use crate::model::Result;
use crate::model::key::ServiceKey;
use crate::model::user::UserRef;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, org_id, user_id, name, secret_hash, creator_org_id, creator_id, created_at, expires_at, \
             last_used_at FROM service_keys ",
            $rest
        )
    };
}

fn key(row: &mut Row) -> Result<ServiceKey> {
    Ok(ServiceKey {
        id: row.get()?,
        account: UserRef { org_id: row.get()?, user_id: row.get()? },
        name: row.get()?,
        secret_hash: row.get()?,
        creator: UserRef { org_id: row.get()?, user_id: row.get()? },
        created_at: row.time()?,
        expires_at: row.time()?,
        last_used_at: row.maybe_time()?,
    })
}

impl Db {
    pub async fn service_key(&mut self, id: &str) -> Result<Option<ServiceKey>> {
        self.one(sql!(select!("WHERE id = ?"), id), key).await
    }

    /// The keys that expire after `after`, newest first. Without `user_ids`, those of every account.
    pub async fn service_keys(
        &mut self,
        org_id: &str,
        user_ids: &[String],
        after: Timestamp,
    ) -> Result<Vec<ServiceKey>> {
        let mut select = sql!(select!("WHERE org_id = ? AND expires_at > ?"), org_id, after);
        select.and_among("user_id", user_ids);
        sql!(select += " ORDER BY created_at DESC, id");
        self.all(select, key).await
    }
}

impl Store {
    pub async fn note_service_key_use(&self, id: &str, now: Timestamp) -> Result<()> {
        let update = sql!("UPDATE service_keys SET last_used_at = ? WHERE id = ?", now, id);
        self.housekeeper().execute(update).await.map(drop)
    }
}

impl Writer<'_> {
    pub async fn insert_service_key(&mut self, key: &ServiceKey) -> Result<()> {
        self.run(sql!(
            "INSERT INTO service_keys (id, org_id, user_id, name, secret_hash, creator_org_id, creator_id, created_at, \
             expires_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            &key.id,
            &key.account.org_id,
            &key.account.user_id,
            &key.name,
            &key.secret_hash,
            &key.creator.org_id,
            &key.creator.user_id,
            key.created_at,
            key.expires_at
        ))
        .await
    }

    pub async fn delete_service_key(&mut self, id: &str) -> Result<()> {
        self.run(sql!("DELETE FROM service_keys WHERE id = ?", id)).await
    }
}
