//! serde's view of a node. The methods are compiled for every leaf type, so the work is in
//! `scalar` and `split`, which are compiled once.

use std::any::type_name;
use std::sync::Arc;

use serde::de::{self, DeserializeSeed, Expected, Visitor};

use super::access::{Entries, Items, Variant};
use super::context::{Opened, Remark};
use super::recognise::{self, TOML_DATETIME, expects_path};
use super::{Context, DecodeError, mend, scalar, split};
use crate::message::{Fault, ProblemKind, known, msg};
use crate::node::{self, Data, Entry, MAX_DEPTH, MAX_NODES, Node, Style};
use crate::value::Value;
use settings_spelling::Flaw;

/// No type has this many `Option`s and newtypes round one value, unless it holds itself in them.
const MAX_WRAPPERS: u8 = 32;

/// Offers one node to a `Deserialize` type.
#[derive(Clone, Copy)]
pub struct Decoder<'r> {
    pub(super) node: &'r Node<'r>,
    pub(super) context: &'r Context<'r>,
    /// Text can be split again and again, so the parsers' limit is not enough.
    depth: u8,
    wrappers: u8,
    part: Part,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Value,
    Key,
    /// Something within a value that serde is copying.
    Buffered,
}

/// What a type that takes anything is given.
enum Offer<'r> {
    Parsed(Node<'r>),
    Guess(Value),
    Text(&'r str),
    List,
    Map,
}

impl<'r> Decoder<'r> {
    pub(super) fn new(node: &'r Node<'r>, context: &'r Context<'r>) -> Self {
        Self { node, context, depth: 0, wrappers: 0, part: Part::Value }
    }

    /// Another form of the same value.
    pub(super) fn over(self, node: &'r Node<'r>) -> Self {
        Self { node, ..self }
    }

    /// A part of this value.
    pub(super) fn inner(self, node: &'r Node<'r>) -> Self {
        self.context.work.set(self.context.work.get() + node.weight());
        Self { depth: self.depth.saturating_add(1), ..Self::new(node, self.context) }
    }

    pub(super) fn key(self, node: &'r Node<'r>) -> Self {
        Self { part: Part::Key, ..self.inner(node) }
    }

    /// Reads a value whose type can be run more than once.
    pub(super) fn read<T>(self, read: impl Fn(Decoder<'_>) -> Result<T, DecodeError>) -> Result<T, DecodeError> {
        let mut value = None;
        mend::settle(self, &mut |decoder| read(decoder).map(|read| value = Some(read)))?;
        Ok(value.expect("a run that succeeds leaves its value"))
    }

    pub(super) fn read_seed<'de, S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, DecodeError> {
        if self.part == Part::Value && recognise::is_buffer(type_name::<S>()) {
            self.part = Part::Buffered;
        }
        self.once(|decoder| seed.deserialize(decoder))
    }

    /// Reads with what can be run only once. If that buffers, its error is left for the type round it to place.
    pub(super) fn once<T>(self, read: impl FnOnce(Self) -> Result<T, DecodeError>) -> Result<T, DecodeError> {
        let outer = self.context.asked.take();
        let outcome = read(self);
        let asked = self.context.asked.replace(outer);
        self.context.note(|outer| outer.buffered |= asked.buffered);
        outcome.map_err(|error| match self.part {
            Part::Key if error.0.span.is_none() => error.at_key(self.node),
            Part::Value if asked.buffered => error,
            _ => mend::place(error, self.node, asked),
        })
    }

    fn open(self, opened: Opened) -> Result<(), DecodeError> {
        if usize::from(self.depth) >= MAX_DEPTH {
            let is_word = self.node.text().is_some_and(|text| !text.contains([',', '=', '[', '{']));
            let error = match opened {
                Opened::List if is_word => DecodeError::expected("a list in brackets"),
                _ => DecodeError::new(node::too_deep()),
            };
            return Err(error.at(self.node));
        }
        self.context.note(|asked| asked.opened = Some(opened));
        Ok(())
    }

    fn items(self) -> Result<Arc<Vec<Node<'r>>>, DecodeError> {
        let items = split::items(self.node).map_err(|error| error.at(self.node))?;
        self.open(Opened::List).map(|()| items)
    }

    fn entries(self) -> Result<Arc<Vec<Entry<'r>>>, DecodeError> {
        let entries = split::entries(self.node).map_err(|error| error.at(self.node))?;
        self.open(Opened::Map).map(|()| entries)
    }

    fn unwrapped(self) -> Result<Self, DecodeError> {
        match self.wrappers {
            MAX_WRAPPERS => Err(DecodeError::new(node::too_deep())),
            wrappers => Ok(Self { wrappers: wrappers + 1, ..self }),
        }
    }

    /// Notes what a key was read as, so that two spellings of it are known to be one.
    pub(super) fn note_key(self, key: impl ToString) {
        if self.part == Part::Key {
            self.context.key.set(Some(key.to_string()));
        }
    }

    fn integer(self, min: i128, max: u128) -> Result<i128, DecodeError> {
        let number = scalar::integer(self.node, min, max)?;
        if let Some(doubt) = self.node.text().and_then(scalar::octal_doubt) {
            self.context.remark(Remark::Doubt(self.node.span, doubt));
        }
        self.note_key(scalar::signed(number));
        Ok(scalar::signed(number))
    }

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
        self.context.narrowed.set(true);
        Ok(narrow)
    }

    /// The fields of a struct. A duration and a TOML date are written as text, and get those that they want.
    fn fields(self, name: &str, fields: &[&str]) -> Result<Arc<Vec<Entry<'r>>>, DecodeError> {
        let span = self.node.span;
        let entry = |key, text: String| Entry::new(key, span, Node::scalar(span, text, Style::Quoted));
        match self.node.data {
            Data::Map(_) => self.entries(),
            _ if recognise::is_duration(name, fields) => {
                let duration = scalar::duration(self.node)?;
                let (secs, nanos) = (duration.as_secs().to_string(), duration.subsec_nanos().to_string());
                Ok(Arc::new(vec![entry("secs", secs), entry("nanos", nanos)]))
            }
            _ if fields == [TOML_DATETIME] => {
                Ok(Arc::new(vec![entry(TOML_DATETIME, scalar::text(self.node, "a date or a time")?.to_owned())]))
            }
            _ => self.entries(),
        }
    }

    /// What an enum reads, if that is not the node as it stands.
    fn variant(self, name: &str, variants: &[&str]) -> Result<Option<Node<'r>>, DecodeError> {
        let (span, parsed) = (self.node.span, split::json_in(self.node));
        let is_units = || {
            let Some(Ok(Node { data: Data::Map(entries), .. })) = &parsed else { return false };
            matches!(&entries[..], [only] if variants.contains(&&*only.key))
        };
        if let Some(text) = self.node.text().filter(|_| recognise::is_os_string(name, variants) && !is_units()) {
            if text.len() > MAX_NODES {
                return Err(DecodeError::new(node::too_many_nodes()));
            }
            let unit = |unit: u16| Node::scalar(span, unit.to_string(), Style::Plain);
            let (system, units) = match cfg!(windows) {
                true => ("Windows", text.encode_utf16().map(unit).collect()),
                false => ("Unix", text.bytes().map(u16::from).map(unit).collect()),
            };
            return Ok(Some(Node::map(span, vec![Entry::new(system, span, Node::list(span, units))])));
        }
        let parsed = parsed.transpose()?;
        match parsed.as_ref().unwrap_or(self.node).data {
            Data::Map(_) => self.open(Opened::Map)?,
            Data::List(_) => self.open(Opened::List)?,
            _ => {}
        }
        Ok(parsed)
    }

    /// `visitor` and `value` are the names of the types that ask.
    fn offer(self, visitor: &str, value: &str) -> Result<Offer<'r>, DecodeError> {
        let is_tagged = recognise::is_internally_tagged(visitor);
        self.context.note(|asked| asked.buffered |= is_tagged || recognise::is_buffer(visitor));
        let (text, style) = match &self.node.data {
            Data::Absent | Data::Null => return Ok(Offer::Guess(Value::Null)),
            Data::List(_) => return Ok(Offer::List),
            Data::Map(_) if self.part == Part::Buffered && self.node.tag().is_some() => {
                let fault = node::stray_tag().advise("write a variant here as {Variant: ...}");
                let fault = fault.help(msg!("{} {}", known(mend::DERIVE), known("`!Variant` read")));
                return Err(DecodeError::new(fault).at(self.node));
            }
            Data::Map(_) | Data::Broken(_) => return Ok(Offer::Map),
            Data::Scalar(text, style) => (&**text, *style),
        };
        match split::json_in(self.node) {
            Some(Ok(parsed)) => return Ok(Offer::Parsed(parsed)),
            // It may be for a text field, such as `[a-z]+`, and any other field will refuse it.
            Some(Err(error)) if self.part == Part::Buffered && error.0.fault.kind == ProblemKind::Invalid => {}
            Some(Err(error)) => return Err(error.at(self.node)),
            None if is_tagged && (text.contains('=') || style == Style::Lines) => return Ok(Offer::Map),
            None => {}
        }
        let Some(guess) = scalar::guess(text, style).filter(|_| !self.context.text_only.get()) else {
            return Ok(Offer::Text(text));
        };
        if matches!(guess, Value::Float(number) if !number.is_finite()) && recognise::is_json_value(value) {
            let fault = Fault::plain(ProblemKind::Ambiguous, "JSON has no infinity or NaN, so this is read as null");
            self.context.remark(Remark::Doubt(self.node.span, fault.advise("quote it to have text")));
        }
        self.context.guessed.set(true);
        Ok(Offer::Guess(guess))
    }

    fn sequence<'de, V: Visitor<'de>>(self, len: Option<usize>, visitor: V) -> Result<V::Value, DecodeError> {
        let items = self.items()?;
        if let Some(len) = len.filter(|&len| len != items.len()) {
            return Err(wrong_length("", len, items.len()));
        }
        visitor.visit_seq(Items::new(&items, self))
    }
}

