//! Bounded reads, and the search for `.env`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::MAX_BYTES;
use settings_read::syntax::encoding::Text;

pub(super) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

pub(super) fn unreadable(error: &io::Error) -> Fault {
    Fault::new(ProblemKind::Unreadable, msg!("cannot read it: {}", known(error)))
}

/// A file's bytes, or `None` if there is no such file. A device or a pipe is read up to the limit.
pub(super) fn read(path: &Path) -> Result<Option<Vec<u8>>, Fault> {
    let file = match File::open(path) {
        Ok(file) => file,
        Err(error) if is_absent(&error) => return Ok(None),
        Err(error) => return Err(unreadable(&error)),
    };
    read_all(file).map(Some)
}

fn read_all(reader: impl Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::with_capacity(4096);
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| unreadable(&error))?;
    within_limit(bytes)
}

/// The process has one standard input, and it can be read once, so it is kept for every later load.
pub(super) fn standard_input() -> Result<Vec<u8>, Fault> {
    static READ: OnceLock<Result<Vec<u8>, Fault>> = OnceLock::new();
    READ.get_or_init(|| read_all(io::stdin().lock())).clone()
}

/// What a loader and its clones have read from `/dev/stdin` or a shell's `<(..)`. A reload would
/// find such a pipe empty.
#[derive(Clone, Default)]
pub(super) struct Pipes(Arc<Mutex<Vec<(PathBuf, Contents)>>>);

type Contents = Result<Option<Vec<u8>>, Fault>;

impl Pipes {
    /// Reads any file, as [`read`] does.
    pub(super) fn read(&self, path: &Path) -> Contents {
        if !["/dev/stdin", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start)) {
            return read(path);
        }
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, contents)) = kept.iter().find(|(known, _)| known == path) {
            return contents.clone();
        }
        let contents = read(path);
        kept.push((path.to_owned(), contents.clone()));
        contents
    }
}

pub(super) fn within_limit(bytes: Vec<u8>) -> Result<Vec<u8>, Fault> {
    if bytes.len() > MAX_BYTES {
        return Err(Fault::plain(ProblemKind::Limit, "the file is larger than the limit of 16 MiB"));
    }
    Ok(bytes)
}

/// A file that holds one value, without its final line end.
pub(crate) fn read_value(path: &Path) -> Result<String, Fault> {
    let bytes = read(path)?.ok_or_else(|| Fault::plain(ProblemKind::Unreadable, "there is no such file"))?;
    let decoded = Text::verbatim(bytes)?;
    if let Some(error) = decoded.damage_in(0..usize::MAX) {
        return Err(*error.fault);
    }
    let text = decoded.text.strip_suffix('\n').unwrap_or(&decoded.text);
    Ok(text.strip_suffix('\r').unwrap_or(text).to_owned())
}

/// The base folder, then its parents up to the root of the git work tree that holds it, if any.
pub(super) fn search_path(base: &Path) -> Vec<PathBuf> {
    // With `..` in it, a path's parents are not its ancestors on disk.
    let resolved = base
        .components()
        .any(|part| part == std::path::Component::ParentDir)
        .then(|| base.canonicalize().ok())
        .flatten();
    let start = resolved.as_deref().unwrap_or(base);
    let above = start.ancestors().position(|folder| folder.join(".git").exists()).unwrap_or(0);
    [base].into_iter().chain(start.ancestors().skip(1).take(above)).map(Path::to_path_buf).collect()
}

/// A folder named `.env` is usually a Python environment, and is passed over.
pub(super) fn find(folders: &[PathBuf], name: &str) -> Option<PathBuf> {
    let usable = |path: &PathBuf| path.metadata().map_or_else(|error| !is_absent(&error), |found| !found.is_dir());
    folders.iter().map(|folder| folder.join(name)).find(usable)
}

/// Whether the file's group or everyone may read it. Always false where there are no modes.
#[cfg(feature = "cli")]
pub(crate) fn others_can_read(path: &Path) -> bool {
    #[cfg(unix)]
    let open = |found: std::fs::Metadata| std::os::unix::fs::MetadataExt::mode(&found) & 0o044 != 0;
    #[cfg(not(unix))]
    let open = |_| false;
    path.metadata().is_ok_and(open)
}
