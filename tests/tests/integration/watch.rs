use std::fs;
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::sleep;
use std::time::Duration;

use settings_core::{Settings, Source, Values};
use settings_store::{Live, Subscription, WatchOptions};

use crate::support::*;

const NEVER: Duration = Duration::MAX;
/// Long enough for a watcher that does not wait to have read the file.
const A_WHILE: Duration = Duration::from_millis(600);
const SOON: Duration = Duration::from_millis(50);

/// Each value of `threads` that subscribers hear of.
fn heard(live: &Live<Shop>) -> (Subscription, Arc<Mutex<Vec<u32>>>) {
    let values = Arc::new(Mutex::new(Vec::new()));
    let sink = values.clone();
    (live.subscribe(move |change| sink.lock().unwrap().push(change.current().threads)), values)
}

/// Leaves nothing but the system's events to notice a change.
#[cfg(target_os = "linux")]
pub fn events_only() -> WatchOptions {
    WatchOptions::new().check_every(NEVER).retry_every(NEVER)
}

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

#[cfg(target_os = "linux")]
#[test]
fn a_slow_writer_is_waited_for() {
    for (name, removed_first) in [(".env", false), (".env", true), ("twin/env", false)] {
        let files = folder().with(".env", "SHOP_THREADS=16\n").hidden("twin/other", "");
        fs::hard_link(files.join(".env"), files.join("twin/env")).unwrap();
        let live = files.live();
        let (_subscription, heard) = heard(&live);
        let options = events_only().writer_timeout(NEVER).empty_for(if removed_first { A_WHILE } else { SOON });
        let _watcher = live.watch_with(options, drop).unwrap();
        if removed_first {
            fs::remove_file(files.join(name)).unwrap();
        }
        let mut file = fs::File::create(files.join(name)).unwrap();
        for part in ["SHOP_THREADS=3", "2\n", "SHOP_THREADS=33\n"] {
            sleep(A_WHILE * 3 / 2);
            file.write_all(part.as_bytes()).unwrap();
        }
        drop(file);
        eventually(|| heard.lock().unwrap().contains(&33));
        assert_eq!(*heard.lock().unwrap(), [33], "{name}");
    }
}

#[test]
fn an_emptied_or_vanished_file_gets_longer() {
    let files = folder().with(".env", "SHOP_THREADS=16\n");
    let live = files.live();
    let (_subscription, heard) = heard(&live);
    let watcher = live.watch_with(WatchOptions::new().empty_for(NEVER), drop).unwrap();
    files.write(".env", "");
    sleep(A_WHILE);
    files.write(".env", "SHOP_THREADS=17\n");
    eventually(|| live.get().threads == 17);
    fs::remove_file(files.join(".env")).unwrap();
    sleep(A_WHILE);
    files.write(".env", "SHOP_THREADS=18\n");
    eventually(|| live.get().threads == 18);
    drop(watcher);
    assert_eq!(*heard.lock().unwrap(), [17, 18]);

    let _watcher = live.watch_with(WatchOptions::new().empty_for(SOON), drop).unwrap();
    files.write(".env", "");
    eventually(|| live.get().threads == 4);
}

#[test]
fn a_file_that_never_goes_quiet_is_read() {
    let files = folder().with(".env", "SHOP_THREADS=1\n");
    let live = files.live();
    let _watcher = live.watch_with(WatchOptions::new().writer_timeout(SOON), drop).unwrap();
    let open = || fs::OpenOptions::new().append(true).open(files.join(".env")).unwrap();
    eventually(|| open().write_all(b"SHOP_THREADS=2\n").is_ok() && live.get().threads == 2);
    let mut kept_open = open();
    eventually(|| kept_open.write_all(b"SHOP_THREADS=3\n").is_ok() && live.get().threads == 3);
    kept_open.write_all(b"SHOP_THREADS=5").unwrap();
    eventually(|| live.get().threads == 5);
}

#[test]
fn a_load_that_a_writer_overtakes_is_not_published() {
    /// Rewrites `.env` in the midst of the second load, before that reads it.
    struct Intruder(std::path::PathBuf, AtomicU32);
    impl Source for Intruder {
        fn name(&self) -> String {
            "intruder".into()
        }
        fn read(&self, _: &mut Values) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
            match self.1.fetch_add(1, Ordering::SeqCst) {
                1 => fs::write(&self.0, "SHOP_THREADS=3")?,
                2 => fs::write(&self.0, "SHOP_THREADS=32")?,
                _ => {}
            }
            Ok(())
        }
    }
    let files = folder().with(".env", "SHOP_THREADS=16");
    let live = Live::new(files.shop().source(Intruder(files.join(".env"), AtomicU32::new(0)))).unwrap();
    let (_subscription, heard) = heard(&live);
    let _watcher = live.watch(drop).unwrap();
    eventually(|| heard.lock().unwrap().contains(&32));
    assert_eq!(*heard.lock().unwrap(), [32]);
}

