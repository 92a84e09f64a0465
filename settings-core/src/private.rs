//! For generated code and the companion crates. Not part of the API: it changes in any release.

pub use core::clone::Clone;
pub use core::convert::Into;
pub use core::env;
pub use core::iter::FromIterator;
pub use core::marker::PhantomData;
pub use core::ops::Bound::{Excluded, Included, Unbounded};
pub use core::option::Option::{None, Some};
pub use core::primitive::{str as Text, usize as Length};
pub use core::time::Duration;
pub use std::vec;

pub use crate::declare::table::SectionType;
pub use crate::declare::table::choices::Choice;
pub use crate::declare::table::classes::{Is, ordered, refuse, require};
pub use crate::declare::table::defaults::{Fallback, Inherit, converted, inherited, of_type, typed};
pub use crate::declare::table::extend::Both;
pub use crate::declare::table::hooks::{compile, ends, limit, literal, map, validate, verdict};
pub use crate::declare::table::pick::{AlwaysSection, Bare, Holds, Pick, Struct, single};
pub use crate::declare::table::sections::{Key, Section, declared};
pub use crate::declare::table::types::{
    BROKEN, Declared, Leaf, TakeApart, decoded, fields, leaf, parsed, parts, probed, read_by,
};
pub use crate::declare::table::view::{Seen, View};
pub use crate::declare::table::within::{Named, Reading, tables};
pub use crate::declare::table::{Deny, Flag, Layout, Merge, Program, Record, Row, Rules, Start, Table, Type, Variant};
#[cfg(feature = "_documents")]
pub use crate::load::companions::documents;
pub use crate::load::companions::{edits, messages, overrides, paths, reloads, snapshots, trials, variables};
pub use settings_read::decode::{Erased, cast, erase, unerase};
pub use settings_read::value::to_value;

/// The field's type under another span, so that a missing trait is blamed on the option.
pub type Same<T> = T;

/// The traits among which method lookup chooses for `Is`, `Seen`, `Pick`, `Both`, `Named` and `Reading`.
pub mod prelude {
    pub use crate::declare::table::classes::Unknown as _;
    pub use crate::declare::table::extend::{Collections as _, OptionalCollections as _, Others as _};
    pub use crate::declare::table::pick::{
        AsChoice as _, AsKeyedSection as _, AsLeaf as _, AsSection as _, AsSomeChoice as _, BySerde as _,
        InAnything as _, InAnythingKeyed as _, InStandard as _, InStandardKeyed as _, OnlyKeyedSection as _,
        OnlySection as _,
    };
    pub use crate::declare::table::view::{
        ByChoice as _, ByDebug as _, ByDisplay as _, ByNothing as _, BySecret as _, BySerialize as _,
        BySomeChoice as _, WithDebug as _, WithoutDebug as _,
    };
    pub use crate::declare::table::within::{
        BothDerives as _, HoldsTable as _, NoTable as _, NothingUnused as _, OtherCollection as _, YieldsTable as _,
    };
}
pub use settings_derive::manual;
