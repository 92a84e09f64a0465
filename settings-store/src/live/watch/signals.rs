//! What the watching thread hears from others: the system's events, and the order to stop.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use notify::event::{AccessKind, AccessMode, CreateKind, ModifyKind};
use notify::{Event, EventKind};

use crate::lock;

/// Only inotify says when a writer closes a file.
pub(super) const TELLS_OF_CLOSING: bool = cfg!(any(target_os = "linux", target_os = "android"));

/// What was last done to a file that no writer has closed since.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unclosed {
    /// By a writer, or as a link, which nobody will close.
    Created,
    Written,
}

#[derive(Default)]
pub(super) struct Signals {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    is_stopped: bool,
    has_news: bool,
    /// By paths without links.
    unclosed: HashMap<PathBuf, Unclosed>,
}

impl Signals {
    pub(super) fn hear(&self, event: notify::Result<Event>) {
        let mut state = lock(&self.state);
        match event {
            Ok(event) if !event.need_rescan() => {
                let mark = match event.kind {
                    EventKind::Access(AccessKind::Close(AccessMode::Write)) => None,
                    // Our own reading must not wake us.
                    EventKind::Access(_) => return,
                    EventKind::Create(CreateKind::File) => Some(Unclosed::Created),
                    EventKind::Modify(ModifyKind::Data(_)) => Some(Unclosed::Written),
                    EventKind::Modify(ModifyKind::Metadata(_)) => {
                        event.paths.first().and_then(|path| state.unclosed.get(path).copied())
                    }
                    _ => None,
                };
                for path in event.paths {
                    match mark.filter(|_| TELLS_OF_CLOSING) {
                        Some(mark) => state.unclosed.insert(path, mark),
                        None => state.unclosed.remove(&path),
                    };
                }
            }
            // Events were lost, and a closing may be among them.
            _ => state.unclosed.clear(),
        }
        state.has_news = true;
        self.changed.notify_all();
    }

    pub(super) fn unclosed(&self, path: &Path) -> Option<Unclosed> {
        let path = path.canonicalize().ok()?;
        lock(&self.state).unclosed.get(&path).copied()
    }

    /// Forgets the writers in a folder that is no longer watched, whose closing would go unheard.
    pub(super) fn forget(&self, folder: &Path) {
        lock(&self.state).unclosed.retain(|path, _| path.parent() != Some(folder));
    }

    pub(super) fn stop(&self) {
        lock(&self.state).is_stopped = true;
        self.changed.notify_all();
    }

    /// Waits for `period`. `false` once the watching has been stopped.
    pub(super) fn sleep(&self, period: Duration) -> bool {
        self.wait(period, false)
    }

    /// Like [`sleep`](Self::sleep), but an event since the last such call ends it.
    pub(super) fn wait_for_news(&self, period: Duration) -> bool {
        self.wait(period, true)
    }

    fn wait(&self, period: Duration, for_news: bool) -> bool {
        let goes_on = |state: &mut State| !(state.is_stopped || for_news && state.has_news);
        let (mut state, _) =
            self.changed.wait_timeout_while(lock(&self.state), period, goes_on).unwrap_or_else(PoisonError::into_inner);
        state.has_news &= !for_news;
        !state.is_stopped
    }
}
