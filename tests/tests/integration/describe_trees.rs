//! Help, templates and JSON Schema for lists, maps and enums of sections.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};
use settings_core::{Error, Loaded, SecretString, Settings, Template};

use crate::support::*;

/// A proxy for databases.
#[derive(Debug, PartialEq, Settings)]
#[settings(prefix = "PROXY_", deny_unknown = "files")]
struct Proxy {
    #[settings(default = 6432, key_alias = "listen")]
    port: u16,
    /// Connection pools, by name.
    #[settings(default, len = ..=2, key_alias = "databases")]
    pools: BTreeMap<String, Pool>,
    /// Other proxies.
    #[settings(default)]
    peers: Vec<Peer>,
    /// Where the cache is kept.
    storage: Storage,
    /// How clients sign in.
    auth: Option<Auth>,
    #[settings(default)]
    quotas: BTreeMap<Level, Quota>,
    /// Serves metrics.
    #[settings(allow_empty, key_alias = "stats")]
    metrics: Option<Quota>,
    /// Which queries to log.
    filter: Option<Filter>,
}

/// One database.
#[derive(Debug, PartialEq, Settings)]
struct Pool {
    url: String,
    /// Connections kept open.
    #[settings(default = 4, range = 1..=64)]
    size: u32,
    #[settings(default = "info")]
    level: Level,
    #[settings(default)]
    users: BTreeMap<u8, User>,
}

#[derive(Debug, PartialEq, Settings)]
struct User {
    #[settings(secret, default = "hunter2-pin")]
    pin: String,
    #[settings(default = 1)]
    weight: u8,
}

#[derive(Debug, PartialEq, Settings)]
struct Peer {
    host: String,
    #[settings(default = 80)]
    port: u16,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(tag = "type")]
enum Storage {
    /// Lost on exit.
    #[settings(default)]
    Memory,
    /// Files in a folder.
    #[settings(alias = "folder")]
    Disk {
        path: String,
        #[settings(default = false)]
        sync: bool,
        quota: Quota,
    },
    S3(Bucket),
}

#[derive(Debug, PartialEq, Settings)]
struct Bucket {
    bucket: String,
    #[settings(default = false)]
    sync: bool,
    quota: Quota,
}

#[derive(Debug, PartialEq, Settings)]
enum Auth {
    /// Anyone may.
    Open,
    /// By a name.
    Basic { user: String },
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Settings)]
enum Level {
    /// What an operator should know.
    Info,
    #[settings(alias = "debug")]
    VeryLoud,
}

#[derive(Debug, PartialEq, Settings)]
struct Quota {
    #[settings(default = 100)]
    limit: u32,
}

#[derive(Debug, PartialEq, Settings)]
struct Filter {
    #[settings(default = "")]
    word: String,
    /// One of these must match too.
    #[settings(default)]
    any: Vec<Filter>,
    not: Option<Box<Filter>>,
}

