//! `.env` files as the dotenvy crate reads them.
//!
//! dotenvy gives no positions, so it is fed one line at a time and the lines are counted. Its
//! errors quote the line, so they are never shown.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::{self, Read};

use super::dotenv::{Assignment, Expanded, Scope, Sink};
use super::{SyntaxError, expand, fence, line_around};
use crate::message::{Fault, ProblemKind};
use crate::node::MAX_BYTES;

pub fn read<'a>(text: &'a str, scope: &mut Scope<'_>, sink: Sink<'_, 'a>) {
    // dotenvy looks names up in the process environment and in its own input, so what the loader
    // knows besides goes in front of the file.
    let mut preamble = String::new();
    let (mut defined, longest, fed) = (0, Cell::new(0), Cell::new(0));
    for name in references(text).collect::<BTreeSet<_>>() {
        scope.referenced.insert(name.to_owned());
        if let Some((value, None)) = scope.lookup(name) {
            let escaped = value.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$").replace('\n', "\\n");
            preamble.push_str(&format!("{name}=\"{escaped}\"\n"));
            longest.set(longest.get().max(value.len()));
            defined += 1;
        }
    }
    let feed = Feed { text, fed: &fed, longest: &longest, budget: MAX_BYTES };
    let mut start = 0;
    for item in dotenvy::from_read_iter(preamble.as_bytes().chain(feed)).skip(defined) {
        let end = fed.get();
        let skipped = text[start..end]
            .split_inclusive('\n')
            .take_while(|line| line.trim().is_empty() || line.trim_start().starts_with('#'));
        start += skipped.map(str::len).sum::<usize>();
        let source = &text[start..end];
        let outcome = match item {
            Ok((name, value)) => {
                longest.set(longest.get().max(value.len()));
                let sign = source.find('=').unwrap_or_default();
                let name_start = start + source[..sign].rfind(&name).unwrap_or_default();
                let name_at = name_start..name_start + name.len();
                let written = source[sign + 1..].trim_start();
                let value_start = end - written.len();
                let value_end = value_start + written.split(" #").next().unwrap_or_default().trim_end().len();
                let inserted = references(written).filter_map(|name| Some(scope.lookup(name)?.0.to_owned())).collect();
                let value = Expanded {
                    text: value,
                    secret: references(written).any(|name| scope.is_secret(name)),
                    ..Expanded::default()
                };
                scope.define(&name, &value);
                let quoted = written.starts_with(['"', '\'']);
                Ok(Assignment {
                    name: &text[name_at.clone()],
                    name_at,
                    value_at: value_start..value_end,
                    quoted,
                    value,
                    inserted,
                })
            }
            Err(dotenvy::Error::Io(_)) => {
                sink(Err(SyntaxError::new(start, expand::too_large())));
                return;
            }
            Err(_) => {
                let fault = Fault::plain(ProblemKind::Syntax, "dotenvy cannot read this line");
                let advice = "write NAME=value, with single quotes round a value that holds spaces or backslashes";
                Err(fence(text, line_around(text, start))
                    .unwrap_or_else(|| SyntaxError::new(start, fault.advise(advice))))
            }
        };
        if !sink(outcome) {
            return;
        }
        start = end;
    }
}

/// The names after `$` and `${`. Without braces, dotenvy ends a name at `_`.
fn references(text: &str) -> impl Iterator<Item = &str> {
    text.split('$').skip(1).filter_map(|rest| {
        let name = match rest.strip_prefix('{') {
            Some(rest) => rest.split('}').next(),
            None => rest.split(|c: char| !c.is_alphanumeric()).next(),
        };
        name.filter(|name| settings_spelling::is_variable_name(name))
    })
}

/// Hands out no more than a line per read, and stops before references could exhaust memory.
struct Feed<'a> {
    text: &'a str,
    fed: &'a Cell<usize>,
    longest: &'a Cell<usize>,
    budget: usize,
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = &self.text.as_bytes()[self.fed.get()..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let line = rest.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let worst = line.iter().filter(|&&byte| byte == b'$').count().saturating_mul(self.longest.get());
        if worst > self.budget {
            self.fed.set(super::boundary_before(self.text, self.fed.get()));
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.budget -= worst;
        buffer[..line.len()].copy_from_slice(line);
        self.fed.set(self.fed.get() + line.len());
        Ok(line.len())
    }
}
