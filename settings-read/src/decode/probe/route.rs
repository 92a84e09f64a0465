//! The deserializer that follows one route into a type.

use std::any::type_name;
use std::fmt;

use serde::de::value::{MapDeserializer, StrDeserializer, U64Deserializer};
use serde::de::{self, DeserializeSeed, Expected, Visitor};

use super::{Found, MAX_ROUTE, Notes, Step};
use crate::decode::recognise::{self, TOML_DATETIME};
use crate::shape::{Manner, Shape};

/// Ends a run. It keeps the name of a missing field, which is how a tag's key is learnt.
#[derive(Debug)]
pub struct Stop(Option<&'static str>);

pub(super) const STOP: Stop = Stop(None);

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no value is given")
    }
}

impl std::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T: fmt::Display>(_: T) -> Self {
        STOP
    }

    fn missing_field(field: &'static str) -> Self {
        Self(Some(field))
    }
}

/// A deserializer that only takes notes.
#[derive(Clone, Copy)]
pub struct Probe<'p> {
    route: &'p [Step],
    options: usize,
    /// The bare variant that an enum is given. Another deserializer for a tag's value would
    /// compile the type of every struct's every field once more.
    variant: Option<&'static str>,
    notes: &'p Notes,
}

impl<'p> Probe<'p> {
    pub(super) fn new(route: &'p [Step], notes: &'p Notes) -> Self {
        Self { route, options: 0, variant: None, notes }
    }

    fn end(self, found: Found) -> Stop {
        if self.route.is_empty() {
            self.notes.found.set(Some(found));
            self.notes.options.set(self.options);
        }
        STOP
    }

    fn plain(self, shape: Shape) -> Stop {
        self.end(Found::Plain(shape))
    }

    /// The route's next step and the probe beyond it; at the route's end, notes `found` and stops.
    fn step(self, found: Found) -> Result<(Step, Self), Stop> {
        match self.route.split_first() {
            Some((&step, route)) => Ok((step, Self::new(route, self.notes))),
            None => Err(self.end(found)),
        }
    }

    fn part(self, found: Found) -> Result<(usize, Self), Stop> {
        match self.step(found)? {
            (Step::Part(index), inner) => Ok((index, inner)),
            _ => Err(STOP),
        }
    }

    fn integer(self, min: i128, max: u128, is_primitive: bool, visitor: &dyn Expected) -> Stop {
        let min = if !is_primitive && min == 0 && visitor.to_string().contains("nonzero") { 1 } else { min };
        self.plain(Shape::Integer { min, max })
    }

    fn note_type(self, name: &str) {
        self.notes.secret.set(self.notes.secret.get() || recognise::is_secret(name));
    }

    fn seed<'de, S: DeserializeSeed<'de>, T>(self, seed: S) -> Result<T, Stop> {
        self.note_type(type_name::<S>());
        seed.deserialize(self).and(Err(STOP))
    }

    fn tuple<'de, V: Visitor<'de>>(self, name: &'static str, len: usize, visitor: V) -> Result<V::Value, Stop> {
        let (before, inner) = self.part(Found::Tuple(name, len))?;
        visitor.visit_seq(Members { before, inner })
    }

    fn record<'de, V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let field = |index: usize| fields.get(index).copied().ok_or(STOP);
        let fields = match self.step(Found::Struct(name, fields)) {
            Ok((Step::Part(index), inner)) => Fields { tag: None, key: field(index)?, adjacent: None, inner },
            Ok((Step::Content(variant), inner)) => {
                Fields { tag: Some((field(0)?, variant)), key: field(1)?, adjacent: None, inner }
            }
            _ => Fields { tag: None, key: field(0)?, adjacent: Some(name), inner: self },
        };
        visitor.visit_map(fields)
    }
}

macro_rules! plain {
    ($($method:ident $shape:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
            Err(self.plain(Shape::$shape))
        }
    )*};
}

