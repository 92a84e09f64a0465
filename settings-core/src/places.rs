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

    /// Puts `item` in `list`, in place of an earlier one of that `name`.
    pub(crate) fn put<T>(&mut self, list: &mut Vec<T>, name: &str, item: T) {
        let index = self.claim(name, list.len());
        match list.get_mut(index) {
            Some(earlier) => *earlier = item,
            None => list.push(item),
        }
    }
}
