//! Counters for rate limits. Several servers share them through Postgres; SQLite has one server, so they stay in memory.

use jiff::Timestamp;
use sha2::{Digest, Sha256};

use crate::model::{Error, Result};
use crate::store::Store;
use crate::store::engine::local_counters::Count;
use crate::store::engine::sql::sql;

impl Store {
    /// Adds `hits` to a bucket. One that has run out starts again, and lasts until `resets_at`.
    pub async fn count(&self, bucket: &str, hits: i64, now: Timestamp, resets_at: Timestamp) -> Result<Count> {
        let (bucket, fresh) = (Sha256::digest(bucket), Count { hits: hits.max(0), resets_at });
        if let Self::Sqlite { counters, .. } = self {
            return Ok(counters.add(bucket.into(), fresh, hits, now));
        }
        let upsert = sql!(
            "INSERT INTO counters AS c (bucket, hits, resets_at) VALUES (?, ?, ?) ON CONFLICT (bucket) DO UPDATE SET \
             hits = CASE WHEN c.resets_at <= ? THEN excluded.hits ELSE GREATEST(c.hits + ?, 0) END, \
             resets_at = CASE WHEN c.resets_at <= ? THEN excluded.resets_at ELSE c.resets_at END \
             RETURNING hits, resets_at",
            hex::encode(bucket),
            fresh.hits,
            resets_at,
            now,
            hits,
            now
        );
        let count =
            self.housekeeper().one(upsert, |row| Ok(Count { hits: row.get()?, resets_at: row.time()? })).await?;
        count.ok_or_else(|| Error::internal("an upsert returned nothing"))
    }
}