#[test]
fn a_file_that_is_emptied_during_every_load_is_read_as_it_was_seen() {
    /// Empties the file before each load but the first reads it.
    struct Churn(std::path::PathBuf, AtomicBool);
    impl Source for Churn {
        fn name(&self) -> String {
            "churn".into()
        }
        fn read(&self, _: &mut Values) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
            if self.1.swap(true, Ordering::SeqCst) {
                fs::write(&self.0, "")?;
            }
            Ok(())
        }
    }
    let files = folder().with(".env", "SHOP_THREADS=16\n");
    let live = Live::new(files.shop().source(Churn(files.join(".env"), AtomicBool::new(false)))).unwrap();
    let (_subscription, heard) = heard(&live);
    let _watcher = live.watch_with(WatchOptions::new().quiet_for(Duration::ZERO).empty_for(NEVER), drop).unwrap();
    eventually(|| {
        files.write("next", "SHOP_THREADS=32\n");
        fs::rename(files.join("next"), files.join(".env")).is_ok() && live.get().threads == 32
    });
    assert!(heard.lock().unwrap().iter().all(|&threads| threads == 32));
}

#[cfg(unix)]
#[test]
fn a_swapped_folder_higher_up_is_noticed_and_then_watched() {
    let files = folder().with("app/conf/a.yaml", "threads: 1").hidden("new/conf/a.yaml", "threads: 2");
    let live = files.live();
    let _watcher = live.watch_with(WatchOptions::new().check_every(SOON), drop).unwrap();
    sleep(A_WHILE);
    fs::rename(files.join("app"), files.join("old")).unwrap();
    fs::rename(files.join("new"), files.join("app")).unwrap();
    eventually(|| live.get().threads == 2);
    files.write("app/conf/a.yaml", "threads: 3");
    eventually(|| live.get().threads == 3);
}

#[cfg(target_os = "linux")]
#[test]
fn a_current_link_to_a_linked_file_is_followed() {
    use std::os::unix::fs::symlink;
    let files = folder().hidden("shared/1.yaml", "threads: 1").hidden("shared/2.yaml", "threads: 2");
    for release in [1, 2] {
        fs::create_dir_all(files.join(&format!("releases/{release}"))).unwrap();
        symlink(format!("../../shared/{release}.yaml"), files.join(&format!("releases/{release}/a.yaml"))).unwrap();
    }
    fs::create_dir(files.join("srv")).unwrap();
    symlink("../releases/1", files.join("srv/current")).unwrap();
    let live = Live::new(files.shop().file("srv/current/a.yaml")).unwrap();
    let _watcher = live.watch_with(events_only(), drop).unwrap();
    sleep(A_WHILE);
    symlink("../releases/2", files.join("srv/next")).unwrap();
    fs::rename(files.join("srv/next"), files.join("srv/current")).unwrap();
    eventually(|| live.get().threads == 2);
    files.write("shared/2.yaml", "threads: 3");
    eventually(|| live.get().threads == 3);
}

#[cfg(target_os = "linux")]
#[test]
fn a_secrets_file_that_appears_later_is_read_once_it_is_whole() {
    let files = folder().hidden("run/other", "");
    let (live, (errors, reported)) = (files.live(), mpsc::channel());
    let options = events_only().writer_timeout(NEVER);
    let _watcher = live.watch_with(options, move |error| errors.send(error.to_string()).unwrap()).unwrap();
    files.write(".env", "SHOP_API_KEY_FILE=run/key\n");
    assert_says(reported.recv_timeout(Duration::from_secs(30)).unwrap(), &["run/key", "no such file"]);
    sleep(A_WHILE);
    let mut key = fs::File::create(files.join("run/key")).unwrap();
    key.write_all(b"s3cr3t-value").unwrap();
    sleep(A_WHILE);
    assert_eq!(live.get().api_key, None);
    key.write_all(b"-whole").unwrap();
    drop(key);
    eventually(|| live.get().api_key.as_deref() == Some("s3cr3t-value-whole"));
}

#[test]
fn a_secrets_file_that_is_no_longer_named_has_not_vanished() {
    let files = folder().with(".env", "SHOP_API_KEY_FILE=key\n").hidden("key", "s3cr3t-value");
    let live = files.live();
    let _watcher = live.watch_with(WatchOptions::new().empty_for(NEVER), drop).unwrap();
    for threads in [5, 6] {
        files.write(".env", format!("SHOP_THREADS={threads}\n"));
        eventually(|| live.get().threads == threads);
    }
}

