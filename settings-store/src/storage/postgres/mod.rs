//! One row for each user and key.

mod builder;
mod connection;
mod freshness;
mod pool;
mod transaction;

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use tokio_postgres::Row;
use tokio_postgres::types::Type;

use super::{Record, Storage, json_file};
use crate::{Error, lock};
pub use builder::PostgresBuilder;
use freshness::Freshness;
use pool::Pool;
use transaction::{Failure, Transaction};

const SCHEMA_VERSION: i32 = 1;
const IMPORT_TIMEOUT: Duration = Duration::from_secs(600);
const ROWS_IN_A_PAGE: usize = 2000;

/// Keeps overrides in PostgreSQL, for a program with several replicas.
///
/// Another replica's change is seen within half a second. An outage is an error, and the next call
/// after it connects again. Calls block, but are safe inside a tokio runtime.
///
/// ```no_run
/// use settings_core::Settings;
/// use settings_store::{Live, Postgres, UserSettings};
///
/// #[derive(Settings)]
/// struct Config {
///     #[settings(default = "en", per_user)]
///     language: String,
/// }
///
/// let storage = Postgres::connect("postgres://bot@db.example.org/bot?sslmode=require")?;
/// let users = UserSettings::open(Live::new(Config::loader())?, storage)?;
/// users.set(123, "language", "fr")?;
/// # Ok::<(), settings_store::Error>(())
/// ```
pub struct Postgres {
    pool: Pool,
    /// Quoted for SQL.
    table: String,
    timeout: Duration,
    freshness: Mutex<Freshness>,
}

impl Postgres {
    /// Connects, and creates the tables `settings_overrides` and `settings_overrides_version` if
    /// they are absent.
    ///
    /// `connection` is a `postgres://` URL or libpq's `key=value` form, and the `PG*` variables give
    /// what it leaves out. With `sslmode=require` or `verify-full`, the server's certificate and name
    /// are verified, against `sslrootcert=FILE` if that is given and else against the system's roots.
    /// `sslmode=no-verify` encrypts without verifying. Without either option, TLS is used if the
    /// server offers it.
    ///
    /// # Errors
    ///
    /// If an option is unknown or not supported, the server cannot be reached, or the tables are of
    /// a newer version.
    pub fn connect(connection: &str) -> Result<Self, Error> {
        Self::builder(connection).connect()
    }

    /// Like [`connect`](Self::connect), with another table, for programs that share a database.
    ///
    /// # Errors
    ///
    /// As for [`connect`](Self::connect), or if the name is not 1 to 50 ASCII letters, digits and `_`.
    pub fn connect_with_table(connection: &str, table: &str) -> Result<Self, Error> {
        Self::builder(connection).table(table).connect()
    }

    /// Like [`connect`](Self::connect), with another table, timeout or number of connections.
    pub fn builder(connection: &str) -> PostgresBuilder {
        PostgresBuilder::new(connection)
    }

    fn open(pool: Pool, table: &str, timeout: Duration) -> Result<Self, Error> {
        let storage = Self { pool, table: format!("\"{table}\""), timeout, freshness: Mutex::new(Freshness::new()) };
        let versions = format!("\"{table}_version\"");
        storage.pool.run(timeout, async |transaction| storage.prepare_tables(transaction, &versions).await)?;
        Ok(storage)
    }

    async fn prepare_tables(&self, transaction: &mut Transaction<'_>, versions: &str) -> Result<(), Failure> {
        self.lock_user(transaction, "").await?;
        // Asked first, so that a role that may not create tables can use those that exist.
        let found = transaction.query("SELECT 1 WHERE to_regclass($1) IS NOT NULL", &[(&versions, Type::TEXT)]).await?;
        if found.is_empty() {
            let columns = "user_id text NOT NULL, key text NOT NULL, value json NOT NULL, updated_at timestamptz NOT NULL DEFAULT now()";
            for statement in [
                format!("CREATE TABLE {} ({columns}, PRIMARY KEY (user_id, key))", self.table),
                format!("CREATE TABLE {versions} (version integer NOT NULL)"),
                format!("INSERT INTO {versions} VALUES ({SCHEMA_VERSION})"),
            ] {
                transaction.query(&statement, &[]).await?;
            }
        }
        let rows = transaction.query(&format!("SELECT version FROM {versions}"), &[]).await?;
        match rows.iter().map(|row| row.try_get(0)).collect::<Result<Vec<i32>, _>>()?[..] {
            [SCHEMA_VERSION] => Ok(()),
            ref other => Err(Error::storage(format!(
                "the table {} has schema version {other:?}, and this program knows version {SCHEMA_VERSION}",
                self.table
            ))
            .into()),
        }
    }

    /// A user may have no row to lock, so the lock is advisory.
    async fn lock_user(&self, transaction: &mut Transaction<'_>, user: &str) -> Result<(), Failure> {
        let lock = "SELECT pg_advisory_xact_lock(hashtext($1), hashtext($2))";
        transaction.query(lock, &[(&self.table, Type::TEXT), (&user, Type::TEXT)]).await.map(drop)
    }

    fn select_user(&self) -> String {
        format!("SELECT key, value::text FROM {} WHERE user_id = $1 ORDER BY updated_at, key", self.table)
    }

