//! A node as a list or a map, where text may stand for either.

use std::sync::Arc;

use super::scalar::not_scalar;
use super::{DecodeError, inline};
use crate::message::{Fault, ProblemKind, known, msg};
use crate::node::{self, Data, Entry, MAX_NODES, Node, Span, Style};
use crate::syntax::json;

pub fn items<'n>(node: &'n Node<'_>) -> Result<Arc<Vec<Node<'n>>>, DecodeError> {
    const EXPECTED: &str = "a list";
    let text = match &node.data {
        Data::List(items) => return Ok(items.clone()),
        Data::Scalar(_, Style::Lines) => {
            let advice = "start each item's line with a dash and a space, as in `- a`";
            return Err(unshown(EXPECTED, "lines of text").advise(advice));
        }
        Data::Scalar(text, _) => text.trim(),
        _ => return Err(not_scalar(node, EXPECTED)),
    };
    if text.starts_with(['[', '{']) && !starts_with_ipv6(text) {
        let advice = "write JSON such as [\"a\", \"b\"], or a, b without brackets";
        return match embedded(text, node.span, advice)?.data {
            Data::List(items) => Ok(items),
            _ => Err(unshown(EXPECTED, "a map").advise(advice)),
        };
    }
    Ok(Arc::new(pieces(text)?.into_iter().map(|piece| Node::scalar(node.span, piece, Style::Bare)).collect()))
}

pub fn entries<'n>(node: &'n Node<'_>) -> Result<Arc<Vec<Entry<'n>>>, DecodeError> {
    const ADVICE: &str =
        "write JSON such as {\"key\": \"value\"}, a table such as {key=\"value\"}, or key=value,key2=value2";
    let text = match &node.data {
        Data::Map(_) if node.tag().is_some() => return Err(DecodeError::new(node::stray_tag())),
        Data::Map(entries) => return Ok(entries.clone()),
        Data::Scalar(_, Style::Lines) => {
            let advice = "put a colon and a space after each key, as in `key: value`";
            return Err(unshown("a map", "lines of text").advise(advice));
        }
        Data::Scalar(text, _) => text.trim(),
        _ => return Err(not_scalar(node, "a map")),
    };
    if text.starts_with(['{', '[']) {
        return match embedded(text, node.span, ADVICE)?.data {
            Data::Map(entries) => Ok(entries),
            _ => Err(unshown("a map", "a list").advise(ADVICE)),
        };
    }
    let wrong = || match text.contains('=') {
        true => unshown("a map", "a part that is not key=value").advise(ADVICE),
        false => DecodeError::expected("a map").advise(ADVICE),
    };
    let mut entries = Vec::new();
    for piece in pieces(text)? {
        let (key, value) = piece.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or_else(wrong)?;
        entries.push(Entry::new(key.trim(), node.span, Node::scalar(node.span, unquoted(value.trim())?, Style::Bare)));
    }
    Ok(Arc::new(entries))
}

pub(super) fn is_bracketed_list(node: &Node<'_>) -> bool {
    matches!(node.data, Data::List(_)) || node.text().is_some_and(|text| text.trim_start().starts_with('['))
}

/// An error that does not quote the text, since only a part of it is at fault and another may be a secret.
fn unshown(expected: &str, found: &str) -> DecodeError {
    DecodeError::invalid(msg!("expected {}, found {}", known(expected), known(found)))
}

/// The list or map in brackets that a variable's text holds, for a type that takes anything.
pub fn json_in<'n>(node: &'n Node<'_>) -> Option<Result<Node<'n>, DecodeError>> {
    let Data::Scalar(text, Style::Bare) = &node.data else { return None };
    let text = text.trim();
    (text.starts_with(['[', '{']) && !starts_with_ipv6(text))
        .then(|| embedded(text, node.span, "text that starts with a bracket is read as JSON"))
}

fn embedded<'n>(text: &'n str, span: Span, advice: &'static str) -> Result<Node<'n>, DecodeError> {
    let parsed = json::parse_embedded(text, span).or_else(|fault| match fault.kind {
        ProblemKind::Syntax => inline::parse(text, span).unwrap_or(Err(fault)),
        _ => Err(fault),
    });
    parsed.map_err(|fault| match fault.kind {
        ProblemKind::Syntax => DecodeError::new(Fault { kind: ProblemKind::Invalid, ..fault }).advise(advice),
        _ => DecodeError::new(fault),
    })
}

/// `[::1]:80, [::2]:80` is a list of addresses, not broken JSON.
pub(super) fn starts_with_ipv6(text: &str) -> bool {
    const LONGEST: usize = 80;
    let Some(rest) = text.strip_prefix('[') else { return false };
    let end = rest.bytes().take(LONGEST).position(|byte| byte == b']').filter(|&end| rest[end..].starts_with("]:"));
    end.is_some_and(|end| rest[..end].split('%').next().unwrap_or_default().parse::<std::net::Ipv6Addr>().is_ok())
}

/// Comma-separated items. One comma may follow the last.
fn pieces(text: &str) -> Result<Vec<&str>, DecodeError> {
    let mut pieces = Vec::new();
    for piece in text.split_terminator(',').map(str::trim) {
        if pieces.len() == MAX_NODES {
            return Err(DecodeError::new(node::too_many_nodes()));
        }
        if piece.is_empty() {
            let error = DecodeError::invalid(msg!("the value has an empty item"));
            return Err(error.advise("remove the extra comma, or write the value as JSON"));
        }
        pieces.push(unquoted(piece)?);
    }
    Ok(pieces)
}

/// Quotes round an item could be meant as quoting or as text, so neither is assumed.
fn unquoted(piece: &str) -> Result<&str, DecodeError> {
    if piece.starts_with('"') && !piece[1..].trim_end_matches('"').contains('"')
        || piece.len() > 1 && piece.starts_with('\'') && piece.ends_with('\'')
    {
        let error = DecodeError::invalid(msg!("the value has quotes round an item"));
        return Err(error.advise("leave the quotes out, or write the whole value as JSON"));
    }
    Ok(piece)
}
