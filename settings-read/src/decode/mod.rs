//! A node to the type that its field asks for.

mod access;
pub mod canonical;
mod context;
mod deserializer;
mod erased;
mod error;
mod inline;
mod mend;
pub mod probe;
pub(crate) mod recognise;
pub mod scalar;
pub mod split;

pub use access::{check_unique, given_twice};
pub use context::{Context, Remark, Written};
pub use deserializer::Decoder;
pub use erased::{Erased, cast, erase, unerase};
pub use error::DecodeError;
pub use error::MISSING_FIELD;

pub type Decode = fn(Decoder<'_>) -> Result<Erased, DecodeError>;
