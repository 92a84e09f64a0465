//! serde's access to the parts of a list, a map and an enum.

use std::collections::HashMap;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Visitor};

use super::recognise::TOML_DATETIME;
use super::{DecodeError, Decoder, Remark, scalar};
use crate::message::{Arg, Fault, ProblemKind, known, msg};
use crate::node::{Data, Entry, Node, Span, Style};

pub(super) struct Items<'r> {
    items: &'r [Node<'r>],
    taken: usize,
    outer: Decoder<'r>,
}

impl<'r> Items<'r> {
    pub(super) fn new(items: &'r [Node<'r>], outer: Decoder<'r>) -> Self {
        Self { items, taken: 0, outer }
    }

    pub(super) fn taken(&self) -> usize {
        self.taken
    }

    fn advance(&mut self) -> Option<Decoder<'r>> {
        let item = self.items.get(self.taken)?;
        self.taken += 1;
        Some(self.outer.inner(item))
    }
}

// Where serde names the type and needs no seed, the part can be mended on its own.
impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = DecodeError;

    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>, DecodeError> {
        let Some(item) = self.advance() else { return Ok(None) };
        item.read(|item| T::deserialize(item)).map(Some).map_err(|error| error.in_item(self.taken - 1))
    }

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        let Some(item) = self.advance() else { return Ok(None) };
        item.read_seed(seed).map(Some).map_err(|error| error.in_item(self.taken - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.taken)
    }
}

pub(super) struct Entries<'r> {
    entries: std::slice::Iter<'r, Entry<'r>>,
    /// A struct's fields; `None` for a map, whose keys are data.
    fields: Option<&'static [&'static str]>,
    current: Option<(&'r Entry<'r>, Option<&'static str>)>,
    /// The keys so far that were read as numbers, bools or variants.
    decoded: HashMap<String, Span>,
    /// It asks for whole entries, which no struct does.
    is_map: bool,
    outer: Decoder<'r>,
}

pub fn given_twice(entry: &Entry<'_>, first: Span) -> DecodeError {
    let message = msg!("the key \"{}\" is given twice", Arg::Name(entry.key.to_string()));
    let mut error = DecodeError::new(Fault::new(ProblemKind::Duplicate, message));
    (error.0.span, error.0.first) = (Some(entry.key_span), Some(first));
    error
}

/// Refuses a key that stands twice, since a map would keep one and say nothing.
pub fn check_unique(entries: &[Entry<'_>]) -> Result<(), DecodeError> {
    let mut seen = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let first = if entries.len() <= 8 {
            entries[..index].iter().position(|earlier| earlier.key == entry.key)
        } else {
            Some(*seen.entry(&*entry.key).or_insert(index)).filter(|&first| first < index)
        };
        if let Some(first) = first {
            return Err(given_twice(entry, entries[first].key_span));
        }
    }
    Ok(())
}

