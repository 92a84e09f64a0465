//! `Live::set`, on real files and with real processes.

use std::fs;
use std::time::Duration;

use proptest::prelude::*;
use settings_store::{ErrorKind, Live};
use settings_tests::Theme;

use crate::support::*;

#[test]
fn a_change_is_signed_and_appended_and_nothing_else_is_written() {
    let files = folder().with(".env", "# mine\nexport SHOP_THREADS = 2 # few\nOTHER=1");
    let live = Live::new(files.shop().env([("SHOP_API_KEY", "from-the-environment")])).unwrap();
    let line = line!() + 1;
    assert_eq!(live.set("SHOP_THREADS", "8").unwrap().keys(), ["threads"]);
    let written = files.read(".env");
    let added =
        written.strip_prefix("# mine\nexport SHOP_THREADS = 2 # few\nOTHER=1\n# Modified by integration").unwrap();
    assert_says(added, &[&format!("write_back.rs:{line})")]);
    assert_eq!(added.lines().skip(1).collect::<Vec<_>>(), ["SHOP_THREADS=8"]);
    assert_eq!((live.get().threads, files.shop().load().unwrap().threads), (8, 8));
}

#[test]
fn typed_values_are_written() {
    let files = folder();
    let live = files.live();
    live.set_value("timeout", Duration::from_millis(90_500)).unwrap();
    live.set_value("tags", ["a,b", "c"]).unwrap();
    live.set_value("theme", Theme::HighContrast).unwrap();
    live.set_value("cache_seconds", None::<u32>).unwrap();
    live.set("motto", "null").unwrap();
    let shop = files.shop().load().unwrap();
    assert_eq!((shop.timeout.as_millis(), shop.theme, shop.cache_seconds), (90_500, Theme::HighContrast, None));
    assert_eq!((shop.tags.join("|"), shop.motto.as_deref()), ("a,b|c".to_owned(), Some("null")));
    assert_fails(live.set_value("port", None::<u16>), &["not optional"]);
}

#[test]
fn a_reset_lets_a_lower_source_through() {
    let files = folder().with("a.yaml", "threads: 2").with(".env", "SHOP_THREADS=3\nPORT=1\nSHOP_FOOTER=f\n");
    let live = Live::new(files.shop().env([("SHOP_TITLE", "t")])).unwrap();
    assert_eq!(live.reset("threads").unwrap().current().threads, 2);
    assert_eq!(files.shop().load().unwrap().threads, 2);
    assert_fails(live.reset("port"), &["would still set it"]);
    assert_fails(live.reset("footer"), &["would still set it"]);
    assert_fails(live.reset("title"), &["SHOP_TITLE"]);
}

#[test]
fn a_refusal_changes_nothing() {
    let files = folder().with(".env", "SHOP_OFFSET=1\n");
    let live = Live::new(files.shop().env([("PORT", "3")]).set("verbose", true)).unwrap();
    for (pairs, kind, word) in [
        (&[("title", "fine"), ("threads", "500")][..], ErrorKind::Invalid, "1..=64"),
        (&[("min_stock", "500")], ErrorKind::Invalid, "min_stock is above max_stock"),
        (&[("title", "")], ErrorKind::Invalid, "empty"),
        (&[("api_key", "s3cr3t")], ErrorKind::Invalid, "api_key"),
        (&[("treads", "1")], ErrorKind::UnknownKey, "did you mean `threads`"),
        (&[("title", "fine"), ("port", "4")], ErrorKind::Shadowed, "environment variable PORT"),
        (&[("verbose", "no")], ErrorKind::Shadowed, "set by the program"),
    ] {
        let error = live.set_many(pairs.iter().copied()).unwrap_err();
        assert_says(&error, &[word]);
        assert!(error.kind() == kind && !error.to_string().contains("s3cr3t"), "{error}");
        assert_eq!((&*files.read(".env"), &*live.get().title), ("SHOP_OFFSET=1\n", "Shop"));
    }
    assert_fails(Live::new(files.shop().no_dotenv()).unwrap().set("port", "1"), &["reads no .env"]);
}

#[test]
fn the_new_value_beats_other_spellings_in_the_file() {
    for old in ["PORT=1", "shop_port=1", "SHOP_PORT=1\nPORT=2", "SHOP_PORT=nonsense"] {
        let files = folder().with(".env", old);
        Live::new_with(files.shop(), [("port", "9")]).unwrap();
        assert_eq!(files.shop().load().unwrap().port, 9, "{old}");
    }
    for old in [r#"SHOP_DB={"host": "a"}"#, "SHOP_DB__HOST=a"] {
        let files = folder().with(".env", old);
        assert_eq!(files.live().set("db.host", "b").unwrap().current().db.host, "b", "{old}");
    }
}

#[test]
fn the_highest_dotenv_is_the_one_in_force() {
    let files = folder().with(".env", "SHOP_PORT=1\n").with(".env.prod", "SHOP_PORT=2\n");
    Live::new(files.shop().profile("prod")).unwrap().set("port", "3").unwrap();
    assert!(files.read(".env") == "SHOP_PORT=1\n" && files.read(".env.prod").ends_with("SHOP_PORT=3\n"));
}

