//! One row for each user and key.

mod connect;
mod pool;

use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use tokio_postgres::types::Type;
use tokio_postgres::{Client, GenericClient, IsolationLevel, Transaction};

use super::{Record, Storage, json_file};
use crate::Error;
use connect::Target;
use pool::{Failure, Pool};

const TABLE: &str = "settings_overrides";
const SCHEMA_VERSION: i32 = 1;

/// How long a record may be served from the cache. Asking again, where LISTEN would be told, needs
/// no standing connection, works through a pooler, and finds an outage as soon as it finds a change.
const FRESH_FOR: Duration = Duration::from_millis(500);

const QUERY_TIMEOUT: Duration = Duration::from_secs(10);
const IMPORT_TIMEOUT: Duration = Duration::from_secs(600);

/// Keeps overrides in PostgreSQL, for a program with several replicas.
///
/// Another replica's change is seen within half a second. An outage is an error, and the next call
/// after it connects again. Calls block, but are safe inside a tokio runtime.
pub struct Postgres {
    pool: Pool,
    /// Quoted for SQL.
    table: String,
    opened: Instant,
    changes: AtomicU64,
}

impl Postgres {
    /// Connects, and creates the tables `settings_overrides` and `settings_overrides_version` if
    /// they are absent.
    ///
    /// `connection` is a `postgres://` URL or libpq's `key=value` form. With `sslmode=require` or
    /// `verify-full`, the server's certificate and name are verified, against `sslrootcert=FILE` if
    /// that is given and else against the system's roots. Without either option, verified TLS is
    /// tried first and then none.
    ///
    /// # Errors
    ///
    /// If the server cannot be reached, or the tables are of a newer version.
    pub fn connect(connection: &str) -> Result<Self, Error> {
        Self::connect_with_table(connection, TABLE)
    }

    /// Like [`connect`](Self::connect), with another table, for programs that share a database.
    ///
    /// # Errors
    ///
    /// As for [`connect`](Self::connect), or if the name is not 1 to 50 ASCII letters, digits and `_`.
    pub fn connect_with_table(connection: &str, table: &str) -> Result<Self, Error> {
        if !(1..=50).contains(&table.len()) || !table.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return Err(Error::storage("a table's name must be 1 to 50 ASCII letters, digits and `_`"));
        }
        let storage = Self {
            pool: Pool::new(Target::parse(connection)?),
            table: format!("\"{table}\""),
            opened: Instant::now(),
            changes: AtomicU64::new(0),
        };
        let versions = format!("\"{table}_version\"");
        storage.pool.run(QUERY_TIMEOUT, async |client| storage.prepare_tables(client, &versions).await)?;
        Ok(storage)
    }

    async fn prepare_tables(&self, client: &mut Client, versions: &str) -> Result<(), Failure> {
        let transaction = self.begin(client, "").await?;
        // Asked first, so that a role that may not create tables can use those that exist.
        let found =
            transaction.query_typed("SELECT 1 WHERE to_regclass($1) IS NOT NULL", &[(&versions, Type::TEXT)]).await?;
        if found.is_empty() {
            let columns = "user_id text NOT NULL, key text NOT NULL, value json NOT NULL, updated_at timestamptz NOT NULL DEFAULT now()";
            let statements = format!(
                "CREATE TABLE {} ({columns}, PRIMARY KEY (user_id, key));
                 CREATE TABLE {versions} (version integer NOT NULL);
                 INSERT INTO {versions} VALUES ({SCHEMA_VERSION})",
                self.table
            );
            transaction.batch_execute(&statements).await?;
        }
        let rows = transaction.query_typed(&format!("SELECT version FROM {versions}"), &[]).await?;
        match rows.iter().map(|row| row.try_get(0)).collect::<Result<Vec<i32>, _>>()?[..] {
            [SCHEMA_VERSION] => Ok(transaction.commit().await?),
            ref other => Err(Error::storage(format!(
                "the table {} has schema version {other:?}, and this program knows version {SCHEMA_VERSION}",
                self.table
            ))
            .into()),
        }
    }

    /// A transaction that holds one user's lock. A user may have no row to lock, so it is advisory.
    async fn begin<'c>(&self, client: &'c mut Client, user: &str) -> Result<Transaction<'c>, Failure> {
        // At a stricter level, what is read after the wait would be from before it.
        let transaction = client.build_transaction().isolation_level(IsolationLevel::ReadCommitted).start().await?;
        // The timeout frees the lock if this replica freezes while it holds it.
        let lock = "SELECT set_config('idle_in_transaction_session_timeout', '30s', true), pg_advisory_xact_lock(hashtext($1), hashtext($2))";
        transaction.query_typed(lock, &[(&self.table, Type::TEXT), (&user, Type::TEXT)]).await?;
        Ok(transaction)
    }

    async fn select(&self, client: &impl GenericClient, user: &str) -> Result<Record, Failure> {
        let query = format!("SELECT key, value::text FROM {} WHERE user_id = $1 ORDER BY updated_at, key", self.table);
        let mut record = Record::new();
        for row in client.query_typed(&query, &[(&user, Type::TEXT)]).await? {
            record.insert(row.try_get::<_, String>(0)?, row.try_get::<_, String>(1)?);
        }
        Ok(record)
    }

    /// Copies the users of a [`JsonFile`](crate::JsonFile) in one transaction, and returns how many.
    ///
    /// A user who has overrides here already is left alone, so a second call undoes no change,
    /// unless it was a reset of everything. Values are copied as they are, encrypted ones too.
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
        let imported = self.pool.run(IMPORT_TIMEOUT, async |client| {
            let transaction = self.begin(client, "").await?;
            transaction.batch_execute(&format!("LOCK TABLE {table} IN EXCLUSIVE MODE")).await?;
            let rows = transaction
                .query_typed(
                    &insert,
                    &[(&ids, Type::TEXT_ARRAY), (&names, Type::TEXT_ARRAY), (&values, Type::TEXT_ARRAY)],
                )
                .await?;
            let count = rows.first().map_or(Ok(0i64), |row| row.try_get(0))?;
            transaction.commit().await?;
            Ok(count as usize)
        });
        self.changes.fetch_add(1, Ordering::Release);
        imported
    }
}

