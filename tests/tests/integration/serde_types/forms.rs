//! What other libraries write and read.
#![expect(dead_code, reason = "values are compared by their `Debug`")]

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::time::Duration;

use chrono::{DateTime, NaiveDateTime, NaiveTime, Utc};
use serde::Deserialize;
use serde_json::{Value, json};
use toml_datetime::Datetime;

use super::*;

#[derive(Debug, Deserialize)]
struct Db {
    url: String,
    #[serde(default)]
    tls: bool,
}

fn toml<T: DeserializeOwned + 'static>(value: &str) -> Result<T, Error> {
    load(&[("a.toml", &format!("it = {value}"))])
}

#[test]
fn a_struct_may_be_an_array() {
    assert_holds(
        toml::<Vec<Db>>("[['a', 'yes'], [7]]"),
        r#"[Db { url: "a", tls: true }, Db { url: "7", tls: false }]"#,
    );
    assert_holds(variable::<Db>("[a, true]"), r#"Db { url: "a", tls: true }"#);
    assert_eq!(toml::<Duration>("[1, 5]").unwrap(), Duration::new(1, 5));
    assert_fails(toml::<Db>("['a', true, 3]"), &["at most 2 items, found 3"]);
    assert_fails(toml::<Db>("[]"), &["a length of 0"]);
    assert_fails(toml::<Db>("['a', 3]"), &["it[1]:", "a.toml:1:12"]);
}

#[test]
fn dates_are_read_in_each_of_tomls_spellings() {
    for text in ["2024-01-02T03:04:00", "2024-01-02 03:04:00", "2024-01-02t03:04", "2024-01-02 03:04"] {
        assert_holds(toml::<NaiveDateTime>(text), "2024-01-02T03:04:00");
        assert_holds(yaml::<Vec<NaiveDateTime>>(&format!("it:\n- {text}")), "2024-01-02T03:04:00");
        assert_holds(toml::<DateTime<Utc>>(&format!("{text}+01:00")), "2024-01-02T02:04:00Z");
        assert_holds(toml::<DateTime<Utc>>(&format!("{text}z")), "2024-01-02T03:04:00Z");
        assert_eq!(toml::<Datetime>(text).unwrap(), text.parse().unwrap());
        assert_eq!(variable::<Datetime>(text).unwrap(), text.parse().unwrap());
        assert_eq!(toml::<String>(text).unwrap(), text);
    }
    assert_holds(toml::<NaiveTime>("03:04"), "03:04:00");
    assert_fails(variable::<NaiveDateTime>("2024-13-02 03:04"), &["\"2024-13-02 03:04\""]);
    assert_fails(variable::<Datetime>("soon"), &["it: cannot read \"soon\""]);

    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    enum Job {
        Once { at: NaiveDateTime, until: Datetime },
    }
    let job = toml::<Job>("{kind = 'Once', at = 2024-01-02 03:04, until = 2025-06-07}");
    assert_holds(job, "at: 2024-01-02T03:04:00, until: Datetime { date: Some(Date { year: 2025");
}

#[test]
fn text_is_an_os_string() {
    for text in ["é x", "007", "[a]", "{", "Unix"] {
        assert_eq!(variable::<OsString>(text).unwrap(), text);
    }
    assert_eq!(variable::<Vec<OsString>>("a, b").unwrap(), ["a", "b"]);
    assert_eq!(variable::<OsString>(&json!(OsString::from("a")).to_string()).unwrap(), "a");
}

#[test]
fn computed_defaults_of_those_types_are_shown_as_text() {
    #[derive(Settings)]
    struct Config {
        #[settings(default = OsString::from("vi"))]
        editor: OsString,
        #[settings(default = "2024-01-02".parse::<Datetime>().unwrap())]
        since: Datetime,
    }
    let loaded = env::<Config>(&[]).load_traced().unwrap();
    assert_eq!(["editor", "since"].map(|key| loaded.value(key).unwrap().to_string()), ["vi", "2024-01-02"]);
}

#[test]
fn a_variable_holds_an_inline_table_or_bare_words() {
    for (text, value) in [
        (r#"{form="64 KiB"}"#, json!({"form": "64 KiB"})),
        ("[10.0.0.0/8, a.example.org,]", json!(["10.0.0.0/8", "a.example.org"])),
        (
            "{ a = { b = [1, 0x10, true, null] }, 'c.d' = 'C:\\new' }",
            json!({"a": {"b": [1, 16, true, null]}, "c.d": "C:\\new"}),
        ),
        (r#"{a.b=1, c="\u00e9\n", a.d="2"}"#, json!({"a": {"b": 1, "d": "2"}, "c": "é\n"})),
        ("[[::1]:80, http://h/?a=b]", json!(["[::1]:80", "http://h/?a=b"])),
    ] {
        assert_eq!(variable::<Value>(text).unwrap(), value);
    }
    assert_eq!(variable::<Vec<String>>("[007, 1.10]").unwrap(), ["007", "1.10"]);
    assert_holds(variable::<BTreeMap<String, Db>>("{main={url=a,tls=yes}}"), r#"Db { url: "a", tls: true }"#);
    for text in
        ["[a b]", "[a,,b]", "[a", "[a]b", "{a: 1}", "{a=}", r#"["a" "b"]"#, r#"[\"a\"]"#, "[\u{201c}a\u{201d}]", "[,]"]
    {
        assert_fails(variable::<Value>(text), &["JSON"]);
    }
    assert_fails(variable::<Value>("{a=1,a.b=2}"), &["given twice"]);
}

#[test]
fn keys_and_paths_are_shown_beside_a_secret() {
    #[derive(Debug, Deserialize)]
    struct Account {
        host: Option<String>,
        port: Option<u16>,
        pin: settings_core::SecretString,
    }
    let said = warnings::<Vec<Account>>(&[("APP_IT", "[{pin=Zq7xK9mWp4, hots=x}]")]);
    assert_says(&said, &["unknown key \"hots\"", "did you mean `host`"]);
    assert_fails(variable::<BTreeMap<String, Account>>("{ann={pin=Zq7xK9mWp4,port=x}}"), &["it[\"ann\"].port:"]);
}
