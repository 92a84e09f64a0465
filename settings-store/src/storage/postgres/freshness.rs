//! When a cached record must be read again.

use std::collections::HashMap;
use std::time::{Duration, Instant};

/// How long a record may be served from the cache. Asking again, where LISTEN would be told, needs
/// no standing connection, works through a pooler, and finds an outage as soon as it finds a change.
const FRESH_FOR: Duration = Duration::from_millis(500);

/// Versions from one counter: everyone gets a new one in each period, and a user on each change.
pub(super) struct Freshness {
    latest: u64,
    everyone: u64,
    since: Instant,
    /// Those changed in this period.
    changed: HashMap<String, u64>,
}

impl Freshness {
    pub(super) fn new() -> Self {
        Self { latest: 0, everyone: 0, since: Instant::now(), changed: HashMap::new() }
    }

    pub(super) fn of_any(&mut self) -> u64 {
        self.age();
        self.latest
    }

    pub(super) fn of(&mut self, user: &str) -> u64 {
        self.age();
        self.changed.get(user).copied().unwrap_or(self.everyone)
    }

    pub(super) fn expire(&mut self, user: &str) {
        self.age();
        self.latest += 1;
        self.changed.insert(user.to_owned(), self.latest);
    }

    pub(super) fn expire_all(&mut self) {
        self.latest += 1;
        (self.everyone, self.since) = (self.latest, Instant::now());
        self.changed.clear();
    }

    fn age(&mut self) {
        if self.since.elapsed() >= FRESH_FOR {
            self.expire_all();
        }
    }
}
