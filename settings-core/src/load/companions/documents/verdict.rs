//! Whether a changed file does what its edits meant, and nothing else.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use settings_read::message::ProblemKind;
use settings_read::node::{Data, Node, Span};
use settings_read::value::Value;

use super::edit::Edit;
use super::locate::Step;
use super::route::{dotted, names_of};
use super::survey::{Mark, Secret, Survey};
use crate::declare::path;
use crate::declare::secrecy::{Judge, Piece, Rating};
use crate::declare::tree::Form;
use crate::report::{Error, Problem, printable};
use crate::resolve::claim::Claim;
use crate::source::{Body, Layer, Origin, OriginKind};

/// Why a changed file should not be written.
pub enum Objection {
    /// The value does not pass, or it brings a problem that was not there.
    Invalid(Error),
    /// A key that was written would be passed over. With its warning, unless that was lost in a flood.
    Unread(Option<Problem>),
    /// This other setting would change.
    Changes(String),
    /// This setting was to be null, but the file can only leave it out, and it would have a value then.
    NotCleared(String),
}

/// Each scalar in force by its names: its JSON, and whether it is a default.
type Values = BTreeMap<Vec<String>, (String, bool)>;

/// Where the keys and values that one edit wrote start.
struct Written {
    layer: u32,
    starts: HashSet<u32>,
}

impl Written {
    fn has(&self, span: Span) -> bool {
        span.layer == self.layer && self.starts.contains(&span.start)
    }

    /// The scalars in `node` that were written.
    fn among(&self, node: &Node<'_>) -> HashSet<u32> {
        let mut found = HashSet::new();
        node.each_text(&mut |_, span, is_key| found.extend((!is_key && self.has(span)).then_some(span.start)));
        found
    }

    fn add(&mut self, node: &Node<'_>, key: Option<Span>) {
        self.starts.extend(key.into_iter().chain([node.span]).map(|span| span.start));
        match &node.data {
            Data::List(items) => items.iter().for_each(|item| self.add(item, None)),
            Data::Map(entries) => entries.iter().for_each(|entry| self.add(&entry.value, Some(entry.key_span))),
            _ => {}
        }
    }
}

fn follow<'n, 'a>(root: &'n Node<'a>, path: &[Step]) -> Option<(&'n Node<'a>, Option<Span>)> {
    path.iter().try_fold((root, None), |(node, _), step| match (&node.data, step) {
        (Data::Map(entries), Step::Key(key)) => {
            entries.iter().find(|entry| entry.key == *key).map(|entry| (&entry.value, Some(entry.key_span)))
        }
        (Data::List(items), Step::Index(index)) => Some((items.get(*index)?, None)),
        _ => None,
    })
}

