//! The user's and the system's folders, by the loader's own environment.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{Pair, Plan};

const HOME: &str = if cfg!(windows) { "USERPROFILE" } else { "HOME" };

impl Plan {
    /// A variable that names a folder. Windows matches names in any case.
    fn folder_in(&self, name: &str) -> Option<PathBuf> {
        let is_it = |pair: &&Pair| if cfg!(windows) { pair.name.eq_ignore_ascii_case(name) } else { pair.name == name };
        let value = match &self.environment {
            Some(pairs) => pairs.iter().rfind(is_it)?.as_text().map(OsString::from),
            None => std::env::var_os(name),
        };
        value.filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    /// `path` with the home folder for a leading `~`. It stays as it is if that folder is unknown.
    pub(crate) fn expand_home(&self, path: &Path) -> PathBuf {
        let expanded = path.strip_prefix("~").ok().and_then(|rest| {
            let home = self.folder_in(HOME).or_else(|| std::env::home_dir().filter(|_| !self.isolated))?;
            Some(home.components().chain(rest.components()).collect())
        });
        expanded.unwrap_or_else(|| path.to_owned())
    }

    /// Where a source's path leads.
    pub(crate) fn locate(&self, path: &Path) -> PathBuf {
        self.base.join(self.expand_home(path))
    }

    /// The folders of the `app` attribute: the system's, then the user's.
    pub(super) fn app_folders(&self, app: &str) -> impl Iterator<Item = PathBuf> {
        // The XDG specification has a relative path ignored.
        let absolute = |name| self.folder_in(name).filter(|folder| folder.is_absolute());
        let system = if cfg!(windows) { absolute("PROGRAMDATA") } else { Some("/etc".into()) };
        let home = || match self.environment {
            Some(_) => self.folder_in(HOME),
            None => std::env::home_dir(),
        };
        let user = absolute("XDG_CONFIG_HOME")
            .or_else(|| absolute("APPDATA").filter(|_| cfg!(windows)))
            .or_else(|| Some(home()?.join(".config")))
            .filter(|user| Some(user) != system.as_ref());
        system.into_iter().chain(user).map(move |folder| folder.join(app))
    }
}
