//! Where users' overrides are kept.

mod json_file;
#[cfg(feature = "postgres")]
mod postgres;
mod record;

use std::ops::ControlFlow;

pub use json_file::JsonFile;
#[cfg(feature = "postgres")]
pub use postgres::{Postgres, PostgresBuilder};
pub use record::Record;

use crate::{Error, ErrorKind};

/// Keeps one [`Record`] for each user. It knows nothing of settings: checks, names and encryption
/// are done by [`UserSettings`](crate::UserSettings).
///
/// Every method but `version_of` may block. Make errors with [`Error::storage`], and put no stored value in them.
pub trait Storage: Send + Sync + 'static {
    /// A user's record; an empty one for a user who has none.
    ///
    /// # Errors
    ///
    /// If the storage cannot be read. Never answer with an empty record instead.
    fn load(&self, user: &str) -> Result<Record, Error>;

    /// Passes the user's current record to `change`, and stores the result durably before returning.
    ///
    /// No other update of that user, in any process, may come between the reading and the storing.
    /// `change` may be called again, with a fresh record, if an attempt has to be repeated.
    ///
    /// # Errors
    ///
    /// The error of `change`, in which case nothing is stored; or if the storage fails.
    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error>;

    /// A number that differs from earlier ones once any record may have changed, by `update` or
    /// from outside. Records are cached while it stays the same.
    ///
    /// It is asked on every `get`, so it must be cheap. A storage that cannot tell may count time.
    ///
    /// # Errors
    ///
    /// If the storage is known to be out of order.
    fn version(&self) -> Result<u64, Error>;

    /// Like [`version`](Self::version), for one user's record and without blocking; `None`, the
    /// default, if that cannot be done. Both methods must draw on one series of numbers.
    ///
    /// With it, one user's change leaves the others cached, and an async `get` of a cached user
    /// needs no other thread.
    fn version_of(&self, user: &str) -> Option<u64> {
        let _ = user;
        None
    }

    /// Passes each user's id and record to `visit`, once and in any order, until it breaks. An override
    /// that is changed meanwhile may be seen as before or as after.
    ///
    /// It serves `ids`, `reencrypt` and the check of the encryption key.
    ///
    /// # Errors
    ///
    /// If the storage cannot be read. The default fails with [`ErrorKind::Unsupported`].
    fn scan(&self, visit: &mut dyn FnMut(&str, &Record) -> ControlFlow<()>) -> Result<(), Error> {
        let _ = visit;
        Err(Error::new(ErrorKind::Unsupported, "the storage cannot list its users: implement `Storage::scan` for it"))
    }
}

/// Lets a program choose its storage at run time.
impl<S: Storage + ?Sized> Storage for Box<S> {
    fn load(&self, user: &str) -> Result<Record, Error> {
        (**self).load(user)
    }

    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        (**self).update(user, change)
    }

    fn version(&self) -> Result<u64, Error> {
        (**self).version()
    }

    fn version_of(&self, user: &str) -> Option<u64> {
        (**self).version_of(user)
    }

    fn scan(&self, visit: &mut dyn FnMut(&str, &Record) -> ControlFlow<()>) -> Result<(), Error> {
        (**self).scan(visit)
    }
}
