//! A plan to its layers, lowest first.

use std::path::Path;
use std::sync::Arc;

use super::files::{Step, Wanted, format_of};
use super::{Body, Document, Input, Layer, OriginKind, Pair, Plan, Source, Values, disk, mistakes};
use crate::declare::Schema;
use crate::declare::table::Program;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::syntax::{Format, encoding::Text};

impl Plan {
    pub(crate) fn layers(&self, schema: &Schema) -> Vec<Arc<Layer>> {
        let program = schema.table.program;
        let choice = self.choose(program);
        let search = self.search(program, &choice);
        let mut layers = self.default_layers(schema);
        let mut profile_found = choice.profile_has_dotenv;
        let is_read = |path: &Path| search.files().any(|wanted| wanted.path == path);
        for step in &search.steps {
            layers.extend(match step {
                Step::File(wanted) => {
                    let layer = self.settings_file(wanted, &is_read);
                    profile_found |= wanted.of_profile && layer.is_some();
                    layer
                }
                Step::Stdin => Some(standard_input(program)),
                Step::Text(document) => Some(document.layer(program)),
                Step::Custom(source) => Some(custom(*source)),
                Step::Folder(path, fault, fatal) => {
                    let body = if *fatal { Body::Failed(fault.clone()) } else { Body::Doubtful(fault.clone()) };
                    Some(self.layer(OriginKind::Source, path, body))
                }
            });
        }
        layers.extend(self.secrets.iter().map(|folder| self.secrets_folder(&self.expand_home(folder), schema)));
        layers.extend_from_slice(&choice.dotenvs);
        layers.extend_from_slice(&choice.failures);
        let environment = self.environment.clone().unwrap_or_else(|| process_environment(schema, &layers));
        layers.push(Layer::of_pairs(OriginKind::Environment, environment));
        layers.extend(self.flags.clone().map(|flags| Layer::of_pairs(OriginKind::Flag, flags)));
        if !self.set.is_empty() {
            layers.push(Layer::of_pairs(OriginKind::Set, self.set.clone()));
        }
        if let Some(name) = choice.given_profile.as_ref() {
            let body = match choice.profile() {
                Some(_) => Body::Profile { name: name.clone(), has_file: profile_found },
                None => Body::Failed(Fault::plain(
                    ProblemKind::Invalid,
                    "a profile's name holds only letters, digits, `-`, `_` and `.`",
                )),
            };
            layers.push(Layer::new(OriginKind::Source, format!("profile {name}"), None, body));
        }
        layers
    }

    /// The documents of `Loader::defaults`, which are the lowest layers. This reads nothing.
    pub(crate) fn default_layers(&self, schema: &Schema) -> Vec<Arc<Layer>> {
        self.defaults.iter().map(|document| document.layer(schema.table.program)).collect()
    }

    /// A layer for a path, named from the base folder if it lies within.
    fn layer(&self, kind: OriginKind, path: &Path, body: Body) -> Arc<Layer> {
        let within = path.strip_prefix(&self.base).ok().filter(|within| !within.as_os_str().is_empty());
        Layer::new(kind, within.unwrap_or(path).to_string_lossy().into_owned(), Some(self.base.join(path)), body)
    }

    /// A file's layer, or in its place the mistake that explains why there is none.
    fn settings_file(&self, wanted: &Wanted, is_read: &dyn Fn(&Path) -> bool) -> Option<Arc<Layer>> {
        let layer = self.file(OriginKind::File, wanted);
        // A folder or the program itself may have the name that lacks its extension.
        let is_astray = layer.as_ref().is_none_or(|layer| {
            matches!(layer.body, Body::Failed(_))
                && (wanted.format.is_none() || !self.base.join(&wanted.path).is_file())
        });
        if is_astray
            && !wanted.of_profile
            && let Some(fault) = mistakes::extension(&self.base, &wanted.path, is_read)
        {
            return Some(match layer {
                Some(_) => self.layer(OriginKind::File, &wanted.path, Body::Failed(fault)),
                None => self.layer(OriginKind::Source, &wanted.path, Body::Doubtful(fault)),
            });
        }
        layer
    }

