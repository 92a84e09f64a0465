//! Files, and sections wherever they come from.

use std::sync::Arc;

use super::{Binder, Route};
use crate::declare::names::Target;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::OriginKind;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Entry, Node, Role, Span};
use settings_read::syntax::encoding::Text;
use settings_read::syntax::{self, Parser, SyntaxError, json};
use settings_spelling::nearest;

impl<'a> Binder<'a, '_> {
    pub(super) fn document(&mut self, layer: u32, text: &'a Text, parse: Parser) {
        match parsed(text, layer, parse) {
            Ok(root) => {
                self.section(0, root, Route { key: Span::new(layer, 0..0), rank: u8::MAX, secret: false, once: true })
            }
            Err(error) => {
                self.syntax_error(layer, error);
                self.doubt(&text.text);
            }
        }
    }

    pub(super) fn section(&mut self, index: usize, node: Node<'a>, route: Route) {
        let section = &self.schema.sections[index];
        let fault = match node.data {
            Data::Map(entries) => {
                return Arc::unwrap_or_clone(entries).into_iter().for_each(|entry| self.entry(index, entry, route));
            }
            Data::Absent => return,
            _ if node.is_null() && section.declared.wrap.is_some() => {
                return section
                    .leaves
                    .clone()
                    .for_each(|leaf| self.claim(leaf, Node { span: node.span, data: Data::Absent }, route));
            }
            _ if node.is_null() => {
                Fault::plain(ProblemKind::Invalid, "null clears only an optional section").advise("remove it")
            }
            Data::Scalar(text, _) if text.trim().is_empty() => return,
            Data::Scalar(text, _) if text.trim_start().starts_with('{') => match json::parse_embedded(&text, node.span)
            {
                Ok(object) => return self.section(index, object.to_static(), route),
                Err(fault) => fault,
            },
            Data::Broken(fault) => Fault::clone(&fault),
            _ => {
                let example = self.schema.fields[section.leaves.clone()].first();
                let fault =
                    Fault::plain(ProblemKind::Invalid, "this is a section, but it is given a single value or a list");
                match (self.kind(route.key), example) {
                    (OriginKind::File, Some(field)) => {
                        fault.help(msg!("put its settings under it, such as `{}`", known(field.row.key)))
                    }
                    (_, Some(field)) => fault.help(msg!(
                        "give it a JSON object, or set its settings one by one, such as {}",
                        known(&field.variable)
                    )),
                    _ => fault,
                }
            }
        };
        self.claims.doubtful.extend(section.leaves.clone());
        self.findings.errors.push(Draft::keyed(&section.key, fault).at(route.key, Pointing::Name));
    }

    fn entry(&mut self, level: usize, entry: Entry<'a>, route: Route) {
        match self.schema.names.key(level, &entry.key) {
            None => self.unknown_key(level, &entry),
            Some(_) if matches!(entry.value.data, Data::Absent) => {}
            Some(target) => {
                let rank = route.rank.saturating_sub(u8::from(entry.role == Role::Inherited));
                self.offer(target, entry.value, Route { key: entry.key_span, rank, once: true, ..route });
            }
        }
    }

    fn unknown_key(&mut self, level: usize, entry: &Entry<'_>) {
        let (schema, key) = (self.schema, &*entry.key);
        let section = &schema.sections[level];
        let near = || nearest(key, &mut schema.names.keys(level).map(|name| &*name.text));
        // Editors read `$schema`; `x-` keys and anchors exist to be referred to.
        let shared = entry.role == Role::Anchor || key.starts_with("x-");
        if (level == 0 && key == "$schema") || (shared && near().is_none()) {
            return;
        }
        self.findings.unknown(section.deny_unknown).push_with(|| {
            let mut fault = Fault::plain(ProblemKind::Unknown, "unknown key");
            let elsewhere = || {
                schema
                    .fields
                    .iter()
                    .find(|field| field.row.key.eq_ignore_ascii_case(key))
                    .map(|field| Target::Leaf(field.index))
            };
            let meant = near().and_then(|name| schema.names.key(level, name)).or_else(elsewhere);
            fault.help.extend(meant.map(|target| msg!("did you mean `{}`?", known(schema.key_of(target)))));
            // A lone word may be the tail of the value before it, cut off by a comma or a line end.
            let name = if meant.is_none() && matches!(entry.value.data, Data::Absent) && !is_word(key) {
                Arg::Found
            } else {
                Arg::Name
            };
            let dot = if level == 0 { "" } else { "." };
            let path = msg!("{}{}{}", known(&section.key), known(dot), name(key.to_owned()));
            Draft { key: Some(Arg::Nested(path)), ..Draft::new(fault).at(entry.key_span, Pointing::Name) }
        });
    }
}

fn is_word(key: &str) -> bool {
    key.len() <= 24 && key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
}

/// The file's top-level map. Invalid bytes are an error unless they lie in a comment.
fn parsed(text: &Text, layer: u32, parse: Parser) -> Result<Node<'_>, SyntaxError> {
    if let Some(error) = text.zero_byte() {
        return Err(error);
    }
    let root = parse(&text.text, layer).map_err(|error| {
        text.damage_in(syntax::line_around(&text.text, error.at.start))
            .unwrap_or_else(|| error.naming_hard_space(&text.text))
    })?;
    if text.is_damaged() {
        let mut damage = None;
        root.each_text(&mut |decoded, span, _| {
            if damage.is_none() && decoded.contains(char::REPLACEMENT_CHARACTER) {
                // An alias's span is its name, and its anchor was checked before it.
                damage = text.damage_in(span.range());
            }
        });
        damage.map_or(Ok(()), Err)?;
    }
    match root.data {
        Data::Map(_) => Ok(root),
        Data::Absent | Data::Null => Ok(Node { data: Data::Absent, ..root }),
        _ => {
            let fault =
                Fault::plain(ProblemKind::Syntax, "the file holds a single value or a list, not keys with values");
            let fault = if root.text().is_some() {
                fault.advise("in YAML write `key: value`, with a colon and a space")
            } else {
                fault
            };
            Err(SyntaxError::new(root.span.start as usize, fault))
        }
    }
}
