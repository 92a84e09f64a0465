//! serde's access to the parts of a list, a map and an enum.

use std::collections::HashMap;

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::{Context, DecodeError, Decoder, scalar};
use crate::message::{Arg, Fault, ProblemKind, known, msg};
use crate::node::{Data, Entry, Node, Span, Style};

fn decode<'de, S: DeserializeSeed<'de>>(seed: S, node: &Node<'_>, context: &Context) -> Result<S::Value, DecodeError> {
    seed.deserialize(Decoder { node, context }).map_err(|error| error.at(node))
}

fn decode_name<'de, S: DeserializeSeed<'de>>(
    seed: S,
    name: &str,
    span: Span,
    context: &Context,
) -> Result<S::Value, DecodeError> {
    decode(seed, &Node::scalar(span, name, Style::Quoted), context)
}

pub(super) struct Items<'r> {
    items: &'r [Node<'r>],
    next: usize,
    context: &'r Context,
}

impl<'r> Items<'r> {
    pub(super) fn new(items: &'r [Node<'r>], context: &'r Context) -> Self {
        Self { items, next: 0, context }
    }
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = DecodeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        let index = self.next;
        let Some(item) = self.items.get(index) else { return Ok(None) };
        self.next += 1;
        decode(seed, item, self.context).map(Some).map_err(|error| error.in_item(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.next)
    }
}

pub(super) struct Entries<'r> {
    entries: std::slice::Iter<'r, Entry<'r>>,
    /// A struct's fields; `None` for a map, whose keys are data.
    fields: Option<&'static [&'static str]>,
    current: Option<(&'r Entry<'r>, Option<&'static str>)>,
    context: &'r Context,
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
            let mut error = DecodeError::new(Fault::new(
                ProblemKind::Duplicate,
                msg!("the key {} is given twice", Arg::Found(entry.key.to_string())),
            ));
            (error.0.span, error.0.first) = (Some(entry.key_span), Some(entries[first].key_span));
            return Err(error);
        }
    }
    Ok(())
}

impl<'r> Entries<'r> {
    pub(super) fn new(
        entries: &'r [Entry<'r>],
        fields: Option<&'static [&'static str]>,
        context: &'r Context,
    ) -> Result<Self, DecodeError> {
        check_unique(entries)?;
        Ok(Self { entries: entries.iter(), fields, current: None, context })
    }

    /// Moves to the next entry, and returns its key as the type spells it.
    fn advance(&mut self) -> Option<(&'r str, Span)> {
        // In a struct, as in a section, `key:` sets nothing.
        let entry = self.entries.find(|entry| self.fields.is_none() || !matches!(entry.value.data, Data::Absent))?;
        let declared = self.fields.and_then(|fields| scalar::choose(&entry.key, fields));
        if let (Some(fields), None) = (self.fields, declared) {
            self.context.ignored.borrow_mut().push((entry.key.to_string(), entry.key_span, fields));
        }
        self.current = Some((entry, declared));
        Some((declared.unwrap_or(&entry.key), entry.key_span))
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = DecodeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DecodeError> {
        let Some((key, span)) = self.advance() else { return Ok(None) };
        decode_name(seed, key, span, self.context).map(Some).map_err(|error| error.in_entry(key, false))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DecodeError> {
        let (entry, declared) = self.current.take().ok_or_else(|| DecodeError::expected("a key before its value"))?;
        decode(seed, &entry.value, self.context)
            .map_err(|error| error.in_entry(declared.unwrap_or(&entry.key), declared.is_some()))
    }
}

/// A variant's name alone, or a map from its name to its data.
pub(super) struct Variant<'r> {
    name: &'r str,
    span: Span,
    data: Option<&'r Node<'r>>,
    context: &'r Context,
}

impl<'r> Variant<'r> {
    pub(super) fn new(
        node: &'r Node<'r>,
        variants: &'static [&'static str],
        context: &'r Context,
    ) -> Result<Self, DecodeError> {
        let (name, span, data) = match &node.data {
            Data::Scalar(text, _) => (&**text, node.span, None),
            Data::Map(entries) if entries.len() == 1 => {
                (&*entries[0].key, entries[0].key_span, Some(&entries[0].value))
            }
            _ => return Err(DecodeError::expected(format!("one of {}", variants.join(", ")))),
        };
        let chosen = scalar::choose(name, variants);
        Ok(Self { name: chosen.unwrap_or(name), span, data, context })
    }

    fn data(&self) -> Result<Decoder<'r>, DecodeError> {
        let name = || Arg::Found(self.name.to_owned());
        let missing = || DecodeError::invalid(msg!("{} needs a value: write it as a map, {{}: ...}", name(), name()));
        Ok(Decoder { node: self.data.ok_or_else(missing)?, context: self.context })
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = DecodeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), DecodeError> {
        Ok((decode_name(seed, self.name, self.span, self.context)?, self))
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

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DecodeError> {
        decode(seed, self.data()?.node, self.context)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, DecodeError> {
        let data = self.data()?;
        data.deserialize_tuple(len, visitor).map_err(|error| error.at(data.node))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DecodeError> {
        let data = self.data()?;
        data.deserialize_struct("", fields, visitor).map_err(|error| error.at(data.node))
    }
}
