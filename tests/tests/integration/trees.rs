//! Maps, lists and enums of sections.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use settings_core::{ExposeSecret, Loaded, Loader, ProblemKind, SecretString, Settings, Value};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
struct Service {
    #[settings(default, len = ..=3)]
    pools: BTreeMap<String, Pool>,
    #[settings(default)]
    peers: Vec<Peer>,
    storage: Storage,
    auth: Option<Auth>,
    #[settings(default = "info")]
    level: Level,
}

#[derive(Debug, Settings)]
#[settings(validate = fits)]
struct Pool {
    url: String,
    #[settings(default = 4, range = 1..=64)]
    size: u32,
    #[settings(default = 0)]
    idle: u32,
    #[settings(default)]
    users: HashMap<String, User>,
}

fn fits(pool: &Pool) -> Result<(), &'static str> {
    if pool.idle > pool.size { Err("idle is above size") } else { Ok(()) }
}

#[derive(Debug, Settings)]
struct User {
    #[settings(default = 1)]
    weight: u8,
    pin: SecretString,
}

#[derive(Clone, Debug, PartialEq, Settings)]
struct Peer {
    host: String,
    #[settings(default = 80)]
    port: u16,
}

fn peer(host: &str, port: u16) -> Peer {
    Peer { host: host.to_owned(), port }
}

#[derive(Debug, PartialEq, Settings)]
#[settings(tag = "type")]
enum Storage {
    #[settings(default)]
    Memory,
    #[settings(alias = "file")]
    Disk {
        path: PathBuf,
        #[settings(default)]
        sync: bool,
    },
    S3(Bucket),
}

#[derive(Debug, PartialEq, Settings)]
struct Bucket {
    bucket: String,
    #[settings(default)]
    sync: bool,
    #[settings(secret)]
    signer: Option<String>,
}

#[derive(Debug, PartialEq, Settings)]
enum Auth {
    Open,
    Basic { user: String, realm: Option<String> },
    ViaProxy(Peer),
}

#[derive(Debug, PartialEq, Settings)]
enum Level {
    Info,
    VeryLoud,
}

const POOLS: &str = "pools:\n  Read-Only:\n    url: a\n    size: 9\n";
const PEERS: &str = "peers:\n  - {host: a, port: 1}\n  - {host: b}\n";
const DISK: &str = "storage: {type: disk, path: p, sync: true}\n";

/// Documents from the lowest up, each in TOML if it has a `=`, and then variables.
fn layered<T: Settings>(documents: &[&str], variables: &[(&str, &str)]) -> Loader<T> {
    let add = |loader: Loader<T>, (index, text): (usize, &&str)| {
        loader.text(format!("{index}.{}", if text.contains('=') { "toml" } else { "yaml" }), text)
    };
    documents.iter().enumerate().fold(T::loader().isolated(), add).env(variables.iter().copied())
}

#[track_caller]
fn quiet<T: Settings>(documents: &[&str], variables: &[(&str, &str)]) -> Loaded<T> {
    let loaded = layered::<T>(documents, variables).load_traced().unwrap();
    assert!(loaded.warnings().is_empty(), "{:?}", loaded.warnings());
    loaded
}

#[track_caller]
fn service(documents: &[&str], variables: &[(&str, &str)]) -> Service {
    quiet(documents, variables).into_settings()
}

#[test]
fn entries_merge_by_name_and_then_by_field() {
    let variables = [("APP_POOLS__READ_ONLY__IDLE", "2"), ("APP_POOLS__NEW_ONE__URL", "n")];
    let loaded = quiet::<Service>(&[POOLS, "pools.Read-Only.url = 'b'"], &variables);
    let pools = &loaded.settings().pools;
    assert_eq!(pools.keys().collect::<Vec<_>>(), ["Read-Only", "new_one"]);
    assert_eq!((&*pools["Read-Only"].url, pools["Read-Only"].size, pools["Read-Only"].idle), ("b", 9, 2));
    assert_eq!(pools["new_one"].size, 4);
    let origin = |key| loaded.origin(key).unwrap().to_string();
    assert_says(origin("pools.Read-Only.size"), &["0.yaml:4"]);
    assert_says(origin("pools.read_only.url"), &["1.toml:1"]);
    assert_says(origin("pools.Read-Only.idle"), &["APP_POOLS__READ_ONLY__IDLE"]);
    assert_eq!(loaded.value("pools.new_one.size"), Some(&Value::Integer(4)));
    assert_eq!(loaded.value("pools.none.size"), None);
    assert_snapshot("tree_explained.txt", loaded.explain());
}

