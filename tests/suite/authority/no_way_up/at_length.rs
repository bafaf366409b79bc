//! Games on every core, until so many writes have been judged. Each depends on its seed alone, so one can be replayed.

use std::panic::catch_unwind;
use std::sync::Mutex;
use std::time::Instant;

use super::{STEPS, Tally, play_seed, player, runtime};
use crate::harness::{length, number};

/// A run goes on after a failure, to show whether there are others.
const FAILURES_SOUGHT: usize = 10;
const GAMES_PER_REPORT: usize = 100;
/// A shorter run need not meet every kind of write and refusal.
const ENOUGH_FOR_EVERYTHING: usize = 20_000;

#[derive(Default)]
struct Run {
    begun: usize,
    playing: usize,
    passed: usize,
    failed_seeds: Vec<usize>,
    tally: Tally,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.judged += other.judged;
        self.accepted += other.accepted;
        for (kind, outcomes) in other.outcomes {
            for (outcome, count) in outcomes {
                *self.outcomes.entry(kind).or_default().entry(outcome).or_default() += count;
            }
        }
        for (rule, count) in other.refused_only_by {
            *self.refused_only_by.entry(rule).or_default() += count;
        }
        for (source, count) in other.accepted_from {
            *self.accepted_from.entry(source).or_default() += count;
        }
    }
}

impl Run {
    /// The next seed, unless the games under way may be enough. Whoever ends the last of those asks again.
    fn begin(&mut self) -> Option<usize> {
        let failures = self.failed_seeds.len();
        if self.tally.judged + (self.playing + failures) * STEPS >= length() || failures >= FAILURES_SOUGHT {
            return None;
        }
        self.begun += 1;
        self.playing += 1;
        Some(number("REMIT_TEST_SEED").unwrap_or(0) + self.begun - 1)
    }

    /// A game that failed has no tally.
    fn end(&mut self, seed: usize, tally: Option<Tally>, started: Instant) {
        self.playing -= 1;
        let Some(tally) = tally else { return self.failed_seeds.push(seed) };
        self.tally.add(tally);
        self.passed += 1;
        if self.passed.is_multiple_of(GAMES_PER_REPORT) {
            println!("{} steps after {} s", self.tally.judged, started.elapsed().as_secs());
        }
    }
}

/// In a runtime of its own, which takes the game's tasks and connections with it.
fn play_alone(seed: usize) -> Tally {
    let mut tally = Tally::default();
    runtime().block_on(Box::pin(play_seed(seed as u64, &mut tally)));
    tally
}

#[test]
#[ignore = "scripts/test-long runs it"]
fn nobody_climbs() {
    let (run, started) = (Mutex::new(Run::default()), Instant::now());
    let begin = || run.lock().unwrap().begin();
    let keep_playing = || {
        while let Some(seed) = begin() {
            let tally = catch_unwind(move || play_alone(seed)).ok();
            run.lock().unwrap().end(seed, tally, started);
        }
    };
    // One more than there are cores, since each query waits for another thread to wake.
    let players = std::thread::available_parallelism().unwrap().get() + 1;
    std::thread::scope(|scope| {
        for _ in 0..players {
            player().spawn_scoped(scope, keep_playing).unwrap();
        }
    });

    let Run { passed, failed_seeds, tally, .. } = run.into_inner().unwrap();
    let (Tally { judged, accepted, .. }, seconds) = (&tally, started.elapsed().as_secs());
    println!("{tally:?}");
    println!("{judged} steps in {passed} games and {seconds} s: {accepted} accepted, {} refused.", judged - accepted);
    assert!(failed_seeds.is_empty(), "the games with the seeds {failed_seeds:?} failed");
    assert!(*judged >= length(), "the run ended early");
    assert!(*judged < ENOUGH_FOR_EVERYTHING || tally.lacking().is_empty(), "too seldom: {:?}", tally.lacking());
}
