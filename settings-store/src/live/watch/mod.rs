//! Reloads when a source changes on disk.
//!
//! An event is only a hint, and there may be none: the sources' contents decide whether to reload.

mod events;
mod options;
mod settling;
mod signals;
mod survey;
mod worker;

use std::fmt;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use settings_core::Settings;

use super::Live;
use crate::Error;
pub use options::WatchOptions;
use signals::Signals;
use worker::Worker;

/// Keeps the settings following their files. Get it from [`Live::watch`].
#[must_use = "dropping this stops the watching"]
pub struct Watcher {
    signals: Arc<Signals>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Settings + Send + Sync> Live<T> {
    /// Reloads on a thread of its own whenever a settings file, a `.env` or a secret's file changes,
    /// appears or goes, until the handle is dropped. It waits for a writer to finish, and looks
    /// every few seconds for a change that the system did not announce.
    ///
    /// A reload that fails goes to `on_error`, leaves the last good settings in force, and is tried
    /// again; a retry that fails in the same way is not reported. To hear of the reloads that
    /// succeed, [`subscribe`](Self::subscribe).
    ///
    /// ```no_run
    /// # use settings_core::Settings;
    /// # #[derive(Settings)]
    /// # struct Config {}
    /// let live = settings_store::Live::new(Config::loader().file("config.json"))?;
    /// let _watcher = live.watch(|error| eprintln!("the old settings stay: {error}"))?;
    /// # Ok::<(), settings_store::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the thread cannot be started.
    pub fn watch(&self, on_error: impl FnMut(Error) + Send + 'static) -> Result<Watcher, Error> {
        self.watch_with(WatchOptions::new(), on_error)
    }

    /// Like [`watch`](Self::watch), with other periods.
    ///
    /// # Errors
    ///
    /// If the thread cannot be started.
    pub fn watch_with(
        &self,
        options: WatchOptions,
        on_error: impl FnMut(Error) + Send + 'static,
    ) -> Result<Watcher, Error> {
        let signals = Arc::new(Signals::default());
        let worker = Worker::new(self.clone(), options, signals.clone());
        let thread = thread::Builder::new()
            .name("settings-watch".into())
            .spawn(move || worker.run(on_error))
            .map_err(|error| Error::storage(format!("cannot watch the settings: {error}")))?;
        Ok(Watcher { signals, thread: Some(thread) })
    }
}

/// Waits for a reload under way, so that none follows.
impl Drop for Watcher {
    fn drop(&mut self) {
        self.signals.stop();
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
