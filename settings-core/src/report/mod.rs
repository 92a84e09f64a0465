//! Findings to text that is safe to print.
//!
//! A [`Problem`] can be made only here, from a draft, by way of the [`Redactor`].

mod error;
mod excerpt;
mod lines;
mod masking;
mod printable;
mod problem;
mod publish;
mod redact;
mod render;
mod search;
mod vocabulary;

pub use error::Error;
pub(crate) use printable::{printable, shorten};
pub use problem::Problem;
#[cfg(feature = "cli")]
pub(crate) use problem::colour_allowed;
pub(crate) use problem::print_warnings;
pub(crate) use redact::Redactor;
pub(crate) use vocabulary::sounds_secret;
