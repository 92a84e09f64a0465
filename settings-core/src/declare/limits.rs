//! A field's `range`, `len`, `pattern` and `one_of`, read as values of its type.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use super::path;
use super::tree::{Decl, Form};
use crate::declare::table::view::View;
use crate::declare::table::{Ends, Matcher, Merge, Rules};
use settings_read::decode::canonical;
use settings_read::message::{Arg, Message, known, msg};
use settings_read::node::{Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;

/// The two ends of a `range` or a `len`. Displays as Rust writes a range.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    start: Bound<Value>,
    end: Bound<Value>,
}

impl Bounds {
    /// The lower end.
    pub fn start(&self) -> Bound<&Value> {
        self.start.as_ref()
    }

    /// The upper end.
    pub fn end(&self) -> Bound<&Value> {
        self.end.as_ref()
    }

    pub(crate) fn contains(&self, value: &Value) -> bool {
        let passes = |bound: &Bound<Value>, side| match bound {
            Bound::Included(limit) => value.compare(limit).is_some_and(|order| order == side || order.is_eq()),
            Bound::Excluded(limit) => value.compare(limit) == Some(side),
            Bound::Unbounded => value.compare(value).is_some(),
        };
        passes(&self.start, Ordering::Greater) && passes(&self.end, Ordering::Less)
    }

    fn is_empty(&self) -> bool {
        match (&self.start, &self.end) {
            (Bound::Included(start), _) => !self.contains(start),
            (Bound::Excluded(start), Bound::Included(end) | Bound::Excluded(end)) => {
                start.compare(end) != Some(Ordering::Less)
            }
            _ => false,
        }
    }

    pub(crate) fn in_words(&self) -> String {
        let end = match &self.end {
            Bound::Excluded(Value::Integer(end)) => Bound::Included(Value::Integer(end.saturating_sub(1))),
            end => end.clone(),
        };
        let side = |bound: &Bound<Value>, included, excluded| match bound {
            Bound::Included(limit) => Some(format!("{included} {limit}")),
            Bound::Excluded(limit) => Some(format!("{excluded} {limit}")),
            Bound::Unbounded => None,
        };
        match (&self.start, &end) {
            (Bound::Included(start), Bound::Included(end)) if start == end => format!("exactly {start}"),
            (Bound::Included(start), Bound::Included(end)) => format!("{start} to {end}"),
            (Bound::Unbounded, Bound::Unbounded) => "any number".to_owned(),
            (start, end) => side(start, "at least", "above")
                .into_iter()
                .chain(side(end, "at most", "below"))
                .collect::<Vec<_>>()
                .join(" and "),
        }
    }

    pub(crate) fn count_in_words(&self, unit: &str) -> String {
        let words = self.in_words();
        format!("{words} {unit}{}", if words.ends_with(" 1") { "" } else { "s" })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.start {
            Bound::Included(start) => write!(f, "{start}")?,
            Bound::Excluded(_) => return write!(f, "({})", self.in_words()),
            Bound::Unbounded => {}
        }
        match &self.end {
            Bound::Included(end) => write!(f, "..={end}"),
            Bound::Excluded(end) => write!(f, "..{end}"),
            Bound::Unbounded => f.write_str(".."),
        }
    }
}

#[derive(Default)]
pub(crate) struct Limits {
    pub(crate) range: Option<Bounds>,
    pub(crate) len: Option<Bounds>,
    pub(crate) pattern: Option<Matcher>,
    pub(crate) one_of: Option<Vec<Value>>,
}

impl Limits {
    /// Checks what the derive could not: it knew neither the type nor constants' values.
    pub(super) fn of(decl: &Decl) -> Result<Option<Box<Self>>, Message> {
        let rules = decl.row.rules;
        let of_values = [
            ("range", rules.range.is_some()),
            ("pattern", rules.pattern.is_some()),
            ("one_of", rules.one_of.is_some()),
            ("absolute", rules.absolute.is_some()),
        ];
        let of_leaves =
            [("map", rules.map.is_some()), ("env", rules.env.is_some()), ("alias", !rules.aliases.is_empty())];
        let misplaced = of_values.iter().chain(&of_leaves).find(|(_, given)| *given && decl.leaf().is_none());
        if let Some((option, _)) = misplaced {
            return Err(msg!("`{}` does not apply to a section: put it on the section's own fields", known(option)));
        }
        if of_values.iter().all(|(_, given)| !given) && rules.len.is_none() && rules.merge.is_none() {
            return Ok(None);
        }
        let limits = match &decl.form {
            Form::Leaf(leaf) => Self::new(rules, leaf.shape())?,
            Form::List(..) => Self::new(rules, &Shape::List(Box::new(Shape::ANY), None))?,
            Form::Map(..) => Self::new(rules, &Shape::Map(Box::new(Shape::Text), Box::new(Shape::ANY)))?,
            _ => return Err(msg!("`len` and `merge` apply to lists and maps, but this is one section")),
        };
        let is_empty = limits.range.is_none() && limits.len.is_none() && limits.pattern.is_none();
        Ok((!is_empty || limits.one_of.is_some()).then(|| Box::new(limits)))
    }

