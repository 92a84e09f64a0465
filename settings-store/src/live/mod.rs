//! Settings that can be replaced while they are being read.

mod appending;
#[cfg(feature = "tokio")]
mod changes;
mod dotenv_text;
mod edit;
mod file;
mod keys;
mod old_secrets;
mod revision;
#[cfg(feature = "cli")]
mod secret;
mod snapshot;
mod subscribers;
#[cfg(feature = "watch")]
mod watch;
mod write_back;

use std::fmt;
use std::panic::Location;
use std::sync::{Arc, Mutex};

use arc_swap::ArcSwap;
use settings_core::__private::reloads;
use settings_core::{Loaded, Loader, Settings};

#[cfg(feature = "tokio")]
pub use changes::Changes;
pub use file::LiveFile;
#[cfg(feature = "cli")]
pub(crate) use secret::change_secret;
pub use snapshot::Snapshot;
use subscribers::Subscribers;
pub use subscribers::{Change, Subscription};
#[cfg(feature = "watch")]
pub use watch::{WatchOptions, Watcher};

use crate::{Error, lock};

/// Settings that can be reloaded and changed. Clones share them.
///
/// Wherever a key is passed, a path such as `pools.main.size`, a variable's name and a file's
/// spellings work too. A load's warnings go to `log`.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::Live;
///
/// #[derive(Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     #[settings(default = 4)]
///     workers: u32,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// let live = Live::new(Config::loader().base_dir(&folder))?;
/// let _subscription = live.subscribe(|change| println!("changed: {:?}", change.keys()));
///
/// let change = live.set("workers", "8")?; // appends APP_WORKERS=8 to .env
/// assert_eq!((change.previous().workers, live.get().workers), (4, 8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Live<T> {
    shared: Arc<Shared<T>>,
    /// Whom `.env` names for a change, if not the caller.
    author: Option<&'static Location<'static>>,
}

struct Shared<T> {
    loader: Loader<T>,
    current: ArcSwap<Loaded<Arc<T>>>,
    /// Held from reading the sources to publishing, so that an older read never replaces a newer.
    updating: Mutex<()>,
    subscribers: Subscribers<T>,
}

fn shareable<T>(loaded: Loaded<T>) -> Arc<Loaded<Arc<T>>> {
    loaded.warnings().iter().for_each(|warning| log::warn!("{warning}"));
    Arc::new(reloads::wrap(loaded, Arc::new))
}

impl<T: Settings + Send + Sync> Live<T> {
    /// Loads the settings, and keeps the loader for reloading.
    ///
    /// # Errors
    ///
    /// If the load fails.
    pub fn new(loader: Loader<T>) -> Result<Self, Error> {
        let loaded = loader.load_traced()?;
        Ok(Self::from_parts(loader, loaded))
    }

    fn from_parts(loader: Loader<T>, loaded: Loaded<T>) -> Self {
        let current = ArcSwap::new(shareable(loaded));
        let shared = Shared { loader, current, updating: Mutex::new(()), subscribers: Subscribers::default() };
        Self { shared: Arc::new(shared), author: None }
    }

    /// The settings in force, without a lock. The value never changes: call again for a newer one.
    pub fn get(&self) -> Arc<T> {
        self.shared.current.load().settings().clone()
    }

    /// The settings in force, with their origins and warnings.
    pub fn traced(&self) -> Arc<Loaded<Arc<T>>> {
        self.shared.current.load_full()
    }

    /// Reads every source again, from the loader's base folder wherever the process has moved.
    ///
    /// # Errors
    ///
    /// If the load fails. The last good settings stay in force.
    pub fn reload(&self) -> Result<Change<T>, Error> {
        self.update(|loader| Ok(loader.load_traced()?))
    }

    /// Calls `subscriber` after each reload or `set` that changes a value, until the handle is dropped.
    ///
    /// Calls come one at a time and in order, on a thread that made a change. No lock is held, so
    /// a subscriber may use the settings freely.
    pub fn subscribe(&self, subscriber: impl Fn(&Change<T>) + Send + Sync + 'static) -> Subscription {
        self.shared.subscribers.add(subscriber)
    }

    fn update(&self, load: impl FnOnce(&Loader<T>) -> Result<Loaded<T>, Error>) -> Result<Change<T>, Error> {
        let updating = lock(&self.shared.updating);
        let new = shareable(load(&self.shared.loader)?);
        let old = self.shared.current.swap(new.clone());
        let change =
            Change::new(old.settings().clone(), new.settings().clone(), keys::lasting(reloads::changed(&old, &new)));
        self.shared.subscribers.queue(&change);
        drop(updating);
        self.shared.subscribers.deliver();
        Ok(change)
    }
}

impl<T> Clone for Live<T> {
    fn clone(&self) -> Self {
        Self { shared: self.shared.clone(), author: self.author }
    }
}

impl<T> fmt::Debug for Live<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("loader", &self.shared.loader).finish_non_exhaustive()
    }
}
