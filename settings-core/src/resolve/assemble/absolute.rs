//! The `absolute` option.

use std::path::PathBuf;

use super::Assembler;
use crate::source::{self, OriginKind, Pair};
use settings_read::decode::{DecodeError, scalar};
use settings_read::message::{Arg, known, msg};
use settings_read::value::Value;

impl Assembler<'_> {
    /// Resolves every path in `value`.
    pub(super) fn absolute(&self, mut value: Value) -> Result<Value, DecodeError> {
        let mut failure = None;
        value.edit_texts(&mut |text| match self.resolve(text) {
            Ok(path) => *text = path,
            Err(error) => failure = Some(error),
        });
        failure.map_or(Ok(value), Err)
    }

    fn resolve(&self, text: &str) -> Result<String, DecodeError> {
        let refuse = |reason| DecodeError::invalid(msg!("cannot resolve {}: {}", Arg::Subject, known(reason)));
        scalar::check_path(text, false)?;
        let path = match text.strip_prefix('~') {
            None if text.is_empty() => return Ok(String::new()),
            None => PathBuf::from(text),
            Some(rest) if rest.is_empty() || rest.starts_with(std::path::is_separator) => self
                .home()
                .ok_or_else(|| refuse("the home folder is unknown"))?
                .join(rest.trim_start_matches(std::path::is_separator)),
            Some(_) => {
                return Err(
                    refuse("only `~` and `~/` are expanded").advise("write the full path, or start it with `./`")
                );
            }
        };
        // `..` stays, since only the file system knows what it means after a symlink.
        let joined: PathBuf = self.plan.base.join(path).components().collect();
        joined.into_os_string().into_string().map_err(|_| refuse("the base folder's name is not valid UTF-8"))
    }

    fn home(&self) -> Option<PathBuf> {
        let name = if cfg!(windows) { "USERPROFILE" } else { "HOME" };
        match source::pairs_of(self.layers, OriginKind::Environment)
            .iter()
            .rfind(|pair| pair.name == name)
            .and_then(Pair::as_text)
        {
            Some("") | None => std::env::home_dir(),
            Some(home) => Some(home.into()),
        }
    }
}
