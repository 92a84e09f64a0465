//! Learns a type's shape by watching what its `Deserialize` asks for.
//!
//! That sees through aliases and newtypes, and needs no trait of ours. A run cannot supply a
//! value, so it follows one route into the type, notes what is there and stops.

use std::any::type_name;
use std::cell::Cell;

use serde::de::{self, DeserializeSeed, Expected, Visitor};

use super::access::decode_name;
use super::deserializer::{expects_path, is_duration};
use super::{Context, DecodeError};
use crate::node::Span;
use crate::shape::Shape;

/// Runs one type's `Deserialize` against a probe.
pub type Run = fn(Probe<'_>);

/// The shape of a type, and whether a `SecretString` is part of it.
pub fn explore(run: Run, name: &str) -> (Shape, bool) {
    let mut explorer = Explorer { run, route: Vec::new(), open: Vec::new(), runs: 0, secret: is_secret(name) };
    let mut shape = explorer.shape();
    // Read through `from_str`, a path asks for nothing but text.
    let mut item = &mut shape;
    while let Shape::Optional(inner) | Shape::List(inner, _) = item {
        item = inner;
    }
    if *item == Shape::Text && name.trim_end_matches('>').ends_with("PathBuf") {
        *item = Shape::Path;
    }
    (shape, explorer.secret)
}

fn is_secret(type_name: &str) -> bool {
    type_name.contains("secrecy::SecretBox<")
}

/// What stands at the end of a route.
enum Found {
    Plain(Shape),
    Option,
    Newtype(&'static str),
    List(Option<usize>),
    Map,
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static str, &'static [&'static str]),
    UnitVariant,
}

struct Explorer {
    run: Run,
    route: Vec<usize>,
    /// The named types that the route is inside of, to stop at recursion.
    open: Vec<&'static str>,
    runs: usize,
    secret: bool,
}

impl Explorer {
    fn look(&mut self) -> Option<Found> {
        const MAX_RUNS: usize = 10_000;
        const MAX_ROUTE: usize = 24;
        self.runs += 1;
        if self.runs > MAX_RUNS || self.route.len() > MAX_ROUTE {
            return None;
        }
        let notes = Notes::default();
        (self.run)(Probe { route: &self.route, notes: &notes });
        self.secret |= notes.secret.get();
        notes.found.take()
    }

    fn below<T>(&mut self, name: &'static str, step: usize, look: fn(&mut Self) -> T) -> T {
        self.open.push(name);
        self.route.push(step);
        let found = look(self);
        self.route.pop();
        self.open.pop();
        found
    }

    fn shape(&mut self) -> Shape {
        match self.look() {
            Some(Found::Newtype(name) | Found::Struct(name, _) | Found::Enum(name, _))
                if !name.is_empty() && self.open.contains(&name) =>
            {
                Shape::ANY
            }
            Some(Found::Plain(shape)) => shape,
            Some(Found::Option) => Shape::Optional(Box::new(self.below("", 0, Self::shape))),
            Some(Found::Map) => Shape::Map(Box::new(Shape::Text), Box::new(self.below("", 0, Self::shape))),
            Some(Found::List(len)) => Shape::List(Box::new(self.below("", 0, Self::shape)), len),
            Some(Found::Newtype(name)) => {
                self.below(name, NAME_OF_INNER, Self::look);
                self.below(name, 0, Self::shape)
            }
            Some(Found::Struct(name, fields)) => {
                Shape::Record(fields, (0..fields.len()).map(|step| self.below(name, step, Self::shape)).collect())
            }
            Some(Found::Enum(name, variants)) => {
                let mut shape = Shape::Choice(variants);
                for step in 0..variants.len() {
                    if !matches!(self.below(name, step, Self::look), Some(Found::UnitVariant)) {
                        self.below(name, step, Self::shape);
                        shape = Shape::ANY;
                    }
                }
                shape
            }
            Some(Found::UnitVariant) | None => Shape::ANY,
        }
    }
}

/// The step into a newtype that offers it a sequence, which is the only way to see the name of
/// the type within.
const NAME_OF_INNER: usize = 1;

#[derive(Default)]
struct Notes {
    found: Cell<Option<Found>>,
    secret: Cell<bool>,
}

/// A deserializer that only takes notes.
#[derive(Clone, Copy)]
pub struct Probe<'p> {
    route: &'p [usize],
    notes: &'p Notes,
}

fn stop() -> DecodeError {
    DecodeError::expected("")
}