    fn new(rules: &Rules, shape: &Shape) -> Result<Self, Message> {
        let item = shape.item();
        let applies = |option: &str, applies: bool, kinds: &str| match applies || item.is_any() {
            true => Ok(()),
            false => Err(msg!(
                "`{}` applies to {}, but this setting takes {}",
                known(option),
                known(kinds),
                known(shape.noun())
            )),
        };
        let textual = matches!(item, Shape::Text | Shape::Path);
        let mut limits = Self::default();
        if let Some(ends) = rules.range {
            applies(
                "range",
                matches!(item, Shape::Integer { .. } | Shape::Float | Shape::Duration),
                "numbers and durations",
            )?;
            limits.range = Some(bounds("range", ends(), if item.is_any() { &Shape::Float } else { item })?);
        }
        if let Some(ends) = rules.len {
            applies(
                "len",
                textual || matches!(shape.present(), Shape::List(..) | Shape::Map(..)),
                "text, lists and maps",
            )?;
            limits.len = Some(bounds("len", ends(), &Shape::Integer { min: 0, max: u64::MAX.into() })?);
        }
        if let Some((pattern, compile)) = rules.pattern {
            applies("pattern", textual || matches!(item, Shape::Choice(_)), "text")?;
            limits.pattern =
                Some(compile(pattern).map_err(|reason| msg!("the pattern is not valid: {}", known(reason)))?);
        }
        if let Some(allowed) = rules.one_of {
            let allowed = allowed().into_iter().map(|view| {
                let value = view.as_ref().and_then(|view: &View| view.value(item));
                read(
                    "one_of",
                    &value.ok_or(msg!("a value in `one_of` cannot be compared: write it as a string"))?,
                    item,
                )
            });
            limits.one_of = Some(allowed.collect::<Result<_, _>>()?);
        }
        if rules.absolute.is_some() {
            applies("absolute", textual, "paths")?;
        }
        match (rules.merge, shape.present()) {
            (Some(Merge::Append), Shape::List(_, None)) | (None, _) => Ok(limits),
            (Some(Merge::Replace), shape) if path::has_parts(shape) => Ok(limits),
            _ => Err(msg!(
                "this `merge` does not apply to {}: a list can append, and a map can replace",
                known(shape.noun())
            )),
        }
    }
}

fn read(option: &str, value: &Value, shape: &Shape) -> Result<Value, Message> {
    match (canonical::value(shape, &Node::from_value(Span::DEFAULT, value)), shape) {
        (Ok(Value::Text(name)), Shape::Choice(variants)) if !variants.contains(&&*name) => {
            Err(msg!("`{}` lists {}, which is not one of {}", known(option), known(name), known(variants.join(", "))))
        }
        (Ok(value), _) => Ok(value),
        (Err(error), _) => {
            Err(msg!("a value in `{}` does not fit the type: {}", known(option), Arg::Nested(error.0.fault.message)))
        }
    }
}

fn bounds(option: &str, (start, end): Ends, shape: &Shape) -> Result<Bounds, Message> {
    let end_of = |bound| match bound {
        Bound::Included(value) => read(option, &value, shape).map(Bound::Included),
        Bound::Excluded(value) => read(option, &value, shape).map(Bound::Excluded),
        Bound::Unbounded => Ok(Bound::Unbounded),
    };
    let bounds = Bounds { start: end_of(start)?, end: end_of(end)? };
    if bounds.is_empty() {
        return Err(msg!("`{}` is {}, which is empty", known(option), known(&bounds)));
    }
    Ok(bounds)
}
