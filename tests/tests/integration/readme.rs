//! The README shows what its own declaration gives.
#![expect(dead_code, reason = "the README's program reads no field")]

use crate::support::folder;

include!("readme_example.rs");

#[test]
fn the_readme_shows_real_help_and_a_real_report() {
    let readme = include_str!("../../../README.md").replace("\r\n", "\n");
    let files = folder().hidden("config.yaml", "timeout: 2m\nworkers: 500\n");
    let report = files.loader::<Config>().load().unwrap_err();
    for shown in [
        include_str!("readme_example.rs").replace("\r\n", "\n"),
        format!("```text\nerror: {report}\n```"),
        format!("```text\n{}```", Config::help()),
    ] {
        assert!(readme.contains(&shown), "the README lacks:\n{shown}");
    }
}
