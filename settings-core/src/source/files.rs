//! Which settings files a load tries, and in what order.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::choice::Choice;
use super::{Document, Listed, Plan, Source, disk, mistakes};
use crate::declare::Schema;
use crate::declare::table::Program;
use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::syntax::Format;

/// A file that a load will try.
pub(super) struct Wanted {
    /// From the base folder, with `~` expanded.
    pub(super) path: PathBuf,
    pub(super) format: Option<Format>,
    pub(super) required: bool,
    pub(super) of_profile: bool,
    /// The variable that named it.
    pub(super) named_by: Option<&'static str>,
}

impl Wanted {
    pub(super) fn optional(path: PathBuf, format: Option<Format>) -> Self {
        Self { path, format, required: false, of_profile: false, named_by: None }
    }
}

/// One of the sources that rank as files.
pub(super) enum Step<'p> {
    File(Wanted),
    Stdin,
    Text(&'p Document),
    Custom(&'p dyn Source),
    /// What is wrong with a folder, and whether that fails the load.
    Folder(PathBuf, Fault, bool),
}

pub(super) struct Search<'p> {
    plan: &'p Plan,
    program: &'static Program,
    profile: Option<&'p str>,
    /// Lowest first.
    pub(super) steps: Vec<Step<'p>>,
    /// Other places where a change would change the steps.
    watched: Vec<PathBuf>,
}

/// A settings file that a load looks for.
pub struct SettingsFile {
    /// Joined to the base folder.
    pub path: PathBuf,
    /// `None` if neither its name nor the `format` attribute gives one.
    pub format: Option<Format>,
    /// Whether it is on disk now.
    pub exists: bool,
    /// Whether the load fails without it, as it does for `--config`.
    pub required: bool,
    /// Whether it is looked for only because of the profile.
    pub of_profile: bool,
}

/// The format that a name gives, else the program's.
pub(super) fn format_of(name: &Path, program: &Program) -> Option<Format> {
    Format::of(name).or_else(|| Format::named(program.format?))
}

/// `config.yaml` to `config.prod.yaml`, and `apprc` to `apprc.prod`.
fn of_profile(path: &Path, profile: &str) -> PathBuf {
    match path.extension() {
        Some(extension) => path.with_extension(OsString::from_iter([profile.as_ref(), ".".as_ref(), extension])),
        None => path.with_extension(profile),
    }
}

impl Plan {
    pub(super) fn search<'p>(&'p self, program: &'static Program, choice: &'p Choice) -> Search<'p> {
        let mut search =
            Search { plan: self, program, profile: choice.profile(), steps: Vec::new(), watched: Vec::new() };
        if !self.isolated {
            program.app.into_iter().flat_map(|app| self.app_folders(app)).for_each(|folder| search.app(&folder));
            program.files.iter().for_each(|path| search.file(Path::new(path), false, None));
        }
        for listed in &self.files {
            match listed {
                Listed::File { path, required } => search.file(path, *required, None),
                Listed::Flagged(path) => search.file(path, true, None),
                Listed::Folder(path) => search.folder(self.expand_home(path)),
                Listed::Text(document) => search.steps.push(Step::Text(document)),
                Listed::Custom(source) => search.steps.push(Step::Custom(&**source)),
            }
        }
        if let Some(path) = &choice.config {
            search.file(path, true, program.config_env);
        }
        search
    }

    /// The settings files that a load looks for, lowest first. A folder of `app` that holds none
    /// gives the one to create, and a folder of `dir` only those that it holds.
    pub(crate) fn settings_files(&self, schema: &Schema) -> Vec<SettingsFile> {
        let choice = self.choose_only(schema.table.program);
        let describe = |wanted: &Wanted| {
            let path = self.base.join(&wanted.path);
            let Wanted { format, required, of_profile, .. } = *wanted;
            SettingsFile { exists: path.exists(), path, format, required, of_profile }
        };
        self.search(schema.table.program, &choice).files().map(describe).collect()
    }

    /// Every file and folder that a load would read if it existed.
    pub(crate) fn paths(&self, schema: &Schema) -> Vec<PathBuf> {
        let choice = self.choose_only(schema.table.program);
        let search = self.search(schema.table.program, &choice);
        let files = search.files().map(|wanted| &wanted.path).chain(&search.watched).map(|path| self.base.join(path));
        let secrets = self.secrets.iter().map(|folder| self.locate(folder));
        files.chain(secrets).chain(self.dotenv_paths(choice.profile())).collect()
    }
}

