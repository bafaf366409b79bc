//! The limit on the time to read a workbook. Sheets can share one huge part, which the limit on size counts once.

use std::time::{Duration, Instant};

use super::{SheetError, too_large};

const MAX_TIME: Duration = Duration::from_secs(30);
const STEPS_BETWEEN_CLOCKS: usize = 1024;

/// Each loop takes a copy, and counts its own steps.
#[derive(Clone, Copy)]
pub(super) struct Deadline {
    at: Instant,
    steps: usize,
}

impl Deadline {
    pub fn from_now() -> Self {
        Self { at: Instant::now() + MAX_TIME, steps: 0 }
    }

    /// Looks at the clock on the first step, and then now and again.
    pub fn step(&mut self) -> Result<(), SheetError> {
        let is_late = self.steps.is_multiple_of(STEPS_BETWEEN_CLOCKS) && Instant::now() > self.at;
        self.steps += 1;
        if is_late { Err(too_large(&format!("{} seconds to read", MAX_TIME.as_secs()))) } else { Ok(()) }
    }
}
