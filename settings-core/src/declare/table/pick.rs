//! Tells a section from a leaf, which a macro cannot: it sees only a type's name.
//!
//! The derive writes `(&&&&&&&&Pick::<T, _>(..)).settings_type()`. Method lookup drops one `&` at a
//! time, and so finds the first of the traits here whose bounds the type meets.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::choices::{self, Chosen, Whole};
use super::sections::{KnownKeys, Nested, Section, SerdeKeys};
use super::types::{Declared, Leaf};
use super::{LeafType, SectionType, Type};

/// A field of type `T`. `SERDE` is whether the type that has the field follows serde's attributes.
pub struct Pick<T, const SERDE: bool>(pub PhantomData<T>);

/// A type that derives `Settings`, or a standard container of one.
pub trait Holds {
    type Inner: Declared;
    /// [`AlwaysSection`], [`Bare`] or a [`Struct`].
    type Kind;
}

/// An enum with data, or a struct with `#[settings(serde)]`.
pub struct AlwaysSection;

/// An enum of bare variants.
pub struct Bare;

/// Any other struct: whether `#[serde]` changes how it is read, and whether `#[settings]` does.
pub struct Struct<const SERDE: bool, const SETTINGS: bool>;

/// A kind that is a section even if it implements `Deserialize`.
pub trait Outranks<const SERDE: bool> {}
impl<const SERDE: bool> Outranks<SERDE> for AlwaysSection {}
impl<const SETTINGS: bool> Outranks<true> for Struct<false, SETTINGS> {}

pub trait IsStruct {}
impl<const SERDE: bool, const SETTINGS: bool> IsStruct for Struct<SERDE, SETTINGS> {}

pub trait HasFields {}
impl<T: IsStruct> HasFields for T {}
impl HasFields for AlwaysSection {}

pub trait HasOptions {}
impl<const SERDE: bool> HasOptions for Struct<SERDE, true> {}
impl HasOptions for AlwaysSection {}

macro_rules! holders {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<T: Holds, $($generics)*> Holds for $type {
            type Inner = T::Inner;
            type Kind = T::Kind;
        }
    )*};
}

holders!([] Option<T>, [] Box<T>, [] Box<[T]>, [] Rc<T>, [] Arc<T>, [] Vec<T>, [] VecDeque<T>, [] LinkedList<T>);
holders!([const N: usize] [T; N], [] BTreeSet<T>, [S] HashSet<T, S>, [K] BTreeMap<K, T>, [K, S] HashMap<K, T, S>, [K] (K, T));

macro_rules! picks {
    ($method:ident; $($name:ident $(<$way:ident>)? [$($bound:tt)*] $receiver:ty => $kind:ty, $found:expr;)*) => {$(
        pub trait $name $(<$way>)? {
            fn $method(self) -> $kind;
        }

        impl<T: $($bound)*, $($way,)? const SERDE: bool> $name $(<$way>)? for $receiver {
            fn $method(self) -> $kind {
                $found
            }
        }
    )*};
}

picks! {
    settings_type;
    AsKeyedSection [Holds<Kind: Outranks<SERDE>> + Section<KnownKeys>] &&&&&&&&Pick<T, SERDE> => SectionType, T::section();
    AsSection [Holds<Kind: Outranks<SERDE>> + Section] &&&&&&&Pick<T, SERDE> => SectionType, T::section();
    // `nested = false` starts here.
    BySerde [Holds<Kind: HasFields> + Leaf] &&&&&&Pick<T, SERDE> => LeafType, LeafType::of::<T>();
    OnlyKeyedSection [Holds<Kind: HasFields> + Section<KnownKeys>] &&&&&Pick<T, SERDE> => SectionType, T::section();
    OnlySection [Holds<Kind: HasFields> + Section] &&&&Pick<T, SERDE> => SectionType, T::section();
    AsChoice [Chosen<Whole>] &&&Pick<T, SERDE> => LeafType, choices::leaf::<T, Whole>();
    AsSomeChoice<Way> [Chosen<Way>] &&Pick<T, SERDE> => LeafType, choices::leaf::<T, Way>();
}

/// The last resort has its bound on the method, so that the error is about the missing trait.
pub trait AsLeaf<T> {
    fn settings_type(self) -> LeafType
    where
        T: Leaf;
}

impl<T, const SERDE: bool> AsLeaf<T> for &Pick<T, SERDE> {
    fn settings_type(self) -> LeafType
    where
        T: Leaf,
    {
        LeafType::of::<T>()
    }
}

// The same for a field that is marked as a section.
picks! {
    settings_section;
    InStandardKeyed [Section<KnownKeys>] &&&&Pick<T, SERDE> => SectionType, T::section();
    InStandard [Section] &&&Pick<T, SERDE> => SectionType, T::section();
    InAnythingKeyed<Way> [Nested<KnownKeys, Way>] &&Pick<T, SERDE> => SectionType, T::nested();
}

pub trait InAnything<T> {
    fn settings_section<Way>(self) -> SectionType
    where
        T: Nested<SerdeKeys, Way>;
}

impl<T, const SERDE: bool> InAnything<T> for &Pick<T, SERDE> {
    fn settings_section<Way>(self) -> SectionType
    where
        T: Nested<SerdeKeys, Way>,
    {
        T::nested()
    }
}

impl From<LeafType> for Type {
    fn from(leaf: LeafType) -> Self {
        Self::Leaf(leaf)
    }
}

impl From<SectionType> for Type {
    fn from(section: SectionType) -> Self {
        Self::Section(section)
    }
}

#[diagnostic::on_unimplemented(
    message = "this option applies to a single value, but `{T}` is a section",
    label = "not for a section",
    note = "put it on the section's own fields",
    note = "a type that implements `Deserialize` is one value under `#[settings(nested = false)]`"
)]
pub trait Single<T>: Into<Type> {}

#[diagnostic::do_not_recommend]
impl<T> Single<T> for LeafType {}

/// For a field with an option that only a leaf can have.
pub fn single<T, Found: Single<T>>(found: Found) -> Type {
    found.into()
}
