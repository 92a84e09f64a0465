//! How text becomes a value: the same from every source.

use serde_json::{Value, json};
use settings_core::Error;

use crate::support::*;

/// The outcome of giving `text` to `key` in each source.
fn everywhere(key: &str, text: &str) -> Vec<Result<Value, Error>> {
    let (variable, quoted) = (format!("SHOP_{}", key.to_uppercase()), json!(text));
    let outcomes = [
        env::<Shop>(&[(&variable, text)]).load(),
        env::<Shop>(&[]).set(key, text).load(),
        env::<Shop>(&[]).cli_from(["shop".to_owned(), format!("--{}={text}", key.replace('_', "-"))]).load(),
        from_file(".env", format!("{variable}={quoted}")),
        from_file("a.yaml", format!("{key}: {quoted}")),
        from_file("a.toml", format!("{key} = {quoted}")),
        from_file("a.json", format!("{{\"{key}\": {quoted}}}")),
    ];
    outcomes.into_iter().map(|outcome| outcome.map(|shop| pick(&shop, key))).collect()
}

#[track_caller]
fn reads(key: &str, cases: &[(&str, Value)]) {
    for (text, expected) in cases {
        everywhere(key, text).into_iter().for_each(|outcome| assert_eq!(&outcome.unwrap(), expected, "{text:?}"));
    }
}

#[track_caller]
fn refuses(key: &str, cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        everywhere(key, text).into_iter().for_each(|outcome| assert_fails(outcome, &[key, cause]));
    }
}

#[test]
fn integers() {
    let cases = [
        (" +7 ", 7),
        ("1_000", 1000),
        ("0x1F", 31),
        ("0o644", 420),
        ("0b11", 3),
        ("30.0", 30),
        ("08", 8),
        ("010", 10),
        ("1e3", 1000),
        ("-0", 0),
        ("\u{2212}5", -5),
    ];
    reads("offset", &cases.map(|(text, number)| (text, json!(number))));
    reads("offset", &[("-9223372036854775808", json!(i64::MIN)), ("9007199254740993.0", json!(9007199254740993i64))]);
    refuses(
        "offset",
        &[
            ("30.5", "fraction"),
            ("1,000", "comma"),
            ("1.000", "thousands"),
            ("9223372036854775808", "to 9223372036854775807"),
            ("1e99", "whole number"),
        ],
    );
    refuses(
        "offset",
        &["1 000", "_1", "--1", "+-1", "0x", "1k", "١", " ", "nan", "true"].map(|text| (text, "whole number")),
    );
    refuses("port", &[("-1", "0 to 65535"), ("65536", "0 to 65535")]);
}

#[test]
fn floats() {
    reads("discount", &[(".5", json!(0.5)), ("1", json!(1.0)), ("5e-1", json!(0.5)), ("0.1_25", json!(0.125))]);
    refuses(
        "discount",
        &[("0,5", "comma"), ("nan", "not in 0.0..=1.0"), (".inf", "not in"), ("1e999", "too large"), ("50%", "number")],
    );
}

#[test]
fn bools() {
    reads("verbose", &["true", "YES", "On", "1", " true "].map(|text| (text, json!(true))));
    reads("verbose", &["False", "no", "OFF", "0"].map(|text| (text, json!(false))));
    refuses("verbose", &["y", "t", "2", "enabled"].map(|text| (text, "true or false")));
}

#[test]
fn durations() {
    let of = |secs: u64, nanos: u32| json!({"secs": secs, "nanos": nanos});
    reads(
        "timeout",
        &[
            ("90", of(90, 0)),
            ("0.5", of(0, 500_000_000)),
            ("1h 30m", of(5400, 0)),
            ("1h30m", of(5400, 0)),
            ("1.5h", of(5400, 0)),
        ],
    );
    reads("timeout", &[("2 minutes", of(120, 0)), ("250ms", of(0, 250_000_000)), ("0", of(0, 0))]);
    refuses(
        "timeout",
        &[
            ("-5s", "negative"),
            ("1,5h", "comma"),
            ("5M", "minutes or months"),
            ("2d", "not in ..=1d"),
            ("1e30", "too large"),
        ],
    );
    refuses(
        "timeout",
        &["1 30m", "1h 30", "1:30", "nan", "s", "18446744073709551615s 1000ms"].map(|text| (text, "duration")),
    );
}

