//! An enum of bare variants as a leaf, alone or among other types.
//!
//! The derive cannot implement `Deserialize` for it, since the enum may derive that too. So the
//! leaf is read as a *wire* type, of the same shape with [`Named`] in the enum's place.

use std::any::Any;
use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::de::{self, Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, VariantAccess, Visitor};

use super::pick::Holds;
use super::types::{Declared, Leaf, decoded};
use super::view::{self, View};
use super::{Layout, LeafType, Parts, Table, Variant};
use settings_read::decode::{Decode, Erased, scalar, unerase};
use settings_read::value::{Value, to_value};

/// An enum of bare variants, or a box of one.
pub trait Choice: Holds + From<Self::Inner> + Borrow<Self::Inner> + 'static {
    /// The names of the table's variants.
    const NAMES: &'static [&'static str];
}

impl<T: Choice<Inner = T> + Declared> Choice for Box<T> {
    const NAMES: &'static [&'static str] = T::NAMES;
}

fn variants(table: &Table) -> &'static [Variant] {
    if let Layout::Enum { variants, .. } = table.layout { variants } else { &[] }
}

/// Reads a variant of one enum.
#[derive(Clone, Copy)]
struct Reader {
    table: &'static Table,
    names: &'static [&'static str],
}

impl Reader {
    /// An exact name comes before one in another case, even if it is only an alias.
    fn find(self, text: &str) -> Option<&'static Variant> {
        let variants = variants(self.table);
        let exact = variants.iter().find(|variant| variant.name == text || variant.aliases.contains(&text));
        exact.or_else(|| match scalar::choose(text, self.names) {
            Some(name) => variants.iter().find(|variant| variant.name == name),
            None => variants.iter().find(|variant| scalar::choose(text, variant.aliases).is_some()),
        })
    }
}

impl<'de> DeserializeSeed<'de> for Reader {
    type Value = Erased;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Erased, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl<'de> Visitor<'de> for Reader {
    type Value = Erased;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "one of {}", self.names.join(", "))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Erased, E> {
        let variant = self.find(text).ok_or_else(|| E::unknown_variant(text, self.names))?;
        Ok((variant.record.construct)(&mut Parts(Vec::new().into_iter())))
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, access: A) -> Result<Erased, A::Error> {
        let (value, rest) = access.variant_seed(self)?;
        rest.unit_variant()?;
        self.table.validate.map_or(Ok(()), |validate| validate(&*value)).map_err(de::Error::custom)?;
        Ok(value)
    }
}

pub struct Named<T>(T);

impl<'de, T: Choice> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let reader = Reader { table: T::Inner::TABLE, names: T::NAMES };
        let value = deserializer.deserialize_enum(reader.table.name, T::NAMES, reader)?;
        Ok(Self(unerase::<T::Inner>(value).into()))
    }
}

/// The wire type of every map.
pub struct Entries<K, V>(Vec<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Entries<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Entries<K, V> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: de::MapAccess<'de>>(mut self, mut access: A) -> Result<Self, A::Error> {
        while let Some(entry) = access.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// A type with a choice in it. `Way` says which sides of its pairs and maps hold one: it is
/// [`Whole`], or else inferred.
pub trait Chosen<Way>: Sized + 'static {
    type Wire: DeserializeOwned + 'static;
    fn table() -> &'static Table;
    fn from_wire(wire: Self::Wire) -> Self;
    fn value(&self) -> Option<Value>;
}

/// There is nothing but choices in the type.
pub struct Whole;
pub struct First<Way>(PhantomData<Way>);
pub struct Second<Way>(PhantomData<Way>);
/// The first side is whole, and the second is not.
pub struct Each<Way>(PhantomData<Way>);

pub trait Mixed {}
impl<Way> Mixed for First<Way> {}
impl<Way> Mixed for Second<Way> {}
impl<Way> Mixed for Each<Way> {}

pub(super) fn leaf<T: Chosen<Way>, Way>() -> LeafType {
    let decode: Decode = |decoder| decoded(T::Wire::deserialize(decoder).map(T::from_wire));
    LeafType { declared: Some(T::table()), ..LeafType::new::<T>(decode, <T::Wire as Leaf>::probe) }
}

impl<T: Choice> Chosen<Whole> for T {
    type Wire = Named<T>;

    fn table() -> &'static Table {
        T::Inner::TABLE
    }

    fn from_wire(wire: Named<T>) -> T {
        wire.0
    }

    fn value(&self) -> Option<Value> {
        let value: &T::Inner = self.borrow();
        let variant = variants(T::Inner::TABLE).iter().find(|variant| (variant.record.fields)(value).is_some())?;
        Some(Value::Text(variant.name.to_owned()))
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $type:ty as $wire:ty, |$read:ident| $from_wire:expr, |$this:ident| $value:expr;)*) => {$(
        impl<Way, T: Chosen<Way> $($generics)*> Chosen<Way> for $type
        where
            $wire: DeserializeOwned,
        {
            type Wire = $wire;

            fn table() -> &'static Table {
                T::table()
            }

            fn from_wire($read: Self::Wire) -> Self {
                $from_wire
            }

            fn value(&self) -> Option<Value> {
                let $this = self;
                $value
            }
        }
    )*};
}

