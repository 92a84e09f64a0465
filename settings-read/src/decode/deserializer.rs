//! serde's view of a node. The methods are compiled for every leaf type, so the work is in
//! `scalar` and `split`, which are compiled once.

use serde::de::{self, Expected, Visitor};

use super::access::{Entries, Items, Variant};
use super::recognise::{expects_path, is_duration};
use super::{Context, DecodeError, scalar, split};
use crate::message::{known, msg};
use crate::node::{Data, Entry, Node, Style};
use crate::value::Value;
use settings_spelling::Flaw;

/// Offers one node to a `Deserialize` type.
#[derive(Clone, Copy)]
pub struct Decoder<'r> {
    pub(super) node: &'r Node<'r>,
    pub(super) context: &'r Context,
}

impl<'r> Decoder<'r> {
    fn text(self, visitor: &dyn Expected) -> Result<&'r str, DecodeError> {
        let text = scalar::text(self.node, "text")?;
        // In UTF-8, the control characters above ASCII start with 0xc2.
        let may_hold_control =
            text.bytes().fold(false, |found, byte| found | (byte < 0x20) | (byte == 0x7f) | (byte == 0xc2));
        if (self.context.confined || may_hold_control) && expects_path(visitor) {
            scalar::check_path(text, self.context.confined)?;
        }
        Ok(text)
    }

    fn f32(self) -> Result<f32, DecodeError> {
        let wide = scalar::float(self.node)?;
        let narrow = wide as f32;
        if narrow.is_infinite() && wide.is_finite() {
            return Err(DecodeError::expected("a number that fits f32").advise(Flaw::TooLarge.advice()));
        }
        Ok(narrow)
    }

    /// A duration as the entries that its `Deserialize` wants.
    fn duration_entries(self) -> Result<Vec<Entry<'r>>, DecodeError> {
        let (duration, span) = (scalar::duration(self.node)?, self.node.span);
        let entry = |key, number: u64| Entry::new(key, span, Node::scalar(span, number.to_string(), Style::Plain));
        Ok(vec![entry("secs", duration.as_secs()), entry("nanos", duration.subsec_nanos().into())])
    }

    fn guess(self, text: &str, style: Style) -> Option<Value> {
        let guess = scalar::guess(text, style).filter(|_| !self.context.text_only.get())?;
        self.context.guessed.set(true);
        Some(guess)
    }

    fn sequence<'de, V: Visitor<'de>>(self, len: Option<usize>, visitor: V) -> Result<V::Value, DecodeError> {
        let items = split::items(self.node)?;
        if let Some(len) = len.filter(|&len| len != items.len()) {
            return Err(DecodeError::invalid(msg!("expected {} items, found {}", known(len), known(items.len()))));
        }
        visitor.visit_seq(Items::new(&items, self.context))
    }
}

macro_rules! integers {
    ($($method:ident $type:ident $visit:ident $wide:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
            let number = scalar::integer(self.node, $type::MIN as i128, $type::MAX as u128)?;
            visitor.$visit(scalar::signed(number) as $wide)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Decoder<'_> {
    type Error = DecodeError;

    integers!(deserialize_i8 i8 visit_i8 i8, deserialize_i16 i16 visit_i16 i16, deserialize_i32 i32 visit_i32 i32);
    integers!(deserialize_u8 u8 visit_u8 u8, deserialize_u16 u16 visit_u16 u16, deserialize_u32 u32 visit_u32 u32);
    integers!(deserialize_i64 i64 visit_i64 i64, deserialize_i128 i128 visit_i128 i128);
    integers!(deserialize_u64 u64 visit_u64 u64, deserialize_u128 u128 visit_u128 u128);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        let parsed = split::json_in(self.node).transpose()?;
        let this = Decoder { node: parsed.as_ref().unwrap_or(self.node), context: self.context };
        match &this.node.data {
            Data::Absent | Data::Null => visitor.visit_unit(),
            Data::List(_) => this.deserialize_seq(visitor),
            Data::Map(_) | Data::Broken(_) => this.deserialize_map(visitor),
            Data::Scalar(text, style) => match this.guess(text, *style) {
                Some(Value::Null) => visitor.visit_unit(),
                Some(Value::Bool(value)) => visitor.visit_bool(value),
                Some(Value::Float(number)) => visitor.visit_f64(number),
                Some(Value::Integer(number)) if number < 0 => visitor.visit_i64(number as i64),
                Some(Value::Integer(number)) => visitor.visit_u64(number as u64),
                _ => visitor.visit_str(text),
            },
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_bool(scalar::bool(self.node)?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_f32(self.f32()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_f64(scalar::float(self.node)?)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        let text = self.text(&visitor)?;
        visitor.visit_str(text)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        match self.node.text() {
            Some(text) => visitor.visit_bytes(text.as_bytes()),
            None => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        if self.node.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        if self.node.is_null() { visitor.visit_unit() } else { Err(DecodeError::expected("null")) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.sequence(None, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, DecodeError> {
        self.sequence(Some(len), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        self.sequence(Some(len), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        let entries = split::entries(self.node)?;
        visitor.visit_map(Entries::new(&entries, None, self.context)?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        let entries = match self.node.data {
            Data::Map(_) => split::entries(self.node)?,
            _ if is_duration(name, fields) => self.duration_entries()?.into(),
            _ => split::entries(self.node)?,
        };
        visitor.visit_map(Entries::new(&entries, Some(fields), self.context)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        let parsed = split::json_in(self.node).transpose()?;
        visitor.visit_enum(Variant::new(parsed.as_ref().unwrap_or(self.node), variants, self.context)?)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_unit()
    }
}
