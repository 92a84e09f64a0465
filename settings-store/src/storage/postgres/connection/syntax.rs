//! A connection string to names and values, in libpq's two forms.
//!
//! No message quotes the string: where a quote or an escape is missing, any piece may be the password.

use percent_encoding::percent_decode_str;

use super::keywords::{self, Keyword};
use crate::Error;

/// In the order given. A value is bytes, since a password need not be UTF-8.
pub(super) type Pairs = Vec<(&'static Keyword, Vec<u8>)>;

pub(super) fn parse(connection: &str) -> Result<Pairs, Error> {
    let url = ["postgres://", "postgresql://"].iter().find_map(|scheme| connection.trim().strip_prefix(scheme));
    url.map_or_else(|| from_pairs(connection), from_url)
        .map_err(|reason| Error::storage(format!("PostgreSQL: cannot read the connection string: {reason}")))
}

fn keyword(name: &str, may_be_password: bool) -> Result<&'static Keyword, String> {
    let is_word = (1..=40).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    keywords::find(name).ok_or_else(|| match (is_word, may_be_password) {
        (true, false) => format!("there is no option `{name}`"),
        (true, true) => "the option after the password is unknown; if it is part of the password, \
                         put that in single quotes, or percent-encode it in a URL"
            .to_owned(),
        (false, _) => "it is neither a postgres:// URL nor key=value pairs".to_owned(),
    })
}

/// `password= sslmode=require` and `/db&sslmode=require` are well formed, and ask for no TLS.
fn check_nothing_swallowed(name: &str, written: &str) -> Result<(), String> {
    match ["sslmode", "sslrootcert"].iter().find(|option| written.contains(&format!("{option}="))) {
        Some(option) => {
            Err(format!("`{option}` would be read as part of `{name}`: a value or a separator is missing before it"))
        }
        None => Ok(()),
    }
}

fn from_pairs(text: &str) -> Result<Pairs, String> {
    let (mut pairs, mut rest, mut after_password) = (Pairs::new(), text.trim_start(), false);
    while !rest.is_empty() {
        let (name, tail) = rest.split_at(rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len()));
        let Some(tail) = tail.trim_start().strip_prefix('=').map(str::trim_start) else {
            return Err(match pairs.last() {
                Some((last, _)) => {
                    format!("a word after `{}` has no `=`; put a value with spaces in single quotes", last.name)
                }
                None => "it is neither a postgres:// URL nor key=value pairs".to_owned(),
            });
        };
        let keyword = keyword(name, after_password)?;
        let value;
        (value, rest) = match tail.strip_prefix('\'') {
            Some(quoted) => match unescape_until(quoted, |c| c == '\'') {
                (value, Some(rest)) => (value, rest),
                (_, None) => return Err(format!("the value of `{name}` has no closing quote")),
            },
            None => {
                check_nothing_swallowed(name, tail.split(char::is_whitespace).next().unwrap_or_default())?;
                let (value, rest) = unescape_until(tail, char::is_whitespace);
                (value, rest.unwrap_or_default())
            }
        };
        pairs.push((keyword, value.into_bytes()));
        after_password = name.ends_with("password");
        rest = rest.trim_start();
    }
    Ok(pairs)
}

/// The text up to the first end that has no backslash, and what follows that end if there is one.
pub(super) fn unescape_until(text: &str, is_end: fn(char) -> bool) -> (String, Option<&str>) {
    let (mut value, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => value.extend(chars.next()),
            c if is_end(c) => return (value, Some(chars.as_str())),
            c => value.push(c),
        }
    }
    (value, None)
}

/// `[user[:password]@][host[:port],..][/dbname][?name=value&..]`
fn from_url(url: &str) -> Result<Pairs, String> {
    let (credentials, rest) = url.split_once('@').filter(|(before, _)| are_credentials(before)).unwrap_or(("", url));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (servers, dbname) = place.split_once('/').unwrap_or((place, ""));
    if servers.contains('@') {
        return Err("it has a second `@`; write one in a name or a password as %40".to_owned());
    }
    check_nothing_swallowed("host", servers)?;
    check_nothing_swallowed("dbname", dbname)?;
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).collect::<Result<_, _>>()?;
    let (hosts, ports) = (hosts.join(","), ports.join(","));

    let mut pairs = Pairs::new();
    for (name, value) in
        [("user", user), ("password", password), ("host", &hosts), ("port", &ports), ("dbname", dbname)]
    {
        if !value.trim_matches(',').is_empty() {
            pairs.push((keyword(name, false)?, percent_decode_str(value).collect()));
        }
    }
    let mut after_password = !password.is_empty() && query.contains('@');
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let (name, value) = parameter.split_once('=').ok_or("a parameter of the URL has no `=`")?;
        let name = percent_decode_str(name).decode_utf8_lossy();
        // JDBC's spelling, which libpq reads too.
        let (name, value) = if (&*name, value) == ("ssl", "true") { ("sslmode", "require") } else { (&*name, value) };
        let keyword = keyword(name, after_password)?;
        check_nothing_swallowed(name, value)?;
        pairs.push((keyword, percent_decode_str(value).collect()));
        after_password = name.ends_with("password");
    }
    Ok(pairs)
}

/// Whether the text before a URL's first `@` is a user and a password, and not a path or a query
/// that holds the `@`. Unlike libpq, this lets a password hold a bare `/`, as generated ones do.
fn are_credentials(text: &str) -> bool {
    let starts_query = |text: &str| text.split_once('=').is_some_and(|(name, _)| keywords::find(name).is_some());
    let user = text.split(':').next().unwrap_or_default();
    !user.contains('/') && !text.split('?').skip(1).any(starts_query)
}

fn host_and_port(server: &str) -> Result<(&str, &str), String> {
    let Some(bracketed) = server.strip_prefix('[') else { return Ok(server.split_once(':').unwrap_or((server, ""))) };
    let parts = bracketed.split_once(']').and_then(|(host, rest)| match rest {
        "" => Some((host, "")),
        _ => Some((host, rest.strip_prefix(':')?)),
    });
    parts.ok_or_else(|| "an IPv6 host is written as [::1] or [::1]:5432".to_owned())
}
