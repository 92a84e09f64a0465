//! Prints the settings of a program that has a version, short flags and a document of defaults.

use std::collections::BTreeMap;

use settings_core::{SecretString, Settings};

/// Relays mail.
#[derive(Debug, Settings)]
#[settings(prefix = "RELAY_", version = "1.2.3", config_env = "RELAY_CONFIG")]
#[expect(dead_code, reason = "only printed")]
struct Config {
    /// Port to listen on.
    #[settings(default = 25, short = 'p')]
    port: u16,
    /// Name to greet with.
    #[settings(flag = "title")]
    name: String,
    #[settings(default = "strict", one_of = ["strict", "lax"])]
    mode: String,
    #[settings(default, flag = false)]
    hosts: Vec<String>,
    /// Token for the API.
    token: SecretString,
    database: Option<String>,
    /// Where mail goes, by domain.
    routes: BTreeMap<String, Route>,
}

#[derive(Debug, Settings)]
#[expect(dead_code, reason = "only printed")]
struct Route {
    #[settings(default = 3)]
    retries: u8,
    pin: Option<SecretString>,
}

const DEFAULTS: &str = r#"
port = 2525
name = "relay"
token = "hunter2-token"
database = "postgres://relay:hunter2-db@db/relay"
routes.local = { pin = "hunter2-pin" }
"#;

fn main() {
    println!("{:?}", Config::loader().defaults("defaults.toml", DEFAULTS).cli().load_or_exit());
}
