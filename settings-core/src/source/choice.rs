//! The profile and the file that flags and variables choose. `.env` is read here, since it may choose.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Body, Layer, Listed, OriginKind, Pair, Plan};
use crate::declare::table::Program;
use settings_read::message::{Fault, ProblemKind};
use settings_read::syntax::dotenv::{Reader, Scope};

#[derive(Default)]
pub(super) struct Choice {
    /// As it was given, which may be no name that a file can have.
    pub(super) given_profile: Option<String>,
    /// The file that `config_env` names.
    pub(super) config: Option<PathBuf>,
    /// Lowest first.
    pub(super) dotenvs: Vec<Arc<Layer>>,
    /// Whether one of them is the profile's.
    pub(super) profile_has_dotenv: bool,
    /// For each choosing variable that cannot be read.
    pub(super) failures: Vec<Arc<Layer>>,
}

impl Choice {
    pub(super) fn profile(&self) -> Option<&str> {
        self.given_profile.as_deref().filter(|name| name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)))
    }
}

/// Fills `scope` with the environment, and then with every line of the `.env` files among `layers`.
pub(crate) fn define_variables<'a>(
    scope: &mut Scope<'a>,
    environment: &'a [Pair],
    layers: &[Arc<Layer>],
    dialect: Reader,
) {
    environment.iter().for_each(|pair| scope.inherit(&pair.name, pair.as_text()));
    for layer in layers {
        if let Body::Dotenv(text) = &layer.body {
            // A bad line is reported when the file's own turn comes.
            let mut lines = 0..settings_read::node::MAX_NODES;
            dialect(&text.text, scope, &mut |_| lines.next().is_some());
        }
    }
}

impl Plan {
    /// Whether the program itself chose this profile, and no operator.
    pub(crate) fn is_own_profile(&self, name: &str) -> bool {
        self.profile.as_deref() == Some(name) && self.profile_flag.is_none()
    }

    /// Takes `--profile`.
    #[cfg(feature = "cli")]
    pub(crate) fn choose_profile(&mut self, name: &str) {
        self.profile = Some(name.to_owned()).filter(|name| !name.is_empty());
        self.profile_flag = Some(name.to_owned());
    }

    /// Like [`choose`](Self::choose), but reads `.env` only if that may change the choice.
    pub(super) fn choose_only(&self, program: &Program) -> Choice {
        match program.profile_env.or(program.config_env) {
            Some(_) => self.choose(program),
            None => Choice { given_profile: self.profile.clone(), ..Choice::default() },
        }
    }

    pub(super) fn choose(&self, program: &Program) -> Choice {
        let mut choice = Choice::default();
        // Each file is read once, since it may be a pipe.
        let plain: Vec<_> =
            self.wanted_dotenvs(None).iter().map(|wanted| self.file(OriginKind::Dotenv, wanted)).collect();
        choice.dotenvs.extend(plain.iter().flatten().cloned());
        let chosen = program.profile_env.and_then(|name| {
            let variable = || Some(self.choosing(name, &mut choice)?.to_string_lossy().into_owned());
            self.profile_flag.clone().or_else(variable)
        });
        choice.given_profile = chosen.or_else(|| self.profile.clone()).filter(|name| !name.is_empty());
        if choice.profile().is_some() {
            choice.dotenvs.clear();
            let mut plain = plain.into_iter();
            for wanted in self.wanted_dotenvs(choice.profile()) {
                let layer =
                    if wanted.of_profile { self.file(OriginKind::Dotenv, &wanted) } else { plain.next().flatten() };
                choice.profile_has_dotenv |= wanted.of_profile && layer.is_some();
                choice.dotenvs.extend(layer);
            }
        }
        let flagged = self.files.iter().any(|listed| matches!(listed, Listed::Flagged(_)));
        if let Some(name) = program.config_env.filter(|_| !flagged) {
            choice.config = self.choosing(name, &mut choice).map(PathBuf::from);
        }
        choice
    }

    /// The value of a choosing variable, from the environment or else from `.env`. Empty is unset.
    fn choosing(&self, name: &str, choice: &mut Choice) -> Option<OsString> {
        let process: Vec<Pair>;
        let environment = match &self.environment {
            Some(pairs) => pairs,
            None => match std::env::var_os(name).filter(|value| !value.is_empty()) {
                None if !choice.dotenvs.is_empty() => {
                    process = std::env::vars_os().map(Pair::from_os).collect();
                    &process
                }
                value => return value,
            },
        };
        let mut scope = Scope::new(Box::new(|_| false));
        define_variables(&mut scope, environment, &choice.dotenvs, self.dialect);
        match scope.lookup(name)? {
            (value, None) => Some(value.into()).filter(|_| !value.is_empty()),
            (_, Some(fault)) => {
                let body = Body::Failed(Fault { kind: ProblemKind::Unreadable, ..fault });
                choice.failures.push(Layer::new(OriginKind::Source, format!("variable {name}"), None, body));
                None
            }
        }
    }
}
