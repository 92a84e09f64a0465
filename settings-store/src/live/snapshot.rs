//! Every value in force, as `.env` lines.

use std::panic::Location;
use std::path::Path;

use settings_core::__private::snapshots::{self, Recorded};
use settings_core::__private::{edits, variables};
use settings_core::{Settings, Value};

use super::Live;
use super::appending::{assignment, change, signature};
use crate::Error;

/// What a snapshot holds.
#[derive(Clone, Debug)]
pub struct Snapshot {
    left_out: Vec<&'static str>,
}

impl Snapshot {
    /// The keys whose values were not written, each of which has a comment in the file: secrets,
    /// values that hold one, and empty text, which a variable cannot give.
    pub fn left_out(&self) -> &[&'static str] {
        &self.left_out
    }
}

impl<T: Settings + Send + Sync> Live<T> {
    /// Appends `# Snapshot by ...` and every value in force but the secrets to a file. Read as
    /// `.env`, it gives the same settings. A relative path starts at the loader's base folder.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    #[track_caller]
    pub fn snapshot(&self, path: impl AsRef<Path>) -> Result<Snapshot, Error> {
        self.write_snapshot(path.as_ref(), false, Location::caller())
    }

    /// Like [`snapshot`](Self::snapshot), with the secrets in the clear. A new file has mode 600.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    #[track_caller]
    pub fn snapshot_with_secrets(&self, path: impl AsRef<Path>) -> Result<Snapshot, Error> {
        self.write_snapshot(path.as_ref(), true, Location::caller())
    }

    fn write_snapshot(&self, path: &Path, with_secrets: bool, caller: &Location<'_>) -> Result<Snapshot, Error> {
        let loaded = self.traced();
        let (mut lines, mut left_out) = (vec![signature("Snapshot", caller)], Vec::new());
        for field in T::schema().fields() {
            let variable = field.variable();
            // Cancels a line of an earlier snapshot in the same file.
            let unset = (!variables::allows_empty(field)).then(|| assignment(variable, None));
            let mut leave_out = |reason| {
                left_out.push(field.key());
                Some(format!("# {variable} is left out: {reason}"))
            };
            match snapshots::recorded(&loaded, field) {
                Recorded::Value(_, true) if !with_secrets => lines.extend(leave_out("it is or holds a secret")),
                Recorded::Value(value, _) if value.text.is_empty() && unset.is_some() => {
                    if field.default() != Some(Value::Text(String::new())) {
                        log::warn!(
                            "the snapshot leaves out `{}`, since an empty variable counts as not set",
                            field.key()
                        );
                        lines.extend(leave_out("it is empty text, and an empty variable counts as not set"));
                    }
                    lines.extend(unset);
                }
                Recorded::Value(value, _) => lines.push(assignment(variable, Some(&value))),
                Recorded::Default => {
                    lines.extend([format!("# {variable} has its computed default")].into_iter().chain(unset))
                }
                Recorded::Absent(section) => {
                    let cleared = section.map(|section| format!("{section}=null")).filter(|line| !lines.contains(line));
                    lines.extend(cleared.into_iter().chain(unset));
                }
            }
        }
        let path = edits::base_dir(&self.shared.loader).join(path);
        change(&path, |file| Ok((file.edited(Vec::new(), &lines), Snapshot { left_out })))
    }
}
