//! `Live::set` and changed keys, by path.

use std::collections::BTreeMap;

use proptest::prelude::*;
use settings_core::Settings;
use settings_store::{ErrorKind, Live};

use crate::service::*;
use crate::support::*;

const FILE: &str = "pools: {Read-Only: {size: 2}}\npeers: [{host: a}, {host: b}]\nlabels: {Team: x}";

#[test]
fn a_path_is_written_as_its_variable() {
    let files = folder().with("a.yaml", FILE);
    let live = live(&files);
    assert_eq!(live.set("pools.Read-Only.size", "9").unwrap().keys(), ["pools.Read-Only.size"]);
    assert_eq!(live.set_value("APP_PEERS__1__HOST", "c").unwrap().keys(), ["peers.1.host"]);
    assert_eq!(live.set("peers.2.host", "null").unwrap().keys(), ["peers.2.host", "peers.2.token", "peers.2.auth"]);
    assert_eq!(live.set("labels.Team", "y").unwrap().keys(), ["labels"]);
    live.set("pools.extra", "{}").unwrap();
    assert_eq!(
        lines(&files, ".env"),
        [
            "APP_POOLS__READ_ONLY__SIZE=9",
            "APP_PEERS__1__HOST=c",
            "APP_PEERS__2__HOST='null'",
            "APP_LABELS__TEAM=y",
            "APP_POOLS__EXTRA='{}'"
        ]
    );
    let service: Service = files.loader().load().unwrap();
    assert_eq!(service, *live.get());
    assert_eq!((service.pools["Read-Only"].size, service.pools["extra"].size, &*service.labels["Team"]), (9, 4, "y"));
}

#[test]
fn what_a_variable_cannot_say_is_refused() {
    let files = folder().with("a.yaml", FILE).with(".env", "# mine\n");
    let live = Live::new(files.loader::<Service>().env([("APP_PEERS__0__HOST", "e")])).unwrap();
    for (key, text, kind, words) in [
        ("pools.\"a.b\".size", "1", ErrorKind::Invalid, "no variable can spell that name: set `pools` as a whole"),
        ("pools.a__b.size", "1", ErrorKind::Invalid, "no variable can spell"),
        ("pools.a_.size", "1", ErrorKind::Invalid, "no variable can spell"),
        ("labels.a=1\nB", "1", ErrorKind::Invalid, "no variable can spell"),
        ("pools.New.size", "1", ErrorKind::Invalid, "would name the entry `new`"),
        ("labels.cost-centre", "1", ErrorKind::Invalid, "would name the entry `cost_centre`: set `labels`"),
        ("pools.*.size", "1", ErrorKind::Invalid, "only stands for"),
        ("pools.main.size", "500", ErrorKind::Invalid, "1..=64"),
        ("pools.main.sise", "5", ErrorKind::UnknownKey, "did you mean `pools.main.size`"),
        ("peers.5.host", "h", ErrorKind::Invalid, "gap"),
        ("peers.1.host", "", ErrorKind::Invalid, "empty text"),
        ("peers.0.host", "h", ErrorKind::Shadowed, "APP_PEERS__0__HOST"),
        ("peers", "[]", ErrorKind::Shadowed, "APP_PEERS__0__HOST"),
        ("storage.place", "p", ErrorKind::Invalid, "variant"),
        ("storage.type", "disk", ErrorKind::Invalid, "storage.place: required"),
    ] {
        let error = live.set(key, text).unwrap_err();
        assert_says(&error, &[words]);
        assert_eq!((error.kind(), &*files.read(".env")), (kind, "# mine\n"), "{key}");
    }
    live.set("peers.1.host", "h").unwrap();
}

