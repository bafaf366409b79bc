//! The limit on the time to read a workbook. Sheets can share one huge part, which the limit on size counts once.

use std::time::{Duration, Instant};

use super::{SheetError, too_large};

const BYTES_BETWEEN_CLOCKS: usize = 4096;

/// Each loop takes a copy, and counts its own work.
#[derive(Clone, Copy)]
pub(super) struct Deadline {
    start: Instant,
    time: Duration,
    bytes_until_clock: usize,
}

impl Deadline {
    pub fn after(time: Duration) -> Self {
        Self { start: Instant::now(), time, bytes_until_clock: 0 }
    }

    /// Counts a step over so many bytes. It looks at the clock on the first one, and then now and again.
    pub fn step(&mut self, bytes: usize) -> Result<(), SheetError> {
        if let Some(left) = self.bytes_until_clock.checked_sub(bytes + 1) {
            self.bytes_until_clock = left;
            return Ok(());
        }
        self.bytes_until_clock = BYTES_BETWEEN_CLOCKS;
        if self.start.elapsed() < self.time {
            Ok(())
        } else {
            Err(too_large(&format!("{} seconds to read", self.time.as_secs())))
        }
    }
}
