//! What only PostgreSQL has. `.ci/postgres` makes the server.

use std::any::Any;
use std::io::Write;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, PoisonError, RwLock};

use settings_store::{ErrorKind, Postgres, UserSettings};

use crate::support::*;

/// The test that stops the server has it to itself.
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

    /// Runs SQL with `TABLE_NAME` replaced.
    fn execute(&self, sql: &str) {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let (client, connection) = tokio_postgres::connect(&self.connection, tokio_postgres::NoTls).await.unwrap();
            tokio::spawn(connection);
            client.batch_execute(&sql.replace("TABLE_NAME", &self.table)).await.unwrap();
        });
    }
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
    let Some(database) = Database::new(Box::new(SERVER.write().unwrap_or_else(PoisonError::into_inner))) else {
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
fn tls_verifies_the_certificate_and_the_name() {
    let Some(database) = Database::shared() else { return };
    let certificate = format!("sslrootcert={}/server.crt", std::env::var("SETTINGS_TEST_POSTGRES_DIR").unwrap());
    let connect = |host, options: &str| {
        let connection = database.connection.replace("host=127.0.0.1", &format!("hostaddr=127.0.0.1 host={host}"));
        Postgres::connect_with_table(&connection.replace("sslmode=disable", options), &database.table)
    };
    connect("localhost", &format!("sslmode=verify-full {certificate}")).unwrap();
    assert_fails(connect("other.invalid", &certificate), &["certificate"]);
    assert_fails(connect("localhost", "sslmode=require"), &["certificate"]);
    connect("localhost", "sslmode=prefer").unwrap();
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
fn version_1_tables_open_and_newer_ones_are_refused() {
    let Some(database) = Database::shared() else { return };
    database.execute(
        "CREATE TABLE TABLE_NAME (user_id text NOT NULL, key text NOT NULL, value json NOT NULL,
             updated_at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (user_id, key));
         CREATE TABLE TABLE_NAME_version AS SELECT 1 AS version;
         INSERT INTO TABLE_NAME VALUES ('1', 'THREADS', '9')",
    );
    assert_eq!(database.users().get(1).unwrap().threads, 9);
    database.execute("UPDATE TABLE_NAME_version SET version = 2");
    assert_fails(Postgres::connect_with_table(&database.connection, &database.table), &["schema version"]);
}

#[test]
fn a_bad_connection_string_is_not_echoed() {
    let error = Postgres::connect("password=s3cr3t value nonsense").unwrap_err().to_string();
    assert!(error.contains("connection string") && !error.contains("s3cr3t"), "{error}");
    assert_fails(Postgres::connect_with_table("", "a\"; DROP"), &["table's name"]);
}
