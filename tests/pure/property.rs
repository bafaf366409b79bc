//! Runs property tests. They are seeded, so that a failure comes back, and it is shrunk before it is shown.

use std::cell::RefCell;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `test`, which fails by panicking, on `cases` values. `REMIT_TEST_ROUNDS` multiplies their number, and
/// `PROPTEST_RNG_SEED` chooses other values.
pub fn for_all<S: Strategy>(cases: u32, values: S, test: impl FnMut(S::Value)) {
    let factor: u32 = std::env::var("REMIT_TEST_ROUNDS")
        .map_or(1, |text| text.parse().ok().filter(|&n| n > 0).expect("REMIT_TEST_ROUNDS is a number from 1"));
    let defaults = Config::default();
    let rng_seed = if defaults.rng_seed == RngSeed::Random { RngSeed::Fixed(0) } else { defaults.rng_seed };
    let config = Config { cases: cases * factor, rng_seed, failure_persistence: None, ..defaults };
    let test = RefCell::new(test);
    let outcome = TestRunner::new(config).run(&values, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}
