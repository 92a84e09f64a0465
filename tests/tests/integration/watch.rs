use std::fs;
use std::sync::mpsc;
use std::time::Duration;

use settings_store::Live;

use crate::support::*;

#[test]
fn saves_by_rename_are_followed_and_a_broken_one_is_reported() {
    let files = folder().with("a.yaml", "threads: 5");
    let (live, (errors, reported)) = (files.live(), mpsc::channel());
    let _watcher = live.watch(move |error| errors.send(error.to_string()).unwrap()).unwrap();
    let save = |text| {
        files.write("a.yaml.swp", text);
        // Windows can refuse while the watcher is reading the file.
        eventually(|| fs::rename(files.join("a.yaml.swp"), files.join("a.yaml")).is_ok());
    };
    save("threads: 6");
    eventually(|| live.get().threads == 6);
    save("threads: 600");
    assert_says(reported.recv_timeout(Duration::from_secs(30)).unwrap(), &["a.yaml:1:10"]);
    assert_eq!(live.get().threads, 6);
    save("threads: 7");
    eventually(|| live.get().threads == 7);
}

#[test]
fn files_that_appear_later_are_noticed() {
    let files = folder();
    let live = Live::new(files.shop().optional_file("etc/shop/a.toml").secrets_dir("secrets")).unwrap();
    let _watcher = live.watch(drop).unwrap();
    files.write(".env", "SHOP_PORT=1");
    eventually(|| live.get().port == 1);
    files.write("etc/shop/a.toml", "threads = 6");
    eventually(|| live.get().threads == 6);
    files.write("secrets/api_key", "s3cr3t-value");
    eventually(|| live.get().api_key.is_some());
    fs::remove_file(files.join("etc/shop/a.toml")).unwrap();
    eventually(|| live.get().threads == 4);
}

#[test]
fn a_watched_folder_can_be_removed_and_made_again() {
    let files = folder().hidden("etc/shop/a.toml", "threads = 5");
    let live = Live::new(files.shop().optional_file("etc/shop/a.toml")).unwrap();
    let _watcher = live.watch(drop).unwrap();
    fs::remove_dir_all(files.join("etc")).unwrap();
    eventually(|| live.get().threads == 4);
    files.write("etc/shop/a.toml", "threads = 6");
    eventually(|| live.get().threads == 6);
}

#[cfg(unix)]
#[test]
fn a_kubernetes_symlink_swap_is_noticed_each_time() {
    use std::os::unix::fs::symlink;
    let files = folder().hidden("mount/..v1/a.yaml", "threads: 1");
    symlink("..v1", files.join("mount/..data")).unwrap();
    symlink("..data/a.yaml", files.join("mount/a.yaml")).unwrap();
    let live = Live::new(files.shop().file("mount/a.yaml")).unwrap();
    let _watcher = live.watch(drop).unwrap();
    for version in 2..5 {
        files.write(&format!("mount/..v{version}/a.yaml"), format!("threads: {version}"));
        symlink(format!("..v{version}"), files.join("mount/..data_tmp")).unwrap();
        fs::rename(files.join("mount/..data_tmp"), files.join("mount/..data")).unwrap();
        fs::remove_dir_all(files.join(&format!("mount/..v{}", version - 1))).unwrap();
        eventually(|| live.get().threads == version);
    }
}

#[test]
fn dropping_the_handle_stops_it() {
    let files = folder().with("a.yaml", "threads: 5");
    let (stopped, running, (errors, reported)) = (files.live(), files.live(), mpsc::channel());
    drop(stopped.watch(move |error| errors.send(error).unwrap()).unwrap());
    assert!(matches!(reported.try_recv(), Err(mpsc::TryRecvError::Disconnected)), "the thread has not ended");
    let _watcher = running.watch(drop).unwrap();
    files.write("a.yaml", "threads: 6");
    eventually(|| running.get().threads == 6);
    assert_eq!(stopped.get().threads, 5);
}
