//! Adds lines to a `.env` file in the file's own encoding and line ends.

use std::panic::Location;
use std::path::Path;
use std::time::SystemTime;

use settings_core::__private::support::{self, Spelled};

use crate::Error;
use crate::disk::Locked;

/// What the loader will read.
const MAX_BYTES: u64 = 16 << 20;

/// `# Modified by deploy (src/main.rs:12) at 2025-01-31T09:30:00Z`
pub(super) fn signature(what: &str, caller: &Location<'_>) -> String {
    let program = std::env::current_exe().ok().and_then(|path| Some(path.file_stem()?.to_string_lossy().into_owned()));
    let who = format!("{} ({}:{})", program.as_deref().unwrap_or("a program"), caller.file(), caller.line());
    format!(
        "# {what} by {} at {}",
        support::printable(&who, 400),
        humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH))
    )
}

/// Without a value, the line cancels earlier ones, since an empty variable is not set.
pub(super) fn assignment(variable: &str, value: Option<&Spelled>) -> String {
    format!("{variable}={}", value.map_or(String::new(), |value| support::quote(&value.text, value.quoted)))
}

/// Appends `lines` under the file's lock, if `check` accepts the bytes that the file would hold.
pub(super) fn append<R>(
    path: &Path,
    lines: &[String],
    check: impl FnOnce(&[u8]) -> Result<R, Error>,
) -> Result<R, Error> {
    let failed = |error| Error::file("change", path, error);
    let file = Locked::new(path).map_err(failed)?;
    let mut bytes = file.read(MAX_BYTES).map_err(failed)?.unwrap_or_default();
    let kept = bytes.len();
    bytes.extend(addition(&bytes, lines));
    let checked = check(&bytes)?;
    file.extend(&bytes, kept).map_err(failed)?;
    Ok(checked)
}

type ByteOrder = fn(u16) -> [u8; 2];

fn addition(old: &[u8], lines: &[String]) -> Vec<u8> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&old.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let (text, encode): (_, Option<ByteOrder>) = match old {
        [0xff, 0xfe, ..] => (utf16(u16::from_le_bytes), Some(u16::to_le_bytes)),
        [0xfe, 0xff, ..] => (utf16(u16::from_be_bytes), Some(u16::to_be_bytes)),
        _ => (String::from_utf8_lossy(old).into_owned(), None),
    };
    let text = text.trim_start_matches('\u{feff}');
    let end = match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let mut added = String::new();
    if !text.is_empty() && !text.ends_with(['\r', '\n']) {
        added.push_str(end);
    }
    // To a shell, a final backslash would join our comment to that line.
    if text.trim_end_matches(['\r', '\n']).ends_with('\\') {
        added.push_str(end);
    }
    lines.iter().for_each(|line| added.extend([line, end]));
    match encode {
        Some(encode) => added.encode_utf16().flat_map(encode).collect(),
        None => added.into_bytes(),
    }
}
