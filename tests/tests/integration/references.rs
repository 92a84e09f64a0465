//! `${NAME}` in settings files, with `expand` and without it.

use std::collections::BTreeMap;

use serde_json::json;
use settings_core::{Loaded, Loader, SecretString, Settings};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_", expand)]
#[expect(dead_code)]
struct Config {
    url: Option<String>,
    #[settings(default = 80)]
    port: Option<u16>,
    token: Option<SecretString>,
    extra: Option<serde_json::Value>,
    #[settings(default)]
    hosts: Vec<String>,
    #[settings(default)]
    pools: BTreeMap<String, Pool>,
}

#[derive(Debug, Settings)]
#[expect(dead_code)]
struct Pool {
    dsn: String,
    #[settings(default = 1)]
    size: u8,
}

const STRONG: &str = "Zq7Xw9Kp2Vm4";

fn reading<T: Settings>(name: &str, text: &str, variables: &[(&str, &str)]) -> Loader<T> {
    T::loader().isolated().text(name, text).env(variables.iter().copied())
}

fn yaml(text: &str, variables: &[(&str, &str)]) -> Loaded<Config> {
    reading("a.yaml", text, variables).load_traced().unwrap()
}

#[test]
fn a_reference_expands_at_any_depth_in_every_format() {
    for (name, text) in [
        ("a.yaml", "port: ${P:-5}\nhosts: ['${H}', b]\npools:\n  ${H}:\n    dsn: pg://${H}/$${db}"),
        ("a.toml", "port = '${P:-5}'\nhosts = ['${H}', 'b']\npools.'${H}'.dsn = 'pg://${H}/$${db}'"),
        (
            "a.json",
            r#"{"port": "${P:-5}", "hosts": ["\u0024{H}", "b"], "pools": {"${H}": {"dsn": "pg://${H}/$${db}"}}}"#,
        ),
    ] {
        let config: Config = reading(name, text, &[("H", "a\"\nport: 9, ${P}")]).load().unwrap();
        assert_eq!((config.port, config.hosts), (Some(5), vec!["a\"\nport: 9, ${P}".to_owned(), "b".to_owned()]));
        assert_eq!(config.pools["${H}"].dsn, "pg://a\"\nport: 9, ${P}/${db}", "{name}");
    }
}

#[test]
fn quotes_decide_what_an_empty_or_typeless_result_is() {
    let set = [("EMPTY", ""), ("N", "5"), ("NULL", "null")];
    let loaded = yaml("url: ${EMPTY}\nport: ${UNSET:-}\nextra: ['${N}', '${NULL}']", &set);
    let config = loaded.settings();
    assert_eq!((&config.url, config.port, &config.extra), (&None, Some(80), &Some(json!(["5", "null"]))));
    let loaded = yaml("url: '${EMPTY}'\nport: ${NULL}\nextra: ${N}", &set);
    let config = loaded.settings();
    assert_eq!((config.url.as_deref(), config.port, &config.extra), (Some(""), None, &Some(json!(5))));
}

#[test]
fn a_file_sees_the_environment_and_then_dotenv() {
    let files = folder().with("a.yaml", "url: ${APP_A}${APP_B}${C}").with(".env", "APP_A=1\nAPP_B=2\nC=${APP_A}");
    let loaded = files.loader::<Config>().env([("APP_B", "3")]).load_traced().unwrap();
    assert_eq!((loaded.settings().url.as_deref(), loaded.warnings().len()), (Some("131"), 0));
}

#[test]
fn a_bad_reference_is_an_error_only_where_it_is_used() {
    let load = |text, variables| reading::<Config>("a.yaml", text, variables).load();
    assert_fails(load("\nurl: ${NOPE}", &[]), &["url: ", "NOPE", "a.yaml:2:6", "$${"]);
    assert_fails(load("hosts:\n- a\n- ${NOPE:?ask}", &[]), &["hosts[1]", "NOPE", "ask", "a.yaml:3:3"]);
    assert_fails(load("extra:\n  a: ${NOPE}", &[]), &["NOPE", "a.yaml:2:6"]);
    assert_fails(load("pools:\n  a: ${NOPE}", &[]), &["pools.a", "NOPE"]);
    assert_fails(load("pools: ${NOPE}", &[]), &["pools", "NOPE"]);
    assert_fails(load("port: ${P}", &[("P", "x")]), &["found \"x\"", "port: ${P}"]);
    assert_eq!(load("url: ${NOPE}\nx-old: ${NOPE}", &[("APP_URL", "u")]).unwrap().url.unwrap(), "u");
}

