//! TLS with a real server, whose certificate a private authority has signed.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ServerConfig, ServerConnection};
use settings_store::{Error, Postgres};

use crate::postgres::{Database, connect_with_variables};
use crate::support::*;

fn server_folder() -> String {
    std::env::var("SETTINGS_TEST_POSTGRES_DIR").unwrap()
}

/// With no `sslmode` but that of `options`, in which `DIR` is the folder of the certificates.
fn connection(database: &Database, options: &str) -> String {
    let (port, options) = (database.port(), options.replace("DIR", &server_folder()));
    format!("host=localhost hostaddr=127.0.0.1 port={port} user=settings dbname=postgres {options}")
}

/// The version of TLS that the server sees, if any.
fn encryption(database: &Database, options: &str) -> Result<Option<String>, Error> {
    let backends = "FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) WHERE application_name = 'TABLE_NAME'";
    eventually(|| database.execute(&format!("SELECT pid {backends}")).is_empty());
    let connection = connection(database, &format!("application_name={} {options}", database.table));
    let _open = Postgres::connect_with_table(&connection, &database.table)?;
    Ok(database.execute(&format!("SELECT version {backends}")).pop())
}

#[test]
fn each_mode_encrypts_as_the_manual_says() {
    let Some(database) = Database::shared() else { return };
    for (options, version) in [
        ("", Some("TLSv1.3")),
        ("host=''", Some("TLSv1.3")),
        ("sslmode=prefer host=other.invalid", Some("TLSv1.3")),
        ("sslmode=no-verify host=other.invalid", Some("TLSv1.3")),
        ("sslmode=no-verify ssl_max_protocol_version=TLSv1.2", Some("TLSv1.2")),
        ("sslmode=verify-full sslrootcert=DIR/ca.crt", Some("TLSv1.3")),
        ("sslmode=disable", None),
        // A Unix socket.
        #[cfg(unix)]
        ("sslmode=require hostaddr='' host=DIR", None),
    ] {
        assert_eq!(encryption(&database, options).unwrap().as_deref(), version, "{options}");
    }
}

#[test]
fn a_certificate_that_fails_says_what_to_do() {
    let Some(database) = Database::shared() else { return };
    assert_fails(encryption(&database, "sslmode=require"), &["certificate", "sslrootcert=FILE", "sslmode=no-verify"]);
    assert_fails(encryption(&database, "host=other.invalid sslrootcert=DIR/ca.crt"), &["localhost", "set `host`"]);
    assert_fails(encryption(&database, "sslrootcert=DIR/server.key"), &["server.key", "no certificate"]);
}

#[test]
fn a_certificate_without_extensions_still_encrypts() {
    let Some(database) = Database::alone() else { return };
    let _bare = database.configure("ssl_cert_file", &format!("{}/bare.crt", server_folder()));
    let [default, older, verified] = ["", "ssl_max_protocol_version=TLSv1.2", "sslrootcert=DIR/ca.crt"]
        .map(|options| encryption(&database, options));
    assert_eq!([default.unwrap().unwrap(), older.unwrap().unwrap()], ["TLSv1.3", "TLSv1.2"]);
    assert_fails(verified, &["subjectAltName", "sslmode=no-verify"]);
}

#[test]
fn a_client_certificate_logs_in() {
    let Some(database) = Database::shared() else { return };
    let login = |options: &str| encryption(&database, &format!("user=by_certificate {options}"));
    assert_fails(login(""), &["client certificate"]);
    assert!(login("sslcert=DIR/client.crt sslkey=DIR/client.key").unwrap().is_some());
    assert_fails(login("sslcert=DIR/client.crt"), &["client.crt", "`sslkey`"]);
    assert_fails(login("sslcert=DIR/server.crt sslkey=DIR/client.key"), &["not the key of `sslcert`"]);

    let [root, certificate, key] =
        ["ca.crt", "client.crt", "client.key"].map(|name| format!("{}/{name}", server_folder()));
    let files = folder().hidden("both.pem", [&key, &certificate].map(|path| std::fs::read(path).unwrap()).concat());
    // As in libpq, a backslash escapes.
    let both = files.join("both.pem").display().to_string().replace('\\', "\\\\");
    assert!(login(&format!("sslcert='{both}'")).unwrap().is_some());
    let variables = [("PGSSLROOTCERT", &*root), ("PGSSLCERT", &certificate), ("PGSSLKEY", &key)];
    connect_with_variables(&connection(&database, "user=by_certificate"), &database.table, &variables).unwrap();
}

#[test]
fn a_password_binds_to_an_unverified_channel_and_a_wrong_one_is_not_tried_in_the_clear() {
    let Some(database) = Database::shared() else { return };
    assert!(encryption(&database, "user=by_password password='a://b/c d' channel_binding=require").unwrap().is_some());
    assert_fails(encryption(&database, "user=by_password password=s3cr3t"), &["password authentication failed"]);
    let log = std::fs::read_to_string(server_folder() + "/log").unwrap();
    let failures = || {
        std::fs::read_to_string(server_folder() + "/log").unwrap()[log.len()..]
            .matches("password authentication failed")
            .count()
    };
    encryption(&database, "user=by_password password=s3cr3t").unwrap_err();
    assert_eq!(failures(), 1);
}

#[test]
fn only_prefer_goes_on_without_tls_where_the_server_admits_no_other_way() {
    let Some(database) = Database::shared() else { return };
    assert_eq!(encryption(&database, "user=without_tls").unwrap(), None);
    assert_fails(encryption(&database, "user=without_tls sslmode=no-verify"), &["pg_hba.conf"]);
}

#[test]
fn even_an_unverified_server_must_hold_the_key_of_its_certificate() {
    let Some(_database) = Database::shared() else { return };
    #[expect(deprecated, reason = "the provider that the store uses")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    let builder = builder.with_no_client_auth();
    let other_key = PrivateKeyDer::from_pem_file(server_folder() + "/ca.key").unwrap();
    let identity = CertifiedKey::new(
        vec![CertificateDer::from_pem_file(server_folder() + "/server.crt").unwrap()],
        builder.crypto_provider().key_provider.load_private_key(other_key).unwrap(),
    );
    let config = Arc::new(builder.with_cert_resolver(Arc::new(SingleCertAndKey::from(identity))));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://u@{}?sslmode=no-verify", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut client in listener.incoming().map(Result::unwrap).take(2) {
            client.read_exact(&mut [0; 8]).and_then(|()| client.write_all(b"S")).unwrap();
            let _ = ServerConnection::new(config.clone()).unwrap().complete_io(&mut client);
        }
    });
    for version in ["TLSv1.2", "TLSv1.3"] {
        assert_fails(
            Postgres::connect(&format!("{url}&ssl_max_protocol_version={version}")),
            &["does not hold the key"],
        );
    }
}
