//! The driver's errors in words that say what to do, and quote no value.

use std::error::Error as _;
use std::io;

use rustls::{AlertDescription, CertificateError};

use crate::Error;

pub(crate) fn explain(error: &tokio_postgres::Error) -> Error {
    Error::storage(format!("PostgreSQL: {}", cause(error)))
}

pub(super) fn cause(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source(), tls_fault(error).and_then(advice)) {
        // The server's message, without its detail, which quotes values.
        (Some(refusal), ..) => refusal.message().to_owned(),
        (_, Some(cause), Some(advice)) => format!("{error}: {cause}; {advice}"),
        (_, Some(cause), None) => format!("{error}: {cause}"),
        _ => error.to_string(),
    }
}

fn tls_fault(error: &tokio_postgres::Error) -> Option<&rustls::Error> {
    error.source()?.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref()
}

fn advice(fault: &rustls::Error) -> Option<&'static str> {
    use AlertDescription::{BadCertificate, CertificateExpired, CertificateRequired, UnknownCA};
    use CertificateError::*;
    Some(match fault {
        rustls::Error::InvalidCertificate(fault) => match fault {
            UnknownIssuer | BadSignature => {
                "give the certificate of the authority that signed it as sslrootcert=FILE, \
                 or encrypt without verifying with sslmode=no-verify"
            }
            NotValidForName | NotValidForNameContext { .. } => {
                "set `host` to a subjectAltName of the certificate, with the address in `hostaddr` if need be, \
                 or encrypt without verifying with sslmode=no-verify"
            }
            Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
                "renew the server's certificate, or correct this machine's clock"
            }
            _ => {
                "the server needs an X.509 version 3 certificate with a subjectAltName and without CA:TRUE, \
                 whose authority is in sslrootcert=FILE; or encrypt without verifying with sslmode=no-verify"
            }
        },
        rustls::Error::AlertReceived(BadCertificate | CertificateExpired | CertificateRequired | UnknownCA) => {
            "the server wants a client certificate that it trusts: check `sslcert` and `sslkey`"
        }
        _ => return None,
    })
}
