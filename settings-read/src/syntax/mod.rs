//! The file formats: text to nodes with spans. Nothing here knows the settings or touches the disk.

pub mod dotenv;
pub mod dotenvy;
pub mod encoding;
mod expand;
pub mod json;
pub mod quote;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;
use std::path::Path;

use crate::message::{Fault, ProblemKind, msg};
use crate::node::{Node, Span};

/// A fault at a byte range of the text being parsed.
pub struct SyntaxError {
    pub at: Range<usize>,
    /// Boxed, since the parsers return a `Result` for each token.
    pub fault: Box<Fault>,
    /// What the faulty text repeats.
    pub first: Option<Span>,
}

impl SyntaxError {
    pub fn new(at: usize, fault: Fault) -> Self {
        Self::over(at..at, fault)
    }

    pub fn over(at: Range<usize>, fault: Fault) -> Self {
        Self { at, fault: Box::new(fault), first: None }
    }

    /// Text copied from a web page has non-breaking spaces, and a parser may stumble a line later.
    pub fn naming_hard_space(mut self, text: &str) -> Self {
        let line = line_around(text, self.at.start);
        let above = line_around(text, line.start.saturating_sub(1));
        if self.fault.kind == ProblemKind::Syntax && text[above.start..line.end].contains("\u{a0}") {
            self.fault.add_help(msg!("this line or the one above has a non-breaking space: type a plain one"));
        }
        self
    }
}

/// Parses a whole file, giving its nodes spans in the numbered layer.
pub type Parser = for<'a> fn(&'a str, u32) -> Result<Node<'a>, SyntaxError>;

/// The parser for a file's extension.
pub fn parser_for(path: &Path) -> Result<Parser, Fault> {
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    let is = |name: &str| extension.eq_ignore_ascii_case(name);
    let refuse = |reason| Err(Fault::plain(ProblemKind::Unreadable, reason));
    if is("yaml") || is("yml") {
        #[cfg(feature = "yaml")]
        return Ok(yaml::parse);
        #[cfg(not(feature = "yaml"))]
        return refuse("this program was built without the `yaml` feature of settings-core");
    }
    if is("toml") {
        #[cfg(feature = "toml")]
        return Ok(toml::parse);
        #[cfg(not(feature = "toml"))]
        return refuse("this program was built without the `toml` feature of settings-core");
    }
    if is("json") {
        return Ok(json::parse);
    }
    refuse("the file's format is unknown: its name must end in .yaml, .yml, .toml or .json")
}

/// The byte range of the line that holds `at`, without its line end.
pub fn line_around(text: &str, at: usize) -> Range<usize> {
    let at = boundary_before(text, at);
    let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    start..text[at..].find('\n').map_or(text.len(), |end| at + end)
}

/// The last character boundary that is not past `at`.
pub fn boundary_before(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

const TYPOGRAPHIC_QUOTES: [char; 6] = ['\u{201c}', '\u{201d}', '\u{201e}', '\u{2018}', '\u{2019}', '\u{201a}'];
const STRAIGHTEN: &str =
    "typographic quotes are not quotes here: use \" or ', or put straight quotes round them to keep them";

/// Refuses an unquoted value that a word processor wrapped in its own quotes.
fn typographic_quotes(text: &str) -> Option<Fault> {
    let inner = text.strip_prefix(TYPOGRAPHIC_QUOTES)?;
    (inner.ends_with(TYPOGRAPHIC_QUOTES) || inner.ends_with(['"', '\'']))
        .then(|| Fault::plain(ProblemKind::Invalid, "the value is wrapped in typographic quotes").advise(STRAIGHTEN))
}
