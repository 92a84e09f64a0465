//! Takes a secret's earlier values out of a `.env` file.

use std::ops::Range;

use settings_core::__private::messages;
use settings_core::__private::paths::Setting;
use settings_core::__private::variables::{self, Assignment, Spelled};
use settings_core::{Loader, Settings};

use super::appending::written;
use super::edit::shown;
use crate::{Error, ErrorKind};

/// The file as it is before a change.
pub(super) struct OldLines<'f, T> {
    pub(super) loader: &'f Loader<T>,
    pub(super) text: &'f str,
    pub(super) assignments: Vec<Assignment>,
}

/// What to do to the text.
#[derive(Default)]
pub(super) struct Removal {
    pub(super) replacements: Vec<(Range<usize>, String)>,
    /// Whether a line that goes began with `export`, which a shell needs for the new one then.
    pub(super) was_exported: bool,
}

impl<T: Settings> OldLines<'_, T> {
    /// Removes each line that `is_its`. One that something else may need gets the `new` variable's value
    /// where it stands: a later line refers to it, or it has another of the setting's names.
    pub(super) fn remove(
        &self,
        is_its: impl Fn(&Assignment) -> bool,
        setting: &Setting,
        new: Option<(&str, &Spelled)>,
    ) -> Result<Removal, Error> {
        let Self { loader, text, assignments } = self;
        let others: Vec<_> =
            assignments.iter().filter(|line| !is_its(line) && text[line.value.clone()].contains('$')).collect();
        let mut removal = Removal::default();
        for line in assignments.iter().filter(|line| is_its(line)) {
            let (name, end) = (&text[line.name.clone()], value_end(loader, text, line));
            let user =
                others.iter().find(|other| other.name.start > end && refers_to(&text[other.value.clone()], name));
            match (new, user) {
                (Some((variable, new)), _) if user.is_some() || name != variable => {
                    removal.replacements.push((line.value.start..end, written(new)));
                }
                (None, Some(user)) if end > line.value.start => {
                    let message = format!(
                        "`{}` was not reset, since {} in the same file refers to {name}: change that line first",
                        shown(setting),
                        messages::printable(&text[user.name.clone()], 80),
                    );
                    return Err(Error::new(ErrorKind::Invalid, message));
                }
                (None, Some(_)) => {}
                _ => {
                    let start = text[..line.name.start].rfind('\n').map_or(0, |at| at + 1);
                    let rest = text[end..].split_inclusive('\n').next().unwrap_or_default();
                    removal.was_exported |= text[start..line.name.start].contains("export");
                    // A comment after the value stays.
                    removal.replacements.push((start..end + rest.find('#').unwrap_or(rest.len()), String::new()));
                }
            }
        }
        Ok(removal)
    }
}

/// The dotenvy dialect ends a value at ` #` even within quotes, so go on until the line is whole.
fn value_end<T: Settings>(loader: &Loader<T>, text: &str, line: &Assignment) -> usize {
    let breaks = text[line.value.end..].match_indices([' ', '\n']).map(|(at, _)| line.value.end + at);
    let is_whole = |&end: &usize| !variables::assignments(loader, &text[line.name.start..end]).is_empty();
    [line.value.end].into_iter().chain(breaks).find(is_whole).unwrap_or(text.len())
}

/// Whether the value has `${NAME}`, or the `$NAME` that other readers of the file expand.
fn refers_to(value: &str, name: &str) -> bool {
    let is_literal = value.starts_with('\'') && value.ends_with('\'') && value.matches('\'').count() == 2;
    let starts_with_name = |rest: &str| {
        let after = rest.strip_prefix('{').unwrap_or(rest).strip_prefix(name);
        after.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_'))
    };
    !is_literal && value.split('$').skip(1).any(starts_with_name)
}
