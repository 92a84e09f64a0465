use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use settings_core::Settings;

use super::{Cache, RateLimit, Shared, UserSettings};
use crate::{Error, ErrorKind, Live, Storage};

/// Chooses the limits of a [`UserSettings`]. Get it from [`UserSettings::builder`].
#[must_use = "call `open`"]
pub struct UserSettingsBuilder<T>(Shared<T>);

impl<T: Settings + Send + Sync> UserSettingsBuilder<T> {
    pub(super) fn new(live: Live<T>, storage: Box<dyn Storage>) -> Self {
        Self(Shared {
            live,
            storage,
            cache: Mutex::new(Cache::new(10_000)),
            rate: Mutex::new(RateLimit::new(30, Duration::from_secs(60))),
            max_value_bytes: 4096,
            #[cfg(feature = "encrypt")]
            keys: Default::default(),
        })
    }

    /// Allows each user this many changes within any `period`, counted in this process. A refused
    /// value does not count. The default is 30 a minute; a zero period lifts the limit.
    pub fn rate_limit(mut self, changes: u32, period: Duration) -> Self {
        self.0.rate = Mutex::new(RateLimit::new(changes, period));
        self
    }

    /// The longest text that `set` takes. The default is 4,096 bytes.
    pub fn max_value_bytes(mut self, bytes: usize) -> Self {
        self.0.max_value_bytes = bytes;
        self
    }

    /// How many users' settings are kept in memory. The default is 10,000.
    pub fn cache_capacity(mut self, users: usize) -> Self {
        self.0.cache = Mutex::new(Cache::new(users));
        self
    }

    /// The key for settings that are both `secret` and `per_user`.
    #[cfg(feature = "encrypt")]
    pub fn encryption_key(mut self, key: super::EncryptionKey) -> Self {
        self.0.keys.current = Some(key);
        self
    }

    /// A key that reads secrets and writes none, for a rotation. It may be given several times.
    /// See [`UserSettings::reencrypt`].
    #[cfg(feature = "encrypt")]
    pub fn old_encryption_key(mut self, key: super::EncryptionKey) -> Self {
        self.0.keys.old.push(key);
        self
    }

    /// Opens even if the keys decrypt none of the stored secrets, for when their key is lost. Those
    /// secrets stay unreadable until they are set again or reset.
    #[cfg(feature = "encrypt")]
    pub fn skip_key_check(mut self) -> Self {
        self.0.keys.trusted = true.into();
        self
    }

    /// Opens the overrides.
    ///
    /// # Errors
    ///
    /// If the storage is out of order, or a setting is both `secret` and `per_user` and there is
    /// no encryption key, or secrets are stored and the keys decrypt none of them.
    pub fn open(self) -> Result<UserSettings<T>, Error> {
        #[cfg(feature = "encrypt")]
        let has_key = self.0.keys.current.is_some();
        #[cfg(not(feature = "encrypt"))]
        let has_key = false;
        let secret = T::schema().fields().iter().find(|field| field.is_secret() && field.is_per_user());
        if let (Some(field), false) = (secret, has_key) {
            let message = format!(
                "`{}` is both secret and per_user, so it must be stored encrypted: \
                 turn on the `encrypt` feature of settings-store, and give the builder an `encryption_key`",
                field.key()
            );
            return Err(Error::new(ErrorKind::Encryption, message));
        }
        self.0.storage.version()?;
        let users = UserSettings(Arc::new(self.0));
        #[cfg(feature = "encrypt")]
        if secret.is_some() {
            users.check_keys()?;
        }
        Ok(users)
    }
}

impl<T> fmt::Debug for UserSettingsBuilder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UserSettingsBuilder").finish_non_exhaustive()
    }
}