impl<'r> Entries<'r> {
    pub(super) fn new(
        entries: &'r [Entry<'r>],
        fields: Option<&'static [&'static str]>,
        outer: Decoder<'r>,
    ) -> Result<Self, DecodeError> {
        check_unique(entries)?;
        Ok(Self { entries: entries.iter(), fields, current: None, decoded: HashMap::new(), is_map: false, outer })
    }

    /// Moves to the next entry, and returns its key as the type spells it.
    fn advance(&mut self) -> Option<Node<'r>> {
        // In a struct, as in a section, `key:` sets nothing.
        let entry = self.entries.find(|entry| self.fields.is_none() || !matches!(entry.value.data, Data::Absent))?;
        let declared = self.fields.and_then(|fields| scalar::choose(&entry.key, fields));
        if let (Some(fields), None) = (self.fields, declared) {
            self.outer.context.remark(Remark::UnknownKey(entry.key.to_string(), entry.key_span, fields));
        }
        self.current = Some((entry, declared));
        self.outer.context.key.take();
        Some(Node::scalar(entry.key_span, declared.unwrap_or(&entry.key), Style::Quoted))
    }

    /// Refuses a key that is an earlier one in another spelling, as `080` is `80`.
    fn check_key(&mut self) -> Result<(), DecodeError> {
        let (Some(key), Some((entry, _))) = (self.outer.context.key.take(), self.current) else { return Ok(()) };
        self.decoded.insert(key, entry.key_span).map_or(Ok(()), |first| Err(given_twice(entry, first)))
    }

    fn value(&self) -> Result<Decoder<'r>, DecodeError> {
        let (entry, _) = self.current.ok_or_else(|| DecodeError::expected("a key before its value"))?;
        Ok(self.outer.inner(&entry.value))
    }

    fn within(&self, error: DecodeError) -> DecodeError {
        match self.current {
            None | Some((_, Some(TOML_DATETIME))) => error,
            Some((_, Some(field))) => error.in_field(field),
            Some((entry, None)) if self.is_map => error.in_entry(&entry.key),
            Some((entry, None)) => error.in_key(&entry.key),
        }
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = DecodeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        let Some(key) = self.advance() else { return Ok(None) };
        let key = self.outer.key(&key).read_seed(seed).map_err(|error| self.within(error))?;
        self.check_key().map(|()| Some(key))
    }

    fn next_value<V: Deserialize<'de>>(&mut self) -> Result<V, DecodeError> {
        self.value()?.read(|value| V::deserialize(value)).map_err(|error| self.within(error))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DecodeError> {
        self.value()?.read_seed(seed).map_err(|error| self.within(error))
    }

    fn next_entry<K: Deserialize<'de>, V: Deserialize<'de>>(&mut self) -> Result<Option<(K, V)>, DecodeError> {
        self.is_map = true;
        let Some(key) = self.next_key()? else { return Ok(None) };
        Ok(Some((key, self.next_value()?)))
    }
}

/// A variant's name alone, or a map from its name to its data.
pub(super) struct Variant<'r> {
    name: &'r str,
    span: Span,
    data: Option<&'r Node<'r>>,
    outer: Decoder<'r>,
}

impl<'r> Variant<'r> {
    pub(super) fn new(outer: Decoder<'r>, variants: &'static [&'static str]) -> Result<Self, DecodeError> {
        let (name, span, data) = match &outer.node.data {
            Data::Scalar(text, _) => (&**text, outer.node.span, None),
            Data::Null if scalar::choose("null", variants).is_some() => ("null", outer.node.span, None),
            Data::Map(entries) if entries.len() == 1 => {
                (&*entries[0].key, entries[0].key_span, Some(&entries[0].value))
            }
            _ => return Err(DecodeError::expected(format!("one of {}", variants.join(", ")))),
        };
        let name = scalar::choose(name, variants).unwrap_or(name);
        outer.note_key(name);
        Ok(Self { name, span, data, outer })
    }

    fn data(&self) -> Result<Decoder<'r>, DecodeError> {
        let name = || Arg::Name(self.name.to_owned());
        let template = "\"{}\" needs a value: write it as a map, {{}: ...}";
        Ok(self.outer.inner(self.data.ok_or_else(|| DecodeError::invalid(msg!(template, name(), name())))?))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = DecodeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), DecodeError> {
        let name = Node::scalar(self.span, self.name, Style::Quoted);
        Ok((self.outer.inner(&name).read_seed(seed)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = DecodeError;

    fn unit_variant(self) -> Result<(), DecodeError> {
        match self.data {
            Some(data) if !data.is_null() => Err(DecodeError::invalid(msg!(
                "expected {}, found {}",
                known("a variant's name alone"),
                known("a map")
            ))),
            _ => Ok(()),
        }
    }

    fn newtype_variant<T: Deserialize<'de>>(self) -> Result<T, DecodeError> {
        self.data()?.read(|data| T::deserialize(data)).map_err(|error| error.in_key(self.name))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DecodeError> {
        self.data()?.read_seed(seed).map_err(|error| error.in_key(self.name))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, DecodeError> {
        self.data()?.once(|data| data.deserialize_tuple(len, visitor)).map_err(|error| error.in_key(self.name))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        self.data()?.once(|data| data.deserialize_struct("", fields, visitor)).map_err(|error| error.in_key(self.name))
    }
}
