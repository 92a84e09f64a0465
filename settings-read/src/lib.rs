//! Text to typed values: encodings, the four formats, and decoding by a field's type.
//!
//! Nothing here knows a declaration or touches the disk, so this crate compiles beside the derive
//! rather than after it. Not an API: depend on settings-core.

#![expect(missing_docs, reason = "public only for settings-core")]

pub mod credentials;
pub mod decode;
pub mod message;
pub mod node;
pub mod shape;
pub mod syntax;
pub mod value;
