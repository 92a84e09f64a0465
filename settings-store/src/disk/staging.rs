//! Where a file's next version is written.
//!
//! A kill can leave it there, with its secrets, and no project's ignore rules expect that. So it
//! is in a folder that tells git to ignore all that is in it.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::names::beside;

/// One would do under the lock, but another user's leftover may be impossible to clear away.
const SUFFIXES: [&str; 3] = ["tmp", "tmp2", "tmp3"];

/// A folder beside the file, which goes with this value.
pub(super) struct Staging {
    folder: PathBuf,
    file: PathBuf,
}

impl Staging {
    /// Call it under the file's lock, since it clears away what a killed writer left.
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        // Release 0.1.0 writes its copy here.
        let _ = fs::remove_file(beside(path, "new"));
        let candidates = SUFFIXES.map(|suffix| {
            let folder = beside(path, suffix);
            (folder.join(path.file_name().unwrap_or_default()), folder)
        });
        candidates.iter().for_each(|(file, folder)| clear(file, folder));
        for (file, folder) in candidates {
            match fs::create_dir(&folder) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                outcome => outcome?,
            }
            let staging = Self { folder, file };
            #[cfg(unix)]
            let_owner_in(&staging.folder)?;
            OpenOptions::new()
                .write(true)
                .create_new(true)
                .open(staging.folder.join(".gitignore"))?
                .write_all(b"*\n")?;
            return Ok(staging);
        }
        Err(io::Error::other(format!("{} is in the way: remove it", beside(path, SUFFIXES[0]).display())))
    }

    /// It has the file's own name, which other tools' ignore rules may know.
    pub(super) fn file(&self) -> &Path {
        &self.file
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        clear(&self.file, &self.folder);
    }
}

/// A umask that was chosen for files, such as 177, makes folders that nobody can enter.
#[cfg(unix)]
fn let_owner_in(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    match folder.symlink_metadata()?.permissions().mode() {
        mode if mode & 0o700 == 0o700 => Ok(()),
        mode => fs::set_permissions(folder, fs::Permissions::from_mode(mode | 0o700)),
    }
}

/// The copy goes first, so that it is never there without the rule that hides it.
fn clear(file: &Path, folder: &Path) {
    if folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        let _ = fs::remove_file(file);
        let _ = fs::remove_dir_all(folder);
    }
}