fn each_scalar(names: &mut Vec<String>, value: &Value, visit: &mut dyn FnMut(&[String], &Value)) {
    let parts: Vec<_> = match value {
        Value::List(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        Value::Map(entries) => entries.iter().map(|(key, value)| (key.clone(), value)).collect(),
        scalar => return visit(names, scalar),
    };
    for (name, part) in parts {
        names.push(name);
        each_scalar(names, part, visit);
        names.pop();
    }
}

/// Whether one is within the other.
fn overlap(a: &[String], b: &[String]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// What a problem still is after the items before it have moved.
fn identity(mark: &Mark) -> (ProblemKind, Vec<&str>, Option<u32>) {
    let names = mark.names.iter().filter(|name| path::index(name).is_none()).map(String::as_str);
    (mark.kind, names.collect(), mark.span.map(|span| span.layer))
}

impl Survey {
    /// Judges this survey, of the sources with `edits` made in `file`, against the one `before` them.
    pub fn objection(&self, before: &Self, file: &Path, edits: &[Edit]) -> Option<Objection> {
        let own = |edit| {
            let written = self.written(file, edit)?;
            // A value that is hidden now must pass on the day that it is not.
            let alone = self.hider_of(edit, &written).and_then(|_| self.holder(&written)).map(|top| self.up_to(top));
            self.own_problem(&written).or_else(|| alone?.own_problem(&written))
        };
        let uncleared = |edit: &Edit, values: &Values| {
            let mut found = None;
            each_scalar(&mut edit.route.names(), edit.value.as_ref()?, &mut |names, value| {
                let mut within = values.range(names.to_vec()..).take_while(|(other, _)| other.starts_with(names));
                if *value == Value::Null && within.any(|(_, (json, _))| json != "null") {
                    found.get_or_insert_with(|| printable(&dotted(names)));
                }
            });
            found.filter(|_| self.hider(file, edit).is_none()).map(Objection::NotCleared)
        };
        edits.iter().find_map(own).or_else(|| self.new_problem(before, edits)).or_else(|| {
            let values = self.values();
            let changed = || changed(&before.values(), &values, edits).map(Objection::Changes);
            edits.iter().find_map(|edit| uncleared(edit, &values)).or_else(changed)
        })
    }

    /// Like [`objection`](Self::objection), for a setting whose variable was changed in a `.env`.
    pub fn objection_to_variable(&self, before: &Self, file: &Path, edit: &Edit) -> Option<Objection> {
        let (names, layer) = (edit.route.names(), self.layer_of(file));
        let own = |survey: &Self| {
            let is_own = |mark: &Mark| {
                !mark.names.is_empty() && names.starts_with(&mark.names) && mark.span.map(|span| span.layer) == layer
            };
            survey.outcome().err().filter(|_| survey.errors.iter().any(is_own)).cloned().map(Objection::Invalid)
        };
        let claims = self.trace.inputs.claims.iter().filter(|claim| Some(claim.key.layer) == layer);
        let alone = || own(&self.up_to(claims.max_by_key(|claim| claim.order())?));
        let unread = || self.origin(&edit.route.key()).is_none().then_some(Objection::Unread(None));
        let own = edit.value.as_ref().and_then(|_| own(self).or_else(alone).or_else(unread));
        own.or_else(|| self.new_problem(before, std::slice::from_ref(edit)))
    }

    /// Why this survey is worse than the one `before` the user rewrote `file`, if it is.
    pub fn objection_to_text(&self, before: &Self, file: &Path) -> Option<&Error> {
        let layer = self.layer_of(file);
        let is_old = |mark: &Mark| before.errors.iter().any(|old| identity(old) == identity(mark));
        let is_beyond = |mark: &Mark| {
            mark.lacks_secret || (mark.span.is_some_and(|span| Some(span.layer) != layer) && is_old(mark))
        };
        self.outcome().err().filter(|_| !self.errors.iter().all(is_beyond))
    }

    /// Whether any value is another than it was `before`.
    pub fn differs_from(&self, before: &Self) -> bool {
        changed(&before.values(), &self.values(), &[]).is_some()
    }

    /// The higher source that decides the edited setting in place of `file`.
    pub fn hider(&self, file: &Path, edit: &Edit) -> Option<Origin> {
        match self.written(file, edit).filter(|written| !written.starts.is_empty()) {
            Some(written) => self.hider_of(edit, &written),
            None => {
                let (origin, layers) = (self.origin(&edit.route.key())?, &self.trace.inputs.layers);
                let has_it = |layer: &Arc<Layer>| {
                    layer.kind == origin.kind() && (layer.text().is_none() || layer.path.as_deref() == origin.path())
                };
                let above = &layers[self.layer_of(file)? as usize + 1..];
                (origin.kind() != OriginKind::Default && above.iter().any(has_it)).then(|| origin.clone())
            }
        }
    }

    /// The secrets that `file` gives a value; with an edit, only those that it wrote.
    pub fn secrets_in(&self, file: &Path, edit: Option<&Edit>) -> Vec<Secret> {
        let (schema, slots, layer) = (self.trace.schema, &self.trace.slots, self.layer_of(file));
        let written = edit.map(|edit| self.written(file, edit));
        let gives = |claim: &Claim<'_>| match &written {
            Some(written) => written.as_ref().is_some_and(|written| !written.among(&claim.node).is_empty()),
            None => Some(claim.key.layer) == layer,
        };
        let secret = |slot| {
            let trail = slots.trail(schema, slot, false);
            Secret { key: printable(&path::dotted(&trail)), variable: printable(&schema.variable_of(&trail)) }
        };
        let is_secret = |&slot: &usize| slots.all[slot].decl.leaf().is_some() && slots.all[slot].decl.is_secret();
        (0..slots.all.len())
            .filter(is_secret)
            .filter(|&slot| slots.claims(slot).iter().any(gives))
            .map(secret)
            .collect()
    }

    /// Whether `edit` wrote text that is secret by the value that it is part of, as under serde's `tag`.
    pub fn wrote_secret(&self, file: &Path, edit: &Edit) -> bool {
        let Some(written) = self.written(file, edit) else { return false };
        let mut found = false;
        for (slot, line) in self.trace.slots.all.iter().zip(&self.trace.lines) {
            let node = line.outcome.as_ref().and_then(|outcome| outcome.node.as_ref());
            let Some(node) = node.filter(|node| !written.among(node).is_empty()) else { continue };
            let judge = Judge::new(slot.decl, Some(node));
            judge.walk(judge.top(), node, &mut |span, piece| {
                found |= judge.holds_secret() && written.has(span) && matches!(piece, Piece::Text(_, Rating::Secret));
            });
        }
        found
    }

    /// Whether the program means its settings files to hold secrets.
    pub fn allows_file_secrets(&self) -> bool {
        self.trace.schema.table.program.allow_file_secrets
    }

    fn written(&self, file: &Path, edit: &Edit) -> Option<Written> {
        let layer = self.layer_of(file).filter(|_| edit.value.is_some())?;
        let Body::Document(text, parse) = &self.trace.inputs.layers[layer as usize].body else { return None };
        let (root, mut written) = (parse(&text.text, layer).ok()?, Written { layer, starts: HashSet::new() });
        for (node, key) in edit.places(&root).own.iter().filter_map(|path| follow(&root, path)) {
            written.add(node, key);
        }
        Some(written)
    }

    /// The claim on the root that holds what was written: the file's, or its table's.
    fn holder(&self, written: &Written) -> Option<&Claim<'static>> {
        let mut claims = self.trace.inputs.claims.iter().filter(|claim| claim.key.layer == written.layer);
        claims.clone().find(|claim| !written.among(&claim.node).is_empty()).or_else(|| claims.next_back())
    }

    fn own_problem(&self, written: &Written) -> Option<Objection> {
        let own = |mark: &Mark| mark.span.filter(|&span| written.has(span));
        if self.errors.iter().any(|mark| own(mark).is_some()) {
            return self.outcome().err().cloned().map(Objection::Invalid);
        }
        let unread = self.warnings.iter().filter(|mark| mark.kind == ProblemKind::Unknown).find_map(own)?;
        let (origin, warnings) = (self.origin_of(unread), self.outcome().unwrap_or_else(Error::warnings));
        Some(Objection::Unread(warnings.iter().find(|warning| warning.origin() == Some(&origin)).cloned()))
    }

    fn new_problem(&self, before: &Self, edits: &[Edit]) -> Option<Objection> {
        let edited: Vec<_> = edits.iter().map(|edit| edit.route.names()).collect();
        let mut old = HashMap::new();
        before.errors.iter().for_each(|mark| *old.entry(identity(mark)).or_insert(0) += 1);
        // Mending a section, or an enum's tag, brings to light what is wrong within it.
        let mended: Vec<&[String]> = edits
            .iter()
            .zip(&edited)
            .flat_map(|(edit, names)| {
                let at_fault = before.errors.iter().filter(|mark| !mark.is_joint() && !mark.names.is_empty());
                let depth = edit.route.switches.unwrap_or(usize::MAX);
                at_fault
                    .filter(|mark| names.starts_with(&mark.names))
                    .map(move |mark| &mark.names[..mark.names.len().min(depth)])
            })
            .collect();
        let is_excused = |mark: &Mark| {
            let is_unveiled = !mark.is_joint() && mended.iter().any(|names| mark.names.starts_with(names));
            (mark.lacks_secret || is_unveiled) && !edited.contains(&mark.names)
        };
        let is_worse = self.errors.iter().any(|mark| {
            let left = old.entry(identity(mark)).or_insert(0);
            *left -= 1;
            *left < 0 && !is_excused(mark)
        });
        self.outcome().err().filter(|_| is_worse).cloned().map(Objection::Invalid)
    }

    fn hider_of(&self, edit: &Edit, written: &Written) -> Option<Origin> {
        let slots = &self.trace.slots;
        let claims = (0..slots.all.len())
            .flat_map(|slot| slots.claims(slot).iter().rev().enumerate().map(move |found| (slot, found)));
        let mut ours = claims.filter(|(_, (_, claim))| claim.key.layer == written.layer);
        let (slot, (_, claim)) = ours.find(|&(slot, (above, claim))| self.is_hidden(slot, claim, above, written))?;
        let of_part = self.origin(&edit.route.key()).filter(|_| edit.route.outer < edit.route.hops.len());
        of_part.filter(|origin| origin.kind() != OriginKind::Default).cloned().or_else(|| {
            let higher = |slot: usize| {
                let (live, held) = (slots.live_claims(slot), &slots.all[slot]);
                let top = live.iter().rfind(|top| top.is_whole()).filter(|top| top.order() > claim.order());
                let top = top.or(live.last().filter(|top| top.order() > claim.order()));
                top.map(|top| top.node.span).or(held.cleared.then_some(held.key))
            };
            slots.upward(slot).find_map(higher).map(|span| self.origin_of(span))
        })
    }

    /// Whether `claim`, which has this many `above` it, holds something written that is not in force.
    fn is_hidden(&self, slot: usize, claim: &Claim<'_>, above: usize, written: &Written) -> bool {
        let (held, scalars) = (&self.trace.slots.all[slot], written.among(&claim.node));
        if scalars.is_empty() && !written.has(claim.key) {
            return false;
        }
        let outcome = self.trace.lines[slot].outcome.as_ref();
        match (self.trace.schema.form(held.decl), outcome.and_then(|outcome| outcome.node.as_ref())) {
            _ if claim.dropped || held.ghost => true,
            _ if above == 0 => false,
            (Form::Enum(choice), _) => {
                let named = |claim: &Claim<'_>| choice.named(claim.node.text()?);
                self.trace.slots.live_claims(slot).last().and_then(named) != named(claim)
            }
            (Form::Leaf(_), Some(node)) => {
                outcome.is_some_and(|outcome| above >= outcome.merged) || !scalars.is_subset(&written.among(node))
            }
            (form, _) => matches!(form, Form::Leaf(_)),
        }
    }

    fn values(&self) -> Values {
        let (trace, mut values) = (&self.trace, Values::new());
        for (slot, line) in trace.lines.iter().enumerate().filter(|&(slot, _)| !trace.slots.all[slot].ghost) {
            let Some(value) = line.value() else { continue };
            let is_default = trace.slots.live_claims(slot).iter().all(Claim::is_default);
            each_scalar(&mut names_of(&trace.slots.trail(trace.schema, slot, true)), value, &mut |names, value| {
                values.insert(names.to_vec(), (value.to_json(), is_default));
            });
        }
        values
    }
}

