//! The rules for users' overrides, and the JSON file.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use settings_core::{OriginKind, Settings, Value};
use settings_store::{ErrorKind, JsonFile, Live, UserSettings};

use crate::support::*;

pub fn users(files: &Folder) -> UserSettings<Shop> {
    files.users::<Shop>().open().unwrap()
}

pub fn stored(files: &Folder) -> serde_json::Value {
    serde_json::from_str(&files.read("users.json")).unwrap()
}

#[test]
fn an_override_is_above_everything_and_has_its_origin() {
    let files = folder();
    let live = Live::new(files.shop().set("threads", 2).env([("SHOP_TITLE", "t")])).unwrap();
    let users = UserSettings::open(live, JsonFile::new(files.join("users.json"))).unwrap();
    users.set(1, "SHOP_THREADS", "9").unwrap();
    let threads = users.value("1", "threads").unwrap();
    assert_eq!((threads.value(), threads.origin().unwrap().kind()), (Some(&Value::Integer(9)), OriginKind::User));
    assert_eq!(users.value(1, "title").unwrap().origin().unwrap().variable(), Some("SHOP_TITLE"));
    assert_eq!((users.get(1).unwrap().threads, users.get(2).unwrap().threads, users.live().get().threads), (9, 2, 2));
}

#[test]
fn bad_overrides_are_refused_and_nothing_is_stored() {
    let (files, long) = (folder(), "x".repeat(4097));
    let users = users(&files);
    for (key, text, kind, word) in [
        ("threads", "500", ErrorKind::Invalid, "1..=64"),
        ("min_stock", "500", ErrorKind::Invalid, "min_stock is above max_stock"),
        ("export_dir", "/etc", ErrorKind::Invalid, "export_dir"),
        ("export_dir", "a/../../b", ErrorKind::Invalid, ".."),
        ("export_dir", "..\\b", ErrorKind::Invalid, ".."),
        ("export_dir", "C:\\b", ErrorKind::Invalid, "export_dir"),
        ("title", &long, ErrorKind::Invalid, "4096 bytes"),
        ("admins", "1", ErrorKind::NotPerUser, "admins"),
        ("db", "{}", ErrorKind::UnknownKey, "db"),
    ] {
        let error = users.set(1, key, text).unwrap_err();
        assert_says(&error, &[word]);
        assert_eq!(error.kind(), kind, "{error}");
    }
    assert_fails(users.set("", "title", "t"), &["user's id"]);
    assert!(!files.join("users.json").exists());
}

#[test]
fn a_path_cannot_escape_inside_a_list_or_through_the_home_folder() {
    #[derive(Settings)]
    #[settings(per_user)]
    struct Paths {
        #[settings(default)]
        many: Vec<PathBuf>,
        #[settings(default = "out", absolute)]
        one: PathBuf,
    }
    let files = folder();
    let users =
        UserSettings::open(Live::new(files.loader::<Paths>()).unwrap(), JsonFile::new(files.join("u"))).unwrap();
    assert_fails(users.set(1, "many", "a, ../b"), &["many"]);
    assert_fails(users.set(1, "one", "~/.ssh"), &["one"]);
    users.set(1, "many", "a, b..c").unwrap();
    let paths = users.set(1, "one", "mine").unwrap();
    assert_eq!((&paths.one, paths.many.len()), (&files.join("mine"), 2));
}

#[test]
fn a_reset_that_would_break_a_check_is_refused() {
    let files = folder();
    let users = users(&files);
    users.set(1, "max_stock", "900").unwrap();
    users.set(1, "min_stock", "500").unwrap();
    assert_fails(users.reset(1, "max_stock"), &["min_stock is above max_stock"]);
    assert_eq!(users.reset_all(1).unwrap().stock.max_stock, 100);
}

#[test]
fn changes_are_rate_limited_for_each_user() {
    let files = folder();
    let users = users(&files);
    assert!((0..40).all(|_| users.set(1, "threads", "0").unwrap_err().kind() == ErrorKind::Invalid));
    assert!((1..=30).all(|threads| users.set(1, "threads", threads.to_string()).is_ok()));
    let error = users.set(1, "threads", "31").unwrap_err();
    assert_says(&error, &["try again in"]);
    assert!(error.kind() == ErrorKind::RateLimited && error.retry_after().unwrap() <= Duration::from_secs(60));
    users.set(2, "threads", "31").unwrap();

    let users = files.users::<Shop>().rate_limit(1, Duration::from_millis(50)).open().unwrap();
    users.set(1, "threads", "1").unwrap();
    eventually(|| users.set(1, "threads", "2").is_ok());
}

