//! YAML, TOML and JSON files.

use settings_read::message::{Fault, ProblemKind};
use settings_read::node::{Data, Node, Span};
use settings_read::syntax::encoding::Text;
use settings_read::syntax::expand::Scope;
use settings_read::syntax::{self, Parser, SyntaxError};

use super::Offerer;
use super::profiles::Profile;
use crate::resolve::claim::Claim;
use crate::source;

impl<'a> Offerer<'a, '_> {
    pub(super) fn document(
        &mut self,
        layer: u32,
        text: &'a Text,
        parse: Parser,
        profile: &mut Profile<'_>,
        scope: &mut Option<Scope<'a>>,
    ) {
        let root = match parsed(text, layer, parse) {
            Ok(root) => root,
            Err(error) => {
                profile.found = true;
                self.syntax_error(layer, error);
                return self.doubt(&text.text);
            }
        };
        let first = self.claims.len();
        if self.schema.table.program.profile_tables {
            for (rank, table) in self.profile_tables(root, profile) {
                self.claims.push(Claim { once: true, rank, ..Claim::new(table.key_span, table.value) });
            }
        } else {
            self.claims.push(Claim { once: true, ..Claim::new(Span::new(layer, 0..0), root) });
        }
        if source::may_refer(self.schema.table.program, &text.text) {
            self.references(first, scope);
        }
    }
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