impl Search<'_> {
    pub(super) fn files(&self) -> impl Iterator<Item = &Wanted> {
        self.steps.iter().filter_map(|step| if let Step::File(wanted) = step { Some(wanted) } else { None })
    }

    /// A settings file, then its profile's.
    fn file(&mut self, path: &Path, required: bool, named_by: Option<&'static str>) {
        if required && path == Path::new("-") {
            return self.steps.push(Step::Stdin);
        }
        let (path, format) = (self.plan.expand_home(path), format_of(path, self.program));
        let variant = self.profile.map(|profile| of_profile(&path, profile));
        self.steps.push(Step::File(Wanted { required, named_by, ..Wanted::optional(path, format) }));
        self.steps
            .extend(variant.map(|path| Step::File(Wanted { of_profile: true, ..Wanted::optional(path, format) })));
    }

    /// `config.*` in one of the application's folders, then the profile's.
    fn app(&mut self, folder: &Path) {
        // Under `sudo -u`, the home folder may still be another user's.
        if let Err(error) = self.plan.base.join(folder).join("config").try_exists()
            && !disk::is_absent(&error)
        {
            return self.steps.push(Step::Folder(folder.to_owned(), disk::unreadable(&error), false));
        }
        let built_in = Format::EXTENSIONS.into_iter().map(|(_, format)| format).find(|format| format.parser().is_ok());
        let mut preferred = self.program.format.and_then(Format::named).or(built_in);
        for profile in [None].into_iter().chain(self.profile.map(Some)) {
            let stem = profile.map_or("config".to_owned(), |profile| format!("config.{profile}"));
            let candidates = Format::EXTENSIONS.map(|(extension, _)| folder.join(format!("{stem}.{extension}")));
            let is_there = |path: &&PathBuf| {
                let path = self.plan.base.join(path);
                path.exists() || self.plan.is_previewed(&path)
            };
            let mut found: Vec<_> = candidates.iter().filter(is_there).collect();
            if let [one, other, ..] = found[..] {
                let name = |path: &Path| known(path.file_name().unwrap_or_default().display());
                let message = msg!("both {} and {} are here, and only one can be read", name(one), name(other));
                let fault = Fault::new(ProblemKind::Ambiguous, message).advise("keep one of the two");
                self.steps.push(Step::Folder(folder.to_owned(), fault, true));
            }
            if found.is_empty() {
                found.extend(candidates.iter().find(|path| Format::of(path) == preferred));
            }
            for path in found {
                preferred = Format::of(path);
                let wanted = Wanted { of_profile: profile.is_some(), ..Wanted::optional(path.clone(), preferred) };
                self.steps.push(Step::File(wanted));
            }
            self.watched.extend(candidates);
        }
    }

    /// A folder's settings files in the order of their names, each with its profile's.
    fn folder(&mut self, folder: PathBuf) {
        self.watched.push(folder.clone());
        let names = match self.names_in(&self.plan.base.join(&folder)) {
            Ok(names) => names,
            Err(error) => {
                let (fault, fatal) = match (mistakes::pattern(&self.plan.base, &folder), error.kind()) {
                    (Some(fault), _) => (fault, false),
                    (None, io::ErrorKind::NotFound) => return,
                    (None, _) => (disk::unreadable(&error), true),
                };
                return self.steps.push(Step::Folder(folder, fault, fatal));
            }
        };
        // Beside `db.toml`, `db.prod.toml` is a profile's, and must not be read for any other.
        let is_variant = |name: &Path| {
            let (Some(stem), Some(extension)) = (name.file_stem().and_then(|stem| stem.to_str()), name.extension())
            else {
                return false;
            };
            stem.match_indices('.')
                .any(|(at, _)| names.contains(&OsString::from_iter([stem[..=at].as_ref(), extension])))
        };
        for name in names.iter().map(Path::new).filter(|name| !is_variant(name)) {
            let format = format_of(name, self.program);
            self.steps.push(Step::File(Wanted::optional(folder.join(name), format)));
            let variant = self.profile.map(|profile| of_profile(name, profile));
            if let Some(variant) = variant.filter(|variant| names.contains(variant.as_os_str())) {
                self.steps
                    .push(Step::File(Wanted { of_profile: true, ..Wanted::optional(folder.join(variant), format) }));
            }
        }
    }

    fn names_in(&self, folder: &Path) -> io::Result<BTreeSet<OsString>> {
        let previewed = self.plan.preview.as_ref().map(|(path, _)| path).filter(|path| path.parent() == Some(folder));
        let mut names: BTreeSet<OsString> =
            previewed.and_then(|path| path.file_name()).map(Into::into).into_iter().collect();
        match folder.read_dir() {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !names.is_empty() => {}
            entries => {
                for entry in entries? {
                    names.insert(entry?.file_name());
                }
            }
        }
        names.retain(|name| self.is_settings_file(Path::new(name)) && !folder.join(name).is_dir());
        Ok(names)
    }

    /// Going by the extension leaves out `a.toml~`, `a.toml.bak`, `a.toml.dpkg-old` and `README`.
    fn is_settings_file(&self, name: &Path) -> bool {
        let is_ours = |extension| {
            extension == "conf" || self.program.files.iter().any(|file| Path::new(file).extension() == Some(extension))
        };
        !matches!(name.as_os_str().as_encoded_bytes(), [b'.' | b'#' | b'~', ..])
            && (Format::of(name).is_some() || (self.program.format.is_some() && name.extension().is_some_and(is_ours)))
    }
}
