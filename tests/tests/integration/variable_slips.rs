//! Variables that are not ours, or were not meant as they stand.

use std::collections::BTreeMap;

use settings_core::{Loaded, Problem, ProblemKind, Settings};

use crate::support::*;

fn traced<T: Settings>(variables: &[(&str, &str)]) -> Loaded<T> {
    env(variables).load_traced().unwrap()
}

#[track_caller]
fn only(problems: &[Problem]) -> &Problem {
    assert_eq!(problems.len(), 1, "{problems:?}");
    &problems[0]
}

#[test]
fn kept_quotes_and_a_final_line_end_are_warned_of() {
    for (name, text, word) in [
        ("SHOP_TITLE", "\"a b\"", "quotes"),
        ("SHOP_TITLE", "\"\"", "quotes"),
        ("SHOP_TITLE", "\"a \\\"b\\\"\"\r", "quotes"),
        ("SHOP_DB_HOST", "'a'", "quotes"),
        ("SHOP_EXPORT_DIR", "\"a\"", "quotes"),
        ("SHOP_TAGS", "'a,b'", "quotes"),
        ("SHOP_LABELS", "'a=b,c=d'", "quotes"),
        ("SHOP_LABELS__TEAM", "\"a\"", "quotes"),
        ("SHOP_API_KEY", "\"hunter2hunter2\"", "quotes"),
        ("SHOP_API_KEY", "hunter2hunter2\n", "line end"),
        ("SHOP_MOTTO", "a\r\n", "line end"),
        ("SHOP_LABELS__TEAM", "a\r", "line end"),
    ] {
        let loaded = traced::<Shop>(&[(name, text)]);
        assert_says(only(loaded.warnings()), &[name, word]);
        assert!(!format!("{:?}", loaded.warnings()).contains("hunter"));
    }
    let loaded = traced::<Shop>(&[("SHOP_TITLE", "'a'"), ("SHOP_MOTTO", "b\n")]);
    assert_eq!((&*loaded.settings().title, loaded.settings().motto.as_deref()), ("'a'", Some("b\n")));
}

#[test]
fn what_is_meant_or_harmless_gets_no_warning() {
    for variable in [
        ("SHOP_TITLE", "\"a\" or \"b\""),
        ("SHOP_TITLE", "\""),
        ("SHOP_TITLE", "two\nlines\n"),
        ("SHOP_PORT", "80\n"),
        ("SHOP_TAGS", "a,b\n"),
        ("SHOP_DB", "{\"host\": \"a\"}\n"),
    ] {
        assert!(traced::<Shop>(&[variable]).warnings().is_empty(), "{variable:?}");
    }
    let shadowed = env::<Shop>(&[("SHOP_TITLE", "'a'")]).set("title", "'b'");
    assert!(shadowed.load_traced().unwrap().warnings().is_empty());
    assert!(folder().with(".env", "SHOP_TITLE=\"'a'\"").shop().load_traced().unwrap().warnings().is_empty());
}

#[test]
fn a_field_that_takes_the_systems_variable_by_chance_is_warned_of() {
    #[derive(Settings)]
    struct Bare {
        path: String,
        #[settings(env = "USER")]
        user: String,
        lang: String,
    }
    let files = folder().with("a.yaml", "path: data").with(".env", "LANG=de");
    let loaded = files.loader::<Bare>().env([("PATH", "/bin"), ("USER", "ann")]).load_traced().unwrap();
    let Bare { path, user, lang } = loaded.settings();
    assert_eq!([path, user, lang], ["/bin", "ann", "de"]);
    assert_says(only(loaded.warnings()), &["path: ", "variable PATH", "`prefix`", "env = \"PATH\""]);
}

fn links(service: &str) -> Vec<(String, &'static str)> {
    let variables = [
        ("PORT", "tcp://10.0.0.1:80"),
        ("PORT_80_TCP", "tcp://10.0.0.1:80"),
        ("PORT_80_TCP_ADDR", "10.0.0.1"),
        ("PORT_80_TCP_PORT", "80"),
        ("PORT_80_TCP_PROTO", "tcp"),
        ("SERVICE_HOST", "10.0.0.1"),
        ("SERVICE_PORT", "80"),
        ("SERVICE_PORT_HTTP", "80"),
    ];
    variables.map(|(name, text)| (format!("{service}_{name}"), text)).into()
}

