//! Statements that the server itself gives up on when the caller's time is over.
//!
//! A backend that waits for a lock does not notice that its client has gone, so a timeout on our
//! side alone would leave it there. The limit is local to the transaction, which suits a pooler.

use std::time::{Duration, Instant};

use futures_util::future::try_join3;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, Row};

use crate::Error;

pub(super) enum Failure {
    /// The connection is as good as before.
    Refused(Error),
    Database(tokio_postgres::Error),
    /// A connection that had been idle did not answer.
    Silent,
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

type Parameters<'p> = &'p [(&'p (dyn ToSql + Sync), Type)];

/// Begins with its first statement. The pool ends it.
pub(super) struct Transaction<'c> {
    client: &'c Client,
    deadline: Instant,
    /// How long to wait for the first sign of life, on a connection that may have died unseen.
    patience: Option<Duration>,
    is_open: bool,
}

impl<'c> Transaction<'c> {
    pub(super) fn new(client: &'c Client, deadline: Instant, patience: Option<Duration>) -> Self {
        Self { client, deadline, patience, is_open: false }
    }

    pub(super) async fn query(&mut self, sql: &str, parameters: Parameters<'_>) -> Result<Vec<Row>, Failure> {
        self.send(sql, parameters, false).await
    }

    /// A query that is the whole transaction, in one round trip.
    pub(super) async fn only_query(&mut self, sql: &str, parameters: Parameters<'_>) -> Result<Vec<Row>, Failure> {
        self.send(sql, parameters, true).await
    }

    /// `how` is `COMMIT` or `ROLLBACK`.
    pub(super) async fn end(self, how: &str) -> Result<(), Failure> {
        if self.is_open {
            self.client.batch_execute(how).await?;
        }
        Ok(())
    }

    async fn send(&mut self, sql: &str, parameters: Parameters<'_>, commit: bool) -> Result<Vec<Row>, Failure> {
        let (client, preamble, patience) = (self.client, self.preamble(), self.patience.take());
        self.is_open = !commit;
        // The preamble waits for no lock, so only a dead connection leaves it unanswered.
        let before = async {
            let answer = client.batch_execute(&preamble);
            Ok::<_, Failure>(match patience {
                Some(patience) => tokio::time::timeout(patience, answer).await.map_err(|_| Failure::Silent)?,
                None => answer.await,
            }?)
        };
        let query = async { Ok(client.query_typed(sql, parameters).await?) };
        let after = async { if commit { Ok(client.batch_execute("COMMIT").await?) } else { Ok(()) } };
        // The driver sends each when it is first polled, without waiting for the one before.
        try_join3(before, query, after).await.map(|((), rows, ())| rows)
    }

    /// Limits the next statement to the time that is left, or to the role's own limit if that is less.
    fn preamble(&self) -> String {
        // At a stricter level, what is read after waiting for a lock would be from before the wait.
        // The idle limit frees the locks of a replica that freezes while it holds them.
        let begin = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'; ";
        let begin = if self.is_open { "" } else { begin };
        let left = self.deadline.saturating_duration_since(Instant::now()).as_millis() + 1;
        let current = "(extract(epoch FROM current_setting('statement_timeout')::interval) * 1000)::integer";
        format!("{begin}SELECT set_config('statement_timeout', least(nullif({current}, 0), {left})::text, true)")
    }
}