#[test]
fn a_path_reaches_an_entry_of_any_name() {
    let loader =
        layered::<Service>(&["pools: {a.b: {url: u}}"], &[]).set("pools.\"a.b\".size", 7).set("peers.0.host", "h");
    let loaded = loader.load_traced().unwrap();
    assert_eq!((loaded.settings().pools["a.b"].size, &loaded.settings().peers[..]), (7, &[peer("h", 80)][..]));
    assert_says(loaded.explain(), &["pools.\"a.b\".size = 7"]);
    assert_fails(layered::<Service>(&[], &[]).set("pools.a.sise", 1).load(), &["sise", "pools.a.size"]);
    assert_eq!(Service::schema().field("pools.main.users.ann.pin").unwrap().key(), "pools.*.users.*.pin");
}

#[test]
fn a_variable_that_could_mean_two_entries_is_refused() {
    let loader = layered::<Service>(&["pools: {a-b: {url: u}, a_b: {url: v}}"], &[("APP_POOLS__A_B__SIZE", "2")]);
    assert_fails(loader.load(), &["several entries", "APP_POOLS__A_B__SIZE"]);
}

#[test]
fn an_index_changes_an_item_or_adds_the_next() {
    let variables = [("APP_PEERS__3__HOST", "d"), ("APP_PEERS__1__PORT", "2"), ("APP_PEERS__2__HOST", "c")];
    assert_eq!(service(&[PEERS], &variables).peers, [peer("a", 1), peer("b", 2), peer("c", 80), peer("d", 80)]);
    assert_fails(layered::<Service>(&[PEERS], &[("APP_PEERS__3__HOST", "d")]).load(), &["gap", "APP_PEERS__3__HOST"]);
    assert_eq!(service(&[PEERS, "peers = [['x', 5], ['y']]"], &[]).peers, [peer("x", 5), peer("y", 80)]);
    assert_eq!(service(&[PEERS], &[("APP_PEERS", "[]")]).peers, []);
    let huge = [("APP_PEERS__99999999999999999999999__HOST", "h")];
    assert_says(
        format!("{:?}", layered::<Service>(&[], &huge).load_traced().map(|it| it.warnings().to_vec())),
        &["APP_PEERS__9"],
    );
}

#[test]
fn fields_merge_while_the_variant_stays() {
    let disk = |sync| Storage::Disk { path: "p".into(), sync };
    assert_eq!(service(&[], &[]).storage, Storage::Memory);
    assert_eq!(service(&[DISK], &[("APP_STORAGE_SYNC", "no")]).storage, disk(false));
    assert_eq!(service(&[DISK], &[("APP_STORAGE_TYPE", "File")]).storage, disk(true));
    let bucket = Storage::S3(Bucket { bucket: "007".into(), sync: false, signer: None });
    assert_eq!(service(&[DISK, "storage.bucket = '007'"], &[("APP_STORAGE_TYPE", "S3")]).storage, bucket);
    let back = layered::<Service>(&[DISK, "storage: {type: memory}", "storage: {type: disk}"], &[]);
    assert_fails(back.load(), &["storage.path: required"]);
    let loaded = layered::<Service>(&["storage: {type: disk, path: p, bucket: b}"], &[]).load_traced().unwrap();
    assert_says(&loaded.warnings()[0], &["bucket", "s3"]);
    assert_eq!(loaded.value("storage.type"), Some(&Value::Text("disk".into())));
    assert_eq!(loaded.origin("storage.bucket"), None);
}

