//! Turns any `Serialize` type into a [`Value`].
//!
//! `serde_json::Value` would lose what settings need: durations, NaN and 128-bit integers.

use std::time::Duration;

use serde::de::value::Error;
use serde::ser::{self, Serialize};

use super::Value;
use crate::decode::recognise::TOML_DATETIME;

/// The value that `value` serializes as, or `None` if it refuses to.
pub fn to_value<T: Serialize + ?Sized>(value: &T) -> Option<Value> {
    value.serialize(Capture).ok()
}

type Captured = Result<Value, Error>;

struct Capture;

macro_rules! integers {
    ($($method:ident $type:ty),*) => {$(
        fn $method(self, number: $type) -> Captured {
            Ok(Value::Integer(number.into()))
        }
    )*};
}

impl ser::Serializer for Capture {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);

    fn serialize_u128(self, number: u128) -> Captured {
        Ok(Value::unsigned(number))
    }

    fn serialize_bool(self, value: bool) -> Captured {
        Ok(Value::Bool(value))
    }

    fn serialize_f32(self, number: f32) -> Captured {
        // By way of its digits, so that 0.1 stays 0.1.
        Ok(Value::Float(number.to_string().parse().unwrap_or(number.into())))
    }

    fn serialize_f64(self, number: f64) -> Captured {
        Ok(Value::Float(number))
    }

    fn serialize_char(self, c: char) -> Captured {
        Ok(Value::Text(c.into()))
    }

    fn serialize_str(self, text: &str) -> Captured {
        Ok(Value::Text(text.to_owned()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Captured {
        bytes.serialize(self)
    }

    fn serialize_none(self) -> Captured {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Captured {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Captured {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Captured {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Captured {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Captured {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Captured {
        let value = value.serialize(self)?;
        let text = if name == "OsString" { os_text(variant, &value) } else { None };
        Ok(text.map_or_else(|| Value::Map(vec![(variant.to_owned(), value)]), Value::Text))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound, Error> {
        Ok(Compound::default())
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound, Error> {
        Ok(Compound::default())
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Compound, Error> {
        Ok(Compound::default())
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Compound, Error> {
        Ok(Compound { variant: Some(variant), ..Compound::default() })
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound, Error> {
        Ok(Compound { keys: Some(Vec::new()), ..Compound::default() })
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Compound, Error> {
        Ok(Compound { name, ..self.serialize_map(None)? })
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Compound, Error> {
        Ok(Compound { variant: Some(variant), ..self.serialize_map(None)? })
    }
}

/// The text of an `OsString`, which serializes as its code units.
fn os_text(system: &str, units: &Value) -> Option<String> {
    fn all<T: TryFrom<i128>>(units: &Value) -> Option<Vec<T>> {
        let Value::List(units) = units else { return None };
        units.iter().map(|unit| if let Value::Integer(unit) = unit { T::try_from(*unit).ok() } else { None }).collect()
    }
    match system {
        "Unix" => String::from_utf8(all(units)?).ok(),
        _ => String::from_utf16(&all(units)?).ok(),
    }
}

/// A list, or with `keys` a map, being filled.
#[derive(Default)]
struct Compound {
    name: &'static str,
    variant: Option<&'static str>,
    keys: Option<Vec<String>>,
    values: Vec<Value>,
}

impl Compound {
    fn push(&mut self, key: Option<&str>, value: Captured) -> Result<(), Error> {
        if let (Some(keys), Some(key)) = (&mut self.keys, key) {
            keys.push(key.to_owned());
        }
        self.values.push(value?);
        Ok(())
    }

    fn finish(mut self) -> Captured {
        if self.keys.as_deref().is_some_and(|keys| keys == [TOML_DATETIME]) {
            return Ok(self.values.pop().unwrap_or(Value::Null));
        }
        if let ("Duration", [Value::Integer(secs), Value::Integer(nanos @ 0..1_000_000_000)]) =
            (self.name, &self.values[..])
            && let Ok(secs) = u64::try_from(*secs)
        {
            return Ok(Value::Duration(Duration::new(secs, *nanos as u32)));
        }
        let value = match self.keys {
            Some(keys) => Value::Map(keys.into_iter().zip(self.values).collect()),
            None => Value::List(self.values),
        };
        Ok(match self.variant {
            Some(variant) => Value::Map(vec![(variant.to_owned(), value)]),
            None => value,
        })
    }
}

macro_rules! compounds {
    ($($trait:ident $method:ident ($($key:ident)?)),*) => {$(
        impl ser::$trait for Compound {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<(), Error> {
                self.push(None$(.or(Some($key)))?, value.serialize(Capture))
            }

            fn end(self) -> Captured {
                self.finish()
            }
        }
    )*};
}

compounds!(
    SerializeSeq serialize_element(),
    SerializeTuple serialize_element(),
    SerializeTupleStruct serialize_field(),
    SerializeTupleVariant serialize_field(),
    SerializeStruct serialize_field(key),
    SerializeStructVariant serialize_field(key)
);

impl ser::SerializeMap for Compound {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.keys.get_or_insert_default().push(key.serialize(Capture)?.to_string());
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push(None, value.serialize(Capture))
    }

    fn end(self) -> Captured {
        self.finish()
    }
}