macro_rules! lists {
    ($([$($generics:tt)*] $type:ty;)*) => {
        containers! {$(
            [$($generics)*] $type as Vec<T::Wire>,
            |wire| wire.into_iter().map(T::from_wire).collect(),
            |list| items(list.iter());
        )*}
    };
}

fn items<'a, T: Chosen<Way>, Way>(items: impl Iterator<Item = &'a T>) -> Option<Value> {
    items.map(T::value).collect::<Option<_>>().map(Value::List)
}

containers! {
    [] Option<T> as Option<T::Wire>, |wire| wire.map(T::from_wire), |this| this.as_ref().map_or(Some(Value::Null), T::value);
    [] Arc<T> as T::Wire, |wire| Arc::new(T::from_wire(wire)), |this| T::value(this);
    [, const N: usize] [T; N] as [T::Wire; N], |wire| wire.map(T::from_wire), |this| items(this.iter());
}

lists! {
    [] Vec<T>;
    [] VecDeque<T>;
    [] Box<[T]>;
    [+ Ord] BTreeSet<T>;
    [+ Eq + Hash, S: BuildHasher + Default + 'static] HashSet<T, S>;
}

/// The ways to read the two sides of a pair or of a map's entry.
pub trait Sides<A, B> {
    type A: DeserializeOwned + 'static;
    type B: DeserializeOwned + 'static;
    fn table() -> &'static Table;
    fn from_wire(wire: (Self::A, Self::B)) -> (A, B);
    fn values(a: &A, b: &B) -> Option<(Value, Value)>;
}

/// The side that holds no choice has no view of its own, so only the standard types are read.
fn standard(value: &dyn Any) -> Option<Value> {
    match view::plain(value) {
        Some(View::Exact(value)) => Some(value),
        _ if value.is::<Duration>() => value.downcast_ref().copied().map(Value::Duration),
        _ => to_value(value.downcast_ref::<PathBuf>()?),
    }
}

macro_rules! sides {
    ($([$($generics:tt)*] $way:ty: $table:expr, $a:ty, $b:ty, |$x:ident, $y:ident| $from_wire:expr, $values:expr;)*) => {$(
        impl<$($generics)*> Sides<A, B> for $way {
            type A = $a;
            type B = $b;

            fn table() -> &'static Table {
                $table
            }

            fn from_wire(($x, $y): ($a, $b)) -> (A, B) {
                $from_wire
            }

            fn values($x: &A, $y: &B) -> Option<(Value, Value)> {
                $values
            }
        }

        impl<$($generics)*> Chosen<$way> for (A, B) {
            type Wire = ($a, $b);

            fn table() -> &'static Table {
                $table
            }

            fn from_wire(wire: Self::Wire) -> Self {
                <$way as Sides<A, B>>::from_wire(wire)
            }

            fn value(&self) -> Option<Value> {
                <$way as Sides<A, B>>::values(&self.0, &self.1).map(|(a, b)| Value::List(vec![a, b]))
            }
        }
    )*};
}

sides! {
    [A: Chosen<Whole>, B: Chosen<Whole>] Whole: B::table(), A::Wire, B::Wire,
        |a, b| (A::from_wire(a), B::from_wire(b)), a.value().zip(b.value());
    [Way: Mixed, A: Chosen<Whole>, B: Chosen<Way>] Each<Way>: B::table(), A::Wire, B::Wire,
        |a, b| (A::from_wire(a), B::from_wire(b)), a.value().zip(b.value());
    [Way, A: Chosen<Way>, B: DeserializeOwned + 'static] First<Way>: A::table(), A::Wire, B,
        |a, b| (A::from_wire(a), b), a.value().zip(standard(b));
    [Way, A: DeserializeOwned + 'static, B: Chosen<Way>] Second<Way>: B::table(), A, B::Wire,
        |a, b| (a, B::from_wire(b)), standard(a).zip(b.value());
}

macro_rules! maps {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        // The bound on the pair is what infers `Way`.
        impl<Way: Sides<K, V>, V: 'static, K: 'static + $($generics)*> Chosen<Way> for $type
        where
            (K, V): Chosen<Way>,
        {
            type Wire = Entries<Way::A, Way::B>;

            fn table() -> &'static Table {
                Way::table()
            }

            fn from_wire(wire: Self::Wire) -> Self {
                wire.0.into_iter().map(Way::from_wire).collect()
            }

            fn value(&self) -> Option<Value> {
                let entry = |(key, value)| match Way::values(key, value)? {
                    (Value::Text(key), value) => Some((key, value)),
                    (key, value) => Some((key.to_string(), value)),
                };
                self.iter().map(entry).collect::<Option<_>>().map(Value::Map)
            }
        }
    )*};
}

maps! {
    [Ord] BTreeMap<K, V>;
    [Eq + Hash, S: BuildHasher + Default + 'static] HashMap<K, V, S>;
}
