//! Runs the released examples as their users do.

use std::path::Path;
use std::process::Command;

/// The exit status, and all that was printed.
fn run(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn quickstart() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_released-quickstart"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("quickstart"));
    command
}

#[test]
fn the_quick_start_reads_its_file_a_variable_and_a_flag() {
    let listening = |port| (0, format!("Corner Shop listens on port {port}\n"));
    assert_eq!(run(&mut quickstart()), listening(8000));
    assert_eq!(run(quickstart().env("APP_PORT", "81")), listening(81));
    assert_eq!(run(quickstart().env("APP_PORT", "81").args(["--port", "82"])), listening(82));
}

#[test]
fn the_quick_start_refuses_a_bad_value_and_gives_help() {
    let (status, report) = run(quickstart().env("APP_PORT", "0"));
    assert!(status == 2 && report.contains("APP_PORT") && report.contains("65535"), "{report}");
    let (status, help) = run(quickstart().arg("--help"));
    assert!(status == 0 && help.contains("--port") && help.contains("Port to listen on"), "{help}");
}

#[test]
fn the_bot_explains_its_settings_and_hides_its_token() {
    let (status, text) = run(&mut Command::new(env!("CARGO_BIN_EXE_released-bot")));
    assert!(status == 0 && text.contains("workers = 8") && text.contains("Notes go to"), "{text}");
    assert!(!text.contains("not-a-real-one") && !text.contains("warning"), "{text}");
}

#[test]
fn the_pipelines_second_stage_reads_what_the_first_set() {
    let folder = tempfile::tempdir().unwrap();
    let stage = |name| run(Command::new(env!("CARGO_BIN_EXE_released-pipeline")).arg(name).current_dir(&folder));
    assert_eq!(stage("deploy"), (2, "there is no image: run `pipeline build` first\n".into()));
    assert_eq!(stage("build"), (0, "built shop:1\n".into()));
    assert_eq!(stage("build"), (0, "built shop:2\n".into()));
    assert_eq!(stage("deploy"), (0, "deployed shop:2 to staging\n".into()));
    assert!(std::fs::read_to_string(folder.path().join("deployed.env")).unwrap().contains("PIPELINE_IMAGE=shop:2\n"));
}
