//! Finds the part of a buffered value that an error is about, and says so.

use settings_spelling as spelling;

use super::{Mender, Owned, Stop, parts};
use crate::decode::error::{Clue, Got};
use crate::decode::{DecodeError, split};
use crate::message::{known, msg};
use crate::node::{Data, Entry, Node, Style, is_json_scalar};

pub(in crate::decode) const DERIVE: &str = "only serde can see into this type: derive `Settings` for it to have";

pub(super) struct Blame {
    node: Owned,
    is_key: bool,
    /// Innermost first.
    steps: Vec<Step>,
}

enum Step {
    Item(usize),
    Key(String),
}

impl Blame {
    pub(super) fn on(node: Owned) -> Self {
        Self { node, is_key: false, steps: Vec::new() }
    }

    fn on_key(entry: &Entry<'_>) -> Self {
        Self { is_key: true, ..Self::on(Node::scalar(entry.key_span, entry.key.to_string(), Style::Quoted)) }
    }

    /// Whether it is on the node that was looked at, and not on a part or a key.
    pub(super) fn is_whole(&self) -> bool {
        self.steps.is_empty() && !self.is_key
    }

    pub(super) fn inside(mut self, outer: &Owned, index: usize) -> Self {
        let entry = parts::entries(outer).get(index);
        self.steps.push(entry.map_or(Step::Item(index), |entry| Step::Key(entry.key.to_string())));
        self
    }

    pub(super) fn place(self, mut error: DecodeError) -> DecodeError {
        if error.0.span.is_some() {
            return error;
        }
        if let Some((advice, gain)) = self.advice(&error.0.clue) {
            error = error.advise(advice);
            error.0.fault.add_help(msg!("{} {}", known(DERIVE), known(gain)));
        }
        let is_pairs = self.node.text().is_some_and(|text| text.contains('=')) && error.0.clue == Clue::Untagged;
        error = match () {
            () if self.is_key => error.at_key(&self.node),
            // It was meant as a map, and any of its values may be a secret.
            () if is_pairs => error.at_unshown(&self.node, "text with `=`").advise("write a map as JSON"),
            () => error.at(&self.node),
        };
        self.steps.iter().fold(error, |error, step| match step {
            Step::Item(index) => error.in_item(*index),
            Step::Key(key) => error.in_key(key),
        })
    }

    /// Where the fault would be none in a type that derives `Settings`: what to write, and what deriving would give.
    fn advice(&self, clue: &Clue) -> Option<(Option<&'static str>, &'static str)> {
        let text = self.node.text().unwrap_or_default();
        let is_odd_number = spelling::parse_integer(text).is_ok() && (text.contains('.') || !is_json_scalar(text));
        let (advice, gain) = match clue {
            Clue::Untagged => return Some((None, "each variant's own faults named, and `30s` or `yes` read")),
            Clue::Missing(_) | Clue::UnknownKey => return Some((None, "keys read in any case, and typos named")),
            Clue::Mismatch(..) if self.is_key => return Some((None, "keys that are not text")),
            Clue::Mismatch(Got::Text | Got::Number, expected) => match &**expected {
                "struct Duration" => ("write a duration here as {\"secs\": 30, \"nanos\": 0}", "`30s` read"),
                "a boolean" if spelling::parse_bool(text).is_some() => ("write true or false", "`yes` and `on` read"),
                "a sequence" => ("write a list in brackets", "`a, b` read as a list"),
                _ if expected.starts_with("internally tagged") => {
                    ("write a map, with the variant's name under its tag", "its variants listed")
                }
                "a map" => ("write a map in braces", "`key=value` read as a map"),
                _ if is_odd_number => {
                    ("write a number in plain digits, with no leading zero", "every spelling of a number read")
                }
                _ => return None,
            },
            _ => return None,
        };
        Some((Some(advice), gain))
    }
}

/// The error of a value that was too large to search.
pub(super) fn unplaced(error: DecodeError, node: &Owned) -> DecodeError {
    let advice = "the fault is somewhere within this value: quote any text that looks like a number";
    error.at(node).advise(advice)
}

