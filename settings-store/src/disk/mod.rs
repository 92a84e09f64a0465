//! Changes a file so that no other writer's change, and no part of the file, can be lost.

mod attributes;
mod in_place;
mod lock;
mod names;
mod sharing;
mod staging;
mod stamp;

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use lock::Lock;
use names::{beside, folder_of, follow};
pub(crate) use sharing::patiently;
use staging::Staging;
pub(crate) use stamp::Stamp;
#[cfg(feature = "watch")]
pub(crate) use stamp::identity;

/// The right to change one file, against other threads, processes and hosts. It ends with this
/// value or with the process.
pub(crate) struct Locked {
    /// With any symlinks followed, so that a link stays a link.
    path: PathBuf,
    lock: Lock,
}

impl Locked {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        let path = follow(path)?;
        fs::create_dir_all(folder_of(&path))?;
        Ok(Self { lock: Lock::new(&path)?, path })
    }

    /// The file's bytes, or `None` if there is no file. It must be a regular file that can be written.
    pub(crate) fn read(&self, limit: u64) -> io::Result<Option<Vec<u8>>> {
        let Some(mut file) = open_writable(&self.path)? else { return Ok(None) };
        if file.metadata()?.len() > limit {
            return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20)));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    }

    /// Puts `bytes` in the file's place at once, with mode 600 and if possible the same owner and
    /// extended attributes.
    pub(crate) fn replace_privately(&mut self, bytes: &[u8]) -> io::Result<()> {
        let old = self.path.clone();
        let outcome = self.replace(bytes, |new| {
            attributes::copy_privately(&old, new);
            Ok(())
        });
        outcome.map_err(|error| {
            let advice = match error.kind() {
                ErrorKind::ResourceBusy | ErrorKind::CrossesDevices => {
                    return io::Error::other(
                        "it is mounted on its own, and each change replaces it whole: mount its folder instead",
                    );
                }
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem if cfg!(unix) => {
                    "its folder must be writable too, so in a container mount the folder and not the file"
                }
                _ => return error,
            };
            io::Error::new(error.kind(), format!("{error}; {advice}"))
        })
    }

    /// Makes a text file `new`, where [`read`](Self::read) gave `old`. Its mode, owner, extended
    /// attributes and other names stay: if a new file could not have them, it is changed in place.
    pub(crate) fn rewrite(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        let path = self.path.clone();
        let Ok(found) = path.metadata() else { return self.replace_privately(new) };
        if !attributes::has_other_names(&found) {
            use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy, Unsupported};
            let copy = |new: &File| attributes::copy(&path, new).map_err(|error| io::Error::new(Unsupported, error));
            match self.replace(new, copy) {
                // Or a folder that cannot be written, or a file mounted on its own.
                Err(error)
                    if matches!(
                        error.kind(),
                        Unsupported | PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices
                    ) => {}
                outcome => return outcome,
            }
        }
        in_place::rewrite(&path, old, new)
    }

    fn replace(&mut self, bytes: &[u8], prepare: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        let staging = Staging::new(&self.path)?;
        let mut file = private().create_new(true).open(staging.file())?;
        file.write_all(bytes)?;
        prepare(&file)?;
        file.sync_all()?;
        self.lock.extend_to(file);
        let renamed = patiently(|| fs::rename(staging.file(), &self.path));
        if renamed.is_err() {
            // NFS cannot clear away a file that is open.
            self.lock.retract();
        }
        renamed?;
        // Not every system can sync a folder, and the change has been made either way.
        let _ = File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Fails as a change to the file would for want of permission, and leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    let path = follow(path)?;
    if open_writable(&path)?.is_some() {
        return Ok(());
    }
    let first_absent = path.ancestors().find(|step| folder_of(step).exists()).unwrap_or(&path);
    let trial = beside(first_absent, "trial");
    match private().create_new(true).open(&trial) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
        _ => {}
    }
    let _ = fs::remove_file(trial);
    Ok(())
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true);
    options
}

/// `None` if there is no file. It looks first, since opening a pipe can block.
fn open_regular(path: &Path, options: &OpenOptions) -> io::Result<Option<File>> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    match patiently(|| options.open(path)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn open_writable(path: &Path) -> io::Result<Option<File>> {
    open_regular(path, OpenOptions::new().read(true).write(true))
}
