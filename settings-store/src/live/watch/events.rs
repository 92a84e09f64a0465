//! Asks the system for events wherever a change can alter a source.
//!
//! Folders are watched, since editors and Kubernetes replace a file and do not write to it. On Linux
//! the files are too: the folder hears nothing of one that is written through a mount or another name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

use super::signals::{Signals, TELLS_OF_CLOSING};
use crate::disk::identity;

/// With the time of creation, since a new folder often gets a removed one's number.
type Identity = ((u64, u64), Option<SystemTime>);

pub(super) struct Events {
    /// `None` where the system has none to give.
    system: Option<RecommendedWatcher>,
    signals: Arc<Signals>,
    watched: BTreeMap<PathBuf, Identity>,
}

impl Events {
    pub(super) fn new(signals: Arc<Signals>) -> Self {
        let listener = signals.clone();
        let system = notify::recommended_watcher(move |event| listener.hear(event)).inspect_err(warn).ok();
        Self { system, signals, watched: BTreeMap::new() }
    }

    /// Watches what leads to `paths` now, and nothing else. Says whether anything is newly watched.
    pub(super) fn follow<'a>(&mut self, paths: impl Iterator<Item = &'a PathBuf>) -> bool {
        let Some(system) = &mut self.system else { return false };
        let mut places = BTreeSet::new();
        paths.for_each(|path| add_places(path, &mut places));
        let identify = |place: PathBuf| {
            let found = place.metadata().ok()?;
            Some((place, (identity(&found), found.created().ok())))
        };
        let old = std::mem::replace(&mut self.watched, places.into_iter().filter_map(identify).collect());
        for (place, _) in old.iter().filter(|(place, identity)| self.watched.get(*place) != Some(identity)) {
            let _ = system.unwatch(place);
            self.signals.forget(place);
        }
        let mut is_any_new = false;
        for (place, _) in self.watched.iter().filter(|(place, identity)| old.get(*place) != Some(identity)) {
            is_any_new = true;
            match system.watch(place, RecursiveMode::NonRecursive) {
                Err(error) if place.is_dir() => warn(&error),
                _ => {}
            }
        }
        is_any_new
    }
}

fn warn(error: &notify::Error) {
    log::warn!("only the periodic check will notice a change to the settings: {error}");
}

/// Walks `path` as the system does, and adds each folder that holds a link on the way, the last
/// folder that exists, and the file.
fn add_places(path: &Path, places: &mut BTreeSet<PathBuf>) {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Some((folder, rest)) = first_link(&path) else { break };
        places.extend(folder.canonicalize());
        path = folder.join(rest);
    }
    places.extend(path.ancestors().find(|folder| folder.is_dir()).and_then(|folder| folder.canonicalize().ok()));
    if TELLS_OF_CLOSING && path.is_file() {
        places.extend(path.canonicalize());
    }
}

/// The folder that holds the first link in `path`, and where the path goes on from there.
fn first_link(path: &Path) -> Option<(PathBuf, PathBuf)> {
    let (mut folder, mut steps) = (PathBuf::new(), path.components());
    while let Some(step) = steps.next() {
        if let (Component::Normal(_), Ok(target)) = (step, folder.join(step).read_link()) {
            return Some((folder, target.components().chain(steps).collect()));
        }
        folder.push(step);
    }
    None
}