impl Probe<'_> {
    fn end(self, found: Found) -> DecodeError {
        if self.route.is_empty() {
            self.notes.found.set(Some(found));
        }
        stop()
    }

    /// The route's next step and the probe beyond it; at the route's end, notes `found` and stops.
    fn step(self, found: Found) -> Result<(usize, Self), DecodeError> {
        match self.route.split_first() {
            Some((&step, route)) => Ok((step, Self { route, ..self })),
            None => Err(self.end(found)),
        }
    }

    fn integer(self, min: i128, max: u128, visitor: &dyn Expected) -> DecodeError {
        let min = if min == 0 && visitor.to_string().contains("nonzero") { 1 } else { min };
        self.end(Found::Plain(Shape::Integer { min, max }))
    }

    fn seed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DecodeError> {
        self.notes.secret.set(self.notes.secret.get() || is_secret(type_name::<S>()));
        seed.deserialize(self)
    }
}

macro_rules! plain {
    ($($method:ident $shape:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, DecodeError> {
            Err(self.end(Found::Plain(Shape::$shape)))
        }
    )*};
}

macro_rules! integers {
    ($($method:ident $type:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
            Err(self.integer($type::MIN as i128, $type::MAX as u128, &visitor))
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Probe<'_> {
    type Error = DecodeError;

    plain!(deserialize_any ANY, deserialize_ignored_any ANY, deserialize_unit ANY, deserialize_bytes ANY, deserialize_byte_buf ANY);
    plain!(deserialize_bool Bool, deserialize_f32 Float, deserialize_f64 Float, deserialize_char Text, deserialize_identifier Text);
    integers!(deserialize_i8 i8, deserialize_i16 i16, deserialize_i32 i32, deserialize_i64 i64, deserialize_i128 i128);
    integers!(deserialize_u8 u8, deserialize_u16 u16, deserialize_u32 u32, deserialize_u64 u64, deserialize_u128 u128);

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        Err(self.end(Found::Plain(if expects_path(&visitor) { Shape::Path } else { Shape::Text })))
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_some(self.step(Found::Option)?.1)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        match self.step(Found::Newtype(name))? {
            (NAME_OF_INNER, inner) => visitor.visit_seq(inner),
            (_, inner) => visitor.visit_newtype_struct(inner),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_seq(self.step(Found::List(None))?.1)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, DecodeError> {
        // Only the first item can be reached, and only in an array does it speak for the rest.
        if type_name::<V::Value>().starts_with('[') {
            return visitor.visit_seq(self.step(Found::List(Some(len)))?.1);
        }
        Err(self.end(Found::Plain(Shape::List(Box::new(Shape::ANY), Some(len)))))
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        // A struct with a flattened field asks for a map too, but its values are not all alike.
        if (&visitor as &dyn Expected).to_string().starts_with("struct ") {
            return self.deserialize_any(visitor);
        }
        visitor.visit_map(Named { name: "1", first_variant: true, inner: self.step(Found::Map)?.1 })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        if is_duration(name, fields) {
            return Err(self.end(Found::Plain(Shape::Duration)));
        }
        visitor.visit_map(Named::among(fields, self.step(Found::Struct(name, fields))?)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        visitor.visit_enum(Named::among(variants, self.step(Found::Enum(name, variants))?)?)
    }
}

impl<'de> de::SeqAccess<'de> for Probe<'_> {
    type Error = DecodeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        self.seed(seed).and(Err(stop()))
    }
}

impl<'de> de::VariantAccess<'de> for Probe<'_> {
    type Error = DecodeError;

    fn unit_variant(self) -> Result<(), DecodeError> {
        Err(self.end(Found::UnitVariant))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DecodeError> {
        self.seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, DecodeError> {
        de::Deserializer::deserialize_seq(self, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        de::Deserializer::deserialize_struct(self, "", fields, visitor)
    }
}

/// One key or variant, and the probe for what it holds.
struct Named<'p> {
    name: &'static str,
    first_variant: bool,
    inner: Probe<'p>,
}

impl<'p> Named<'p> {
    fn among(names: &'static [&'static str], (step, inner): (usize, Probe<'p>)) -> Result<Self, DecodeError> {
        Ok(Self { name: names.get(step).ok_or_else(stop)?, first_variant: false, inner })
    }

    fn name<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value, DecodeError> {
        decode_name(
            seed,
            self.name,
            Span::DEFAULT,
            &Context { first_variant: self.first_variant, ..Context::default() },
        )
    }
}

impl<'de> de::MapAccess<'de> for Named<'_> {
    type Error = DecodeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        self.name(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DecodeError> {
        self.inner.seed(seed).and(Err(stop()))
    }
}

impl<'de, 'p> de::EnumAccess<'de> for Named<'p> {
    type Error = DecodeError;
    type Variant = Probe<'p>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Probe<'p>), DecodeError> {
        Ok((self.name(seed)?, self.inner))
    }
}
