//! The file formats: text to nodes with spans. Nothing here knows the settings or touches the disk.

pub mod dotenv;
pub mod dotenvy;
pub mod encoding;
pub mod expand;
mod format;
pub mod json;
pub mod quote;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;
use std::path::Path;

pub use format::Format;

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

    /// Blames a Markdown code fence, if one is on the faulty line or opens the text.
    fn naming_fence(self, text: &str) -> Self {
        let opening = line_around(text, text.len() - text.trim_start().len());
        [opening, line_around(text, self.at.start)].into_iter().find_map(|line| fence(text, line)).unwrap_or(self)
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

/// The error for a line that is a Markdown code fence.
fn fence(text: &str, line: Range<usize>) -> Option<SyntaxError> {
    let written = text[line.clone()].trim_start();
    let fault = || {
        Fault::plain(ProblemKind::Syntax, "this line is a Markdown code fence")
            .advise("remove the lines of ``` or ~~~ that were pasted with the settings")
    };
    (written.starts_with("```") || written.starts_with("~~~"))
        .then(|| SyntaxError::over(line.end - written.len()..line.end, fault()))
}

/// Parses a whole file, giving its nodes spans in the numbered layer.
pub type Parser = for<'a> fn(&'a str, u32) -> Result<Node<'a>, SyntaxError>;

/// The parser for a file's extension.
pub fn parser_for(path: &Path) -> Result<Parser, Fault> {
    Format::of(path).ok_or_else(Format::unknown)?.parser()
}

/// A text of this length is checked against the limits before it is parsed.
#[cfg(any(feature = "yaml", feature = "toml"))]
const LONG: usize = crate::node::MAX_NODES;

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
