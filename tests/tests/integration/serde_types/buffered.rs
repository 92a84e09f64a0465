//! Inside `tag`, `untagged` and `flatten`.
#![expect(dead_code, reason = "values are compared by their `Debug`")]

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use proptest::prelude::*;
use serde::Deserialize;

use super::*;

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
#[expect(clippy::large_enum_variant)]
enum Queue {
    Null,
    Redis {
        workers: u32,
        name: Option<String>,
        #[serde(default)]
        tls: bool,
        wait: Option<Duration>,
        bind: Option<IpAddr>,
        #[serde(default)]
        peers: Vec<Peer>,
        #[serde(default)]
        chats: Vec<Chat>,
        pair: Option<(String, serde_json::Value)>,
        ports: Option<BTreeMap<u16, String>>,
        mode: Option<Mode>,
        next: Option<Box<Queue>>,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Peer {
    host: String,
    port: u16,
}

#[derive(Debug, Deserialize)]
enum Mode {
    VeryFast,
    Limited { rate: u8 },
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Chat {
    Id(i64),
    Name(String),
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Login {
    Pair { name: String, pin: String, port: u16 },
    Key { key: String },
}

#[derive(Debug, Deserialize)]
struct Upstream {
    weight: u8,
    #[serde(flatten)]
    peer: Address,
    #[serde(flatten)]
    labels: BTreeMap<String, String>,
}

#[derive(Debug, Deserialize)]
struct Address {
    host: String,
    port: u16,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Peer(Peer),
    Login(Login),
}

fn redis(rest: &str) -> Result<Queue, Error> {
    yaml(&format!("it:\n  kind: Redis\n  workers: 1\n  {rest}"))
}

#[test]
fn an_error_names_the_key_the_value_and_the_line() {
    for (rest, words) in [
        ("tls: maybe", ["it.tls:", "\"maybe\"", "a.yaml:4:8"]),
        ("bind: nowhere", ["it.bind:", "\"nowhere\"", "a.yaml:4:9"]),
        ("bind: 5", ["it.bind:", "invalid IP address", "a.yaml:4:9"]),
        ("name: [a]", ["it.name:", "found a list", "a.yaml:4:9"]),
        ("peers:\n  - {host: 1, port: 1}\n  - {host: b, port: 70000}", ["it.peers[1].port:", "70000", "a.yaml:6:21"]),
        ("peers:\n  - {host: a, port: 1}\n  - {host: b}", ["it.peers[1]:", "`port` is missing", "a.yaml:6:5"]),
        ("peers:\n  - {host: a, prot: 1}", ["it.peers[0]:", "found \"prot\"", "a.yaml:5:15"]),
        ("mode: slow", ["it.mode:", "VeryFast, Limited", "a.yaml:4:9"]),
        ("mode: {Limited: {rate: x}}", ["it.mode.Limited.rate:", "\"x\"", "a.yaml:4:26"]),
        ("next: {workers: x, kind: Redis}", ["it.next.workers:", "\"x\"", "a.yaml:4:19"]),
        ("next: {kind: Redis}", ["it.next:", "`workers` is missing", "a.yaml:4:9"]),
        ("next: {workers: 1, kind: Rabbit}", ["it.next.kind:", "\"Rabbit\"", "a.yaml:4:28"]),
        ("ports: {80: web}", ["it.ports:", "found the key \"80\"", "a.yaml:4:11"]),
        ("chats: [1, {a: b}]", ["it.chats[1]:", "any variant", "a.yaml:4:14"]),
    ] {
        assert_fails(redis(rest), &words);
    }
    assert_fails(yaml::<Queue>("it:\n  name: many\n  workers: many\n  kind: Redis"), &["it.workers:", "a.yaml:3:12"]);
    assert_fails(yaml::<Queue>("it: {kind: Redis, name: n, peers: []}"), &["it: `workers` is missing"]);
    assert_fails(yaml::<Upstream>("it:\n  host: h\n  port: x\n  weight: 1"), &["it.port:", "\"x\"", "a.yaml:3:9"]);
    assert_fails(yaml::<Upstream>("it:\n  host: h\n  port: 1\n  weight: x"), &["it.weight:", "a.yaml:4:11"]);
    assert_fails(yaml::<Login>("it:\n  name: n\n  port: x\n  pin: p"), &["it.port:", "\"x\"", "a.yaml:3:9"]);
    assert_fails(yaml::<Adjacent>("it:\n  c: {host: h, port: x}\n  t: Peer"), &["it.c.port:", "a.yaml:2:22"]);
}

#[test]
fn each_bad_item_is_reported() {
    let text = "it:\n- {kind: Redis, workers: a}\n- {kind: Null}\n- {kind: Redis, workers: b}";
    assert_fails(yaml::<Vec<Queue>>(text), &["2 problems", "it[0].workers:", "it[2].workers:", "a.yaml:4:26"]);
}

#[test]
fn digits_and_words_are_text_where_the_field_is_text() {
    for text in ["1234", "1.10", "true", "0x1F", "Null", "NULL", "-0", ".5"] {
        assert_holds(redis(&format!("peers: [{{host: {text}, port: 1}}]")), &format!("host: {text:?}, port: 1"));
        let upstream = yaml::<Upstream>(&format!("it: {{weight: 1, host: {text}, port: 1, zone: {text}}}"));
        assert_holds(upstream, &format!("host: {text:?}, port: 1 }}, labels: {{\"zone\": {text:?}}}"));
    }
    assert_holds(redis("name: 1234"), r#"workers: 1, name: Some("1234")"#);
    assert_holds(redis("name: Null"), "name: None");
    assert_fails(redis("peers: [{host: null, port: 1}]"), &["it.peers[0].host:", "found null"]);
    assert_holds(yaml::<Login>("it: {name: 1, pin: 1, port: 1}"), r#"name: "1", pin: "1", port: 1"#);
    assert_holds(yaml::<Adjacent>("it: {c: {host: 1, port: 1}, t: Peer}"), r#"host: "1", port: 1"#);
    assert_holds(yaml::<Adjacent>("it: {t: Login, c: {name: 1, pin: p, port: 1}}"), r#"name: "1", pin: "p", port: 1"#);
    assert_holds(variable::<Upstream>("weight=1,host=1,port=1"), r#"host: "1", port: 1"#);
    assert_holds(variable::<Queue>("kind=Redis,workers=1,name=1"), r#"workers: 1, name: Some("1")"#);
}

#[test]
fn only_what_must_be_text_becomes_text() {
    assert_eq!(variable::<Vec<Chat>>("123,1.5").unwrap(), [Chat::Id(123), Chat::Name("1.5".into())]);
    assert_holds(redis("chats: [123, 1.5, 4, true]"), r#"[Id(123), Name("1.5"), Id(4), Name("true")]"#);
    assert_holds(redis("pair: [1, 2]"), r#"Some(("1", Number(2)))"#);
    assert_holds(variable::<BTreeMap<String, Chat>>("a=1.5,b=2"), r#"{"a": Name("1.5"), "b": Id(2)}"#);
}

#[test]
fn a_type_that_keeps_its_own_copy_gets_text() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "serde_json::Value")]
    struct Names(Vec<String>);
    impl TryFrom<serde_json::Value> for Names {
        type Error = serde_json::Error;
        fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
            serde_json::from_value(value).map(Self)
        }
    }
    assert_holds(yaml::<Names>("it: [1, a, true]"), r#"["1", "a", "true"]"#);
}

#[test]
fn a_variable_within_is_read_by_its_field() {
    let over = |line| load::<Queue>(&[("a.yaml", "it: {kind: Redis, workers: 1}"), (".env", line)]);
    assert_holds(over("APP_IT__WORKERS=\"2\""), "workers: 2");
    assert_holds(over("APP_IT__NAME=[a-z]+"), r#"name: Some("[a-z]+")"#);
    assert_holds(over("APP_IT__NAME=[1]"), r#"name: Some("[1]")"#);
    assert_holds(over("APP_IT__PEERS=[{host=1,port=2}]"), r#"host: "1", port: 2"#);
    assert_fails(over("APP_IT__PEERS=[{host=1"), &["it.peers:", "a sequence", ".env:1"]);
}

#[test]
fn variants_are_read_in_any_case_and_may_be_called_null() {
    #[derive(Debug, Deserialize)]
    enum Sink {
        Null,
    }
    assert_holds(yaml::<Queue>("it: {kind: Null}"), "Null");
    assert_holds(yaml::<Sink>("it: Null"), "Null");
    assert_holds(yaml::<Queue>("it: {kind: redis, workers: 1, mode: very-fast}"), "Some(VeryFast)");
    assert_holds(redis("mode: {limited: {rate: 1}}"), "Limited { rate: 1 }");
    assert_holds(redis("next: {kind: Null}"), "next: Some(Null)");
    assert_holds(redis("tls:"), "tls: false");
}

#[test]
fn what_is_out_of_reach_is_refused_with_advice() {
    for (rest, advice) in [
        ("wait: 30s", "\"secs\": 30"),
        ("tls: yes", "true or false"),
        ("chats: a, b", "in brackets"),
        ("ports: a=b", "braces"),
    ] {
        assert_fails(redis(rest), &[advice, "derive `Settings`"]);
    }
    assert_fails(redis("peers: [{host: a, port: 08}]"), &["plain digits", "derive `Settings`"]);
    assert_fails(redis("peers: [{host: a, port: 30.0}]"), &["plain digits", "derive `Settings`"]);
    assert_fails(yaml::<Queue>("it: Redis"), &["under its tag"]);
    assert_fails(redis("tls: 1"), &["true or false", "derive `Settings`"]);
    assert_fails(redis("mode: !Limited {rate: 1}"), &["it.mode:", "YAML tag", "derive `Settings`"]);
    assert_fails(yaml::<Queue>("it: {kind: Redis, wrokers: 1}"), &["`workers` is missing", "derive `Settings`"]);
    assert_fails(yaml::<Login>("it: {name: n}"), &["any variant", "derive `Settings`"]);
}

#[test]
fn the_rest_of_a_value_is_never_printed() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "Address")]
    struct Checked;
    impl TryFrom<Address> for Checked {
        type Error = &'static str;
        fn try_from(_: Address) -> Result<Self, Self::Error> {
            Err("refused")
        }
    }
    for error in [
        variable::<Login>(r#"{"pin": "MARKER"}"#).unwrap_err(),
        variable::<Login>("name=n,pin=MARKER").unwrap_err(),
        variable::<Queue>(r#"{"kind": "Redis", "name": "MARKER", "workers": "x"}"#).unwrap_err(),
        variable::<Queue>(r#"["MARKER" 1]"#).unwrap_err(),
        variable::<Upstream>("host=MARKER,port").unwrap_err(),
        variable::<Upstream>("host=MARKER,,port=1").unwrap_err(),
        variable::<Upstream>(r#"["MARKER"]"#).unwrap_err(),
        variable::<Vec<Login>>(r#"{"pin": "MARKER"}"#).unwrap_err(),
        variable::<Mode>(r#"{"a": "MARKER", "b": 1}"#).unwrap_err(),
        variable::<Checked>("host=MARKER,port=1").unwrap_err(),
    ] {
        assert!(!error.to_string().contains("MARKER"), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    /// Every host is digits and all are alike, so the values cannot tell where the one bad port is.
    #[test]
    fn one_fault_among_like_values_is_found(count in 1..40usize, bad in 0..60usize, tag_first: bool) {
        let peer = |index| format!("  - {{port: {}, host: 70000}}\n", if index == bad { 70000 } else { 7 });
        let (above, below) = if tag_first { ("kind: Redis", "workers: 7") } else { ("workers: 7", "kind: Redis") };
        let outcome = yaml::<Queue>(&format!("it:\n  {above}\n  peers:\n{}  {below}", (0..count).map(peer).collect::<String>()));
        if bad < count {
            assert_fails(outcome, &[&format!("it.peers[{bad}].port:"), &format!("a.yaml:{}:12", bad + 4)]);
        } else {
            assert_eq!(format!("{:?}", outcome.unwrap()).matches(r#"host: "70000", port: 7"#).count(), count);
        }
    }
}