#[test]
fn encodings_and_line_ends_stay() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    for (old, end) in [
        (b"\xef\xbb\xbfSHOP_PORT=1\r\n# caf\xe9".to_vec(), "\r\nSHOP_TITLE='é'\r\n".into()),
        (b"SHOP_PORT=1\r".to_vec(), "\rSHOP_TITLE='é'\r".into()),
        (utf16("\u{feff}SHOP_PORT=1\r\n", u16::to_le_bytes), utf16("\r\nSHOP_TITLE='é'\r\n", u16::to_le_bytes)),
        (utf16("\u{feff}SHOP_PORT=1", u16::to_be_bytes), utf16("\nSHOP_TITLE='é'\n", u16::to_be_bytes)),
    ] {
        let files = folder().with(".env", &old);
        files.live().set("title", "é").unwrap();
        let (new, shop) = (fs::read(files.join(".env")).unwrap(), files.shop().load().unwrap());
        assert!(new.starts_with(&old) && new.ends_with(&end), "{new:?}");
        assert_eq!((shop.port, &*shop.title), (1, "é"));
    }
}

#[cfg(unix)]
#[test]
fn modes_owners_and_links_stay() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let files = folder();
    files.live().set("port", "1").unwrap();
    assert_eq!(mode(files.join(".env")), 0o600);

    let files = folder().hidden("shared/env", "A=1\n");
    let target = files.join("shared/env");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away.
    let _ = chown(&target, Some(1234), Some(5678));
    let owner = || target.metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    symlink("shared/env", files.join(".env")).unwrap();
    files.live().set("port", "1").unwrap();
    assert!(files.join(".env").is_symlink());
    assert_eq!((mode(&target), owner()), (0o640, before));

    fs::hard_link(&target, files.join("twin")).unwrap();
    files.live().set("port", "2").unwrap();
    assert!(files.read("twin").ends_with("SHOP_PORT=2\n"));
}

#[test]
fn writers_in_many_processes_lose_nothing_even_when_killed() {
    for kill in [false, true] {
        let files = folder();
        let acknowledged = files.run_writers("dotenv", 16, kill);
        let written = files.read(".env");
        assert!(acknowledged.iter().all(|title| written.contains(&format!("\nSHOP_TITLE={title}\n"))));
        let lines: Vec<_> = written.split_inclusive('\n').collect();
        assert!(lines.chunks(2).all(|pair| pair[0].starts_with("# Modified by writer") && pair[1].ends_with('\n')));
        assert!(files.shop().load().unwrap().title.starts_with('w'));
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file() {
    let old = format!("#{}\n", "-".repeat(500));
    for linked in [false, true] {
        let files = folder().with(".env", &old);
        if linked {
            fs::hard_link(files.join(".env"), files.join("twin")).unwrap();
        }
        // A write fails past 512 bytes.
        let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" dotenv "$1" 1"#;
        let mut sh = std::process::Command::new("sh");
        sh.args(["-c", script, env!("CARGO_BIN_EXE_writer"), &"w".repeat(600)]);
        assert_says(
            String::from_utf8_lossy(&sh.current_dir(files.path()).output().unwrap().stderr),
            &["cannot change", ".env"],
        );
        assert_eq!(
            (files.read(".env"), fs::read_dir(files.path()).unwrap().count()),
            (old.clone(), 1 + usize::from(linked))
        );
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_text_reads_back_in_our_reader_dotenvy_and_sh(text in AWKWARD) {
        let files = folder();
        files.live().set("footer", &text).unwrap();
        let shop = files.shop().load().unwrap();
        prop_assert_eq!(&shop, &Shop { footer: text.clone(), ..env::<Shop>(&[]).load().unwrap() });
        // Neither of the others has an escape for these two.
        let is_portable = !text.contains(['\r', '\0']);
        if is_portable {
            let read: Vec<_> = dotenvy::from_path_iter(files.join(".env")).unwrap().map(Result::unwrap).collect();
            prop_assert_eq!(read, [("SHOP_FOOTER".to_owned(), text.clone())]);
        }
        if cfg!(unix) {
            let script = r#"set -eu; . ./.env; printf %s "$SHOP_FOOTER""#;
            let output = std::process::Command::new("sh").args(["-c", script]).current_dir(files.path()).output().unwrap();
            prop_assert!(output.status.success() && output.stderr.is_empty());
            prop_assert!(!is_portable || output.stdout == text.as_bytes());
        }
    }
}

#[cfg(windows)]
#[test]
fn a_reader_who_has_the_file_open_is_waited_for() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ_AND_WRITE: u32 = 3;
    let files = folder();
    let users = files.users::<Shop>().open().unwrap();
    users.set(1, "threads", "2").unwrap();
    let reader = fs::OpenOptions::new().read(true).share_mode(SHARE_READ_AND_WRITE).open(files.join("users.json"));
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| users.set(1, "threads", "3").map(|shop| shop.threads));
        eventually(|| files.join(".users.json.settings-tmp/users.json").exists() || writer.is_finished());
        std::thread::sleep(Duration::from_millis(100));
        drop(reader.unwrap());
        assert_eq!(writer.join().unwrap().unwrap(), 3);
    });
}
