//! Changes a file so that no other writer's change, and no part of the file, can be lost.

use std::ffi::OsString;
use std::fs::{self, File, Metadata, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const LOCK_TIMEOUT: Duration = Duration::from_secs(60);

/// The right to change one file, against other threads and processes. It ends with this value or
/// with the process.
pub(crate) struct Locked {
    /// With any symlinks followed, so that a link stays a link.
    path: PathBuf,
    _lock: File,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `.NAME.suffix` beside the file.
fn beside(path: &Path, suffix: &str) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    let dot = if name.as_encoded_bytes().starts_with(b".") { "" } else { "." };
    path.with_file_name([dot.as_ref(), name, ".settings-".as_ref(), suffix.as_ref()].into_iter().collect::<OsString>())
}

/// The file that a chain of symlinks ends at, whether or not it exists.
fn follow(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true);
    options
}

/// Polls, so that a holder that is stuck gives an error and not a hang.
fn acquire(file: File) -> io::Result<File> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() > LOCK_TIMEOUT => {
                return Err(io::Error::new(io::ErrorKind::TimedOut, "another process has held the lock for a minute"));
            }
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
        }
    }
}

impl Locked {
    /// The lock is on the folder, since the file itself gets replaced. Where a folder cannot be
    /// locked, as on Windows and NFS, it is on a file that stays beside this one.
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        let path = follow(path)?;
        fs::create_dir_all(folder_of(&path))?;
        let lock = match File::open(folder_of(&path)).and_then(acquire) {
            Err(error) if error.kind() != io::ErrorKind::TimedOut => {
                acquire(private().create(true).open(beside(&path, "lock"))?)?
            }
            outcome => outcome?,
        };
        Ok(Self { path, _lock: lock })
    }

    /// The file's bytes, or `None` if there is no file. It must be a regular file that can be written.
    pub(crate) fn read(&self, limit: u64) -> io::Result<Option<Vec<u8>>> {
        match self.path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Ok(found) if !found.is_file() => return Err(io::Error::other("it is not a regular file")),
            Ok(found) if found.len() > limit => {
                return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20)));
            }
            _ => {}
        }
        let mut bytes = Vec::new();
        OpenOptions::new().read(true).write(true).open(&self.path)?.read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    }

    /// Puts `bytes` in the file's place at once, with mode 600 and if possible the same owner.
    pub(crate) fn replace_privately(&self, bytes: &[u8]) -> io::Result<()> {
        let old = self.path.metadata().ok();
        self.replace(bytes, |file| {
            let _ = old.map(|old| copy_owner(&old, file));
            Ok(())
        })
    }

    /// Makes the file `whole`, whose first `kept` bytes it holds already. Its mode, owner and
    /// other names stay.
    pub(crate) fn extend(&self, whole: &[u8], kept: usize) -> io::Result<()> {
        let Ok(old) = self.path.metadata() else { return self.replace_privately(whole) };
        if !has_other_names(&old) {
            use io::ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
            match self
                .replace(whole, |file| copy_owner(&old, file).and_then(|()| file.set_permissions(old.permissions())))
            {
                // Another user's file, a folder that cannot be written, or a file mounted on its own.
                Err(error)
                    if matches!(
                        error.kind(),
                        PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices
                    ) => {}
                outcome => return outcome,
            }
        }
        let mut file = OpenOptions::new().append(true).open(&self.path)?;
        file.write_all(&whole[kept..]).and_then(|()| file.sync_all()).inspect_err(|_| {
            let _ = OpenOptions::new().write(true).open(&self.path).and_then(|file| file.set_len(old.len()));
        })
    }

    fn replace(&self, bytes: &[u8], prepare: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        // One name will do under the lock, and it clears away what a killed writer left.
        let temporary = beside(&self.path, "new");
        let _ = fs::remove_file(&temporary);
        let write = || {
            let mut file = private().create_new(true).open(&temporary)?;
            file.write_all(bytes)?;
            prepare(&file)?;
            file.sync_all()?;
            fs::rename(&temporary, &self.path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
        // Not every system can sync a folder, and the change has been made either way.
        let _ = File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

#[cfg(unix)]
fn copy_owner(old: &Metadata, file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let new = file.metadata()?;
    if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
        Ok(())
    } else {
        fchown(file, Some(old.uid()), Some(old.gid()))
    }
}

#[cfg(not(unix))]
fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Tells one state of a file from another without reading it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stamp {
    len: u64,
    modified: Option<std::time::SystemTime>,
    identity: (u64, u64),
}

impl Stamp {
    pub(crate) fn of(file: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = (std::os::unix::fs::MetadataExt::dev(file), std::os::unix::fs::MetadataExt::ino(file));
        #[cfg(not(unix))]
        let identity = (0, 0);
        Self { len: file.len(), modified: file.modified().ok(), identity }
    }
}
