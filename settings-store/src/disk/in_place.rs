//! Changes a text file that cannot be replaced, in one write that is undone if it fails.

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

pub(super) fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let mut file = OpenOptions::new().write(true).open(path)?;
    let outcome = if same == old.len() {
        // Keeps what a writer without the lock has added meanwhile.
        OpenOptions::new().append(true).open(path).and_then(|mut end| end.write_all(&new[same..]))
    } else {
        write_at(&mut file, same, &padded(new, old.len())[same..]).and_then(|()| file.set_len(new.len() as u64))
    };
    outcome.and_then(|()| file.sync_all()).inspect_err(|_| {
        let _ = write_at(&mut file, same, &old[same..]);
        let _ = file.set_len(old.len() as u64);
    })
}

fn write_at(file: &mut File, at: usize, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(at as u64))?;
    file.write_all(bytes)
}

/// With blank lines over the old text's end, so that a kill before the file is cut leaves none of it.
fn padded(text: &[u8], len: usize) -> Vec<u8> {
    let line_end: &[u8] = match text {
        [0xff, 0xfe, ..] => b"\n\0",
        [0xfe, 0xff, ..] => b"\0\n",
        _ => b"\n",
    };
    text.iter().chain(line_end.iter().cycle()).take(len.max(text.len())).copied().collect()
}
