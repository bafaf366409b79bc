//! Counters for rate limits. Several servers share them through Postgres; SQLite has one server, so they stay in memory.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use jiff::Timestamp;
use sha2::{Digest, Sha256};

use crate::model::{Error, Result};
use crate::store::Store;
use crate::store::engine::sql::sql;

const LOCAL_BUCKETS: usize = 100_000;

#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub hits: i64,
    pub resets_at: Timestamp,
}

#[derive(Default)]
pub struct LocalCounters(Mutex<HashMap<[u8; 32], Count>>);

impl LocalCounters {
    fn add(&self, bucket: [u8; 32], fresh: Count, hits: i64, now: Timestamp) -> Count {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if counts.len() >= LOCAL_BUCKETS {
            // A flood of new buckets pushes out its own kind before one that is near a limit.
            let mut floor = 0;
            while counts.len() > LOCAL_BUCKETS / 2 {
                counts.retain(|_, count| count.resets_at > now && count.hits > floor);
                floor = 2 * floor + 1;
            }
        }
        let count = counts.entry(bucket).or_insert(Count { hits: 0, resets_at: now });
        *count = if count.resets_at <= now { fresh } else { Count { hits: (count.hits + hits).max(0), ..*count } };
        *count
    }
}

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
