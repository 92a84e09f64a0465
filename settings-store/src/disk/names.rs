//! Paths that follow from a file's own.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `.NAME.settings-SUFFIX` beside the file.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    let dot = if name.as_encoded_bytes().starts_with(b".") { "" } else { "." };
    path.with_file_name([dot.as_ref(), name, ".settings-".as_ref(), suffix.as_ref()].into_iter().collect::<OsString>())
}

/// The file that a chain of symlinks ends at, whether or not it exists.
pub(super) fn follow(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
