use std::fmt;
use std::path::{Path, PathBuf};

/// The sort of source that a value came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OriginKind {
    /// The declaration's default.
    Default,
    /// A YAML, TOML or JSON file.
    File,
    /// The application's own [`Source`](crate::Source).
    Source,
    /// A file in a secrets folder.
    SecretsDir,
    /// A `.env` file.
    Dotenv,
    /// An environment variable.
    Environment,
    /// A command-line flag.
    Flag,
    /// [`Loader::set`](crate::Loader::set).
    Set,
    /// One user's override.
    User,
}

/// Where a value came from.
///
/// Displays as `config.yaml:7:9`, `environment variable APP_PORT`, `flag --port` or `default`.
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let loaded = Config::loader().isolated().env([("APP_WORKERS", "8")]).load_traced()?;
/// assert_eq!(loaded.origin("workers").unwrap().variable(), Some("APP_WORKERS"));
/// # Ok::<(), settings_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub(super) kind: OriginKind,
    /// The file, variable, flag or source, as a report names it.
    pub(super) name: String,
    pub(super) path: Option<PathBuf>,
    pub(super) position: Option<(usize, usize)>,
}

impl Origin {
    pub(crate) const DEFAULT: Self =
        Self { kind: OriginKind::Default, name: String::new(), path: None, position: None };

    /// The sort of source.
    pub fn kind(&self) -> OriginKind {
        self.kind
    }

    /// The file, joined to the base folder.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line in the file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.position.map(|(line, _)| line)
    }

    /// The column in the line, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.position.map(|(_, column)| column)
    }

    /// The environment variable, as it was spelled.
    pub fn variable(&self) -> Option<&str> {
        (self.kind == OriginKind::Environment).then_some(&self.name)
    }

    pub(crate) fn rename(&mut self, rename: &dyn Fn(&str) -> String) {
        self.name = rename(&self.name);
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.name;
        f.pad(&match (self.kind, self.position) {
            (OriginKind::Default, _) => "default".to_owned(),
            (OriginKind::Environment, _) => format!("environment variable {name}"),
            (OriginKind::Flag, _) => format!("flag --{name}"),
            (OriginKind::Set, _) => "set by the program".to_owned(),
            (OriginKind::User, _) => "user override".to_owned(),
            (_, Some((line, column))) => format!("{name}:{line}:{column}"),
            (_, None) => name.clone(),
        })
    }
}
