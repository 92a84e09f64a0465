//! Reads every source into a [`Layer`]. All of a load's input from the system is here.

mod choice;
mod custom;
pub(crate) mod disk;
mod dotenvs;
mod files;
mod gather;
mod home;
mod layer;
mod mistakes;
mod origin;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use choice::define_variables;
pub use custom::{Source, Values};
pub use files::SettingsFile;
pub(crate) use gather::may_refer;
pub(crate) use layer::{Body, Input, Layer, Pair, pairs_of};
pub use origin::{Origin, OriginKind};

use settings_read::syntax::dotenv;

/// The sources that a loader was given.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) base: PathBuf,
    /// Whether the files that the attributes name are left unread.
    pub(crate) isolated: bool,
    /// Below every file. Lowest first, as are all these lists.
    pub(crate) defaults: Vec<Document>,
    pub(crate) files: Vec<Listed>,
    pub(crate) secrets: Vec<PathBuf>,
    /// Each with whether it must exist. `None` looks for one.
    pub(crate) dotenvs: Option<Vec<(PathBuf, bool)>>,
    pub(crate) dialect: dotenv::Reader,
    pub(crate) profile: Option<String>,
    /// `--profile`, which alone beats `profile_env`. Empty is no profile.
    profile_flag: Option<String>,
    /// `None` is the process environment.
    pub(crate) environment: Option<Vec<Pair>>,
    /// `None` if the program takes no flags.
    pub(crate) flags: Option<Vec<Pair>>,
    pub(crate) set: Vec<Pair>,
    /// Bytes to read in place of one file's, to try a change before it is written.
    pub(crate) preview: Option<(PathBuf, Vec<u8>)>,
    pipes: disk::Pipes,
}

/// Settings that the program holds as text.
#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) name: String,
    pub(crate) text: Arc<str>,
}

#[derive(Clone)]
pub(crate) enum Listed {
    File {
        path: PathBuf,
        required: bool,
    },
    /// From `--config`, which beats `config_env`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a flag makes one"))]
    Flagged(PathBuf),
    Folder(PathBuf),
    Text(Document),
    Custom(Arc<dyn Source>),
}

impl Plan {
    pub(crate) fn new() -> Self {
        Self {
            // Without a working folder, absolute paths and the environment still serve.
            base: std::env::current_dir().unwrap_or_default(),
            isolated: false,
            defaults: Vec::new(),
            files: Vec::new(),
            secrets: Vec::new(),
            dotenvs: None,
            dialect: dotenv::read,
            profile: None,
            profile_flag: None,
            environment: None,
            flags: None,
            set: Vec::new(),
            preview: None,
            pipes: disk::Pipes::default(),
        }
    }

    /// A plan with no source but the program's own defaults.
    pub(crate) fn isolate(self) -> Self {
        let Self { base, defaults, dialect, .. } = self;
        let (dotenvs, environment) = (Some(Vec::new()), Some(Vec::new()));
        Self { base, isolated: true, defaults, dialect, dotenvs, environment, ..Self::new() }
    }

    fn is_previewed(&self, path: &Path) -> bool {
        self.preview.as_ref().is_some_and(|(previewed, _)| previewed == path)
    }
}
