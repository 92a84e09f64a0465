//! What the sources hold at one moment.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::disk::Stamp;

/// A larger file is known by its size and time alone, which keeps a survey cheap.
const MAX_READ: u64 = 256 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// There is nothing in the file.
    Empty,
    MidLine,
    /// A line end, or not known.
    Whole,
}

#[derive(Clone, PartialEq)]
pub(super) struct Seen {
    stamp: Stamp,
    contents: Contents,
}

#[derive(Clone, PartialEq)]
enum Contents {
    Bytes(Vec<u8>),
    Large(Stamp),
    Unreadable,
}

impl Seen {
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        match &self.contents {
            Contents::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }

    pub(super) fn ending(&self) -> Ending {
        match self.bytes() {
            Some([]) => Ending::Empty,
            None | Some([.., b'\n' | b'\r'] | [.., b'\n', 0]) => Ending::Whole,
            Some(_) => Ending::MidLine,
        }
    }
}

/// The sources that are files, and the files directly in those that are folders.
#[derive(Clone, PartialEq)]
pub(super) struct Survey(BTreeMap<PathBuf, Seen>);

impl Survey {
    pub(super) fn of(sources: &BTreeSet<PathBuf>) -> Self {
        let paths = sources.iter().flat_map(|source| within(source).chain([source.clone()]));
        Self(paths.filter_map(|path| see(&path).map(|seen| (path, seen))).collect())
    }

    /// What it says of these sources alone.
    pub(super) fn limited_to(mut self, sources: &BTreeSet<PathBuf>) -> Self {
        self.0.retain(|path, _| path.ancestors().take(2).any(|source| sources.contains(source)));
        self
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    /// The files that are new or hold something else than in `earlier`.
    pub(super) fn changed_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = (&'a PathBuf, &'a Seen)> {
        self.0.iter().filter(|(path, seen)| earlier.0.get(*path).is_none_or(|old| old.contents != seen.contents))
    }

    /// The files of `earlier` that are not among these.
    pub(super) fn gone_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = &'a PathBuf> {
        earlier.files().filter(|path| !self.0.contains_key(*path))
    }

    pub(super) fn differs_from(&self, earlier: &Self) -> bool {
        self.changed_since(earlier).next().is_some() || self.gone_since(earlier).next().is_some()
    }
}

/// Without hidden files and backups, which no load reads and an editor may keep open.
fn within(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let counts = |name: &[u8]| !name.starts_with(b".") && !name.ends_with(b"~");
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter(move |entry| counts(entry.file_name().as_encoded_bytes())).map(|entry| entry.path())
}

/// `None` unless it is a regular file, since reading a pipe would take what it holds.
fn see(path: &Path) -> Option<Seen> {
    let found = path.metadata().ok().filter(|found| found.is_file())?;
    let (stamp, mut bytes) = (Stamp::of(&found), Vec::new());
    // Opening it is also what makes NFS ask the server.
    let contents = File::open(path).and_then(|file| {
        if found.len() > MAX_READ {
            return Ok(Contents::Large(stamp));
        }
        file.take(MAX_READ + 1).read_to_end(&mut bytes).map(|_| Contents::Bytes(bytes))
    });
    Some(Seen { stamp, contents: contents.unwrap_or(Contents::Unreadable) })
}
