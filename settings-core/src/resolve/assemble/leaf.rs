//! One leaf: decode, resolve paths, map, check.

use std::borrow::Cow;
use std::ops::Bound;

use settings_read::decode::{Context, DecodeError, Erased, Remark, canonical, scalar, split};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;
use settings_spelling::nearest;

use super::{Assembler, Outcome, aliases, check};
use crate::declare::table::defaults::Form as Initial;
use crate::declare::table::{Deny, Merge};
use crate::declare::tree::{Decl, Form, Label, Leaf};
use crate::declare::{Bounds, path};
use crate::resolve::bind::defaults::is_unreadable;
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing};
use crate::resolve::merge::Merger;
use crate::source::OriginKind;

const UNSET: Node<'static> = Node { span: Span::DEFAULT, data: Data::Null };

/// The leaf being assembled.
#[derive(Clone, Copy)]
pub(super) struct At {
    pub(super) slot: usize,
    pub(super) decl: &'static Decl,
    pub(super) leaf: &'static Leaf,
}

/// What a leaf's default adds to the sources' claims.
enum Base {
    Nothing,
    Spelled(Node<'static>),
    /// A computed map or list whose members cannot be read, so they are added after decoding.
    Typed(Erased),
}

impl Assembler<'_> {
    pub(super) fn leaf(&mut self, slot: usize, leaf: &'static Leaf) -> Option<Erased> {
        let at = At { slot, decl: self.slots.all[slot].decl, leaf };
        let claims = self.slots.live_claims(slot);
        let Some(top) = claims.last() else { return self.unset(at) };
        if is_unreadable(top) && self.in_default {
            self.record(slot, Outcome::default);
            return None;
        }
        if self.kind(top.key) == OriginKind::User {
            self.accept(at, confine(at, top))?;
        }
        if !path::has_parts(leaf.shape()) {
            return self.read(at, &top.node, 1, None);
        }
        let (claims, typed) = match self.base(at, claims) {
            Base::Nothing => (Cow::Borrowed(claims), None),
            Base::Spelled(node) => ([&[Claim::new(Span::DEFAULT, node)], claims].concat().into(), None),
            Base::Typed(typed) => (claims.into(), Some(typed)),
        };
        let is_list = matches!(leaf.shape().present(), Shape::List(..));
        if typed.is_some() && is_list && !claims[0].is_whole() {
            return self.opaque(at);
        }
        let (node, merged) =
            self.accept(at, Merger::new(leaf.ty.decode).merge(leaf.shape(), at.decl.row.rules.merge, &claims))?;
        if self.schema.is_spread(at.decl) && is_for_others(at, &node) {
            return self.read(at, &UNSET, 0, None);
        }
        self.read(at, &node, merged, typed.filter(|_| merged == claims.len() && !node.is_null()))
    }

    fn kind(&self, span: Span) -> OriginKind {
        self.layers.get(span.layer as usize).map_or(OriginKind::Default, |layer| layer.kind)
    }

    fn unset(&mut self, at: At) -> Option<Erased> {
        match at.decl.default().map(|default| default.evaluate()) {
            Some(Initial::Spelled(node)) => self.read(at, &node, 0, None),
            Some(Initial::Typed(typed)) => self.computed(at, typed),
            None if at.decl.label == Label::Flat && path::has_keys(at.leaf.shape()) => {
                // To serde, a flattened `Option` is there if it needs nothing.
                let empty = Node::map(Span::DEFAULT, Vec::new());
                let is_absent = at.decl.is_optional() && Context::default().decode(at.leaf.ty.decode, &empty).is_err();
                self.read(at, if is_absent { &UNSET } else { &empty }, 0, None)
            }
            None if at.decl.is_optional() => self.read(at, &UNSET, 0, None),
            None => self.missing(at.slot),
        }
    }