impl Storage for Postgres {
    fn load(&self, user: &str) -> Result<Record, Error> {
        self.pool.run(QUERY_TIMEOUT, async |client| self.select(client, user).await)
    }

    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        let table = &self.table;
        let upsert = format!(
            "INSERT INTO {table} (user_id, key, value) VALUES ($1, $2, $3::json)
             ON CONFLICT (user_id, key) DO UPDATE SET value = excluded.value, updated_at = now()"
        );
        let outcome = self.pool.run(QUERY_TIMEOUT, async |client| {
            let transaction = self.begin(client, user).await?;
            // Waits out an import before reading, not after.
            transaction.batch_execute(&format!("LOCK TABLE {table} IN ROW EXCLUSIVE MODE")).await?;
            let old = self.select(&transaction, user).await?;
            let mut record = old.clone();
            if let Err(refusal) = change(&mut record) {
                transaction.rollback().await?;
                return Err(refusal.into());
            }
            for (name, _) in old.iter().filter(|(name, _)| record.iter().all(|(kept, _)| kept != *name)) {
                transaction
                    .query_typed(
                        &format!("DELETE FROM {table} WHERE user_id = $1 AND key = $2"),
                        &[(&user, Type::TEXT), (&name, Type::TEXT)],
                    )
                    .await?;
            }
            for (name, json) in record.iter().filter(|entry| old.iter().all(|before| before != *entry)) {
                transaction
                    .query_typed(&upsert, &[(&user, Type::TEXT), (&name, Type::TEXT), (&json, Type::TEXT)])
                    .await?;
            }
            Ok(transaction.commit().await?)
        });
        // After an error too: a commit can succeed and its answer be lost.
        self.changes.fetch_add(1, Ordering::Release);
        outcome
    }

    fn version(&self) -> Result<u64, Error> {
        Ok((self.opened.elapsed().as_millis() / FRESH_FOR.as_millis()) as u64 + self.changes.load(Ordering::Acquire))
    }
}

impl fmt::Debug for Postgres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Postgres").field("table", &self.table).finish_non_exhaustive()
    }
}
