//! Words for the companions' own errors and screens.

use settings_read::value::Value;

use super::paths::Setting;
use crate::declare::Schema;
use crate::load::Loaded;

/// The key of the setting that `key` most likely misspells.
pub fn nearest_key(schema: &'static Schema, key: &str) -> Option<String> {
    schema.nearest_key(key)
}

/// A value as a menu shows it. A collection is without its secrets, so that no mask is copied into a new value, and
/// `for_user` also without what is not `per_user`.
pub fn visible<T>(loaded: &Loaded<T>, setting: &Setting, for_user: bool) -> Option<Value> {
    let trace = &loaded.trace;
    if !setting.is_collection() || setting.decl().is_secret() {
        return trace.value(setting.key()).cloned();
    }
    trace.whole(setting.slot(&trace.slots)?, &mut |slot| {
        let decl = trace.slots.all[slot].decl;
        trace.lines[slot].shown.clone().filter(|_| !decl.is_secret() && (decl.is_per_user() || !for_user))
    })
}

/// Makes text from outside safe to print, and no longer than `limit` characters and an ellipsis.
pub fn printable(text: &str, limit: usize) -> String {
    crate::report::printable(&crate::report::shorten(text, limit))
}

/// On stderr, in colour on a terminal.
pub fn print_report(report: &crate::Error) {
    report.print();
}

pub fn print_warnings(warnings: &[crate::Problem]) {
    crate::report::print_warnings(warnings);
}

/// The further warnings of `--check-config`.
#[cfg(feature = "cli")]
pub fn exposed_files<T>(loaded: &crate::Loaded<T>) -> Vec<crate::Problem> {
    loaded.exposed_files()
}
