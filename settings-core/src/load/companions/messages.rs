//! Words for the companions' own errors and screens.

use crate::declare::Schema;

/// The key of the setting that `key` most likely misspells.
pub fn nearest_key(schema: &'static Schema, key: &str) -> Option<String> {
    schema.nearest_key(key)
}

/// Makes text from outside safe to print, and no longer than `limit` characters and an ellipsis.
pub fn printable(text: &str, limit: usize) -> String {
    crate::report::printable(&crate::report::shorten(text, limit))
}
