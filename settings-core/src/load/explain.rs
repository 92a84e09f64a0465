use std::fmt;

use super::trace::{Leaf, Trace};
use crate::report::{printable, shorten};
use settings_read::value::Value;

/// Each setting's value, its origin and what it shadowed, for `Display`. No secret is in it.
pub struct Explanation<'a>(pub(super) &'a Trace);

fn spelled(value: &Value) -> String {
    const MAX_CHARS: usize = 200;
    printable(&shorten(&if let Value::Text(_) = value { value.to_json() } else { value.to_string() }, MAX_CHARS))
}

fn assignment(key: &str, leaf: &Leaf) -> String {
    match (&leaf.shown, &leaf.origin) {
        (_, None) => key.to_owned(),
        (Some(value), _) => format!("{key} = {}", spelled(value)),
        (None, _) => format!("{key} = (cannot be shown)"),
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One long value should not push every origin off the screen.
        const MAX_COLUMN: usize = 52;
        let mut rows = Vec::new();
        for (field, leaf) in self.0.schema.fields.iter().zip(&self.0.leaves) {
            rows.push((
                assignment(&field.key, leaf),
                leaf.origin.as_ref().map_or("not set".to_owned(), ToString::to_string),
            ));
            for lower in &leaf.below {
                let verb = if lower.merged { "merged with" } else { "shadows" };
                rows.push((format!("  {verb} {}", spelled(&lower.shown)), lower.origin.to_string()));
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
