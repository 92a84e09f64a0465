//! Each user's overrides, on top of the global settings.

#[cfg(feature = "tokio")]
mod asynchronous;
mod builder;
mod cache;
mod change;
#[cfg(feature = "encrypt")]
mod encryption;
mod rate;
mod reach;
mod resolve;
#[cfg(feature = "encrypt")]
mod rotation;

use std::fmt::{self, Display};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use settings_core::__private::{messages, overrides};
use settings_core::{Loaded, Origin, Settings, Value};

#[cfg(feature = "tokio")]
pub use asynchronous::AsyncUserSettings;
pub use builder::UserSettingsBuilder;
use cache::{Cache, Cached};
#[cfg(feature = "encrypt")]
pub use encryption::EncryptionKey;
use rate::RateLimit;

use crate::error::find_setting;
use crate::{Error, ErrorKind, Live, Storage, lock};

const MAX_USER_ID_BYTES: usize = 256;

/// Lets each user override the `per_user` settings. Clones share everything.
///
/// A user's id is any text of 1 to 256 bytes without a zero byte, or anything that displays as
/// that, so `123` and `"123"` are one user. Wherever a key is passed, a variable's name and a
/// file's spellings work too.
///
/// A stored override that the declaration no longer accepts is skipped, with a warning to `log`,
/// and stays in storage. Every method may block on the storage: for async code, the feature `tokio`
/// adds `to_async`.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::{JsonFile, Live, UserSettings};
///
/// #[derive(Settings)]
/// struct Config {
///     #[settings(default = 10, range = 1..=100, per_user)]
///     page_size: u32,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("users.json");
/// let users = UserSettings::open(Live::new(Config::loader())?, JsonFile::new(path))?;
/// users.set(123, "page_size", "50")?;
/// assert!(users.set(123, "page_size", "500").is_err());
/// assert_eq!((users.get(123)?.page_size, users.get(456)?.page_size), (50, 10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct UserSettings<T>(Arc<Shared<T>>);

struct Shared<T> {
    live: Live<T>,
    storage: Box<dyn Storage>,
    cache: Mutex<Cache<T>>,
    rate: Mutex<RateLimit>,
    max_value_bytes: usize,
    #[cfg(feature = "encrypt")]
    keys: encryption::Keys,
}

/// One stored override. See [`UserSettings::overrides`].
#[derive(Clone, Debug)]
pub struct Override {
    key: String,
    value: Option<Value>,
    skipped: Option<String>,
}

impl Override {
    /// The setting's key, or the stored name if no setting has it any more.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The value that the user gets, as [`Loaded::value`] gives it. `None` if it is skipped.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_ref()
    }

    /// Why the override is not in force, if it is not.
    pub fn skipped(&self) -> Option<&str> {
        self.skipped.as_deref()
    }
}

/// One setting as one user has it. See [`UserSettings::value`].
#[derive(Clone, Debug)]
pub struct UserValue {
    value: Option<Value>,
    origin: Option<Origin>,
}

impl UserValue {
    /// The value in force, as [`Loaded::value`] gives it.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_ref()
    }

    /// Where it came from, as [`Loaded::origin`] gives it.
    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }
}

fn user_id(user: impl Display) -> Result<String, Error> {
    let id = user.to_string();
    if id.is_empty() || id.len() > MAX_USER_ID_BYTES || id.contains('\0') {
        return Err(Error::new(
            ErrorKind::Invalid,
            format!("a user's id must be 1 to {MAX_USER_ID_BYTES} bytes, without a zero byte"),
        ));
    }
    Ok(id)
}

impl<T: Settings + Send + Sync> UserSettings<T> {
    /// Opens the overrides with the default limits.
    ///
    /// # Errors
    ///
    /// As for [`UserSettingsBuilder::open`].
    pub fn open(live: Live<T>, storage: impl Storage) -> Result<Self, Error> {
        Self::builder(live, storage).open()
    }

    /// Opens the overrides with other limits, or with an encryption key.
    pub fn builder(live: Live<T>, storage: impl Storage) -> UserSettingsBuilder<T> {
        UserSettingsBuilder::new(live, Box::new(storage))
    }

    /// The global settings underneath.
    pub fn live(&self) -> &Live<T> {
        &self.0.live
    }

