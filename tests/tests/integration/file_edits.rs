//! `live.file(path)`: one value changes in a settings file.

use std::collections::BTreeMap;
use std::time::Duration;

use serde_json::json;
use settings_core::Settings;
use settings_store::{Change, Error, ErrorKind, Live, LiveFile};
use settings_tests::fleet::{Fleet, Retry};

use crate::support::*;

type Outcome<T> = Result<Change<T>, Error>;

/// The file's text after `edit`, or the error, which must have left the file alone.
fn edited<T: Settings + Send + Sync>(
    name: &str,
    text: &str,
    edit: impl FnOnce(&LiveFile<T>) -> Outcome<T>,
) -> Result<String, Error> {
    let files = folder().with(name, text);
    let outcome = edit(&Live::new(files.loader()).unwrap().file(name).unwrap());
    assert!(outcome.is_ok() || files.read(name) == text);
    outcome.map(|_| files.read(name))
}

#[track_caller]
fn sets(name: &str, before: &str, key: &str, text: &str, after: &str) {
    assert_eq!(edited::<Fleet>(name, before, |file| file.set(key, text)).unwrap(), after);
}

#[track_caller]
fn resets(name: &str, before: &str, key: &str, after: &str) {
    assert_eq!(edited::<Fleet>(name, before, |file| file.reset(key)).unwrap(), after);
}

#[track_caller]
fn refuses(name: &str, before: &str, key: &str, text: &str, words: &[&str]) {
    assert_fails(edited::<Fleet>(name, before, |file| file.set(key, text)), words);
}

