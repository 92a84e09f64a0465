//! `range`, `len`, `pattern` and `one_of`.

use std::collections::HashSet;
use std::ops::Bound;

use super::leaf::At;
use crate::declare::{Bounds, Limits};
use crate::resolve::findings::{Draft, Pointing};
use settings_read::message::{Arg, Fault, Message, ProblemKind, known, msg};
use settings_read::node::{Data, Node};
use settings_read::value::Value;
use settings_spelling::nearest;

/// Reports each limit that `value` breaks. `node` is where it was written.
pub(super) fn limits(
    at: At,
    limits: &Limits,
    value: &Value,
    known_length: Option<usize>,
    node: &Node<'_>,
    report: &mut dyn FnMut(Draft),
) {
    if let (Some(bounds), Some(length)) = (&limits.len, known_length.or_else(|| length(at, value)))
        && !bounds.contains(&Value::Integer(length as i128))
    {
        let expected = known(bounds.count_in_words(at.leaf.shape().unit_of_length()));
        let fault = Fault::new(
            ProblemKind::Constraint,
            msg!("expected {}, found {}", expected, Arg::Found(length.to_string())),
        );
        report(Draft::about(at.slot, fault).at(node.span, Pointing::Value));
    }
    items(at, limits, value, node, &mut Vec::new(), report);
}

fn length(at: At, value: &Value) -> Option<usize> {
    let is_set = || (at.leaf.ty.full_name)().split("Vec<").next().is_some_and(|outer| outer.contains("Set<"));
    match value {
        Value::Text(text) => Some(text.chars().count()),
        Value::List(items) if is_set() => Some(items.iter().map(Value::to_json).collect::<HashSet<_>>().len()),
        Value::List(items) => Some(items.len()),
        Value::Map(entries) => Some(entries.len()),
        _ => None,
    }
}

fn items(
    at: At,
    limits: &Limits,
    value: &Value,
    node: &Node<'_>,
    path: &mut Vec<usize>,
    report: &mut dyn FnMut(Draft),
) {
    match value {
        Value::Null => {}
        Value::List(values) => {
            for (index, value) in values.iter().enumerate() {
                let written = match &node.data {
                    Data::List(nodes) if at.decl.row.rules.map.is_none() => nodes.get(index),
                    _ => None,
                };
                path.push(index);
                items(at, limits, value, written.unwrap_or(node), path, report);
                path.pop();
            }
        }
        _ => {
            let mut refuse = |fault| {
                let path: Vec<Message> = path.iter().rev().map(|index| msg!("[{}]", known(index))).collect();
                report(Draft { path, ..Draft::about(at.slot, fault).at(node.span, Pointing::Value) });
            };
            if let Some(bounds) = limits.range.as_ref().filter(|bounds| !bounds.contains(value)) {
                refuse(out_of_range(bounds, value));
            }
            if limits.pattern.as_ref().is_some_and(|matches| !matches(&value.to_string())) {
                refuse(broken(
                    "{} does not match the pattern {}",
                    value,
                    known(at.decl.row.rules.pattern.map_or("", |(pattern, _)| pattern)),
                ));
            }
            if let Some(allowed) = limits.one_of.as_ref().filter(|allowed| !allowed.contains(value)) {
                refuse(not_allowed(at, allowed, value));
            }
        }
    }
}

fn broken(template: &'static str, value: &Value, limit: Arg) -> Fault {
    Fault::new(ProblemKind::Constraint, msg!(template, Arg::Found(value.to_string()), limit))
}

fn out_of_range(bounds: &Bounds, value: &Value) -> Fault {
    let mut fault = broken("{} is not in {}", value, known(bounds));
    // Not every operator reads Rust's open ranges.
    if !matches!((bounds.start(), bounds.end()), (Bound::Included(_), Bound::Included(_))) {
        fault.add_help(msg!("allowed: {}", known(bounds.in_words())));
    }
    fault
}

fn not_allowed(at: At, allowed: &[Value], value: &Value) -> Fault {
    let names: Vec<String> = allowed.iter().map(Value::to_string).collect();
    let mut fault = broken("{} is not one of {}", value, known(names.join(", ")));
    if let (Value::Text(text), false) = (value, at.decl.is_secret()) {
        fault.help.extend(
            nearest(text, &mut names.iter().map(String::as_str))
                .map(|near| msg!("did you mean {}?", Arg::Found(near.to_owned()))),
        );
    }
    fault
}
