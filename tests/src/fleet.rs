//! Settings with every sort of section, for the tests that change files.
#![expect(missing_docs, reason = "a doc comment here is a setting's description")]

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use settings_core::{SecretString, Settings};

#[derive(Debug, Settings)]
#[settings(prefix = "FLEET_", validate = Fleet::check)]
pub struct Fleet {
    /// What the fleet is called.
    #[settings(default = "demo")]
    pub name: String,
    #[settings(default = 80, range = 1..)]
    pub port: u16,
    #[settings(default = 8, key_alias = "threads")]
    pub max_workers: u32,
    #[settings(default = "30s")]
    pub timeout: Duration,
    #[settings(default = 1.0)]
    pub ratio: f64,
    pub limit: Option<u32>,
    #[settings(default = ["a", "b"])]
    pub hosts: Vec<String>,
    #[settings(default)]
    pub labels: BTreeMap<String, String>,
    pub retry: Option<Retry>,
    pub hook: Option<Hook>,
    pub token: Option<SecretString>,
    /// Not marked, but named like a secret.
    pub smtp_password: Option<String>,
    pub db: Db,
    #[settings(default)]
    pub pools: BTreeMap<String, Pool>,
    #[settings(default)]
    pub peers: Vec<Peer>,
    pub storage: Storage,
    pub auth: Auth,
}

impl Fleet {
    fn check(&self) -> Result<(), String> {
        if self.db.pool_size > self.max_workers * 100 { Err("pool_size is too large".to_owned()) } else { Ok(()) }
    }
}

#[derive(Debug, Deserialize, Serialize, PartialEq)]
pub struct Retry {
    pub times: u32,
    pub note: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
pub enum Hook {
    Signed { url: String, pin: SecretString },
}

#[derive(Debug, Settings)]
pub struct Db {
    #[settings(default = "localhost")]
    pub host: String,
    #[settings(default = 10)]
    pub pool_size: u32,
}

#[derive(Debug, Settings)]
pub struct Pool {
    #[settings(default = 4, range = 1..)]
    pub size: u32,
    #[settings(default = "")]
    pub note: String,
    pub password: Option<SecretString>,
}

#[derive(Debug, Settings)]
pub struct Peer {
    pub host: String,
    #[settings(default = 7000)]
    pub port: u16,
}

#[derive(Debug, Settings)]
#[settings(tag = "type")]
pub enum Storage {
    #[settings(default)]
    Memory,
    Disk {
        path: String,
    },
    S3 {
        bucket: String,
        key: SecretString,
    },
}

#[derive(Debug, Settings)]
pub enum Auth {
    #[settings(default)]
    Open,
    Basic {
        user: String,
        #[settings(default = "main")]
        realm: String,
    },
}
