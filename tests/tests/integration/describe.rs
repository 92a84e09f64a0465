//! Metadata, help, templates and JSON Schema.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::time::Duration;

use serde_json::json;
use settings_core::{Kind, SecretString, Settings, Template, Value};

use crate::support::*;

/// Quotes "here", a | pipe, # a hash
/// and <b>tags</b>.
///
/// AWKWARD_ON=true
#[derive(Debug, PartialEq, Settings)]
#[settings(prefix = "AWKWARD_", deny_unknown)]
struct Awkward {
    #[settings(
        default = "it's \"$HOME\"\n# two",
        description = "First\rAWKWARD_ON=true\u{85}on: true\u{1b}",
        category = "A | B\nC"
    )]
    text: String,
    /// Uses `a|b` or *stars*.
    #[settings(default, deprecated = "use \"text\"")]
    on: bool,
    #[settings(default = "null")]
    word: String,
    #[settings(default = r#"{"a b": [1]}"#)]
    table: BTreeMap<String, Vec<u8>>,
    #[settings(default = 18446744073709551615)]
    huge: u64,
    #[settings(default = "postgres://u:hunter2@h/db")]
    url: String,
    #[settings(default = Duration::from_millis(1500))]
    computed: Duration,
    #[settings(default = "", allow_empty)]
    empty: String,
}

#[test]
fn a_field_has_all_its_metadata() {
    let port = Shop::schema().field("PORT").unwrap();
    assert_eq!((port.key(), port.variable(), port.aliases()), ("port", "SHOP_PORT", &["PORT"][..]));
    assert_eq!((port.description(), port.category(), port.type_name()), ("Port to listen on.", Some("Server"), "u16"));
    assert_eq!((port.kind(), port.default()), (Kind::Integer, Some(Value::Integer(8080))));
    assert_eq!(
        (port.range().unwrap().start(), port.range().unwrap().end()),
        (Bound::Included(&Value::Integer(1)), Bound::Unbounded)
    );
    assert!(!(port.is_required() || port.is_secret() || port.is_per_user() || port.is_deprecated()));

    let theme = Shop::schema().field("theme").unwrap();
    assert_eq!((theme.kind(), json!(theme.choices())), (Kind::Choice, json!(["plain", "dark", "high-contrast"])));
    assert_eq!(Shop::schema().field("db.poolSize").unwrap().key(), "db.pool_size");
    assert!(Shop::schema().field("db").is_none());
    let categories: Vec<_> =
        Shop::schema().categories().iter().map(|category| (category.name(), category.fields().len())).collect();
    assert_eq!(categories, [(None, 16), (Some("Server"), 3), (Some("Database"), 2), (Some("Stock"), 2)]);

    let loaded = env::<Shop>(&[("SHOP_TIMEOUT", "90"), ("SHOP_THEME", "DARK")]).load_traced().unwrap();
    assert_eq!(loaded.value("timeout"), Some(&Value::Duration(Duration::from_secs(90))));
    assert_eq!(
        json!(["theme", "motto", "mail.port", "nope"].map(|key| loaded.value(key).map(Value::to_string))),
        json!(["dark", "null", null, null])
    );
}

#[test]
fn help_is_wrapped_to_any_width() {
    assert_snapshot("help.txt", Shop::help());
    assert!(Shop::schema().help(40).lines().all(|line| line.chars().count() <= 40));
    assert_says(Shop::schema().help(0), &["SHOP_DB_POOL_SIZE"]);
}

#[test]
fn awkward_text_stays_text() {
    let templates = [Template::Env, Template::Yaml, Template::Toml, Template::Markdown].map(Awkward::template);
    assert_snapshot("templates.txt", templates.join("\n==========\n"));
}

