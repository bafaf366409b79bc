//! The time, as a value that tests can move.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

#[derive(Clone, Debug, Default)]
pub struct Clock {
    seconds_ahead: Arc<AtomicI64>,
}

impl Clock {
    /// In whole microseconds, as the databases keep it.
    pub fn now(&self) -> Timestamp {
        let microseconds = Timestamp::now().as_microsecond() + self.seconds_ahead.load(Ordering::Relaxed) * 1_000_000;
        Timestamp::from_microsecond(microseconds).unwrap_or(Timestamp::MAX)
    }

    #[cfg(feature = "internals")]
    pub fn advance(&self, by: SignedDuration) {
        self.seconds_ahead.fetch_add(by.as_secs(), Ordering::Relaxed);
    }
}

/// In whole microseconds, like [`Clock::now`].
pub fn after(now: Timestamp, duration: SignedDuration) -> Timestamp {
    let end = now.checked_add(duration).unwrap_or(Timestamp::MAX);
    Timestamp::from_microsecond(end.as_microsecond()).unwrap_or(end)
}

pub const fn days(count: i64) -> SignedDuration {
    SignedDuration::from_hours(24 * count)
}

/// The start, in UTC, of a date such as `2026-03-31`, or the nearest time that there is.
pub fn midnight(date: &str) -> Option<Timestamp> {
    let start: DateTime = format!("{date}T00:00:00").parse().ok()?;
    Some(Offset::UTC.to_timestamp(start).unwrap_or(if start.year() < 0 { Timestamp::MIN } else { Timestamp::MAX }))
}

/// The last microsecond of that date.
pub fn end_of(date: &str) -> Option<Timestamp> {
    Some(after(midnight(date)?, days(1) - SignedDuration::from_micros(1)))
}
