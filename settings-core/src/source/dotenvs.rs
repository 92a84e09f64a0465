//! Which `.env` files a load tries.

use std::ffi::OsString;
use std::path::PathBuf;

use super::files::Wanted;
use super::{Plan, disk};
use crate::declare::Schema;

const DOTENV: &str = ".env";

impl Plan {
    /// Lowest first.
    pub(super) fn wanted_dotenvs(&self, profile: Option<&str>) -> Vec<Wanted> {
        let suffix = profile.map(|profile| format!(".{profile}"));
        let mut wanted = Vec::new();
        let mut want = |path: Option<PathBuf>, required, of_profile| {
            wanted.extend(path.map(|path| Wanted { required, of_profile, ..Wanted::optional(path, None) }));
        };
        let Some(listed) = &self.dotenvs else {
            let folders = disk::search_path(&self.base);
            let previewed = Some(self.base.join(DOTENV)).filter(|path| self.is_previewed(path));
            want(previewed.or_else(|| disk::find(&folders, DOTENV)), false, false);
            want(suffix.and_then(|suffix| disk::find(&folders, &format!("{DOTENV}{suffix}"))), false, true);
            return wanted;
        };
        for (path, required) in listed {
            let path = self.expand_home(path);
            let variant = suffix.as_ref().map(|suffix| OsString::from_iter([path.as_os_str(), suffix.as_ref()]));
            want(Some(path), *required, false);
            want(variant.map(PathBuf::from), false, true);
        }
        wanted
    }

    /// Every `.env` that a load would read if it existed.
    pub(super) fn dotenv_paths(&self, profile: Option<&str>) -> Vec<PathBuf> {
        if self.dotenvs.is_some() {
            return self.wanted_dotenvs(profile).iter().map(|wanted| self.base.join(&wanted.path)).collect();
        }
        let mut paths = Vec::new();
        for folder in disk::search_path(&self.base) {
            paths.push(folder.join(DOTENV));
            paths.extend(profile.map(|profile| folder.join(format!("{DOTENV}.{profile}"))));
        }
        paths
    }

    /// The highest `.env` that exists, else the one to create. `None` if the loader reads none.
    pub(crate) fn dotenv_in_force(&self, schema: &Schema) -> Option<PathBuf> {
        let wanted = self.wanted_dotenvs(self.choose_only(schema.table.program).profile());
        let existing = wanted.iter().rev().map(|wanted| self.base.join(&wanted.path)).find(|path| path.exists());
        existing.or_else(|| match &self.dotenvs {
            Some(listed) => listed.last().map(|(path, _)| self.locate(path)),
            None => Some(self.base.join(DOTENV)),
        })
    }
}
