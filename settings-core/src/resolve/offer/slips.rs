//! Environment variables that are read as they stand, but were probably not meant so.

use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::shape::Shape;

use crate::declare::Schema;
use crate::declare::names::Target;

/// Set by the system for every process. `EDITOR`, `TZ` and their like are not here, since a field
/// of that name most likely wants them.
const SYSTEM: &[&str] = &[
    "DISPLAY", "HOME", "HOSTNAME", "LANG", "LANGUAGE", "LOGNAME", "MAIL", "PATH", "PWD", "SHELL", "TERM", "USER",
    "USERNAME",
];
const WINDOWS: &[&str] = &["OS", "PROMPT", "TEMP", "TMP"];

/// The warning for a setting that takes one of the system's variables without having named it.
pub(super) fn system_variable(schema: &Schema, target: &Target<'_>, name: &str) -> Option<Fault> {
    let is_system = || match cfg!(windows) {
        true => SYSTEM.iter().chain(WINDOWS).any(|system| system.eq_ignore_ascii_case(name)),
        false => SYSTEM.contains(&name),
    };
    (schema.table.program.prefix.is_empty() && !target.whole && is_system()).then(|| {
        let message = msg!("it takes the system's own variable {}, which beats any file", known(name));
        Fault::new(ProblemKind::Ambiguous, message)
            .help(msg!("give the struct a `prefix`, or the field `env = \"{}\"` if this is meant", known(name)))
    })
}

/// The warning for quotes or a line end in a text that `shape` can read. It holds none of `text`.
pub(super) fn wrapping(shape: &Shape, text: &str) -> Option<Fault> {
    // Other kinds trim a line end.
    let is_text = matches!(shape.present(), Shape::Text | Shape::Any(_));
    let is_json = shape.present().is_any() && text.trim_start().starts_with(['[', '{']);
    let line = text.strip_suffix('\n').unwrap_or(text);
    let line = line.strip_suffix('\r').unwrap_or(line);
    if is_quoted(line) {
        let fault = Fault::plain(ProblemKind::Ambiguous, "the quotes round the value are read as part of it");
        return Some(fault.advise("leave them out: `docker run --env-file` and Windows' `set` do not remove quotes"));
    }
    // Text of several lines, such as a PEM key, rightly ends in one.
    (is_text && !is_json && line.len() < text.len() && !line.contains('\n')).then(|| {
        Fault::plain(ProblemKind::Ambiguous, "the value ends in a line end, which is read as part of it")
            .advise("`echo` adds one, and a file saved on Windows may: make the value with `printf %s`")
    })
}

fn is_quoted(text: &str) -> bool {
    ['"', '\''].into_iter().any(|quote| {
        let inner = text.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote));
        // `"a" or "b"` only starts and ends with one.
        inner.is_some_and(|inner| inner.match_indices(quote).all(|(at, _)| inner[..at].ends_with('\\')))
    })
}