#[test]
fn a_key_keeps_its_own_spelling() {
    for key in ["max-workers", "maxWorkers", "MAX_WORKERS", "threads", "FLEET_MAX_WORKERS"] {
        sets("a.toml", &format!("{key} = 1 # why\n"), "max_workers", "2", &format!("{key} = 2 # why\n"));
        resets("a.yaml", &format!("port: 1\n{key}: 1\n"), "max-workers", "port: 1\n");
    }
    sets("a.yaml", "db_pool_size: 1\n", "db.pool-size", "2", "db_pool_size: 2\n");
    sets("a.json", r#"{"pools.main.size": 1}"#, "FLEET_POOLS__MAIN__SIZE", "2", r#"{"pools.main.size": 2}"#);
    sets("a.yaml", "pools:\n  Read-Only: {size: 1}\n", "pools.read_only.size", "2", "pools:\n  Read-Only: {size: 2}\n");
    resets("a.yaml", "db_host: h\nport: 1\ndb:\n  pool_size: 1\n", "db", "port: 1\n");
}

#[test]
fn a_new_key_goes_in_its_section_in_the_files_own_indentation() {
    let yaml = "db:\n    host: h # here\n\n# The port.\nport: 1\n";
    sets("a.yaml", yaml, "db.pool_size", "2", "db:\n    host: h # here\n    pool_size: 2\n\n# The port.\nport: 1\n");
    sets("a.yaml", yaml, "pools.a.size", "2", &format!("{yaml}pools:\n    a:\n        size: 2\n"));
    let toml = "[db]\n  host = 'h'\n\n# Main.\n[pools.main]\n";
    sets("a.toml", toml, "db.pool_size", "2", "[db]\n  host = 'h'\n  pool_size = 2\n\n# Main.\n[pools.main]\n");
    sets("a.toml", toml, "port", "2", &format!("port = 2\n\n{toml}"));
    sets("a.toml", "", "pools.\"a.b\".size", "2", "[pools.\"a.b\"]\nsize = 2\n");
    sets(
        "a.json",
        "{\n\t\"port\": 1\n}",
        "db.host",
        "h",
        "{\n\t\"port\": 1,\n\t\"db\": {\n\t\t\"host\": \"h\"\n\t}\n}",
    );
    sets("a.toml", "# limit = 5\n\nport = 1\n", "limit", "2", "# limit = 5\nlimit = 2\n\nport = 1\n");
}

#[test]
fn a_value_is_written_in_its_settings_type() {
    sets("a.toml", "", "name", "007", "name = \"007\"\n");
    sets("a.yaml", "", "name", "no", "name: \"no\"\n");
    sets("a.yaml", "", "timeout", "90s", "timeout: 90s\n");
    sets("a.yaml", "ratio: 1.0 # r\n", "ratio", "0.50", "ratio: 0.50 # r\n");
    sets("a.toml", "", "hosts", "1, b", "hosts = [\"1\", \"b\"]\n");
    sets("a.yaml", "", "labels", "a=1", "labels:\n  a: \"1\"\n");
    sets("a.yaml", "", "pools.a", r#"{"note": 1.10}"#, "pools:\n  a:\n    note: 1.10\n");
    let typed = |edit: &dyn Fn(&LiveFile<Fleet>) -> Outcome<Fleet>| edited("a.toml", "", edit).unwrap();
    assert_eq!(typed(&|file| file.set_value("timeout", Duration::from_secs(90))), "timeout = \"1m 30s\"\n");
    assert_eq!(typed(&|file| file.set_value("retry", Retry { times: 2, note: None })), "[retry]\ntimes = 2\n");
    assert_eq!(typed(&|file| file.set_value("peers", json!([{"host": "h"}]))), "[[peers]]\nhost = \"h\"\n");
}

#[test]
fn items_are_changed_added_and_removed() {
    let two = "[[peers]] # one\nhost = 'a'\n\n[[peers]] # two\nhost = 'b'\n";
    sets("a.toml", two, "peers.1.host", "c", &two.replace("'b'", "'c'"));
    sets("a.toml", two, "peers.2.host", "c", &format!("{two}\n[[peers]]\nhost = \"c\"\n"));
    resets("a.toml", two, "peers.0", "[[peers]] # two\nhost = 'b'\n");
    refuses("a.toml", two, "peers.3.host", "c", &["gap"]);
    refuses("a.toml", two, "peers.2.port", "1", &["would not load", "peers.2.host"]);
    sets("a.yaml", "hosts:\n- a # one\n- b\n", "hosts", "a, c", "hosts:\n- a # one\n- c\n");
    resets("a.yaml", "hosts: [x]\n", "hosts.0", "hosts: []\n");
}

#[test]
fn a_shorthand_is_written_out_only_where_it_has_no_room() {
    sets("a.toml", "hosts = 'x, y'\n", "hosts.1", "z", "hosts = [\"x\", \"z\"]\n");
    sets("a.toml", "peers = [['a', 1]]\n", "peers.0.port", "2", "peers = [['a', 2]]\n");
    sets("a.toml", "peers = [['a']]\n", "peers.0.port", "2", "peers = [{ host = \"a\", port = 2 }]\n");
    resets("a.toml", "peers = [['a', 1]]\n", "peers.0.port", "peers = [{ host = \"a\" }]\n");
    // The rest of a default has to be written too.
    sets("a.toml", "", "hosts.1", "z", "hosts = [\"a\", \"z\"]\n");
}

#[test]
fn an_entry_outlasts_its_last_key() {
    resets("a.yaml", "pools:\n  main:\n    size: 1\n", "pools.main.size", "pools:\n  main: {}\n");
    resets("a.toml", "[pools.main]\nsize = 1\n", "pools.main.size", "[pools.main]\n");
    resets("a.yaml", "pools:\n  a: {}\n  b: {}\n", "pools.a", "pools:\n  b: {}\n");
}

#[test]
fn a_variant_changes_together_with_what_it_needs() {
    let disk = [("storage.type", "DISK"), ("storage.path", "/d")];
    let many = |name, text, pairs: &[(&str, &str)]| edited::<Fleet>(name, text, |file| file.set_many(pairs.to_vec()));
    assert_eq!(many("a.toml", "", &disk).unwrap(), "[storage]\ntype = \"disk\"\npath = \"/d\"\n");
    assert_eq!(many("a.yaml", "storage: memory\n", &disk).unwrap(), "storage:\n  type: disk\n  path: /d\n");
    refuses("a.toml", "", "storage.type", "disk", &["would not load", "storage.path"]);
    refuses("a.toml", "", "storage.path", "/d", &["would not be read", "`memory` is in force"]);
    let text = "storage:\n  type: disk\n  path: /d\n";
    sets("a.yaml", text, "storage", "memory", "storage:\n  type: memory\n  path: /d\n");
    resets("a.yaml", "storage:\n  type: memory\n  path: /d\n", "storage.path", "storage:\n  type: memory\n");

    sets("a.yaml", "auth: open\n", "auth.basic.user", "u", "auth:\n  basic:\n    user: u\n");
    sets("a.yaml", "auth: !Basic\n  user: u\n", "auth.basic.user", "v", "auth: !Basic\n  user: v\n");
    sets("a.yaml", "auth: !Basic\n  user: u\n", "auth", "basic", "auth: !Basic\n  user: u\n");
    sets("a.toml", "port = 1\n\n[auth.basic]\nuser = 'u'\n", "auth", "open", "port = 1\nauth = \"open\"\n");
}

#[test]
fn a_bad_value_is_refused() {
    refuses("a.toml", "port = 1\n", "port", "0", &["a.toml was not changed", "port", "0 is not in"]);
    refuses("a.yaml", "", "port", "1\nname: x", &["expected a whole number"]);
    refuses("a.toml", "", "prot", "1", &["no setting `prot`; did you mean `port`?"]);
    refuses("a.toml", "", "db.pool_size", "801", &["pool_size is too large"]);
    refuses("a.toml", "[pools.a]\n", "pools.a", "", &["is a section"]);
    refuses("a.toml", "", "pools.*.size", "1", &["no setting"]);
    refuses("a.toml", "", "db", r#"{"hots": "h"}"#, &["would not be read", "did you mean `db.host`"]);
    refuses("a.toml", "", "retry", r#"{"times": 1, "nope": 2}"#, &["would not be read"]);
    assert_fails(edited::<Fleet>("a.toml", "", |file| file.set_many([("name", "n"), ("port", "0")])), &["port"]);
}

#[test]
fn an_anchor_that_others_share_is_not_changed() {
    let text = "pools:\n  a: &base\n    size: 1\n  b: *base\n  c:\n    <<: *base\n";
    refuses("a.yaml", text, "pools.a.size", "2", &["`pools.b.size` shares it through a YAML anchor"]);
    refuses("a.yaml", text, "pools.b.size", "2", &["`pools.b` comes from a YAML anchor"]);
    sets("a.yaml", text, "pools.c.size", "2", &format!("{text}    size: 2\n"));
    assert_fails(edited::<Fleet>("a.yaml", text, |file| file.reset("pools.c.size")), &["anchor"]);
    assert_fails(edited::<Fleet>("a.yaml", text, |file| file.reset("pools.a")), &["anchor"]);
    resets("a.yaml", "hosts: &h\n  - a\n", "hosts.0", "hosts: &h []\n");
    resets("a.yaml", "db: &d\n  host: h\n", "db.host", "db: &d {}\n");
    sets("a.yaml", "port: &p 1\n", "port", "2", "port: &p 2\n");
}

#[test]
fn null_is_written_where_the_format_has_it() {
    sets("a.yaml", "limit: 1\n", "limit", "null", "limit: null\n");
    sets("a.toml", "limit = 1\n", "limit", "null", "");
    let files = folder().with("low.toml", "limit = 1\n").with("high.toml", "limit = 2\n");
    let high = Live::<Fleet>::new(files.loader()).unwrap().file("high.toml").unwrap();
    assert_fails(high.set_value("limit", None::<u32>), &["TOML has no null", "`limit`"]);
}

#[test]
fn the_source_that_would_hide_a_value_is_named() {
    let low = "hosts: [x]\npeers: [{host: a}]\nlabels: {a: b}\nstorage: {type: disk, path: /d}\n";
    let files = folder().with("low.yaml", low).with("high.toml", "hosts = []\npeers = []\nstorage.type = 'memory'\n");
    let loader = files.loader::<Fleet>().env([("FLEET_PORT", "9"), ("FLEET_LABELS__A", "c")]);
    let file = Live::new(loader).unwrap().file("low.yaml").unwrap();
    for (key, source) in [
        ("port", "FLEET_PORT"),
        ("labels.a", "FLEET_LABELS__A"),
        ("hosts.0", "high.toml:1"),
        ("peers.0.host", "high.toml:2"),
        ("storage.path", "high.toml:3"),
    ] {
        let error = file.set(key, "1").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Shadowed, "{error}");
        assert_says(error, &[key, source]);
    }
    assert_eq!(file.reset("port").unwrap_err().kind(), ErrorKind::Shadowed);
    assert_eq!(files.read("low.yaml"), low);
    file.set("labels.other", "1").unwrap();
}

#[test]
fn a_lower_files_list_is_not_replaced_by_one_item() {
    let files =
        folder().with("low.yaml", "peers: [{host: a}, {host: b}]\npools: {Main: {size: 1}}\n").with("high.yaml", "");
    let live = Live::<Fleet>::new(files.loader()).unwrap();
    let file = live.file("high.yaml").unwrap();
    assert_fails(file.set("peers.0.host", "c"), &["`peers` come from a lower source (low.yaml:1"]);
    file.set("pools.main.note", "n").unwrap();
    assert_eq!(files.read("high.yaml"), "pools:\n  Main:\n    note: \"n\"\n");
    assert_eq!(live.get().pools["Main"].size, 1);
}

#[test]
fn an_index_counts_the_items_of_lists_that_add_up() {
    #[derive(Settings)]
    struct Config {
        #[settings(default = ["d"], merge = "append")]
        hosts: Vec<String>,
    }
    let text = "hosts = ['x', 'y']\n";
    assert_eq!(edited::<Config>("a.toml", text, |file| file.set("hosts.1", "z")).unwrap(), "hosts = ['z', 'y']\n");
    assert_eq!(edited::<Config>("a.toml", text, |file| file.reset("hosts.1")).unwrap(), "hosts = ['y']\n");
    assert_fails(edited::<Config>("a.toml", text, |file| file.reset("hosts.0")), &["lower source (default)"]);
    assert_eq!(folder().with("a.toml", text).loader::<Config>().load().unwrap().hosts, ["d", "x", "y"]);
}

#[test]
fn a_secret_goes_only_where_it_is_already() {
    let error = edited::<Fleet>("a.toml", "", |file| file.set("pools.a", r#"{"password": "Zq7xK9mWp4"}"#)).unwrap_err();
    assert_says(&error, &["`pools.a.password` is a secret", "FLEET_POOLS__A__PASSWORD"]);
    assert!(!error.to_string().contains("Zq7"));
    sets("a.toml", "token = 'old'\n", "token", "new", "token = 'new'\n");
}

#[test]
fn the_programs_options_are_followed() {
    #[derive(Settings)]
    #[settings(profile_tables, expand, rename_all = "kebab-case")]
    struct Config {
        #[settings(default = "")]
        log_format: String,
        #[settings(default = 1)]
        port: u16,
    }
    let files = folder().with("a.toml", "[default]\nport = 2\n\n[Prod]\n\n[global]\nlog-format = '${A:-a}'\n");
    let live = |profile| Live::<Config>::new(files.loader().profile(profile)).unwrap();
    live("prod").file("a.toml").unwrap().set("port", "3").unwrap();
    live("").file("a.toml").unwrap().set("port", "4").unwrap();
    assert_eq!((live("prod").get().port, live("").get().port), (3, 4));
    assert_fails(live("").file("a.toml").unwrap().set("log_format", "b"), &["would hide", "in a.toml: a.toml:"]);
    live("global").file("a.toml").unwrap().reset("log_format").unwrap();
    live("test").file("a.toml").unwrap().set("log_format", "${B} $${C}").unwrap();
    assert_eq!(live("test").get().log_format, "${B} $${C}");
    assert_eq!(
        files.read("a.toml"),
        "[default]\nport = 4\n\n[Prod]\nport = 3\n\n[global]\n\n[test]\nlog-format = \"$${B} $$${C}\"\n"
    );
}

#[test]
fn flattened_fields_are_keys_of_their_section() {
    #[derive(serde::Deserialize)]
    struct Inner {
        size: u32,
    }
    #[derive(serde::Deserialize, Settings)]
    #[settings(serde)]
    struct Config {
        #[serde(flatten)]
        inner: Inner,
        #[serde(flatten)]
        rest: BTreeMap<String, String>,
    }
    let files = folder().with("a.yaml", "size: 2\nother: x\n");
    let live = Live::<Config>::new(files.loader()).unwrap();
    live.file("a.yaml").unwrap().set_many([("size", "3"), ("other", "z"), ("more", "w")]).unwrap();
    assert_eq!(files.read("a.yaml"), "size: 3\nother: z\nmore: w\n");
    assert_eq!((live.get().inner.size, live.get().rest.len()), (3, 2));
}

#[test]
fn only_the_loaders_files_are_changed_and_subscribers_hear_of_it() {
    let files = folder();
    let live = Live::<Fleet>::new(files.loader().dir("conf.d")).unwrap();
    assert_fails(live.file("other.toml"), &["not one of the loader's settings files"]);
    let file = live.file("conf.d/new.toml").unwrap();
    assert!(file.set("port", "0").is_err() && file.reset("port").is_ok());
    assert!(!files.join("conf.d").exists());
    let (sender, heard) = std::sync::mpsc::channel();
    let _subscription = live.subscribe(move |change| sender.send(change.keys().to_vec()).unwrap());
    file.set("port", "1").unwrap();
    assert_eq!((heard.try_recv().unwrap(), live.get().port), (vec!["port"], 1));
}

#[test]
fn writers_lose_none_of_each_others_changes() {
    let files = folder();
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let file = Live::<Fleet>::new(files.loader().optional_file("a.yaml")).unwrap().file("a.yaml").unwrap();
            scope.spawn(move || (0..5).for_each(|n| drop(file.set(&format!("labels.w{writer}n{n}"), "x").unwrap())));
        }
    });
    assert_eq!(files.loader::<Fleet>().file("a.yaml").load().unwrap().labels.len(), 20);
}

#[cfg(unix)]
#[test]
fn the_mode_and_a_symlink_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let files = folder().hidden("real/settings", b"# caf\xe9\nport = 1\n").hidden("plain", "");
    std::fs::set_permissions(files.join("real/settings"), std::fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/settings", files.join("a.toml")).unwrap();
    let live = Live::<Fleet>::new(files.loader().file("a.toml").optional_file("new.toml")).unwrap();
    live.file(files.join("real/settings")).unwrap().set("port", "2").unwrap();
    assert_eq!(std::fs::read(files.join("real/settings")).unwrap(), b"# caf\xe9\nport = 2\n");
    assert!(files.join("a.toml").is_symlink());
    assert_eq!(mode(files.join("a.toml")), 0o640);
    live.file("new.toml").unwrap().set("port", "3").unwrap();
    assert_eq!(mode(files.join("new.toml")), mode(files.join("plain")));
}

#[test]
fn a_dot_leads_into_the_section_though_another_key_has_the_same_words() {
    #[derive(Settings)]
    struct Media {
        formats: Vec<String>,
    }
    #[derive(Settings)]
    struct Config {
        media: Media,
        media_formats: Vec<String>,
    }
    let files = folder().with("a.yaml", "media: {formats: [a]}\nmedia_formats: [b]\n");
    let live = Live::<Config>::new(files.loader()).unwrap();
    live.file("a.yaml").unwrap().set_many([("media.formats.0", "c"), ("media_formats.0", "d")]).unwrap();
    assert_eq!([&*live.get().media.formats[0], &*live.get().media_formats[0]], ["c", "d"]);
}