fn loads_back<T: Settings + PartialEq + std::fmt::Debug>() {
    let defaults = env::<T>(&[]).load().unwrap();
    let uncommented: String = T::template(Template::Env)
        .lines()
        .filter(|line| !line.contains("MAIL_"))
        .map(|line| line.strip_prefix("# ").unwrap_or(line).to_owned() + "\n")
        .collect();
    assert_eq!(folder().with(".env", uncommented).loader::<T>().load().unwrap(), defaults);
    for (name, template) in [(".env", Template::Env), ("a.yaml", Template::Yaml), ("a.toml", Template::Toml)] {
        let loaded = folder().with(name, T::template(template)).loader::<T>().load_traced().unwrap();
        assert_eq!((loaded.settings(), loaded.warnings().len()), (&defaults, 0), "{name}");
    }
}

#[test]
fn templates_load_back_to_the_defaults() {
    loads_back::<Shop>();
    loads_back::<Awkward>();
}

#[test]
fn an_independent_validator_agrees_with_the_loader() {
    #[derive(Settings)]
    #[settings(deny_unknown)]
    #[expect(dead_code)]
    struct Strict {
        #[settings(flatten)]
        shop: Shop,
        required: SecretString,
        #[settings(len = 1..3, pattern = "^a", one_of = ["a", "ab", "b"])]
        words: Option<Vec<String>>,
        #[settings(range = 0.0..1.0)]
        share: Option<f32>,
        pair: Option<[u8; 2]>,
    }
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler
        .add_resource("urn:strict", serde_json::from_str(&Strict::template(Template::JsonSchema)).unwrap())
        .unwrap();
    let index = compiler.compile("urn:strict", &mut schemas).unwrap();
    let good = json!([
        {}, {"$schema": "x"}, {"port": 65535}, {"threads": 64}, {"timeout": "1h 30m"}, {"timeout": 0.5}, {"theme": "dark"}, {"cache_seconds": null},
        {"admins": [1]}, {"labels": {"A": "b"}}, {"api_key": "12345678"}, {"logins": [{"user": "u", "password": "p"}]}, {"db": {"host": "h"}},
        {"mail": null}, {"mail": {"host": "h"}}, {"max_stock": 200}, {"words": ["a", "ab"]}, {"words": null}, {"share": 0}, {"pair": [1, 2]}
    ]);
    let bad = json!([
        {"prot": 1}, {"port": 0}, {"port": 65536}, {"port": 1.5}, {"port": null}, {"threads": 65}, {"timeout": "soon"}, {"timeout": -1}, {"timeout": 90000},
        {"theme": "light"}, {"verbose": 2}, {"admins": [0]}, {"labels": {"A": []}}, {"api_key": "short"}, {"logins": [{"user": "u"}]}, {"db": {"hots": "h"}},
        {"db": null}, {"words": []}, {"words": ["a", "a", "a"]}, {"words": ["b"]}, {"words": ["ac"]}, {"share": 1}, {"pair": [1]}
    ]);
    for (documents, valid) in [(good, true), (bad, false)] {
        for document in documents.as_array().unwrap() {
            let loads = folder()
                .with("a.json", document.to_string())
                .loader::<Strict>()
                .env([("REQUIRED", "x")])
                .load()
                .is_ok();
            assert_eq!((schemas.validate(document, index).is_ok(), loads), (valid, valid), "{document}");
        }
    }
}

#[test]
fn a_stale_file_fails_with_a_diff() {
    let current = Shop::template(Template::Env);
    let files = folder().with("current", current.replace('\n', "\r\n")).with("stale", current.replace("=8080", "=80"));
    Shop::assert_up_to_date(Template::Env, files.join("current"));
    let panic = std::panic::catch_unwind(|| Shop::assert_up_to_date(Template::Env, files.join("stale"))).unwrap_err();
    assert_says(
        panic.downcast_ref::<String>().unwrap(),
        &["- # SHOP_PORT=80\n", "+ # SHOP_PORT=8080\n", "Shop::template(Template::Env)"],
    );
}
