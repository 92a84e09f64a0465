//! Sources that give keys and texts: `set`, flags, secrets folders, overrides and custom sources.

use settings_read::message::{Arg, Fault, ProblemKind, msg};
use settings_read::node::{Data, Node, Span, Style};
use settings_read::syntax::json;

use super::{Offerer, claim_on};
use crate::declare::table::Deny;
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::{Input, OriginKind, Pair};

impl<'a> Offerer<'a, '_> {
    pub(super) fn pairs(&mut self, layer: u32, pairs: &'a [Pair]) {
        let (schema, kind) = (self.schema, self.layers[layer as usize].kind);
        let is_file = kind == OriginKind::SecretsDir;
        for (index, pair) in pairs.iter().enumerate() {
            let span = Span::new(layer, index..index);
            let target = match is_file {
                // A file that is named as the variable outranks one that is named as the key.
                true => schema.plain_variable(&pair.name).or_else(|| {
                    schema.any(&pair.name).map(|mut target| {
                        target.rank &= 0xff00;
                        target
                    })
                }),
                false => schema.any(&pair.name),
            };
            let Some(target) = target else {
                if !is_file {
                    self.unknown_pair(&pair.name, span, kind);
                }
                continue;
            };
            let node = node_of(&pair.value, span);
            #[cfg(feature = "cli")]
            let node = match &pair.value {
                Input::Flagged { value, .. } => match &**value {
                    Input::Repeated(texts) => joined(target.decl.shape(), texts, span),
                    _ => node,
                },
                _ => node,
            };
            if !(is_file && self.skips_empty(&target, &node)) {
                let secret = matches!(pair.value, Input::Secret(_));
                self.claims.push(Claim { secret, ..claim_on(target, span, node) });
            }
        }
    }

    /// The program's own misspelling is always an error.
    fn unknown_pair(&mut self, name: &str, span: Span, kind: OriginKind) {
        let schema = self.schema;
        let denied = kind != OriginKind::Source || schema.table.deny_unknown == Deny::Everywhere;
        self.findings.unknown(denied).push_with(|| {
            let mut fault = Fault::plain(ProblemKind::Unknown, "unknown key");
            fault.help.extend(schema.nearest_key(name).map(|key| msg!("did you mean `{}`?", Arg::Name(key))));
            Draft::named(Arg::Name(name.to_owned()), fault).at(span, Pointing::Name)
        });
    }
}

pub(super) fn node_of(input: &Input, span: Span) -> Node<'_> {
    match input {
        Input::Text(text) | Input::Secret(text) => Node::scalar(span, text, Style::Bare),
        Input::Json(text) => json::parse_embedded(text, span).unwrap_or_else(|fault| Node::broken(span, fault)),
        #[cfg(feature = "cli")]
        Input::Repeated(texts) => Node::scalar(span, texts.last().map_or("", |text| text), Style::Bare),
        #[cfg(feature = "cli")]
        Input::Flagged { value, .. } => node_of(value, span),
        Input::Broken(fault) => Node { span, data: Data::Broken(fault.clone()) },
    }
}

/// One list or map from a flag given several times. A text that is neither is passed on alone,
/// for the decoder to report.
#[cfg(feature = "cli")]
fn joined<'a>(shape: &settings_read::shape::Shape, texts: &'a [String], span: Span) -> Node<'a> {
    use settings_read::decode::split;

    let is_map = matches!(shape.present(), settings_read::shape::Shape::Map(..));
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
