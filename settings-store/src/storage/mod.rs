//! Where users' overrides are kept.

mod json_file;
#[cfg(feature = "postgres")]
mod postgres;
mod record;

pub use json_file::JsonFile;
#[cfg(feature = "postgres")]
pub use postgres::Postgres;
pub use record::Record;

use crate::Error;

/// Keeps one [`Record`] for each user. It knows nothing of settings: checks, names and encryption
/// are done by [`UserSettings`](crate::UserSettings).
///
/// Every method may block. Make errors with [`Error::storage`], and put no stored value in them.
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
}
