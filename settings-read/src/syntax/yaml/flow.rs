//! Counts the values of a `[..]` or `{..}` before the parser meets it.
//!
//! Such a collection might be a key, so the parser holds all its tokens, at over 100 bytes each,
//! before it gives the first event. By then a limit would come too late.

use super::quoted_len;
use crate::message::{Fault, ProblemKind};
use crate::node::{self, MAX_DEPTH};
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

/// What stands between two commas of one collection.
#[derive(Default)]
struct Entry {
    in_map: bool,
    tokens: usize,
    has_colon: bool,
    /// The reader counts a key as a value, unless it is a bare word.
    has_counted_key: bool,
}

impl Entry {
    /// Takes the token that starts with `first`.
    fn add(&mut self, first: u8) {
        self.has_counted_key |= self.tokens == 0 && b"\"'&!*".contains(&first);
        self.has_colon |= self.tokens > 0 && first == b':';
        self.tokens += 1;
    }

    /// How many values it makes at the least, apart from those within them. The next entry starts.
    fn end(&mut self) -> usize {
        let Self { in_map, tokens, has_colon, has_counted_key } = *self;
        *self = Self { in_map, ..Self::default() };
        // In a list, `a: 1` is a map round its value.
        [tokens > 0, has_colon && !in_map, has_colon && has_counted_key].into_iter().filter(|&counts| counts).count()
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
        let (mut open, mut values) = (Vec::<Entry>::new(), 0);
        while let [first, rest @ ..] = self.skip_blanks() {
            let start = self.at;
            match (first, open.last_mut()) {
                (b',', Some(entry)) => values += entry.end().max(1),
                (b']' | b'}', _) => values += open.pop().map_or(0, |mut entry| entry.end()),
                (_, Some(entry)) => entry.add(*first),
                (_, None) => {}
            }
            if matches!(first, b'[' | b'{') {
                open.push(Entry { in_map: *first == b'{', ..Entry::default() });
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
            if open.len() > MAX_DEPTH {
                return Err(SyntaxError::new(start, node::too_deep()));
            }
            let Some(entry) = open.last() else { break };
            if entry.tokens > MAX_TOKENS_IN_ENTRY {
                let fault = Fault::plain(ProblemKind::Syntax, "not valid YAML: expected a comma or a closing bracket");
                return Err(SyntaxError::new(start, fault.advise("check that each `[` and `{` above is closed")));
            }
        }
        Ok(self.at)
    }
}