    pub(super) fn file(&self, kind: OriginKind, wanted: &Wanted) -> Option<Arc<Layer>> {
        let path = self.base.join(&wanted.path);
        let bytes = match &self.preview {
            Some((previewed, bytes)) if *previewed == path => disk::within_limit(bytes.clone()).map(Some),
            _ if kind == OriginKind::File => self.pipes.read(&path),
            _ => disk::read(&path),
        };
        let body = match (bytes, mistakes::pattern(&self.base, &wanted.path)) {
            (Ok(Some(bytes)), _) if kind == OriginKind::Dotenv => Text::document(bytes).map(Body::Dotenv),
            (Ok(Some(bytes)), _) => document(bytes, wanted.format),
            (_, Some(_)) if wanted.of_profile => return None,
            (_, Some(fault)) if wanted.required => Err(fault),
            (_, Some(fault)) => return Some(self.layer(OriginKind::Source, &wanted.path, Body::Doubtful(fault))),
            (Ok(None), None) if !wanted.required => return None,
            (Ok(None), None) => Err(Fault::plain(ProblemKind::Unreadable, "there is no such file")
                .help(msg!("looked for {}", known(path.display())))),
            (Err(fault), None) => Err(fault),
        };
        let failed = |mut fault: Fault| {
            fault.help.extend(wanted.named_by.map(|variable| msg!("{} names this file", known(variable))));
            Body::Failed(fault)
        };
        Some(self.layer(kind, &wanted.path, body.unwrap_or_else(failed)))
    }

    fn secrets_folder(&self, folder: &Path, schema: &Schema) -> Arc<Layer> {
        let path = self.base.join(folder);
        let read = || {
            let mut names = Vec::new();
            for entry in path.read_dir()? {
                names.extend(entry?.file_name().into_string().ok().filter(|name| schema.any(name).is_some()));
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
                let absent = || Fault::plain(ProblemKind::Unreadable, "the secrets folder does not exist");
                Body::Doubtful(mistakes::pattern(&self.base, folder).unwrap_or_else(absent))
            }
            Err(error) => Body::Failed(disk::unreadable(&error)),
        };
        self.layer(OriginKind::SecretsDir, folder, body)
    }
}

fn document(bytes: Vec<u8>, format: Option<Format>) -> Result<Body, Fault> {
    Ok(Body::Document(Text::document(bytes)?, format.ok_or_else(Format::unknown)?.parser()?))
}

impl Document {
    fn layer(&self, program: &Program) -> Arc<Layer> {
        let format = format_of(Path::new(&self.name), program);
        let body = disk::within_limit(self.text.as_bytes().to_vec()).and_then(|bytes| document(bytes, format));
        Layer::new(OriginKind::File, self.name.clone(), None, body.unwrap_or_else(Body::Failed))
    }
}

fn standard_input(program: &Program) -> Arc<Layer> {
    let body = match program.format.and_then(Format::named) {
        Some(format) => disk::standard_input().and_then(|bytes| document(bytes, Some(format))),
        None => Err(Fault::plain(
            ProblemKind::Unreadable,
            "it has no name to give its format, and this program declares none",
        )
        .advise("name a file that ends in .yaml, .yml, .toml or .json")),
    };
    Layer::new(OriginKind::File, "standard input".to_owned(), None, body.unwrap_or_else(Body::Failed))
}

/// Whether a settings file needs to know the variables. With `expand`, an escape may spell a reference.
pub(crate) fn may_refer(program: &Program, text: &str) -> bool {
    program.expand.unwrap_or_else(|| text.contains("${"))
}

/// Other programs' variables are kept only if a file is there that may refer to them.
fn process_environment(schema: &Schema, layers: &[Arc<Layer>]) -> Vec<Pair> {
    let keeps_all = layers.iter().any(|layer| match &layer.body {
        Body::Document(text, _) => may_refer(schema.table.program, &text.text),
        body => matches!(body, Body::Dotenv(_)),
    });
    let is_wanted = |name: &[u8]| {
        let is_named = || str::from_utf8(name).is_ok_and(|name| schema.variable(name).is_some());
        keeps_all || schema.has_prefix(name) || (schema.reads_any_variable() && is_named())
    };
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
