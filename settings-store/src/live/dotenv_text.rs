//! A `.env` file's bytes as the loader reads them, and the way back.

use std::ops::Range;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn(u16) -> [u8; 2]),
}

/// Edits leave every other byte as it is, even one that is not valid text.
pub(super) struct DotenvText<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    /// Without byte-order marks at its start, and with `\n` for every line end.
    text: String,
    /// For each byte of `text`, where its character starts in `bytes`.
    offsets: Vec<usize>,
    /// The first in the file.
    line_end: Option<&'static str>,
}

impl<'a> DotenvText<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let (encoding, characters) = match bytes {
            [0xff, 0xfe, ..] => (Encoding::Utf16(u16::to_le_bytes), utf16(bytes, u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (Encoding::Utf16(u16::to_be_bytes), utf16(bytes, u16::from_be_bytes)),
            _ => (Encoding::Utf8, utf8(bytes)),
        };
        let mut file = Self { bytes, encoding, text: String::new(), offsets: Vec::new(), line_end: None };
        let (mut characters, mut at) = (characters.peekable(), 0);
        while let Some((c, mut width)) = characters.next() {
            let line_end = match c {
                '\r' if characters.next_if(|&(next, _)| next == '\n').is_some() => {
                    width *= 2;
                    Some("\r\n")
                }
                '\r' => Some("\r"),
                '\n' => Some("\n"),
                _ => None,
            };
            if c != '\u{feff}' || !file.text.is_empty() {
                file.text.push(if line_end.is_some() { '\n' } else { c });
                file.offsets.resize(file.text.len(), at);
            }
            file.line_end = file.line_end.or(line_end);
            at += width;
        }
        file
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The file's bytes with each range of the text replaced, and `lines` at the end.
    pub(super) fn edited(&self, mut replacements: Vec<(Range<usize>, String)>, lines: &[String]) -> Vec<u8> {
        replacements.sort_by_key(|(range, _)| range.start);
        let offset = |at: usize| self.offsets.get(at).copied().unwrap_or(self.bytes.len());
        let (mut bytes, mut done) = (Vec::new(), 0);
        for (range, text) in replacements {
            bytes.extend(&self.bytes[done..offset(range.start).max(done)]);
            bytes.extend(self.encode(&text));
            done = offset(range.end).max(done);
        }
        bytes.extend(&self.bytes[done..]);
        self.appended(bytes, lines)
    }

    fn appended(&self, mut bytes: Vec<u8>, lines: &[String]) -> Vec<u8> {
        let (text, end) = (DotenvText::new(&bytes).text, self.line_end.unwrap_or("\n"));
        let mut added = String::new();
        if !text.is_empty() && !text.ends_with('\n') {
            added.push_str(end);
        }
        // To a shell, a final backslash would join our comment to that line.
        if text.trim_end_matches('\n').ends_with('\\') {
            added.push_str(end);
        }
        lines.iter().for_each(|line| added.extend([line, end]));
        bytes.extend(self.encode(&added));
        bytes
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        match self.encoding {
            Encoding::Utf8 => text.into(),
            Encoding::Utf16(order) => text.encode_utf16().flat_map(order).collect(),
        }
    }
}

/// Each character, with the number of bytes that it takes.
type Characters<'a> = Box<dyn Iterator<Item = (char, usize)> + 'a>;

fn utf8(bytes: &[u8]) -> Characters<'_> {
    Box::new(bytes.utf8_chunks().flat_map(|chunk| {
        let damage = (!chunk.invalid().is_empty()).then_some((char::REPLACEMENT_CHARACTER, chunk.invalid().len()));
        chunk.valid().chars().map(|c| (c, c.len_utf8())).chain(damage)
    }))
}

fn utf16(bytes: &[u8], order: fn([u8; 2]) -> u16) -> Characters<'_> {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(order));
    Box::new(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).map(|c| (c, 2 * c.len_utf16())))
}
