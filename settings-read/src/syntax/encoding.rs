//! A file's bytes to text.

use std::ops::Range;

use super::SyntaxError;
use crate::message::{Fault, ProblemKind};

/// A file as text.
#[derive(Default)]
pub struct Text {
    pub text: String,
    /// Where U+FFFD stands in for bytes that were not valid, in order.
    damaged: Vec<usize>,
    utf16: bool,
    zero_byte: Option<usize>,
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

impl Text {
    /// Decodes a settings file. Every line end becomes `\n`.
    pub fn document(bytes: Vec<u8>) -> Result<Self, Fault> {
        let mut decoded = Self::verbatim(bytes)?;
        // Finds a zero byte or a `\r`, in a form that compiles to take many bytes at a time.
        if decoded.text.bytes().fold(1, |least, byte| byte.min(byte ^ b'\r').min(least)) == 0 {
            decoded.unify_line_ends();
            decoded.zero_byte = decoded.text.find('\0');
        }
        Ok(decoded)
    }

    /// Decodes a file, dropping only its byte-order mark.
    pub fn verbatim(mut bytes: Vec<u8>) -> Result<Self, Fault> {
        let refuse = |reason| Err(Fault::plain(ProblemKind::Encoding, reason).advise(SAVE_AS_UTF8));
        match bytes[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return refuse("the file is UTF-32, not UTF-8 or UTF-16");
            }
            [0xff, 0xfe, ..] => return Ok(Self::from_utf16(&bytes[2..], u16::from_le_bytes)),
            [0xfe, 0xff, ..] => return Ok(Self::from_utf16(&bytes[2..], u16::from_be_bytes)),
            [0, 1..=0x7f, 0, ..] | [1..=0x7f, 0, _, 0, ..] => {
                return refuse("the file looks like UTF-16 without a byte-order mark (zero bytes on line 1)");
            }
            _ => {}
        }
        let marks = bytes.chunks(3).take_while(|chunk| *chunk == "\u{feff}".as_bytes()).count();
        bytes.drain(..marks * 3);
        let bytes = match String::from_utf8(bytes) {
            Ok(text) => return Ok(Self { text, ..Self::default() }),
            Err(error) => error.into_bytes(),
        };
        let mut decoded = Self::default();
        for chunk in bytes.utf8_chunks() {
            decoded.text.push_str(chunk.valid());
            if !chunk.invalid().is_empty() {
                decoded.push_damage();
            }
        }
        Ok(decoded)
    }

    fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Self {
        let mut decoded = Self { utf16: true, ..Self::default() };
        for c in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
            match c {
                Ok(c) => decoded.text.push(c),
                Err(_) => decoded.push_damage(),
            }
        }
        if bytes.len() % 2 == 1 {
            decoded.push_damage();
        }
        decoded
    }

    fn push_damage(&mut self) {
        self.damaged.push(self.text.len());
        self.text.push(char::REPLACEMENT_CHARACTER);
    }

    fn unify_line_ends(&mut self) {
        let old = std::mem::take(&mut self.text);
        let mut damaged = self.damaged.iter_mut().peekable();
        for (at, c) in old.char_indices() {
            if let Some(place) = damaged.next_if(|place| **place == at) {
                *place = self.text.len();
            }
            if c != '\r' {
                self.text.push(c);
            } else if !old[at + 1..].starts_with('\n') {
                self.text.push('\n');
            }
        }
    }

    pub fn is_damaged(&self) -> bool {
        !self.damaged.is_empty()
    }

    /// The error for the first invalid byte within `range`, if there is one.
    pub fn damage_in(&self, range: Range<usize>) -> Option<SyntaxError> {
        let at = *self.damaged.get(self.damaged.partition_point(|&at| at < range.start))?;
        let reason = if self.utf16 {
            "this is not valid UTF-16"
        } else {
            "this is not valid UTF-8: the file may be in a legacy code page such as Windows-1252"
        };
        range
            .contains(&at)
            .then(|| SyntaxError::new(at, Fault::plain(ProblemKind::Encoding, reason).advise(SAVE_AS_UTF8)))
    }

    /// The error for a zero byte, which some parsers take for the end of the file.
    pub fn zero_byte(&self) -> Option<SyntaxError> {
        let fault = || {
            Fault::plain(ProblemKind::Encoding, "a zero byte: the file is binary, or partly UTF-16")
                .advise(SAVE_AS_UTF8)
        };
        self.zero_byte.map(|at| SyntaxError::new(at, fault()))
    }
}