impl Mender<'_> {
    /// The part of `node` that gives `error`, and the others that must be there for it to be reached.
    pub(super) fn culprit(&mut self, node: &Owned, error: &DecodeError) -> Result<Option<(usize, Vec<usize>)>, Stop> {
        if parts::len(node) == 0 || self.lacks_field(node, error)? {
            return Ok(None);
        }
        let is_missing = matches!(error.0.clue, Clue::Missing(_));
        let (mut needed, is_enough) = self.required(node, error)?;
        let index = if is_enough {
            let may_be = |&index: &usize| !is_missing || is_collection(parts::get(node, index));
            let Some(last) = needed.iter().rposition(may_be) else { return Ok(None) };
            needed.remove(last)
        } else {
            let index = self.first_to_fail(node, &needed, error)?;
            needed.retain(|&other| other != index);
            if !self.repeats(&parts::only(node, &[&needed[..], &[index]].concat()), error)? {
                // As in a tuple, or where a check is on the parts together.
                return Ok(Some((index, (0..index).chain(needed.into_iter().filter(|&at| at > index)).collect())));
            }
            index
        };
        // Most often only a tag is needed. With a field missing, to drop another would give the same error.
        for other in needed.clone().into_iter().filter(|_| !is_missing) {
            let fewer: Vec<_> = needed.iter().copied().filter(|&kept| kept != other).collect();
            if self.repeats(&parts::only(node, &[&fewer[..], &[index]].concat()), error)? {
                needed = fewer;
            }
        }
        Ok(Some((index, needed)))
    }

    /// Whether the field that `error` says is missing belongs in this very map.
    fn lacks_field(&mut self, node: &Owned, error: &DecodeError) -> Result<bool, Stop> {
        let (Clue::Missing(field), Data::Map(_)) = (&error.0.clue, &node.data) else { return Ok(false) };
        if position(node, field).is_some() {
            return Ok(false);
        }
        let mut filled = node.clone();
        parts::edit_entries(&mut filled, |entries| entries.push(Entry::new(*field, node.span, parts::null())));
        Ok(!self.repeats(&filled, error)?)
    }

    /// The entries that the type asks for, one by one, when it is given none; and whether they lead to `error`.
    fn required(&mut self, node: &Owned, error: &DecodeError) -> Result<(Vec<usize>, bool), Stop> {
        let mut needed = Vec::new();
        loop {
            let Some(outcome) = self.trial(&parts::only(node, &needed))? else { return Ok((needed, false)) };
            let asked = if let Clue::Missing(field) = outcome.0.clue { position(node, field) } else { None };
            match asked.filter(|index| !needed.contains(index)) {
                Some(index) => needed.push(index),
                None => return Ok((needed, outcome.is_same(error))),
            }
            if let Clue::Missing(field) = error.0.clue
                && let Some(index) = position(node, field).filter(|index| !needed.contains(index))
            {
                needed.insert(0, index);
            }
        }
    }

    /// The last of the shortest run of first parts that gives `error`.
    fn first_to_fail(&mut self, node: &Owned, needed: &[usize], error: &DecodeError) -> Result<usize, Stop> {
        let (mut low, mut high) = (0, parts::len(node) - 1);
        while low < high {
            // From the front, since after a sweep the next fault is seldom far in.
            let middle = low.midpoint(high).min(2 * low + 1);
            let first: Vec<_> = (0..=middle).chain(needed.iter().copied()).collect();
            if self.repeats(&parts::only(node, &first), error)? { high = middle } else { low = middle + 1 }
        }
        Ok(low)
    }

    /// Where a part as a whole is to blame, the fault may lie with its key.
    pub(super) fn mend_entry(
        &mut self,
        node: &mut Owned,
        index: usize,
        needed: &[usize],
        error: &DecodeError,
        blame: Blame,
    ) -> Result<(), Stop> {
        let refuse = |blame: Blame| Err(Stop::Blame(Box::new(blame)));
        let Some(entry) = parts::entries(node).get(index).cloned() else { return refuse(blame.inside(node, index)) };
        let other = if entry.value.is_null() { Node::list(node.span, Vec::new()) } else { parts::null() };
        let is_key = match error.0.clue {
            Clue::UnknownKey | Clue::Twice => true,
            Clue::Variant(_) | Clue::Custom | Clue::Mismatch(Got::Text, _) => {
                self.within(node, index, needed, |this, _| this.repeats(&other, error))?
            }
            _ => false,
        };
        match (&error.0.clue, &entry.value.data) {
            (Clue::Variant(names), _) if is_key => match super::respell::variant(&entry.key, names) {
                Some(name) => parts::edit_entries(node, |entries| entries[index].key = name.into()),
                None => return refuse(Blame::on_key(&entry)),
            },
            _ if is_key => return refuse(Blame::on_key(&entry)),
            // As in any struct, `key:` sets nothing.
            (_, Data::Absent) => parts::edit_entries(node, |entries| _ = entries.remove(index)),
            _ => return refuse(blame.inside(node, index)),
        }
        Ok(())
    }
}

fn position(node: &Owned, key: &str) -> Option<usize> {
    parts::entries(node).iter().position(|entry| entry.key == key)
}

fn is_collection(node: &Owned) -> bool {
    matches!(node.data, Data::List(_) | Data::Map(_)) || split::json_in(node).is_some()
}