#[test]
fn an_enum_without_a_tag_is_written_as_serde_does() {
    let basic = |realm: Option<&str>| Some(Auth::Basic { user: "1234".into(), realm: realm.map(Into::into) });
    assert_eq!(service(&["auth: !Basic {user: 1234}"], &[]).auth, basic(None));
    assert_eq!(service(&["auth.basic.user = 1234"], &[("APP_AUTH_BASIC_REALM", "r")]).auth, basic(Some("r")));
    assert_eq!(service(&["auth.basic.user = 1234"], &[("APP_AUTH", "open")]).auth, Some(Auth::Open));
    assert_eq!(service(&["auth: open", "auth: {viaProxy: {host: h}}"], &[]).auth, Some(Auth::ViaProxy(peer("h", 80))));
    assert_eq!(service(&["auth: open", "auth: null"], &[]).auth, None);
    assert_eq!(service(&["level: very-loud"], &[]).level, Level::VeryLoud);
    assert_fails(layered::<Service>(&["auth: {open: {}, basic: {user: u}}"], &[]).load(), &["auth", "0.yaml:1"]);
    assert_fails(layered::<Service>(&["auth: opne"], &[]).load(), &["opne", "open", "basic", "via_proxy"]);
}

#[test]
fn every_problem_at_every_depth_is_in_one_report() {
    let text = "\
pools:
  a:
    url: u
    size: 0
    users:
      ann: {pin: Zq7xK2pW9vB4, weight: 777}
  b:
    sise: 2
  c: {url: u, idle: 5}
peers:
  - host: a
  - port: many
storage: {type: dsik}
";
    let error = layered::<Service>(&[text], &[("APP_AUTH", "basic")]).load().unwrap_err();
    assert_eq!(error.problems()[0].key(), Some("pools.a.size"));
    assert_snapshot("tree_report.txt", error);
    let many = ["A", "B", "C", "D"].map(|name| (format!("APP_POOLS__{name}__URL"), "u"));
    assert_fails(layered::<Service>(&[], &[]).env(many).load(), &["pools", "at most 3"]);
}

