//! The loader, and a load from end to end.

#[expect(missing_docs, reason = "public only for the companion crates")]
pub mod companions;
mod explain;
mod loaded;
mod loader;
mod presets;
mod run;
mod trace;

pub use explain::Explanation;
pub use loaded::Loaded;
pub use loader::{Dialect, Loader};
pub(crate) use run::check_declaration;
