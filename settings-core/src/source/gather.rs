//! A plan to its layers, lowest first.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Body, Input, Layer, Listed, OriginKind, Pair, Plan, Source, Values, disk};
use crate::declare::Schema;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::syntax::{self, encoding::Text};

const DOTENV: &str = ".env";

/// A file that a load will try.
struct Wanted<'p> {
    path: std::borrow::Cow<'p, Path>,
    required: bool,
    of_profile: bool,
}

impl Plan {
    pub(crate) fn layers(&self, schema: &Schema) -> Vec<Arc<Layer>> {
        let mut layers = Vec::with_capacity(4);
        let mut profile_found = false;
        let mut add_file = |layers: &mut Vec<Arc<Layer>>, kind, wanted: Wanted<'_>| {
            let layer = self.file(kind, &wanted);
            profile_found |= wanted.of_profile && layer.is_some();
            layers.extend(layer);
        };
        for path in schema.table.program.files {
            self.with_profile(Path::new(path), false)
                .for_each(|wanted| add_file(&mut layers, OriginKind::File, wanted));
        }
        for listed in &self.files {
            match listed {
                Listed::File { path, required } => self
                    .with_profile(path, *required)
                    .for_each(|wanted| add_file(&mut layers, OriginKind::File, wanted)),
                Listed::Custom(source) => layers.push(custom(&**source)),
            }
        }
        layers.extend(self.secrets.iter().map(|folder| self.secrets_folder(folder, schema)));
        for wanted in self.wanted_dotenvs() {
            add_file(&mut layers, OriginKind::Dotenv, wanted);
        }
        let has_dotenv = layers.iter().any(|layer| layer.kind == OriginKind::Dotenv);
        let environment = self.environment.clone().unwrap_or_else(|| process_environment(schema, has_dotenv));
        layers.push(Layer::of_pairs(OriginKind::Environment, environment));
        layers.extend(self.flags.clone().map(|flags| Layer::of_pairs(OriginKind::Flag, flags)));
        if !self.set.is_empty() {
            layers.push(Layer::of_pairs(OriginKind::Set, self.set.clone()));
        }
        if let Some(name) = self.profile.as_ref().filter(|_| !profile_found) {
            let body = match self.usable_profile() {
                Some(_) => Body::Doubtful(Fault::plain(ProblemKind::Unknown, "no file was found for this profile")),
                None => Body::Failed(Fault::plain(
                    ProblemKind::Invalid,
                    "a profile's name holds only letters, digits, `-`, `_` and `.`",
                )),
            };
            layers.push(Layer::new(OriginKind::Source, format!("profile {name}"), None, body));
        }
        layers
    }

    fn usable_profile(&self) -> Option<&str> {
        self.profile.as_deref().filter(|name| name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)))
    }

    /// A settings file, then its profile's: `config.yaml`, `config.prod.yaml`.
    fn with_profile<'p>(&self, path: &'p Path, required: bool) -> impl Iterator<Item = Wanted<'p>> + use<'p> {
        let variant = self.usable_profile().map(|profile| {
            let mut extension = OsString::from(format!("{profile}."));
            extension.push(path.extension().unwrap_or_default());
            Wanted { path: path.with_extension(extension).into(), required: false, of_profile: true }
        });
        [Wanted { path: path.into(), required, of_profile: false }].into_iter().chain(variant)
    }

    fn wanted_dotenvs(&self) -> Vec<Wanted<'_>> {
        let suffix = self.usable_profile().map(|profile| format!(".{profile}"));
        let mut wanted = Vec::new();
        let mut want = |path: Option<PathBuf>, required, of_profile| {
            wanted.extend(path.map(|path| Wanted { path: path.into(), required, of_profile }))
        };
        let Some(listed) = &self.dotenvs else {
            let folders = disk::search_path(&self.base);
            let previewed =
                self.preview.as_ref().map(|(path, _)| path.clone()).filter(|path| *path == self.base.join(DOTENV));
            want(previewed.or_else(|| disk::find(&folders, DOTENV)), false, false);
            want(suffix.and_then(|suffix| disk::find(&folders, &format!("{DOTENV}{suffix}"))), false, true);
            return wanted;
        };
        for (path, required) in listed {
            want(Some(path.clone()), *required, false);
            want(
                suffix
                    .as_ref()
                    .map(|suffix| [path.as_os_str(), suffix.as_ref()].into_iter().collect::<OsString>().into()),
                false,
                true,
            );
        }
        wanted
    }

    /// The highest `.env` that exists, else the one to create. `None` if the loader reads none.
    pub(crate) fn dotenv_in_force(&self) -> Option<PathBuf> {
        let existing = self
            .wanted_dotenvs()
            .into_iter()
            .rev()
            .map(|wanted| self.base.join(wanted.path))
            .find(|path| path.exists());
        existing.or_else(|| match &self.dotenvs {
            Some(listed) => listed.last().map(|(path, _)| self.base.join(path)),
            None => Some(self.base.join(DOTENV)),
        })
    }

    /// Every file and secrets folder that a load would read if it existed.
    pub(crate) fn paths(&self, schema: &Schema) -> Vec<PathBuf> {
        let listed = self.files.iter().filter_map(|listed| match listed {
            Listed::File { path, .. } => Some(&**path),
            Listed::Custom(_) => None,
        });
        let files = schema
            .table
            .program
            .files
            .iter()
            .map(Path::new)
            .chain(listed)
            .flat_map(|path| self.with_profile(path, false));
        let mut paths: Vec<PathBuf> =
            files.chain(self.wanted_dotenvs()).map(|wanted| self.base.join(wanted.path)).collect();
        paths.extend(self.secrets.iter().map(|folder| self.base.join(folder)));
        if self.dotenvs.is_none() {
            for folder in disk::search_path(&self.base) {
                paths.push(folder.join(DOTENV));
                paths.extend(self.usable_profile().map(|profile| folder.join(format!("{DOTENV}.{profile}"))));
            }
        }
        paths
    }

    /// How a report names a path: from the base folder, if it lies within.
    fn shown(&self, path: &Path) -> String {
        let within = path.strip_prefix(&self.base).ok().filter(|within| !within.as_os_str().is_empty());
        within.unwrap_or(path).to_string_lossy().into_owned()
    }

    fn file(&self, kind: OriginKind, wanted: &Wanted<'_>) -> Option<Arc<Layer>> {
        let path = self.base.join(&wanted.path);
        let body = self.body(kind, &path, wanted).unwrap_or_else(|fault| Some(Body::Failed(fault)))?;
        Some(Layer::new(kind, self.shown(&wanted.path), Some(path), body))
    }

    fn body(&self, kind: OriginKind, path: &Path, wanted: &Wanted<'_>) -> Result<Option<Body>, Fault> {
        let bytes = match &self.preview {
            Some((previewed, bytes)) if previewed == path => Some(disk::within_limit(bytes.clone())?),
            _ => disk::read(path)?,
        };
        let Some(bytes) = bytes else {
            let absent = || {
                Fault::plain(ProblemKind::Unreadable, "there is no such file")
                    .help(msg!("looked for {}", known(path.display())))
            };
            return if wanted.required { Err(absent()) } else { Ok(None) };
        };
        Ok(Some(match kind {
            OriginKind::Dotenv => Body::Dotenv(Text::document(bytes)?),
            _ => Body::Document(Text::document(bytes)?, syntax::parser_for(path)?),
        }))
    }

    fn secrets_folder(&self, folder: &Path, schema: &Schema) -> Arc<Layer> {
        let path = self.base.join(folder);
        let read = || {
            let mut names = Vec::new();
            for entry in path.read_dir()? {
                names.extend(
                    entry?
                        .file_name()
                        .into_string()
                        .ok()
                        .filter(|name| schema.names.variable(name).is_some() || schema.names.any(name).is_some()),
                );
            }
            let pair = |name: String| {
                let value = disk::read_value(&path.join(&name))
                    .map_or_else(|fault| Input::Broken(Arc::new(fault)), Input::Secret);
                Pair { name, value }
            };
            names.sort();
            Ok(names.into_iter().filter(|name| !path.join(name).is_dir()).map(pair).collect())
        };
        let body = match read() {
            Ok(pairs) => Body::Pairs(pairs),
            Err(error) if std::io::Error::kind(&error) == std::io::ErrorKind::NotFound => {
                Body::Doubtful(Fault::plain(ProblemKind::Unreadable, "the secrets folder does not exist"))
            }
            Err(error) => Body::Failed(disk::unreadable(&error)),
        };
        Layer::new(OriginKind::SecretsDir, self.shown(folder), Some(path), body)
    }
}

