//! Opens a connection, with as much TLS as can be had and no less than was asked for.

mod explain;
mod keywords;
mod options;
mod passfile;
mod syntax;
mod tls;
mod unverified;

use tokio_postgres::config::{Host, SslMode, SslNegotiation};
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::Error;
use explain::cause;
pub(super) use explain::explain;
use options::Options;
use tls::Mode;

pub(super) struct Target {
    config: Config,
    tls: MakeRustlsConnect,
}

impl Target {
    pub(super) fn new(connection: &str) -> Result<Self, Error> {
        let options = &Options::read(connection)?;
        let (mut config, asked) = (options.config()?, Mode::asked(options)?);
        // A server offers no TLS on a Unix socket, so libpq asks for none there, whatever the mode.
        let has_network =
            !config.get_hostaddrs().is_empty() || config.get_hosts().iter().any(|host| matches!(host, Host::Tcp(_)));
        let mode = if has_network { asked } else { Mode::Disable };
        if let (Mode::Prefer, SslNegotiation::Direct, Some(given)) =
            (mode, config.get_ssl_negotiation(), options.get("sslnegotiation"))
        {
            return Err(given.error("is `direct`, which needs sslmode=require or no-verify"));
        }
        config.ssl_mode(match mode {
            Mode::Disable => SslMode::Disable,
            Mode::Prefer => SslMode::Prefer,
            Mode::NoVerify | Mode::Verify => SslMode::Require,
        });
        Ok(Self { config, tls: MakeRustlsConnect::new(tls::client(mode, options)?) })
    }

    /// Must be called in the runtime that will drive the connection.
    pub(super) async fn connect(&self) -> Result<Client, Error> {
        let (client, connection) = match self.config.connect(self.tls.clone()).await {
            Ok(connected) => connected,
            Err(first) if self.config.get_ssl_mode() == SslMode::Prefer && may_be_due_to_tls(&first) => {
                let plain = self.config.clone().ssl_mode(SslMode::Disable).connect(self.tls.clone()).await;
                let connected = plain.map_err(|second| match cause(&second) {
                    second if second == cause(&first) => explain(&first),
                    second => Error::storage(format!("{}; and without TLS: {second}", explain(&first))),
                })?;
                log::warn!("{}; connected without TLS, which sslmode allows", explain(&first));
                connected
            }
            Err(error) => return Err(explain(&error)),
        };
        tokio::spawn(connection);
        Ok(client)
    }

    /// Asks the server, over another connection, to stop what it is doing for `client`.
    pub(super) fn cancel(&self, client: &Client) -> impl Future<Output = Result<(), tokio_postgres::Error>> + use<> {
        let (token, tls) = (client.cancel_token(), self.tls.clone());
        async move { token.cancel_query(tls).await }
    }
}

/// A failed handshake, or a `pg_hba.conf` that may admit us by `hostnossl`. A wrong password has
/// another code, and is not sent again in the clear.
fn may_be_due_to_tls(error: &tokio_postgres::Error) -> bool {
    // The driver shows an error's kind only in its text.
    error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION) || error.to_string().contains("TLS handshake")
}
