//! The derive's messages. `TRYBUILD=overwrite` rewrites the expected ones.

#[test]
fn bad_declarations_fail_at_the_right_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

/// The compiler words these in part, so they are compared on one release of it.
#[test]
fn the_compilers_own_errors_point_at_the_right_token() {
    use std::io::Write;

    const RELEASE: &str = "rustc 1.95.";
    let version = std::process::Command::new("rustc").arg("--version").output().unwrap().stdout;
    if version.starts_with(RELEASE.as_bytes()) {
        trybuild::TestCases::new().compile_fail("tests/ui/rustc/*.rs");
    } else {
        writeln!(std::io::stderr(), "left out: the messages in tests/ui/rustc, which need {RELEASE}x").unwrap();
    }
}
