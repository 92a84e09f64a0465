//! Files that are mounted on their own, as containers get them.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::disk::{cannot_together_break_a_check, left_out};
use crate::support::*;
use crate::watch::events_only;

const INSIDE: &str = "SETTINGS_TEST_MOUNTS";

/// The right to mount, unseen by the rest of the machine.
pub struct Mounts(());

/// Ends with this value.
pub struct Mount(PathBuf);

/// Runs the test of that name again in a mount namespace of its own, where it calls `test`.
pub fn with_mounts(name: &str, test: impl FnOnce(Mounts)) {
    if std::env::var_os(INSIDE).is_some() {
        return test(Mounts(()));
    }
    let unshare = |flags| {
        let mut command = Command::new("unshare");
        command.arg(flags);
        command
    };
    let can_mount = |flags: &&'static str| {
        unshare(*flags).args(["mount", "--bind", "/tmp", "/tmp"]).output().is_ok_and(|output| output.status.success())
    };
    let Some(flags) = ["-m", "-rm"].into_iter().find(can_mount) else {
        return left_out(&format!("{name}, since nothing can be mounted here"));
    };
    let binary = std::env::current_exe().unwrap();
    let output = unshare(flags).arg(binary).args(["--exact", name]).env(INSIDE, "1").output().unwrap();
    assert_says(String::from_utf8_lossy(&output.stdout), &["ok. 1 passed"]);
}

impl Mounts {
    fn bind(&self, options: &str, source: &Path, target: &Path) -> Mount {
        assert!(Command::new("mount").args(["-o", options]).args([source, target]).status().unwrap().success());
        Mount(target.to_owned())
    }

    fn file(&self, source: &Path, target: &Path) -> Mount {
        std::fs::write(target, "").unwrap();
        self.bind("bind", source, target)
    }

    pub fn read_only(&self, folder: &Path) -> Mount {
        self.bind("bind,ro", folder, folder)
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}

#[test]
fn one_dotenv_in_two_folders_is_locked() {
    with_mounts("mounts::one_dotenv_in_two_folders_is_locked", |mounts| {
        let (host, folders) = (folder().hidden("env", ""), [folder(), folder()]);
        let _mounts = folders.each_ref().map(|files| mounts.file(&host.join("env"), &files.join(".env")));
        cannot_together_break_a_check(&folders);
        assert!(folders.iter().all(|files| files.path().read_dir().unwrap().count() == 1));
    });
}

#[test]
fn a_secret_is_replaced_in_a_mounted_file_in_a_read_only_folder() {
    with_mounts("mounts::a_secret_is_replaced_in_a_mounted_file_in_a_read_only_folder", |mounts| {
        let host = folder().hidden("env", format!("SHOP_API_KEY={}\nSHOP_PORT=1\n", "old".repeat(200)));
        let files = folder().hidden(".env", "");
        let _folder = mounts.read_only(files.path());
        let _file = mounts.bind("bind", &host.join("env"), &files.join(".env"));
        files.live().set("api_key", "new-s3cr3t").unwrap();
        let written = host.read("env");
        assert!(written.starts_with("SHOP_PORT=1\n# Modified") && written.ends_with("Z\nSHOP_API_KEY=new-s3cr3t\n"));
    });
}

#[test]
fn a_mounted_overrides_file_gets_advice() {
    with_mounts("mounts::a_mounted_overrides_file_gets_advice", |mounts| {
        let (host, files) = (folder().hidden("users", "{}"), folder());
        let _mount = mounts.file(&host.join("users"), &files.join("users.json"));
        let users = files.users::<Shop>().open().unwrap();
        assert_fails(users.set(1, "threads", "2"), &["users.json", "mount its folder"]);
        assert_eq!((&*host.read("users"), files.path().read_dir().unwrap().count()), ("{}", 1));
    });
}

#[test]
fn a_mounted_file_is_watched() {
    with_mounts("mounts::a_mounted_file_is_watched", |mounts| {
        let (host, files) = (folder().hidden("env", "SHOP_THREADS=1\n"), folder());
        let _mount = mounts.file(&host.join("env"), &files.join(".env"));
        let live = files.live();
        let _watcher = live.watch_with(events_only(), drop).unwrap();
        for threads in 2..5 {
            host.write("env", format!("SHOP_THREADS={threads}\n"));
            eventually(|| live.get().threads == threads);
        }
    });
}
