//! For generated code and the companion crates. Not part of the API: it changes in any release.

pub use core::ops::Bound::{Excluded, Included, Unbounded};
pub use core::option::Option::{None, Some};
pub use core::primitive::usize as Length;
pub use std::vec;

pub use crate::declare::table::classes::{Is, ordered, refuse, require};
pub use crate::declare::table::defaults::{Fallback, converted, of_type, typed};
pub use crate::declare::table::hooks::{compile, ends, limit, literal, map, validate, verdict};
pub use crate::declare::table::types::{BROKEN, Declared, Leaf, Section, leaf, parsed, section};
pub use crate::declare::table::view::{Seen, View};
pub use crate::declare::table::{Deny, Flag, Layout, Merge, Program, Record, Row, Rules, Start, Table, Variant};
pub use crate::load::support;
pub use settings_read::decode::{cast, erase, unerase};
pub use settings_read::value::to_value;

/// The field's type under another span, so that a missing trait is blamed on the option.
pub type Same<T> = T;

/// The traits that `Is` and `Seen` fall back on.
pub mod prelude {
    pub use crate::declare::table::classes::Unknown as _;
    pub use crate::declare::table::view::{
        ByDebug as _, ByDisplay as _, ByNothing as _, BySecret as _, BySerialize as _,
    };
}
