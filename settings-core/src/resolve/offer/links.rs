//! The variables that Kubernetes gives a pod for each service of its namespace.
//!
//! For the service `app` they are `APP_PORT=tcp://10.0.0.1:80`, `APP_PORT_80_TCP` with `_ADDR`, `_PORT` and
//! `_PROTO` after it, `APP_SERVICE_HOST`, and `APP_SERVICE_PORT` with each port's name after it.

use std::collections::HashSet;
use std::net::SocketAddr;

use settings_read::message::{Arg, Fault, ProblemKind, msg};

use crate::source::Pair;

/// The services that an environment has links to, as their variables spell them.
pub(super) struct Links<'a>(HashSet<&'a str>);

/// The service of `APP_PORT=tcp://10.0.0.1:80`.
fn of_address(pair: &Pair) -> Option<&str> {
    let service = pair.name.strip_suffix("_PORT")?;
    let (scheme, address) = pair.as_text()?.split_once("://")?;
    (matches!(scheme, "tcp" | "udp" | "sctp") && address.parse::<SocketAddr>().is_ok()).then_some(service)
}

/// The service of `APP_PORT_80_TCP` and its parts.
fn of_port(name: &str) -> Option<&str> {
    let (service, rest) = name.rsplit_once("_PORT_")?;
    let (number, rest) = rest.split_once('_')?;
    let (protocol, part) = rest.split_once('_').unwrap_or((rest, "ADDR"));
    (number.parse::<u16>().is_ok()
        && matches!(protocol, "TCP" | "UDP" | "SCTP")
        && matches!(part, "ADDR" | "PORT" | "PROTO"))
    .then_some(service)
}

impl<'a> Links<'a> {
    pub(super) fn among(pairs: &'a [Pair]) -> Self {
        let ports = pairs.iter().filter(|pair| pair.name.as_bytes().windows(5).any(|part| part == b"_PORT"));
        Self(ports.filter_map(|pair| of_address(pair).or_else(|| of_port(&pair.name))).collect())
    }

    /// The service that this variable is a link to. A pod may set `APP_PORT` itself, which is then none.
    pub(super) fn service(&self, pair: &'a Pair) -> Option<&'a str> {
        if self.0.is_empty() {
            return None;
        }
        let of_service = || {
            let (service, rest) = pair.name.rsplit_once("_SERVICE_")?;
            (matches!(rest, "HOST" | "PORT") || rest.starts_with("PORT_")).then_some(service)
        };
        of_address(pair).or_else(|| of_port(&pair.name)).or_else(of_service).filter(|service| self.0.contains(service))
    }
}

pub(super) fn is_address(pair: &Pair) -> bool {
    of_address(pair).is_some()
}

/// The one problem that stands for all the links to `service`, and to `others` more.
pub(super) fn fault(kind: ProblemKind, service: &str, others: usize) -> Fault {
    let name = |suffix| Arg::Name(format!("{service}{suffix}"));
    let mut fault = Fault::new(
        kind,
        msg!(
            "{}, {} and {} are Kubernetes' links to the service `{}`, not settings",
            name("_PORT"),
            name("_PORT_*"),
            name("_SERVICE_*"),
            Arg::Name(service.to_ascii_lowercase().replace('_', "-"))
        ),
    );
    if others > 0 {
        fault.add_help(msg!("so are the variables of {} more with this prefix", Arg::Known(others.to_string())));
    }
    fault.advise("set `enableServiceLinks: false` in the pod's spec")
}