    /// A map merges with its default, and a list that appends does. Any default can have one part changed.
    fn base(&self, at: At, claims: &[Claim<'_>]) -> Base {
        let rules = at.decl.row.rules;
        let adds_up =
            rules.merge.map_or(matches!(at.leaf.shape().present(), Shape::Map(..)), |merge| merge == Merge::Append);
        let is_patched = claims.iter().all(|claim| !claim.is_whole());
        let is_wanted = match rules.default_gives_way {
            true => is_patched && matches!(at.leaf.shape().present(), Shape::List(..)),
            false => is_patched || adds_up,
        };
        let is_hidden = claims.iter().any(|claim| claim.is_default() || claim.clears());
        match at.decl.row.default.filter(|_| is_wanted && !is_hidden).map(|default| default.evaluate()) {
            None => Base::Nothing,
            Some(Initial::Spelled(node)) => Base::Spelled(node),
            Some(Initial::Typed(typed)) => {
                let node = at.decl.value_of(&*typed).map(|value| Node::from_value(Span::DEFAULT, &value));
                let node = node.filter(|node| Context::default().decode(at.leaf.ty.decode, node).is_ok());
                node.map_or(Base::Typed(typed), Base::Spelled)
            }
        }
    }

    fn accept<T>(&mut self, at: At, outcome: Result<T, DecodeError>) -> Option<T> {
        outcome.map_err(|error| self.report(at.slot, Draft::undecodable(at.slot, error))).ok()
    }

    /// Records an error, and blames the declaration if it is the default's.
    pub(super) fn report(&mut self, slot: usize, mut draft: Draft) {
        let decl = self.slots.all[slot].decl;
        let is_default = draft.place.is_some_and(|(span, _)| span == Span::DEFAULT);
        if let Some(missing) = self.missing_key(slot, &draft) {
            draft = missing;
        } else if is_default && (draft.fault.kind == ProblemKind::Missing || decl.label == Label::Flat) {
            draft.place = None;
        } else if let Some(Form::Record(level)) =
            decl.parent.filter(|_| is_default).map(|id| &self.schema.decls[id].form)
        {
            let message = msg!("the default is not valid: {}", Arg::Nested(draft.fault.message));
            let fault = Fault { kind: ProblemKind::Declaration, message, ..draft.fault };
            let (key, name) = (known(decl.row.key), known(level.table.name));
            draft.fault = fault.help(msg!("fix the declaration of `{}` in the struct `{}`", key, name));
        }
        self.findings.errors.push(draft);
    }

    fn wants_value(&self, at: At) -> bool {
        !self.outcomes.is_empty() || at.decl.limits.is_some()
    }

    /// `merged` claims gave `node`, and `default` is still to be laid under it.
    fn read(&mut self, at: At, given: &Node<'_>, merged: usize, default: Option<Erased>) -> Option<Erased> {
        let (rules, shape) = (at.decl.row.rules, at.leaf.shape());
        self.record(at.slot, || Outcome { node: Some(given.to_static()), merged, ..Outcome::default() });
        let node = match rules.absolute {
            Some(start) => Cow::Owned(self.accept(at, self.absolute(shape, given, start))?),
            None => Cow::Borrowed(given),
        };
        if let (Cow::Owned(resolved), Some(Some(outcome))) = (&node, self.outcomes.get_mut(at.slot)) {
            outcome.resolved = Some(Box::new(resolved.to_static()));
        }
        let layers = self.layers;
        let written = |span: Span| Some(layers.get(span.layer as usize)?.text()?.get(span.range())?.to_owned());
        let context = Context::with_files(&written);
        let mut typed = match context.decode(at.leaf.ty.decode, &node) {
            Ok(typed) => typed,
            Err(error) => return self.undecodable(at, &context, &node, error),
        };
        self.remarks(at, context.take_remarks());
        self.accept(at, aliases::check_keys(at, &*typed, &node))?;
        let mut length = None;
        if let Some(default) = default {
            (typed, length) = match rules.extend.unwrap_or(|default, typed| Err((default, typed)))(default, typed) {
                Ok((both, count)) => (both, Some(count)),
                Err((_, typed)) => {
                    let fault =
                        Fault::plain(ProblemKind::Declaration, "this replaces its default, which cannot be merged");
                    let advice = "to merge them, implement `Serialize` for the type; or declare `merge = \"replace\"`";
                    self.findings
                        .warnings
                        .push(Draft::about(at.slot, fault.advise(advice)).at(node.span, Pointing::Value));
                    (typed, None)
                }
            };
        }
        let value = || canonical::value(shape, &node).or_else(|_| canonical::value(&Shape::ANY, &node)).ok();
        // The shape does not say which variant an alias stands for.
        let has_aliases = at.leaf.variants().iter().any(|variant| !variant.aliases.is_empty());
        let named = || has_aliases.then(|| at.decl.value_of(&*typed)).flatten();
        let mut value = self.wants_value(at).then(|| named().or_else(value)).flatten();
        let range = at.decl.limits.as_ref().and_then(|limits| limits.range.as_ref());
        if let (Some(value), Some(range)) = (&mut value, range.filter(|_| context.has_narrowed())) {
            round_to_bounds(value, range);
        }
        self.finish(at, typed, value, length, &node)
    }

    fn computed(&mut self, at: At, typed: Erased) -> Option<Erased> {
        self.record(at.slot, Outcome::default);
        // Its checks are on what a source writes, which the value does not tell.
        if at.leaf.ty.converted {
            let typed = if let Some(map) = at.decl.row.rules.map { map(typed) } else { typed };
            return self.validated_leaf(at, typed, &UNSET);
        }
        let is_absolute = at.decl.row.rules.absolute.is_some();
        match (self.wants_value(at) || is_absolute).then(|| at.decl.value_of(&*typed)).flatten() {
            Some(value) if is_absolute => self.read(at, &Node::from_value(Span::DEFAULT, &value), 0, None),
            None if is_absolute => self.opaque(at),
            value => self.finish(at, typed, value, None, &UNSET),
        }
    }

    fn finish(
        &mut self,
        at: At,
        mut typed: Erased,
        mut value: Option<Value>,
        length: Option<usize>,
        node: &Node<'_>,
    ) -> Option<Erased> {
        if let Some(map) = at.decl.row.rules.map {
            typed = map(typed);
            if self.wants_value(at) && !at.leaf.ty.converted {
                value = at.decl.value_of(&*typed).or(value.filter(|_| at.decl.limits.is_none()));
            }
        }
        if let Some(limits) = &at.decl.limits {
            let Some(value) = &value else { return self.opaque(at) };
            let before = self.findings.errors.total;
            check::limits(at, limits, value, length, node, &mut |draft| self.report(at.slot, draft));
            if self.findings.errors.total > before {
                return None;
            }
        }
        if let Some(Some(outcome)) = self.outcomes.get_mut(at.slot) {
            outcome.value = value;
        }
        self.validated_leaf(at, typed, node)
    }

    fn validated_leaf(&mut self, at: At, typed: Erased, node: &Node<'_>) -> Option<Erased> {
        if let Some(Err(reason)) = at.decl.row.rules.validate.map(|validate| validate(&*typed)) {
            let fault = Fault::new(ProblemKind::Constraint, msg!("{}", Arg::Foreign(reason)));
            self.findings.errors.push(Draft::about(at.slot, fault).at(node.span, Pointing::Value));
            return None;
        }
        Some(typed)
    }

    /// A check that cannot be made is an error, never a pass.
    fn opaque(&mut self, at: At) -> Option<Erased> {
        let message =
            msg!("a computed or mapped value of type `{}` cannot be checked or resolved", known(at.decl.row.written));
        let fault = Fault::new(ProblemKind::Declaration, message)
            .advise("fix the declaration: derive `Serialize` for the type");
        self.findings.errors.push(Draft::about(at.slot, fault));
        None
    }

    /// serde stops at a collection's first bad item, so each item is tried again on its own.
    fn undecodable(&mut self, at: At, context: &Context, node: &Node<'_>, first: DecodeError) -> Option<Erased> {
        let (mut singles, remarks) = (Vec::new(), context.take_remarks());
        match at.leaf.shape().present() {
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
            if let Err(mut error) = context.decode(at.leaf.ty.decode, single)
                && let Some(outermost) = error.0.path.last_mut()
            {
                if let Data::List(_) = single.data {
                    *outermost = msg!("[{}]", known(index));
                }
                self.report(at.slot, Draft::undecodable(at.slot, error));
            }
        }
        if self.findings.errors.total == before {
            self.report(at.slot, Draft::undecodable(at.slot, first));
        }
        self.remarks(at, if singles.is_empty() { remarks } else { context.take_remarks() });
        None
    }

    fn remarks(&mut self, at: At, remarks: Vec<Remark>) {
        for remark in remarks {
            match remark {
                Remark::UnknownKey(key, span, fields) => self.unknown_key(at, key, span, fields),
                Remark::Doubt(Span::DEFAULT, _) => {}
                Remark::Doubt(span, fault) => {
                    self.findings.warnings.push(Draft::about(at.slot, fault).at(span, Pointing::Value));
                }
            }
        }
    }

    fn unknown_key(&mut self, at: At, key: String, span: Span, fields: &[&str]) {
        let deny = at.decl.scope.deny_unknown;
        let denied = deny == Deny::Everywhere || (deny == Deny::InFiles && self.kind(span) == OriginKind::File);
        self.findings.unknown(denied).push_with(|| {
            let near = nearest(&key, &mut fields.iter().copied());
            let mut fault = Fault::new(ProblemKind::Unknown, msg!("unknown key \"{}\"", Arg::Name(key)));
            fault.help.extend(near.map(|near| msg!("did you mean `{}`?", known(near))));
            Draft::about(at.slot, fault).at(span, Pointing::Value)
        });
    }
}

/// A number that is the same `f32` as an end of its range is that end. Rounding takes no other number across it.
fn round_to_bounds(value: &mut Value, range: &Bounds) {
    match value {
        Value::List(items) => items.iter_mut().for_each(|item| round_to_bounds(item, range)),
        Value::Float(number) => {
            for bound in [range.start(), range.end()] {
                if let Bound::Included(&Value::Float(end)) | Bound::Excluded(&Value::Float(end)) = bound
                    && end as f32 == *number as f32
                {
                    *number = end;
                }
            }
        }
        _ => {}
    }
}

/// A flattened `Option` whose keys are not known is offered all that are left. To serde it is `None` if they do not fit.
fn is_for_others(at: At, node: &Node<'_>) -> bool {
    let has_key =
        |key: &str| split::entries(node).is_ok_and(|all| all.iter().any(|entry| entry.key.eq_ignore_ascii_case(key)));
    let is_open = at.decl.is_optional() && at.leaf.shape().present().is_any();
    is_open
        && !at.decl.spread_keys().iter().copied().any(has_key)
        && Context::default().decode(at.leaf.ty.decode, node).is_err_and(|error| error.0.path.is_empty())
}

/// Refuses a user's path that leads out of the base folder, wherever in the value it stands.
fn confine(at: At, claim: &Claim<'_>) -> Result<(), DecodeError> {
    let node = &claim.node;
    if !claim.is_whole() {
        return Err(DecodeError::invalid(msg!("a user can change it only as a whole")).at(node));
    }
    Context::new(true).decode(at.leaf.ty.decode, node)?;
    let mut outcome = Ok(());
    if at.decl.row.rules.absolute.is_some() || *at.leaf.shape().item() == Shape::Path {
        canonical::value(at.leaf.shape(), node)?.edit_texts(&mut |text| {
            if outcome.is_ok() {
                outcome = scalar::check_path(text, true).map_err(|error| error.at(node));
            }
        });
    }
    outcome
}