/// Other programs' variables are kept only if a `.env` is there to refer to them.
fn process_environment(schema: &Schema, has_dotenv: bool) -> Vec<Pair> {
    let is_wanted = |name: &[u8]| has_dotenv || schema.has_prefix(name) || schema.names.variable(name).is_some();
    std::env::vars_os().filter(|(name, _)| is_wanted(name.as_encoded_bytes())).map(Pair::from_os).collect()
}

fn custom(source: &dyn Source) -> Arc<Layer> {
    let mut values = Values(Vec::new());
    let body = match source.read(&mut values) {
        Ok(()) => Body::Pairs(values.0),
        Err(error) => {
            let mut fault =
                Fault::new(ProblemKind::Unreadable, msg!("cannot read it: {}", Arg::Foreign(error.to_string())));
            // What it had read by then is not loaded, so nothing else would know to hide it.
            if let [Arg::Foreign(reason)] = &mut fault.message.args[..] {
                for pair in &values.0 {
                    if let Input::Secret(text) | Input::Text(text) = &pair.value
                        && text.len() >= 4
                    {
                        *reason = reason.replace(text, settings_read::value::MASK);
                    }
                }
            }
            Body::Failed(fault)
        }
    };
    Layer::new(OriginKind::Source, source.name(), None, body)
}
