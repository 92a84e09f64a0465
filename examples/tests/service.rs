//! Runs the service example as its operator would.

use std::fs::{self, File};
use std::process::Command;

const SAMPLE: &str = include_str!("../service/service.toml");

#[test]
fn the_service_runs_on_what_its_commands_set() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    fs::write(file("service.toml"), SAMPLE).unwrap();
    fs::write(file("typed"), "correct horse\n").unwrap();
    let run = |line: &str, status| {
        let mut service = Command::new(env!("CARGO_BIN_EXE_service"));
        service.args(line.split(' ')).current_dir(&folder).stdin(File::open(file("typed")).unwrap());
        let output = service.output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };

    run("config set pools.main.size 0", 2);
    run("config set pools.main.size 32", 0);
    assert_eq!(fs::read_to_string(file("service.toml")).unwrap(), SAMPLE.replace("16", "32"));

    run("config set pools.main.password", 0);
    run("config set peers.1.host c.internal", 0);
    run("config unset pools.reports", 0);
    run(r#"config set storage {"type":"memory"}"#, 0);
    assert_eq!(run("config get pools.main.password", 0), "***\n");
    assert_eq!(
        run("serve -p 9000 --set peers.1.port=81", 0),
        "listening on port 9000\n\
         pool main: 32 connections to db.internal, 30s a query, with a password\n\
         replicating to b.internal:8080\n\
         replicating to c.internal:81\n\
         uploads stay in memory\n"
    );
}
