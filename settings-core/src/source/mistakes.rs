//! Why a path that leads to no settings may not be the one that was meant.

use std::ffi::OsString;
use std::path::Path;

use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::syntax::Format;

/// A part of `path` that does not exist and has a glob's characters.
pub(super) fn pattern(base: &Path, path: &Path) -> Option<Fault> {
    let is_glob = |part: &Path| {
        part.file_name().is_some_and(|name| name.as_encoded_bytes().iter().any(|byte| b"*?[{".contains(byte)))
            && !base.join(part).exists()
    };
    path.ancestors().any(is_glob).then(|| {
        Fault::plain(ProblemKind::Unreadable, "the path looks like a glob pattern, and patterns are not expanded")
            .advise("name each file, or read every settings file in a folder with the loader's `dir`")
    })
}

/// A file beside `path` that has the extension that `path` lacks, or YAML's other one.
/// One that the load reads anyway is no mistake.
pub(super) fn extension(base: &Path, path: &Path, is_read: &dyn Fn(&Path) -> bool) -> Option<Fault> {
    let candidates = match Format::of(path) {
        None => Format::EXTENSIONS
            .map(|(extension, _)| OsString::from_iter([path.as_os_str(), ".".as_ref(), extension.as_ref()]).into())
            .to_vec(),
        Some(Format::Yaml) => vec![path.with_extension(if path.extension()? == "yml" { "yaml" } else { "yml" })],
        Some(_) => return None,
    };
    let meant = candidates.into_iter().find(|meant| base.join(meant).is_file() && !is_read(meant))?;
    let message = msg!("there is no such settings file, and {} is not read in its place", known(meant.display()));
    Some(Fault::new(ProblemKind::Unreadable, message).advise("a file is read by its whole name, extension included"))
}
