//! Makes up a value of any type, to get past it to the part that comes after.

use std::cell::Cell;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Visitor};

use super::route::{STOP, Stop};

/// Texts for the types that parse theirs. The addresses are those kept for documentation.
const TEXTS: &[&str] = &[
    "1",
    "a",
    "192.0.2.1",
    "192.0.2.1:1",
    "192.0.2.0/24",
    "2001:db8::1",
    "[2001:db8::1]:1",
    "https://example.invalid/",
    "1s",
    "1.0.0",
    "2000-01-01",
    "00:00:00",
    "2000-01-01T00:00:00",
    "2000-01-01T00:00:00Z",
    "00000000-0000-0000-0000-000000000000",
    "info",
];

/// Which text each request of a run gets, as learnt from the runs before it.
#[derive(Default)]
pub(super) struct Samples {
    choices: Vec<usize>,
    asked: Cell<usize>,
    refused: Cell<bool>,
}

impl Samples {
    pub(super) fn make<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value, Stop> {
        seed.deserialize(Sample { samples: self, depth: 0 }).inspect_err(|_| self.refused.set(true))
    }

    /// After a run: whether its last text was refused, and there is another to put in its place.
    pub(super) fn try_another(&mut self) -> bool {
        let (Some(last), true) = (self.asked.take().checked_sub(1), self.refused.take()) else { return false };
        self.choices.resize(last + 1, 0);
        self.choices[last] += 1;
        self.choices[last] < TEXTS.len()
    }

    fn text(&self) -> &'static str {
        let request = self.asked.replace(self.asked.get() + 1);
        TEXTS[self.choices.get(request).copied().unwrap_or(0)]
    }
}

#[derive(Clone, Copy)]
struct Sample<'s> {
    samples: &'s Samples,
    depth: usize,
}

impl Sample<'_> {
    /// An enum's first variant may hold the enum.
    fn deeper(self) -> Result<Self, Stop> {
        const MAX_DEPTH: usize = 8;
        if self.depth < MAX_DEPTH { Ok(Self { depth: self.depth + 1, ..self }) } else { Err(STOP) }
    }

    fn several<'de, V: Visitor<'de>>(self, left: usize, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(Several { left, sample: self.deeper()? })
    }
}

macro_rules! ones {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
            visitor.visit_u64(1)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Sample<'_> {
    type Error = Stop;

    ones!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128 deserialize_f32);
    ones!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128 deserialize_f64);
    serde::forward_to_deserialize_any!(char str string bytes byte_buf identifier ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_str(self.samples.text())
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_bool(false)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_none()
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_newtype_struct(self.deeper()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.several(0, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.several(len, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.several(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_map(de::value::MapDeserializer::new(std::iter::empty::<((), ())>()))
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, fields: &[&str], visitor: V) -> Result<V::Value, Stop> {
        self.several(fields.len(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        visitor.visit_enum(First { name: variants.first().ok_or(STOP)?, sample: self.deeper()? })
    }
}

struct Several<'s> {
    left: usize,
    sample: Sample<'s>,
}

impl<'de> de::SeqAccess<'de> for Several<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        seed.deserialize(self.sample).map(Some)
    }
}

/// An enum's first variant.
struct First<'s> {
    name: &'static str,
    sample: Sample<'s>,
}

impl<'de, 's> de::EnumAccess<'de> for First<'s> {
    type Error = Stop;
    type Variant = Sample<'s>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Sample<'s>), Stop> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self.sample))
    }
}

impl<'de> de::VariantAccess<'de> for Sample<'_> {
    type Error = Stop;

    fn unit_variant(self) -> Result<(), Stop> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.several(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Stop> {
        self.several(fields.len(), visitor)
    }
}
