//! The terminal front end, in a pseudo-terminal.

use std::process::Command;

use rexpect::session::PtySession;

use crate::support::*;

const DOWN: &str = "\x1b[B";
const COMPLETE: &str = "WIZARD_TOKEN=s3cr3t-value\nWIZARD_WORKERS=4\nWIZARD_VERBOSE=no\n";

struct Terminal {
    session: PtySession,
    seen: String,
}

impl Terminal {
    fn start(files: &Folder, user: &str) -> Self {
        let mut sh = Command::new("sh");
        let script = r#"stty rows 40 cols 100 echo; modes=$(stty -g); "$0" $1; echo "status $?"; [ "$modes" = "$(stty -g)" ] && echo sane"#;
        sh.args(["-c", script, env!("CARGO_BIN_EXE_wizard"), user]).current_dir(files.path());
        Self { session: rexpect::session::spawn_command(sh, Some(30_000)).unwrap(), seen: String::new() }
    }

    /// Waits for `text` and then for the prompt's help line, and types `keys`.
    #[track_caller]
    fn at(&mut self, text: &str, keys: &str) -> &mut Self {
        for awaited in [text, "Esc to"] {
            self.seen += &(self.session.exp_string(awaited).unwrap() + awaited);
        }
        self.session.send(keys).unwrap();
        self.session.flush().unwrap();
        self
    }

    #[track_caller]
    fn ends(&mut self, words: &[&str]) {
        self.seen += &self.session.exp_eof().unwrap();
        assert_says(&self.seen, &[words, &["sane"]].concat());
        assert!(!self.seen.contains("s3cr3t"), "{}", self.seen);
        assert!(self.seen.rfind("\x1b[?25h") >= self.seen.rfind("\x1b[?25l"), "the cursor is hidden");
    }
}

#[test]
fn the_wizard_asks_for_what_is_missing_and_writes_it_at_once() {
    let files = folder();
    let mut terminal = Terminal::start(&files, "");
    terminal.at("Token to sign in with.", "s3cr3t\r").at("Not saved", "s3cr3t-value\r");
    terminal.at("Workers", "500\r").at("1..=64", "20\r").at("Verbose", "\r");
    terminal.at("too many to be verbose", &format!("{DOWN}\r"));
    assert!(!files.join(".env").exists());
    terminal.at("Workers.", "8\r").at("Workers: 8", "\x1b").ends(&["status 0"]);
    let written = files.read(".env");
    assert_says(&written, &["# Modified by wizard (", "tests/src/bin/wizard.rs:"]);
    assert_eq!(
        written.lines().skip(1).collect::<Vec<_>>(),
        ["WIZARD_TOKEN=s3cr3t-value", "WIZARD_VERBOSE=true", "WIZARD_WORKERS=8"]
    );
}

#[test]
fn a_global_secret_is_changed_unseen() {
    let files = folder().with(".env", COMPLETE);
    let mut terminal = Terminal::start(&files, "");
    terminal.at("Token: ***", "\r").at("Token to sign in with.", "\r").at("Enter a new value", "new-s3cr3t\r");
    terminal.at("Saved.", "\x1b").at("Choose a setting", "\x1b").ends(&["status 0"]);
    assert!(files.read(".env").ends_with("WIZARD_TOKEN=new-s3cr3t\n") && !files.read(".env").contains("s3cr3t-value"));
    assert_says(files.read(".env"), &["# Modified by wizard (", "tests/src/bin/wizard.rs:"]);
}

