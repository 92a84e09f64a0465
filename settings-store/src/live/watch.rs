//! Reloads when a source changes on disk.
//!
//! Folders are watched, not files, since editors and Kubernetes replace a file and do not write to
//! it. An event is only a hint: the sources' contents decide whether to reload.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use settings_core::__private::support;
use settings_core::Settings;

use super::Live;
use crate::Error;

/// How long the sources must stay the same before they are read.
const QUIET: Duration = Duration::from_millis(150);

/// Keeps the settings following their files. Get it from [`Live::watch`].
#[must_use = "dropping this stops the watching"]
pub struct Watcher {
    stopped: Arc<AtomicBool>,
    wake: SyncSender<()>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Settings + Send + Sync> Live<T> {
    /// Reloads on a thread of its own whenever a settings file, a `.env` or a secret's file changes,
    /// appears or goes, until the handle is dropped.
    ///
    /// A reload that fails goes to `on_error` and leaves the last good settings in force. To hear
    /// of the ones that succeed, [`subscribe`](Self::subscribe).
    ///
    /// # Errors
    ///
    /// If the system cannot watch the folders.
    pub fn watch(&self, on_error: impl FnMut(Error) + Send + 'static) -> Result<Watcher, Error> {
        let (wake, woken) = mpsc::sync_channel(1);
        let hint = wake.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            // Our own reading must not wake us.
            let is_read =
                |kind| matches!(kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write));
            if !event.is_ok_and(|event| is_read(event.kind)) {
                let _ = hint.try_send(());
            }
        };
        let stopped = Arc::new(AtomicBool::new(false));
        let system = notify::recommended_watcher(handler).map_err(cannot_watch)?;
        let mut worker =
            Worker { live: self.clone(), system, folders: BTreeSet::new(), woken, stopped: stopped.clone() };
        worker.arm()?;
        let thread = thread::Builder::new()
            .name("settings-watch".into())
            .spawn(move || worker.run(on_error))
            .map_err(cannot_watch)?;
        Ok(Watcher { stopped, wake, thread: Some(thread) })
    }
}

fn cannot_watch(error: impl fmt::Display) -> Error {
    Error::storage(format!("cannot watch the settings: {error}"))
}

struct Worker<T> {
    live: Live<T>,
    system: RecommendedWatcher,
    folders: BTreeSet<PathBuf>,
    woken: Receiver<()>,
    stopped: Arc<AtomicBool>,
}

impl<T: Settings + Send + Sync> Worker<T> {
    fn run(mut self, mut on_error: impl FnMut(Error)) {
        // Starting with none covers a change between the load and the first watch.
        let mut read = None;
        while let Some(settled) = self.settle(&mut on_error) {
            if read.replace(settled) != Some(settled) {
                // The reload may name new files, so look again.
                self.live.reload().map_or_else(&mut on_error, drop);
            } else if self.woken.recv().is_err() {
                return;
            }
        }
    }

    /// Waits until the sources have stopped changing; `None` once the handle is dropped.
    fn settle(&mut self, on_error: &mut impl FnMut(Error)) -> Option<u64> {
        let mut seen = None;
        while !self.stopped.load(Ordering::Acquire) {
            self.arm().unwrap_or_else(&mut *on_error);
            let now = fingerprint(&self.paths());
            if seen.replace(now) == Some(now) {
                return seen;
            }
            thread::sleep(QUIET);
        }
        None
    }

    fn paths(&self) -> Vec<PathBuf> {
        support::source_paths(&self.live.traced())
    }

    /// Watches each folder again, since one may have been replaced by another of its name.
    fn arm(&mut self) -> Result<(), Error> {
        let mut folders = BTreeSet::new();
        self.paths().iter().for_each(|path| folders_on_the_way(path, 0, &mut folders));
        for folder in self.folders.difference(&folders) {
            let _ = self.system.unwatch(folder);
        }
        let known = std::mem::replace(&mut self.folders, folders);
        let mut outcome = Ok(());
        for folder in &self.folders {
            match self.system.watch(folder, RecursiveMode::NonRecursive) {
                Err(error) if folder.exists() && !known.contains(folder) => outcome = Err(cannot_watch(error)),
                _ => {}
            }
        }
        outcome
    }
}

/// The folders in which a change can alter what `path` holds: the nearest one that exists, and
/// each that holds a symlink on the way.
fn folders_on_the_way(path: &Path, links: usize, folders: &mut BTreeSet<PathBuf>) {
    const MAX_LINKS: usize = 8;
    folders.extend(path.ancestors().find(|folder| folder.is_dir()).and_then(|folder| folder.canonicalize().ok()));
    let Some((link, target)) = path.ancestors().find_map(|step| Some((step, step.read_link().ok()?))) else { return };
    if let (Some(parent), Ok(rest), true) = (link.parent(), path.strip_prefix(link), links < MAX_LINKS) {
        folders.extend(parent.canonicalize());
        folders_on_the_way(
            &parent.join(target).components().chain(rest.components()).collect::<PathBuf>(),
            links + 1,
            folders,
        );
    }
}

/// A hash of the files' contents, and of the files directly in the folders among them.
fn fingerprint(paths: &[PathBuf]) -> u64 {
    const MAX_BYTES: u64 = (16 << 20) + 1;
    let mut hasher = DefaultHasher::new();
    // A folder named `.env` is no source, but a shallow look at one costs little.
    let within = |path: &PathBuf| {
        path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect::<BTreeSet<_>>()
    };
    for path in
        paths.iter().flat_map(|path| within(path).into_iter().chain([path.clone()])).filter(|path| path.is_file())
    {
        let mut bytes = Vec::new();
        let outcome = std::fs::File::open(&path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
        (path, bytes, outcome.is_ok()).hash(&mut hasher);
    }
    hasher.finish()
}

/// Waits for a reload under way, so that none follows.
impl Drop for Watcher {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::Release);
        let _ = self.wake.try_send(());
        // A subscriber or `on_error` may drop the handle on the watching thread itself.
        if let Some(thread) = self.thread.take().filter(|thread| thread.thread().id() != thread::current().id()) {
            let _ = thread.join();
        }
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}
