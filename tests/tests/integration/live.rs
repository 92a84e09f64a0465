//! `Global`, reloading, subscribers and snapshots.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use settings_core::Settings;
use settings_store::{ErrorKind, Global, Live};

use crate::support::*;

#[test]
fn a_global_loads_once_for_all_threads() {
    static LOADERS: AtomicUsize = AtomicUsize::new(0);
    static SHOP: Global<Shop> = Global::with_loader(|| {
        LOADERS.fetch_add(1, Ordering::SeqCst);
        env(&[("SHOP_PORT", "81")])
    });
    let threads: Vec<_> = (0..16).map(|_| thread::spawn(|| SHOP.get().unwrap())).collect();
    for thread in threads {
        assert!(Arc::ptr_eq(&thread.join().unwrap(), &SHOP.get().unwrap()));
    }
    assert_eq!((SHOP.get().unwrap().port, LOADERS.load(Ordering::SeqCst)), (81, 1));
}

#[test]
fn a_global_survives_a_failed_first_load_and_reloads() {
    let (shop, files) = (Global::<Shop>::new(), folder().with("a.yaml", "threads: 500"));
    assert_fails(shop.init(files.shop()), &["threads", "a.yaml:1:10"]);
    files.write("a.yaml", "threads: 5");
    assert_eq!(shop.init(files.shop()).unwrap().threads, 5);
    assert_fails(shop.init(files.shop()), &["loaded already"]);
    files.write("a.yaml", "threads: 6");
    assert_eq!(shop.reload().unwrap().keys(), ["threads"]);
    assert_eq!(shop.get().unwrap().threads, 6);
}

#[test]
fn a_failed_reload_keeps_the_last_good_settings() {
    let files = folder().with("a.yaml", "threads: 5");
    let live = files.live();
    files.write("a.yaml", "threads: 500\nport: 1");
    let error = live.reload().unwrap_err();
    assert_eq!((error.kind(), error.report().unwrap().problems().len()), (ErrorKind::Invalid, 1));
    assert_eq!((live.get().threads, live.get().port), (5, 8080));
}

#[test]
fn subscribers_hear_which_keys_changed_until_they_are_dropped() {
    let files = folder().with("a.yaml", "threads: 5\nlabels: {a: b, c: d}");
    let (live, heard) = (files.live(), Arc::new(Mutex::new(Vec::new())));
    let _panics = live.subscribe(|_| panic!("a faulty subscriber"));
    let subscription = live.subscribe({
        let heard = heard.clone();
        move |change| {
            heard.lock().unwrap().push((change.keys().to_vec(), change.previous().threads, change.current().threads))
        }
    });
    files.write("a.yaml", "labels: {c: d, a: b}\nthreads: 05 # the same");
    live.reload().unwrap();
    files.write("a.yaml", "threads: 6\nlabels: {a: b, c: d}\ndb: {host: h}");
    live.reload().unwrap();
    live.set("api_key", "a-new-secret").unwrap();
    drop(subscription);
    live.set("port", "1").unwrap();
    assert_eq!(*heard.lock().unwrap(), [(vec!["threads", "db.host"], 5, 6), (vec!["api_key"], 6, 6)]);
}

#[test]
fn a_subscriber_may_change_the_settings() {
    let files = folder();
    let live = files.live();
    let inner = live.clone();
    let _subscription = live.subscribe(move |change| {
        if change.keys() == ["threads"] {
            inner.set_value("db.pool_size", change.current().threads * 2).unwrap();
        }
    });
    live.set("threads", "9").unwrap();
    assert_eq!(live.get().db.pool_size, 18);
}

#[test]
fn readers_never_see_half_a_change() {
    let files = folder();
    let live = files.live();
    live.set_many([("min_stock", "0"), ("max_stock", "1")]).unwrap();
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for number in 1..30 {
                live.set_many([("min_stock", number.to_string()), ("max_stock", (number + 1).to_string())]).unwrap();
            }
        });
        while !writer.is_finished() {
            let shop = live.get();
            assert_eq!(shop.stock.min_stock + 1, shop.stock.max_stock);
            thread::yield_now();
        }
    });
}

const EVERY_KIND: &str = r#"
title: "null"
timeout: 1h 1ms
theme: high-contrast
tags: ["a,b", " c", "it's $HOME"]
labels: {A.b: "1", "": x}
cache_seconds: null
motto: "two\nlines"
footer: ""
export_dir: 'C:\out'
api_key: s3cr3t-value
mail: {host: smtp}
"#;

#[test]
fn a_snapshot_loads_back_without_its_secrets() {
    let files = folder().with("a.yaml", EVERY_KIND);
    let live = files.live();
    assert_eq!(live.snapshot("saved").unwrap().left_out(), ["api_key", "logins"]);
    let saved = files.read("saved");
    assert!(saved.starts_with("# Snapshot by ") && saved.contains("live.rs:") && !saved.contains("s3cr3t"), "{saved}");
    assert_eq!(from_file(".env", saved).unwrap(), Shop { api_key: None, ..Shop::clone(&live.get()) });
}

#[test]
fn a_later_snapshot_in_the_same_file_wins_whole() {
    let files = folder().with("a.yaml", EVERY_KIND);
    let live = files.live();
    live.snapshot_with_secrets("saved").unwrap();
    assert_eq!(from_file(".env", files.read("saved")).unwrap(), *live.get());
    files.write("a.yaml", "port: 1");
    live.reload().unwrap();
    live.snapshot_with_secrets("saved").unwrap();
    assert_eq!(from_file(".env", files.read("saved")).unwrap(), *live.get());
}

#[test]
fn a_snapshot_leaves_out_a_value_that_holds_a_secret() {
    let files = folder()
        .with(".env", "SHOP_API_KEY=s3cr3t-value\nSHOP_MOTTO=key ${SHOP_API_KEY}\nSHOP_TITLE=pg://u:hunter2@h/d");
    assert_eq!(files.live().snapshot("saved").unwrap().left_out(), ["title", "motto", "api_key", "logins"]);
    assert!(!files.read("saved").contains("s3cr3t") && !files.read("saved").contains("hunter2"));
}

#[test]
fn settings_that_lack_a_required_value_can_be_started_with_it() {
    #[derive(Settings)]
    struct Needy {
        name: String,
    }
    let files = folder();
    assert_fails(Live::new(files.loader::<Needy>()), &["name: required"]);
    assert_eq!(Live::new_with(files.loader::<Needy>(), [("name", "n")]).unwrap().get().name, "n");
    assert_eq!(files.loader::<Needy>().load().unwrap().name, "n");
}
