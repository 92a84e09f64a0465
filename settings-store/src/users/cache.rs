//! The settings of the users seen last.

use std::collections::HashMap;
use std::sync::Arc;

use crate::Record;

/// A user's settings, with what they were built from.
pub(super) struct Cached<T> {
    pub(super) version: u64,
    pub(super) record: Record,
    pub(super) global: Arc<T>,
    pub(super) settings: Arc<T>,
}

/// Two generations: when the young one is full, the old one goes. That approximates "least
/// recently used" with no bookkeeping on a hit.
pub(super) struct Cache<T> {
    young: HashMap<String, Arc<Cached<T>>>,
    old: HashMap<String, Arc<Cached<T>>>,
    generation: usize,
}

impl<T> Cache<T> {
    pub(super) fn new(capacity: usize) -> Self {
        Self { young: HashMap::new(), old: HashMap::new(), generation: capacity / 2 }
    }

    pub(super) fn get(&mut self, user: &str) -> Option<Arc<Cached<T>>> {
        if let Some(cached) = self.young.get(user) {
            return Some(cached.clone());
        }
        let (user, cached) = self.old.remove_entry(user)?;
        self.keep(user, cached.clone());
        Some(cached)
    }

    pub(super) fn insert(&mut self, user: String, cached: Cached<T>) {
        self.keep(user, Arc::new(cached));
    }

    fn keep(&mut self, user: String, cached: Arc<Cached<T>>) {
        if self.young.len() >= self.generation && !self.young.contains_key(&user) {
            self.old = std::mem::take(&mut self.young);
        }
        if self.generation > 0 {
            self.young.insert(user, cached);
        }
    }
}
