//! What a field's type must be, as a leaf and as a section.

use std::any::{TypeId, type_name};
use std::fmt::Display;
use std::str::FromStr;

use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error};

use super::{LeafType, SectionType, Table, Type, Wrapper};
use settings_read::decode::probe::Probe;
use settings_read::decode::{DecodeError, Decoder, Erased, cast, erase, unerase};

/// Implemented by `#[derive(Settings)]` only, which seals `Settings`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not derive `Settings`",
    note = "add `#[derive(Settings)]` to it"
)]
pub trait Declared: Sized + 'static {
    const TABLE: &'static Table;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a setting, because it does not implement `Deserialize`",
    label = "this type cannot be deserialized",
    note = "derive `serde::Deserialize` for it, or add `#[settings(from_str)]` if it implements `FromStr`",
    note = "if it derives `Settings`, make it a section with `#[settings(nested)]`"
)]
pub trait Leaf: 'static {
    fn decode(decoder: Decoder<'_>) -> Result<Erased, DecodeError>;
    fn probe(probe: Probe<'_>);
}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + 'static> Leaf for T {
    fn decode(decoder: Decoder<'_>) -> Result<Erased, DecodeError> {
        T::deserialize(decoder).map(erase)
    }

    fn probe(probe: Probe<'_>) {
        drop(T::deserialize(probe));
    }
}

pub fn leaf<T: Leaf>() -> Type {
    Type::Leaf(LeafType {
        full_name: type_name::<T>,
        decode: T::decode,
        probe: T::probe,
        converted: false,
        declared: None,
    })
}

/// Stands in for a field whose declaration has failed to compile.
pub const BROKEN: fn() -> Type = leaf::<()>;

/// Reads `T` through its `FromStr`.
pub struct Parsed<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(D::Error::custom)
    }
}

/// A `FromStr` type, alone or inside `Option` and `Vec`. `Way` is inferred, and only keeps the
/// implementations apart.
#[diagnostic::on_unimplemented(
    message = "`from_str` needs `{Self}` to implement `FromStr`, with an error that implements `Display`",
    label = "this type cannot be parsed",
    note = "`from_str` also reads an `Option` or a `Vec` of such a type"
)]
pub trait FromText<Way>: 'static {
    type Wire: DeserializeOwned + 'static;
    fn from_wire(wire: Self::Wire) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: FromStr<Err: Display> + 'static> FromText<()> for T {
    type Wire = Parsed<T>;

    fn from_wire(wire: Parsed<T>) -> T {
        wire.0
    }
}

#[diagnostic::do_not_recommend]
impl<Way, T: FromText<Way>> FromText<Option<Way>> for Option<T> {
    type Wire = Option<T::Wire>;

    fn from_wire(wire: Self::Wire) -> Self {
        wire.map(T::from_wire)
    }
}

#[diagnostic::do_not_recommend]
impl<Way, T: FromText<Way>> FromText<Vec<Way>> for Vec<T> {
    type Wire = Vec<T::Wire>;

    fn from_wire(wire: Self::Wire) -> Self {
        wire.into_iter().map(T::from_wire).collect()
    }
}

pub fn parsed<T: FromText<Way>, Way>() -> Type {
    Type::Leaf(LeafType {
        converted: false,
        declared: None,
        full_name: type_name::<T>,
        decode: |decoder| T::Wire::deserialize(decoder).map(|wire| erase(T::from_wire(wire))),
        probe: <T::Wire as Leaf>::probe,
    })
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a section, because it does not derive `Settings`",
    label = "not a `Settings` struct, or an `Option` of one",
    note = "add `#[derive(Settings)]` to it, or remove `nested` or `flatten` to read it as one value"
)]
pub trait Section: 'static {
    fn section() -> SectionType;
}

#[diagnostic::do_not_recommend]
impl<T: Declared> Section for T {
    fn section() -> SectionType {
        SectionType::Declared(T::TABLE, TypeId::of::<T>())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Declared> Section for Option<T> {
    fn section() -> SectionType {
        let wrapper = Wrapper {
            wrap: |inner| erase(Some(unerase::<T>(inner))),
            none: Some(|| erase(None::<T>)),
            take: |outer| unerase::<Self>(outer).map(erase),
            inner: |outer| Some(cast::<Self>(outer).as_ref()?),
        };
        SectionType::Wrapped(wrapper, Box::new(T::section()))
    }
}

pub fn section<T: Section>() -> Type {
    Type::Section(T::section())
}
