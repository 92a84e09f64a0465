//! `ConfigCommand`, as a program's user runs it.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::*;

const SECRET: &str = "Zq7xK9mWp4Lr2v";

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    #[track_caller]
    fn succeeds(self, words: &[&str]) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        assert_says(&self.stderr, words);
        self.stdout
    }

    #[track_caller]
    fn refuses(self, words: &[&str]) -> String {
        assert_eq!(self.status, 2, "{}", self.stderr);
        assert_says(&self.stderr, words);
        self.stderr
    }
}

/// A program that reads `a.toml` and then `b.yaml`.
fn program(files: &Folder) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fleet"));
    command.current_dir(files.path()).env("FILES", "a.toml b.yaml").env_remove("VISUAL").env_remove("EDITOR");
    command.env("TMPDIR", files.path());
    command
}

fn finish(command: &mut Command, line: &str, stdin: &str) -> Run {
    command.args(line.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that is refused may have ended already.
    let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!stdout.contains(SECRET) && !stderr.contains(SECRET), "{stdout}{stderr}");
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

fn run(files: &Folder, line: &str) -> Run {
    finish(&mut program(files), line, "")
}

#[test]
fn get_prints_the_bare_value_and_masks_as_list_does() {
    let text = format!(
        "name = ' x'\nsmtp_password = '{SECRET}1'\n[pools.main]\npassword = '{SECRET}'\n[[peers]]\nhost = 'h'\n"
    );
    let files = folder().hidden("a.toml", text);
    for (key, value) in [
        ("name", " x"),
        ("hosts", r#"["a", "b"]"#),
        ("hosts.1", "b"),
        ("limit", "null"),
        ("peers.0.port", "7000"),
        ("storage.type", "memory"),
        ("db", r#"{"host": "localhost", "pool_size": 10}"#),
        ("smtp_password", "***"),
        ("pools.main.password", "***"),
        ("pools", r#"{"main": {"size": 4, "note": "", "password": "***"}}"#),
    ] {
        assert_eq!(run(&files, &format!("get {key}")).succeeds(&[]), format!("{value}\n"));
    }
    assert_eq!(run(&files, "get port --port 5").succeeds(&[]), "5\n");
    run(&files, "get prot").refuses(&["did you mean `port`?"]);
    run(&files, "get pools.other.size").refuses(&["has no value"]);
    assert_eq!(run(&files, "list").succeeds(&[]), run(&files, "--explain-config list").succeeds(&[]));
}

#[test]
fn get_and_list_do_what_they_can_for_settings_that_do_not_load() {
    let files = folder().hidden("a.toml", "port = 0\nname = 'x'\n");
    assert_eq!(run(&files, "get name").succeeds(&[]), "x\n");
    run(&files, "get port").refuses(&["a.toml:1:8"]);
    let listed = run(&files, "list");
    assert_says(&listed.stdout, &["name = \"x\""]);
    listed.refuses(&["a.toml:1:8"]);
    run(&files, "check").refuses(&["a.toml:1:8"]);
    files.write("b.yaml", "name: [\n");
    assert_eq!(run(&files, "list").stdout, "");
    run(&files, "get name").refuses(&["b.yaml"]);
    run(&files, "set name y").refuses(&["b.yaml was not changed, since it cannot be read"]);
}

#[test]
fn set_changes_the_highest_file_in_use() {
    let files = folder().hidden("a.toml", "port = 1\n");
    assert_eq!(run(&files, "set port 2").succeeds(&["Set `port` in a.toml."]), "");
    run(&files, "set ratio -1.5 name n --file b.yaml").succeeds(&["Set `ratio`, `name` in b.yaml."]);
    run(&files, "set port 3").succeeds(&["b.yaml"]);
    run(&files, "unset port").succeeds(&["Removed `port` from b.yaml. It is 2 (a.toml:1:8)."]);
    run(&files, "unset port").succeeds(&["`port` is not set in b.yaml."]);
    run(&files, "--profile prod set port 4").succeeds(&["b.prod.yaml"]);
    run(&files, "--config new/c.json set port 5").succeeds(&["c.json"]);
    run(&files, "set port 6 --file other.toml").succeeds(&["warning: other.toml is not one of the files"]);
    let texts = ["a.toml", "b.yaml", "b.prod.yaml", "new/c.json", "other.toml"].map(|name| files.read(name));
    assert_eq!(texts, ["port = 2\n", "ratio: -1.5\nname: \"n\"\n", "port: 4\n", "{\n  \"port\": 5\n}\n", "port = 6\n"]);
    finish(program(&files).env("FILES", ""), "set port 1", "").refuses(&["--file"]);
    run(&files, "set port 1 --file notes.txt").refuses(&["must end in"]);
    run(&files, "set port").refuses(&["needs a value"]);
}

#[test]
fn a_hidden_value_is_checked_and_written_with_a_warning() {
    let files = folder().hidden("a.toml", "port = 1\n");
    let hidden = |line| finish(program(&files).env("FLEET_PORT", "9"), line, "");
    hidden("set port 0").refuses(&["0 is not in"]);
    hidden("set port 2")
        .succeeds(&["warning: a higher source hides the new value of `port`: environment variable FLEET_PORT"]);
    assert_eq!(files.read("a.toml"), "port = 2\n");
}

#[test]
fn a_file_is_mended_one_setting_at_a_time() {
    let text = "port: 0\nprot: 1\nthreads: 1\nmax_workers: 2\nstorage: {type: dsk}\npeers: [{host: a}, {port: x}]\n";
    let files = folder().hidden("b.yaml", text);
    run(&files, "set port x").refuses(&["b.yaml was not changed"]);
    run(&files, "set peers.2.port 1").refuses(&["peers.2.host", "set together"]);
    assert_eq!(files.read("b.yaml"), text);
    for line in ["port 1", "max_workers 3", "storage.type disk", "storage.path /d", "peers.1.port 1"] {
        run(&files, &format!("set {line}")).succeeds(&["do not load yet"]);
    }
    run(&files, "unset peers.0").succeeds(&["do not load yet"]);
    run(&files, "set peers.0.host b").succeeds(&["warning: prot"]);
    run(&files, "unset prot").succeeds(&["Removed the unknown key `prot`"]);
    assert_eq!(run(&files, "check").succeeds(&[]), "The settings are valid.\n");
    assert_eq!(
        files.read("b.yaml"),
        "port: 1\nmax_workers: 3\nstorage: {type: disk, path: /d}\npeers: [{port: 1, host: b}]\n"
    );
    run(&files, "unset storage.path").refuses(&["storage.path"]);
}

#[test]
fn a_secret_that_only_its_value_shows_gets_a_warning() {
    let files = folder().hidden("a.toml", "hook = { kind = 'Signed', url = 'a', pin = 'old' }\n");
    let secret = run(&files, &format!("set hook.pin {SECRET}"));
    assert!(!secret.stderr.contains(SECRET));
    secret.succeeds(&["warning: `hook.pin` holds a secret"]);
    assert_eq!(run(&files, "set hook.url b").stderr, "Set `hook.url` in a.toml.\n");
}

#[test]
fn a_secret_is_read_from_stdin_and_goes_to_dotenv() {
    let files = folder().hidden("a.toml", "port = 0\n[pools.main]\n");
    for line in ["token S", "token S S", "name n token S S", "pools.main {\"password\":\"S\"}"] {
        run(&files, &format!("set {}", line.replace('S', SECRET))).refuses(&["is a secret", "standard input"]);
    }
    run(&files, &format!("set token={SECRET}")).refuses(&["give the key and its value apart"]);
    run(&files, "set token").refuses(&["standard input was empty"]);
    let piped = |line| finish(&mut program(&files), line, &format!("{SECRET}\n"));
    piped("set token --file a.toml").refuses(&["`token` is a secret: set FLEET_TOKEN"]);
    piped("set storage.key").refuses(&["would not be read"]);
    assert!(!files.join(".env").exists());

    piped("set token").succeeds(&["Set `token` in .env. The settings do not load yet"]);
    run(&files, "set port 1").succeeds(&[]);
    run(&files, "set storage.type s3 storage.bucket b").succeeds(&["do not load yet", "FLEET_STORAGE_KEY"]);
    piped("set storage.key").succeeds(&[]);
    piped("set pools.main.password").succeeds(&[]);
    let lines = ["TOKEN", "STORAGE_KEY", "POOLS__MAIN__PASSWORD"].map(|name| format!("FLEET_{name}={SECRET}\n"));
    assert_says(files.read(".env"), &lines.each_ref().map(|line| &**line));
    assert!(!files.read("a.toml").contains(SECRET));
    run(&files, "unset storage.key").refuses(&["would not load"]);
    run(&files, "unset pools.main.password").succeeds(&["Removed `pools.main.password` from .env."]);
    assert_eq!(files.read(".env").matches(SECRET).count(), 2);
}

#[test]
fn init_never_writes_over_a_file_or_hides_a_value() {
    let files = folder();
    run(&files, "init").succeeds(&["Wrote b.yaml."]);
    assert_says(files.read("b.yaml"), &["## What the fleet is called.", "\nport: 80\n"]);
    run(&files, "init").refuses(&["b.yaml exists already"]);
    run(&files, "set port 1 limit 2 pools.a.size 3 peers.0.host h").succeeds(&[]);
    assert_says(files.read("b.yaml"), &["\nport: 1\n", "# limit:\nlimit: 2\n"]);

    run(&files, "--config c.toml init").succeeds(&["Wrote c.toml."]);
    assert_says(files.read("c.toml"), &["\n# port = 80\n", "\n[db]\n"]);
    assert_eq!(run(&files, "--config c.toml get port").succeeds(&[]), "1\n");
}

#[test]
fn path_lists_the_files_lowest_first() {
    let files = folder().hidden("a.toml", "");
    let listed = run(&files, "path").succeeds(&[]);
    let rows: Vec<_> = listed.lines().map(|line| line.rsplit(std::path::MAIN_SEPARATOR).next().unwrap()).collect();
    assert_eq!(rows, ["a.toml\t(found, changed by set)", "b.yaml\t(absent)", ".env\t(absent, takes secrets)"]);
}

#[cfg(unix)]
#[test]
fn edit_saves_only_what_passes_and_loses_no_text() {
    let files = folder().hidden("a.toml", "port = 1\n");
    let edit = |script: &str| finish(program(&files).env("EDITOR", format!("f() {{ {script}; }}; f")), "edit", "");
    let kept =
        |stderr: String| std::fs::read_to_string(stderr.trim_end().rsplit("is kept in ").next().unwrap()).unwrap();
    edit("true").succeeds(&["a.toml was not changed."]);
    assert_eq!(kept(edit(r#"echo 'port = 0' > "$1""#).refuses(&["a.toml:1:8"])), "port = 0\n");
    assert_eq!(kept(edit(r#"echo 'port = 2' > "$1"; false"#).refuses(&["failed"])), "port = 2\n");
    assert_eq!(files.read("a.toml"), "port = 1\n");
    let raced = edit(r#"echo 'port = 3' > "$1"; echo 'port = 4' > a.toml"#).refuses(&["something else changed a.toml"]);
    assert_eq!((kept(raced), files.read("a.toml")), ("port = 3\n".to_owned(), "port = 4\n".to_owned()));
    edit(r#"echo 'port = 5 # mine' > "$1""#).succeeds(&["Saved a.toml."]);
    assert_eq!(files.read("a.toml"), "port = 5 # mine\n");
    run(&files, "edit").refuses(&["VISUAL or EDITOR"]);
}

#[cfg(unix)]
#[test]
fn a_terminal_is_offered_another_try_and_does_not_echo_a_secret() {
    let files = folder().hidden("a.toml", "port = 1\n");
    let mut command = program(&files);
    command
        .arg("edit")
        .env("VISUAL", r#"f() { grep -q 0 "$1" && echo 'port = 2' > "$1" || echo 'port = 0' > "$1"; }; f"#);
    let mut session = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
    assert_says(session.exp_string("Edit it again? [Y/n]").unwrap(), &["0 is not in"]);
    session.send_line("").unwrap();
    assert_says(session.exp_eof().unwrap(), &["Saved a.toml."]);
    assert_eq!(files.read("a.toml"), "port = 2\n");

    let mut command = Command::new("sh");
    command.args(["-c", r#"stty echo; "$0" set token"#, env!("CARGO_BIN_EXE_fleet")]).current_dir(files.path());
    let mut session = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
    session.exp_string("token: ").unwrap();
    let is_silent = || {
        let terminal = session.process().get_file_handle().unwrap();
        String::from_utf8(Command::new("stty").arg("-a").stdin(terminal).output().unwrap().stdout)
            .unwrap()
            .contains("-echo ")
    };
    eventually(is_silent);
    session.send_line(SECRET).unwrap();
    assert!(!session.exp_eof().unwrap().contains(SECRET));
    assert_says(files.read(".env"), &[SECRET]);
}
