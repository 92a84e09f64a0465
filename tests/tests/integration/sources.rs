//! Sources, names and precedence.

use std::collections::BTreeMap;

use serde_json::json;
use settings_core::{OriginKind, ProblemKind, Settings, Source, Values};

use crate::support::*;

struct Fixed(&'static [(&'static str, &'static str)]);

impl Source for Fixed {
    fn name(&self) -> String {
        "the registry".into()
    }

    fn read(&self, values: &mut Values) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        self.0.iter().for_each(|(key, text)| values.set(*key, text));
        if self.0.is_empty() { Err("connection refused".into()) } else { Ok(()) }
    }
}

#[test]
fn each_source_outranks_those_below() {
    let port = |loader: settings_core::Loader<Shop>| {
        let loaded = loader.load_traced().unwrap();
        (loaded.settings().port, loaded.origin("port").unwrap().kind())
    };
    let files = folder()
        .hidden("a.yaml", "port: 1")
        .hidden("b.toml", "port = 2")
        .hidden("run/port", "4\n")
        .hidden("vars", "PORT=5");
    let loader = files.shop();
    assert_eq!(port(loader.clone()), (8080, OriginKind::Default));
    let loader = loader.file("a.yaml").file("b.toml");
    assert_eq!(port(loader.clone()), (2, OriginKind::File));
    let loader = loader.source(Fixed(&[("port", "3")]));
    assert_eq!(port(loader.clone()), (3, OriginKind::Source));
    let loader = loader.secrets_dir("run");
    assert_eq!(port(loader.clone()), (4, OriginKind::SecretsDir));
    let loader = loader.dotenv("vars");
    assert_eq!(port(loader.clone()), (5, OriginKind::Dotenv));
    let loader = loader.env([("port", "6")]);
    assert_eq!(port(loader.clone()), (6, OriginKind::Environment));
    let loader = loader.cli_from(["shop", "--port", "7"]);
    assert_eq!(port(loader.clone()), (7, OriginKind::Flag));
    assert_eq!(port(loader.set("SHOP_PORT", 8)), (8, OriginKind::Set));
}

