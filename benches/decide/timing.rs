//! Timing that other programs on the machine disturb little.

use std::time::Duration;

use cpu_time::ThreadTime;

const ROUNDS: usize = 7;
const SAMPLE: Duration = Duration::from_millis(2);
const TURN: Duration = Duration::from_millis(60);

/// The seconds of CPU time that one call of each job takes, at best. The jobs take turns, so that they meet the same
/// conditions.
pub fn fastest(jobs: &[&dyn Fn()]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; jobs.len()];
    for _ in 0..ROUNDS {
        for (job, best) in jobs.iter().zip(&mut best) {
            let turn = ThreadTime::now();
            while turn.elapsed() < TURN {
                let calls = (SAMPLE.as_secs_f64() / *best).max(1.0) as u32;
                let sample = ThreadTime::now();
                (0..calls).for_each(|_| job());
                *best = best.min(sample.elapsed().as_secs_f64() / f64::from(calls));
            }
        }
    }
    best
}

pub fn shown(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.0} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}
