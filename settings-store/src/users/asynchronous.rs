//! The same calls for async code.

use std::fmt::{self, Display};
use std::sync::Arc;

use settings_core::{Loaded, Settings};
use tokio::runtime::Handle;

use super::{Override, UserSettings, UserValue, user_id};
use crate::{Error, ErrorKind, Live};

/// [`UserSettings`] for async code: no call blocks the runtime. Get it from
/// [`UserSettings::to_async`], with which it shares everything, as its clones do.
///
/// Whatever may wait runs on the blocking threads of the caller's tokio runtime, and is an error
/// outside one. A change whose future is dropped may still be made, and is then made whole.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::{JsonFile, Live, UserSettings};
///
/// #[derive(Settings)]
/// struct Config {
///     #[settings(default = 10, per_user)]
///     page_size: u32,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("users.json");
/// let users = UserSettings::open(Live::new(Config::loader())?, JsonFile::new(path))?.to_async();
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// users.set(123, "page_size", "50").await?;
/// assert_eq!(users.get(123).await?.page_size, 50);
/// # Ok::<(), settings_store::Error>(())
/// # })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct AsyncUserSettings<T>(UserSettings<T>);

impl<T: Settings + Send + Sync> UserSettings<T> {
    /// A handle with the same methods as `async fn`.
    pub fn to_async(&self) -> AsyncUserSettings<T> {
        AsyncUserSettings(self.clone())
    }
}

impl<T: Settings + Send + Sync> AsyncUserSettings<T> {
    /// The global settings underneath. Reading them does not block; reloading or changing them does.
    pub fn live(&self) -> &Live<T> {
        self.0.live()
    }

    /// The handle whose calls block, as a menu takes it.
    pub fn to_blocking(&self) -> UserSettings<T> {
        self.0.clone()
    }

    /// As [`UserSettings::get`]. A user who is cached from PostgreSQL is answered on the spot.
    pub async fn get(&self, user: impl Display) -> Result<Arc<T>, Error> {
        let user = user_id(user)?;
        match self.0.get_without_waiting(&user) {
            Some(settings) => Ok(settings),
            None => self.run(move |users| users.get(user)).await,
        }
    }

    /// As [`UserSettings::traced`].
    pub async fn traced(&self, user: impl Display) -> Result<Loaded<T>, Error> {
        let user = user_id(user)?;
        self.run(move |users| users.traced(user)).await
    }

    /// As [`UserSettings::value`].
    pub async fn value(&self, user: impl Display, key: &str) -> Result<UserValue, Error> {
        let (user, key) = (user_id(user)?, key.to_owned());
        self.run(move |users| users.value(user, &key)).await
    }

    /// As [`UserSettings::overrides`].
    pub async fn overrides(&self, user: impl Display) -> Result<Vec<Override>, Error> {
        let user = user_id(user)?;
        self.run(move |users| users.overrides(user)).await
    }

    /// As [`UserSettings::ids`].
    pub async fn ids(&self) -> Result<Vec<String>, Error> {
        self.run(UserSettings::ids).await
    }

    /// As [`UserSettings::set`].
    pub async fn set(&self, user: impl Display, key: &str, text: impl AsRef<str>) -> Result<Arc<T>, Error> {
        let (user, key, text) = (user_id(user)?, key.to_owned(), text.as_ref().to_owned());
        self.run(move |users| users.set(user, &key, text)).await
    }

    /// As [`UserSettings::reset`].
    pub async fn reset(&self, user: impl Display, key: &str) -> Result<Arc<T>, Error> {
        let (user, key) = (user_id(user)?, key.to_owned());
        self.run(move |users| users.reset(user, &key)).await
    }

    /// As [`UserSettings::reset_all`].
    pub async fn reset_all(&self, user: impl Display) -> Result<Arc<T>, Error> {
        let user = user_id(user)?;
        self.run(move |users| users.reset_all(user)).await
    }

    /// As [`UserSettings::reencrypt`].
    #[cfg(feature = "encrypt")]
    pub async fn reencrypt(&self) -> Result<usize, Error> {
        self.run(UserSettings::reencrypt).await
    }

    async fn run<R: Send + 'static>(
        &self,
        call: impl FnOnce(&UserSettings<T>) -> Result<R, Error> + Send + 'static,
    ) -> Result<R, Error> {
        let runtime = Handle::try_current()
            .map_err(|_| Error::new(ErrorKind::Unsupported, "the async calls must be awaited in a tokio runtime"))?;
        let users = self.0.clone();
        runtime.spawn_blocking(move || call(&users)).await.unwrap_or_else(|error| match error.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            Err(_) => Err(Error::storage("the call was not made, since the tokio runtime is shutting down")),
        })
    }
}

impl<T> Clone for AsyncUserSettings<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for AsyncUserSettings<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AsyncUserSettings").field(&self.0).finish()
    }
}
