//! Paths as the `&'static str` that a [`Change`](super::Change) and a [`Snapshot`](super::Snapshot) give out.

use std::collections::{BTreeSet, HashSet};
use std::sync::Mutex;

use settings_core::__private::paths::Setting;
use settings_core::Field;

use crate::lock;

/// Members' names come from the sources, so there may be no end to them.
const MAX_BYTES: usize = 4 << 20;

/// The paths that have been given out. They are never freed.
struct Kept {
    paths: BTreeSet<&'static str>,
    room: usize,
}

/// Each key once, in the order given.
pub(super) fn lasting(settings: impl IntoIterator<Item = Setting>) -> Vec<&'static str> {
    static KEPT: Mutex<Kept> = Mutex::new(Kept { paths: BTreeSet::new(), room: MAX_BYTES });
    let (mut kept, mut seen) = (lock(&KEPT), HashSet::new());
    settings.into_iter().map(|setting| kept.key(&setting)).filter(|key| seen.insert(*key)).collect()
}

impl Kept {
    /// Once there is no room, the declaration's own key for what the setting is in.
    fn key(&mut self, setting: &Setting) -> &'static str {
        let key = setting.key();
        let declared = |setting: &Setting| setting.field().map(Field::key).filter(|key| *key == setting.key());
        declared(setting).or_else(|| self.keep(key)).unwrap_or_else(|| {
            std::iter::successors(setting.outer(), Setting::outer)
                .find_map(|outer| declared(&outer))
                .unwrap_or_default()
        })
    }

    fn keep(&mut self, key: &str) -> Option<&'static str> {
        if !self.paths.contains(key) {
            self.room = self.room.checked_sub(key.len())?;
            self.paths.insert(key.to_owned().leak());
        }
        self.paths.get(key).copied()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use settings_core::Settings;

    use super::*;

    #[test]
    fn past_the_limit_a_new_path_is_told_by_its_collection() {
        #[derive(Settings)]
        struct Pool {
            _size: u32,
        }
        #[derive(Settings)]
        struct Config {
            _pools: BTreeMap<String, Pool>,
        }
        let (pools, size) = (Config::schema().fields()[0].key(), Config::schema().fields()[1].key());
        let mut kept = Kept { paths: BTreeSet::new(), room: size.len() };
        let mut key = |name| kept.key(&Setting::named(Config::schema(), &size.replace('*', name)).unwrap());
        assert_eq!([key("a"), key("b"), key("a")], [&*size.replace('*', "a"), pools, &size.replace('*', "a")]);
    }
}
