//! libpq's connection options, their variables, and what becomes of each here.

pub(super) struct Keyword {
    pub(super) name: &'static str,
    pub(super) variable: Option<&'static str>,
    pub(super) handling: Handling,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handling {
    /// tokio-postgres reads it, under this name.
    Driver(&'static str),
    /// Read where it takes effect.
    Ours,
    /// It changes nothing that this client does.
    Ignored,
    /// Ignoring it could weaken the connection, so any value but these is an error.
    Refused(&'static [&'static str]),
    /// The service file is not read. Its variable may be meant for other programs, so that is only a
    /// warning, unless the service might have decided on TLS.
    Service,
}

use Handling::{Driver, Ignored, Ours, Refused, Service};

const fn row(name: &'static str, variable: Option<&'static str>, handling: Handling) -> Keyword {
    Keyword { name, variable, handling }
}

const fn driver(name: &'static str, variable: Option<&'static str>) -> Keyword {
    row(name, variable, Driver(name))
}

/// Of two rows that give the driver the same option, the later wins.
pub(super) static KEYWORDS: &[Keyword] = &[
    row("host", Some("PGHOST"), Ours),
    driver("hostaddr", Some("PGHOSTADDR")),
    driver("port", Some("PGPORT")),
    driver("dbname", Some("PGDATABASE")),
    driver("user", Some("PGUSER")),
    row("password", Some("PGPASSWORD"), Ours),
    row("passfile", Some("PGPASSFILE"), Ours),
    driver("options", Some("PGOPTIONS")),
    row("fallback_application_name", None, Driver("application_name")),
    driver("application_name", Some("PGAPPNAME")),
    driver("connect_timeout", Some("PGCONNECT_TIMEOUT")),
    driver("tcp_user_timeout", None),
    driver("keepalives", None),
    driver("keepalives_idle", None),
    driver("keepalives_interval", None),
    driver("keepalives_retries", None),
    row("keepalives_count", None, Driver("keepalives_retries")),
    driver("target_session_attrs", Some("PGTARGETSESSIONATTRS")),
    driver("load_balance_hosts", Some("PGLOADBALANCEHOSTS")),
    driver("channel_binding", Some("PGCHANNELBINDING")),
    driver("sslnegotiation", Some("PGSSLNEGOTIATION")),
    row("sslmode", Some("PGSSLMODE"), Ours),
    row("requiressl", Some("PGREQUIRESSL"), Ours),
    row("sslrootcert", Some("PGSSLROOTCERT"), Ours),
    row("sslcert", Some("PGSSLCERT"), Ours),
    row("sslkey", Some("PGSSLKEY"), Ours),
    row("sslsni", Some("PGSSLSNI"), Ours),
    row("ssl_min_protocol_version", Some("PGSSLMINPROTOCOLVERSION"), Ours),
    row("ssl_max_protocol_version", Some("PGSSLMAXPROTOCOLVERSION"), Ours),
    row("client_encoding", None, Ignored),
    row("sslcompression", None, Ignored),
    row("krbsrvname", None, Ignored),
    row("gsslib", None, Ignored),
    row("gssdelegation", None, Ignored),
    row("gssencmode", Some("PGGSSENCMODE"), Refused(&["disable", "prefer"])),
    row("sslcertmode", Some("PGSSLCERTMODE"), Refused(&["allow"])),
    row("sslcrl", Some("PGSSLCRL"), Refused(&[])),
    row("sslcrldir", Some("PGSSLCRLDIR"), Refused(&[])),
    row("sslpassword", None, Refused(&[])),
    row("requirepeer", Some("PGREQUIREPEER"), Refused(&[])),
    row("require_auth", Some("PGREQUIREAUTH"), Refused(&[])),
    row("replication", None, Refused(&[])),
    row("service", Some("PGSERVICE"), Service),
];

pub(super) fn find(name: &str) -> Option<&'static Keyword> {
    KEYWORDS.iter().find(|keyword| keyword.name == name)
}