    /// The user's settings: their overrides above everything else. Cached.
    ///
    /// # Errors
    ///
    /// If the storage fails, or one of the user's secrets cannot be decrypted.
    pub fn get(&self, user: impl Display) -> Result<Arc<T>, Error> {
        let user = user_id(user)?;
        // Asked before the record is read, so that a change in between is found next time.
        let version = self.0.storage.version_of(&user).map_or_else(|| self.0.storage.version(), Ok)?;
        let global = self.0.live.traced();
        let cached = self.cached(&user, global.settings());
        if let Some(cached) = cached.as_ref().filter(|cached| cached.version == version) {
            return Ok(cached.settings.clone());
        }
        let record = self.0.storage.load(&user)?;
        let settings = match cached.filter(|cached| cached.record == record) {
            Some(cached) => cached.settings.clone(),
            None => {
                let resolved = self.resolve(&global, &user, &record);
                if let Some(secret) = resolved.unreadable.first() {
                    return Err(resolve::cannot_decrypt(&user, secret));
                }
                for (key, reason) in &resolved.skipped {
                    log::warn!(
                        "the override of `{}` by user {} is skipped: {reason}",
                        messages::printable(key, 80),
                        messages::printable(&user, 80)
                    );
                }
                resolved.settings
            }
        };
        lock(&self.0.cache)
            .insert(user, Cached { version, record, global: global.settings().clone(), settings: settings.clone() });
        Ok(settings)
    }

    /// What `get` would give, if that is known without asking anything that may block.
    #[cfg(feature = "tokio")]
    fn get_without_waiting(&self, user: &str) -> Option<Arc<T>> {
        let version = self.0.storage.version_of(user)?;
        let cached = self.cached(user, &self.0.live.get()).filter(|cached| cached.version == version)?;
        Some(cached.settings.clone())
    }

    fn cached(&self, user: &str, global: &Arc<T>) -> Option<Arc<Cached<T>>> {
        lock(&self.0.cache).get(user).filter(|cached| Arc::ptr_eq(&cached.global, global))
    }

    /// The user's settings with each value's origin, which for an override is
    /// [`OriginKind::User`](settings_core::OriginKind::User). Not cached.
    ///
    /// This is for showing settings, so a secret that cannot be decrypted is skipped, and the global
    /// value stands in its place. To act on the user's behalf, call [`get`](Self::get).
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn traced(&self, user: impl Display) -> Result<Loaded<T>, Error> {
        self.trace(&user_id(user)?).map(|(loaded, _)| loaded)
    }

    /// One of the user's settings with its origin. For several, call [`traced`](Self::traced) once.
    ///
    /// # Errors
    ///
    /// If the storage fails, the key is unknown, or it names a secret that cannot be decrypted.
    pub fn value(&self, user: impl Display, key: &str) -> Result<UserValue, Error> {
        let (setting, user) = (find_setting(T::schema(), key)?, user_id(user)?);
        let (loaded, resolved) = self.trace(&user)?;
        let setting = setting.in_entries_of(&loaded).unwrap_or(setting);
        let key = setting.key();
        if let Some(secret) = resolved.unreadable.iter().find(|secret| secret.contains(&setting)) {
            return Err(resolve::cannot_decrypt(&user, secret));
        }
        Ok(UserValue { value: loaded.value(key).cloned(), origin: loaded.origin(key).cloned() })
    }

    /// The user's stored overrides: those in force, then those that are skipped, such as a secret
    /// that cannot be decrypted.
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn overrides(&self, user: impl Display) -> Result<Vec<Override>, Error> {
        let (loaded, resolved) = self.trace(&user_id(user)?)?;
        let keys = resolved.accepted.iter().map(|(setting, _)| setting.key());
        let in_force =
            keys.map(|key| Override { key: key.to_owned(), value: loaded.value(key).cloned(), skipped: None });
        Ok(in_force
            .chain(resolved.skipped.into_iter().map(|(key, reason)| Override {
                key,
                value: None,
                skipped: Some(reason),
            }))
            .collect())
    }

    /// The ids of the users who have a stored override, sorted as text.
    ///
    /// # Errors
    ///
    /// If the storage fails, or cannot list its users.
    pub fn ids(&self) -> Result<Vec<String>, Error> {
        let mut ids = Vec::new();
        self.0.storage.scan(&mut |user, record| {
            ids.extend((!record.is_empty()).then(|| user.to_owned()));
            ControlFlow::Continue(())
        })?;
        ids.sort_unstable();
        Ok(ids)
    }

    fn trace(&self, user: &str) -> Result<(Loaded<T>, resolve::Resolved<T>), Error> {
        let global = self.0.live.traced();
        let resolved = self.resolve(&global, user, &self.0.storage.load(user)?);
        Ok((overrides::overlay_traced(&global, &resolve::as_given(&resolved.accepted))?, resolved))
    }
}

impl<T> Clone for UserSettings<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for UserSettings<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UserSettings").field("live", &self.0.live).finish_non_exhaustive()
    }
}
