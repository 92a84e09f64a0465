//! `!Variant` names an enum's variant, and is an error anywhere else.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;
use settings_core::{Error, SecretString, Settings};

use crate::support::*;

#[derive(Debug, PartialEq, Deserialize)]
enum Auth {
    Open,
    Token(String),
    Pair(u8, u8),
    Basic { user: String },
}

#[derive(Debug, Settings)]
#[expect(dead_code, reason = "some fields are there only to be refused")]
struct Config {
    #[settings(default)]
    auth: Vec<Auth>,
    name: Option<String>,
    password: Option<SecretString>,
    #[settings(default)]
    labels: BTreeMap<String, String>,
    any: Option<serde_json::Value>,
}

fn load(content: &str) -> Result<Config, Error> {
    folder().with("a.yaml", content).loader().load()
}

#[test]
fn a_tag_names_a_variant() {
    let config =
        load("auth:\n- !Open\n- &t !Token 007\n- *t\n- !Pair [1, 2]\n- !Basic\n  user: ann\n- !basic {user: bo}");
    let (token, basic) = (|| Auth::Token("007".into()), |user: &str| Auth::Basic { user: user.into() });
    assert_eq!(config.unwrap().auth, [Auth::Open, token(), token(), Auth::Pair(1, 2), basic("ann"), basic("bo")]);
    assert_fails(load("auth:\n- !Open\n-   !Digest x"), &["a.yaml:3:5", "Digest"]);
}

#[test]
fn a_tag_is_an_error_where_no_enum_is_expected() {
    for line in [
        "name: !env NAME",
        "name: !Ref",
        "labels: !include more.yaml",
        "labels: {a: !Ref b}",
        "labels: {!Ref a: b}",
        "labels: {<<: !include more.yaml}",
        "auth: !include more.yaml",
        "any: !Ref x",
        "any: [{a: !Sub {b: c}}]",
        "any: !!binary aGk=",
        "any: !ruby/object:Set {}",
    ] {
        assert_fails(load(&format!("\n{line}")), &["a.yaml:2:", "YAML tag"]);
    }
}

#[test]
fn a_password_that_looks_like_a_tag_is_not_shown() {
    let report = load("password: !hunter2").unwrap_err().to_string();
    assert_says(&report, &["quote a value that starts with `!`"]);
    assert!(!report.contains("hunter2"), "{report}");
}

#[test]
fn a_core_tag_says_whether_a_scalar_is_text() {
    let config = load("any: [!!int \"5\", !!float '0.5', !!bool \"true\", !!str 5, \"5\"]").unwrap();
    assert_eq!(config.any.unwrap(), json!([5, 0.5, true, "5", "5"]));
}
