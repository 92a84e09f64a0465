//! Keeps a file's other writers out, whatever they share with this one.
//!
//! The folder's lock is the one that every release takes. It does not reach a writer who has the
//! file through a mount or a hard link in another folder, nor, on NFS, another host. So the file is
//! locked too, and always second.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::names::{beside, folder_of};
use super::stamp::identity;
use super::{open_regular, open_writable, private};

const TIMEOUT: Duration = Duration::from_secs(60);

/// The fields are in the order in which they are let go.
pub(super) struct Lock {
    /// The file that is about to take the locked one's place, or has.
    successor: Option<File>,
    subject: Option<Subject>,
    _lock_file: Option<File>,
    _folder: Option<File>,
}

/// The file or, while there is none, an empty one that stands in for it.
struct Subject {
    _file: File,
    stand_in: Option<PathBuf>,
}

impl Lock {
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        let start = Instant::now();
        let folder = unless_timed_out(File::open(folder_of(path)).and_then(|folder| acquire(folder, start)))?.ok();
        let is_mandatory = keeps_readers_out(folder_of(path));
        let lock_file = (is_mandatory || folder.is_none())
            .then(|| acquire(private().create(true).open(beside(path, "lock"))?, start))
            .transpose()?;
        let subject = if is_mandatory { None } else { Subject::new(path, start)? };
        Ok(Self { successor: None, subject, _lock_file: lock_file, _folder: folder })
    }

    /// Covers the file that will replace the locked one, so that there is no gap after the rename.
    pub(super) fn extend_to(&mut self, file: File) {
        self.successor = Some(file).filter(|file| self.subject.is_some() && file.try_lock().is_ok());
    }

    /// Undoes [`extend_to`](Self::extend_to).
    pub(super) fn retract(&mut self) {
        self.successor = None;
    }
}

impl Subject {
    /// `None` where it cannot be locked, which leaves the folder's lock.
    fn new(path: &Path, start: Instant) -> io::Result<Option<Self>> {
        let stand_in = beside(path, "first");
        loop {
            let (file, locked_path) = match open(path)? {
                Some(file) => (file, path),
                None => match private().create_new(true).open(&stand_in) {
                    Ok(file) => (file, &*stand_in),
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => match open(&stand_in) {
                        Ok(Some(file)) => (file, &*stand_in),
                        Ok(None) if !stand_in.is_symlink() => continue,
                        _ => return Ok(None),
                    },
                    // The change itself will fail, and say why.
                    Err(_) => return Ok(None),
                },
            };
            match unless_timed_out(acquire(file, start))? {
                Ok(file) if is_at(&file, locked_path) => {
                    let subject = Self { _file: file, stand_in: (locked_path != path).then(|| stand_in.clone()) };
                    if subject.stand_in.is_none() {
                        // The file's maker may have been killed.
                        let _ = fs::remove_file(&stand_in);
                    }
                    if subject.stand_in.is_none() || !path.exists() {
                        return Ok(Some(subject));
                    }
                }
                // The last holder has replaced it.
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::StaleNetworkFileHandle => {}
                Err(error) => {
                    log::warn!("{} cannot be locked against other hosts and mounts: {error}", path.display());
                    let _ = fs::remove_file(&stand_in);
                    return Ok(None);
                }
            }
            pause(start)?;
        }
    }
}

impl Drop for Subject {
    fn drop(&mut self) {
        if let Some(path) = &self.stand_in {
            let _ = fs::remove_file(path);
        }
    }
}

/// For writing if that is allowed, since NFS locks nothing else.
fn open(path: &Path) -> io::Result<Option<File>> {
    open_writable(path).or_else(|_| open_regular(path, OpenOptions::new().read(true)))
}

/// By opening the path again, since NFS may answer a mere look from its cache.
fn is_at(file: &File, path: &Path) -> bool {
    let identify = |file: &File| file.metadata().ok().map(|found| identity(&found));
    open(path).is_ok_and(|current| current.is_some_and(|current| identify(&current) == identify(file)))
}

/// Whether a lock on a file stops others from reading it, as on Windows and SMB shares.
#[cfg(target_os = "linux")]
fn keeps_readers_out(folder: &Path) -> bool {
    const CIFS_AND_SMB2: [u32; 2] = [0xff53_4d42, 0xfe53_4d42];
    rustix::fs::statfs(folder).is_ok_and(|system| CIFS_AND_SMB2.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn keeps_readers_out(_: &Path) -> bool {
    cfg!(not(unix))
}

/// Polls, so that a holder that is stuck gives an error and not a hang.
fn acquire(file: File, start: Instant) -> io::Result<File> {
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) => pause(start)?,
        }
    }
}

fn pause(start: Instant) -> io::Result<()> {
    if start.elapsed() > TIMEOUT {
        return Err(io::Error::new(ErrorKind::TimedOut, "another process has held the lock for a minute"));
    }
    std::thread::sleep(Duration::from_millis(2));
    Ok(())
}

/// Sets apart the one failure for which there is no other lock to try.
fn unless_timed_out(outcome: io::Result<File>) -> io::Result<io::Result<File>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::TimedOut => Err(error),
        other => Ok(other),
    }
}