#[test]
fn text_enums_and_paths() {
    reads(
        "title",
        &["007", "1.10", "no", "2024-01-02", " padded ", "[a]", "a, b", "~"].map(|text| (text, json!(text))),
    );
    reads("theme", &["DARK", " dark"].map(|text| (text, json!("dark"))));
    reads("theme", &["HighContrast", "HIGH_CONTRAST"].map(|text| (text, json!("high-contrast"))));
    refuses("theme", &[("light", "plain, dark, high-contrast")]);
    reads("export_dir", &[("C:\\new", json!("C:\\new"))]);
    refuses("export_dir", &[("C:\new", "backslash in double quotes")]);
}

#[test]
fn unquoted_scalars_stay_as_written() {
    for (name, content, title) in [
        ("a.yaml", "title: 1.10", "1.10"),
        ("a.yaml", "title: 0x1F", "0x1F"),
        ("a.yaml", "title: !!str null", "null"),
        ("a.toml", "title = 1_000", "1_000"),
        ("a.toml", "title = 2024-01-02 03:04:05", "2024-01-02 03:04:05"),
        ("a.json", r#"{"title": 1.10}"#, "1.10"),
        ("a.json", r#"{"title": 123456789012345678901234567890}"#, "123456789012345678901234567890"),
    ] {
        assert_eq!(from_file(name, content).unwrap().title, title);
    }
}

#[test]
fn lists_and_maps() {
    reads(
        "tags",
        &[("a, b ,c,", json!(["a", "b", "c"])), ("[]", json!([])), (r#"["a,b", 1.10]"#, json!(["a,b", "1.10"]))],
    );
    reads("tags", &[("[::1]:80, [::2]:80", json!(["[::1]:80", "[::2]:80"])), ("it's, null", json!(["it's", "null"]))]);
    refuses(
        "tags",
        &[
            ("[a b]", "JSON"),
            ("['a]", "single quotes"),
            (r#"["a""#, "JSON"),
            ("a,,b", "empty item"),
            (r#""a","b""#, "quotes"),
        ],
    );
    reads(
        "labels",
        &[("X-Id = 1, u=h?a=b", json!({"X-Id": "1", "u": "h?a=b"})), (r#"{"a.B": 7}"#, json!({"a.B": "7"}))],
    );
    refuses("labels", &[("a", "key=value"), ("a=1,a=2", "twice"), ("[1]", "a map")]);
}

#[test]
fn empty_and_null() {
    let lower = || folder().with("a.yaml", "title: low\ntags: [low]\nmotto: low\ndb: {host: low}\nlabels: {a: low}");
    let shop = lower().with("b.yaml", "title:\ndb:\ntags: ''\nmotto: ''\nlabels:\n  a:\n  b:").shop().load().unwrap();
    assert_eq!((&*shop.title, &*shop.db.host, shop.tags.len(), shop.motto.as_deref()), ("low", "low", 0, Some("")));
    assert_eq!(json!(shop.labels), json!({"a": "low"}));
    let shop = lower()
        .with(".env", "SHOP_TITLE=x\nSHOP_TITLE=\"\"\nSHOP_FOOTER=\nSHOP_MOTTO=null\nSHOP_TAGS=''")
        .shop()
        .load()
        .unwrap();
    assert_eq!((&*shop.title, &*shop.footer, shop.tags.len(), shop.motto), ("low", "", 1, None));
    assert_eq!(
        from_file(".env", "SHOP_MOTTO='null'\nSHOP_TITLE=null").map(|shop| (shop.motto, shop.title)).unwrap(),
        (Some("null".into()), "null".into())
    );
    assert_eq!(from_file("a.json", r#"{"cache_seconds": null}"#).unwrap().cache_seconds, None);
    assert_fails(from_file("a.yaml", "title: null"), &["clears only an optional"]);
    assert_fails(from_file("a.yaml", "port: ''"), &["whole number"]);
}

#[test]
fn quotes_that_reached_a_variable_are_named() {
    assert_fails(env::<Shop>(&[("SHOP_PORT", "\"81\"")]).load(), &["the quotes are part of the value"]);
    assert_eq!(env::<Shop>(&[("SHOP_TITLE", "'a'")]).load().unwrap().title, "'a'");
}
