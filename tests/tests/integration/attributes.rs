//! What each attribute does at run time.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::Deserialize;
use settings_core::{ExposeSecret, ProblemKind, SecretString, Settings};

use crate::support::*;

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    #[default]
    Low,
    Mid,
    High,
}

#[test]
fn defaults_take_every_form() {
    const HOST: &str = "example.org";
    const NAMES: &[&str] = &["a", "b"];
    const RETRIES: u8 = 3;
    #[derive(Settings)]
    struct Config {
        #[settings(default = -1.5)]
        literal: f32,
        #[settings(default = 90)]
        seconds: Duration,
        #[settings(default = "127.0.0.1")]
        address: Ipv4Addr,
        #[settings(default = "MID")]
        variant: Option<Level>,
        #[settings(default, one_of = ["low", Level::High])]
        own: Level,
        #[settings(default = HOST, len = 3..)]
        constant: String,
        #[settings(default = NAMES)]
        names: Vec<String>,
        #[settings(default = RETRIES, range = 1..=RETRIES)]
        retries: Option<u8>,
        #[settings(default = [Level::High])]
        levels: Vec<Level>,
        #[settings(default = Duration::from_secs(2 * 60), range = Duration::from_secs(1)..)]
        computed: Option<Duration>,
        #[settings(default = "x".into())]
        converted: PathBuf,
    }
    let loaded = env::<Config>(&[]).load_traced().unwrap();
    let c = loaded.settings();
    assert_eq!(
        (c.literal, c.seconds.as_secs(), c.address, &c.variant, &c.own),
        (-1.5, 90, Ipv4Addr::LOCALHOST, &Some(Level::Mid), &Level::Low)
    );
    assert_eq!((&*c.constant, c.names.len(), c.retries, &c.levels[..]), (HOST, 2, Some(3), &[Level::High][..]));
    assert_eq!((c.computed, c.converted.to_str()), (Some(Duration::from_secs(120)), Some("x")));
    let values = ["own", "levels", "computed"].map(|key| loaded.value(key).unwrap().to_string());
    assert_eq!(values, ["low", "[\"high\"]", "2m"]);
    assert_fails(env::<Config>(&[("OWN", "mid")]).load(), &["not one of low, high"]);
}

#[test]
fn checks_reach_through_options_and_lists() {
    #[derive(Settings)]
    struct Config {
        #[settings(range = 1..10, len = 1..=3)]
        ids: Option<Vec<u8>>,
        #[settings(pattern = "^[a-z]+$", one_of = ["ab", "cd"])]
        words: Option<Vec<String>>,
        #[settings(len = ..=3, pattern = "ë")]
        name: Option<String>,
        #[settings(one_of = [0.1, 2])]
        scale: Option<f32>,
    }
    let config: Config = env(&[("IDS", "1,9"), ("WORDS", "cd"), ("NAME", "Zoë"), ("SCALE", "2.0")]).load().unwrap();
    assert_eq!(
        (config.ids.unwrap(), config.words.unwrap(), config.name.unwrap(), config.scale),
        (vec![1, 9], vec!["cd".into()], "Zoë".into(), Some(2.0))
    );
    let outcome = env::<Config>(&[("IDS", "0,5,10,1"), ("WORDS", "ab,Cd"), ("NAME", "Zoey"), ("SCALE", "0.2")]).load();
    assert_fails(
        outcome,
        &[
            "8 problems",
            "1 to 3 items, found 4",
            "ids[0]: 0",
            "ids[2]: 10 is not in 1..10",
            "words[1]",
            "at most 3 characters",
            "0.2 is not one of",
        ],
    );
}

#[test]
fn map_runs_before_the_checks_and_validators_take_what_suits_them() {
    fn trim(text: String) -> String {
        text.trim().to_owned()
    }
    fn trim_secret(text: SecretString) -> SecretString {
        text.expose_secret().trim().into()
    }
    fn no_x(text: &str) -> Result<(), String> {
        if text.contains('x') { Err(format!("{text} has an x")) } else { Ok(()) }
    }
    fn present(value: &Option<u8>) -> Result<(), &'static str> {
        value.map(drop).ok_or("needed here")
    }
    #[derive(Settings)]
    struct Config {
        #[settings(default = " a ", map = trim, len = 1..=1, validate = no_x)]
        plain: String,
        #[settings(map = trim, validate = no_x)]
        optional: Option<String>,
        #[settings(map = trim_secret, len = ..=2)]
        key: Option<SecretString>,
        #[settings(validate = present)]
        whole: Option<u8>,
    }
    let config: Config = env(&[("OPTIONAL", " b "), ("KEY", " ab "), ("WHOLE", "1")]).load().unwrap();
    assert_eq!(
        (&*config.plain, config.optional.as_deref(), config.key.unwrap().expose_secret(), config.whole),
        ("a", Some("b"), "ab", Some(1))
    );
    assert_fails(
        env::<Config>(&[("PLAIN", "x "), ("OPTIONAL", "ax"), ("KEY", "abc")]).load(),
        &["4 problems", "plain: x has an x", "optional: ax", "whole: needed"],
    );
}

