//! Every value in force, as `.env` lines.

use std::panic::Location;
use std::path::Path;

use settings_core::__private::edits;
use settings_core::__private::paths::Setting;
use settings_core::__private::snapshots::{self, Recorded};
use settings_core::{Field, Settings, Value};

use super::appending::{change, signature};
use super::edit::shown;
use super::revision::Revision;
use super::{Live, keys};
use crate::{Error, ErrorKind};

/// What a snapshot holds.
#[derive(Clone, Debug)]
pub struct Snapshot {
    left_out: Vec<&'static str>,
}

impl Snapshot {
    /// The keys whose values were not written, each of which has a comment in the file: secrets,
    /// values that hold one, and what a variable cannot give, such as empty text. They are paths, as
    /// for [`Change::keys`](super::Change::keys).
    pub fn left_out(&self) -> &[&'static str] {
        &self.left_out
    }
}

impl<T: Settings + Send + Sync> Live<T> {
    /// Appends `# Snapshot by ...` and every value in force but the secrets to a file. Read as
    /// `.env`, it gives the same settings. A relative path starts at the loader's base folder.
    ///
    /// ```
    /// # use settings_core::{SecretString, Settings};
    /// #[derive(Settings)]
    /// struct Config {
    ///     workers: u32,
    ///     token: SecretString,
    /// }
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let loader = Config::loader().base_dir(&folder).env([("WORKERS", "8"), ("TOKEN", "123:abc")]);
    /// let snapshot = settings_store::Live::new(loader)?.snapshot("deployed.env")?;
    /// assert_eq!(snapshot.left_out(), ["token"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or holds a secret within JSON that the snapshot would replace.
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
        let (loader, loaded) = (&self.shared.loader, self.traced());
        let path = edits::base_dir(loader).join(path);
        change(&path, |file| {
            let (mut revision, mut left_out) = (Revision::new(loader, file, signature("Snapshot", caller)), Vec::new());
            for (setting, recorded) in snapshots::record(&loaded, with_secrets) {
                if write(&mut revision, &setting, recorded) {
                    continue;
                }
                let is_here = loaded.origin(setting.key()).is_some_and(|origin| origin.path() == Some(&path));
                let has_own_line = || revision.has_line(|its, line| !line.is_empty && setting.contains(its));
                if is_here && !setting.is_plain() && !has_own_line() {
                    let message = format!(
                        "{} was not changed, since it gives `{}` within JSON that the snapshot would replace: choose another file",
                        path.display(),
                        shown(&setting)
                    );
                    return Err(Error::new(ErrorKind::Invalid, message));
                }
                left_out.push(setting);
            }
            // An earlier line for an entry, an item or a variant would outrank what holds it now.
            let is_stale = |line: &Setting| {
                !line.is_plain() && !line.is_plain_section() && !left_out.iter().any(|kept| kept.reach().contains(line))
            };
            revision.cancel(is_stale, |_, _| false)?;
            Ok((revision.into_bytes(), Snapshot { left_out: keys::lasting(left_out) }))
        })
    }
}

/// Adds a setting's lines. `false` if its value is left out.
fn write<T: Settings>(revision: &mut Revision<'_, T>, setting: &Setting, recorded: Recorded) -> bool {
    let variable = setting.variable();
    let name = variable.clone().unwrap_or_else(|| format!("`{}`", shown(setting)));
    // Cancels a line of an earlier snapshot in the same file.
    let unset = |revision: &mut Revision<'_, T>| {
        variable.iter().filter(|_| !setting.allows_empty()).for_each(|variable| revision.append(variable, None));
    };
    let leave_out =
        |revision: &mut Revision<'_, T>, reason: &str| revision.comment(&format!("{name} is left out: {reason}"));
    match recorded {
        Recorded::Secret => {
            leave_out(revision, "it is or holds a secret");
            return false;
        }
        Recorded::Value(_) if variable.is_none() || !setting.has_variable_names() => {
            log::warn!("the snapshot leaves out `{}`, since no variable can spell that name", shown(setting));
            revision.comment(&format!("`{}` is left out: no variable can spell that name", shown(setting)));
            return false;
        }
        Recorded::Value(value) if value.text.is_empty() && !setting.allows_empty() => {
            let is_default = setting.field().and_then(Field::default) == Some(Value::Text(String::new()));
            if !is_default {
                log::warn!("the snapshot leaves out `{}`, since an empty variable counts as not set", shown(setting));
                leave_out(revision, "it is empty text, and an empty variable counts as not set");
            }
            unset(revision);
            return is_default;
        }
        Recorded::Value(value) => revision.append(&name, Some(&value)),
        Recorded::Default => {
            revision.comment(&format!("{name} has its computed default"));
            unset(revision);
        }
        Recorded::Absent => unset(revision),
    }
    true
}
