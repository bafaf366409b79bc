//! Counters in memory, for SQLite's one server.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use jiff::Timestamp;

const LOCAL_BUCKETS: usize = 100_000;

#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub hits: i64,
    pub resets_at: Timestamp,
}

#[derive(Default)]
pub struct LocalCounters(Mutex<HashMap<[u8; 32], Count>>);

impl LocalCounters {
    pub(in crate::store) fn add(&self, bucket: [u8; 32], fresh: Count, hits: i64, now: Timestamp) -> Count {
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
