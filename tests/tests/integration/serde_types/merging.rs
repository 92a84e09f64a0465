//! Several sources for one value.
#![expect(dead_code, reason = "values are compared by their `Debug`")]

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::{Value, json};

use super::*;

#[derive(Debug, Deserialize)]
struct Db {
    #[serde(alias = "address")]
    url: String,
    #[serde(default)]
    tls: bool,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all_fields = "camelCase")]
enum Queue {
    Null,
    Redis { workers: u32, max_idle: Option<u8>, auth: Option<Auth> },
    Postgres { workers: Option<u32> },
}

#[derive(Debug, Deserialize)]
enum Auth {
    Open,
    Basic { user: String, realm: Option<String> },
    Token(String),
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Place {
    Socket { path: String },
    Tcp { host: String, port: u16 },
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
enum Tier {
    Free,
    Paid,
}

fn two<T: DeserializeOwned + 'static>(lower: &str, higher: &str) -> Result<T, Error> {
    load(&[("a.yaml", &format!("it: {lower}")), ("b.yaml", &format!("it: {higher}"))])
}

fn under<T: DeserializeOwned + 'static>(lower: &str, variables: &[(&str, &str)]) -> Result<T, Error> {
    load(&[&[("a.yaml", &*format!("it: {lower}"))], variables].concat())
}

