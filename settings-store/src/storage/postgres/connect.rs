//! A connection string, and TLS.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio_postgres::config::SslMode;
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::pool::explain;
use crate::Error;

pub(super) struct Target {
    config: Config,
    tls: MakeRustlsConnect,
}

/// Removes `name=value`, which tokio-postgres does not know, and returns the value.
fn take_option(connection: &mut String, name: &str) -> Option<String> {
    let is_url = connection.contains("://");
    let separators: &[char] = if is_url { &['?', '&'] } else { &[' '] };
    let option = format!("{name}=");
    let (start, _) =
        connection.rmatch_indices(&option).find(|(at, _)| *at == 0 || connection[..*at].ends_with(separators))?;
    let rest = &connection[start + option.len()..];
    let (value, len) = match rest.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) {
        Some((value, _)) if !is_url => (value, value.len() + 2),
        _ => rest.split(separators).next().map(|value| (value, value.len()))?,
    };
    let value = if is_url {
        percent_encoding::percent_decode_str(value).decode_utf8_lossy().into_owned()
    } else {
        value.to_owned()
    };
    let end = start + option.len() + len;
    connection.replace_range(start..end + usize::from(connection[end..].starts_with(separators)), "");
    Some(value)
}

impl Target {
    pub(super) fn parse(connection: &str) -> Result<Self, Error> {
        let mut connection = connection.to_owned();
        let root = take_option(&mut connection, "sslrootcert");
        let mode = match (take_option(&mut connection, "sslmode").as_deref(), &root) {
            (Some("disable"), _) => SslMode::Disable,
            (Some("require" | "verify-ca" | "verify-full"), _) | (None | Some("prefer" | "allow"), Some(_)) => {
                SslMode::Require
            }
            (None | Some("prefer" | "allow"), None) => SslMode::Prefer,
            _ => return Err(Error::storage("PostgreSQL: sslmode must be disable, prefer, require or verify-full")),
        };
        // The parser's reason can quote a piece of the password.
        let unreadable = |_| {
            Error::storage(
                "PostgreSQL: the connection string is neither a postgres:// URL nor key=value pairs with known keys",
            )
        };
        let mut config: Config = connection.parse().map_err(unreadable)?;
        config.ssl_mode(mode);
        let mut roots = RootCertStore::empty();
        match root.filter(|root| root != "system") {
            Some(path) => {
                let unusable =
                    |reason: &dyn std::fmt::Display| Error::file("use the certificates in", path.as_ref(), reason);
                for certificate in CertificateDer::pem_file_iter(&path).map_err(|error| unusable(&error))? {
                    roots.add(certificate.map_err(|error| unusable(&error))?).map_err(|error| unusable(&error))?;
                }
            }
            None if mode != SslMode::Disable => {
                _ = roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)
            }
            None => {}
        }
        #[expect(
            deprecated,
            reason = "the other provider is a long C build; an application can install it as the default"
        )]
        let provider = CryptoProvider::get_default()
            .cloned()
            .unwrap_or_else(|| Arc::new(rustls::crypto::ring::default_provider()));
        let versions = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let tls = versions.map_err(Error::storage)?.with_root_certificates(roots).with_no_client_auth();
        Ok(Self { config, tls: MakeRustlsConnect::new(tls) })
    }

    /// Must be called in the runtime that will drive the connection.
    pub(super) async fn connect(&self) -> Result<Client, Error> {
        let connected = match self.config.connect(self.tls.clone()).await {
            // As libpq does. Debian's server, for one, offers a certificate that nobody has signed.
            Err(error) if self.config.get_ssl_mode() == SslMode::Prefer && error.to_string().contains("TLS") => {
                log::warn!("{}; connecting without TLS, since sslmode is not `require`", explain(&error));
                self.config.clone().ssl_mode(SslMode::Disable).connect(self.tls.clone()).await
            }
            other => other,
        };
        let (client, connection) = connected.map_err(|error| explain(&error))?;
        tokio::spawn(connection);
        Ok(client)
    }
}
