//! The lines that go into a `.env` file, and the writing of them.

use std::panic::Location;
use std::path::Path;
use std::time::SystemTime;

use settings_core::__private::messages;
use settings_core::__private::variables::{self, Spelled};

use super::dotenv_text::DotenvText;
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
        messages::printable(&who, 400),
        humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH))
    )
}

/// A value as it stands after `NAME=`.
pub(super) fn written(value: &Spelled) -> String {
    variables::quote(&value.text, value.quoted)
}

/// Without a value, the line cancels earlier ones, since an empty variable is not set.
pub(super) fn assignment(variable: &str, value: Option<&Spelled>) -> String {
    format!("{variable}={}", value.map_or(String::new(), written))
}

/// Under the file's lock, writes the bytes that `edit` makes of it, and returns the rest of its result.
pub(super) fn change<R>(
    path: &Path,
    edit: impl FnOnce(&DotenvText<'_>) -> Result<(Vec<u8>, R), Error>,
) -> Result<R, Error> {
    let failed = |error| Error::file("change", path, error);
    let mut file = Locked::new(path).map_err(failed)?;
    let old = file.read(MAX_BYTES).map_err(failed)?.unwrap_or_default();
    let (new, result) = edit(&DotenvText::new(&old))?;
    file.rewrite(&old, &new).map_err(failed)?;
    Ok(result)
}