#[test]
fn within_the_environment_the_best_name_wins_in_any_order() {
    let ranked = [
        ("SHOP_DB_POOL_SIZE", "1"),
        ("shop_db_pool_size", "2"),
        ("SHOP_DB__POOL_SIZE", "3"),
        ("SHOP_DB", r#"{"poolSize": 4}"#),
    ];
    for best in 0..ranked.len() {
        let mut variables = ranked[best..].to_vec();
        for _ in 0..2 {
            assert_eq!(env::<Shop>(&variables).load().unwrap().db.pool_size as usize, best + 1);
            variables.reverse();
        }
    }
    assert_eq!(env::<Shop>(&[("SHOP_PORT", "1"), ("PORT", "2")]).load().unwrap().port, 1);
    assert_eq!(env::<Shop>(&[("SHOP_PORT", ""), ("PORT", "2")]).load().unwrap().port, 2);
}

#[test]
fn a_shadowed_value_is_not_checked() {
    let files = folder().with("a.yaml", "port: http\nthreads: 500").with(".env", "SHOP_PORT=${UNDEFINED}");
    let shop = files.shop().env([("SHOP_PORT", "1"), ("SHOP_THREADS", "2")]).load().unwrap();
    assert_eq!((shop.port, shop.threads), (1, 2));
}

#[test]
fn maps_merge_down_to_the_default_and_lists_replace() {
    #[derive(Settings)]
    struct Config {
        #[settings(default = r#"{"a": {"x": 1}}"#)]
        limits: Option<BTreeMap<String, BTreeMap<String, u8>>>,
        #[settings(default = [1, 2])]
        ids: Vec<u8>,
    }
    let files = folder().with("1.yaml", "limits: {a: {y: 2}, b: {z: 3}}\nids: [3]").with("2.toml", "limits.b.z = 4");
    let config: Config = files.loader().env([("LIMITS", r#"{"c": {}}"#)]).load().unwrap();
    assert_eq!(json!(config.limits), json!({"a": {"x": 1, "y": 2}, "b": {"z": 4}, "c": {}}));
    assert_eq!(config.ids, [3]);
    let config: Config =
        files.with("3.json", r#"{"limits": null}"#).loader().set("limits", r#"{"d": {}}"#).load().unwrap();
    assert_eq!(json!(config.limits), json!({"d": {}}));
}

#[test]
fn an_optional_section_follows_its_leaves() {
    assert_eq!(env::<Shop>(&[("SHOP_MAIL_HOST", "")]).load().unwrap().mail, None);
    assert_eq!(
        pick(&env::<Shop>(&[("SHOP_MAIL_HOST", "h")]).load().unwrap(), "mail"),
        json!({"host": "h", "port": 25})
    );
    assert_fails(
        env::<Shop>(&[("SHOP_MAIL_PORT", "1")]).load(),
        &["mail.host: required", "because `mail.port` is set"],
    );
    let files = folder().with("a.yaml", "mail: {host: h, port: 1}");
    assert_eq!(files.shop().env([("SHOP_MAIL", "null")]).load().unwrap().mail, None);
    let shop = files.with("b.yaml", "mail: ~").shop().env([("SHOP_MAIL_HOST", "new")]).load().unwrap();
    assert_eq!(pick(&shop, "mail"), json!({"host": "new", "port": 25}));
}

#[test]
fn sections_nest_flatten_and_repeat() {
    #[derive(Debug, PartialEq, Settings)]
    struct Address {
        #[settings(default = 1)]
        port: u16,
    }
    #[derive(Settings)]
    struct Pair {
        #[settings(nested)]
        main: Address,
        #[settings(nested, rename = "spare")]
        backup: Option<Address>,
        #[settings(flatten)]
        own: Option<Address>,
    }
    #[derive(Settings)]
    struct Config {
        #[settings(nested)]
        db: Pair,
        #[settings(default = 9)]
        db_main_port: u16,
    }
    let variables: Vec<_> = Config::schema().fields().iter().map(|field| field.variable()).collect();
    assert_eq!(variables, ["DB__MAIN__PORT", "DB_SPARE_PORT", "DB_PORT", "DB_MAIN_PORT"]);
    let config: Config =
        env(&[("DB_MAIN_PORT", "2"), ("DB__MAIN_PORT", "3"), ("DB_SPARE__PORT", "4"), ("DB", "not ours")])
            .load()
            .unwrap();
    assert_eq!((config.db_main_port, config.db.main.port), (2, 3));
    assert_eq!((config.db.backup, config.db.own), (Some(Address { port: 4 }), None));
    let config: Config =
        env(&[]).cli_from(["app", "--db-main-port=5", "--db.main.port=6", "--db-port=7"]).load().unwrap();
    assert_eq!((config.db_main_port, config.db.main.port, config.db.own.unwrap().port), (5, 6, 7));
}

#[test]
fn dotenv_is_sought_upward_only_inside_a_work_tree() {
    let port = |files: &Folder| files.shop().base_dir(files.join("repo/app/src")).load().unwrap().port;
    let files = folder().with(".env", "PORT=1").with("repo/app/src/main.rs", "");
    assert_eq!(port(&files), 8080);
    let files = files.with("repo/.git", "gitdir: elsewhere");
    assert_eq!(port(&files), 8080);
    let files = files.with("repo/.env", "PORT=2").with("repo/app/src/.env/pyvenv.cfg", "");
    assert_eq!(port(&files), 2);
    let files = files.with("repo/app/.env", "PORT=3");
    assert_eq!(port(&files), 3);
    assert_eq!(files.shop().no_dotenv().load().unwrap().port, 8080);
    assert_eq!(files.shop().dotenv("absent").load().unwrap().port, 8080);
    assert_eq!(files.shop().dotenv("repo/app/.env").dotenv("repo/.env").load().unwrap().port, 2);
}

#[test]
fn a_profile_adds_a_file_above_each() {
    let files = folder()
        .with("a.yaml", "port: 1\nthreads: 1")
        .hidden("a.prod.yaml", "port: 2\nthreads: 2")
        .with("b.toml", "threads = 3");
    let files =
        files.with(".env", "SHOP_TITLE=base\nSHOP_MOTTO=base").with(".env.prod", "SHOP_TITLE=${SHOP_MOTTO}-prod");
    let shop = files.shop().profile("prod").load().unwrap();
    assert_eq!((shop.port, shop.threads, &*shop.title), (2, 3, "base-prod"));
    assert_says(&files.shop().profile("prdo").load_traced().unwrap().warnings()[0], &["no file", "prdo"]);
    assert_fails(files.shop().profile("../x").load(), &["profile's name"]);
}

#[test]
fn attribute_files_may_be_absent_and_rank_lowest() {
    #[derive(Settings)]
    #[settings(file = "absent.yml", file = "a.json", file = "b.toml")]
    struct Config {
        a: u8,
        b: u8,
        c: u8,
    }
    let files = folder()
        .hidden("a.json", r#"{"a": 1, "b": 1, "c": 1}"#)
        .hidden("b.toml", "b = 2\nc = 2")
        .with("c.yaml", "c: 3");
    let config: Config = files.loader().optional_file("none.yaml").load().unwrap();
    assert_eq!((config.a, config.b, config.c), (1, 2, 3));
    assert_fails(files.loader::<Config>().file("none.yaml").load(), &["no such file", "none.yaml"]);
    assert_fails(
        files.hidden("x.ini", "").loader::<Config>().file("x.ini").load(),
        &["x.ini", ".yaml, .yml, .toml or .json"],
    );
}

#[test]
fn secrets_come_from_files() {
    let key = |loader: settings_core::Loader<Shop>| loader.load().unwrap().api_key.unwrap();
    let files = folder()
        .with("run/SHOP_API_KEY", " two lines\n\n")
        .with("run/db.host", "h\r\n")
        .with("run/unrelated", [0xff])
        .with("key", "from-a-file\r\n");
    assert_eq!(key(files.shop().secrets_dir("run")), " two lines\n");
    assert_eq!(files.shop().secrets_dir("run").load().unwrap().db.host, "h");
    assert_eq!(key(files.shop().secrets_dir("run").env([("SHOP_API_KEY_FILE", "key")])), "from-a-file");
    assert_fails(
        files.shop().env([("SHOP_API_KEY_FILE", "run/none")]).load(),
        &["SHOP_API_KEY_FILE", "run/none", "no such file"],
    );
    assert_fails(files.shop().env([("SHOP_API_KEY_FILE", "key"), ("SHOP_API_KEY", "12345678")]).load(), &["both"]);
    let loaded = files.shop().env([("SHOP_TITLE_FILE", "key")]).secrets_dir("absent").load_traced().unwrap();
    assert_eq!(loaded.settings().title, "Shop");
    assert_says(format!("{:?}", loaded.warnings()), &["only a secret", "folder does not exist"]);
}

#[test]
fn a_field_keeps_a_name_that_ends_in_file() {
    #[derive(Settings)]
    struct Config {
        key: Option<settings_core::SecretString>,
        key_file: String,
    }
    let config: Config = env(&[("KEY_FILE", "absent.pem")]).load().unwrap();
    assert_eq!((config.key.is_none(), &*config.key_file), (true, "absent.pem"));
}

#[test]
fn a_custom_source_and_set_report_their_mistakes() {
    assert_fails(env::<Shop>(&[]).source(Fixed(&[])).load(), &["connection refused", "the registry"]);
    assert_fails(env::<Shop>(&[]).source(Fixed(&[("threads", "0")])).load(), &["0 is not in", "the registry"]);
    let error = env::<Shop>(&[]).set("db.hots", "h").load().unwrap_err();
    assert_eq!(error.problems()[0].kind(), ProblemKind::Unknown);
    assert_says(error, &["did you mean `db.host`"]);
    assert_eq!(env::<Shop>(&[]).set("title", "").load().unwrap().title, "");
}

#[cfg(unix)]
#[test]
fn a_variable_that_is_not_unicode_matters_only_if_it_is_used() {
    use std::os::unix::ffi::OsStrExt;
    let bytes = std::ffi::OsStr::from_bytes(b"Zo\xeb");
    assert!(env::<Shop>(&[]).env([("OTHER".as_ref(), bytes), (bytes, bytes)]).load().is_ok());
    assert_fails(env::<Shop>(&[]).env([("SHOP_TITLE", bytes)]).load(), &["SHOP_TITLE", "UTF-8"]);
}