/// The key of a value that the edits were not about, and that is not as it was.
fn changed(before: &Values, after: &Values, edits: &[Edit]) -> Option<String> {
    let scope = |edit: &Edit| edit.route.names()[..edit.route.switches.unwrap_or(edit.route.hops.len())].to_vec();
    let scopes: Vec<_> = edits.iter().map(scope).collect();
    // An optional section that loses its last value takes its defaults with it.
    let clears = edits.iter().any(|edit| edit.value.as_ref().is_none_or(|value| *value == Value::Null));
    let first = |moved: &dyn Fn(&[String]) -> Vec<String>| {
        let is_kept = |names: &[String], json: &str, is_default: bool| match after.get(&moved(names)) {
            Some((now, _)) => now == json,
            None => json == "null" || (clears && is_default),
        };
        let mut others = before.iter().filter(|(names, _)| !scopes.iter().any(|scope| overlap(scope, names)));
        others.find(|(names, (json, is_default))| !is_kept(names, json, *is_default)).map(|(names, _)| names)
    };
    let unmoved = first(&<[String]>::to_vec)?;
    let found = match edits {
        // The items after one that is removed move up.
        [edit] if edit.value.is_none() && edit.is_item() => {
            let names = edit.route.names();
            let (removed, list) = names.split_last()?;
            first(&|names| {
                let mut names = names.to_vec();
                let index =
                    names.get(list.len()).and_then(|name| path::index(name)).filter(|_| names.starts_with(list));
                if let Some(index) = index.filter(|&index| Some(index) > path::index(removed)) {
                    names[list.len()] = (index - 1).to_string();
                }
                names
            })?
        }
        _ => unmoved,
    };
    Some(printable(&dotted(found)))
}