#[test]
fn a_whole_collection_takes_back_the_lines_within_it() {
    let old = "APP_PEERS__0__HOST=a\nAPP_PEERS__0__TOKEN=s3cr3t\nAPP_PEERS__1__HOST=b\nAPP_POOLS__A__NOTE=\nAPP_LABELS__A=1\n";
    let files = folder().with(".env", old);
    let live = live(&files);
    let pairs = [("peers.0.token", "t"), ("peers", r#"[{"host": "c"}]"#), ("peers.1.host", "d"), ("labels", "b=2")];
    live.set_many(pairs).unwrap();
    live.set("pools", r#"{"Odd.Name": {}}"#).unwrap();
    let service: Service = files.loader().load().unwrap();
    assert_eq!(
        service.peers.iter().map(|peer| (&*peer.host, &peer.token)).collect::<Vec<_>>(),
        [("c", &None), ("d", &None)]
    );
    assert!(service.pools.keys().eq(["Odd.Name"]) && service.labels.keys().eq(["b"]), "{service:?}");
    assert!(!files.read(".env").contains("s3cr3t"));
    assert!(live.set_value("peers", [(); 0]).unwrap().current().peers.is_empty());
}

#[test]
fn a_change_of_variant_takes_back_the_old_ones_lines() {
    let files = folder().with(".env", "APP_STORAGE_TYPE=disk\nAPP_STORAGE_PLACE=/var\nAPP_AUTH=open\n");
    let live = live(&files);
    assert!(live.set("storage.type", "Disk").unwrap().keys().is_empty());
    let change = live.set_many([("storage.place", "b"), ("storage.key", "s3cr3t"), ("storage.type", "s3")]).unwrap();
    assert_eq!(change.keys(), ["storage.type", "storage.place", "storage.key"]);
    assert_says(files.read(".env"), &["S3_BUCKET=b\n", "APP_STORAGE_PLACE=\n"]);
    live.set_value("storage", Storage::Disk { place: "/srv".into() }).unwrap();
    assert_eq!(files.loader::<Service>().load().unwrap().storage, Storage::Disk { place: "/srv".into() });
    assert!(!files.read(".env").contains("s3cr3t"));
    assert_eq!(live.set("storage.type", "memory").unwrap().current().storage, Storage::Memory);

    assert_eq!(live.set("auth.basic.user", "u").unwrap().current().auth, Some(Auth::Basic { user: "u".into() }));
    assert!(live.set("auth", "basic").unwrap().keys().is_empty());
    assert_eq!(live.set_value("auth", None::<()>).unwrap().keys(), ["auth", "auth.basic.user"]);
}

#[test]
fn a_reset_takes_back_all_that_a_path_holds() {
    let old = "APP_POOLS__A__SIZE=1\nAPP_POOLS__A__PASSWORD=s3cr3t\nAPP_POOLS__B__SIZE=2\nAPP_LABELS__TEAM=y\nAPP_LABELS__Z=z\n\
               APP_STORAGE_TYPE=disk\nAPP_STORAGE_PLACE=/var\nAPP_PEERS='[{\"host\": \"j\"}]'\n";
    let files = folder().with("a.yaml", FILE).with(".env", old);
    let live = live(&files);
    assert_eq!(
        live.reset("pools.a").unwrap().keys(),
        ["pools.a.size", "pools.a.password", "pools.a.note", "pools.a.roles"]
    );
    assert!(!files.read(".env").contains("s3cr3t"));
    assert!(live.reset("pools.b.size").unwrap().current().pools.keys().eq(["Read-Only"]));
    assert!(live.reset("labels.team").unwrap().current().labels.values().eq(["x", "z"]));
    assert_eq!(live.reset("storage.type").unwrap().current().storage, Storage::Memory);
    assert_fails(live.reset("peers.0.host"), &["would still set it"]);
    assert_eq!(live.reset("peers").unwrap().current().peers.len(), 2);
}

#[test]
fn a_variant_that_stays_after_a_reset_keeps_its_settings() {
    let files = folder().with("a.yaml", "storage: {type: disk, place: /a}");
    files.write(".env", "APP_STORAGE_TYPE=disk\nAPP_STORAGE_PLACE=/b\n");
    assert!(live(&files).reset("storage.type").unwrap().keys().is_empty());
}

#[test]
fn an_entrys_old_secret_goes_and_its_neighbours_stays() {
    let old = "APP_POOLS__A__PASSWORD=old-a\nAPP_POOLS__B__PASSWORD=old-b\nAPP_LABELS__DB=pg://u:old-c@h/d\n";
    let files = folder().with(".env", old);
    live(&files).set_many([("pools.a.password", "new-a"), ("labels.db", "none")]).unwrap();
    assert_eq!(
        lines(&files, ".env"),
        ["APP_POOLS__B__PASSWORD=old-b", "APP_POOLS__A__PASSWORD=new-a", "APP_LABELS__DB=none"]
    );
}

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
struct Loose {
    mirrors: Option<Vec<Peer>>,
    #[settings(flatten)]
    storage: Storage,
    #[settings(default = 1)]
    port: u16,
}

#[test]
fn a_flattened_enum_leaves_its_neighbours_alone() {
    let files = folder().with(".env", "APP_PORT=2\nAPP_TYPE=disk\nAPP_PLACE=/var\n");
    let live = Live::new(files.loader::<Loose>()).unwrap();
    assert_fails(live.set("key", "k"), &["a variant that is not in force"]);
    assert_eq!(live.set("type", "memory").unwrap().keys(), ["type", "place"]);
    live.set_many([("type", "disk"), ("place", "/srv")]).unwrap();
    assert_eq!(live.reset("type").unwrap().keys(), ["type", "place"]);
    assert_eq!(live.set("mirrors", "[]").unwrap().keys(), ["mirrors"]);
    let loose = live.get();
    assert_eq!((loose.port, &loose.storage, &loose.mirrors), (2, &Storage::Memory, &Some(Vec::new())));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn an_entry_gets_its_own_name_or_none(name in "[aB_1.é -]{1,4}") {
        let files = folder();
        let (live, quoted) = (live(&files), serde_json::to_string(&name).unwrap());
        let is_plain = name.split('_').skip(usize::from(name.starts_with('_') && name != "_")).all(|word| !word.is_empty() && word.chars().all(|c| "a1".contains(c)));
        prop_assert_eq!(live.set(&format!("pools.{quoted}.size"), "1").is_ok(), is_plain);
        let is_labelled = live.set(&format!("labels.{quoted}"), "v").is_ok();
        let service: Service = files.loader().load().unwrap();
        prop_assert_eq!(service.pools.into_keys().collect::<Vec<_>>(), Vec::from_iter(is_plain.then(|| name.clone())));
        prop_assert_eq!(service.labels, BTreeMap::from_iter(is_labelled.then(|| (name, "v".to_owned()))));
    }
}
