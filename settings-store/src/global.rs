use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use settings_core::{Loader, Settings};

use crate::{Change, Error, ErrorKind, Live, lock};

/// One instance of the settings for a `static`, loaded on first use.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::Global;
///
/// #[derive(Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     #[settings(default = 4)]
///     workers: u32,
/// }
///
/// static CONFIG: Global<Config> = Global::new();
///
/// assert_eq!(CONFIG.get()?.workers, 4);
/// # Ok::<(), settings_store::Error>(())
/// ```
pub struct Global<T> {
    live: OnceLock<Live<T>>,
    /// Held during a first load, so that threads wait for it and do not repeat it.
    loading: Mutex<()>,
    loader: fn() -> Loader<T>,
}

impl<T: Settings + Send + Sync> Global<T> {
    /// Will load as [`Settings::load`] does.
    pub const fn new() -> Self {
        Self::with_loader(T::loader)
    }

    /// Will load with the loader that `loader` makes.
    pub const fn with_loader(loader: fn() -> Loader<T>) -> Self {
        Self { live: OnceLock::new(), loading: Mutex::new(()), loader }
    }

    /// Makes the first load now, with a loader that is only known at run time.
    ///
    /// # Errors
    ///
    /// If the load fails, or the settings have been loaded already.
    pub fn init(&self, loader: Loader<T>) -> Result<Arc<T>, Error> {
        match self.load_once(|| loader)? {
            (live, true) => Ok(live.get()),
            (_, false) => Err(Error::new(
                ErrorKind::Invalid,
                "the settings are loaded already: call `init` before their first use",
            )),
        }
    }

    /// The settings in force. Once they are loaded, this takes no lock.
    ///
    /// # Errors
    ///
    /// If the first load fails. The next call tries again.
    pub fn get(&self) -> Result<Arc<T>, Error> {
        self.live().map(Live::get)
    }

    /// Reads the sources again, or for the first time.
    ///
    /// # Errors
    ///
    /// If the load fails. Any earlier settings stay in force.
    pub fn reload(&self) -> Result<Change<T>, Error> {
        match self.load_once(self.loader)? {
            (live, true) => Ok(Change::new(live.get(), live.get(), Vec::new())),
            (live, false) => live.reload(),
        }
    }

    /// The [`Live`] within, to subscribe, watch or set.
    ///
    /// # Errors
    ///
    /// If the first load fails. The next call tries again.
    pub fn live(&self) -> Result<&Live<T>, Error> {
        self.load_once(self.loader).map(|(live, _)| live)
    }

    /// Also says whether this call did the loading.
    fn load_once(&self, loader: impl FnOnce() -> Loader<T>) -> Result<(&Live<T>, bool), Error> {
        if let Some(live) = self.live.get() {
            return Ok((live, false));
        }
        let _loading = lock(&self.loading);
        if let Some(live) = self.live.get() {
            return Ok((live, false));
        }
        let live = Live::new(loader())?;
        Ok((self.live.get_or_init(|| live), true))
    }
}

impl<T: Settings + Send + Sync> Default for Global<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for Global<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Global").field("loaded", &self.live.get().is_some()).finish()
    }
}