#[test]
fn checks_across_fields_run_once_their_fields_are_good() {
    fn ordered(span: &Span) -> Result<(), &'static str> {
        if span.from > span.to { Err("it runs backwards") } else { Ok(()) }
    }
    fn short(span: &Span) -> Result<(), &'static str> {
        if span.to > 9 { Err("too long") } else { Ok(()) }
    }
    #[derive(Settings)]
    #[settings(validate = ordered)]
    struct Span {
        from: u8,
        to: u8,
    }
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        #[settings(nested, validate = short)]
        span: Option<Span>,
        other: Option<u8>,
    }
    assert_fails(
        env::<Config>(&[("SPAN_FROM", "2"), ("SPAN_TO", "1"), ("OTHER", "x")]).load(),
        &["2 problems", "span: it runs backwards", "SPAN_FROM"],
    );
    assert_fails(env::<Config>(&[("SPAN_FROM", "2"), ("SPAN_TO", "x")]).load(), &["1 problem "]);
    assert_fails(env::<Config>(&[("SPAN_FROM", "2"), ("SPAN_TO", "10")]).load(), &["span: too long"]);
}

#[test]
fn from_str_reads_types_without_serde() {
    #[derive(Debug, PartialEq)]
    struct Colour(u32);
    impl FromStr for Colour {
        type Err = &'static str;
        fn from_str(text: &str) -> Result<Self, Self::Err> {
            text.strip_prefix('#').and_then(|hex| u32::from_str_radix(hex, 16).ok()).map(Self).ok_or("write #rrggbb")
        }
    }
    #[derive(Settings)]
    struct Config {
        #[settings(from_str, default = "#10")]
        one: Colour,
        #[settings(from_str)]
        many: Option<Vec<Colour>>,
    }
    let config: Config = env(&[("MANY", "#1, #f")]).load().unwrap();
    assert_eq!((config.one, config.many), (Colour(16), Some(vec![Colour(1), Colour(15)])));
    assert_fails(env::<Config>(&[("ONE", "red")]).load(), &["cannot read \"red\": write #rrggbb"]);
}

#[test]
fn absolute_joins_the_base_and_expands_home() {
    #[derive(Settings)]
    struct Config {
        #[settings(absolute, default = PathBuf::from("./logs"))]
        logs: PathBuf,
        #[settings(absolute)]
        more: Option<Vec<PathBuf>>,
    }
    let (files, home) = (folder(), folder());
    let loader = files.loader::<Config>().env([("HOME", home.path()), ("USERPROFILE", home.path())]);
    let config = loader.clone().set("more", serde_json::json!(["~/a", "b/~", home.path()])).load().unwrap();
    assert_eq!(config.logs, files.join("logs"));
    assert_eq!(config.more.unwrap(), [home.join("a"), files.join("b/~"), home.path().to_owned()]);
    assert_fails(loader.set("logs", "~root/x").load(), &["only `~`"]);
}

#[test]
fn names_deprecation_and_deny_unknown() {
    #[derive(Settings)]
    #[settings(prefix = "APP_", deny_unknown)]
    struct Config {
        #[settings(env = "DATABASE_URL", alias = "DSN", alias = "OLD_DSN")]
        url: Option<String>,
        #[settings(rename = "max-size", deprecated = "use quota")]
        size: Option<u8>,
    }
    let url = |variables: &[_]| env::<Config>(variables).load().unwrap().url;
    assert_eq!(url(&[("OLD_DSN", "b"), ("DSN", "a"), ("UNRELATED", "1")]).as_deref(), Some("a"));
    let loaded = folder()
        .with("a.json", r#"{"$schema": "s", "old_dsn": "c", "maxSize": 1}"#)
        .loader::<Config>()
        .load_traced()
        .unwrap();
    assert_eq!((loaded.settings().url.as_deref(), loaded.settings().size), (Some("c"), Some(1)));
    assert_eq!(
        loaded.warnings().iter().map(|warning| (warning.kind(), warning.message())).collect::<Vec<_>>(),
        [(ProblemKind::Deprecated, "deprecated: use quota")]
    );
    assert_fails(
        folder().with("a.yaml", "size: 1").loader::<Config>().env([("APP_URL", "x")]).load(),
        &["2 problems", "size: unknown key", "APP_URL: unknown variable"],
    );
}

#[test]
fn without_a_prefix_only_a_near_miss_in_dotenv_warns() {
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        workers: Option<u8>,
    }
    let loaded = folder()
        .with(".env", "WROKERS=1\nPOSTGRES_USER=u")
        .loader::<Config>()
        .env([("WORKER", "1")])
        .load_traced()
        .unwrap();
    assert_eq!(loaded.warnings().iter().map(|warning| warning.key()).collect::<Vec<_>>(), [Some("WROKERS")]);
}

#[test]
fn category_and_per_user_are_inherited() {
    #[derive(Settings)]
    #[settings(category = "Inner")]
    #[expect(dead_code)]
    struct Inner {
        a: u8,
        #[settings(per_user, category = "Own")]
        b: u8,
    }
    #[derive(Settings)]
    #[settings(category = "Outer", per_user)]
    #[expect(dead_code)]
    struct Config {
        plain: u8,
        #[settings(per_user = false)]
        admins: Vec<u8>,
        key: SecretString,
        #[settings(nested)]
        open: Inner,
        #[settings(nested, per_user = false, category = "Field")]
        shut: Inner,
    }
    let fields: Vec<_> =
        Config::schema().fields().iter().map(|field| (field.category().unwrap(), field.is_per_user())).collect();
    assert_eq!(
        fields,
        [
            ("Outer", true),
            ("Outer", false),
            ("Outer", false),
            ("Inner", true),
            ("Own", true),
            ("Field", false),
            ("Own", false)
        ]
    );
}