#[test]
fn a_pasted_secret_loses_what_cannot_be_seen_around_it() {
    let pasted = |text: &str| format!("\x1b[200~{text}\x1b[201~\r");
    let files = folder().with(".env", "WIZARD_VERBOSE=no\n");
    let mut terminal = Terminal::start(&files, "");
    terminal.at("Token", &pasted(" s3cr3t value \r\n")).at("left out", &pasted("8\n"));
    terminal.at("Token: ***", "\r");
    assert_says(files.read(".env"), &["\nWIZARD_TOKEN='s3cr3t value'\nWIZARD_WORKERS=8\n"]);
    terminal.at("Token to sign in with.", "\r").at("Enter a new value", &pasted("s3cr3t\nlines\u{a0}\n"));
    terminal.at("Saved.", "\x1b").at("Choose a setting", "\x1b").ends(&["status 0"]);
    assert!(files.read(".env").ends_with("WIZARD_TOKEN='s3cr3t\nlines'\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn an_unwritable_folder_is_found_before_the_first_question() {
    crate::mounts::with_mounts("terminal::an_unwritable_folder_is_found_before_the_first_question", |mounts| {
        let (empty, complete) = (folder(), folder().with(".env", COMPLETE));
        let _mounts = [&empty, &complete].map(|files| mounts.read_only(files.path()));
        let mut first_run = Terminal::start(&empty, "");
        first_run.ends(&["cannot change", ".env", "Read-only", "status 1"]);
        let mut editing = Terminal::start(&complete, "");
        editing.at("Token: ***", "\r").at("Token to sign in with.", "\r").ends(&["cannot change", "status 1"]);
        assert!(!(first_run.seen + &editing.seen).contains("Enter a new value"));
    });
}

#[test]
fn a_user_changes_their_own_setting() {
    let files = folder().with(".env", COMPLETE);
    let mut terminal = Terminal::start(&files, "7");
    terminal.at("Workers: 4", &format!("{DOWN}\r")).at("Enable", "\r").at("Saved. Verbose: on", "\x1b");
    terminal.at("Choose a setting", &format!("{DOWN}{DOWN}\r")).ends(&["status 0"]);
    assert_says(files.read("users.json"), &["\"7\"", "\"VERBOSE\": true"]);
    assert_eq!(files.read(".env"), COMPLETE);
}

#[test]
fn ctrl_c_leaves_the_terminal_sane_and_writes_nothing() {
    let files = folder();
    Terminal::start(&files, "").at("Token", "s3cr3t-value\r").at("Workers", "1\x03").ends(&["interrupted", "status 1"]);
    assert_eq!(files.path().read_dir().unwrap().count(), 0);
    files.write(".env", COMPLETE);
    Terminal::start(&files, "").at("Choose a setting", "\x03").ends(&["interrupted"]);
    assert_eq!(files.read(".env"), COMPLETE);
}

#[test]
fn what_the_wizard_cannot_do_is_a_clear_error() {
    let stderr = |files: Folder, workers| {
        let mut wizard = Command::new(env!("CARGO_BIN_EXE_wizard"));
        String::from_utf8(wizard.env("WIZARD_WORKERS", workers).current_dir(files.path()).output().unwrap().stderr)
            .unwrap()
    };
    assert_says(stderr(folder(), ""), &["needs a terminal", "token: required"]);
    assert_says(stderr(folder().with(".env", COMPLETE), ""), &["needs a terminal"]);
    let unmendable = stderr(folder(), "500");
    assert!(
        unmendable.contains("environment variable WIZARD_WORKERS") && !unmendable.contains("terminal"),
        "{unmendable}"
    );
}

#[test]
fn the_wizard_asks_for_a_variant_and_for_what_an_entry_lacks() {
    let files = folder().hidden("a.json", r#"{"pools": {"Read-Only": {"size": 1}}}"#);
    let mut terminal = Terminal::start(&files, "tree");
    terminal.at("Storage type", &format!("{DOWN}\r")).at("Storage place", "s3cr3t-place\r");
    terminal.at("Pools Read-Only password", "s3cr3t-value\r").at("Pools Read-Only password: ***", "\x1b");
    terminal.ends(&["status 0"]);
    assert_eq!(
        files.read(".env").lines().skip(1).collect::<Vec<_>>(),
        ["TREE_STORAGE_TYPE=s3", "TREE_STORAGE_PLACE=s3cr3t-place", "TREE_POOLS__READ_ONLY__PASSWORD=s3cr3t-value"]
    );
}

#[test]
fn the_wizard_makes_a_first_entry_and_changes_a_variant() {
    let files = folder().with(".env", "TREE_STORAGE_TYPE=disk\nTREE_STORAGE_PLACE=/var\n");
    let mut terminal = Terminal::start(&files, "tree");
    terminal.at("first entry of Pools", "a.b\r").at("Not saved", "main\r").at("Pools main size", "3\r");
    terminal.at("Pools main password", "s3cr3t-value\r").at("Storage type: disk", "\r");
    terminal.at("Your value: disk", &format!("{DOWN}\r")).at("Storage place", "s3cr3t-place\r");
    terminal.at("Saved. Storage type: s3", "\x1b").at("Storage place: ***", "\x1b").ends(&["status 0"]);
    assert_says(files.read(".env"), &["TREE_POOLS__MAIN__SIZE=3\n", "TYPE=s3\nTREE_STORAGE_PLACE=s3cr3t-place\n"]);
}

#[test]
fn the_wizard_does_not_ask_for_what_no_variable_can_hold() {
    let files = folder().hidden("a.json", r#"{"pools": {"a.b": {"size": 1}}}"#);
    Terminal::start(&files, "tree").ends(&["pools.\"a.b\".password: required", "status 1"]);
}
