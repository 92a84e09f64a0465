//! Sources that give keys and texts: `set`, flags, secrets folders, overrides and custom sources.

use super::{Binder, Route};
use crate::declare::names::Target;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::{Input, OriginKind, Pair};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Node, Span, Style};
use settings_read::syntax::json;

impl<'a> Binder<'a, '_> {
    pub(super) fn pairs(&mut self, layer: u32, pairs: &'a [Pair]) {
        let names = &self.schema.names;
        for (index, pair) in pairs.iter().enumerate() {
            let span = Span::new(layer, index..index);
            let mut route =
                Route { key: span, rank: u8::MAX, secret: matches!(pair.value, Input::Secret(_)), once: false };
            let is_file = self.kind(span) == OriginKind::SecretsDir;
            let variable = names.variable(&pair.name).filter(|name| !matches!(name.target, Target::SecretFile(_)));
            let (by_key, by_variable) = (names.any(&pair.name), variable.map(|name| name.target));
            let Some(target) = (if is_file { by_variable.or(by_key) } else { by_key.or(by_variable) }) else {
                if !is_file {
                    self.unknown_pair(&pair.name, span);
                }
                continue;
            };
            let node = node_of(&pair.value, span);
            #[cfg(feature = "cli")]
            let node = match (&pair.value, target) {
                (Input::Repeated(texts), Target::Leaf(leaf)) => joined(&self.schema.fields[leaf], texts, span),
                _ => node,
            };
            if is_file {
                route.rank = variable.map_or(3, |name| name.rank + u8::from(name.text == pair.name));
                if self.skips_empty(target, &node) {
                    continue;
                }
            }
            if let Target::Section(_) = target {
                // So that a leaf set on its own wins over, and is not a repeat of, the section's.
                route.rank = route.rank.min(2);
            }
            self.offer(target, node, route);
        }
    }

    /// The program's own misspelling is always an error.
    fn unknown_pair(&mut self, name: &str, span: Span) {
        let schema = self.schema;
        let denied = self.kind(span) != OriginKind::Source
            || (schema.table.deny_unknown == crate::declare::table::Deny::Everywhere);
        self.findings.unknown(denied).push_with(|| {
            let mut fault = Fault::plain(ProblemKind::Unknown, "unknown key");
            fault.help.extend(schema.nearest(name).map(|field| msg!("did you mean `{}`?", known(&field.key))));
            Draft { key: Some(Arg::Name(name.to_owned())), ..Draft::new(fault).at(span, Pointing::Name) }
        });
    }
}

pub(super) fn node_of(input: &Input, span: Span) -> Node<'_> {
    match input {
        Input::Text(text) | Input::Secret(text) => Node::scalar(span, text, Style::Bare),
        Input::Json(text) => json::parse_embedded(text, span).unwrap_or_else(|fault| Node::broken(span, fault)),
        #[cfg(feature = "cli")]
        Input::Repeated(texts) => Node::scalar(span, texts.last().map_or("", |text| text), Style::Bare),
        Input::Broken(fault) => Node { span, data: Data::Broken(fault.clone()) },
    }
}

/// One list or map from a flag given several times. A text that is neither is passed on alone,
/// for the decoder to report.
#[cfg(feature = "cli")]
fn joined<'a>(field: &crate::declare::Field, texts: &'a [String], span: Span) -> Node<'a> {
    use settings_read::decode::split;

    let is_map = field.kind() == crate::declare::Kind::Map;
    let (mut items, mut entries) = (Vec::new(), Vec::new());
    for text in texts {
        let node = Node::scalar(span, text, Style::Bare);
        let split = match is_map {
            true => split::entries(&node).map(|more| Node { span, data: Data::Map(more) }.to_static()),
            false => split::items(&node).map(|more| Node { span, data: Data::List(more) }.to_static()),
        };
        match split.map(|whole| whole.data) {
            Ok(Data::List(more)) => items.extend_from_slice(&more),
            Ok(Data::Map(more)) => entries.extend_from_slice(&more),
            _ => return node,
        }
    }
    if is_map { Node::map(span, entries) } else { Node::list(span, items) }
}
