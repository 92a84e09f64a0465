//! Counts the values of a `[..]` or `{..}` before the parser meets it.
//!
//! Such a collection might be a key, so the parser holds all its tokens, at over 100 bytes each,
//! before it gives the first event. By then a limit would come too late.

use super::quoted_len;
use crate::message::{Fault, ProblemKind};
use crate::node;
use crate::syntax::SyntaxError;

/// More than a key and a value can have, with an anchor and a tag each.
const MAX_TOKENS_IN_ENTRY: usize = 16;

/// Looks at what follows the token that ends at `from`, and returns how far it looked. It is an
/// error if that is a collection of more than `room` values.
pub(super) fn look_ahead(text: &str, from: usize, room: usize) -> Result<usize, SyntaxError> {
    let mut cursor = Cursor { text, at: from };
    loop {
        match cursor.skip_blanks() {
            [b'[' | b'{', ..] => return cursor.count(room),
            [b'-' | b':' | b'?', b' ' | b'\t' | b'\n', ..]
            | [b'&' | b'!', ..]
            | [b'-', b'-', b'-', b' ' | b'\n', ..]
            | [b'.', b'.', b'.', b' ' | b'\n', ..] => cursor.skip_until(|byte| byte.is_ascii_whitespace()),
            [b'%', ..] => cursor.skip_until(|byte| byte == b'\n'),
            _ => return Ok(cursor.at),
        }
    }
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b",[]{}".contains(&byte)
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_until(&mut self, stop: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().position(|&byte| stop(byte)).unwrap_or(self.rest().len());
    }

    /// Passes over spaces and comments, and returns the rest.
    fn skip_blanks(&mut self) -> &'a [u8] {
        loop {
            self.skip_until(|byte| !byte.is_ascii_whitespace());
            if !self.rest().starts_with(b"#") {
                return self.rest();
            }
            self.skip_until(|byte| byte == b'\n');
        }
    }

    fn skip_unquoted(&mut self) {
        let ends = |pair: &[u8]| match *pair {
            [b':', next] => ends_word(next),
            [byte, next] => b",[]{}".contains(&byte) || (byte.is_ascii_whitespace() && next == b'#'),
            _ => true,
        };
        self.at += self.rest().windows(2).position(ends).unwrap_or(self.rest().len()).max(1);
    }

    fn count(mut self, room: usize) -> Result<usize, SyntaxError> {
        let (mut depth, mut values, mut tokens) = (0usize, 0, 0);
        while let [first, rest @ ..] = self.skip_blanks() {
            let start = self.at;
            match first {
                b'[' | b'{' => (depth, tokens) = (depth + 1, 0),
                b',' => (values, tokens) = (values + 1, 0),
                b']' | b'}' => (depth, values, tokens) = (depth - 1, values + usize::from(tokens > 0), 1),
                _ => tokens += 1,
            }
            match first {
                b'[' | b'{' | b',' | b']' | b'}' | b':' => self.at += 1,
                b'?' if rest.first().is_some_and(u8::is_ascii_whitespace) => self.at += 1,
                b'"' | b'\'' => self.at += quoted_len(&self.text[start..]),
                b'&' | b'!' | b'*' => self.skip_until(ends_word),
                _ => self.skip_unquoted(),
            }
            if values > room {
                return Err(SyntaxError::new(start, node::too_many_nodes()));
            }
            if tokens > MAX_TOKENS_IN_ENTRY {
                let fault = Fault::plain(ProblemKind::Syntax, "not valid YAML: expected a comma or a closing bracket");
                return Err(SyntaxError::new(start, fault.advise("check that each `[` and `{` above is closed")));
            }
            if depth == 0 {
                break;
            }
        }
        Ok(self.at)
    }
}
