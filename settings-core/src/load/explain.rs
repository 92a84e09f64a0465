use std::fmt;

use settings_read::shape::Shape;
use settings_read::value::Value;

use super::trace::Trace;
use crate::declare::tree::{Decl, Form};
use crate::report::{printable, shorten};

/// Each setting's value, its origin and what it shadowed, for `Display`. No secret is in it.
pub struct Explanation<'a>(pub(super) &'a Trace);

fn spelled(decl: &Decl, value: &Value) -> String {
    const MAX_CHARS: usize = 200;
    let text = if let Value::Text(_) = value { value.to_json() } else { value.to_string() };
    // A path holds no control character, so its backslashes need no escape.
    let text = if *decl.shape().item() == Shape::Path { text.replace("\\\\", "\\") } else { text };
    printable(&shorten(&text, MAX_CHARS))
}

impl Explanation<'_> {
    /// The left column for a slot. A collection has a line only where its members' lines do not tell all.
    fn assignment(&self, slot: usize) -> Option<String> {
        let (trace, line) = (self.0, &self.0.lines[slot]);
        let (decl, members) = (trace.slots.all[slot].decl, trace.slots.live_children(slot).count());
        let key = line.key.as_deref().map(|key| if key.is_empty() { decl.row.key } else { key })?;
        let counted = |one, many| format!("{members} {}", if members == 1 { one } else { many });
        let value = match (trace.schema.form(decl), &line.printed) {
            _ if line.origin.is_none() => return Some(key.to_owned()),
            (_, Some(value)) => spelled(decl, value),
            (Form::List(..) | Form::Map(..), _) if members > 0 && line.below.is_empty() => return None,
            (Form::List(..), _) => counted("item", "items"),
            (Form::Map(..), _) => counted("entry", "entries"),
            _ => "(cannot be shown)".to_owned(),
        };
        Some(format!("{key} = {value}"))
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One long value should not push every origin off the screen.
        const MAX_COLUMN: usize = 52;
        let mut rows = Vec::new();
        for (slot, line) in self.0.lines.iter().enumerate() {
            let Some(assignment) = self.assignment(slot) else { continue };
            rows.push((assignment, line.origin.as_ref().map_or("not set".to_owned(), ToString::to_string)));
            for lower in &line.below {
                let verb = if lower.merged { "merged with" } else { "shadows" };
                let value = lower.shown.as_ref().map(|value| spelled(self.0.slots.all[slot].decl, value));
                rows.push((format!("  {verb} {}", value.as_deref().unwrap_or("others")), lower.origin.to_string()));
            }
        }
        let column =
            rows.iter().map(|(left, _)| left.chars().count()).filter(|&width| width <= MAX_COLUMN).max().unwrap_or(0);
        for (index, (left, origin)) in rows.iter().enumerate() {
            write!(f, "{}{left:column$}  ({origin})", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