#[test]
fn service_links_are_one_problem() {
    let error = env::<Shop>(&[]).env(links("SHOP")).env(links("SHOP_CACHE")).env(links("OTHER")).load().unwrap_err();
    assert_says(only(error.problems()), &["port: SHOP_PORT, SHOP_PORT_*", "`shop`", "enableServiceLinks: false"]);
    assert!(error.warnings().is_empty());

    // The pod sets the port itself.
    let loader = env::<Shop>(&[("SHOP_PORT", "9")]).env(links("SHOP").split_off(1)).env(links("SHOP_CACHE"));
    let loaded = loader.load_traced().unwrap();
    assert_eq!(loaded.settings().port, 9);
    assert_says(only(loaded.warnings()), &["SHOP_SERVICE_*", "1 more", "enableServiceLinks"]);

    assert_eq!(env::<Shop>(&[]).env(links("SHOP")).set("port", 9).load().unwrap().port, 9);
    assert_says(only(traced::<Shop>(&[("SHOP_SERVICE_HOST", "a")]).warnings()), &["unknown variable"]);
}

#[test]
fn a_link_is_named_without_a_prefix_too() {
    #[derive(Debug, Settings)]
    struct Bare {
        redis_port: Option<u16>,
        web_port: Option<String>,
        #[settings(env = "DB_PORT")]
        db: Option<String>,
    }
    assert_fails(env::<Bare>(&[("REDIS_PORT", "tcp://[fd00::1]:6379")]).load(), &["`redis`", "enableServiceLinks"]);
    let loaded = env::<Bare>(&[]).env(links("WEB")).env(links("DB")).load_traced().unwrap();
    let Bare { redis_port, web_port, db } = loaded.settings();
    assert_eq!((redis_port, web_port), (&None, db));
    assert_eq!((only(loaded.warnings()).kind(), loaded.warnings()[0].help().len()), (ProblemKind::Ambiguous, 1));
}

#[test]
fn ignored_variables_set_nothing_and_pass_in_silence() {
    #[derive(Debug, Settings)]
    #[settings(prefix = "APP_", deny_unknown, profile_env = "APP_STAGE", config_env = "APP_CONFIG")]
    #[settings(ignore_env = ["APP_PORT", "APP_HOOK_*", "*_X_*_ID"])]
    struct Strict {
        port: Option<u16>,
        hook_timeout: Option<u8>,
    }
    let quiet = [("APP_PORT", "1"), ("app_hook_id", "1"), ("APP_X_A_ID", "1"), ("APP_STAGE", ""), ("APP_CONFIG", "")];
    let files = folder().with(".env", "APP_HOOK_NAME=a\nAPP_HOOK_TIMEOUT=2");
    let config = files.loader::<Strict>().env(quiet).load().unwrap();
    assert_eq!((config.port, config.hook_timeout), (None, Some(2)));
    for name in ["APP_HOOK", "APP_X_ID", "APP_PORTS"] {
        assert_fails(env::<Strict>(&[(name, "1")]).load(), &[name, "unknown variable"]);
    }

    #[derive(serde::Deserialize, Settings)]
    #[settings(serde, prefix = "APP_", ignore_env = ["APP_HOOK_*"], profile_env = "APP_STAGE")]
    struct Open {
        #[serde(flatten)]
        rest: BTreeMap<String, String>,
    }
    let loaded = traced::<Open>(&[("APP_HOOK_ID", "1"), ("APP_STAGE", "prod"), ("APP_A", "b")]);
    assert_eq!(loaded.settings().rest, [("a".into(), "b".into())].into());
}

#[test]
#[expect(clippy::useless_concat, reason = "the derive would warn of a literal")]
fn a_prefix_without_its_underscore_is_named() {
    #[derive(Settings)]
    #[settings(prefix = concat!("APP"))]
    struct Joined {
        port: Option<u16>,
    }
    let loaded = traced::<Joined>(&[("APP_PORT", "1")]);
    assert_eq!(loaded.settings().port, None);
    assert_says(only(loaded.warnings()), &["APPPORT", "no `_` after it"]);
}