    /// Copies the users of a [`JsonFile`](crate::JsonFile) in one transaction, and returns how many.
    ///
    /// A user who has overrides here already is left alone, so a second call undoes no change,
    /// unless it was a reset of everything. Values are copied as they are, encrypted ones too. It
    /// may take ten minutes, or the timeout if that is longer.
    ///
    /// # Errors
    ///
    /// If the file is absent or damaged, or the database fails. Nothing has been copied then.
    pub fn import(&self, path: impl AsRef<Path>) -> Result<usize, Error> {
        let path = path.as_ref();
        let (mut file, _) =
            json_file::open(path)?.ok_or_else(|| Error::file("import", path, "there is no such file"))?;
        let users = json_file::parse(path, &mut file)?;
        let rows =
            || users.iter().flat_map(|(user, record)| record.iter().map(move |(name, json)| [&**user, name, json]));
        let [ids, names, values] = [0, 1, 2].map(|column| rows().map(|row| row[column]).collect::<Vec<_>>());
        let table = &self.table;
        let insert = format!(
            "WITH added AS (
                 INSERT INTO {table} (user_id, key, value)
                 SELECT id, name, value::json FROM unnest($1, $2, $3) AS file (id, name, value)
                 WHERE NOT EXISTS (SELECT 1 FROM {table} WHERE user_id = id)
                 RETURNING user_id)
             SELECT count(DISTINCT user_id) FROM added"
        );
        let imported = self.pool.run(IMPORT_TIMEOUT.max(self.timeout), async |transaction| {
            self.lock_user(transaction, "").await?;
            transaction.query(&format!("LOCK TABLE {table} IN EXCLUSIVE MODE"), &[]).await?;
            let rows = transaction
                .query(&insert, &[(&ids, Type::TEXT_ARRAY), (&names, Type::TEXT_ARRAY), (&values, Type::TEXT_ARRAY)])
                .await?;
            Ok(rows.first().map_or(Ok(0i64), |row| row.try_get(0))? as usize)
        });
        lock(&self.freshness).expire_all();
        imported
    }

    /// The next rows in the primary key's order, each as user, name and JSON.
    fn page_after(&self, user: &str, name: &str) -> Result<Vec<[String; 3]>, Error> {
        let query = format!(
            "SELECT user_id, key, value::text FROM {} WHERE (user_id, key) > ($1, $2)
             ORDER BY user_id, key LIMIT {ROWS_IN_A_PAGE}",
            self.table
        );
        self.pool.run(self.timeout, async |transaction| {
            let rows = transaction.only_query(&query, &[(&user, Type::TEXT), (&name, Type::TEXT)]).await?;
            rows.iter().map(|row| Ok([row.try_get(0)?, row.try_get(1)?, row.try_get(2)?])).collect()
        })
    }
}

/// From the rows of `select_user`.
fn record_of(rows: &[Row]) -> Result<Record, Failure> {
    let mut record = Record::new();
    for row in rows {
        record.insert(row.try_get::<_, String>(0)?, row.try_get::<_, String>(1)?);
    }
    Ok(record)
}

impl Storage for Postgres {
    fn load(&self, user: &str) -> Result<Record, Error> {
        self.pool.run(self.timeout, async |transaction| {
            record_of(&transaction.only_query(&self.select_user(), &[(&user, Type::TEXT)]).await?)
        })
    }

    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        let table = &self.table;
        let delete = format!("DELETE FROM {table} WHERE user_id = $1 AND key = $2");
        let upsert = format!(
            "INSERT INTO {table} (user_id, key, value) VALUES ($1, $2, $3::json)
             ON CONFLICT (user_id, key) DO UPDATE SET value = excluded.value, updated_at = now()"
        );
        let mut accepted = false;
        let outcome = self.pool.run(self.timeout, async |transaction| {
            self.lock_user(transaction, user).await?;
            // Waits out an import before reading, not after.
            transaction.query(&format!("LOCK TABLE {table} IN ROW EXCLUSIVE MODE"), &[]).await?;
            let old = record_of(&transaction.query(&self.select_user(), &[(&user, Type::TEXT)]).await?)?;
            let mut record = old.clone();
            change(&mut record)?;
            accepted = true;
            for (name, _) in old.iter().filter(|(name, _)| record.iter().all(|(kept, _)| kept != *name)) {
                transaction.query(&delete, &[(&user, Type::TEXT), (&name, Type::TEXT)]).await?;
            }
            for (name, json) in record.iter().filter(|entry| old.iter().all(|before| before != *entry)) {
                transaction.query(&upsert, &[(&user, Type::TEXT), (&name, Type::TEXT), (&json, Type::TEXT)]).await?;
            }
            Ok(())
        });
        // After an error too: a commit can succeed and its answer be lost.
        if accepted {
            lock(&self.freshness).expire(user);
        }
        outcome
    }

    fn version(&self) -> Result<u64, Error> {
        Ok(lock(&self.freshness).of_any())
    }

    fn version_of(&self, user: &str) -> Option<u64> {
        Some(lock(&self.freshness).of(user))
    }

    fn scan(&self, visit: &mut dyn FnMut(&str, &Record) -> ControlFlow<()>) -> Result<(), Error> {
        // No user's id is empty, so all come after that. A record may go on in the next page.
        let (mut user, mut last_name, mut record) = (String::new(), String::new(), Record::new());
        loop {
            let page = self.page_after(&user, &last_name)?;
            if page.is_empty() {
                break;
            }
            for [owner, name, json] in page {
                if owner != user && !record.is_empty() && visit(&user, &std::mem::take(&mut record)).is_break() {
                    return Ok(());
                }
                record.insert(&name, json);
                (user, last_name) = (owner, name);
            }
        }
        if !record.is_empty() {
            let _ = visit(&user, &record);
        }
        Ok(())
    }
}

impl fmt::Debug for Postgres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Postgres").field("table", &self.table).finish_non_exhaustive()
    }
}
