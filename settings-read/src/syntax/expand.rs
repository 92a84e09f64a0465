//! `${NAME}` in the values of `.env`, and of settings files that ask for it.

use std::borrow::Cow;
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

/// Where a text stands, which decides what else is special in it.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// In `.env`, without quotes.
    Unquoted,
    /// In `.env`, with the function that reads the escape that starts a text and returns its length.
    DoubleQuoted(fn(&str, &mut Expanded) -> usize),
    /// In a settings file, whose parser has read the quotes and escapes.
    Document,
}

pub(super) const KEEP_AS_TEXT: &str = "to keep a `$` as text, put the value in single quotes";

impl Place {
    fn keep_as_text(self) -> &'static str {
        if let Self::Document = self { "to keep `${` as text, write `$${`" } else { KEEP_AS_TEXT }
    }
}

pub(super) fn too_large() -> Fault {
    Fault::plain(ProblemKind::Limit, "references expand to more than the limit of 16 MiB")
}

/// `${NAME}`, or `${NAME:-word}` and its kin.
struct Reference<'t> {
    name: &'t str,
    /// With a colon, an empty variable counts as unset.
    colon: bool,
    /// `-`, `+` or `?`, and the word after it.
    operator: Option<(u8, &'t str)>,
    len: usize,
}

/// Windows matches the names of variables in any case, and itself spells `PATH` as `Path`.
fn environment_key(name: &str) -> Cow<'_, str> {
    if cfg!(windows) { name.to_ascii_uppercase().into() } else { name.into() }
}

fn leading_name(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())]
}

impl<'t> Reference<'t> {
    /// The reference that starts `text`.
    fn parse(text: &'t str) -> Option<Self> {
        let name = Some(leading_name(text.strip_prefix("${")?)).filter(|name| is_variable_name(name))?;
        let at = name.len() + 2;
        let colon = text[at..].starts_with(':');
        let at = at + usize::from(colon);
        match *text.as_bytes().get(at)? {
            b'}' if !colon => Some(Self { name, colon, operator: None, len: at + 1 }),
            sign @ (b'-' | b'+' | b'?') => {
                let word = &text[at + 1..][..closing_brace(&text[at + 1..])?];
                Some(Self { name, colon, operator: Some((sign, word)), len: at + word.len() + 2 })
            }
            _ => None,
        }
    }
}

