//! The struct's attributes that choose sources, and say how strict they are.

use settings_core::{SecretString, Settings};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_", app = "settings-test-app", file = "apprc", format = "toml", separator = "__")]
#[settings(config_env = "APP_CONFIG", profile_env = "APP_STAGE", deny_unknown = "files", allow_file_secrets)]
struct Config {
    #[settings(default = 0)]
    port: u16,
    token: Option<SecretString>,
    db: Option<Db>,
}

#[derive(Debug, Settings)]
struct Db {
    host: String,
    pool_size: u8,
}

fn port(loader: settings_core::Loader<Config>) -> u16 {
    let loaded = loader.load_traced().unwrap();
    assert!(loaded.warnings().is_empty(), "{:?}", loaded.warnings());
    loaded.settings().port
}

#[test]
fn the_users_folder_lies_below_the_file_and_the_variables_file() {
    let files = folder().hidden("xdg/settings-test-app/config.yaml", "port: 1").hidden("own.conf", "port = 3");
    let loader = || files.loader::<Config>().env([("XDG_CONFIG_HOME", files.join("xdg"))]);
    assert_eq!((port(files.loader()), port(loader())), (0, 1));
    files.write("apprc", "port = 2");
    assert_eq!((port(loader()), port(loader().env([("APP_CONFIG", "own.conf")]))), (2, 3));
    assert_fails(loader().env([("APP_CONFIG", "gone.conf")]).load(), &["gone.conf", "APP_CONFIG names this file"]);
    files.write("xdg/settings-test-app/config.json", "{}");
    assert_fails(loader().load(), &["config.yaml", "config.json", "only one"]);
}

#[test]
fn the_variable_chooses_the_profile_above_the_program_and_may_stand_in_dotenv() {
    let files = folder().hidden("apprc.a", "port = 1").hidden("apprc.b", "port = 2").hidden(".env.c", "APP_PORT=3");
    let loader = || files.loader::<Config>().profile("a");
    assert_eq!([port(loader()), port(loader().env([("APP_STAGE", "b")]))], [1, 2]);
    files.write(".env", "APP_STAGE=c");
    assert_eq!([port(loader()), port(loader().env([("APP_STAGE", "b")]))], [3, 2]);
    assert_fails(loader().env([("APP_STAGE", "../b")]).load(), &["a profile's name holds only"]);
}

#[test]
fn unknown_names_are_errors_in_files_alone() {
    let variables = [("APP_PROT", "1"), ("APP_DB", r#"{"host": "h", "pool_size": 1, "hots": 1}"#)];
    let loaded = folder().with(".env", "APP_POTR=1").loader::<Config>().env(variables).load_traced().unwrap();
    assert_eq!(loaded.warnings().len(), 3);
    let error = folder().hidden("apprc", "prot = 1\ndb.hots = 1").loader::<Config>().load().unwrap_err();
    assert_eq!(error.problems().iter().map(|problem| problem.key().unwrap()).collect::<Vec<_>>(), ["prot", "db.hots"]);
}

#[test]
fn a_secret_may_be_allowed_in_a_file_and_is_still_hidden() {
    let loaded = folder().hidden("apprc", "token = 'hunter2'").loader::<Config>().load_traced().unwrap();
    assert!(loaded.settings().token.is_some() && loaded.warnings().is_empty());
    assert!(!loaded.explain().to_string().contains("hunter2"));
}

#[test]
fn the_separator_is_shown_and_both_are_read() {
    let load = |variables| Config::loader().isolated().env::<&str, &str>(variables).load();
    assert_fails(load(vec![("APP_DB_HOST", "h")]), &["set APP_DB__POOL_SIZE"]);
    let db =
        load(vec![("APP_DB__HOST", "own"), ("APP_DB_HOST", "other"), ("APP_DB_POOL_SIZE", "2")]).unwrap().db.unwrap();
    assert_eq!((&*db.host, db.pool_size), ("own", 2));
}