#[test]
fn a_secret_in_an_entry_can_come_from_a_file_and_hides_only_itself() {
    let files = folder().with("a.yaml", POOLS).with("pin", "sesame\n");
    let loader = files.loader::<Service>().env([("APP_POOLS__READ_ONLY__USERS__ANN__PIN_FILE", "pin")]);
    let loaded = loader.load_traced().unwrap();
    let ann = &loaded.settings().pools["Read-Only"].users["ann"];
    assert_eq!((ann.pin.expose_secret(), ann.weight), ("sesame", 1));
    assert_says(loaded.explain(), &["users.ann.pin = ***", "users.ann.weight = 1"]);
    assert_eq!(loaded.value("pools.Read-Only.users").unwrap().to_string(), r#"{"ann": {"weight": 1, "pin": "***"}}"#);
}

#[test]
fn a_secret_of_a_dropped_variant_stays_hidden() {
    let lower = "storage: {type: s3, bucket: b, signer: Zq7xK2pW9vB4}";
    let loaded = layered::<Service>(&[lower, DISK, "peers: [{host: Zq7xK2pW9vB4}]"], &[]).load_traced().unwrap();
    assert!(!format!("{loaded:?} {:?}", loaded.warnings()).contains("Zq7x"), "{loaded:?}");
}

#[test]
fn merge_chooses_otherwise_and_defaults_take_part() {
    fn first() -> Vec<Peer> {
        vec![peer("first", 1)]
    }
    fn named() -> BTreeMap<String, Peer> {
        [("main".to_owned(), peer("m", 1))].into()
    }
    #[derive(Settings)]
    struct Config {
        #[settings(default = first(), merge = "append")]
        all: Vec<Peer>,
        #[settings(default = named(), merge = "replace")]
        only: BTreeMap<String, Peer>,
        #[settings(default = named())]
        merged: BTreeMap<String, Peer>,
    }
    let config = quiet::<Config>(&[], &[]).into_settings();
    assert_eq!((config.all, config.only, config.merged), (first(), named(), named()));
    let documents =
        ["all: [{host: b}]\nonly: {a: {host: a}}", "only: {b: {host: b}}\nmerged: {main: {port: 2}, x: {host: x}}"];
    let config = quiet::<Config>(&documents, &[("ONLY__B__PORT", "3")]).into_settings();
    assert_eq!(config.all, [peer("first", 1), peer("b", 80)]);
    assert_eq!(config.only, [("b".to_owned(), peer("b", 3))].into());
    assert_eq!(config.merged, [("main".to_owned(), peer("m", 2)), ("x".to_owned(), peer("x", 80))].into());
}

#[test]
fn keys_that_are_equal_once_decoded_are_one() {
    #[derive(Debug, Settings)]
    struct Config {
        ports: BTreeMap<u16, Peer>,
    }
    let config = quiet::<Config>(&["ports: {80: {host: a}}", "ports: {'080': {port: 2}}"], &[]).into_settings();
    assert_eq!(config.ports, [(80, peer("a", 2))].into());
    assert_fails(layered::<Config>(&["ports: {80: {host: a}, '080': {host: b}}"], &[]).load(), &["twice"]);
    assert_fails(
        layered::<Config>(&["ports: {http: {host: a}}"], &[]).load(),
        &["whole number", "found \"http\"", "0.yaml:1"],
    );
}

#[test]
fn wrappers_and_collections_nest() {
    #[derive(Settings)]
    struct Config {
        #[settings(default)]
        zones: BTreeMap<String, Vec<Arc<Peer>>>,
        spare: Option<Vec<Storage>>,
        #[settings(allow_empty)]
        on: Option<Switch>,
        off: Option<Switch>,
    }
    #[derive(Debug, PartialEq, Settings)]
    struct Switch {
        #[settings(default = 1)]
        n: u8,
    }
    let config =
        quiet::<Config>(&["[on]\n[off]\n[[spare]]\ntype = 'memory'"], &[("ZONES__EU__0__HOST", "h")]).into_settings();
    assert_eq!(*config.zones["eu"][0], peer("h", 80));
    assert_eq!((config.spare, config.on, config.off), (Some(vec![Storage::Memory]), Some(Switch { n: 1 }), None));
}

#[test]
fn a_type_may_contain_itself_up_to_the_nesting_limit() {
    #[derive(Debug, Settings)]
    struct Route {
        #[settings(default = "/")]
        path: String,
        #[settings(default)]
        below: Vec<Route>,
        next: Option<Box<Route>>,
    }
    let route = quiet::<Route>(&["below: [{below: [{path: deep}]}]"], &[("NEXT_NEXT_PATH", "far")]).into_settings();
    assert_eq!(route.below[0].below[0].path, "deep");
    assert_eq!(route.next.unwrap().next.unwrap().path, "far");
    let error = layered::<Route>(&[], &[]).set(format!("{}path", "next.".repeat(5000)), "x").load().unwrap_err();
    assert!(matches!(error.problems()[0].kind(), ProblemKind::Limit | ProblemKind::Unknown), "{error}");
}

#[test]
fn a_wrong_shape_is_named() {
    for (text, words) in [
        ("pools: [a]", ["pools", "map"]),
        ("pools: {a: 1}", ["pools.a", "section"]),
        ("peers: {host: a}", ["peers", "list"]),
        ("peers: [[a, 1, 2]]", ["peers.0", "at most 2"]),
        ("peers: [null]", ["peers.0", "0.yaml:1"]),
        ("storage: [disk]", ["storage", "0.yaml:1"]),
    ] {
        assert_fails(layered::<Service>(&[text], &[]).load(), &words);
    }
}

#[test]
fn an_entry_with_nothing_under_it_is_there() {
    assert_fails(layered::<Service>(&["pools:\n  main:\n"], &[]).load(), &["pools.main.url: required"]);
    assert_eq!(service(&[POOLS, "pools:\n  Read-Only:\n"], &[]).pools["Read-Only"].size, 9);
}

#[test]
fn a_variable_that_lacks_the_double_underscores_is_named() {
    for (given, meant) in [
        ("APP_POOLS_READ_ONLY_URL", "APP_POOLS__READ_ONLY__URL"),
        ("APP_POOLS_A_USERS_ANN_WEIGHT", "APP_POOLS__A__USERS__ANN__WEIGHT"),
        ("APP_PEERS_0_HOST", "APP_PEERS__0__HOST"),
    ] {
        assert_says(printed(layered::<Service>(&[], &[(given, "1")])), &[given, meant]);
    }
}
