//! What only PostgreSQL has. `.ci/postgres` makes the server.

use std::any::Any;
use std::io::Write;
use std::ops::ControlFlow;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, PoisonError, RwLock};
use std::time::Duration;

use settings_store::{ErrorKind, Postgres, PostgresBuilder, Record, Storage, UserSettings};
use tokio_postgres::{NoTls, SimpleQueryMessage};

use crate::spy::Spy;
use crate::support::*;

/// A test that stops or changes the server has it to itself.
static SERVER: RwLock<()> = RwLock::new(());

/// A table of one test's own.
pub struct Database {
    connection: String,
    pub table: String,
    _turn: Box<dyn Any>,
}

impl Database {
    pub fn shared() -> Option<Self> {
        Self::new(Box::new(SERVER.read().unwrap_or_else(PoisonError::into_inner)))
    }

    pub fn alone() -> Option<Self> {
        Self::new(Box::new(SERVER.write().unwrap_or_else(PoisonError::into_inner)))
    }

    fn new(turn: Box<dyn Any>) -> Option<Self> {
        static TABLES: AtomicUsize = AtomicUsize::new(0);
        static NOTICE: Once = Once::new();
        let Ok(connection) = std::env::var("SETTINGS_TEST_POSTGRES") else {
            // Not `eprintln`, which the test runner would swallow.
            let notice = b"\nLEFT OUT: the tests named `postgres` need a server, and did nothing. See .ci/postgres.\n";
            NOTICE.call_once(|| std::io::stderr().write_all(notice).unwrap());
            return None;
        };
        let table = format!("test_{}_{}", std::process::id(), TABLES.fetch_add(1, Ordering::SeqCst));
        Some(Self { connection, table, _turn: turn })
    }

    pub fn storage(&self) -> Postgres {
        Postgres::connect_with_table(&self.connection, &self.table).unwrap()
    }

    fn users(&self) -> UserSettings<Shop> {
        UserSettings::open(settings_store::Live::new(env(&[])).unwrap(), self.storage()).unwrap()
    }

    /// A connection of the test's own, as the server's owner.
    pub fn session(&self) -> Session {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let (client, connection) = runtime.block_on(tokio_postgres::connect(&self.connection, NoTls)).unwrap();
        runtime.spawn(connection);
        Session { client, runtime, table: self.table.clone() }
    }

    pub fn execute(&self, sql: &str) -> Vec<String> {
        self.session().execute(sql)
    }

    /// Changes a setting of the server, until the result is dropped. For a test that is `alone`.
    pub fn configure<'d>(&'d self, name: &'d str, value: &str) -> Configured<'d> {
        let before = self.execute(&format!("SHOW {name}")).remove(0);
        self.alter_system(name, value);
        Configured { database: self, name, before }
    }

    fn alter_system(&self, name: &str, value: &str) {
        self.execute(&format!("ALTER SYSTEM SET {name} = '{value}'"));
        self.execute("SELECT pg_reload_conf()");
        eventually(|| self.execute(&format!("SHOW {name}")) == [value]);
    }

    pub fn port(&self) -> u16 {
        self.connection.parse::<tokio_postgres::Config>().unwrap().get_ports()[0]
    }

    /// Connects with `options` after the usual ones. The table's name is the application's too.
    pub fn builder(&self, options: &str) -> PostgresBuilder {
        Postgres::builder(&format!("{} application_name={} {options}", self.connection, self.table)).table(&self.table)
    }
}

pub struct Configured<'d> {
    database: &'d Database,
    name: &'d str,
    before: String,
}

impl Drop for Configured<'_> {
    fn drop(&mut self) {
        self.database.alter_system(self.name, &self.before);
    }
}

pub struct Session {
    client: tokio_postgres::Client,
    runtime: tokio::runtime::Runtime,
    table: String,
}

impl Session {
    /// Runs SQL with `TABLE_NAME` replaced, and returns the first column.
    pub fn execute(&self, sql: &str) -> Vec<String> {
        let messages = self.runtime.block_on(self.client.simple_query(&sql.replace("TABLE_NAME", &self.table)));
        let first = |message| match message {
            SimpleQueryMessage::Row(row) => Some(row.get(0)?.to_owned()),
            _ => None,
        };
        messages.unwrap().into_iter().filter_map(first).collect()
    }
}

