//! Findings to text that is safe to print.
//!
//! A [`Problem`] can be made only here, from a draft, by way of the [`Redactor`].

mod error;
mod excerpt;
mod masking;
mod problem;
mod publish;
mod redact;
mod vocabulary;

pub use error::Error;
pub use problem::Problem;
#[cfg(feature = "cli")]
pub(crate) use problem::colour_allowed;
pub(crate) use problem::print_warnings;
pub(crate) use redact::{Redactor, printable, shorten};
pub(crate) use vocabulary::sounds_secret;
