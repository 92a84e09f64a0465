//! Parses each layer, and matches its names to the settings.

mod documents;
mod pairs;
mod variables;

use std::sync::Arc;

use crate::declare::Schema;
use crate::declare::names::Target;
use crate::report::letters;
use crate::resolve::findings::{Draft, Findings, Pointing};
use crate::resolve::merge::{Claim, Claims};
use crate::source::{Body, Layer, OriginKind, Plan};
use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::{Node, Span};
use settings_read::syntax::SyntaxError;

pub(crate) struct Binder<'a, 'r> {
    pub(crate) schema: &'static Schema,
    pub(crate) plan: &'r Plan,
    pub(crate) layers: &'a [Arc<Layer>],
    pub(crate) claims: &'r mut Claims<'a>,
    pub(crate) findings: &'r mut Findings,
}

/// How a value reached the binder.
#[derive(Clone, Copy)]
struct Route {
    key: Span,
    rank: u8,
    secret: bool,
    /// Within a file or a JSON object, where a second value for a setting is an error.
    once: bool,
}

impl<'a> Binder<'a, '_> {
    /// Binds the layers from `first` up.
    pub(crate) fn bind(&mut self, first: usize) {
        let mut scope = None;
        for (index, layer) in self.layers.iter().enumerate().skip(first) {
            let index = index as u32;
            let whole = |fault: &Fault| Draft::new(fault.clone()).at(Span::new(index, 0..0), Pointing::Damage);
            match &layer.body {
                Body::Document(text, parse) => self.document(index, text, *parse),
                Body::Dotenv(text) => self.dotenv(index, text, &mut scope),
                Body::Pairs(pairs) if layer.kind == OriginKind::Environment => {
                    self.environment(index, pairs, scope.as_ref())
                }
                Body::Pairs(pairs) => self.pairs(index, pairs),
                Body::Failed(fault) => self.findings.errors.push(whole(fault)),
                Body::Doubtful(fault) => self.findings.warnings.push(whole(fault)),
            }
        }
    }

    fn kind(&self, span: Span) -> OriginKind {
        self.layers[span.layer as usize].kind
    }

    fn syntax_error(&mut self, layer: u32, error: SyntaxError) {
        self.findings.errors.push_with(|| Draft {
            first: error.first,
            ..Draft::new(*error.fault).at(Span::new(layer, error.at), Pointing::Damage)
        });
    }

    /// Spares the settings that `text` mentions a second error for being unset.
    fn doubt(&mut self, text: &str) {
        let text = letters(text);
        for field in &self.schema.fields {
            if field.needs_value() && field.names().iter().any(|name| text.contains(&letters(name))) {
                self.claims.doubtful.push(field.index);
            }
        }
    }

    fn offer(&mut self, target: Target, node: Node<'a>, route: Route) {
        match target {
            Target::Section(section) => self.section(section, node, route),
            Target::Leaf(leaf) | Target::SecretFile(leaf) => {
                let field = &self.schema.fields[leaf];
                if field.secret || field.deprecated.is_some() {
                    self.caution(leaf, &node, route.key);
                }
                self.claim(leaf, node, route);
            }
        }
    }

    fn claim(&mut self, leaf: usize, node: Node<'a>, route: Route) {
        let Route { key, rank, secret, once } = route;
        if let Some(first) = self.claims.add(leaf, Claim { key, node, rank, secret }).filter(|_| once) {
            self.given_twice(leaf, first, key);
        }
    }

    fn given_twice(&mut self, leaf: usize, first: Span, again: Span) {
        let field = &self.schema.fields[leaf];
        let fault = || Fault::plain(ProblemKind::Duplicate, "given twice").advise("keep one of the two");
        self.findings
            .errors
            .push_with(|| Draft { first: Some(first), ..Draft::about(field, fault()).at(again, Pointing::Name) });
    }

    fn caution(&mut self, leaf: usize, node: &Node<'_>, key: Span) {
        let field = &self.schema.fields[leaf];
        if let Some(advice) = field.deprecated {
            let message = if advice.is_empty() { msg!("deprecated") } else { msg!("deprecated: {}", known(advice)) };
            self.findings
                .warnings
                .push(Draft::about(field, Fault::new(ProblemKind::Deprecated, message)).at(key, Pointing::Name));
        }
        if field.secret && self.kind(key) == OriginKind::File {
            let mut holds_text = false;
            node.each_text(&mut |text, _, _| holds_text |= !text.is_empty());
            if holds_text {
                let fault = Fault::plain(ProblemKind::ExposedSecret, "a secret is kept in a settings file").help(msg!(
                    "such files tend to be committed: move it to {}, in the environment or in .env",
                    known(&field.variable)
                ));
                self.findings.warnings.push(Draft::about(field, fault).at(key, Pointing::Name));
            }
        }
    }
}