/// Connects in another process that has only these variables; `Err` holds what it printed.
pub fn connect_with_variables(connection: &str, table: &str, variables: &[(&str, &str)]) -> Result<(), String> {
    let files = folder();
    let mut writer = Command::new(env!("CARGO_BIN_EXE_writer"));
    writer.args([table, "nobody", "0"]).current_dir(files.path()).env_clear().envs(variables.iter().copied());
    let output = writer.env("SETTINGS_TEST_POSTGRES", connection).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

#[tokio::test]
async fn it_works_inside_a_runtime() {
    let Some(database) = Database::shared() else { return };
    let users = database.users();
    users.set(1, "threads", "9").unwrap();
    assert_eq!(tokio::task::spawn_blocking(move || users.get(1).unwrap().threads).await.unwrap(), 9);
}

#[test]
#[cfg_attr(not(unix), ignore = "it stops the server with a shell script")]
fn an_outage_is_reported_and_a_restart_survived() {
    let Some(database) = Database::alone() else {
        return;
    };
    let server = |action| {
        assert!(
            Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/postgres"))
                .arg(action)
                .status()
                .unwrap()
                .success()
        );
    };
    let (users, idle) = (database.users(), database.users());
    users.set(1, "threads", "9").unwrap();
    users.get(1).unwrap();
    server("stop");
    eventually(|| users.get(1).map(|shop| assert_eq!(shop.threads, 9)).is_err());
    let errors = [users.get(2).unwrap_err(), users.set(1, "threads", "8").unwrap_err()];
    server("start");
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Storage && error.to_string().contains("PostgreSQL")));
    assert_eq!(users.get(1).unwrap().threads, 9);
    assert_eq!(idle.set(1, "title", "t").unwrap().threads, 9);
}

#[test]
fn a_json_file_is_imported_once() {
    let Some(database) = Database::shared() else { return };
    let files = folder().hidden("users.json", r#"{"1": {"THREADS": 9, "GONE": 1}, "2": {"VERBOSE": true}}"#);
    let users = database.users();
    assert_eq!(database.storage().import(files.join("users.json")).unwrap(), 2);
    assert_eq!((users.get(1).unwrap().threads, users.overrides(1).unwrap().len()), (9, 2));
    users.set(1, "threads", "8").unwrap();
    assert_eq!(database.storage().import(files.join("users.json")).unwrap(), 0);
    assert_eq!(users.get(1).unwrap().threads, 8);
    assert_fails(database.storage().import(files.join("absent.json")), &["absent.json"]);
}

#[test]
fn newer_tables_are_refused() {
    let Some(database) = Database::shared() else { return };
    database.storage();
    database.execute("UPDATE TABLE_NAME_version SET version = 2");
    assert_fails(database.builder("").connect(), &["schema version"]);
}

#[test]
fn the_manuals_tables_and_grants_are_ours_and_suffice() {
    let Some(database) = Database::shared() else { return };
    let manual = include_str!("../../../docs/postgres.md");
    let sql = manual.split("```sql").nth(1).unwrap().split("```").next().unwrap();
    let columns = "SELECT concat_ws(' ', column_name, data_type, is_nullable, column_default)
                   FROM information_schema.columns WHERE table_name IN ('TABLE_NAME', 'TABLE_NAME_version') ORDER BY 1";
    database.storage();
    let ours = database.execute(columns);
    database.execute("DROP TABLE TABLE_NAME, TABLE_NAME_version; CREATE ROLE TABLE_NAME LOGIN");
    database.execute(&sql.replace("settings_overrides", "TABLE_NAME").replace("TO bot", "TO TABLE_NAME"));
    assert_eq!((ours.len(), database.execute(columns)), (5, ours));

    let storage = database.builder(&format!("user={}", database.table)).connect().unwrap();
    let files = folder().hidden("users.json", r#"{"1": {"THREADS": 9}}"#);
    storage.import(files.join("users.json")).unwrap();
    let users = UserSettings::open(files.live(), storage).unwrap();
    assert_eq!(users.set(1, "threads", "8").unwrap().threads, 8);
    assert_eq!(users.ids().unwrap(), ["1"]);
    assert_eq!(users.reset(1, "threads").unwrap().threads, 4);
}

#[test]
fn a_change_leaves_other_users_cached_and_a_refused_one_everyone() {
    let Some(database) = Database::shared() else { return };
    let spy = Spy::on(database.storage());
    let users = UserSettings::builder(folder().live(), spy.clone()).rate_limit(0, Duration::ZERO).open().unwrap();
    // Repeated, since the cache also expires by itself.
    eventually(|| {
        users.get(1).unwrap();
        let loads = spy.count("load");
        users.set(2, "threads", "9").unwrap();
        users.set(1, "threads", "0").unwrap_err();
        users.get(1).unwrap();
        spy.count("load") == loads
    });
}

#[test]
fn the_version_follows_a_change_for_a_storage_that_wraps_ours() {
    let Some(database) = Database::shared() else { return };
    let storage = database.storage();
    let before = storage.version().unwrap();
    storage
        .update("1", &mut |record| {
            record.insert("THREADS", "9");
            Ok(())
        })
        .unwrap();
    assert_ne!(storage.version().unwrap(), before);
}

#[test]
fn every_user_of_several_pages_is_listed_once_and_whole() {
    let Some(database) = Database::shared() else { return };
    let storage = database.storage();
    database.execute(
        "INSERT INTO TABLE_NAME SELECT id, key, '9' FROM generate_series(1, 2000) id, unnest('{A,B,C}'::text[]) key",
    );
    let mut seen = Vec::new();
    let visit = &mut |user: &str, record: &Record| {
        seen.push((user.parse::<u32>().unwrap(), record.iter().count()));
        ControlFlow::Continue(())
    };
    storage.scan(visit).unwrap();
    seen.sort_unstable();
    assert_eq!(seen, (1..=2000).map(|user| (user, 3)).collect::<Vec<_>>());
}
