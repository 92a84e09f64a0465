//! Runs async queries from blocking code, on a few connections.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use tokio::runtime::{Builder, Handle, Runtime};
use tokio_postgres::Client;

use super::connect::Target;
use crate::{Error, lock};

const MAX_CONNECTIONS: usize = 8;

pub(super) enum Failure {
    /// The connection is as good as before.
    Refused(Error),
    Database(tokio_postgres::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<tokio_postgres::Error> for Failure {
    fn from(error: tokio_postgres::Error) -> Self {
        Self::Database(error)
    }
}

/// The server's own message, without its detail, which quotes values.
pub(super) fn explain(error: &tokio_postgres::Error) -> Error {
    let cause = match (error.as_db_error(), std::error::Error::source(error)) {
        (Some(refusal), _) => refusal.message().to_owned(),
        (_, Some(cause)) => format!("{error}: {cause}"),
        _ => error.to_string(),
    };
    Error::storage(format!("PostgreSQL: {cause}"))
}

/// A client with a runtime of its own, so it needs none of the application's.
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

fn too_slow(limit: Duration) -> Error {
    Error::storage(format!("PostgreSQL: no answer within {} seconds", limit.as_secs()))
}

impl Pool {
    pub(super) fn new(target: Target) -> Self {
        Self { target, connections: Mutex::default(), freed: Condvar::new() }
    }

    /// Runs `work`, and once more on a new connection if an old one turns out to be dead.
    pub(super) fn run<R: Send>(
        &self,
        limit: Duration,
        work: impl AsyncFnMut(&mut Client) -> Result<R, Failure> + Send,
    ) -> Result<R, Error> {
        if Handle::try_current().is_err() {
            return self.run_here(limit, work);
        }
        // tokio refuses to block on a thread that belongs to a runtime.
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .spawn_scoped(scope, || self.run_here(limit, work))
                .map_err(Error::storage)?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn take(&self, limit: Duration) -> Result<(Place<'_>, Option<Connection>), Error> {
        let waited =
            self.freed.wait_timeout_while(lock(&self.connections), limit, |(_, busy)| *busy >= MAX_CONNECTIONS);
        let (mut connections, wait) = waited.unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            return Err(too_slow(limit));
        }
        connections.1 += 1;
        Ok((Place(self), connections.0.pop()))
    }

    fn run_here<R>(
        &self,
        limit: Duration,
        mut work: impl AsyncFnMut(&mut Client) -> Result<R, Failure>,
    ) -> Result<R, Error> {
        let (_place, mut idle) = self.take(limit)?;
        loop {
            let reused = idle.is_some();
            let mut connection = idle.take().unwrap_or(Connection { client: None, runtime: None });
            let runtime = match &mut connection.runtime {
                Some(runtime) => runtime,
                empty => empty.insert(Builder::new_current_thread().enable_all().build().map_err(Error::storage)?),
            };
            let attempt = async {
                let client = match &mut connection.client {
                    Some(client) => client,
                    empty => empty.insert(self.target.connect().await?),
                };
                work(client).await
            };
            let outcome = match runtime
                .block_on(async { tokio::time::timeout(limit, attempt).await })
                .map_err(|_| too_slow(limit))?
            {
                Ok(value) => Ok(value),
                Err(Failure::Refused(error)) => Err(error),
                // Class 57 is the server saying that it is going down.
                Err(Failure::Database(error))
                    if reused && error.code().is_none_or(|code| code.code().starts_with("57P")) =>
                {
                    continue;
                }
                Err(Failure::Database(error)) => return Err(explain(&error)),
            };
            lock(&self.connections).0.push(connection);
            return outcome;
        }
    }
}