/// The variable's name, if `text` is one reference and nothing else.
pub fn sole_reference(text: &str) -> Option<&str> {
    Reference::parse(text).filter(|reference| reference.len == text.len()).map(|reference| reference.name)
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
        self.environment.insert(environment_key(name).into_owned(), value);
    }

    pub(super) fn define(&mut self, name: &str, value: &Expanded) {
        self.earlier.insert(name.to_owned(), value.clone());
    }

    pub(super) fn is_secret(&self, name: &str) -> bool {
        (self.is_secret)(name) || self.earlier.get(name).is_some_and(|value| value.secret)
    }

    /// The line that gives `name` its value. An empty variable gives way to one.
    fn line(&self, name: &str) -> Option<&Expanded> {
        self.earlier
            .get(name)
            .filter(|_| matches!(self.environment.get(&*environment_key(name)), None | Some(Some(""))))
    }

    /// The value of `name`, with the fault that came with it.
    pub fn lookup(&self, name: &str) -> Option<(&str, Option<Fault>)> {
        if let Some(line) = self.line(name) {
            return Some((&line.text, line.fault.clone()));
        }
        Some(match self.environment.get(&*environment_key(name))? {
            Some(text) => (text, None),
            None => ("", Some(Fault::plain(ProblemKind::Encoding, "it refers to a variable that is not valid UTF-8"))),
        })
    }

    /// Expands one value of a settings file.
    pub fn expand_value(&mut self, text: &str) -> Expanded {
        let mut out = Expanded::default();
        self.expand(text, Place::Document, &mut out, 0);
        out
    }

    /// Appends `text` with its references expanded.
    pub(super) fn expand(&mut self, text: &str, place: Place, out: &mut Expanded, depth: usize) {
        let escapes = matches!(place, Place::DoubleQuoted(_));
        let mut at = 0;
        while let Some(offset) = text[at..].find(|c| c == '$' || (c == '\\' && escapes)) {
            out.text.push_str(&text[at..at + offset]);
            at += offset;
            let rest = &text[at..];
            at += match place {
                Place::DoubleQuoted(escape) if rest.starts_with('\\') => escape(rest, out),
                Place::Document if rest.starts_with("$${") => {
                    out.text.push_str("${");
                    3
                }
                _ if !rest.starts_with("${") => {
                    out.warning = out.warning.take().or_else(|| self.doubt_dollar(rest, place));
                    out.text.push('$');
                    1
                }
                _ => match Reference::parse(rest) {
                    Some(reference) => {
                        self.resolve(&reference, depth == 0 && reference.len == text.len(), place, out, depth);
                        reference.len
                    }
                    None => {
                        let reason = "`${` starts neither ${NAME} nor a form such as ${NAME:-fallback}";
                        let fault = Fault::plain(ProblemKind::Invalid, reason).advise(
                            "a name may be followed by `-`, `+` or `?`, each with or without a colon before it",
                        );
                        out.fail(fault.advise(place.keep_as_text()));
                        rest.len()
                    }
                },
            };
        }
        out.text.push_str(&text[at..]);
    }

    /// The warning for a `$` that starts `text` and is kept, where another reader would not keep it.
    fn doubt_dollar(&self, text: &str, place: Place) -> Option<Fault> {
        let in_dotenv = !matches!(place, Place::Document);
        if in_dotenv && text.starts_with("$$") {
            let fault =
                Fault::plain(ProblemKind::Ambiguous, "`$$` is read as two dollar signs, where compose reads one");
            return Some(fault.advise("put the value in single quotes, with each `$` as it is meant"));
        }
        let name = Some(leading_name(&text[1..])).filter(|name| is_variable_name(name))?;
        self.lookup(name)?;
        let message =
            msg!("{} is read as text, although a variable of that name is set", Arg::Found(format!("${name}")));
        let fault = Fault::new(ProblemKind::Ambiguous, message).advise("write ${NAME} to expand a variable");
        Some(if in_dotenv { fault.advise(KEEP_AS_TEXT) } else { fault })
    }

    /// `whole` says that the reference is all of the value.
    fn resolve(&mut self, reference: &Reference<'_>, whole: bool, place: Place, out: &mut Expanded, depth: usize) {
        let Reference { name, colon, operator, .. } = *reference;
        self.referenced.insert(name.to_owned());
        // Among other text, the "name" may be a piece of a password.
        let shown = || if whole { known(name) } else { Arg::Found(name.to_owned()) };
        let found = self.lookup(name).filter(|found| !(colon && matches!(found, ("", None))));
        match (found, operator) {
            (Some((_, Some(fault))), _) => {
                out.secret |= self.is_secret(name);
                out.fail(fault);
            }
            (None, Some((b'-', _))) | (Some(_), Some((b'+', _))) if depth >= MAX_DEPTH => out.fail(node::too_deep()),
            (None, Some((b'-', word))) | (Some(_), Some((b'+', word))) => self.expand(word, place, out, depth + 1),
            (None, Some((b'+', _))) => {}
            (Some((value, _)), _) if self.expanded_bytes + value.len() > MAX_BYTES => out.fail(too_large()),
            (Some((value, _)), _) => {
                let value = value.to_owned();
                self.expanded_bytes += value.len();
                out.text.push_str(&value);
                out.secret |= self.is_secret(name);
                out.warning = out.warning.take().or_else(|| self.line(name)?.warning.clone());
                self.inserted.push(value);
            }
            (None, Some((_, why))) => {
                let state = known(if self.lookup(name).is_some() { "empty" } else { "not set" });
                let message = match why {
                    "" => msg!("it requires {}, which is {}", shown(), state),
                    _ if whole => msg!("it requires {}, which is {}: {}", shown(), state, Arg::Foreign(why.to_owned())),
                    _ => msg!("it requires {}, which is {}: {}", shown(), state, Arg::Found(why.to_owned())),
                };
                out.fail(Fault::new(ProblemKind::Invalid, message));
            }
            (None, None) => {
                let lines = if let Place::Document = place { "in .env" } else { "on an earlier line" };
                let message = msg!("it refers to {}, which is not set in the environment or {}", shown(), known(lines));
                let fault = Fault::new(ProblemKind::Invalid, message);
                out.fail(fault.advise("set it, or give a fallback as in ${NAME:-text}").advise(place.keep_as_text()));
            }
        }
    }
}

/// The `}` that ends a reference's word, past any pairs of braces within it.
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
