//! A list's items and a map's values alike, by position.

use std::sync::Arc;

use super::Owned;
use crate::node::{Data, Entry, Node, Span};

pub(super) fn null() -> Owned {
    Node { span: Span::DEFAULT, data: Data::Null }
}

pub(super) fn len(node: &Owned) -> usize {
    match &node.data {
        Data::List(items) => items.len(),
        Data::Map(entries) => entries.len(),
        _ => 0,
    }
}

pub(super) fn entries(node: &Owned) -> &[Entry<'static>] {
    if let Data::Map(entries) = &node.data { entries } else { &[] }
}

pub(super) fn edit_entries(node: &mut Owned, edit: impl FnOnce(&mut Vec<Entry<'static>>)) {
    if let Data::Map(entries) = &mut node.data {
        edit(Arc::make_mut(entries));
    }
}

pub(super) fn get(node: &Owned, index: usize) -> &Owned {
    match &node.data {
        Data::List(items) => &items[index],
        Data::Map(entries) => &entries[index].value,
        _ => node,
    }
}

pub(super) fn get_mut(node: &mut Owned, index: usize) -> Option<&mut Owned> {
    match &mut node.data {
        Data::List(items) => Arc::make_mut(items).get_mut(index),
        Data::Map(entries) => Arc::make_mut(entries).get_mut(index).map(|entry| &mut entry.value),
        _ => None,
    }
}

/// Puts `part` in, and returns what was there.
pub(super) fn replace(node: &mut Owned, index: usize, part: Owned) -> Owned {
    get_mut(node, index).map_or_else(null, |held| std::mem::replace(held, part))
}

pub(super) fn with(node: &Owned, index: usize, part: Owned) -> Owned {
    let mut node = node.clone();
    replace(&mut node, index, part);
    node
}

/// The node with just these parts, in their own order.
pub(super) fn only(node: &Owned, indexes: &[usize]) -> Owned {
    let mut indexes = indexes.to_vec();
    indexes.sort_unstable();
    indexes.dedup();
    match &node.data {
        Data::List(items) => Node::list(node.span, indexes.iter().map(|&index| items[index].clone()).collect()),
        Data::Map(entries) => Node::map(node.span, indexes.iter().map(|&index| entries[index].clone()).collect()),
        _ => node.clone(),
    }
}

/// The work of one run.
pub(super) fn size(node: &Owned) -> usize {
    let within: usize = (0..len(node)).map(|index| size(get(node, index))).sum();
    node.weight() + entries(node).len() + within
}
