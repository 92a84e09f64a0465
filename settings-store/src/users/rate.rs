//! A sliding window of each user's changes.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use crate::Error;

pub(super) struct RateLimit {
    changes: usize,
    period: Duration,
    recent: HashMap<String, VecDeque<Instant>>,
    /// At this many users, those whose window has passed are forgotten.
    sweep_at: usize,
}

const FIRST_SWEEP: usize = 1024;

impl RateLimit {
    pub(super) fn new(changes: u32, period: Duration) -> Self {
        Self { changes: changes as usize, period, recent: HashMap::new(), sweep_at: FIRST_SWEEP }
    }

    /// Counts a change before it is made, so that simultaneous ones cannot all slip through.
    pub(super) fn reserve(&mut self, user: &str) -> Result<(), Error> {
        let (now, period) = (Instant::now(), self.period);
        if period.is_zero() {
            return Ok(());
        }
        if self.recent.len() >= self.sweep_at {
            self.recent.retain(|_, times| times.back().is_some_and(|&last| now - last < period));
            self.sweep_at = (self.recent.len() * 2).max(FIRST_SWEEP);
        }
        let times = self.recent.entry(user.to_owned()).or_default();
        times.drain(..times.partition_point(|&time| now - time >= period));
        if times.len() >= self.changes {
            return Err(Error::rate_limited(times.front().map_or(period, |&first| period - (now - first))));
        }
        times.push_back(now);
        Ok(())
    }

    /// Takes back a reservation for a change that was not made.
    pub(super) fn release(&mut self, user: &str) {
        self.recent.get_mut(user).and_then(VecDeque::pop_back);
    }
}
