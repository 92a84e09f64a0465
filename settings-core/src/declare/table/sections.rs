//! What a field's type must be as a section: one that derives `Settings`, and what stands round it.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use super::choices::{self, Choice, Whole};
use super::types::{Declared, Leaf};
use super::{Collection, LeafType, SectionType, Wrapper};
use settings_read::decode::{cast, erase, unerase};

/// Every map's keys in the type are read by serde.
pub struct SerdeKeys;

/// Every map's keys in the type are choices or of a standard type. This is tried first, since a
/// choice may implement `Deserialize` too, under other names.
pub struct KnownKeys;

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a map of sections",
    note = "a key implements `Deserialize`, or is an enum of bare variants that derives `Settings`"
)]
pub trait Key<Keys = SerdeKeys>: 'static {
    fn key() -> LeafType;
}

#[diagnostic::do_not_recommend]
impl<T: Leaf> Key for T {
    fn key() -> LeafType {
        LeafType::of::<T>()
    }
}

impl<T: Choice> Key<KnownKeys> for T {
    fn key() -> LeafType {
        choices::leaf::<T, Whole>()
    }
}

macro_rules! known_keys {
    ($($type:ty),*) => {$(
        impl Key<KnownKeys> for $type {
            fn key() -> LeafType {
                LeafType::of::<Self>()
            }
        }
    )*};
}

known_keys!(String, PathBuf, IpAddr, SocketAddr, bool, char, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

/// A section that is recognised unmarked. The set of containers is closed: a rule for whatever
/// iterates would never end on a leaf that iterates over itself, as bit flags do.
///
/// The derive implements this for its type, as a blanket implementation would overlap with `Box`'s.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a section, because it does not derive `Settings`",
    note = "add `#[derive(Settings)]` to it, or remove `nested` or `flatten` to read it as one value"
)]
pub trait Section<Keys = SerdeKeys>: Sized + 'static {
    fn section() -> SectionType;
}

/// A section under `nested`, in any collection. `Way` is inferred, and only keeps the
/// implementations apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a section, because it does not derive `Settings`",
    label = "not a `Settings` type, or an `Option` or a collection of one",
    note = "add `#[derive(Settings)]` to it, or remove `nested` or `flatten` to read it as one value",
    note = "a map's key must implement `Deserialize`, or be an enum of bare variants",
    note = "a variant that holds anything else names its field, as in `Every {{ seconds: u32 }}`"
)]
pub trait Nested<Keys, Way>: 'static {
    fn nested() -> SectionType;
}

pub fn declared<T: Declared>() -> SectionType {
    SectionType::Declared(T::TABLE, TypeId::of::<T>())
}

#[diagnostic::do_not_recommend]
impl<Keys, T: Declared> Nested<Keys, ()> for T {
    fn nested() -> SectionType {
        declared::<T>()
    }
}

macro_rules! wrappers {
    ($($outer:ident: $wrap:expr, $none:expr, $take:expr, |$value:ident| $inner:expr;)*) => {$(
        impl<T: 'static> Wraps for $outer<T> {
            const WRAPPER: Wrapper = Wrapper {
                wrap: |inner| erase($wrap(unerase::<T>(inner))),
                none: $none,
                take: |outer| $take(unerase::<Self>(outer)).map(erase),
                inner: |outer| {
                    let $value = cast::<Self>(outer);
                    Some::<&dyn Any>($inner)
                },
            };
        }

        #[diagnostic::do_not_recommend]
        impl<Keys, T: Section<Keys>> Section<Keys> for $outer<T> {
            fn section() -> SectionType {
                SectionType::Wrapped(Self::WRAPPER, Box::new(T::section()))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<Keys, Way, T: Nested<Keys, Way>> Nested<Keys, $outer<Way>> for $outer<T> {
            fn nested() -> SectionType {
                SectionType::Wrapped(Self::WRAPPER, Box::new(T::nested()))
            }
        }
    )*};
}

trait Wraps {
    const WRAPPER: Wrapper;
}

wrappers! {
    Option: Some, Some(|| erase(None::<T>)), std::convert::identity, |value| value.as_ref()?;
    Box: Box::new, None, |boxed: Self| Some(*boxed), |value| &**value;
    Arc: Arc::new, None, Arc::into_inner, |value| &**value;
}

fn list<C, T: 'static>(item: SectionType) -> SectionType
where
    C: IntoIterator<Item = T> + FromIterator<T> + 'static,
    for<'a> &'a C: IntoIterator<Item = &'a T>,
{
    let collection = Collection {
        collect: |items| erase(items.into_iter().map(|(_, item)| unerase::<T>(item)).collect::<C>()),
        split: |list| unerase::<C>(list).into_iter().map(|item| (None, erase(item))).collect(),
        members: |list| cast::<C>(list).into_iter().map(|item| (None, item as &dyn Any)).collect(),
    };
    SectionType::List(collection, Box::new(item))
}

fn map<C, K: 'static, V: 'static>(key: LeafType, value: SectionType) -> SectionType
where
    C: IntoIterator<Item = (K, V)> + FromIterator<(K, V)> + 'static,
    for<'a> &'a C: IntoIterator<Item = (&'a K, &'a V)>,
{
    const KEYED: &str = "the loader supplies a key for each entry";
    let collection = Collection {
        collect: |entries| {
            let typed = entries.into_iter().map(|(key, value)| (unerase::<K>(key.expect(KEYED)), unerase::<V>(value)));
            erase(typed.collect::<C>())
        },
        split: |map| unerase::<C>(map).into_iter().map(|(key, value)| (Some(erase(key)), erase(value))).collect(),
        members: |map| {
            cast::<C>(map).into_iter().map(|(key, value)| (Some(key as &dyn Any), value as &dyn Any)).collect()
        },
    };
    SectionType::Map(collection, key, Box::new(value))
}

#[diagnostic::do_not_recommend]
impl<Keys, T: Section<Keys>> Section<Keys> for Vec<T> {
    fn section() -> SectionType {
        list::<Self, T>(T::section())
    }
}

#[diagnostic::do_not_recommend]
impl<Keys, K: Key<Keys> + Ord, V: Section<Keys>> Section<Keys> for BTreeMap<K, V> {
    fn section() -> SectionType {
        map::<Self, K, V>(K::key(), V::section())
    }
}

#[diagnostic::do_not_recommend]
impl<Keys, K, V, S> Section<Keys> for HashMap<K, V, S>
where
    K: Key<Keys> + Eq + Hash,
    V: Section<Keys>,
    S: BuildHasher + Default + 'static,
{
    fn section() -> SectionType {
        map::<Self, K, V>(K::key(), V::section())
    }
}

#[diagnostic::do_not_recommend]
impl<Keys, Way, C, T> Nested<Keys, Vec<Way>> for C
where
    C: IntoIterator<Item = T> + FromIterator<T> + 'static,
    for<'a> &'a C: IntoIterator<Item = &'a T>,
    T: Nested<Keys, Way>,
{
    fn nested() -> SectionType {
        list::<C, T>(T::nested())
    }
}

#[diagnostic::do_not_recommend]
impl<Keys, Way, C, K, V> Nested<Keys, BTreeMap<(), Way>> for C
where
    C: IntoIterator<Item = (K, V)> + FromIterator<(K, V)> + 'static,
    for<'a> &'a C: IntoIterator<Item = (&'a K, &'a V)>,
    K: Key<Keys>,
    V: Nested<Keys, Way>,
{
    fn nested() -> SectionType {
        map::<C, K, V>(K::key(), V::nested())
    }
}
