//! Whether an edit did what it was meant to, and nothing else.

use settings_read::decode::scalar::guess;
use settings_read::node::{Data, Entry, Node, Role, Style};
use settings_read::value::Value;

use super::{Step, child, is_inherited};

/// Where two documents differ.
type Outcome = Result<(), Vec<Step>>;

fn under(step: Step, outcome: Outcome) -> Outcome {
    outcome.map_err(|path| [step].into_iter().chain(path).collect())
}

fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Vec::new()) }
}

/// In key order, since a TOML table stands where it is first named.
fn entries<'n, 'a>(node: Option<&'n Node<'a>>) -> Vec<&'n Entry<'a>> {
    let Some(Node { data: Data::Map(entries), .. }) = node else { return Vec::new() };
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by(|a, b| a.key.cmp(&b.key));
    entries
}

fn items<'n, 'a>(node: Option<&'n Node<'a>>) -> Vec<(usize, &'n Node<'a>)> {
    let Some(Node { data: Data::List(items), .. }) = node else { return Vec::new() };
    items.iter().enumerate().collect()
}

fn same_entries(old: &[&Entry<'_>], new: &[&Entry<'_>]) -> Outcome {
    for at in 0..old.len().max(new.len()) {
        match (old.get(at), new.get(at)) {
            (Some(old), Some(new)) if old.key == new.key => {
                under(Step::Key(old.key.to_string()), same(&old.value, &new.value))?;
            }
            (old, new) => {
                let first = old.into_iter().chain(new).map(|entry| &entry.key).min();
                return Err(first.map(|key| Step::Key(key.to_string())).into_iter().collect());
            }
        }
    }
    Ok(())
}

fn same_items(old: &[(usize, &Node<'_>)], new: &[(usize, &Node<'_>)]) -> Outcome {
    require(old.len() == new.len())?;
    old.iter().zip(new).try_for_each(|((index, old), (_, new))| under(Step::Index(*index), same(old, new)))
}

fn same(old: &Node<'_>, new: &Node<'_>) -> Outcome {
    match (&old.data, &new.data) {
        (Data::Map(_), Data::Map(_)) => same_entries(&entries(Some(old)), &entries(Some(new))),
        (Data::List(_), Data::List(_)) => same_items(&items(Some(old)), &items(Some(new))),
        (Data::Scalar(a, a_style), Data::Scalar(b, b_style)) => require(a == b && a_style == b_style),
        (a, b) => require(std::mem::discriminant(a) == std::mem::discriminant(b)),
    }
}

/// Whether `new` is `old` but for `value`, or nothing, at `path`.
pub(super) fn only_change(old: &Node<'_>, new: &Node<'_>, path: &[Step], value: Option<&Value>) -> Outcome {
    along(Some(old), Some(new), path, value)
}

fn along(old: Option<&Node<'_>>, new: Option<&Node<'_>>, path: &[Step], value: Option<&Value>) -> Outcome {
    let Some((step, rest)) = path.split_first() else {
        return require(new.zip(value).is_some_and(|(new, value)| holds(new, value)));
    };
    let is_removed = value.is_none() && rest.is_empty();
    match step {
        Step::Key(key) => {
            let [mut before, mut after] = [old, new].map(entries);
            let (mut skip_old, mut skip_new) = (true, !is_removed || new.is_some_and(|new| is_inherited(new, step)));
            before.retain(|entry| entry.key != *key || !std::mem::take(&mut skip_old));
            after
                .retain(|entry| entry.key != *key || (!std::mem::take(&mut skip_new) && entry.role != Role::Inherited));
            same_entries(&before, &after)?;
        }
        Step::Index(index) => {
            let [mut before, mut after] = [old, new].map(items);
            before.retain(|(at, _)| at != index);
            after.retain(|(at, _)| at != index || is_removed);
            same_items(&before, &after)?;
        }
    }
    if is_removed {
        return Ok(());
    }
    let [old, new] = [old, new].map(|node| child(node?, step));
    under(step.clone(), along(old, new, rest, value))
}

/// Whether `node` says `value` to any type that reads it.
pub(super) fn holds(node: &Node<'_>, value: &Value) -> bool {
    match (&node.data, value) {
        (Data::Null, Value::Null) => true,
        (Data::List(items), Value::List(values)) => {
            items.len() == values.len() && items.iter().zip(values).all(|(item, value)| holds(item, value))
        }
        (Data::Map(_), Value::Map(values)) => {
            let (entries, mut values) = (entries(Some(node)), values.iter().collect::<Vec<_>>());
            values.sort_by(|a, b| a.0.cmp(&b.0));
            entries.len() == values.len()
                && entries
                    .iter()
                    .zip(values)
                    .all(|(entry, (key, value))| entry.key == *key && holds(&entry.value, value))
        }
        (Data::Scalar(..), Value::Null | Value::List(_) | Value::Map(_)) => false,
        (Data::Scalar(text, style), Value::Text(_) | Value::Duration(_)) => {
            *text == value.to_string() && guess(text, *style).is_none()
        }
        (Data::Scalar(text, style), _) if is_native(value) => guess(text, *style).as_ref() == Some(value),
        (Data::Scalar(text, style), _) => {
            let text = if *style == Style::Plain { text.replacen('.', "", 1) } else { text.to_string() };
            text == value.to_string()
        }
        _ => false,
    }
}

/// Whether this bool or number is one that every format has a type for.
fn is_native(value: &Value) -> bool {
    match *value {
        Value::Bool(_) => true,
        Value::Integer(number) => i64::try_from(number).is_ok(),
        Value::Float(number) => number.is_finite(),
        _ => false,
    }
}
