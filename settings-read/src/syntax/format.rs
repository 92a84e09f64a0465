//! Which format a settings file is in.

use std::path::Path;

use super::{Parser, json};
use crate::message::{Fault, ProblemKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Toml,
    Yaml,
    Json,
}

impl Format {
    /// Each extension that names a format.
    pub const EXTENSIONS: [(&str, Self); 4] =
        [("toml", Self::Toml), ("yaml", Self::Yaml), ("yml", Self::Yaml), ("json", Self::Json)];

    pub fn named(extension: &str) -> Option<Self> {
        Self::EXTENSIONS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
    }

    pub fn of(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    pub fn parser(self) -> Result<Parser, Fault> {
        let parser: Result<Parser, &str> = match self {
            #[cfg(feature = "toml")]
            Self::Toml => Ok(super::toml::parse),
            #[cfg(not(feature = "toml"))]
            Self::Toml => Err("this program was built without the `toml` feature of settings-core"),
            #[cfg(feature = "yaml")]
            Self::Yaml => Ok(super::yaml::parse),
            #[cfg(not(feature = "yaml"))]
            Self::Yaml => Err("this program was built without the `yaml` feature of settings-core"),
            Self::Json => Ok(json::parse),
        };
        parser.map_err(|reason| Fault::plain(ProblemKind::Unreadable, reason))
    }

    pub fn unknown() -> Fault {
        Fault::plain(
            ProblemKind::Unreadable,
            "the file's format is unknown: its name must end in .yaml, .yml, .toml or .json",
        )
    }
}