fn wrong_length(bound: &str, expected: usize, found: usize) -> DecodeError {
    DecodeError::invalid(msg!("expected {}{} items, found {}", known(bound), known(expected), known(found)))
}

macro_rules! integers {
    ($($method:ident $type:ident $visit:ident $wide:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
            visitor.$visit(self.integer($type::MIN as i128, $type::MAX as u128)? as $wide)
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
        match self.offer(type_name::<V>(), type_name::<V::Value>())? {
            Offer::Parsed(parsed) => self.over(&parsed).deserialize_any(visitor),
            Offer::List => self.deserialize_seq(visitor),
            Offer::Map => self.deserialize_map(visitor),
            Offer::Text(text) => visitor.visit_str(text),
            Offer::Guess(Value::Bool(value)) => visitor.visit_bool(value),
            Offer::Guess(Value::Float(number)) => visitor.visit_f64(number),
            Offer::Guess(Value::Integer(number)) if number < 0 => visitor.visit_i64(number as i64),
            Offer::Guess(Value::Integer(number)) => visitor.visit_u64(number as u64),
            Offer::Guess(_) => visitor.visit_unit(),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_bool(scalar::bool(self.node).inspect(|value| self.note_key(value))?)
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
        if self.node.is_null() { visitor.visit_none() } else { visitor.visit_some(self.unwrapped()?) }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        if self.node.is_null() { visitor.visit_unit() } else { Err(DecodeError::expected("null")) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, DecodeError> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_newtype_struct(self.unwrapped()?)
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
        visitor.visit_map(Entries::new(&self.entries()?, None, self)?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        if !split::is_bracketed_list(self.node) {
            return visitor.visit_map(Entries::new(&self.fields(name, fields)?, Some(fields), self)?);
        }
        let all = self.items()?;
        let mut items = Items::new(&all, self);
        let value = visitor.visit_seq(&mut items)?;
        if items.taken() < all.len() { Err(wrong_length("at most ", items.taken(), all.len())) } else { Ok(value) }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        let other = self.variant(name, variants)?;
        visitor.visit_enum(Variant::new(self.over(other.as_ref().unwrap_or(self.node)), variants)?)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        // A variant may be called `Null`.
        let text = if let Data::Null = self.node.data { "null" } else { self.text(&visitor)? };
        visitor.visit_str(text)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DecodeError> {
        visitor.visit_unit()
    }
}
