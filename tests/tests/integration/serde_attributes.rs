//! Under `#[settings(serde)]`, what serde reads, we read to the same value.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use settings_core::{ExposeSecret, Loader, SecretString, Settings, Template};

use crate::support::{assert_fails, assert_says, seeded};

macro_rules! switched {
    ($($item:item)*) => {$(#[derive(Debug, PartialEq, Deserialize, Settings)] #[settings(serde)] $item)*};
}

macro_rules! untouched {
    ($($item:item)*) => {$(#[derive(Debug, PartialEq, Deserialize)] $item)*};
}

fn file<T: Settings>(document: &Value) -> Loader<T> {
    T::loader().isolated().text("app.json", document.to_string())
}

#[track_caller]
fn same<T: Settings + DeserializeOwned + PartialEq + Debug>(document: Value) -> T {
    T::check_declaration().unwrap();
    let theirs: T = serde_json::from_value(document.clone()).unwrap();
    assert_eq!(file::<T>(&document).load().unwrap(), theirs, "{document}");
    assert_eq!(file::<T>(&document).load_traced().unwrap().settings(), &theirs, "{document}");
    theirs
}

/// The variables give what serde reads from the document, and no warning.
#[track_caller]
fn same_as_variables<T: Settings + DeserializeOwned + PartialEq + Debug>(variables: &[(&str, &str)], document: Value) {
    let loaded = T::loader().isolated().env(variables.iter().copied()).load_traced().unwrap();
    assert_eq!(loaded.settings(), &serde_json::from_value::<T>(document).unwrap());
    assert!(loaded.warnings().is_empty(), "{:?}", loaded.warnings());
}

#[track_caller]
fn both_refuse<T: Settings + DeserializeOwned>(document: Value, words: &[&str]) {
    assert!(serde_json::from_value::<T>(document.clone()).is_err());
    assert_fails(file::<T>(&document).load(), words);
}

fn hours<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    u64::deserialize(deserializer).map(|hours| Duration::from_secs(hours * 3600))
}

#[test]
fn names_in_every_style() {
    macro_rules! styles {
        ($($style:literal $key:literal $variant:literal $variable:literal)*) => {$({
            switched! {
                #[serde(rename_all = $style)]
                struct Config { max_http2_size: Mode, r#type: u8 }
                #[serde(rename_all = $style)]
                enum Mode { HTTPProxy, Direct }
            }
            let other = Config::schema().fields()[1].key();
            let document = json!({$key: $variant, other: 1});
            assert_eq!(same::<Config>(document.clone()).max_http2_size, Mode::HTTPProxy);
            assert_eq!(Config::schema().fields()[0].key(), $key);
            same_as_variables::<Config>(&[($variable, $variant), ("TYPE", "1")], document);
        })*};
    }
    styles! {
        "kebab-case" "max-http2-size" "h-t-t-p-proxy" "MAX_HTTP2_SIZE"
        "snake_case" "max_http2_size" "h_t_t_p_proxy" "MAX_HTTP2_SIZE"
        "camelCase" "maxHttp2Size" "hTTPProxy" "MAX_HTTP2_SIZE"
        "PascalCase" "MaxHttp2Size" "HTTPProxy" "MAXHTTP2SIZE"
        "lowercase" "max_http2_size" "httpproxy" "MAX_HTTP2_SIZE"
        "UPPERCASE" "MAX_HTTP2_SIZE" "HTTPPROXY" "MAX_HTTP2_SIZE"
        "SCREAMING_SNAKE_CASE" "MAX_HTTP2_SIZE" "H_T_T_P_PROXY" "MAX_HTTP2_SIZE"
        "SCREAMING-KEBAB-CASE" "MAX-HTTP2-SIZE" "H-T-T-P-PROXY" "MAX_HTTP2_SIZE"
    }
}

#[test]
fn renames_and_aliases() {
    switched! {
        #[settings(prefix = "APP_")]
        #[serde(rename = "Other", rename_all(serialize = "UPPERCASE", deserialize = "kebab-case"))]
        struct Config {
            #[serde(rename(serialize = "out", deserialize = "in"), alias = "user", alias = "login")]
            name: String,
            #[serde(alias = "database", rename(serialize = "out2"))]
            main_db: Option<Db>,
        }
        struct Db { #[serde(alias = "user")] name: String }
    }
    for key in ["in", "user", "login"] {
        same::<Config>(json!({key: "a", "database": {"user": "b"}}));
    }
    both_refuse::<Config>(json!({"in": "a", "user": "b"}), &["given twice"]);
    let document = json!({"in": "a", "main-db": {"name": "b"}});
    same_as_variables::<Config>(&[("USER", "root"), ("APP_LOGIN", "a"), ("APP_DATABASE__USER", "b")], document.clone());
    assert_eq!(file::<Config>(&document).text("top.json", r#"{"login": "c"}"#).load().unwrap().name, "c");
}

#[test]
fn our_option_wins_on_the_same_field() {
    switched! {
        struct Config {
            #[serde(rename = "theirs", default)]
            #[settings(rename = "ours", default = 7)]
            a: u8,
            #[serde(skip)]
            #[settings(skip = false)]
            b: u8,
            #[serde(skip)]
            #[settings(default = 9)]
            c: u8,
            #[serde(deserialize_with = "hours")]
            #[settings(deserialize_with = Duration::deserialize)]
            d: Duration,
            #[serde(default = "builtin")]
            #[settings(merge = "append")]
            e: Vec<u8>,
        }
    }
    fn builtin() -> Vec<u8> {
        vec![1]
    }
    let config = file::<Config>(&json!({"theirs": 1, "b": 2, "c": 3, "d": "4s", "e": [2]})).load().unwrap();
    assert_eq!(config, Config { a: 7, b: 2, c: 9, d: Duration::from_secs(4), e: vec![1, 2] });
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde, prefix = "APP_")]
#[serde(default = "Service::usual", rename_all = "kebab-case")]
struct Service {
    listen: SocketAddr,
    #[serde(default)]
    workers: u8,
    #[serde(deserialize_with = "hours")]
    keep_for: Duration,
    #[serde(skip)]
    started: Option<u8>,
    main_pool: Pool,
    #[serde(default)]
    spare_pool: Pool,
    cache: Option<Pool>,
    tls: Option<Tls>,
    pools: BTreeMap<String, Pool>,
    peers: Vec<Pool>,
    labels: HashMap<String, String>,
    retry: Retry,
    storage: Storage,
    level: Level,
    #[serde(flatten)]
    logs: Logs,
}

switched! {
    struct Pool {
        #[serde(default = "Pool::size")]
        size: u32,
        #[serde(default)]
        lazy: bool,
        name: Option<String>,
    }
    struct Tls { cert: PathBuf, #[serde(default)] strict: bool }
    #[serde(tag = "kind", rename_all = "lowercase", rename_all_fields = "camelCase")]
    enum Storage {
        Memory,
        #[serde(alias = "fs")]
        Disk { #[serde(default)] root_path: String, #[serde(default)] sync: bool },
        Remote(Pool),
    }
    enum Level { Info, #[serde(rename = "loud", alias = "verbose")] Debug }
    struct Logs { #[serde(default)] color: bool, target: Option<String> }
}

untouched! {
    struct Retry { #[serde(default)] times: u8, #[serde(default)] jitter: bool }
}

impl Pool {
    fn size() -> u32 {
        4
    }
}

impl Default for Pool {
    fn default() -> Self {
        Self { size: 50, lazy: true, name: Some("default".into()) }
    }
}

impl Service {
    /// No value here is what its type alone would give.
    fn usual() -> Self {
        let pool = |size| Pool { size, lazy: true, name: Some("usual".into()) };
        Self {
            listen: ([127, 0, 0, 1], 80).into(),
            workers: 9,
            keep_for: Duration::from_secs(1),
            started: Some(1),
            main_pool: pool(1),
            spare_pool: pool(2),
            cache: Some(pool(3)),
            tls: None,
            pools: [("a".into(), pool(5)), ("usual".into(), pool(6))].into(),
            peers: vec![pool(7)],
            labels: [("usual".into(), "x".into())].into(),
            retry: Retry { times: 3, jitter: true },
            storage: Storage::Disk { root_path: "/usual".into(), sync: true },
            level: Level::Debug,
            logs: Logs { color: true, target: Some("usual".into()) },
        }
    }
}

/// `value` with some of its keys left out, and some of its values null.
fn thinned(value: &Value, dice: &mut impl Iterator<Item = u8>) -> Value {
    match value {
        Value::Object(entries) => {
            let kept = entries.iter().filter_map(|(key, value)| match dice.next() {
                Some(0..4) if key != "kind" => None,
                Some(4) if ["cache", "tls", "name", "target"].contains(&&**key) => Some((key.clone(), Value::Null)),
                _ => Some((key.clone(), thinned(value, dice))),
            });
            Value::Object(kept.collect())
        }
        Value::Array(items) => items.iter().map(|item| thinned(item, dice)).collect(),
        other => other.clone(),
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_part_of_a_document_gives_serdes_defaults(dice in prop::collection::vec(0..9u8, 64), variant in 0..4usize) {
        let pool = json!({"size": 20, "lazy": false, "name": "given"});
        let storage = [
            json!({"kind": "memory"}),
            json!({"kind": "disk", "rootPath": "/given", "sync": false}),
            json!({"kind": "fs", "rootPath": "/given"}),
            json!({"kind": "remote", "size": 20, "name": "given"}),
        ];
        let whole = json!({
            "listen": "0.0.0.0:1", "workers": 2, "keep-for": 3, "main-pool": pool, "spare-pool": pool, "cache": pool,
            "tls": {"cert": "a.pem", "strict": true}, "pools": {"a": pool, "b": pool}, "peers": [pool, pool],
            "labels": {"team": "db"}, "retry": {"times": 1, "jitter": false}, "storage": storage[variant],
            "level": "verbose", "color": true, "target": "given",
        });
        let document = thinned(&whole, &mut dice.into_iter());
        match serde_json::from_value::<Service>(document.clone()) {
            Ok(_) => drop(same::<Service>(document)),
            Err(_) => both_refuse::<Service>(document, &["tls.cert: required"]),
        }
    }
}

#[test]
fn a_variable_displaces_a_default_as_a_key_does() {
    let same = same_as_variables::<Service>;
    same(&[], json!({}));
    same(&[("APP_KEEP_FOR", "2"), ("APP_COLOR", "yes")], json!({"keep-for": 2, "color": true}));
    same(&[("APP_MAIN_POOL__SIZE", "8"), ("APP_CACHE_LAZY", "no")], json!({"main-pool": {"size": 8}, "cache": {}}));
    same(&[("APP_POOLS__A__SIZE", "8")], json!({"pools": {"a": {"size": 8}}}));
    same(&[("APP_LABELS__TEAM", "db")], json!({"labels": {"team": "db"}}));
    same(&[("APP_RETRY__TIMES", "1")], json!({"retry": {"times": 1}}));
    same(&[("APP_STORAGE__KIND", "disk")], json!({"storage": {"kind": "disk"}}));
    // serde would miss the tag here.
    same(&[("APP_STORAGE__SYNC", "no")], json!({"storage": {"kind": "disk", "rootPath": "/usual"}}));
}

#[test]
fn empty_tables_and_arrays() {
    assert_eq!(same::<Service>(json!({"cache": {}, "main-pool": {}, "pools": {}})).main_pool.size, 4);
    assert_eq!(same::<Service>(json!({"cache": [1, true, "n"], "peers": [[2, false, null]]})).peers[0].size, 2);
    both_refuse::<Service>(json!({"tls": {}}), &["tls.cert: required"]);
    let from_toml = Service::loader().isolated().text("app.toml", "[cache]\n").load().unwrap();
    assert_eq!(from_toml.cache, Some(Pool { size: 4, lazy: false, name: None }));
}

#[test]
fn help_and_templates_show_serdes_defaults() {
    assert_says(Service::help(), &["APP_MAIN_POOL_SIZE", "default: 127.0.0.1:80", "default: loud", "APP_COLOR"]);
    assert!(!Service::help().contains("STARTED"));
    for (template, name) in [(Template::Toml, "app.toml"), (Template::Yaml, "app.yaml")] {
        let loaded = Service::loader().isolated().text(name, Service::template(template)).load();
        assert_eq!(loaded.unwrap(), same::<Service>(json!({})), "{}", Service::template(template));
    }
}

#[test]
fn functions_read_files_and_variables() {
    mod comma_list {
        pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
            let text: String = serde::Deserialize::deserialize(deserializer)?;
            Ok(text.split(';').map(str::to_owned).collect())
        }
    }
    fn parsed<'de, T: std::str::FromStr<Err: std::fmt::Display>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<T, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Either {
            Number(u64),
            Text(String),
        }
        let text = match Either::deserialize(input)? {
            Either::Number(number) => number.to_string(),
            Either::Text(text) => text,
        };
        text.parse().map_err(serde::de::Error::custom)
    }
    fn blank_is_none<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
        String::deserialize(deserializer).map(|text| Some(text).filter(|text| text != "-"))
    }
    #[derive(Debug, Default, PartialEq)]
    struct Unreadable(u8);
    fn unreadable<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Unreadable, D::Error> {
        u8::deserialize(deserializer).map(Unreadable)
    }
    switched! {
        struct Config {
            #[serde(with = "comma_list")] hosts: Vec<String>,
            #[serde(deserialize_with = "parsed")] port: u16,
            #[serde(default, deserialize_with = "parsed::<u8, _>")] #[settings(range = 1..=9)] level: u8,
            #[serde(default, deserialize_with = "blank_is_none")] name: Option<String>,
            #[serde(default, deserialize_with = "unreadable")] own: Unreadable,
            #[serde(skip_deserializing, default = "Pool::size")] computed: u32,
            #[serde(skip)] state: Unreadable,
        }
    }
    same::<Config>(json!({"hosts": "a,b;c", "port": "80", "name": "-", "computed": 1, "state": 1}));
    let document = json!({"hosts": "a,b;c", "port": 80, "level": 2, "name": "007", "own": 3});
    same::<Config>(document.clone());
    let variables = [("HOSTS", "a,b;c"), ("PORT", "80"), ("LEVEL", "2"), ("NAME", "007"), ("OWN", "3"), ("STATE", "1")];
    same_as_variables::<Config>(&variables, document);
    both_refuse::<Config>(json!({"hosts": "a", "port": "http"}), &["port: ", "invalid digit", "app.json:1"]);
    assert_fails(file::<Config>(&json!({"hosts": "a", "port": 1, "level": 10})).load(), &["level: 10 is not in"]);
}

#[test]
fn unknown_fields_are_denied_only_where_serde_denies_them() {
    switched! {
        #[settings(prefix = "APP_")]
        #[serde(deny_unknown_fields)]
        struct Config { open: Option<Pool>, plain: Option<Retry>, closed: Option<Closed>, either: Option<Either> }
        #[serde(deny_unknown_fields)]
        struct Closed { size: Option<u8> }
        #[serde(tag = "type", deny_unknown_fields)]
        enum Either { Named { size: Option<u8> }, Open(Pool), Closed(Closed) }
    }
    same::<Config>(json!({"open": {"nope": 1}, "plain": {"nope": 1}, "either": {"type": "Open", "nope": 1}}));
    both_refuse::<Config>(json!({"nope": 1}), &["nope: unknown key"]);
    both_refuse::<Config>(json!({"closed": {"sise": 1}}), &["did you mean `closed.size`?"]);
    for variant in ["Named", "Closed"] {
        both_refuse::<Config>(json!({"either": {"type": variant, "nope": 1}}), &["either.nope: unknown key"]);
    }
    let loaded = Config::loader().isolated().env([("APP_NOPE", "1")]).load_traced().unwrap();
    assert_eq!(loaded.warnings().len(), 1);
}

#[test]
fn flattened_serde_types() {
    switched! {
        #[settings(prefix = "APP_")]
        struct Config {
            name: Option<String>,
            #[serde(flatten)] listen: Listen,
            #[serde(flatten)] retry: Retry,
            #[serde(flatten)] rest: BTreeMap<String, Value>,
        }
    }
    untouched! {
        #[serde(rename_all = "kebab-case")]
        struct Listen { http_port: u16, #[serde(alias = "address")] host: Option<String> }
    }
    same::<Config>(json!({"http-port": 1}));
    let config =
        same::<Config>(json!({"name": "n", "http-port": 1, "address": "h", "times": 2, "A.b": [1], "c": {"d": 1}}));
    assert_eq!(config.rest.keys().collect::<Vec<_>>(), ["A.b", "c"]);
    both_refuse::<Config>(json!({}), &["http-port: required", "APP_HTTP_PORT"]);
    both_refuse::<Config>(json!({"http-port": "many"}), &["http-port: expected a whole number"]);
    let variables =
        [("APP_HTTP_PORT", "1"), ("APP_HOST", "007"), ("APP_JITTER", "yes"), ("APP_MORE", "x"), ("PATH", "/")];
    same_as_variables::<Config>(&variables, json!({"http-port": 1, "host": "007", "jitter": true, "more": "x"}));
    let merged = file::<Config>(&json!({"http-port": 1, "a": 1})).text("top.yaml", "host: h\nb: 2").load().unwrap();
    assert_eq!((merged.listen.http_port, merged.listen.host.as_deref(), merged.rest.len()), (1, Some("h"), 2));
    assert_says(Config::help(), &["APP_HTTP_PORT", "APP_JITTER", "APP_<NAME>"]);
    assert_says(Config::template(Template::Env), &["# APP_HTTP_PORT=\n"]);
    assert_says(Config::template(Template::Toml), &["# http-port =\n"]);
    assert_says(Config::template(Template::Yaml), &["# http-port:\n"]);
    assert_says(Config::template(Template::Markdown), &["| `times` |", "| `jitter` |"]);
    let schema: Value = serde_json::from_str(&Config::template(Template::JsonSchema)).unwrap();
    assert_eq!(schema["properties"]["http-port"]["maximum"], 65535);
}

#[test]
fn flattened_options() {
    switched! {
        struct Config {
            #[serde(flatten)] tls: Option<Tls>,
            #[serde(flatten)] pool: Option<Pool>,
            #[serde(flatten)] retry: Option<Retry>,
            #[serde(flatten)] login: Option<Login>,
        }
    }
    untouched! {
        struct Login { user: String }
    }
    let empty = same::<Config>(json!({}));
    assert!(empty.tls.is_none() && empty.pool.is_some() && empty.retry.is_some() && empty.login.is_none());
    same::<Config>(json!({"cert": "a", "size": 1, "times": 2, "user": "u"}));
    // serde drops the half that is given, in silence.
    assert_fails(file::<Config>(&json!({"strict": true})).load(), &["cert: required"]);
}

#[test]
fn flattened_enums_and_maps_of_sections() {
    switched! {
        #[settings(prefix = "APP_")]
        struct Ours { title: Option<String>, #[serde(flatten)] storage: Storage }
        #[settings(prefix = "APP_")]
        struct Theirs { name: Option<String>, #[serde(flatten)] queue: Queue }
        #[settings(prefix = "APP_")]
        struct Keyed { name: Option<String>, #[serde(flatten)] auth: Auth }
        #[settings(prefix = "APP_")]
        struct Named { name: Option<String>, #[serde(flatten)] pools: HashMap<String, Pool> }
        #[serde(rename_all = "snake_case")]
        enum Auth { Basic { user: String }, Token(String) }
    }
    untouched! {
        #[serde(tag = "queue_type", content = "queue_cfg", rename_all = "lowercase")]
        enum Queue { Memory, Redis { dsn: String } }
    }
    let disk = json!({"title": "n", "kind": "disk", "rootPath": "/"});
    same::<Ours>(disk.clone());
    same_as_variables::<Ours>(&[("APP_TITLE", "n"), ("APP_KIND", "disk"), ("APP_ROOT_PATH", "/")], disk);
    let redis = json!({"name": "n", "queue_type": "redis", "queue_cfg": {"dsn": "d"}});
    same::<Theirs>(redis.clone());
    same::<Theirs>(json!({"queue_type": "memory"}));
    same_as_variables::<Theirs>(&[("APP_NAME", "n"), ("APP_QUEUE_TYPE", "redis"), ("APP_QUEUE_CFG__DSN", "d")], redis);
    same::<Keyed>(json!({"name": "n", "basic": {"user": "u"}}));
    same::<Keyed>(json!({"token": "t"}));
    same::<Named>(json!({}));
    same::<Named>(json!({"name": "n", "a": {}, "b": {"size": 1}}));
    same_as_variables::<Named>(&[("APP_A__SIZE", "1")], json!({"a": {"size": 1}}));
}

#[test]
fn several_flattened_types_that_take_any_key() {
    switched! {
        #[settings(prefix = "APP_")]
        struct Config {
            #[serde(flatten)] signing: Box<Signing>,
            #[serde(flatten)] cache: Option<Cache>,
            #[serde(flatten)] proxy: Option<Proxy>,
        }
        struct Unprefixed { #[serde(flatten)] cache: Cache }
    }
    untouched! {
        #[serde(untagged)]
        enum Signing { Advanced { algorithm: String, seed: String }, Usual { seed: String } }
        #[serde(tag = "cache_type", rename_all = "lowercase")]
        enum Cache { Memory, Redis { cache_dsn: String } }
        #[serde(untagged)]
        enum Proxy { Socks { socks: String }, Http { http: String } }
    }
    same::<Config>(json!({"seed": "s"}));
    let document = json!({"seed": "s", "algorithm": "a", "cache_type": "redis", "cache_dsn": "d", "http": "h"});
    same::<Config>(document.clone());
    let variables = [
        ("APP_SEED", "s"),
        ("APP_ALGORITHM", "a"),
        ("APP_CACHE_TYPE", "redis"),
        ("APP_CACHE_DSN", "d"),
        ("APP_HTTP", "h"),
    ];
    same_as_variables::<Config>(&variables, document);
    let layered = file::<Config>(&json!({"seed": "s", "cache_type": "memory"})).env([variables[2], variables[3]]);
    assert_eq!(layered.load().unwrap().cache, Some(Cache::Redis { cache_dsn: "d".into() }));
    let layered = file::<Config>(&json!({"seed": "s"}))
        .text("top.json", r#"{"algorithm": "a", "seed": "t"}"#)
        .text("more.json", r#"{"seed": "u"}"#);
    assert_eq!(*layered.load().unwrap().signing, Signing::Advanced { algorithm: "a".into(), seed: "u".into() });
    assert_fails(file::<Config>(&json!({"seed": "s", "cache_type": "redis"})).load(), &["cache_dsn: required"]);
    same::<Unprefixed>(json!({"cache_type": "memory"}));
    assert_says(Unprefixed::help(), &["in files only"]);
}

#[test]
fn variants_that_wrap_a_value() {
    switched! {
        #[settings(prefix = "APP_")]
        struct Config { schedule: Schedule, #[serde(default)] more: Vec<Schedule> }
        #[serde(rename_all = "snake_case")]
        enum Schedule { Never, Every(u64), Days(Vec<u8>), File(PathBuf), Plain(Retry), Ours(Pool), #[serde(skip)] Paused }
    }
    let all = json!(["never", {"every": 5}, {"days": [1, 2]}, {"file": "a"}, {"plain": {"times": 1}}, {"ours": {}}]);
    for schedule in all.as_array().unwrap() {
        assert_ne!(same::<Config>(json!({"schedule": schedule, "more": all})).schedule, Schedule::Paused);
    }
    same_as_variables::<Config>(&[("APP_SCHEDULE__EVERY", "5")], json!({"schedule": {"every": 5}}));
    same_as_variables::<Config>(&[("APP_SCHEDULE_DAYS", "1,2")], json!({"schedule": {"days": [1, 2]}}));
    both_refuse::<Config>(json!({"schedule": "paused"}), &["one of never, every"]);
    both_refuse::<Config>(json!({"schedule": "every"}), &["schedule.every: required"]);
    both_refuse::<Config>(json!({"schedule": {"every": "x"}}), &["schedule.every: expected"]);
    assert_says(Config::help(), &["APP_SCHEDULE_EVERY"]);
    assert_says(Config::template(Template::Toml), &["# [schedule]\n", "# every =\n"]);
}

#[test]
fn secrets_stay_hidden_behind_serdes_attributes() {
    fn trimmed<'de, D: Deserializer<'de>>(deserializer: D) -> Result<SecretString, D::Error> {
        String::deserialize(deserializer).map(|text| text.trim().into())
    }
    #[derive(Debug, Deserialize)]
    struct Login {
        pin: SecretString,
    }
    #[derive(Debug, Deserialize, Settings)]
    #[settings(serde)]
    struct Config {
        #[serde(deserialize_with = "trimmed")]
        seal: SecretString,
        #[serde(default = "fallback")]
        signer: SecretString,
        #[serde(flatten)]
        login: Login,
    }
    fn fallback() -> SecretString {
        "marker-two".into()
    }
    let loaded =
        Config::loader().isolated().env([("SEAL", " marker-one"), ("PIN", "marker-three")]).load_traced().unwrap();
    let Config { seal, signer, login } = loaded.settings();
    assert_eq!(
        [seal, signer, &login.pin].map(ExposeSecret::expose_secret),
        ["marker-one", "marker-two", "marker-three"]
    );
    let shown = format!("{}{}{}", loaded.explain(), Config::help(), Config::template(Template::Toml));
    assert!(!shown.contains("marker"), "{shown}");
}

#[test]
fn without_the_switch_serdes_attributes_stay_unread() {
    #[derive(Deserialize, Settings)]
    #[settings(serde = false)]
    struct Config {
        #[serde(skip)]
        open: bool,
        #[serde(rename = "hours", deserialize_with = "hours")]
        wait: Duration,
    }
    let config = file::<Config>(&json!({"open": true, "wait": 2})).load().unwrap();
    assert_eq!((config.open, config.wait.as_secs()), (true, 2));
}
