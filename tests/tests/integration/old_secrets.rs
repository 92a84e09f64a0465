//! A secret that is changed or reset does not stay in `.env`.

use std::fs;

use proptest::prelude::*;
use settings_core::{Dialect, Settings};
use settings_store::Live;

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
struct Config {
    #[settings(secret, alias = "LEGACY_TOKEN")]
    token: Option<String>,
    #[settings(secret, allow_empty)]
    pin: Option<String>,
    url: Option<String>,
    note: Option<String>,
}

fn live(files: &Folder) -> Live<Config> {
    Live::new(files.loader()).unwrap()
}

/// The file without the lines that sign changes.
fn unsigned(files: &Folder) -> String {
    files.read(".env").split_inclusive('\n').filter(|line| !line.starts_with("# Modified by")).collect()
}

#[test]
fn every_line_of_the_old_secret_goes_and_all_else_stays() {
    for (before, after) in [
        ("A=1\nAPP_TOKEN=old\nB=2\n  APP_TOKEN = 'older'", "A=1\nB=2\nAPP_TOKEN=new\n"),
        ("# key\nAPP_TOKEN=\"old\n#old\nA=old\" # from the vault\n", "# key\n# from the vault\nAPP_TOKEN=new\n"),
        ("export APP_TOKEN=old\n", "export APP_TOKEN=new\n"),
        ("APP_TOKEN=${APP_TOKEN:-old}\n", "APP_TOKEN=new\n"),
        ("APP_NOTE='a\nAPP_TOKEN=text\n'\n", "APP_NOTE='a\nAPP_TOKEN=text\n'\nAPP_TOKEN=new\n"),
        ("APP_TOKEN=old\nA='${APP_TOKEN}'\nB=$APP_TOKENS\n", "A='${APP_TOKEN}'\nB=$APP_TOKENS\nAPP_TOKEN=new\n"),
        // Another program may read these.
        ("LEGACY_TOKEN=old # why\napp_token=old\n", "LEGACY_TOKEN=new # why\napp_token=new\nAPP_TOKEN=new\n"),
        ("APP_TOKEN=old\nOTHER=$APP_TOKEN\n", "APP_TOKEN=new\nOTHER=$APP_TOKEN\nAPP_TOKEN=new\n"),
    ] {
        let files = folder().with(".env", before);
        assert_eq!(live(&files).set("token", "new").unwrap().current().token.as_deref(), Some("new"));
        assert_eq!(unsigned(&files), after);
    }
}

#[test]
fn a_reset_removes_it_under_every_name() {
    let files = folder().with(".env", "LEGACY_TOKEN=old\nAPP_PIN=old\nAPP_TOKEN=old\nAPP_NOTE=kept\n");
    let live = live(&files);
    for key in ["token", "pin", "note"] {
        live.reset(key).unwrap();
    }
    assert_eq!(unsigned(&files), "APP_NOTE=kept\nAPP_TOKEN=\nAPP_NOTE=\n");
    assert!(live.get().token.is_none() && live.get().pin.is_none() && live.get().note.is_none());
}

#[test]
fn a_line_that_refers_to_it_follows_a_change_and_stops_a_reset() {
    let files = folder().with(".env", "APP_TOKEN=old\nAPP_NOTE=\"Bearer ${APP_TOKEN}\"\n");
    let live = live(&files);
    assert_eq!(live.set("token", "it's new").unwrap().current().note.as_deref(), Some("Bearer it's new"));
    let before = files.read(".env");
    assert_fails(live.reset("token"), &["APP_NOTE", "refers to APP_TOKEN"]);
    assert!(files.read(".env") == before && !unsigned(&files).contains("old"));
}

#[test]
fn a_url_with_a_password_counts_as_a_secret() {
    let files = folder().with(".env", "APP_URL=postgres://app:old-s3cr3t@db/app\n");
    live(&files).set("url", "postgres://app:new-s3cr3t@db/app").unwrap();
    assert_eq!(unsigned(&files), "APP_URL=postgres://app:new-s3cr3t@db/app\n");
}

#[test]
fn in_dotenvys_dialect_no_part_of_it_stays() {
    let files = folder().with(".env", "APP_TOKEN=\"old #old\nold\" # why\nA=1\n");
    Live::new(files.loader::<Config>().dotenv_dialect(Dialect::Dotenvy)).unwrap().set("token", "new").unwrap();
    assert_eq!(unsigned(&files), "# why\nA=1\nAPP_TOKEN=new\n");
}

#[test]
fn encodings_and_line_ends_stay_by_rename_and_in_place() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.bytes().map(|byte| if byte == b'?' { 0xe9 } else { byte }).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (encode, end, is_linked) in
        encodings.into_iter().flat_map(|encode| [(encode, "\r\n", false), (encode, "\r", true), (encode, "\n", true)])
    {
        let lines = |text: &str| encode(&text.replace('\n', end));
        let old = format!("\u{feff}APP_TOKEN='{}\n'\n# caf? 😀\nAPP_PIN=1\nA=é\n", "😀".repeat(100));
        let files = folder().with(".env", lines(&old));
        if is_linked {
            fs::hard_link(files.join(".env"), files.join("twin")).unwrap();
        }
        live(&files).set_many([("pin", "2"), ("token", "né")]).unwrap();
        let new = fs::read(files.join(".env")).unwrap();
        assert!(new.starts_with(&lines("\u{feff}# caf? 😀\nA=é\n# Modified")), "{new:?}");
        assert!(new.ends_with(&lines("Z\nAPP_PIN=2\nAPP_TOKEN='né'\n")), "{new:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_change_in_place_is_undone() {
    let old = format!("SHOP_API_KEY=s3cr3t-value\nSHOP_TITLE=${{SHOP_API_KEY}}\n#{}\n", "-".repeat(400));
    let files = folder().with(".env", &old);
    fs::hard_link(files.join(".env"), files.join("twin")).unwrap();
    // The title holds a secret, so its line is to go; and a write fails past the limit.
    let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" dotenv "$1" 1"#;
    let mut sh = std::process::Command::new("sh");
    sh.args(["-c", script, env!("CARGO_BIN_EXE_writer"), &"w".repeat(1200)]).current_dir(files.path());
    assert_says(String::from_utf8_lossy(&sh.output().unwrap().stderr), &["cannot change"]);
    assert_eq!(files.read(".env"), old);
}

#[test]
fn a_file_that_the_first_release_wrote_is_read_and_cleaned() {
    let files = folder().with(".env", include_bytes!("../fixtures/write-back-0.1.0.env"));
    let live = live(&files);
    assert_eq!(live.get().token.as_deref(), Some("old 'two'\n$lines\\"));
    live.set("token", "new").unwrap();
    assert!(["old-one", "two", "lines"].iter().all(|part| !files.read(".env").contains(part)));
    assert_eq!((live.get().note.as_deref(), live.get().url.as_deref()), (Some("a \"note\" # é"), None));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn whatever_it_was_it_goes_and_its_neighbours_stay(old in AWKWARD, note in AWKWARD) {
        let (files, note) = (folder(), format!("n{note}"));
        let live = live(&files);
        live.set_many([("token", format!("Q{old}Q")), ("note", note.clone())]).unwrap();
        live.set("token", "new").unwrap();
        let config = files.loader::<Config>().load().unwrap();
        prop_assert!(!unsigned(&files).contains('Q'));
        prop_assert_eq!((config.token.as_deref(), config.note), (Some("new"), Some(note)));
    }
}
