//! What is hidden on a guess, and what is left to read.

use std::collections::BTreeMap;

use serde::Deserialize;
use settings_core::{SecretString, Settings, Value};

use crate::support::*;

const STRONG: &str = "Zq7xK2pW9vB4";

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
#[expect(dead_code)]
struct Service {
    token: Option<SecretString>,
    #[settings(len = 8..)]
    password: Option<String>,
    #[settings(secret = false)]
    page_token: Option<String>,
    max_tokens: Option<u32>,
    sort_key: Option<String>,
    stripe_key: Option<String>,
    token_file_name: Option<String>,
    dsn: Option<String>,
    user: Option<String>,
    #[settings(one_of = ["postgres", "mysql"])]
    engine: Option<String>,
    #[settings(default)]
    accounts: Vec<Account>,
    extra: Option<serde_json::Value>,
    store: Option<Store>,
    url: Option<url::Url>,
}

#[derive(Debug, Deserialize)]
#[expect(dead_code)]
struct Account {
    host: String,
    pin: SecretString,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[expect(dead_code)]
enum Store {
    Disk { path: String },
    Redis { port: u16, pin: SecretString },
}

#[track_caller]
fn assert_shows(text: String, shown: &[&str], hidden: &[&str]) {
    assert_says(&text, shown);
    assert!(hidden.iter().all(|word| !text.contains(word)), "{hidden:?} in:\n{text}");
}

#[test]
fn a_name_that_ends_like_a_secret_is_masked_but_can_be_asked_for() {
    let variables = [
        ("APP_PASSWORD", "open sesame"),
        ("APP_PAGE_TOKEN", "next"),
        ("APP_MAX_TOKENS", "4096"),
        ("APP_SORT_KEY", "created_at"),
        ("APP_STRIPE_KEY", STRONG),
        ("APP_TOKEN_FILE_NAME", "t.txt"),
        ("APP_EXTRA", r#"{"mail": {"host": "mx", "clientSecret": 271828, "max_tokens": 9}}"#),
    ];
    let shown = ["password = ***", "\"next\"", "4096", "created_at", "t.txt", "\"mx\"", "\"max_tokens\": 9"];
    assert_shows(printed(env::<Service>(&variables)), &shown, &["sesame", "271828", STRONG]);
    let loaded = env::<Service>(&variables).load_traced().unwrap();
    assert_eq!(loaded.value("password"), Some(&Value::Text("open sesame".into())));
    assert!(!Service::schema().field("password").unwrap().is_secret());
    let files = folder().with("a.yaml", "password: tiny\nmax_tokens: many");
    assert_shows(printed(files.loader::<Service>()), &["password: ***", "max_tokens: many"], &["tiny"]);
}

#[test]
fn connection_strings_lose_only_their_passwords() {
    for (text, masked) in [
        ("postgres://app:12/pw@db/x", "postgres://app:***@db/x"),
        ("password=pw host=db", "password=*** host=db"),
        ("host=db password = 'p w' user=u", "host=db password = '***' user=u"),
        ("Server=db;Password=\"p;w\";Pooling=true", "Server=db;Password=\"***\";Pooling=true"),
        ("Server=db;Pwd=p w;User Id=u", "Server=db;Pwd=***;User Id=u"),
        ("Driver=x;PWD={p;w};UID=u", "Driver=x;PWD={***};UID=u"),
        ("db:6379,password=p,w,ssl=true", "db:6379,password=***,ssl=true"),
        ("AccountName=a;AccountKey=abc==;Suffix=s", "AccountName=a;AccountKey=***;Suffix=s"),
        ("https://h/hook?api_key=pw&page=2", "https://h/hook?api_key=***&page=2"),
        ("app:p@w@tcp(db)/x", "app:***@tcp(db)/x"),
        ("app:pw@db:5432", "app:***@db:5432"),
        ("https://ghp_Zq7xK2pW9vB4@example.org/r", "https://***@example.org/r"),
        ("https://Zq7xK2pW9vB4:x-oauth-basic@example.org", "https://***:***@example.org"),
    ] {
        let loaded = env::<Service>(&[("APP_DSN", text)]).load_traced().unwrap();
        assert_eq!(loaded.value("dsn"), Some(&Value::Text(masked.into())));
    }
    for text in [
        "https://example.org:8080/users/@me",
        "http://registry:8080/pkg@1.2.3",
        "ssh://git@example.org:22/r",
        "mailto:ann@example.org",
        "user:ann@example.org",
        "app:v1@sha256:0123456789abcdef",
        "https://h/reset?api_key={key}&max_tokens=5&sort_key=name",
    ] {
        let loaded = env::<Service>(&[("APP_DSN", text)]).load_traced().unwrap();
        assert_eq!(loaded.value("dsn"), Some(&Value::Text(text.into())));
    }
}

#[test]
fn a_secret_in_place_of_its_file_is_not_echoed() {
    for secret in ["sesame", "123456:Zq7xK2pW9vB4", "/Zq7xK2pW9vB4/a+b=", "Zq7xK2pW9vB4.Zq7x"] {
        let files = folder().with(".env", format!("APP_TOKEN_FILE={secret}"));
        assert_shows(printed(files.loader::<Service>()), &["APP_TOKEN_FILE", "takes a path"], &[secret]);
    }
    assert_says(printed(env::<Service>(&[("APP_TOKEN_FILE", "/run/secrets/tokn")])), &["/run/secrets/tokn"]);
}

#[test]
fn a_weak_secret_or_a_neighbour_hides_nothing_else() {
    let weak = [("APP_TOKEN", "postgres"), ("APP_USER", "postgres"), ("APP_ENGINE", "postgress")];
    assert_shows(printed(env::<Service>(&weak)), &["\"postgress\" is not one of"], &["***"]);
    assert_says(printed(env::<Service>(&weak[..2])), &["token = ***", "user = \"postgres\""]);
    let accounts = format!(r#"[{{"host": "db.example.org", "pin": "{STRONG}"}}]"#);
    let variables = [("APP_ACCOUNTS", &*accounts), ("APP_DSN", "db.example.org"), ("APP_USER", STRONG)];
    assert_shows(printed(env::<Service>(&variables)), &["dsn = \"db.example.org\"", "user = ***"], &[STRONG]);
}

#[test]
fn keys_are_shown_round_a_secret() {
    let files = folder().with("a.yaml", "accounts:\n  - {host: h, pin: sesame, hots: x}\n");
    assert_shows(printed(files.loader::<Service>()), &["hots", "- {host: ***, pin: ***, hots: ***}"], &["sesame"]);
}

#[test]
fn an_opaque_type_shows_only_the_scalar_at_fault() {
    let files = folder().with("a.yaml", "store: {kind: redis, port: many, pin: sesame}\n");
    assert_shows(printed(files.loader::<Service>()), &["kind: redis", "pin: ***"], &["sesame"]);
    let files = folder().with("a.yaml", "store: {kind: disk, path: /srv/data}\nurl: https://example.org:443/index\n");
    assert_says(printed(files.loader::<Service>()), &["/srv/data", "https://example.org:443/index"]);
}

#[test]
fn what_debug_does_not_vouch_for_is_masked() {
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Mute(#[expect(dead_code)] SecretString);
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Terse(#[expect(dead_code)] SecretString);
    impl std::fmt::Debug for Terse {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("Terse")
        }
    }
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "String")]
    struct Checked(#[expect(dead_code)] SecretString);
    impl TryFrom<String> for Checked {
        type Error = String;

        fn try_from(text: String) -> Result<Self, String> {
            if text.starts_with("sk-") { Ok(Self(text.into())) } else { Err(format!("{text} lacks sk-")) }
        }
    }
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Label(#[expect(dead_code)] String);
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        a: Option<Mute>,
        b: Option<Terse>,
        c: Option<Checked>,
        #[settings(secret = false)]
        d: Option<Label>,
    }
    let variables = [("A", "sesame"), ("B", "sesame"), ("C", "sk-sesame"), ("D", "blue")];
    assert_shows(printed(env::<Config>(&variables)), &["a = ***", "b = ***", "c = ***", "blue"], &["sesame"]);
    assert_shows(
        printed(folder().with("a.yaml", format!("c: {STRONG}")).loader::<Config>()),
        &["lacks sk-"],
        &[STRONG],
    );
}

#[test]
fn without_secrets_a_line_is_quoted() {
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        port: Option<u16>,
        #[settings(default)]
        labels: BTreeMap<String, String>,
    }
    for (name, content, shown) in [
        ("a.toml", "port 80", "port 80"),
        ("a.toml", "[labels]\nteam = blue green", "team = blue green"),
        ("a.toml", "prot = 80", "prot = 80"),
        ("a.yaml", "labels:\n  a: b\n c: d", " c: d"),
        ("a.json", "{\"labels\": {\"a\": 'b'}}", "{\"labels\": {\"a\": 'b'}}"),
        (".env", "just words", "just words"),
        ("a.toml", "[labels]\ndb_password = sesame x", "db_password = ***"),
        ("a.toml", "[labels]\nx = Zq7xK2pW9vB4 y", "x = *** y"),
        ("a.toml", "[labels]\ndb = postgres://u:sesame@h", "db = postgres://u:***@h"),
        ("a.yaml", "labels:\n  password: |\n    one\n   sesame: [\n", "***"),
        (".env", "API_TOKEN sesame", "API_TOKEN ***"),
    ] {
        assert_shows(printed(folder().with(name, content).loader::<Config>()), &[shown], &["sesame", STRONG]);
    }
}

#[test]
fn a_secret_that_only_its_value_shows_is_named_on_a_command_line() {
    let given = |flag: &str, value: &str| printed(env::<Service>(&[]).cli_from(["app", &format!("{flag}={value}")]));
    let redis = r#"{"kind": "redis", "port": 1, "pin": "sesame"}"#;
    assert_shows(given("--store", redis), &["store = ***", "holds a secret", "APP_STORE"], &["sesame"]);
    assert_shows(given("--set=store", redis), &["1 problem", "a secret cannot be given here"], &["sesame"]);
    assert_shows(given("--store", r#"{"kind": "disk", "path": "p"}"#), &["disk"], &["secret"]);
}
