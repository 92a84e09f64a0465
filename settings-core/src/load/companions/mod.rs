//! What settings-store and settings-menu need beyond the public API. They pin this crate's version.

#[cfg(feature = "_documents")]
pub mod documents;
pub mod edits;
pub mod messages;
pub mod overrides;
pub mod paths;
pub mod reloads;
pub mod snapshots;
pub mod trials;
pub mod variables;
