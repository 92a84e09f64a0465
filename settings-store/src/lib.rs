//! Settings that change while a program runs.
//!
//! - [`Global`] is one instance for all threads, loaded on first use.
//! - [`Live`] reloads, tells subscribers, and writes changes back to `.env` or a settings file.
//! - [`UserSettings`] lays each user's overrides on top, and keeps them in a [`Storage`].
//!
//! ```
//! use settings_core::Settings;
//! use settings_store::{JsonFile, Live, UserSettings};
//!
//! #[derive(Settings)]
//! struct Config {
//!     #[settings(default = 4, range = 1..=64, per_user)]
//!     workers: u32,
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let dir = folder.path();
//! let live = Live::new(Config::loader().base_dir(dir))?;
//! live.set("workers", "8")?; // checked, written to .env, then visible
//!
//! let users = UserSettings::open(live, JsonFile::new(dir.join("users.json")))?;
//! users.set(123, "workers", "2")?;
//! assert_eq!((users.get(123)?.workers, users.get(456)?.workers), (2, 8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [manual] has pages on [reload and write-back](manual::store), [`config` commands](manual::commands),
//! [users](manual::users) and [PostgreSQL](manual::postgres).
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `cli` | `ConfigCommand`, the `config get`, `set` and `edit` of a clap program; and `toml` |
//! | `toml`, the default | TOML files for [`Live::file`], which without it changes YAML and JSON |
//! | `watch` | `Live::watch`, which reloads when a file changes |
//! | `encrypt` | `EncryptionKey`, for settings that are both `secret` and `per_user` |
//! | `postgres` | `Postgres`, a storage that several replicas can share |
//! | `tokio` | `UserSettings::to_async` and `Live::changes`, for async code |

#[cfg(feature = "cli")]
mod command;
mod disk;
mod document;
mod error;
mod files;
mod global;
mod live;
mod storage;
mod users;

/// The manual. Start with the [tutorial](manual::tutorial).
// Its snippets are tested where every crate is at hand.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    settings_core::__private::manual!();
}

#[cfg(feature = "cli")]
pub use command::ConfigCommand;
pub use error::{Error, ErrorKind};
pub use global::Global;
#[cfg(feature = "tokio")]
pub use live::Changes;
#[cfg(feature = "watch")]
pub use live::WatchOptions;
#[cfg(feature = "watch")]
pub use live::Watcher;
pub use live::{Change, Live, LiveFile, Snapshot, Subscription};
pub use storage::{JsonFile, Record, Storage};
#[cfg(feature = "postgres")]
pub use storage::{Postgres, PostgresBuilder};
#[cfg(feature = "tokio")]
pub use users::AsyncUserSettings;
#[cfg(feature = "encrypt")]
pub use users::EncryptionKey;
pub use users::{Override, UserSettings, UserSettingsBuilder, UserValue};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The application's code can panic under our locks, but never while their data is half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
