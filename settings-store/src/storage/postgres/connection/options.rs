//! The options in force: the connection string's, and the `PG*` variables for what it leaves out.

use std::collections::HashMap;
use std::fmt;
use std::time::Duration;

use tokio_postgres::Config;

use super::keywords::{Handling, KEYWORDS};
use super::{passfile, syntax};
use crate::Error;

/// Short enough to keep a NAT from forgetting an idle connection.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// One option's value. It displays as the option or the variable that gave it.
pub(super) struct Given {
    name: &'static str,
    variable: Option<&'static str>,
    value: Vec<u8>,
}

impl Given {
    pub(super) fn text(&self) -> Result<&str, Error> {
        str::from_utf8(&self.value).map_err(|_| self.error("is not UTF-8"))
    }

    pub(super) fn is_variable(&self) -> bool {
        self.variable.is_some()
    }

    pub(super) fn error(&self, reason: impl fmt::Display) -> Error {
        Error::storage(format!("PostgreSQL: {self} {reason}"))
    }
}

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.variable {
            Some(variable) => write!(f, "the variable {variable} (`{}`)", self.name),
            None => write!(f, "`{}` in the connection string", self.name),
        }
    }
}

pub(super) struct Options(HashMap<&'static str, Given>);

impl Options {
    pub(super) fn read(connection: &str) -> Result<Self, Error> {
        let mut given = HashMap::new();
        for keyword in KEYWORDS {
            if let Some(value) = keyword.variable.and_then(std::env::var_os).filter(|value| !value.is_empty()) {
                let (name, value) = (keyword.name, value.into_encoded_bytes());
                given.insert(name, Given { name, variable: keyword.variable, value });
            }
        }
        for (keyword, value) in syntax::parse(connection)? {
            given.insert(keyword.name, Given { name: keyword.name, variable: None, value });
        }
        let options = Self(given);
        options.refuse_the_unsupported()?;
        Ok(options)
    }

    /// An empty value stands for the default, and keeps the variable from applying.
    pub(super) fn get(&self, name: &str) -> Option<&Given> {
        // An empty `sslmode` is most likely a template's hole, and is refused as any bad mode is.
        self.0.get(name).filter(|given| !given.value.is_empty() || name == "sslmode")
    }

    fn refuse_the_unsupported(&self) -> Result<(), Error> {
        for (keyword, given) in KEYWORDS.iter().filter_map(|keyword| Some((keyword, self.get(keyword.name)?))) {
            match keyword.handling {
                Handling::Refused([]) => return Err(given.error("is not supported")),
                Handling::Refused(harmless) if !harmless.contains(&given.text()?) => {
                    return Err(given.error(format!("is supported only as {}", harmless.join(" or "))));
                }
                Handling::Service if !given.is_variable() => return Err(given.error("is not supported")),
                Handling::Service if self.get("sslmode").is_none() => {
                    return Err(given.error("is not supported, and the service may ask for TLS: give `sslmode`"));
                }
                Handling::Service => log::warn!("{}", given.error("is not supported, and is ignored")),
                _ => {}
            }
        }
        Ok(())
    }

    /// Everything but TLS.
    pub(super) fn config(&self) -> Result<Config, Error> {
        // The driver's parser is the only way to its checks of a value, so it gets a string of our spelling.
        let mut spelled = String::new();
        for keyword in KEYWORDS {
            if let (Handling::Driver(name), Some(given)) = (keyword.handling, self.get(keyword.name)) {
                let pair = format!("{name}='{}' ", given.text()?.replace('\\', r"\\").replace('\'', r"\'"));
                pair.parse::<Config>().map_err(|_| given.error("has a value that is not valid, or not supported"))?;
                spelled += &pair;
            }
        }
        let mut config: Config = spelled.parse().map_err(Error::storage)?;
        // An address is its own name, since the driver tries no TLS without one.
        let hosts = self.get("host").or(self.get("hostaddr")).ok_or_else(|| {
            Error::storage("PostgreSQL: the connection string names no `host`, and the variable PGHOST is not set")
        })?;
        let hosts: Vec<_> = hosts.text()?.split(',').collect();
        for &host in &hosts {
            config.host(host);
        }
        if let Some(password) = self.get("password") {
            config.password(&password.value);
        } else if let Some(file) = self.get("passfile")
            && let Some(password) = passfile::password(file, &hosts, &config)?
        {
            config.password(password);
        }
        if self.get("keepalives_idle").is_none() {
            config.keepalives_idle(KEEPALIVE);
        }
        Ok(config)
    }
}