#[test]
fn structs_merge_by_field() {
    let merged = r#"Db { url: "b", tls: true }"#;
    assert_holds(two::<BTreeMap<String, Db>>("{main: {url: a, tls: true}}", "{main: {URL: b}}"), merged);
    assert_holds(two::<Db>("{address: a, tls: true}", "{url: b}"), merged);
    assert_holds(load::<Db>(&[(".env", "APP_IT=url=a,tls=true"), ("APP_IT__URL", "b")]), merged);
    assert_holds(under::<Auth>("!Basic [a, r]", &[("APP_IT__BASIC__USER", "b")]), r#"user: "b", realm: Some("r")"#);
    assert_fails(under::<Db>("[a]", &[("APP_IT__TLS", "true")]), &["expected a map, found a list"]);
    assert_holds(two::<Db>("{url: a, tls: true}", "[b]"), r#"Db { url: "b", tls: false }"#);
}

#[test]
fn an_enum_merges_while_its_variant_stays() {
    let redis = "{kind: Redis, workers: 1, maxIdle: 5}";
    assert_holds(two::<Queue>(redis, "{workers: 2}"), "workers: 2, max_idle: Some(5)");
    assert_holds(two::<Queue>(redis, "{kind: redis, workers: 2}"), "workers: 2, max_idle: Some(5)");
    assert_holds(two::<Queue>(redis, "{kind: Postgres}"), "Postgres { workers: None }");
    assert_holds(under::<Queue>(redis, &[("APP_IT__KIND", "postgres")]), "Postgres { workers: None }");
    let back = [("b.yaml", "it: {kind: Null}"), ("APP_IT__KIND", "Redis"), ("APP_IT__WORKERS", "3")];
    assert_holds(under::<Queue>(redis, &back), "workers: 3, max_idle: None");

    assert_holds(two::<Auth>("!Basic {user: a, realm: r}", "{basic: {user: b}}"), r#"user: "b", realm: Some("r")"#);
    assert_holds(two::<Auth>("!Basic {user: a}", "!Token t"), r#"Token("t")"#);
    assert_holds(under::<Auth>("!Basic {user: a}", &[("APP_IT", "open")]), "Open");
    assert_holds(under::<Auth>("!Token t", &[("APP_IT__BASIC__USER", "u")]), r#"Basic { user: "u""#);
}

#[test]
fn a_higher_alias_wins_in_a_buffered_type() {
    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    enum Store {
        Sql(Db),
    }
    #[derive(Debug, Deserialize)]
    struct Replica {
        weight: u8,
        #[serde(flatten)]
        db: Db,
    }
    let merged = r#"Db { url: "b", tls: true }"#;
    assert_holds(two::<Store>("{kind: Sql, address: a, tls: true}", "{url: b}"), merged);
    assert_holds(two::<Replica>("{weight: 1, address: a, tls: true}", "{weight: 2, url: b}"), merged);
    assert_fails(yaml::<Store>("it: {kind: Sql, address: a, url: b}"), &["it: `url` is given twice", "a.yaml:1:17"]);
}

#[test]
fn an_enum_within_a_buffered_type_can_change_its_variant() {
    let lower = "{kind: Redis, workers: 1, auth: {Basic: {user: a, realm: r}}}";
    assert_holds(two::<Queue>(lower, "{auth: {Token: t}}"), r#"workers: 1, max_idle: None, auth: Some(Token("t"))"#);
    assert_holds(two::<Queue>(lower, "{auth: {Basic: {user: b}}}"), r#"user: "b", realm: Some("r")"#);
}

#[test]
fn an_untagged_enum_merges_only_if_the_higher_is_incomplete() {
    assert_holds(two::<Place>("{path: p}", "{host: h, port: 1}"), "Tcp");
    assert_holds(two::<Place>("{host: 7, port: 1}", "{port: 2}"), r#"Tcp { host: "7", port: 2 }"#);
    assert_holds(under::<Place>("{host: h, port: 1}", &[("APP_IT__PORT", "2")]), r#"Tcp { host: "h", port: 2 }"#);
    assert_holds(under::<Place>("{path: p}", &[("APP_IT__HOST", "h"), ("APP_IT__PORT", "2")]), "Tcp");
}

#[test]
fn an_error_in_a_merged_value_names_its_own_source() {
    assert_fails(two::<Queue>("{kind: Redis, workers: x}", "{maxIdle: 1}"), &["it.workers:", "a.yaml:1:28"]);
    let variable = [("APP_IT__WORKERS", "x")];
    assert_fails(under::<Queue>("{kind: Redis, workers: 1}", &variable), &["it.workers:", "APP_IT__WORKERS"]);
}

#[test]
fn variables_reach_into_maps_lists_and_serde_types() {
    let labels = under::<BTreeMap<String, String>>("{X-Id: a}", &[("APP_IT__X_ID", "b"), ("APP_IT__TEAM", "007")]);
    assert_eq!(json!(labels.unwrap()), json!({"X-Id": "b", "team": "007"}));
    assert_eq!(under::<Vec<u8>>("[1, 2]", &[("APP_IT__2", "5"), ("APP_IT__0", "3")]).unwrap(), [3, 2, 5]);
    assert_fails(under::<Vec<u8>>("[1]", &[("APP_IT__2", "5")]), &["gap", "APP_IT__2"]);
    let nested = under::<BTreeMap<String, Vec<Vec<u8>>>>("{a: [[1], [2]]}", &[("APP_IT__A__1__3", "5")]);
    assert_fails(nested, &["it[\"a\"][1]:", "gap"]);
    assert_holds(under::<Vec<Db>>("[{url: a}]", &[("APP_IT__0__TLS", "yes")]), r#"[Db { url: "a", tls: true }]"#);
    assert_holds(under::<(u8, Db)>("[1, {url: a}]", &[("APP_IT__1__TLS", "on")]), r#"(1, Db { url: "a", tls: true })"#);
    let any = under::<Value>("{a: {maxIdle: 1, c: [1]}}", &[("APP_IT__A__MAX_IDLE", "2"), ("APP_IT__A__C__1", "x")]);
    assert_eq!(any.unwrap(), json!({"a": {"maxIdle": 2, "c": [1, "x"]}}));
    for lower in ["{kind: Redis, workers: 1}", "{kind: Redis, workers: 1, maxIdle: 1}"] {
        assert_holds(under::<Queue>(lower, &[("APP_IT__MAX_IDLE", "9")]), "max_idle: Some(9)");
    }
}

#[test]
fn keys_that_decode_alike_are_one_key() {
    let tiers =
        load::<BTreeMap<Tier, u8>>(&[("a.yaml", "it: {Free: 1}"), ("b.toml", "it.free = 7"), ("APP_IT", "Free=9")]);
    assert_holds(tiers, "{Free: 9}");
    assert_holds(
        two::<HashMap<u16, Db>>("{80: {url: a}}", "{080: {tls: true}}"),
        r#"{80: Db { url: "a", tls: true }}"#,
    );
    assert_fails(
        yaml::<BTreeMap<Tier, u8>>("it:\n  Free: 1\n  free: 2"),
        &["\"free\" is given twice", "a.yaml:2", "a.yaml:3"],
    );
    assert_fails(yaml::<Vec<HashMap<u16, u8>>>("it: [{80: 1, 080: 2}]"), &["it[0]:", "given twice"]);
    assert_fails(yaml::<HashMap<bool, u8>>("it: {yes: 1, true: 2}"), &["given twice"]);
    assert_fails(two::<HashMap<u16, u8>>("{80: 1, 0x50: 2}", "{1: 1}"), &["given twice", "a.yaml"]);
    assert_eq!(yaml::<HashMap<String, u8>>("it: {a: 1, A: 2, 80: 3, 080: 4}").unwrap().len(), 4);
}

#[test]
fn a_variant_and_its_alias_are_one_key() {
    #[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Settings)]
    enum Plan {
        #[settings(alias = "gratis")]
        Free,
        Paid,
    }
    #[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, serde::Serialize)]
    enum Region {
        #[serde(alias = "eu")]
        Europe,
    }
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(default)]
        quotas: BTreeMap<Plan, u8>,
        replicas: Option<BTreeMap<Region, u8>>,
    }
    let load = |lower, higher| Config::loader().isolated().text("a.yaml", lower).text("b.yaml", higher).load();
    assert_holds(load("quotas: {free: 1, paid: 2}", "quotas: {gratis: 3}"), "{Free: 3, Paid: 2}");
    let twice = load("quotas:\n  free: 1\n  gratis: 2", "replicas: {Europe: 1, eu: 2}");
    assert_fails(twice, &["\"gratis\" is given twice", "a.yaml:2", "a.yaml:3", "\"eu\" is given twice"]);
}

#[test]
fn a_computed_default_is_merged_though_it_cannot_be_read() {
    fn usual() -> BTreeMap<String, Db> {
        ["main", "spare"].map(|name| (name.to_owned(), Db { url: name.to_owned(), tls: true })).into()
    }
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(default = usual(), len = ..=3)]
        dbs: BTreeMap<String, Db>,
    }
    let dbs = |text| env::<Config>(&[("DBS", text)]).load();
    let all = r#"{"extra": Db { url: "e", tls: false }, "main": Db { url: "main", tls: true }, "spare": Db { url: "s", tls: false }}"#;
    assert_holds(dbs("{extra={url=e},spare={url=s}}"), all);
    assert_fails(dbs("{a={url=a},b={url=b}}"), &["at most 3 items, found 4"]);
}
