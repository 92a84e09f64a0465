//! Typed, validated settings from one derive.
//!
//! ```
//! use settings_core::{SecretString, Settings};
//! use std::time::Duration;
//!
//! #[derive(Debug, Settings)]
//! #[settings(prefix = "BOT_", file = "config.yaml")]
//! struct Config {
//!     /// Token that the bot signs in with.
//!     token: SecretString,
//!
//!     /// Notes handled at the same time.
//!     #[settings(default = 4, range = 1..=64)]
//!     workers: u32,
//!
//!     /// How long one note may take.
//!     #[settings(default = "5m")]
//!     timeout: Duration,
//! }
//!
//! // A program calls `Config::load_or_exit()`. A test supplies its own environment:
//! let config = Config::loader().isolated().env([("BOT_TOKEN", "123:abc"), ("BOT_WORKERS", "8")]).load()?;
//! assert_eq!((config.workers, config.timeout.as_secs()), (8, 300));
//! # Ok::<(), settings_core::Error>(())
//! ```
//!
//! The [manual] has a [tutorial](manual::tutorial), the [switch](manual::migrating) from another
//! library, and a page for each topic. For reference, see the [derive](derive@Settings) for the
//! attributes, [`Loader`] for the sources and their precedence, [`Error`] for the report and
//! [`Schema`] for metadata, help and templates.
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `yaml` | yes | `.yaml` and `.yml` files |
//! | `toml` | yes | `.toml` files |
//! | `cli` | no | a flag for each setting, on clap |

// In the order in which the data flows. The formats and the decoding are in settings-read.
mod declare;

mod source;

mod resolve;

mod report;

mod describe;

mod load;
mod settings;

#[cfg(feature = "cli")]
mod cli;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

/// The manual. Start with the [tutorial](manual::tutorial).
// Its snippets are tested where every crate is at hand.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    crate::__private::manual!();
}

#[cfg(feature = "cli")]
pub use cli::Flags;
pub use declare::{Bounds, Category, Field, Kind, Schema};
pub use describe::Template;
pub use load::{Dialect, Explanation, Loaded, Loader};
pub use report::{Error, Problem};
pub use secrecy::{ExposeSecret, SecretString};
pub use settings::Settings;
pub use settings_derive::Settings;
pub use settings_read::message::ProblemKind;
pub use settings_read::value::Value;
pub use source::{Origin, OriginKind, Source, Values};
