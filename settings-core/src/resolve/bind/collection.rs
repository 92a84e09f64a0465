//! Lists and maps of sections.

use settings_read::node::{Data, Node};

use super::Binder;
use crate::declare::table::Merge;
use crate::declare::tree::Form;
use crate::resolve::claim::Claim;
use crate::resolve::members::{self, Fail, Member};
use crate::resolve::slots::{Presence, map_of};
use crate::source::OriginKind;

impl<'a> Binder<'a, '_> {
    pub(super) fn collection(&mut self, slot: usize, form: &'static Form, mut claims: Vec<Claim<'a>>) {
        let (Form::List(_, member) | Form::Map(_, _, member)) = *form else { return };
        let (decl, decls) = (self.slots.all[slot].decl, self.schema.decls);
        let rules = decl.row.rules;
        let merges = rules.merge.map_or(matches!(form, Form::Map(..)), |merge| merge == Merge::Append);
        if let Some(top) = claims.iter().rposition(|claim| claim.is_whole() && !claim.dropped) {
            let (lower, top) = claims.split_at_mut(top);
            for claim in lower {
                let is_replaced = !merges || (claim.is_default() && rules.default_gives_way);
                // A key that a file gives twice is reported, not hidden.
                claim.dropped |= is_replaced && !(top[0].once && top[0].repeats(claim));
            }
        }
        self.slots.all[slot].on_default &= claims.first().is_some_and(|claim| !claim.dropped);
        for claim in &claims {
            let node = Node { span: claim.node.span, data: Data::Absent };
            self.keep(slot, Claim { node, rest: claim.rest.clone(), warning: None, ..*claim });
            if !claim.dropped {
                self.mark(slot, Presence::Value, !claim.is_default());
            }
        }
        let sorted = |claims, fail: Fail<'_>| match form {
            Form::Map(_, keys, _) => members::of_enum_map(&map_of(keys.shape()), keys.variants(), claims, fail),
            _ => members::of_list(claims, fail),
        };
        let (dropped, live): (Vec<_>, Vec<_>) = claims.into_iter().partition(|claim| claim.dropped);
        let live = sorted(live, &mut |error| self.undecodable(slot, error));
        // No order is kept among what is hidden, so its items go by name as entries do.
        let hidden = dropped.into_iter().flat_map(|claim| match claim.is_whole() {
            true => sorted(vec![claim], &mut drop),
            false => members::of_map(&settings_read::shape::Shape::ANY, vec![claim], &mut drop),
        });
        for (Member { name, claims }, ghost) in live.into_iter().map(|m| (m, false)).chain(hidden.map(|m| (m, true))) {
            // `name:` sets nothing in its entry, but the entry is there.
            let Some(first) = claims.first() else { continue };
            if self.kind(first) == OriginKind::User && !decl.is_per_user() {
                self.refuse_user(slot, first);
                continue;
            }
            let child = self.slot(&decls[member], Some(slot));
            let made = &mut self.slots.all[child];
            (made.name, made.key) = (name, first.key);
            made.ghost |= ghost;
            self.fill(child, claims);
        }
    }
}
