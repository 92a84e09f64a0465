//! What a field's type must be as a leaf, and the ways to read one.

use std::any::{Any, type_name};
use std::fmt::Display;
use std::str::FromStr;

use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error};

use super::sections::{KnownKeys, Section};
use super::{LeafType, Table, Type};
use settings_read::decode::probe::{self, Probe};
use settings_read::decode::{Decode, DecodeError, Decoder, Erased, cast, erase};

/// Implemented by `#[derive(Settings)]` only, which seals `Settings`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not derive `Settings`",
    note = "add `#[derive(Settings)]` to it"
)]
pub trait Declared: Section + Section<KnownKeys> {
    const TABLE: &'static Table;
}

/// Gives the index of a value's variant, and its fields in the order of the rows.
pub type TakeApart<T> = Option<fn(&T) -> Option<(usize, Vec<&dyn Any>)>>;

pub fn parts<'a>(variant: usize, fields: &[&'a dyn Any]) -> Option<(usize, Vec<&'a dyn Any>)> {
    Some((variant, fields.to_vec()))
}

/// [`Record::fields`](super::Record::fields) for the variant at `index`, which is 0 for a struct.
pub fn fields<T: 'static>(take_apart: TakeApart<T>, index: usize, value: &dyn Any) -> Option<Vec<&dyn Any>> {
    take_apart?(cast(value)).filter(|(variant, _)| *variant == index).map(|(_, fields)| fields)
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a setting, because it implements neither `Settings` nor `Deserialize`",
    label = "this type cannot be read",
    note = "derive `Settings` for a struct or an enum of your own, or `serde::Deserialize` to read it as one value",
    note = "`#[settings(from_str)]` and `#[settings(deserialize_with = path)]` read a type that has neither",
    note = "sections need `#[settings(nested)]` behind a type parameter, or in a collection other than `Vec`, `BTreeMap` and `HashMap`"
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

impl LeafType {
    /// Whether both are sure to be read in the same way. One function may have two addresses, which only costs time.
    pub(crate) fn is(&self, other: &Self) -> bool {
        use std::ptr::fn_addr_eq;
        fn_addr_eq(self.decode, other.decode)
            && fn_addr_eq(self.probe, other.probe)
            && fn_addr_eq(self.full_name, other.full_name)
            && self.converted == other.converted
            && self.declared.map(std::ptr::from_ref) == other.declared.map(std::ptr::from_ref)
    }

    pub(super) fn new<T>(decode: Decode, probe: probe::Run) -> Self {
        Self { full_name: type_name::<T>, decode, probe, converted: false, declared: None }
    }

    pub(super) fn of<T: Leaf>() -> Self {
        Self::new::<T>(T::decode, T::probe)
    }
}

pub fn leaf<T: Leaf>() -> Type {
    Type::Leaf(LeafType::of::<T>())
}

/// A leaf with `deserialize_with`. The function is generic, so the derive calls it in both closures.
pub fn read_by<T>(decode: Decode, probe: probe::Run) -> Type {
    Type::Leaf(LeafType { converted: true, ..LeafType::new::<T>(decode, probe) })
}

pub fn decoded<T: 'static>(outcome: Result<T, DecodeError>) -> Result<Erased, DecodeError> {
    outcome.map(erase)
}

pub fn probed<T>(_: Result<T, impl Error>) {}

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
    let decode: Decode = |decoder| decoded(T::Wire::deserialize(decoder).map(T::from_wire));
    Type::Leaf(LeafType::new::<T>(decode, <T::Wire as Leaf>::probe))
}
