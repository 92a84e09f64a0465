//! How much TLS the options ask for, and the rustls client that gives it.

use std::fmt::Display;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ClientConfig, InconsistentKeys, RootCertStore, SupportedProtocolVersion};

use super::options::{Given, Options};
use super::unverified::Unverified;
use crate::Error;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Disable,
    Prefer,
    NoVerify,
    Verify,
}

impl Mode {
    pub(super) fn asked(options: &Options) -> Result<Self, Error> {
        // The string ranks above the variables as a whole, so that PGSSLMODE cannot undo its `sslrootcert`.
        for is_variable in [false, true] {
            let get = |name| options.get(name).filter(|given| given.is_variable() == is_variable);
            if get("requiressl").is_some_and(|given| given.text().is_ok_and(|on| on.starts_with('1'))) {
                return Ok(Self::Verify);
            }
            match (get("sslmode").map(Self::named).transpose()?, get("sslrootcert")) {
                (Some(Self::NoVerify), Some(root)) => return Err(root.error("contradicts sslmode=no-verify")),
                (None | Some(Self::Prefer), Some(_)) => return Ok(Self::Verify),
                (Some(mode), _) => return Ok(mode),
                (None, None) => {}
            }
        }
        Ok(Self::Prefer)
    }

    fn named(given: &Given) -> Result<Self, Error> {
        match given.text()? {
            "disable" => Ok(Self::Disable),
            "prefer" | "allow" => Ok(Self::Prefer),
            "no-verify" => Ok(Self::NoVerify),
            "require" | "verify-ca" | "verify-full" => Ok(Self::Verify),
            _ => Err(given.error("must be disable, allow, prefer, no-verify, require, verify-ca or verify-full")),
        }
    }
}

pub(super) fn client(mode: Mode, options: &Options) -> Result<ClientConfig, Error> {
    #[expect(deprecated, reason = "the other provider is a long C build; an application can install it as the default")]
    let provider =
        CryptoProvider::get_default().cloned().unwrap_or_else(|| Arc::new(rustls::crypto::ring::default_provider()));
    let builder = ClientConfig::builder_with_provider(provider.clone())
        .with_protocol_versions(&versions(options)?)
        .map_err(|error| Error::storage(format!("PostgreSQL: cannot set up TLS: {error}")))?;
    let algorithms = provider.signature_verification_algorithms;
    let builder = match mode {
        Mode::Disable => return Ok(builder.with_root_certificates(RootCertStore::empty()).with_no_client_auth()),
        Mode::Verify => builder.with_root_certificates(roots(options.get("sslrootcert"))?),
        Mode::NoVerify => {
            builder.dangerous().with_custom_certificate_verifier(Arc::new(Unverified::silent(algorithms)))
        }
        Mode::Prefer => {
            let advisor = WebPkiServerVerifier::builder_with_provider(roots(None)?.into(), provider.clone()).build();
            builder
                .dangerous()
                .with_custom_certificate_verifier(Arc::new(Unverified::warning(algorithms, advisor.ok())))
        }
    };
    let mut client = match identity(options, &provider)? {
        Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
        None => builder.with_no_client_auth(),
    };
    let says = |name, value| options.get(name).is_some_and(|given| given.text().is_ok_and(|text| text == value));
    client.enable_sni = !says("sslsni", "0");
    if says("sslnegotiation", "direct") {
        client.alpn_protocols = vec![b"postgresql".to_vec()];
    }
    Ok(client)
}

fn versions(options: &Options) -> Result<Vec<&'static SupportedProtocolVersion>, Error> {
    let minor = |name, default| {
        let Some(given) = options.get(name) else { return Ok(default) };
        let text = given.text()?;
        let known =
            ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"].iter().position(|known| known.eq_ignore_ascii_case(text));
        known.ok_or_else(|| given.error("must be TLSv1.2 or TLSv1.3"))
    };
    let allowed = minor("ssl_min_protocol_version", 2)?..=minor("ssl_max_protocol_version", 3)?;
    let offered = [(3, &TLS13), (2, &TLS12)].into_iter().filter(|(minor, _)| allowed.contains(minor));
    let versions: Vec<_> = offered.map(|(_, version)| version).collect();
    match options.get("ssl_max_protocol_version") {
        Some(given) if versions.is_empty() => Err(given.error("is below the lowest version that may be used")),
        _ => Ok(versions),
    }
}

fn unusable(given: &Given, reason: impl Display) -> Error {
    // A key pasted in place of its path must not be printed.
    match given.text() {
        Ok(path) if !path.contains("-----") && !path.contains('\n') && path.len() <= 200 => {
            given.error(format!("names {path}, which cannot be used: {reason}"))
        }
        _ => given.error(format!("must be the path of a PEM file: {reason}")),
    }
}

/// The parser's own words can quote the file.
fn pem_fault(error: pem::Error, expected: &str) -> String {
    match error {
        pem::Error::Io(error) => error.to_string(),
        _ => format!("it holds no {expected} in PEM form"),
    }
}

fn certificates(given: &Given) -> Result<Vec<CertificateDer<'static>>, Error> {
    CertificateDer::pem_file_iter(given.text()?)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .and_then(|found| if found.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(found) })
        .map_err(|error| unusable(given, pem_fault(error, "certificate")))
}

fn roots(file: Option<&Given>) -> Result<RootCertStore, Error> {
    let mut roots = RootCertStore::empty();
    match file {
        Some(file) if file.text()? != "system" => {
            for certificate in certificates(file)? {
                roots.add(certificate).map_err(|error| unusable(file, error))?;
            }
        }
        _ => _ = roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs),
    }
    Ok(roots)
}

/// The client's certificate. Without `sslkey`, the key is in the same file.
fn identity(options: &Options, provider: &CryptoProvider) -> Result<Option<CertifiedKey>, Error> {
    let (certificate, key) = match (options.get("sslcert"), options.get("sslkey")) {
        (None, None) => return Ok(None),
        (None, Some(key)) => return Err(key.error("needs `sslcert` too")),
        (Some(certificate), key) => (certificate, key.unwrap_or(certificate)),
    };
    let chain = certificates(certificate)?;
    let private = PrivateKeyDer::from_pem_file(key.text()?)
        .map_err(|error| unusable(key, pem_fault(error, "unencrypted private key for `sslkey`")))?;
    let signer = provider.key_provider.load_private_key(private).map_err(|error| unusable(key, error))?;
    let identity = CertifiedKey::new(chain, signer);
    // Any other fault is for the server to judge: it takes X.509 version 1, which rustls cannot parse.
    if identity.keys_match() == Err(InconsistentKeys::KeyMismatch.into()) {
        return Err(unusable(key, "it is not the key of `sslcert`"));
    }
    Ok(Some(identity))
}
