//! A snapshot of a tree loads back to the same settings.

use std::collections::BTreeMap;

use proptest::prelude::*;
use serde::Deserialize;
use serde_json::json;
use settings_core::Settings;
use settings_store::Live;

use crate::service::*;
use crate::support::*;

/// The settings that a snapshot gives with no other source.
fn alone<T: Settings>(files: &Folder) -> T {
    let loaded = T::loader().base_dir(files.path()).isolated().dotenv("snapshot.env").load_traced();
    let loaded = loaded.unwrap_or_else(|error| panic!("{error}\n{}", files.read("snapshot.env")));
    assert!(loaded.warnings().is_empty(), "{:?}", loaded.warnings());
    loaded.into_settings()
}

const FILE: &str = "
pools: {main: {password: s3cr3t-1, roles: [admin], note: ''}, Odd.Name: {size: 2}}
peers: [{host: a, token: s3cr3t-2, auth: open}, {host: '', auth: {basic: {user: u}}}]
storage: {type: s3, place: b, key: s3cr3t-3}
plugins: [extra]
";

#[test]
fn secrets_are_left_out_and_stay_where_they_are() {
    let files = folder().with("a.yaml", FILE);
    let live = live(&files);
    assert_eq!(
        live.snapshot("snapshot.env").unwrap().left_out(),
        ["pools.main.password", "pools.\"Odd.Name\".password", "peers.0.token", "peers.1.token", "storage.key"]
    );
    assert_snapshot("tree-snapshot.txt", lines(&files, "snapshot.env").join("\n"));
    assert_eq!(files.loader::<Service>().dotenv("snapshot.env").load().unwrap(), *live.get());
    let without_secrets = folder().with(
        "a.yaml",
        ["s3cr3t-1", "s3cr3t-2", "s3cr3t-3"].iter().fold(FILE.to_owned(), |text, secret| text.replace(secret, "null")),
    );
    assert_eq!(alone::<Service>(&files), without_secrets.loader().load().unwrap());
}

