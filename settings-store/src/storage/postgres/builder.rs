use std::fmt;
use std::time::Duration;

use super::Postgres;
use super::connection::Target;
use super::pool::Pool;
use crate::Error;

/// Chooses the table and the limits of a [`Postgres`]. Get it from [`Postgres::builder`].
///
/// ```no_run
/// use settings_store::Postgres;
/// use std::time::Duration;
///
/// let storage = Postgres::builder("host=db.example.org user=bot sslrootcert=ca.pem")
///     .timeout(Duration::from_secs(3))
///     .pool_size(4)
///     .connect()?;
/// # Ok::<(), settings_store::Error>(())
/// ```
#[must_use = "call `connect`"]
pub struct PostgresBuilder {
    connection: String,
    table: String,
    timeout: Duration,
    pool_size: usize,
}

impl PostgresBuilder {
    pub(super) fn new(connection: &str) -> Self {
        let (connection, table) = (connection.to_owned(), "settings_overrides".to_owned());
        Self { connection, table, timeout: Duration::from_secs(10), pool_size: 8 }
    }

    /// Another table than `settings_overrides`, for programs that share a database: 1 to 50 ASCII
    /// letters, digits and `_`.
    pub fn table(mut self, name: &str) -> Self {
        name.clone_into(&mut self.table);
        self
    }

    /// How long reading or changing a user may take, with the wait for a connection. The server
    /// is told, and stops too. The default is 10 seconds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// The most connections to have open at once. The default is 8.
    pub fn pool_size(mut self, connections: usize) -> Self {
        self.pool_size = connections;
        self
    }

    /// Connects, and creates the tables if they are absent.
    ///
    /// # Errors
    ///
    /// As for [`Postgres::connect`], or if the table's name is not valid or a limit is zero.
    pub fn connect(self) -> Result<Postgres, Error> {
        let table = &self.table;
        if !(1..=50).contains(&table.len()) || !table.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return Err(Error::storage("a table's name must be 1 to 50 ASCII letters, digits and `_`"));
        }
        if self.timeout.is_zero() || self.pool_size == 0 {
            return Err(Error::storage("PostgreSQL: `timeout` and `pool_size` must be above zero"));
        }
        let target = Target::new(&self.connection)?;
        Postgres::open(Pool::new(target, self.pool_size), table, self.timeout)
    }
}

/// Leaves out the connection string, which may hold a password.
impl fmt::Debug for PostgresBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PostgresBuilder")
            .field("table", &self.table)
            .field("timeout", &self.timeout)
            .field("pool_size", &self.pool_size)
            .finish_non_exhaustive()
    }
}
