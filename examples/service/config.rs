use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use settings_core::{SecretString, Settings};

/// The settings of the service.
#[derive(Settings)]
#[settings(prefix = "SERVICE_", file = "service.toml")]
pub struct Config {
    /// Port to listen on.
    #[settings(default = 8080, range = 1.., short = 'p')]
    pub port: u16,

    /// Connection pools, by name.
    #[settings(len = 1..)]
    pub pools: BTreeMap<String, Pool>,

    /// Other instances to replicate to.
    #[settings(default)]
    pub peers: Vec<Peer>,

    /// Where uploads are kept.
    pub storage: Storage,
}

#[derive(Settings)]
pub struct Pool {
    /// The database server.
    pub host: String,

    /// Connections kept open.
    #[settings(default = 4, range = 1..=256)]
    pub size: u32,

    /// How long a query may take.
    #[settings(default = "30s")]
    pub timeout: Duration,

    /// The database's password, if it asks for one.
    pub password: Option<SecretString>,
}

#[derive(Settings)]
pub struct Peer {
    /// Its name or address.
    pub host: String,

    /// The port that it listens on.
    #[settings(default = 8080)]
    pub port: u16,
}

#[derive(Settings)]
#[settings(tag = "type")]
pub enum Storage {
    /// Lost on exit.
    #[settings(default)]
    Memory,

    /// In a folder on this machine.
    Disk {
        /// The folder. A relative path starts at the settings file.
        #[settings(absolute = "file")]
        path: PathBuf,
    },

    /// In an object store.
    S3(Bucket),
}

#[derive(Settings)]
pub struct Bucket {
    /// The bucket's name.
    pub bucket: String,

    /// The key that requests are signed with.
    pub secret_key: SecretString,
}
