//! Finds a type that derives `Settings` within a leaf, where serde reads it and its options go unused.
//!
//! For each type that a field's type names, the derive writes `(&&&Named::<T>(..)).settings_table()`, and
//! `(&&&Reading::<T, _>(..)).settings_warn()` unless the field says how it is read. Method lookup does the rest.

use std::marker::PhantomData;

use super::pick::{HasFields, HasOptions, Holds};
use super::types::Declared;
use super::{LeafType, Table};

pub struct Named<T: ?Sized>(pub PhantomData<T>);

/// `T` in a field that was found to be a leaf or a section.
pub struct Reading<'a, T: ?Sized, Found>(pub PhantomData<T>, pub &'a Found);

pub trait HoldsTable {
    fn settings_table(self) -> Option<&'static Table>;
}

impl<T: Holds<Kind: HasFields>> HoldsTable for &&&Named<T> {
    fn settings_table(self) -> Option<&'static Table> {
        Some(T::Inner::TABLE)
    }
}

pub trait YieldsTable {
    fn settings_table(self) -> Option<&'static Table>;
}

impl<T: IntoIterator<Item: Holds<Kind: HasFields>>> YieldsTable for &&Named<T> {
    fn settings_table(self) -> Option<&'static Table> {
        Some(<T::Item as Holds>::Inner::TABLE)
    }
}

pub trait NoTable: Sized {
    fn settings_table(self) -> Option<&'static Table> {
        None
    }
}

impl<T: ?Sized> NoTable for &Named<T> {}

pub trait BothDerives: Sized {
    #[deprecated = "serde reads this field as one value, so this type's own `#[settings(..)]` options are not applied; \
        add `#[settings(nested)]` to the field to apply them, or `#[settings(nested = false)]` to keep it so"]
    fn settings_warn(self) {}
}

impl<T: Holds<Kind: HasOptions>> BothDerives for &&&Reading<'_, T, LeafType> {}

pub trait OtherCollection: Sized {
    #[deprecated = "serde reads this collection as one value, so its members' `#[settings(..)]` options are not applied; \
        add `#[settings(nested)]` to the field to apply them, or `#[settings(nested = false)]` to keep it so"]
    fn settings_warn(self) {}
}

impl<T: IntoIterator<Item: Holds<Kind: HasOptions>>> OtherCollection for &&Reading<'_, T, LeafType> {}

pub trait NothingUnused: Sized {
    fn settings_warn(self) {}
}

impl<T: ?Sized, Found> NothingUnused for &Reading<'_, T, Found> {}

pub fn tables(found: &[Option<&'static Table>]) -> Vec<&'static Table> {
    found.iter().flatten().copied().collect()
}