macro_rules! integers {
    ($($method:ident $type:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
            let is_primitive = matches!(type_name::<V::Value>(), stringify!($type) | "usize");
            Err(self.integer($type::MIN as i128, $type::MAX as u128, is_primitive, &visitor))
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Probe<'_> {
    type Error = Stop;

    plain!(deserialize_unit ANY, deserialize_bytes ANY, deserialize_byte_buf ANY);
    plain!(deserialize_bool Bool, deserialize_f32 Float, deserialize_f64 Float, deserialize_char Text, deserialize_identifier Text);
    integers!(deserialize_i8 i8, deserialize_i16 i16, deserialize_i32 i32, deserialize_i64 i64, deserialize_i128 i128);
    integers!(deserialize_u8 u8, deserialize_u16 u16, deserialize_u32 u32, deserialize_u64 u64, deserialize_u128 u128);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        let manner = match type_name::<V>() {
            name if recognise::is_buffer(name) => Manner::Untagged,
            name if recognise::is_internally_tagged(name) => {
                match visitor.visit_map(MapDeserializer::new(std::iter::empty::<((), ())>())) {
                    Err(Stop(Some(tag))) => Manner::Tagged(tag),
                    _ => Manner::Unknown,
                }
            }
            name if recognise::is_derived(name) => {
                let (index, inner) = self.part(Found::Numbered)?;
                return visitor.visit_map(Numbered { index, inner });
            }
            _ => Manner::Unknown,
        };
        Err(self.plain(Shape::Any(manner)))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
        Err(self.end(Found::Ignored))
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        let is_path = type_name::<V::Value>() != type_name::<String>() && recognise::expects_path(&visitor);
        Err(self.plain(if is_path { Shape::Path } else { Shape::Text }))
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        if self.options == MAX_ROUTE {
            return Err(self.plain(Shape::ANY));
        }
        visitor.visit_some(Self { options: self.options + 1, ..self })
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        match self.step(Found::Newtype(type_name::<V::Value>()))? {
            (Step::NameOfInner, inner) => visitor.visit_seq(inner),
            (_, inner) => visitor.visit_newtype_struct(inner),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(self.step(Found::List(None))?.1)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        // In an array, the first item speaks for the rest.
        if type_name::<V::Value>().starts_with('[') {
            return visitor.visit_seq(self.step(Found::List(Some(len)))?.1);
        }
        self.note_type(type_name::<V::Value>());
        self.tuple("", len, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.tuple(type_name::<V::Value>(), len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        // A struct with a flattened field asks for a map too, but its values are not all alike.
        if recognise::is_derived(type_name::<V>()) || (&visitor as &dyn Expected).to_string().starts_with("struct ") {
            return Err(self.plain(Shape::Any(Manner::Flattened)));
        }
        let (step, inner) = self.step(Found::Map)?;
        visitor.visit_map(Pair { wants_key: matches!(step, Step::Key), inner })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if recognise::is_duration(name, fields) {
            return Err(self.plain(Shape::Duration));
        }
        if fields == [TOML_DATETIME] {
            return Err(self.plain(Shape::Text));
        }
        self.record(type_name::<V::Value>(), fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if recognise::is_os_string(name, variants) {
            return Err(self.plain(Shape::Text));
        }
        if let Some(name) = self.variant {
            return visitor.visit_enum(Variant { name, inner: self });
        }
        let (index, inner) = self.part(Found::Enum(type_name::<V::Value>(), variants))?;
        visitor.visit_enum(Variant { name: variants.get(index).ok_or(STOP)?, inner })
    }
}

impl<'de> de::SeqAccess<'de> for Probe<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.seed(seed)
    }
}

impl<'de> de::VariantAccess<'de> for Probe<'_> {
    type Error = Stop;

    fn unit_variant(self) -> Result<(), Stop> {
        if self.variant.is_some() { Ok(()) } else { Err(self.end(Found::UnitVariant)) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop> {
        self.seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.tuple("", len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Stop> {
        self.record("", fields, visitor)
    }
}

/// One variant, and the probe for what it holds.
struct Variant<'p> {
    name: &'static str,
    inner: Probe<'p>,
}

impl<'de, 'p> de::EnumAccess<'de> for Variant<'p> {
    type Error = Stop;
    type Variant = Probe<'p>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Probe<'p>), Stop> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self.inner))
    }
}

/// One field of a struct, and the probe for what it holds.
struct Fields<'p> {
    /// A tag's key and value, which go first.
    tag: Option<(&'static str, &'static str)>,
    key: &'static str,
    /// The struct's name, if the route ends here and the run goes on only to see whether it is an enum.
    adjacent: Option<&'static str>,
    inner: Probe<'p>,
}

impl<'de> de::MapAccess<'de> for Fields<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        match self.adjacent {
            Some(name) if recognise::is_adjacent_key(type_name::<S>()) => {
                Err(self.inner.end(Found::Adjacent(name, self.key)))
            }
            Some(_) => Err(STOP),
            None => seed.deserialize(StrDeserializer::new(self.tag.map_or(self.key, |(key, _)| key))).map(Some),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        match self.tag.take() {
            Some((_, variant)) => seed.deserialize(Probe { variant: Some(variant), ..self.inner }),
            None => self.inner.seed(seed),
        }
    }
}

/// One field of a struct that does not tell its names.
struct Numbered<'p> {
    index: usize,
    inner: Probe<'p>,
}

impl<'de> de::MapAccess<'de> for Numbered<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        seed.deserialize(U64Deserializer::new(self.index as u64)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.inner.seed(seed)
    }
}

/// One entry of a map.
struct Pair<'p> {
    wants_key: bool,
    inner: Probe<'p>,
}

impl<'de> de::MapAccess<'de> for Pair<'_> {
    type Error = Stop;

    /// Most maps ask for both at once, so that the value is reached without a key.
    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>, Stop> {
        if self.wants_key { self.inner.seed(key) } else { self.inner.seed(value) }
    }

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        if self.wants_key { self.inner.seed(seed) } else { self.inner.notes.samples.make(seed).map(Some) }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.inner.seed(seed)
    }
}

/// One member of a tuple, which is reached by making up those before it.
struct Members<'p> {
    before: usize,
    inner: Probe<'p>,
}

impl<'de> de::SeqAccess<'de> for Members<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        let Some(before) = self.before.checked_sub(1) else { return self.inner.seed(seed) };
        self.before = before;
        self.inner.notes.samples.make(seed).map(Some)
    }
}
