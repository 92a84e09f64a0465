//! What a type declares: the derive's tables, and the tree of settings that is made from them once.

mod build;
mod clashes;
mod field;
mod index;
mod limits;
pub(crate) mod names;
pub(crate) mod path;
mod schema;
pub(crate) mod secrecy;
mod serde;
#[expect(missing_docs, reason = "public only for generated code")]
pub(crate) mod table;
pub(crate) mod tree;

pub(crate) use field::doc_text;
pub use field::{Field, Kind};
pub use limits::Bounds;
pub(crate) use limits::Limits;
pub use schema::{Category, Schema};
