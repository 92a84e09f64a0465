//! The loader's one hash table. Each further type of table adds kilobytes to every program.

use std::collections::HashMap;

/// Texts, each with an index into a list that the caller keeps.
#[derive(Default)]
pub(crate) struct Places(HashMap<String, usize>);

impl Places {
    #[inline(never)]
    pub(crate) fn get(&self, text: &str) -> Option<usize> {
        self.0.get(text).copied()
    }

    /// The index that `text` has already, or else `index`, which it keeps from now on.
    #[inline(never)]
    pub(crate) fn claim(&mut self, text: &str, index: usize) -> usize {
        *self.0.entry(text.to_owned()).or_insert(index)
    }
}

/// Items by name, in the order in which the names first came.
pub(crate) struct Keyed<T> {
    places: Places,
    items: Vec<T>,
}

impl<T> Keyed<T> {
    pub(crate) fn new() -> Self {
        Self { places: Places::default(), items: Vec::new() }
    }

    pub(crate) fn get(&self, name: &str) -> Option<&T> {
        self.items.get(self.places.get(name)?)
    }

    /// Adds `item`, in place of an earlier one of that `name`.
    pub(crate) fn put(&mut self, name: &str, item: T) {
        let index = self.places.claim(name, self.items.len());
        match self.items.get_mut(index) {
            Some(earlier) => *earlier = item,
            None => self.items.push(item),
        }
    }

    pub(crate) fn into_items(self) -> Vec<T> {
        self.items
    }
}
