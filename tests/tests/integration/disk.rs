//! Locks, attributes and leftovers of the files that the store writes.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;
use std::sync::Barrier;
use std::time::Duration;

use crate::support::*;

/// Not by `eprintln`, whose output a passing test hides.
pub fn left_out(what: &str) {
    let _ = writeln!(std::io::stderr(), "\nLEFT OUT: {what}.");
}

/// Two folders have the same `.env`. Each change passes alone, and the two together do not.
pub fn cannot_together_break_a_check(folders: &[Folder; 2]) {
    for _ in 0..20 {
        folders[0].write(".env", "");
        let (lives, together) = (folders.each_ref().map(Folder::live), Barrier::new(2));
        let set = |writer: usize, key, text| {
            together.wait();
            lives[writer].set(key, text).is_ok()
        };
        let (first, second) = std::thread::scope(|scope| {
            let first = scope.spawn(|| set(0, "min_stock", "60"));
            let second = set(1, "max_stock", "40");
            (first.join().unwrap(), second)
        });
        assert!(first != second);
    }
}

#[test]
fn a_file_with_a_name_in_two_folders_is_locked() {
    let folders = [folder().with(".env", ""), folder()];
    fs::hard_link(folders[0].join(".env"), folders[1].join(".env")).unwrap();
    cannot_together_break_a_check(&folders);
}

/// Holds a lock on `locked` while a change begins, and puts a new `.env` in place before it lets go.
fn is_waited_for(files: &Folder, locked: File) {
    let live = files.live();
    locked.lock().unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| live.set("port", "1").unwrap());
        std::thread::sleep(Duration::from_millis(200));
        files.write("next", "SHOP_THREADS=9\n");
        let next = File::open(files.join("next")).unwrap();
        next.lock().unwrap();
        fs::rename(files.join("next"), files.join(".env")).unwrap();
        drop(locked);
        std::thread::sleep(Duration::from_millis(200));
        assert!(!writer.is_finished());
    });
    assert_eq!((live.get().port, live.get().threads, files.path().read_dir().unwrap().count()), (1, 9, 1));
}

#[test]
fn a_writer_that_locks_the_folder_alone_is_waited_for() {
    let files = folder().with(".env", "");
    let (live, folder) = (files.live(), File::open(files.path()).unwrap());
    folder.lock().unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| live.set("port", "1").unwrap());
        std::thread::sleep(Duration::from_millis(300));
        assert!(!writer.is_finished());
        drop(folder);
    });
    assert_eq!(files.shop().load().unwrap().port, 1);
}

/// As one on another host is, over NFS.
#[test]
fn a_writer_whose_folder_lock_is_not_seen_is_waited_for() {
    let files = folder().with(".env", "");
    is_waited_for(&files, File::open(files.join(".env")).unwrap());
    let files = folder();
    is_waited_for(&files, File::create(files.join(".env.settings-first")).unwrap());
}

#[test]
fn the_copy_that_a_kill_leaves_cannot_be_committed_and_is_cleared_away() {
    let git = |files: &Folder, args: &[&str]| Command::new("git").args(args).current_dir(files.path()).output();
    let files = folder().hidden(".gitignore", "/.env\n");
    if git(&files, &["init"]).is_err() {
        return left_out("the test of what git sees of a killed writer, since there is no git");
    }
    files.write(".env", format!("SHOP_API_KEY=s3cr3t-value\n#{}\n", "-".repeat(2000)));
    // A write past the limit kills it.
    let script = r#"ulimit -c 0; ulimit -f 1; exec "$0" dotenv w 1"#;
    let mut sh = Command::new("sh");
    let killed = sh.args(["-c", script, env!("CARGO_BIN_EXE_writer")]).current_dir(files.path()).output().unwrap();
    assert!(killed.status.code().is_none() && files.read(".env.settings-tmp/.env").contains("s3cr3t"));
    let seen = git(&files, &["status", "--porcelain", "--untracked-files=all"]).unwrap().stdout;
    assert_eq!(String::from_utf8_lossy(&seen), "?? .gitignore\n");

    files.write(".env.settings-new", "the copy of release 0.1.0");
    files.live().set("port", "1").unwrap();
    let mut left: Vec<_> = files.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(left, [".env", ".git", ".gitignore"]);
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::path::Path;

    use crate::support::*;

    const ACL: &str = "system.posix_acl_access";

    /// The owner writes, user 1234 reads, and the group has nothing, though the mode reads 640.
    fn acl() -> Vec<u8> {
        let entries = [(0x01u16, 6u16, !0u32), (0x02, 4, 1234), (0x04, 0, !0), (0x10, 4, !0), (0x20, 0, !0)];
        let spelled = entries
            .map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
        [2u32.to_le_bytes().to_vec(), spelled.concat()].concat()
    }

    fn give(path: &Path, name: &str, value: &[u8]) -> bool {
        let outcome = xattr::set(path, name, value);
        outcome.inspect_err(|error| super::left_out(&format!("a test of {name}: {error}"))).is_ok()
    }

    #[test]
    fn an_acl_and_extended_attributes_stay() {
        let files = folder().with(".env", "SHOP_API_KEY=s3cr3t-value\n").hidden("users.json", "{}");
        let (dotenv, overrides) = (files.join(".env"), files.join("users.json"));
        if ![&dotenv, &overrides].iter().all(|path| give(path, ACL, &acl()) && give(path, "user.origin", b"vault")) {
            return;
        }
        for (key, text) in [("port", "1"), ("api_key", "new-s3cr3t")] {
            files.live().set(key, text).unwrap();
            assert_eq!((xattr::get(&dotenv, ACL).unwrap(), mode(&dotenv)), (Some(acl()), 0o640));
            assert_eq!(xattr::get(&dotenv, "user.origin").unwrap().unwrap(), b"vault");
        }
        files.users::<Shop>().open().unwrap().set(1, "threads", "2").unwrap();
        assert_eq!((xattr::get(&overrides, "user.origin").unwrap(), mode(&overrides)), (Some(b"vault".into()), 0o600));
    }

    #[test]
    fn the_folders_default_acl_is_not_picked_up() {
        let files = folder().with(".env", "A=1\n");
        if give(files.path(), "system.posix_acl_default", &acl()) {
            let before = mode(files.join(".env"));
            files.live().set("port", "1").unwrap();
            assert_eq!((xattr::get(files.join(".env"), ACL).unwrap(), mode(files.join(".env"))), (None, before));
        }
    }
}
