//! TLS with a server whose certificate is taken on trust.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};
use x509_cert::der::{Decode, Encode};
use x509_cert::spki::SubjectPublicKeyInfoOwned;

/// Accepts any certificate, but the server must hold its key: SCRAM's channel binding rests on that.
#[derive(Debug)]
pub(super) struct Unverified {
    algorithms: WebPkiSupportedAlgorithms,
    /// Asked only in order to warn. `None` if the system has no roots.
    advisor: Option<Arc<WebPkiServerVerifier>>,
    may_warn: AtomicBool,
}

impl Unverified {
    pub(super) fn silent(algorithms: WebPkiSupportedAlgorithms) -> Self {
        Self { algorithms, advisor: None, may_warn: false.into() }
    }

    /// Warns once, of the first certificate that `advisor` would refuse.
    pub(super) fn warning(algorithms: WebPkiSupportedAlgorithms, advisor: Option<Arc<WebPkiServerVerifier>>) -> Self {
        Self { algorithms, advisor, may_warn: true.into() }
    }
}

/// rustls's parser refuses X.509 version 1, which `openssl x509 -req` makes unless told otherwise.
fn public_key(certificate: &CertificateDer<'_>) -> Result<SubjectPublicKeyInfoOwned, CertificateError> {
    let parsed = x509_cert::Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)?;
    Ok(parsed.tbs_certificate.subject_public_key_info)
}

/// Not a fault of the certificate, for which the advice would be not to verify it.
fn not_its_key() -> Error {
    Error::General("the server does not hold the key of its certificate".to_owned())
}

impl ServerCertVerifier for Unverified {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let verdict = match &self.advisor {
            Some(advisor) => advisor.verify_server_cert(certificate, intermediates, name, ocsp, now),
            None => Err(CertificateError::UnknownIssuer.into()),
        };
        if let Err(error) = verdict
            && self.may_warn.swap(false, Ordering::Relaxed)
        {
            log::warn!(
                "PostgreSQL: the connection is encrypted, but the server is not verified ({error}); \
                     give sslrootcert=FILE to verify it, or sslmode=no-verify to accept that"
            );
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?.subject_public_key;
        let of_scheme = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        let mut algorithms = of_scheme.flat_map(|(_, algorithms)| *algorithms);
        if algorithms.any(|algorithm| algorithm.verify_signature(key.raw_bytes(), message, signed.signature()).is_ok())
        {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(not_its_key())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?.to_der().map_err(|_| CertificateError::BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key.into(), signed, &self.algorithms).map_err(|error| match error
        {
            Error::InvalidCertificate(CertificateError::BadSignature) => not_its_key(),
            other => other,
        })
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
