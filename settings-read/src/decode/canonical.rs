//! A node as a [`Value`], read by the rules that its field's type reads it by.

use super::{DecodeError, scalar, split};
use crate::node::{Data, Node, Span, Style};
use crate::shape::Shape;
use crate::syntax::json;
use crate::value::Value;

pub fn value(shape: &Shape, node: &Node<'_>) -> Result<Value, DecodeError> {
    read(shape, node).map_err(|error| error.at(node))
}

fn read(shape: &Shape, node: &Node<'_>) -> Result<Value, DecodeError> {
    Ok(match shape {
        Shape::Optional(_) if node.is_null() => Value::Null,
        Shape::Optional(inner) => read(inner, node)?,
        Shape::Bool => Value::Bool(scalar::bool(node)?),
        Shape::Integer { min, max } => match scalar::integer(node, *min, *max)? {
            number if number.negative => Value::Integer(scalar::signed(number)),
            number => Value::unsigned(number.magnitude),
        },
        Shape::Float => Value::Float(scalar::float(node)?),
        Shape::Text | Shape::Path => Value::Text(scalar::text(node, "text")?.to_owned()),
        Shape::Duration => Value::Duration(match &node.data {
            Data::Map(entries) => {
                let part =
                    |name| entries.iter().find(|entry| entry.key.eq_ignore_ascii_case(name)).map(|entry| &entry.value);
                let secs = part("secs").map(scalar::duration).transpose()?.unwrap_or_default();
                let nanos = part("nanos").map(|node| scalar::integer(node, 0, u32::MAX.into())).transpose()?;
                secs.saturating_add(std::time::Duration::from_nanos(nanos.map_or(0, |nanos| nanos.magnitude as u64)))
            }
            Data::List(parts) if parts.len() == 2 => {
                let nanos = scalar::integer(&parts[1], 0, u32::MAX.into())?.magnitude as u64;
                scalar::duration(&parts[0])?.saturating_add(std::time::Duration::from_nanos(nanos))
            }
            _ => scalar::duration(node)?,
        }),
        Shape::Choice(variants) => match node.text() {
            Some(text) => Value::Text(scalar::choose(text, variants).unwrap_or(text).to_owned()),
            None if matches!(node.data, Data::Null) => {
                scalar::choose("null", variants).map_or(Value::Null, |name| Value::Text(name.to_owned()))
            }
            None => read(&Shape::ANY, node)?,
        },
        Shape::List(item, _) => {
            let mut items = Vec::new();
            for (index, node) in split::items(node)?.iter().enumerate() {
                items.push(value(item.member(index), node)?);
            }
            Value::List(items)
        }
        Shape::Map(_, inner) => {
            let mut entries = Vec::new();
            for entry in split::entries(node)?.iter() {
                entries.push((entry.key.to_string(), value(inner, &entry.value)?));
            }
            Value::Map(entries)
        }
        Shape::Record(names, shapes) if split::is_bracketed_list(node) => {
            let items = split::items(node)?;
            // An alias is among the names, so only a full array can be matched to them.
            if items.len() != names.len() {
                return Err(DecodeError::expected("a map"));
            }
            let field = |((&name, shape), item): ((&&str, _), _)| Ok((name.to_owned(), value(shape, item)?));
            Value::Map(names.iter().zip(shapes).zip(items.iter()).map(field).collect::<Result<_, DecodeError>>()?)
        }
        Shape::Record(names, shapes) => {
            let mut fields = Vec::new();
            for entry in split::entries(node)?.iter() {
                let declared = scalar::choose(&entry.key, names).filter(|_| !matches!(entry.value.data, Data::Absent));
                if let Some(index) = names.iter().position(|name| Some(*name) == declared) {
                    fields.push((names[index].to_owned(), value(&shapes[index], &entry.value)?));
                }
            }
            Value::Map(fields)
        }
        Shape::Any(_) => match (&node.data, split::json_in(node)) {
            (_, Some(Ok(parsed))) => read(shape, &parsed)?,
            (Data::Scalar(text, style), _) => {
                scalar::guess(text, *style).unwrap_or_else(|| Value::Text(text.to_string()))
            }
            (Data::List(_), _) => read(&Shape::List(Box::new(Shape::ANY), None), node)?,
            (Data::Map(_), _) => read(&Shape::Map(Box::new(Shape::Text), Box::new(Shape::ANY)), node)?,
            _ => Value::Null,
        },
    })
}

/// Recovers a simple value from its `Debug` text, for types without `Serialize`.
pub fn from_debug(shape: &Shape, debug: &str) -> Option<Value> {
    // `Some(..)` and newtypes alike.
    let wrapped = debug.strip_suffix(')').and_then(|rest| rest.split_once('('));
    let inner = wrapped.filter(|(name, _)| name.chars().all(|c| c.is_alphanumeric() || c == '_'));
    match (shape, inner) {
        (Shape::Optional(_), _) if debug == "None" => Some(Value::Null),
        (_, Some((_, inner))) => from_debug(shape.present(), inner),
        (Shape::Choice(variants), _) => scalar::choose(debug, variants).map(|name| Value::Text(name.to_owned())),
        (Shape::Map(..), _) if debug == "{}" => Some(Value::Map(Vec::new())),
        (Shape::List(item, _), _) if debug == "[]" || matches!(**item, Shape::Choice(_) | Shape::Integer { .. }) => {
            let items = debug.strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?.split_terminator(", ");
            items.map(|text| from_debug(item, text)).collect::<Option<_>>().map(Value::List)
        }
        (Shape::Text | Shape::Path, _) => match json::parse_embedded(debug, Span::DEFAULT).ok()?.data {
            Data::Scalar(text, Style::Quoted) => Some(Value::Text(text.into_owned())),
            _ => None,
        },
        (Shape::Bool | Shape::Integer { .. } | Shape::Float | Shape::Duration, _) => {
            read(shape, &Node::scalar(Span::DEFAULT, debug, Style::Plain)).ok()
        }
        _ => None,
    }
}
