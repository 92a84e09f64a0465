//! Runs the pipeline example as a CI system would.

use std::process::Command;

#[test]
fn the_second_stage_reads_what_the_first_set() {
    let folder = tempfile::tempdir().unwrap();
    let stage = |name| {
        let output = Command::new(env!("CARGO_BIN_EXE_pipeline")).arg(name).current_dir(&folder).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert_eq!(stage("deploy"), "there is no image: run `pipeline build` first\n");
    assert_eq!(stage("build") + &stage("build"), "built shop:1\nbuilt shop:2\n");
    assert_eq!(stage("deploy"), "deployed shop:2 to staging\n");
    assert!(std::fs::read_to_string(folder.path().join("deployed.env")).unwrap().contains("PIPELINE_IMAGE=shop:2\n"));
}
