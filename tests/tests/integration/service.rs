//! Settings of every shape of tree, for the tests of the store and the menus.

use std::collections::BTreeMap;

use serde::Serialize;
use settings_core::Settings;
use settings_store::Live;

use crate::support::Folder;

#[derive(Debug, PartialEq, Settings)]
#[settings(prefix = "APP_", deny_unknown, allow_file_secrets)]
pub struct Service {
    #[settings(default)]
    pub pools: BTreeMap<String, Pool>,
    #[settings(default)]
    pub peers: Vec<Peer>,
    pub storage: Storage,
    pub auth: Option<Auth>,
    #[settings(default)]
    pub labels: BTreeMap<String, String>,
    #[settings(default = ["base"], merge = "append")]
    pub plugins: Vec<String>,
}

#[derive(Debug, PartialEq, Settings)]
pub struct Pool {
    #[settings(default = 4, range = 1..=64)]
    pub size: u32,
    #[settings(secret)]
    pub password: Option<String>,
    #[settings(default = "none", allow_empty)]
    pub note: String,
    #[settings(default = ["all"], merge = "append")]
    pub roles: Vec<String>,
}

#[derive(Debug, PartialEq, Settings)]
pub struct Peer {
    pub host: String,
    #[settings(secret)]
    pub token: Option<String>,
    pub auth: Option<Auth>,
}

#[derive(Debug, PartialEq, Serialize, Settings)]
#[serde(tag = "type", rename_all = "snake_case")]
#[settings(tag = "type", serde = false)]
pub enum Storage {
    #[settings(default)]
    Memory,
    Disk {
        place: String,
    },
    S3 {
        #[settings(env = "S3_BUCKET")]
        place: String,
        #[settings(secret)]
        key: Option<String>,
    },
}

#[derive(Debug, PartialEq, Settings)]
pub enum Auth {
    Open,
    Basic { user: String },
}

pub fn live(files: &Folder) -> Live<Service> {
    Live::new(files.loader()).unwrap()
}

/// The file's lines, without the comments that sign a change.
pub fn lines(files: &Folder, name: &str) -> Vec<String> {
    files.read(name).lines().filter(|line| !line.contains(" by integration")).map(str::to_owned).collect()
}
