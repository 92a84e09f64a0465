//! The password from a file of `host:port:dbname:user:password` lines, as libpq's `.pgpass`.

use tokio_postgres::Config;

use super::options::Given;
use super::syntax::unescape_until;
use crate::Error;

const DEFAULT_PORT: u16 = 5432;

/// The password that `file` has for `hosts`, with the ports, database and user of `config`.
pub(super) fn password(file: &Given, hosts: &[&str], config: &Config) -> Result<Option<String>, Error> {
    let path = file.text()?;
    let text = match std::fs::read_to_string(path) {
        Ok(text) => text,
        Err(error) => {
            let error = file.error(format!("names {path}, which cannot be read: {error}"));
            if !file.is_variable() {
                return Err(error);
            }
            // The variable may be meant for other programs.
            log::warn!("{error}");
            return Ok(None);
        }
    };
    let (ports, user) = (config.get_ports(), config.get_user());
    let mut passwords = hosts.iter().enumerate().map(|(index, &host)| {
        let port = ports.get(index).or(ports.first()).unwrap_or(&DEFAULT_PORT).to_string();
        let names = [Some(host), host.starts_with('/').then_some("localhost")];
        let wanted = [&names[..], &[Some(&port)], &[config.get_dbname().or(user)], &[user]];
        text.lines().find_map(|line| password_if_for(line, wanted))
    });
    let first = passwords.next().flatten();
    // The driver has one password for all hosts, and none may be sent another's.
    if passwords.any(|other| other != first) {
        return Err(file.error("must give every host the same password"));
    }
    Ok(first)
}

/// `wanted` has what each of the first four fields may be, besides `*`. A comment matches no host.
fn password_if_for(line: &str, wanted: [&[Option<&str>]; 4]) -> Option<String> {
    let mut rest = line;
    for allowed in wanted {
        let (field, after) = unescape_until(rest, |c| c == ':');
        if !rest.starts_with("*:") && !allowed.contains(&Some(&field)) {
            return None;
        }
        rest = after?;
    }
    Some(unescape_until(rest, |c| c == ':').0)
}
