//! Reads every source into a [`Layer`]. All of a load's input from the system is here.

mod custom;
pub(crate) mod disk;
mod gather;
mod layer;
mod origin;

use std::path::PathBuf;
use std::sync::Arc;

pub use custom::{Source, Values};
pub(crate) use layer::{Body, Input, Layer, Pair, pairs_of};
pub use origin::{Origin, OriginKind};

use settings_read::syntax::dotenv;

/// The sources that a loader was given.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) base: PathBuf,
    /// Lowest first.
    pub(crate) files: Vec<Listed>,
    pub(crate) secrets: Vec<PathBuf>,
    /// Each with whether it must exist. `None` looks for one.
    pub(crate) dotenvs: Option<Vec<(PathBuf, bool)>>,
    pub(crate) dialect: dotenv::Reader,
    pub(crate) profile: Option<String>,
    /// `None` is the process environment.
    pub(crate) environment: Option<Vec<Pair>>,
    /// `None` if the program takes no flags.
    pub(crate) flags: Option<Vec<Pair>>,
    pub(crate) set: Vec<Pair>,
    /// Bytes to read in place of one file's, to try a change before it is written.
    pub(crate) preview: Option<(PathBuf, Vec<u8>)>,
}

#[derive(Clone)]
pub(crate) enum Listed {
    File { path: PathBuf, required: bool },
    Custom(Arc<dyn Source>),
}

impl Plan {
    pub(crate) fn new() -> Self {
        Self {
            // Without a working folder, absolute paths and the environment still serve.
            base: std::env::current_dir().unwrap_or_default(),
            files: Vec::new(),
            secrets: Vec::new(),
            dotenvs: None,
            dialect: dotenv::read,
            profile: None,
            environment: None,
            flags: None,
            set: Vec::new(),
            preview: None,
        }
    }
}
