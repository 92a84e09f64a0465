//! Single timings vary twofold on a shared machine, so each figure is the best of several batches.

use std::time::{Duration, Instant};

/// The time of one call of each task. The tasks take turns, so that a slow spell touches them all.
pub fn best(batches: u32, calls: u32, tasks: &mut [&mut dyn FnMut()]) -> Vec<Duration> {
    let mut times = vec![Duration::MAX; tasks.len()];
    for _ in 0..batches {
        for (task, time) in tasks.iter_mut().zip(&mut times) {
            let start = Instant::now();
            (0..calls).for_each(|_| task());
            *time = (start.elapsed() / calls).min(*time);
        }
    }
    times
}

pub fn best_of(batches: u32, calls: u32, mut task: impl FnMut()) -> Duration {
    best(batches, calls, &mut [&mut task])[0]
}
