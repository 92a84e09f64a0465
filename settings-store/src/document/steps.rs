//! A new list or map as small changes to the old one, so that what stays keeps its comments and layout.

use settings_read::node::{Data, Node};
use settings_read::value::Value;

use super::Step;
use super::compare::holds;

/// Each change parses the file again, so beyond this the value is written afresh.
const MAX_CHANGES: usize = 64;

/// A path with its new value, or with none to remove it.
type Change<'v> = (Vec<Step>, Option<&'v Value>);

/// The changes that make `old`, which is at `path`, say `new`. `None` if they are too many.
pub(super) fn between<'v>(path: &[Step], old: &Node<'_>, new: &'v Value) -> Option<Vec<Change<'v>>> {
    let mut changes = Vec::new();
    collect(path.to_vec(), old, new, &mut changes)?;
    Some(changes)
}

fn collect<'v>(path: Vec<Step>, old: &Node<'_>, new: &'v Value, changes: &mut Vec<Change<'v>>) -> Option<()> {
    let at = |step| path.iter().cloned().chain([step]).collect::<Vec<_>>();
    // Additions come first: they copy the style of what is there.
    match (&old.data, new) {
        _ if holds(old, new) => {}
        (Data::Map(entries), Value::Map(values)) if !entries.is_empty() && !values.is_empty() => {
            if entries.len().max(values.len()) > MAX_CHANGES * 16 {
                return None;
            }
            for (key, value) in values {
                match entries.iter().find(|entry| entry.key == *key) {
                    Some(entry) => collect(at(Step::Key(key.clone())), &entry.value, value, changes)?,
                    None => changes.push((at(Step::Key(key.clone())), Some(value))),
                }
            }
            let gone = entries.iter().filter(|entry| values.iter().all(|(key, _)| entry.key != *key));
            changes.extend(gone.map(|entry| (at(Step::Key(entry.key.to_string())), None)));
        }
        (Data::List(items), Value::List(values)) if !items.is_empty() && !values.is_empty() => {
            // An item is kept or removed, never rewritten, so that no comment ends up beside another.
            let (mut wanted, mut gone) = (values.iter().peekable(), Vec::new());
            for (index, item) in items.iter().enumerate() {
                if wanted.next_if(|value| holds(item, value)).is_none() {
                    gone.push(index);
                }
            }
            changes.extend(wanted.zip(items.len()..).map(|(value, index)| (at(Step::Index(index)), Some(value))));
            changes.extend(gone.into_iter().rev().map(|index| (at(Step::Index(index)), None)));
        }
        _ => changes.push((path, Some(new))),
    }
    (changes.len() <= MAX_CHANGES).then_some(())
}
