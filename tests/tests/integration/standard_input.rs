//! Settings on standard input.

use std::io::Write;
use std::process::Command;

use crate::support::*;

/// All that `program` prints when `input` is piped to it.
fn run(program: &mut Command, input: &str) -> String {
    let files = folder();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(input.as_bytes()).unwrap();
    drop(writer);
    let output = program.current_dir(files.path()).stdin(reader).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap().trim().to_owned()
}

fn piped() -> Command {
    Command::new(env!("CARGO_BIN_EXE_piped"))
}

#[test]
fn it_is_read_once_and_kept_for_a_second_load() {
    assert_eq!(run(piped().args(["--config", "-"]), "port = 7"), "7 7");
    assert_eq!(run(piped().env("PIPED_CONFIG", "-"), "port = 7"), "7 7");
    #[cfg(unix)]
    assert_eq!(run(piped().args(["--config", "/dev/stdin"]), "port = 7"), "7 7");
}

#[test]
fn a_report_names_it() {
    assert_says(run(piped().args(["--config", "-"]), "\nport = 'x'"), &["standard input:2:8", "port = 'x'"]);
    assert_says(run(piped().args(["--config", "-"]), ""), &["set `port` in standard input"]);
    let without_format = run(Command::new(env!("CARGO_BIN_EXE_shop")).args(["--config", "-"]), "port: 1");
    assert_says(without_format, &["standard input", "no name to give its format"]);
}