#[test]
fn a_value_that_takes_in_a_secret_is_hidden_and_its_neighbours_are_not() {
    for variable in ["APP_TOKEN", "DB_PASSWORD"] {
        let text = format!("url: open\nx-dsn: &dsn a${{{variable}}}b\npools:\n  main: {{dsn: *dsn, size: 7}}");
        let loaded = yaml(&text, &[(variable, STRONG)]);
        assert_eq!(loaded.settings().pools["main"].dsn, format!("a{STRONG}b"));
        let shown = ["url", "pools.main.dsn", "pools.main.size"].map(|key| loaded.value(key).unwrap().to_string());
        assert_eq!(shown, ["open", "***", "7"]);
        for text in ["port: ${V}", "hosts: ${V},,", "pools: ${V}", "pools:\n  a: ${V}", "pools:\n  a:\n    size: ${V}"]
        {
            let text = text.replace('V', variable);
            let report = reading::<Config>("a.yaml", &text, &[(variable, STRONG)]).load().unwrap_err().to_string();
            assert!(!report.contains(STRONG), "{report}");
        }
    }
    // What goes into a secret is one, whatever its name.
    let loaded = yaml("token: a-${PART}\nurl: ${PART}", &[("PART", STRONG)]);
    assert!(!loaded.explain().to_string().contains(STRONG));
}

#[test]
fn a_secret_that_a_file_only_refers_to_is_not_kept_there() {
    assert_eq!(yaml("token: ${T}", &[("T", STRONG)]).warnings().len(), 0);
    assert_says(&yaml("token: ${T:-hunter2}", &[]).warnings()[0], &["kept in a settings file"]);
}

#[test]
fn references_share_one_limit() {
    let (large, deep) = ("x".repeat(1 << 20), format!("url: {}{}", "${A:-".repeat(200), "}".repeat(200)));
    let nine = format!("url: {}", "${A}".repeat(9));
    let loader = reading::<Config>("a.yaml", &nine, &[("A", &large)]);
    assert_eq!(loader.load().unwrap().url.unwrap().len(), 9 << 20);
    assert_fails(loader.text("b.yaml", &nine).load(), &["16 MiB", "b.yaml:1:6"]);
    assert_fails(reading::<Config>("a.yaml", &deep, &[]).load(), &["128 levels"]);
}

#[test]
fn without_expand_a_reference_to_a_set_variable_is_kept_with_a_warning() {
    let load = |text, variables| reading::<Shop>("a.yaml", text, variables).load_traced().unwrap();
    let loaded = load("title: ${T}\ntags: [a, '${T:-x}']\nmotto: ${UNSET}\nfooter: a ${T}", &[("T", STRONG)]);
    assert_eq!((&*loaded.settings().title, loaded.warnings().len()), ("${T}", 2));
    assert_says(&loaded.warnings()[0], &["title: ", "variable T is set", "a.yaml:1:8", "`expand`"]);
    assert_says(&loaded.warnings()[1], &["tags: ", "a.yaml:2:11"]);
    assert!(load("title: ${T}", &[("T", "t"), ("SHOP_TITLE", "u")]).warnings().is_empty());

    #[derive(Settings)]
    #[settings(expand = false)]
    struct Template {
        line: String,
    }
    let loaded = reading::<Template>("a.yaml", "line: ${T}", &[("T", "t")]).load_traced().unwrap();
    assert_eq!((&*loaded.settings().line, loaded.warnings().len()), ("${T}", 0));
}

#[test]
fn the_process_environment_is_in_reach() {
    let path = std::env::var("PATH").unwrap();
    let config = Config::loader().no_dotenv().text("a.yaml", "url: ${PATH}").load();
    // Windows spells it `Path`.
    assert_eq!(config.unwrap().url, Some(path));
}