#[test]
fn a_failed_reload_is_tried_again_and_reported_once() {
    /// Is down for the second load to the fifth.
    struct Vault(AtomicU32);
    impl Source for Vault {
        fn name(&self) -> String {
            "vault".into()
        }
        fn read(&self, _: &mut Values) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
            if (1..5).contains(&self.0.fetch_add(1, Ordering::SeqCst)) { Err("it is down".into()) } else { Ok(()) }
        }
    }
    let (files, (errors, reported)) = (folder(), mpsc::channel());
    let live = Live::new(files.shop().source(Vault(AtomicU32::new(0)))).unwrap();
    files.write(".env", "SHOP_THREADS=5\n");
    let options = WatchOptions::new().retry_every(SOON);
    let _watcher = live.watch_with(options, move |error| errors.send(error.to_string()).unwrap()).unwrap();
    eventually(|| live.get().threads == 5);
    let [error] = reported.try_iter().collect::<Vec<_>>().try_into().unwrap();
    assert_says(error, &["it is down"]);
}

#[test]
fn a_panic_in_a_callback_or_a_check_does_not_end_the_watching() {
    #[derive(Settings)]
    #[settings(validate = superstitious)]
    struct Config {
        floor: u32,
    }
    fn superstitious(config: &Config) -> Result<(), &'static str> {
        assert_ne!(config.floor, 13);
        Ok(())
    }
    let files = folder().with("a.yaml", "floor: 1");
    let (live, was_told) = (Live::new(files.loader::<Config>()).unwrap(), Arc::new(AtomicBool::new(false)));
    let _subscription = live.subscribe(|_| panic!("in a subscriber"));
    let told = was_told.clone();
    let on_error = move |error: settings_store::Error| {
        told.fetch_or(error.to_string().contains("panicked"), Ordering::SeqCst);
        panic!("in the handler");
    };
    let _watcher = live.watch(on_error).unwrap();
    files.write("a.yaml", "floor: 13");
    eventually(|| was_told.load(Ordering::SeqCst));
    for floor in [14, 15] {
        files.write("a.yaml", format!("floor: {floor}"));
        eventually(|| live.get().floor == floor);
    }
}

#[test]
fn an_editors_open_swap_file_in_a_watched_folder_holds_nothing_up() {
    let files = folder().hidden("secrets/other", "");
    let live = Live::new(files.shop().secrets_dir("secrets")).unwrap();
    let _watcher = live.watch_with(WatchOptions::new().writer_timeout(NEVER), drop).unwrap();
    let mut swap = fs::File::create(files.join("secrets/.api_key.swp")).unwrap();
    swap.write_all(b"typing").unwrap();
    files.write("secrets/api_key", "s3cr3t-value");
    eventually(|| live.get().api_key.is_some());
}

#[test]
fn a_folder_of_files_is_followed() {
    let files = folder();
    let live = Live::new(files.shop().dir("conf.d")).unwrap();
    let _watcher = live.watch_with(WatchOptions::new().empty_for(SOON), drop).unwrap();
    files.write("conf.d/10-a.toml", "threads = 5\n");
    eventually(|| live.get().threads == 5);
    files.write("conf.d/20-b.yaml", "threads: 6\n");
    eventually(|| live.get().threads == 6);
    eventually(|| fs::remove_file(files.join("conf.d/20-b.yaml")).is_ok());
    eventually(|| live.get().threads == 5);
}

#[derive(Settings)]
#[settings(prefix = "APP_", app = "settings-watch-test", config_env = "APP_CONFIG", profile_env = "APP_PROFILE")]
struct Installed {
    #[settings(default = 1)]
    level: u32,
}

#[test]
fn the_users_folder_and_the_files_that_variables_choose_are_followed() {
    let files = folder();
    let home = ["XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, files.join("home")));
    let (live, (errors, reported)) = (Live::new(files.loader::<Installed>().env(home)).unwrap(), mpsc::channel());
    let options = WatchOptions::new().retry_every(NEVER);
    let _watcher = live.watch_with(options, move |error| _ = errors.send(error.to_string())).unwrap();
    files.write("home/settings-watch-test/config.json", r#"{"level": 2}"#);
    eventually(|| live.get().level == 2);
    files.write(".env", "APP_CONFIG=later/a.toml\nAPP_PROFILE=prod\n");
    assert_says(reported.recv_timeout(Duration::from_secs(30)).unwrap(), &["APP_CONFIG"]);
    files.write("later/a.toml", "level = 3\n");
    eventually(|| live.get().level == 3);
    files.write("later/a.prod.toml", "level = 4\n");
    eventually(|| live.get().level == 4);
}

#[test]
fn an_entrys_secret_file_is_followed() {
    let files = folder().hidden("run/main", "first-secret\n");
    files.write(".env", "APP_POOLS__MAIN__PASSWORD_FILE=run/main\n");
    let (live, (keys, heard)) = (Live::new(files.loader::<crate::service::Service>()).unwrap(), mpsc::channel());
    let _subscription = live.subscribe(move |change| keys.send(change.keys().to_vec()).unwrap());
    let _watcher = live.watch(drop).unwrap();
    files.write("run/main", "second-secret\n");
    assert_eq!(heard.recv_timeout(Duration::from_secs(30)).unwrap(), ["pools.main.password"]);
    assert_eq!(live.get().pools["main"].password.as_deref(), Some("second-secret"));
}
