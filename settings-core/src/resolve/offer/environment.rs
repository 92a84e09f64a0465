//! The environment, which holds other programs' variables too.

use std::collections::HashMap;

use settings_read::decode::canonical;
use settings_read::message::ProblemKind;
use settings_read::node::{Node, Span};
use settings_read::shape::Shape;
use settings_read::syntax::dotenv::Scope;

use super::links::{self, Links};
use super::pairs::node_of;
use super::variables::SecretsSet;
use super::{Offerer, slips};
use crate::declare::names::Target;
use crate::declare::table::Deny;
use crate::declare::{Schema, path};
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::Pair;

impl<'a> Offerer<'a, '_> {
    pub(super) fn environment(&mut self, layer: u32, pairs: &'a [Pair], scope: Option<&Scope<'_>>) {
        let (schema, links) = (self.schema, Links::among(pairs));
        let mut secrets = SecretsSet::new();
        // The services whose links are in the way, each with its first variable.
        let mut linked = HashMap::new();
        let (mut has_unknown_link, mut has_failed_link) = (false, false);
        for (index, pair) in pairs.iter().enumerate() {
            let (span, service) = (Span::new(layer, index..index), links.service(pair));
            let Some(target) = self.target_of(&pair.name) else {
                match service {
                    _ if !schema.has_prefix(pair.name.as_bytes()) => {}
                    None => self.unknown_variable(&pair.name, span, scope),
                    Some(_) if self.is_accounted_for(&pair.name, scope) => {}
                    Some(service) => {
                        linked.entry(service).or_insert(span);
                        has_unknown_link = true;
                    }
                }
                continue;
            };
            let mut node = node_of(&pair.value, span);
            let shape = shape_at(schema, &target);
            if let (Some(service), Some(shape)) = (service.filter(|_| links::is_address(pair)), shape) {
                if canonical::value(shape, &node).is_err() {
                    node = Node::broken(span, links::fault(ProblemKind::Invalid, service, 0));
                    has_failed_link = true;
                } else if !target.whole {
                    linked.entry(service).or_insert(span);
                }
            }
            let wrapping = shape.zip(node.text()).and_then(|(shape, text)| slips::wrapping(shape, text));
            // A value that cannot be read gets an error with advice of its own.
            let wrapping = wrapping.filter(|_| shape.is_some_and(|shape| canonical::value(shape, &node).is_ok()));
            for fault in wrapping.into_iter().chain(slips::system_variable(schema, &target, &pair.name)) {
                self.notes.marks.on(span).warnings.push(fault);
            }
            self.variable(target, &pair.name, Claim::new(span, node), &mut secrets);
        }
        if let Some((service, &span)) = linked.iter().min_by_key(|(service, _)| *service).filter(|_| !has_failed_link) {
            let kind = if has_unknown_link { ProblemKind::Unknown } else { ProblemKind::Ambiguous };
            let draft = Draft::new(links::fault(kind, service, linked.len() - 1)).at(span, Pointing::Name);
            self.findings.unknown(has_unknown_link && schema.table.deny_unknown == Deny::Everywhere).push(draft);
        }
    }
}

/// The shape that reads a variable's own text, unless a section does.
fn shape_at(schema: &Schema, target: &Target<'_>) -> Option<&'static Shape> {
    let shape = target.decl.leaf().filter(|_| !target.from_file)?.shape();
    if !target.inside {
        return Some(shape);
    }
    let place = schema.within(schema.root(), &target.text, target.spelling)?;
    let last = place.last()?;
    path::within(shape, last.rest, last.spelling)?.iter().try_fold(shape, |shape, name| path::part(shape, name))
}
