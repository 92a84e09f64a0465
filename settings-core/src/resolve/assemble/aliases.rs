//! A plain map whose keys are variants, where an alias may repeat a name.

use std::any::Any;
use std::collections::HashMap;

use settings_read::decode::{Context, DecodeError, given_twice, split};
use settings_read::node::Node;
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::leaf::At;

/// Refuses two keys of one source that `typed` holds as one. No shape says which variant an alias stands for, so
/// this goes by the decoded value, and cannot judge a type that does not show it.
pub(super) fn check_keys(at: At, typed: &dyn Any, node: &Node<'_>) -> Result<(), DecodeError> {
    if !matches!(at.leaf.shape().present(), Shape::Map(keys, _) if matches!(**keys, Shape::Choice(_))) {
        return Ok(());
    }
    let held = |typed: &dyn Any| match at.decl.value_of(typed)? {
        Value::Map(entries) => Some(entries),
        _ => None,
    };
    let entries = split::entries(node).unwrap_or_default();
    if held(typed).is_none_or(|held| held.len() >= entries.len()) {
        return Ok(());
    }
    let mut seen = HashMap::new();
    for entry in entries.iter() {
        let alone = Context::default().decode(at.leaf.ty.decode, &Node::map(node.span, vec![entry.clone()]));
        if let Some((key, _)) = alone.ok().and_then(|alone| held(&*alone)?.pop())
            && let Some(first) = seen.insert((key, entry.key_span.layer), entry.key_span)
        {
            return Err(given_twice(entry, first));
        }
    }
    Ok(())
}
