//! Everyday slips are read as meant, or named.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::*;

#[test]
fn lines_that_lack_their_dash_and_space_are_refused() {
    for lines in ["  -a\n  -b", "  a\n  b", "  -a", "  -1\n\n  -2", "  a, b\n  c", "  -a\r\n  -b"] {
        assert_fails(yaml::<Vec<String>>(&format!("it:\n{lines}")), &["a.yaml:2", "`- a`"]);
    }
    for lines in ["  a=1\n  b=2", "  a:1\n  b:2"] {
        assert_fails(yaml::<BTreeMap<String, String>>(&format!("it:\n{lines}")), &["a.yaml:2", "`key: value`"]);
    }
    assert_eq!(yaml::<Vec<String>>("it:\n  a,\n  b c").unwrap(), ["a", "b c"]);
    assert_eq!(yaml::<Vec<String>>("it: -v").unwrap(), ["-v"]);
    assert_eq!(yaml::<String>("it:\n  -a\n  -b").unwrap(), "-a -b");
    assert_eq!(yaml::<Value>("it:\n  -5").unwrap(), json!(-5));
}

#[test]
fn each_formats_floats_are_numbers_to_a_type_that_takes_anything() {
    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    #[expect(dead_code, reason = "compared by its `Debug`")]
    enum Any {
        Number(f64),
        Text(String),
    }
    let read = yaml::<Value>("it: [.5, -.5, 5., +5.e3, .5e1, '.5', 1.2.3, ., .e3, 007., inf, .iNf]").unwrap();
    assert_eq!(read, json!([0.5, -0.5, 5.0, 5000.0, 5.0, ".5", "1.2.3", ".", ".e3", "007.", "inf", ".iNf"]));
    assert_holds(
        yaml::<Vec<Any>>("it: [.inf, -.INF, .NaN, nan]"),
        r#"[Number(inf), Number(-inf), Number(NaN), Text("nan")]"#,
    );
    let toml = [("a.toml", "it = [inf, -inf, +nan, 'inf']")];
    assert_holds(load::<Vec<Any>>(&toml), r#"[Number(inf), Number(-inf), Number(NaN), Text("inf")]"#);
    assert_eq!(load::<Vec<String>>(&toml).unwrap(), ["inf", "-inf", "+nan", "inf"]);
    assert_says(warnings::<Value>(&[("a.yaml", "it: .inf")]), &["read as null", "a.yaml:1"]);
    // A written `.env` file has such text without quotes.
    assert_eq!(variable::<Value>(".5").unwrap(), json!(".5"));
}

#[test]
fn a_leading_zero_is_decimal_with_a_warning() {
    assert_eq!(yaml::<u32>("it: 0660").unwrap(), 660);
    assert_says(warnings::<u32>(&[("a.yaml", "it: 0660")]), &["a.yaml:1", "0660 is read as 660", "0o660"]);
    assert_says(warnings::<Vec<i32>>(&[("APP_IT", "1, -022")]), &["APP_IT", "-0o22"]);
    for text in ["08", "007", "0", "00", "660", "0o660", "0x10", "0690"] {
        assert_eq!(warnings::<u32>(&[("APP_IT", text)]), "");
    }
    assert_eq!(warnings::<String>(&[("APP_IT", "0660")]), "");
    assert_eq!(warnings::<u32>(&[("a.yaml", "it: 0660"), ("APP_IT", "1")]), "");

    #[derive(Settings)]
    struct Lock {
        #[settings(secret)]
        #[expect(dead_code, reason = "only its warning matters")]
        code: u32,
    }
    let said = env::<Lock>(&[("CODE", "04711")]).load_traced().unwrap().warnings()[0].to_string();
    assert!(said.contains("octal") && !said.contains("4711"), "{said}");
}

#[test]
fn an_f32_is_checked_as_it_is_held() {
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(range = 0.0..1.0)]
        narrow: Option<f32>,
        #[settings(range = 0.0..1.0)]
        wide: Option<f64>,
        #[settings(range = 0.1..=0.3)]
        steps: Option<Vec<f32>>,
    }
    assert_fails(env::<Config>(&[("NARROW", "0.99999999999")]).load(), &["1.0 is not in 0.0..1.0"]);
    assert_eq!(env::<Config>(&[("NARROW", "0.9999999")]).load().unwrap().narrow, Some(0.999_999_9));
    assert_eq!(env::<Config>(&[("WIDE", "0.99999999999")]).load().unwrap().wide, Some(0.999_999_999_99));
    assert_eq!(env::<Config>(&[("STEPS", "0.1, 0.3, 0.30000000001")]).load().unwrap().steps.unwrap(), [0.1, 0.3, 0.3]);
    assert_fails(env::<Config>(&[("STEPS", "0.3000001")]).load(), &["is not in"]);
}