#[test]
fn what_the_environment_changed_holds_above_the_same_files() {
    let files = folder().with("a.yaml", FILE);
    let variables = [("APP_PEERS", r#"[{"host": "c"}]"#), ("APP_STORAGE_TYPE", "memory"), ("APP_PLUGINS", "more")];
    let live = Live::new(files.loader::<Service>().env(variables)).unwrap();
    live.snapshot("snapshot.env").unwrap();
    assert_eq!(files.loader::<Service>().dotenv("snapshot.env").load().unwrap(), *live.get());
}

#[test]
fn a_secret_collection_is_left_out_whole() {
    #[derive(Settings)]
    struct Vault {
        #[settings(secret)]
        peers: BTreeMap<String, Peer>,
    }
    let files = folder().with(".env", "PEERS__HIDDEN__HOST=h\n");
    let live = Live::new(files.loader::<Vault>()).unwrap();
    assert_eq!(live.snapshot(".env").unwrap().left_out(), ["peers"]);
    assert_eq!(lines(&files, ".env"), ["PEERS__HIDDEN__HOST=h", "# PEERS is left out: it is or holds a secret"]);
    assert_eq!(live.reload().unwrap().current().peers.len(), 1);
}

#[test]
fn a_later_snapshot_in_the_same_file_wins_whole() {
    let files = folder().with("a.yaml", FILE).hidden("snapshot.env", "APP_POOLS__OLD__NOTE=\nAPP_LABELS__OLD=1\n");
    live(&files).snapshot("snapshot.env").unwrap();
    files.write("a.yaml", "auth: {basic: {user: u}}");
    live(&files).snapshot("snapshot.env").unwrap();
    assert_eq!(alone::<Service>(&files), *live(&files).get());
}

#[test]
fn a_snapshot_in_the_dotenv_in_force_loses_no_secret() {
    let files = folder().with(".env", "APP_POOLS__A__PASSWORD=s3cr3t\nAPP_POOLS__A__SIZE=2\n");
    let first = live(&files);
    first.snapshot(".env").unwrap();
    assert!(first.reload().unwrap().keys().is_empty());
    let json = "APP_POOLS='{\"a\": {\"password\": \"s3cr3t\"}}'\n";
    files.write(".env", json);
    assert_fails(live(&files).snapshot(".env"), &["`pools.a.password` within JSON"]);
    assert_eq!(files.read(".env"), json);
}

#[derive(Debug, PartialEq, Deserialize)]
struct Opaque(u8, u8);

#[derive(Debug, PartialEq, Settings)]
struct Rule {
    pair: Opaque,
    weight: u8,
}

#[derive(Debug, PartialEq, Settings)]
struct Tls {
    cert: Option<String>,
}

#[derive(Debug, PartialEq, Settings)]
struct Menu {
    title: Option<String>,
    #[settings(default)]
    below: Vec<Menu>,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(prefix = "APP_")]
struct Unusual {
    #[settings(default = vec![Rule { pair: Opaque(1, 2), weight: 3 }])]
    rules: Vec<Rule>,
    #[settings(default = vec![Peer { host: "a".into(), token: None, auth: None }, Peer { host: "b".into(), token: None, auth: None }])]
    seeds: Vec<Peer>,
    #[settings(default = vec![Opaque(1, 2)], merge = "append")]
    pairs: Vec<Opaque>,
    #[settings(allow_empty)]
    tls: Option<Tls>,
    mirrors: Option<BTreeMap<u16, Vec<Storage>>>,
    menu: Option<Menu>,
    #[settings(flatten)]
    storage: Storage,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Limits {
    max_open: Option<u8>,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde, prefix = "APP_")]
struct Open {
    #[serde(flatten)]
    limits: Limits,
    #[serde(flatten)]
    rest: BTreeMap<String, serde_json::Value>,
}

#[test]
fn unusual_declarations_load_back() {
    for file in [
        "{}",
        "tls: {}\nmirrors: {}\nrules: []\nseeds: [{host: c}]\ntype: disk\nplace: /var",
        "mirrors: {80: [{type: memory}, {type: disk, place: p}], 81: []}\nmenu: {below: [{below: [{title: t}]}]}",
        "rules: [{pair: [4, 5], weight: 6}]\npairs: [[7, 8]]",
    ] {
        let files = folder().with("a.yaml", file);
        let live = Live::new(files.loader::<Unusual>()).unwrap();
        live.snapshot("snapshot.env").unwrap();
        assert_eq!(alone::<Unusual>(&files), *live.get(), "{}", files.read("snapshot.env"));
    }
}

#[derive(Debug, PartialEq, Settings)]
enum Door {
    Open,
    Shut,
    Locked { code: u32 },
}

#[derive(Debug, PartialEq, Settings)]
#[settings(prefix = "APP_")]
struct House {
    #[settings(flatten)]
    door: Door,
}

#[test]
fn a_flattened_enum_without_a_tag_is_told_by_its_variants_key() {
    let files = folder().with("a.yaml", "open: {}");
    let live = Live::new(files.loader::<House>()).unwrap();
    for (file, keys) in [("shut: {}", &["shut", "open"][..]), ("locked: {code: 1}", &["locked.code", "shut"])] {
        files.write("a.yaml", file);
        assert_eq!(live.reload().unwrap().keys(), keys);
        assert!(live.snapshot("snapshot.env").unwrap().left_out().is_empty());
        assert_eq!(alone::<House>(&files), *live.get());
    }
}

#[test]
fn flattened_keys_have_a_variable_each() {
    let files = folder().with("a.yaml", "max_open: 2\nother_key: x\nOdd-Key: y");
    let live = Live::new(files.loader::<Open>()).unwrap();
    assert_eq!(live.set("max_open", "3").unwrap().keys(), ["max_open"]);
    assert_eq!(live.set("third", "z").unwrap().keys(), ["third"]);
    assert_eq!(live.snapshot("snapshot.env").unwrap().left_out(), ["Odd-Key"]);
    let open = alone::<Open>(&files);
    assert_eq!((open.limits.max_open, json!(open.rest)), (Some(3), json!({"other_key": "x", "third": "z"})));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_names_and_texts_load_back(names in prop::collection::btree_set(AWKWARD, 0..3), text in AWKWARD) {
        let pools: BTreeMap<_, _> = names.iter().map(|name| (name, json!({"note": text, "password": name, "roles": [text]}))).collect();
        let peers: Vec<_> = names.iter().map(|name| json!({"host": name, "auth": {"basic": {"user": text}}})).collect();
        let labels: BTreeMap<_, _> = names.iter().map(|name| (name, &text)).collect();
        let files = folder().with("a.json", json!({"pools": pools, "peers": peers, "labels": labels}).to_string());
        let live = live(&files);
        prop_assert!(live.snapshot_with_secrets("snapshot.env").unwrap().left_out().is_empty());
        prop_assert_eq!(&alone::<Service>(&files), &*live.get());
    }
}

#[test]
fn a_mapped_path_keeps_the_folder_of_its_file() {
    #[derive(Debug, PartialEq, Settings)]
    struct Config {
        #[settings(absolute = "file", map = |path: std::path::PathBuf| path.join("cache"))]
        data: std::path::PathBuf,
    }
    let files = folder().with("etc/a.yaml", "data: state");
    let live = Live::new(Config::loader().base_dir(files.path()).isolated().file("etc/a.yaml")).unwrap();
    live.snapshot("snapshot.env").unwrap();
    assert!(live.get().data.ends_with("etc/state/cache"));
    assert_eq!(alone::<Config>(&files), *live.get());
}
