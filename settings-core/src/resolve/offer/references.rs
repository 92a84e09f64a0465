//! `${NAME}` in the values of a settings file.

use std::sync::Arc;

use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Node, Style};
use settings_read::syntax::expand::{Expanded, Scope, sole_reference};

use super::Offerer;
use super::variables::is_secret;
use crate::resolve::review::{Mark, Marks, each_value};
use crate::source::{self, OriginKind};

impl<'a> Offerer<'a, '_> {
    /// Expands the references in the claims from `first` on or, if the program has not said whether to, marks
    /// them. All files share `scope`, so the limit is on their sum.
    pub(super) fn references(&mut self, first: usize, scope: &mut Option<Scope<'a>>) {
        let scope = scope.get_or_insert_with(|| {
            let schema = self.schema;
            let mut scope = Scope::new(Box::new(|name| is_secret(schema, name)));
            let environment = source::pairs_of(self.layers, OriginKind::Environment);
            source::define_variables(&mut scope, environment, self.layers, self.plan.dialect);
            scope.inserted.clear();
            scope
        });
        for claim in &mut self.claims[first..] {
            if self.schema.table.program.expand == Some(true) {
                expand(&mut claim.node, scope, &mut self.notes.marks);
            } else {
                each_value(&claim.node, &mut |node| doubt(node, scope, &mut self.notes.marks));
            }
        }
        self.notes.referenced.extend(scope.referenced.drain());
    }
}

fn expand(node: &mut Node<'_>, scope: &mut Scope<'_>, marks: &mut Marks) {
    match &mut node.data {
        Data::List(items) => Arc::make_mut(items).iter_mut().for_each(|item| expand(item, scope, marks)),
        Data::Map(entries) => {
            Arc::make_mut(entries).iter_mut().for_each(|entry| expand(&mut entry.value, scope, marks))
        }
        Data::Scalar(written, style) if written.contains('$') => {
            let Expanded { text, secret, fault, warning } = scope.expand_value(written);
            node.data = match (fault, *style, &*text) {
                (Some(fault), ..) => Data::Broken(Arc::new(fault)),
                // Without quotes, these two mean what they do in a variable.
                (None, Style::Plain, "") => Data::Absent,
                (None, Style::Plain, "null") => Data::Scalar(text.into(), Style::Bare),
                (None, style, _) => Data::Scalar(text.into(), style),
            };
            let inserted = std::mem::take(&mut scope.inserted);
            let is_outside = !inserted.is_empty();
            *marks.on(node.span) = Mark { secret, is_outside, inserted, warnings: Vec::from_iter(warning) };
        }
        _ => {}
    }
}

fn doubt(node: &Node<'_>, scope: &Scope<'_>, marks: &mut Marks) {
    if let Some(name) = node.text().and_then(sole_reference).filter(|name| scope.lookup(name).is_some()) {
        let message = msg!("the reference is read as text, although the variable {} is set", known(name));
        let fault = Fault::new(ProblemKind::Ambiguous, message)
            .advise("write the value itself, or set this setting by its own variable")
            .advise("a program reads such references with `expand`; `expand = false` ends this warning");
        marks.on(node.span).warnings = vec![fault];
    }
}
