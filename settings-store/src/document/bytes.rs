//! Splices of the decoded text, made in the file's own bytes. What lies between them is copied, so
//! its line ends, its encoding and even its invalid bytes stay.

use super::Splice;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn(u16) -> [u8; 2]),
}

impl Encoding {
    /// With the length of the byte-order mark.
    fn of(bytes: &[u8]) -> (Self, usize) {
        match bytes {
            [0xff, 0xfe, ..] => (Self::Utf16(u16::to_le_bytes), 2),
            [0xfe, 0xff, ..] => (Self::Utf16(u16::to_be_bytes), 2),
            _ => (Self::Utf8, 3 * bytes.chunks(3).take_while(|chunk| *chunk == "\u{feff}".as_bytes()).count()),
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16(unit) => text.encode_utf16().flat_map(unit).collect(),
        }
    }
}

/// Walks the text and the bytes together.
#[derive(Clone)]
struct Cursor<'a> {
    encoding: Encoding,
    line_ends: &'a [(&'static str, Vec<u8>); 2],
    text: &'a str,
    bytes: &'a [u8],
    /// How much of the text is behind.
    passed: usize,
    /// The last line end that is behind.
    line_end: &'static str,
}

impl<'a> Cursor<'a> {
    /// Moves to an offset in the text, and returns the bytes on the way.
    fn advance(&mut self, to: usize) -> Option<&'a [u8]> {
        let mut len = 0;
        for c in self.text.get(self.passed..to)?.chars() {
            let rest = self.bytes.get(len..)?;
            let other_line_end = || self.line_ends.iter().find(|(_, bytes)| rest.starts_with(bytes));
            len += match (c, self.encoding) {
                ('\n', _) => {
                    self.line_end = other_line_end().map_or("\n", |(name, _)| name);
                    self.line_end.len() * if let Encoding::Utf8 = self.encoding { 1 } else { 2 }
                }
                (char::REPLACEMENT_CHARACTER, Encoding::Utf8) => {
                    let chunk = rest[..rest.len().min(4)].utf8_chunks().next()?;
                    if chunk.valid().is_empty() { chunk.invalid().len() } else { c.len_utf8() }
                }
                (_, Encoding::Utf8) => c.len_utf8(),
                (_, Encoding::Utf16(_)) => 2 * c.len_utf16(),
            };
        }
        self.passed = to;
        self.bytes.split_off(..len)
    }

    /// How this line ends, or else the one before it.
    fn nearest_line_end(&self) -> &'static str {
        let mut ahead = self.clone();
        if let Some(len) = self.text[self.passed..].find('\n') {
            ahead.advance(self.passed + len + 1);
        }
        ahead.line_end
    }
}

/// `None` if splices overlap.
pub(super) fn splice(bytes: &[u8], text: &str, mut splices: Vec<Splice>) -> Option<Vec<u8>> {
    let (encoding, mark) = Encoding::of(bytes);
    let line_ends = &["\r\n", "\r"].map(|end| (end, encoding.encode(end)));
    let mut cursor = Cursor { encoding, line_ends, text, bytes: &bytes[mark..], passed: 0, line_end: "\n" };
    let mut out = bytes[..mark].to_vec();
    splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
    for splice in splices {
        out.extend(cursor.advance(splice.range.start)?);
        let line_end = if splice.text.contains('\n') { cursor.nearest_line_end() } else { "\n" };
        out.extend(encoding.encode(&splice.text.replace('\n', line_end)));
        cursor.advance(splice.range.end)?;
    }
    out.extend(cursor.bytes);
    Some(out)
}
