//! Files whose top-level tables are profiles.

use std::collections::BTreeMap;

use settings_core::{Loader, Settings};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_", profile_tables, profile_env = "APP_PROFILE")]
#[expect(dead_code)]
struct Config {
    #[settings(default = 0)]
    port: u16,
    #[settings(default)]
    debug: bool,
    #[settings(default)]
    limits: BTreeMap<String, u8>,
    tls: Option<Tls>,
    store: Option<Store>,
}

#[derive(Debug, PartialEq, Settings)]
struct Tls {
    cert: String,
    key_file: String,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(tag = "type")]
enum Store {
    Disk { path: String },
    S3 { bucket: String },
}

const FILE: &str = "
[global]
limits.form = 3
[default]
port = 1
limits = { form = 1, json = 1, file = 1 }
tls = { cert = 'c', key_file = 'k' }
store = { type = 'disk', path = 'p' }
[Release]
port = 2
limits = { form = 2, json = 2 }
tls.cert = 'r'
store = { type = 's3', bucket = 'b' }
[debug]
port = 'not checked'
";

fn reading(name: &str, text: &str, profile: &str) -> Loader<Config> {
    Config::loader().isolated().text(name, text).env([("APP_PROFILE", profile)])
}

#[test]
fn the_chosen_table_lies_between_default_and_global() {
    let loaded = reading("a.toml", FILE, "release").load_traced().unwrap();
    let config = loaded.settings();
    assert_eq!((config.port, Vec::from_iter(config.limits.values().copied())), (2, vec![1, 3, 2]));
    assert_eq!(config.tls, Some(Tls { cert: "r".into(), key_file: "k".into() }));
    assert_eq!(config.store, Some(Store::S3 { bucket: "b".into() }));
    assert_eq!((loaded.origin("port").unwrap().to_string(), loaded.warnings().len()), ("a.toml:10:8".into(), 0));
    for profile in ["", "default"] {
        let loaded = reading("a.toml", FILE, profile).load_traced().unwrap();
        assert_eq!((loaded.settings().port, loaded.settings().limits["form"], loaded.warnings().len()), (1, 3, 0));
    }
    assert_fails(reading("a.toml", FILE, "debug").load(), &["a.toml:15:8", "not checked"]);
}

#[test]
fn a_higher_source_beats_every_table_of_a_lower() {
    let loader =
        reading("a.toml", FILE, "release").text("b.json", r#"{"default": {"port": 4, "limits": {"form": 4}}}"#);
    let config = loader.env([("APP_TLS_CERT", "e")]).load().unwrap();
    assert_eq!((config.port, config.limits["form"], &*config.tls.unwrap().cert), (4, 4, "e"));
}

#[test]
fn yaml_tables_may_inherit_clear_and_be_empty() {
    let text = "x-base: &base {port: 2}\ndefault:\n  port: 1\n  tls: {cert: c, key_file: k}\n\
        prod:\n  <<: *base\n  tls: null\ndev:\nglobal:";
    let loaded = reading("a.yaml", text, "prod").load_traced().unwrap();
    assert_eq!((loaded.settings().port, &loaded.settings().tls, loaded.warnings().len()), (2, &None, 0));
    let loaded = reading("a.yaml", text, "dev").load_traced().unwrap();
    assert_eq!((loaded.settings().port, loaded.warnings().len()), (1, 0));
    assert_fails(reading("a.yaml", "default: {port: 1}\ndefault: {port: 2}", "").load(), &["given twice"]);
}

#[test]
fn a_setting_outside_the_tables_and_an_absent_profile_are_named() {
    let loaded = reading("a.toml", "port = 1\n[tls]\ncert = 'c'\n[release]", "relaese").load_traced().unwrap();
    let [port, tls, profile] = loaded.warnings() else { panic!("{:?}", loaded.warnings()) };
    assert_says(port, &["port: unknown key", "a.toml:1:1", "under `default`"]);
    assert_says(tls, &["tls: unknown key", "a.toml:2:2"]);
    assert_says(profile, &["profile relaese", "did you mean `release`?"]);
    assert_eq!(loaded.settings().port, 0);
    let files = folder().with("a.toml", "[default.tls]\ncert = 'c'");
    assert_fails(files.loader::<Config>().load(), &["set `default.tls.key_file` in a.toml"]);
}

#[test]
fn the_profile_that_the_program_chooses_needs_no_table() {
    let loader = Config::loader().isolated().text("a.toml", "[default]\nport = 1\n[release]");
    assert_eq!(loader.clone().profile("debug").load_traced().unwrap().warnings().len(), 0);
    assert_says(printed(loader.clone().profile("relase")), &["did you mean `release`?"]);
    assert_says(printed(loader.cli_from(["app", "--profile=debug"])), &["no table or file"]);
}
