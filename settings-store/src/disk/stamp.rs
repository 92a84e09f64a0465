use std::fs::Metadata;
use std::time::SystemTime;

/// Tells one state of a file from another without reading it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    identity: (u64, u64),
}

impl Stamp {
    pub(crate) fn of(file: &Metadata) -> Self {
        Self { len: file.len(), modified: file.modified().ok(), identity: identity(file) }
    }
}

/// Tells a file from every other that exists now. On Windows it is the same for all.
#[cfg(unix)]
pub(crate) fn identity(file: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

#[cfg(not(unix))]
pub(crate) fn identity(_: &Metadata) -> (u64, u64) {
    (0, 0)
}