/// The rarer ways to put sections together.
#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde, prefix = "ODD_", separator = "__", deny_unknown = "files")]
#[serde(rename_all = "camelCase")]
struct Odd {
    #[serde(flatten)]
    backend: Backend,
    #[serde(flatten)]
    limits: Limits,
    #[serde(default)]
    route_groups: BTreeMap<String, Vec<Route>>,
    #[serde(default)]
    grid: Vec<Vec<Route>>,
    #[serde(default)]
    named_rules: BTreeMap<String, Rule>,
    open_ended: OpenEnded,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Backend {
    #[settings(default)]
    Local,
    Remote {
        #[settings(default = 1)]
        retries: u8,
    },
}

#[derive(Debug, PartialEq, Deserialize)]
struct Limits {
    #[serde(default)]
    max_rows: u32,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
#[serde(rename_all = "kebab-case")]
struct Route {
    #[settings(default = "/")]
    mount_point: String,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
#[serde(rename_all = "lowercase")]
enum Rule {
    Always,
    To(Route),
    Not(Box<Rule>),
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
struct OpenEnded {
    #[settings(default = 1)]
    known: u8,
    /// Weights by host.
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(profile_tables, expand, allow_file_secrets, deny_unknown = "files")]
struct Profiled {
    #[settings(default = "${HOME} $$ $${x} $")]
    greeting: String,
    #[settings(default = 1)]
    workers: u8,
    #[settings(secret, default = "hunter2-key")]
    key: String,
    quota: Quota,
}

const FILES: [(&str, Template); 3] = [(".env", Template::Env), ("a.yaml", Template::Yaml), ("a.toml", Template::Toml)];

fn load<T: Settings>(name: &str, text: &str) -> Result<Loaded<T>, Error> {
    folder().with(name, text).loader::<T>().load_traced()
}

#[track_caller]
fn quietly<T: Settings>(name: &str, text: &str) -> T {
    let loaded = load::<T>(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert!(loaded.warnings().is_empty(), "{:?}\n{text}", loaded.warnings());
    loaded.into_settings()
}

/// A template with every line switched on, but for those that hold one of `skipped`. The blanks of `filled` get a value,
/// and the other blanks stay off.
fn uncommented(template: &str, filled: &[&str], skipped: &[&str]) -> String {
    let line = |line: &str| {
        let on = line.replacen("# ", "", 1);
        let holds = |words: &[&str]| words.iter().any(|word| on.to_lowercase().contains(word));
        match () {
            _ if !line.trim_start().starts_with("# ") => line.to_owned(),
            _ if holds(skipped) => String::new(),
            _ if on.ends_with(['=', ':']) && holds(filled) => on + " \"x\"",
            _ if on.ends_with('=') => String::new(),
            _ => on,
        }
    };
    template.lines().map(|text| line(text) + "\n").collect()
}

fn everything<T: Settings>() -> String {
    let templates = [Template::Env, Template::Yaml, Template::Toml, Template::Markdown].map(T::template);
    [&[T::help()], &templates[..]].concat().join("\n==========\n")
}

#[test]
fn help_and_templates_go_to_any_depth() {
    assert_snapshot("trees.txt", everything::<Proxy>());
    assert_snapshot("odd_trees.txt", everything::<Odd>());
}

#[test]
fn templates_as_written_load_back_to_the_defaults() {
    fn check<T: Settings + PartialEq + std::fmt::Debug>() {
        for (name, template) in FILES {
            assert_eq!(quietly::<T>(name, &T::template(template)), env::<T>(&[]).load().unwrap(), "{name}");
        }
    }
    check::<Proxy>();
    check::<Odd>();
    check::<Profiled>();
}

#[test]
fn templates_load_with_their_examples_switched_on() {
    for (name, template) in FILES {
        let text = Proxy::template(template).replace("\"memory\"", "\"disk\"").replace("=memory", "=disk");
        let skipped: &[&str] = if name == ".env" { &["bucket"] } else { &["bucket", "not ="] };
        let proxy: Proxy =
            quietly(name, &uncommented(&text, &["url", "host", "path", "user=", "user:", "user ="], skipped));
        let pool = &proxy.pools[if name == ".env" { "name" } else { "NAME" }];
        assert_eq!((&*pool.url, pool.size, pool.users[&0].weight), ("x", 4, 1), "{name}");
        assert_eq!(proxy.peers, [Peer { host: "x".into(), port: 80 }]);
        assert_eq!(proxy.storage, Storage::Disk { path: "x".into(), sync: false, quota: Quota { limit: 100 } });
        assert_eq!((proxy.auth, proxy.quotas[&Level::Info].limit), (Some(Auth::Basic { user: "x".into() }), 100));
        assert!(proxy.metrics.is_some());

        let text = Odd::template(template).replace("local", "remote");
        // Of an enum's variants, only one may be given.
        let is_kept = |block: &&str| !["is not", ".not", "[namedRules]"].iter().any(|word| block.contains(word));
        let text = text.split("\n\n").filter(is_kept).collect::<Vec<_>>().join("\n\n");
        let odd: Odd = quietly(name, &uncommented(&text, &[], &["      to:"]));
        assert_eq!(odd.backend, Backend::Remote { retries: 1 });
        assert_eq!(odd.route_groups.into_values().collect::<Vec<_>>(), [[Route { mount_point: "/".into() }]]);
        assert_eq!(odd.named_rules.into_values().collect::<Vec<_>>(), [Rule::To(Route { mount_point: "/".into() })]);

        let profiled: Profiled = quietly(name, &uncommented(&Profiled::template(template), &[], &[]));
        assert_eq!(profiled.greeting, "${HOME} $$ $${x} $");
    }
}

/// The JSON Schema, by an independent validator, and the loader both take `good` and refuse `bad`.
#[track_caller]
fn agree<T: Settings>(good: Value, bad: Value) {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:settings", serde_json::from_str(&T::template(Template::JsonSchema)).unwrap()).unwrap();
    let index = compiler.compile("urn:settings", &mut schemas).unwrap();
    let mut wrong = Vec::new();
    for (documents, valid) in [(good, true), (bad, false)] {
        for document in documents.as_array().unwrap() {
            let loader = T::loader().isolated().text("a.json", document.to_string()).env([("TWO", "2")]);
            let verdicts = (schemas.validate(document, index).is_ok(), loader.load().is_ok());
            wrong
                .extend((verdicts != (valid, valid)).then(|| format!("{document}: (schema, loader) say {verdicts:?}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_json_schema_agrees_with_the_loader_on_trees() {
    agree::<Proxy>(
        json!([
            {}, {"listen": 1}, {"pools": {"a": {"url": "u", "size": 64, "level": "debug"}}}, {"databases": {"a": {"url": "u"}}},
            {"pools": {"a": {"url": "u", "users": {"7": {"weight": 2}}}}}, {"peers": [{"host": "h"}, ["h", 1], ["h"]]},
            {"storage": {}}, {"storage": "memory"}, {"storage": {"type": "folder", "path": "p", "quota": {"limit": 1}}},
            {"storage": {"type": "s3", "bucket": "b", "sync": true}}, {"auth": "open"}, {"auth": null}, {"auth": {"basic": {"user": "u"}}},
            {"quotas": {"very_loud": {}, "info": [1]}}, {"quotas": {"debug": {}}}, {"stats": {}}, {"metrics": null}, {"filter": null},
            {"filter": {"any": [{"any": [["w"]], "not": {"not": null, "word": "w"}}]}}
        ]),
        json!([
            {"listen": "x"}, {"pools": []}, {"pools": null}, {"pools": {"a": 1}}, {"pools": {"a": {"url": "u", "size": 65}}},
            {"pools": {"a": {"url": "u", "sise": 1}}}, {"pools": {"a": {"url": "u", "level": "loud"}}},
            {"pools": {"a": {"url": "u"}, "b": {"url": "u"}, "c": {"url": "u"}}}, {"pools": {"a": {"url": "u", "users": {"ann": {}}}}},
            {"peers": {"host": "h"}}, {"peers": [null]}, {"peers": [["h", "x"]]}, {"peers": [["h", 1, 2]]}, {"storage": null}, {"storage": "tape"},
            {"storage": {"type": "tape"}}, {"storage": {"type": "memory", "path": "p"}}, {"storage": {"type": "s3", "bucket": []}},
            {"storage": {"type": "disk", "path": "p", "bucket": "b"}}, {"storage": {"type": "disk", "path": "p", "quota": [1]}},
            {"auth": "shut"}, {"auth": {"basic": {"user": "u", "usr": "u"}}}, {"auth": {"basic": {"user": "u"}, "open": {}}}, {"auth": {"digest": {}}},
            {"quotas": {"loud": {}}}, {"filter": ["w"]}, {"filter": {"any": [null]}}, {"filter": {"not": ["w"]}},
            {"filter": {"any": [{"not": {"any": [{"wrod": "w"}]}}]}}
        ]),
    );
    agree::<Odd>(
        json!([
            {}, {"kind": "remote", "retries": 2, "max_rows": 1}, {"routeGroups": {"a": [{"mount-point": "/a"}]}}, {"grid": [[{}], []]},
            {"namedRules": {"a": "always", "b": {"not": {"not": {"to": {"mount-point": "/"}}}}}}, {"openEnded": {"known": 1, "h": 2}}
        ]),
        json!([
            {"kind": "far"}, {"kind": "local", "retries": 2}, {"kind": "remote", "retries": "x"}, {"max_rows": -1}, {"maxrow": 1},
            {"routeGroups": {"a": {"mount-point": "/a"}}}, {"grid": [{"mount-point": "/"}]}, {"namedRules": {"a": {"not": {"not": "never"}}}},
            {"openEnded": {"h": "x"}}
        ]),
    );
    agree::<Profiled>(
        json!([{}, {"$schema": "x", "default": {"workers": 2}, "global": {"quota": {"limit": "${TWO}"}}}, {"debug": {"workers": 3}}]),
        json!([{"workers": 2}, {"default": {"workers": "two"}}, {"global": {"wrokers": 2}}]),
    );
}

#[test]
fn the_json_schema_describes_each_variant_and_member() {
    let schema: Value = serde_json::from_str(&Proxy::template(Template::JsonSchema)).unwrap();
    for (pointer, expected) in [
        ("/pools/description", json!("Connection pools, by name.")),
        ("/pools/additionalProperties/description", json!("One database.")),
        ("/pools/additionalProperties/properties/size/description", json!("Connections kept open.")),
        ("/pools/additionalProperties/properties/level/oneOf/0/description", json!("What an operator should know.")),
        ("/peers/items/properties/port/default", json!(80)),
        ("/storage/anyOf/1/description", json!("Files in a folder.")),
        ("/storage/anyOf/2/properties/type/const", json!("s3")),
        ("/auth/anyOf/1/description", json!("By a name.")),
    ] {
        assert_eq!(schema["properties"].pointer(pointer), Some(&expected), "{pointer}");
    }
}

#[test]
fn no_default_of_a_secret_is_shown() {
    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    #[expect(dead_code)]
    enum Opaque {
        Redis { pin: SecretString },
    }
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Vault {
        #[settings(default = r#"{"a": {"pin": "hunter2-entry"}}"#)]
        written: BTreeMap<String, User>,
        #[settings(default = vec![User { pin: "hunter2-item".into(), weight: 1 }])]
        computed: Vec<User>,
        #[settings(secret, default = r#"[{"host": "hunter2-host"}]"#)]
        whole: Vec<Peer>,
        #[settings(default = r#"{"basic": {"user": "hunter2-user"}}"#, secret)]
        auth: Auth,
        #[settings(default = r#"{"kind": "Redis", "pin": "hunter2-opaque"}"#)]
        opaque: Opaque,
    }
    fn check<T: Settings>() {
        let text = everything::<T>() + &T::template(Template::JsonSchema);
        assert_eq!(text.lines().find(|line| line.contains("hunter2")), None);
    }
    check::<Proxy>();
    check::<Profiled>();
    check::<Vault>();
}

#[test]
fn a_change_deep_in_a_tree_is_drift() {
    let current = Proxy::template(Template::Toml);
    let files = folder().with("current", &current).with("stale", current.replace("weight = 1", "weight = 2"));
    Proxy::assert_up_to_date(Template::Toml, files.join("current"));
    let panic = std::panic::catch_unwind(|| Proxy::assert_up_to_date(Template::Toml, files.join("stale"))).unwrap_err();
    assert_says(panic.downcast_ref::<String>().unwrap(), &["- # weight = 2\n", "+ # weight = 1\n"]);
}

#[test]
fn a_sections_own_default_is_told_at_its_settings() {
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        #[settings(default = Peer { host: "localhost".into(), port: 80 })]
        upstream: Peer,
        #[settings(default = Storage::Disk { path: "/var".into(), sync: true, quota: Quota { limit: 100 } })]
        storage: Storage,
        #[settings(default = User { pin: "hunter2".into(), weight: 2 })]
        admin: User,
    }
    let help = Config::schema().help(200);
    assert_says(
        &help,
        &[
            "[text; required once upstream is used; localhost while nothing in upstream is set]",
            "[integer; default: 80]",
            "[one of memory, disk, s3; default: disk]",
            "default: false; true while nothing in storage is set; only when storage.type is disk]",
            "[integer; default: 1; 2 while nothing in admin is set]",
        ],
    );
    assert!(!everything::<Config>().contains("hunter2"));
}