#[test]
fn overrides_that_no_longer_fit_are_skipped_and_kept() {
    let old = json!({"GONE": [1], "THREADS": 500, "PORT": 1, "MIN_STOCK": 500, "VERBOSE": true});
    let files = folder().hidden("users.json", json!({"1": old}).to_string());
    let users = users(&files);
    let shop = users.set(1, "title", "mine").unwrap();
    assert_eq!((shop.threads, shop.port, shop.stock.min_stock, shop.verbose), (4, 8080, 10, true));
    let overrides = users.overrides(1).unwrap();
    let mut skipped: Vec<_> =
        overrides.iter().filter(|entry| entry.skipped().is_some()).map(|entry| entry.key()).collect();
    skipped.sort_unstable();
    assert_eq!(skipped, ["GONE", "min_stock", "port", "threads"]);
    users.reset(1, "title").unwrap();
    assert_eq!(stored(&files), json!({"1": old}));
    users.reset(1, "GONE").unwrap();
    assert_eq!(users.overrides(1).unwrap().len(), 4);
}

#[test]
fn a_global_reload_reaches_every_user() {
    let files = folder().with("a.yaml", "max_stock: 100");
    let users = users(&files);
    users.set(1, "min_stock", "50").unwrap();
    assert!(Arc::ptr_eq(&users.get(1).unwrap(), &users.get(1).unwrap()));
    for (max, min) in [(60, 50), (20, 10), (70, 50)] {
        files.write("a.yaml", format!("max_stock: {max}"));
        users.live().reload().unwrap();
        let (first, second) = (users.get(1).unwrap(), users.get(2).unwrap());
        assert_eq!((first.stock.min_stock, first.stock.max_stock, second.stock.max_stock), (min, max, max));
    }
}

#[test]
fn the_cache_lets_go_of_users() {
    let files = folder().hidden("users.json", r#"{"0": {"THREADS": 9}}"#);
    let users = files.users::<Shop>().cache_capacity(10).open().unwrap();
    let first = Arc::downgrade(&users.get(0).unwrap());
    assert!(first.upgrade().is_some());
    (1..=10).for_each(|user| drop(users.get(user).unwrap()));
    assert!(first.upgrade().is_none());
}

#[test]
fn the_file_keeps_its_shape_with_native_types() {
    let files = folder().hidden("users.json", "\u{feff}{\"123\": {\"SHOP_VERBOSE\": false, \"TIMEOUT\": 600}}\r\n");
    let users = users(&files);
    assert_eq!(users.get(123).unwrap().timeout, Duration::from_secs(600));
    for (key, text) in
        [("verbose", "on"), ("threads", "0x10"), ("tags", "a, b"), ("title", "007"), ("cache_seconds", "null")]
    {
        users.set(123, key, text).unwrap();
    }
    let record = json!({"SHOP_VERBOSE": true, "TIMEOUT": 600, "THREADS": 16, "TAGS": ["a", "b"], "TITLE": "007", "CACHE_SECONDS": null});
    assert_eq!(stored(&files), json!({"123": record}));
    #[cfg(unix)]
    assert_eq!(mode(files.join("users.json")), 0o600);
}

#[test]
fn a_damaged_file_is_named_and_never_overwritten() {
    for damaged in
        [&b"{\"1\": {\"THREADS\": 2"[..], b"[]", b"{\"1\": 5}", b"{\"1\": {}, \"1\": {}}", b"{\"\xff\": {}}", b"\0\0\0"]
    {
        let files = folder();
        let users = users(&files);
        files.write("users.json", damaged);
        assert_fails(users.get(1), &["users.json:1", "damaged"]);
        assert_fails(users.set(1, "threads", "3"), &["users.json", "damaged"]);
        assert_fails(files.users::<Shop>().open(), &["damaged"]);
        assert_eq!(std::fs::read(files.join("users.json")).unwrap(), damaged);
    }
}
