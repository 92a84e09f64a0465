//! `${NAME}` in `.env` values.

use std::collections::{HashMap, HashSet};

use crate::message::{Arg, Fault, ProblemKind, known, msg};
use crate::node::{self, MAX_BYTES, MAX_DEPTH};
use settings_spelling::is_variable_name;

/// A value being put together.
#[derive(Clone, Default)]
pub struct Expanded {
    pub text: String,
    /// Whether a secret went into it.
    pub secret: bool,
    /// The first thing that went wrong. It matters only if a setting uses the value.
    pub fault: Option<Fault>,
    pub warning: Option<Fault>,
}

impl Expanded {
    pub(super) fn fail(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }
}

/// The names that a reference can reach: the environment, then earlier lines.
pub struct Scope<'s> {
    environment: HashMap<String, Option<&'s str>>,
    earlier: HashMap<String, Expanded>,
    is_secret: Box<dyn Fn(&str) -> bool + 's>,
    /// Names that some value refers to.
    pub referenced: HashSet<String>,
    /// What references inserted since this was last emptied.
    pub inserted: Vec<String>,
    expanded_bytes: usize,
}

/// Reads the escape that starts a text, and returns its length.
type Escape = fn(&str, &mut Expanded) -> usize;

pub(super) const KEEP_AS_TEXT: &str = "to keep a `$` as text, put the value in single quotes";

pub(super) fn too_large() -> Fault {
    Fault::plain(ProblemKind::Limit, "references expand to more than the limit of 16 MiB")
}

impl<'s> Scope<'s> {
    pub fn new(is_secret: Box<dyn Fn(&str) -> bool + 's>) -> Self {
        Self {
            environment: HashMap::new(),
            earlier: HashMap::new(),
            is_secret,
            referenced: HashSet::new(),
            inserted: Vec::new(),
            expanded_bytes: 0,
        }
    }

    /// Adds an environment variable. Its value is `None` if it is not Unicode.
    pub fn inherit(&mut self, name: &str, value: Option<&'s str>) {
        self.environment.insert(name.to_owned(), value);
    }

    pub(super) fn define(&mut self, name: &str, value: &Expanded) {
        self.earlier.insert(name.to_owned(), value.clone());
    }

    pub(super) fn is_secret(&self, name: &str) -> bool {
        (self.is_secret)(name) || self.earlier.get(name).is_some_and(|value| value.secret)
    }

    /// The value of `name`, with the fault that came with it. An empty variable gives way to a line.
    pub(super) fn lookup(&self, name: &str) -> Option<(&str, Option<Fault>)> {
        match (self.environment.get(name), self.earlier.get(name)) {
            (Some(None), _) => {
                Some(("", Some(Fault::plain(ProblemKind::Encoding, "it refers to a variable that is not valid UTF-8"))))
            }
            (Some(Some("")) | None, Some(value)) => Some((&value.text, value.fault.clone())),
            (Some(Some(text)), _) => Some((text, None)),
            (None, None) => None,
        }
    }

    /// Handles the `$` that starts `text`, and returns how many bytes it took.
    /// `alone` says that nothing comes before it in the value.
    fn dollar(&mut self, text: &str, alone: bool, escape: Option<Escape>, out: &mut Expanded, depth: usize) -> usize {
        let name_in = |text: &str| text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len());
        let Some(body) = text.strip_prefix("${") else {
            let name = &text[1..=name_in(&text[1..])];
            if out.warning.is_none() && is_variable_name(name) && self.lookup(name).is_some() {
                let message =
                    msg!("{} is read as text, although a variable of that name is set", Arg::Found(format!("${name}")));
                out.warning = Some(
                    Fault::new(ProblemKind::Ambiguous, message)
                        .advise("write ${NAME} to expand a variable")
                        .advise(KEEP_AS_TEXT),
                );
            }
            out.text.push('$');
            return 1;
        };
        let (name, rest) = body.split_at(name_in(body));
        let fallback = rest.strip_prefix(":-").and_then(|rest| Some(&rest[..closing_brace(rest)?]));
        if !is_variable_name(name) || !(rest.starts_with('}') || fallback.is_some()) {
            let fault = Fault::plain(ProblemKind::Invalid, "`${` starts neither ${NAME} nor ${NAME:-fallback}");
            out.fail(fault.advise(KEEP_AS_TEXT));
            return text.len();
        }
        let taken = name.len() + 3 + fallback.map_or(0, |fallback| fallback.len() + 2);
        self.referenced.insert(name.to_owned());
        match (self.lookup(name), fallback) {
            (Some(("", None)) | None, Some(_)) if depth >= MAX_DEPTH => out.fail(node::too_deep()),
            (Some(("", None)) | None, Some(fallback)) => self.expand(fallback, escape, out, depth + 1),
            (Some((value, _)), _) if self.expanded_bytes + value.len() > MAX_BYTES => out.fail(too_large()),
            (Some((value, fault)), _) => {
                let value = value.to_owned();
                self.expanded_bytes += value.len();
                out.text.push_str(&value);
                out.secret |= self.is_secret(name);
                out.fault = out.fault.take().or(fault);
                self.inserted.push(value);
            }
            (None, None) => {
                // Among other text, the "name" may be a piece of a password.
                let name = if alone && taken == text.len() { known(name) } else { Arg::Found(name.to_owned()) };
                let fault = Fault::new(
                    ProblemKind::Invalid,
                    msg!("it refers to {}, which is not set in the environment or on an earlier line", name),
                );
                out.fail(fault.advise("set it, or give a fallback as in ${NAME:-text}").advise(KEEP_AS_TEXT));
            }
        }
        taken
    }

    /// Appends `text` with its references expanded, and its backslashes read by `escape`.
    pub(super) fn expand(&mut self, text: &str, escape: Option<Escape>, out: &mut Expanded, depth: usize) {
        let mut at = 0;
        while let Some(offset) = text[at..].find(|c| c == '$' || (c == '\\' && escape.is_some())) {
            out.text.push_str(&text[at..at + offset]);
            at += offset;
            at += match escape.filter(|_| text[at..].starts_with('\\')) {
                Some(escape) => escape(&text[at..], out),
                None => self.dollar(&text[at..], at == 0 && depth == 0, escape, out, depth),
            };
        }
        out.text.push_str(&text[at..]);
    }
}

/// The `}` that ends a fallback, past any pairs of braces within it.
fn closing_brace(text: &str) -> Option<usize> {
    let mut open = 0usize;
    text.bytes().position(|byte| {
        match byte {
            b'{' => open += 1,
            b'}' if open == 0 => return true,
            b'}' => open -= 1,
            _ => {}
        }
        false
    })
}
