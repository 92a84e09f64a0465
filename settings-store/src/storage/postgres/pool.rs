//! Runs async transactions from blocking code, on a few connections and within a time limit.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Handle, Runtime};
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use super::connection::{Target, explain};
use super::transaction::{Failure, Transaction};
use crate::{Error, lock};

const CANCEL_TIMEOUT: Duration = Duration::from_secs(2);

/// The time that one call has, for waiting, connecting and trying again together.
#[derive(Clone, Copy)]
struct Budget {
    limit: Duration,
    end: Instant,
    /// A little earlier, so that the server's word that it gave up arrives in time.
    server_end: Instant,
}

impl Budget {
    fn new(limit: Duration) -> Self {
        // The server counts milliseconds in 31 bits.
        let limit = limit.min(Duration::from_secs(24 * 24 * 60 * 60));
        let end = Instant::now() + limit;
        Self { limit, end, server_end: end - (limit / 10).min(Duration::from_millis(250)) }
    }

    fn left(self) -> Duration {
        self.server_end.saturating_duration_since(Instant::now())
    }

    /// How long an idle connection has to show that it is alive.
    fn patience(self) -> Duration {
        (self.limit / 5).min(Duration::from_secs(2))
    }

    fn spent(self) -> Error {
        Error::storage(format!("PostgreSQL: no answer within {}", humantime::format_duration(self.limit)))
    }
}

/// A client with a runtime of its own, so it needs none of the application's.
#[derive(Default)]
struct Connection {
    client: Option<Client>,
    runtime: Option<Runtime>,
}

impl Drop for Connection {
    /// A runtime's own drop panics inside another runtime.
    fn drop(&mut self) {
        self.client = None;
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

pub(super) struct Pool {
    target: Target,
    size: usize,
    /// Those not in use, and how many are.
    connections: Mutex<(Vec<Connection>, usize)>,
    freed: Condvar,
}

/// One of the pool's places, given back on drop even if the work panics.
struct Place<'p>(&'p Pool);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        lock(&self.0.connections).1 -= 1;
        self.0.freed.notify_one();
    }
}

impl Pool {
    pub(super) fn new(target: Target, size: usize) -> Self {
        Self { target, size, connections: Mutex::default(), freed: Condvar::new() }
    }

    /// Runs `work` and commits, and does so once more on a new connection if an old one turns out to be dead.
    pub(super) fn run<R: Send>(
        &self,
        limit: Duration,
        work: impl AsyncFnMut(&mut Transaction<'_>) -> Result<R, Failure> + Send,
    ) -> Result<R, Error> {
        let budget = Budget::new(limit);
        if Handle::try_current().is_err() {
            return self.run_here(budget, work);
        }
        // tokio refuses to block on a thread that belongs to a runtime.
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .spawn_scoped(scope, || self.run_here(budget, work))
                .map_err(Error::storage)?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn take(&self, budget: Budget) -> Result<(Place<'_>, Connection), Error> {
        let waited =
            self.freed.wait_timeout_while(lock(&self.connections), budget.left(), |(_, busy)| *busy >= self.size);
        let (mut connections, wait) = waited.unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            return Err(budget.spent());
        }
        connections.1 += 1;
        Ok((Place(self), connections.0.pop().unwrap_or_default()))
    }

    fn run_here<R>(
        &self,
        budget: Budget,
        mut work: impl AsyncFnMut(&mut Transaction<'_>) -> Result<R, Failure>,
    ) -> Result<R, Error> {
        let (_place, mut connection) = self.take(budget)?;
        loop {
            let was_idle = connection.client.is_some();
            let runtime = match &mut connection.runtime {
                Some(runtime) => runtime,
                empty => empty.insert(Builder::new_current_thread().enable_all().build().map_err(Error::storage)?),
            };
            let attempt = self.attempt(&mut connection.client, budget, &mut work);
            let outcome = match runtime.block_on(async { tokio::time::timeout_at(budget.end.into(), attempt).await }) {
                Err(_) => {
                    self.abandon(connection);
                    return Err(budget.spent());
                }
                Ok(Ok(value)) => Ok(value),
                Ok(Err(Failure::Refused(error))) => Err(error),
                Ok(Err(Failure::Database(error))) if !(was_idle && is_lost(&error)) => return Err(explain(&error)),
                Ok(Err(Failure::Database(_) | Failure::Silent)) => {
                    // What ended this one, a restart or a NAT that forgot it, has ended the other idle ones.
                    let _dead = std::mem::take(&mut lock(&self.connections).0);
                    connection = Connection::default();
                    continue;
                }
            };
            if connection.client.is_some() {
                lock(&self.connections).0.push(connection);
            }
            return outcome;
        }
    }

    /// Cancels what `statement_timeout` has not ended, such as a commit that waits for a standby, and
    /// closes the connection. The caller's time is over, so this has a thread of its own.
    fn abandon(&self, connection: Connection) {
        let Some(request) = connection.client.as_ref().map(|client| self.target.cancel(client)) else { return };
        let cancel = move || {
            let Connection { client: Some(client), runtime: Some(runtime) } = &connection else { return };
            // A pooler passes the request on only while the client is still there.
            let ended = async { request.await.and(client.batch_execute("").await) };
            let _ = runtime.block_on(async { tokio::time::timeout(CANCEL_TIMEOUT, ended).await });
        };
        let _ = std::thread::Builder::new().name("settings-cancel".to_owned()).spawn(cancel);
    }

    async fn attempt<R>(
        &self,
        client: &mut Option<Client>,
        budget: Budget,
        work: &mut impl AsyncFnMut(&mut Transaction<'_>) -> Result<R, Failure>,
    ) -> Result<R, Failure> {
        let (client, patience) = match client {
            Some(client) => (client, Some(budget.patience())),
            empty => (empty.insert(self.target.connect().await?), None),
        };
        let mut transaction = Transaction::new(client, budget.server_end, patience);
        let refusal = match work(&mut transaction).await {
            Ok(value) => return transaction.end("COMMIT").await.map(|()| value),
            Err(Failure::Refused(refusal)) => refusal,
            Err(Failure::Database(error))
                if error.code() == Some(&SqlState::QUERY_CANCELED) && budget.left().is_zero() =>
            {
                budget.spent()
            }
            Err(failure) => return Err(failure),
        };
        transaction.end("ROLLBACK").await?;
        Err(refusal.into())
    }
}

/// Class 57P is the server going down, and class 08 a pooler that has lost it.
fn is_lost(error: &tokio_postgres::Error) -> bool {
    error.code().is_none_or(|code| ["57P", "08"].iter().any(|class| code.code().starts_with(class)))
}
