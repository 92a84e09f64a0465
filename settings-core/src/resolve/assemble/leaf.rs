//! One leaf: decode, resolve paths, map, check.

use std::any::Any;

use super::{Assembler, check};
use crate::declare::Field;
use crate::declare::table::defaults::Form;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::OriginKind;
use settings_read::decode::{Context, DecodeError, Erased, canonical, scalar, split};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;
use settings_spelling::nearest;

const UNSET: Node<'static> = Node { span: Span::DEFAULT, data: Data::Null };

impl Assembler<'_> {
    pub(crate) fn leaf(&mut self, field: &Field) -> Option<Erased> {
        let claims = self.claims;
        match claims.merged(field) {
            Ok(Some(ref node)) => {
                if self.layers[node.span.layer as usize].kind == OriginKind::User {
                    self.accept(field, claims.winner(field.index).map_or(Ok(()), |claim| confine(field, &claim.node)))?;
                }
                self.read(field, node)
            }
            Ok(None) => match field.row.default.map(|default| default.evaluate()) {
                Some(Form::Spelled(node)) => self.read(field, &node),
                Some(Form::Typed(typed)) => self.computed(field, typed),
                None if field.is_optional() => self.read(field, &UNSET),
                None => {
                    self.missing(field);
                    None
                }
            },
            Err(error) => self.accept(field, Err(error)),
        }
    }

    fn accept<T>(&mut self, field: &Field, outcome: Result<T, DecodeError>) -> Option<T> {
        outcome.map_err(|error| self.report(field, Draft::undecodable(field, error))).ok()
    }

    /// Records an error, and blames the declaration if it is the default's.
    fn report(&mut self, field: &Field, mut draft: Draft) {
        if draft.place.is_some_and(|(span, _)| span == Span::DEFAULT) {
            let message = msg!("the default is not valid: {}", Arg::Nested(draft.fault.message));
            let table = self.schema.sections[field.section].declared.table;
            let fault = Fault { kind: ProblemKind::Declaration, message, ..draft.fault };
            draft.fault = fault.help(msg!(
                "fix the declaration of `{}` in the struct `{}`",
                known(field.row.key),
                known(table.name)
            ));
        }
        self.findings.errors.push(draft);
    }

    fn wants_value(&self, field: &Field) -> bool {
        !self.values.is_empty() || !field.limits.is_empty()
    }

    fn read(&mut self, field: &Field, node: &Node<'_>) -> Option<Erased> {
        let resolved;
        let node = if field.row.rules.absolute.is_some() {
            let outcome = canonical::value(&field.shape, node)
                .and_then(|value| self.absolute(value).map_err(|error| error.at(node)));
            resolved = Node::from_value(node.span, &self.accept(field, outcome)?);
            &resolved
        } else {
            node
        };
        let context = Context::default();
        let outcome = context.decode(field.leaf.decode, node);
        if !context.ignored.borrow().is_empty() {
            self.ignored_keys(field, &context);
        }
        let typed = match outcome {
            Ok(typed) => typed,
            Err(error) => {
                self.undecodable(field, node, error);
                return None;
            }
        };
        if !self.wants_value(field) {
            let rules = field.row.rules;
            let is_done = rules.map.is_none() && rules.validate.is_none();
            return if is_done { Some(typed) } else { self.finish(field, typed, None, node) };
        }
        let value = canonical::value(&field.shape, node).or_else(|_| canonical::value(&Shape::ANY, node));
        self.finish(field, typed, value.ok(), node)
    }

    fn computed(&mut self, field: &Field, typed: Erased) -> Option<Erased> {
        let value =
            (self.wants_value(field) || field.row.rules.absolute.is_some()).then(|| field.value_of(&*typed)).flatten();
        match value {
            Some(value) if field.row.rules.absolute.is_some() => {
                self.read(field, &Node::from_value(Span::DEFAULT, &value))
            }
            None if field.row.rules.absolute.is_some() => self.opaque(field),
            value => self.finish(field, typed, value, &UNSET),
        }
    }

    fn finish(
        &mut self,
        field: &Field,
        mut typed: Erased,
        mut value: Option<Value>,
        node: &Node<'_>,
    ) -> Option<Erased> {
        let rules = field.row.rules;
        if let Some(map) = rules.map {
            typed = map(typed);
            if self.wants_value(field) {
                value = field.value_of(&*typed).or(value.filter(|_| field.limits.is_empty()));
            }
        }
        if !field.limits.is_empty() {
            let Some(value) = &value else { return self.opaque(field) };
            let before = self.findings.errors.total;
            check::limits(field, value, node, &mut |draft| self.report(field, draft));
            if self.findings.errors.total > before {
                return None;
            }
        }
        if let Some(Err(reason)) = rules.validate.map(|validate| validate(&*typed as &dyn Any)) {
            let fault = Fault::new(ProblemKind::Constraint, msg!("{}", Arg::Foreign(reason)));
            self.findings.errors.push(Draft::about(field, fault).at(node.span, Pointing::Value));
            return None;
        }
        if let Some(slot) = self.values.get_mut(field.index) {
            *slot = value;
        }
        Some(typed)
    }

    /// A check that cannot be made is an error, never a pass.
    fn opaque(&mut self, field: &Field) -> Option<Erased> {
        let message =
            msg!("a computed or mapped value of type `{}` cannot be checked or resolved", known(field.type_name()));
        let fault = Fault::new(ProblemKind::Declaration, message)
            .advise("fix the declaration: derive `Serialize` for the type");
        self.findings.errors.push(Draft::about(field, fault));
        None
    }

    /// serde stops at a collection's first bad item, so each item is tried again on its own.
    fn undecodable(&mut self, field: &Field, node: &Node<'_>, first: DecodeError) {
        let mut singles = Vec::new();
        match field.shape.present() {
            _ if first.0.path.is_empty() => {}
            Shape::List(_, None) => {
                for item in split::items(node).unwrap_or_default().iter() {
                    singles.push(Node::list(node.span, vec![item.clone()]));
                }
            }
            Shape::Map(..) => {
                for entry in split::entries(node).unwrap_or_default().iter() {
                    singles.push(Node::map(node.span, vec![entry.clone()]));
                }
            }
            _ => {}
        }
        let before = self.findings.errors.total;
        for (index, single) in singles.iter().enumerate() {
            if let Err(mut error) = Context::default().decode(field.leaf.decode, single)
                && let Some(outermost) = error.0.path.last_mut()
            {
                if let Data::List(_) = single.data {
                    *outermost = msg!("[{}]", known(index));
                }
                self.report(field, Draft::undecodable(field, error));
            }
        }
        if self.findings.errors.total == before {
            self.report(field, Draft::undecodable(field, first));
        }
    }

    fn ignored_keys(&mut self, field: &Field, context: &Context) {
        for (key, span, fields) in context.ignored.take() {
            self.findings.unknown(self.schema.sections[field.section].deny_unknown).push_with(|| {
                let near = nearest(&key, &mut fields.iter().copied());
                let mut fault = Fault::new(ProblemKind::Unknown, msg!("unknown key {}", Arg::Found(key)));
                fault.help.extend(near.map(|near| msg!("did you mean `{}`?", known(near))));
                Draft::about(field, fault).at(span, Pointing::Value)
            });
        }
    }
}

/// Refuses a user's path that leads out of the base folder, wherever in the value it stands.
fn confine(field: &Field, node: &Node<'_>) -> Result<(), DecodeError> {
    Context::new(true).decode(field.leaf.decode, node)?;
    let mut outcome = Ok(());
    if field.row.rules.absolute.is_some() || *field.shape.item() == Shape::Path {
        canonical::value(&field.shape, node)?.edit_texts(&mut |text| {
            if outcome.is_ok() {
                outcome = scalar::check_path(text, true).map_err(|error| error.at(node));
            }
        });
    }
    outcome
}
