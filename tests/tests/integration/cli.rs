//! Flags, through a real process.

use std::process::Command;

use serde_json::{Value, json};
use settings_core::Settings;

use crate::support::*;

/// The exit status, stdout and stderr.
fn run(files: &Folder, args: &[&str]) -> (i32, String, String) {
    run_program(env!("CARGO_BIN_EXE_shop"), files, args)
}

fn relay(args: &[&str]) -> (i32, String, String) {
    run_program(env!("CARGO_BIN_EXE_relay"), &folder(), args)
}

fn run_program(program: &str, files: &Folder, args: &[&str]) -> (i32, String, String) {
    let output = Command::new(program).args(args).current_dir(files.path()).env_clear().output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn flags_take_values_as_any_source_does() {
    let files = folder().with(".env", "SHOP_VERBOSE=yes");
    for (args, key, expected) in [
        (&["--db-pool-size", "0x10"][..], "/db/pool_size", json!(16)),
        (&["--offset", "-5"], "/offset", json!(-5)),
        (&["--verbose=false"], "/verbose", json!(false)),
        (&["--verbose=no", "--verbose", "--port=1"], "/verbose", json!(true)),
        (&["--tags", "a,b", "--tags", "[\"c,d\"]"], "/tags", json!(["a", "b", "c,d"])),
        (&["--labels", "a=1", "--labels", "b=2"], "/labels", json!({"a": "1", "b": "2"})),
        (&["--cache-seconds", "null"], "/cache_seconds", json!(null)),
        (&["--title="], "/title", json!("")),
    ] {
        let (_, stdout, stderr) = run(&files, args);
        assert_eq!(serde_json::from_str::<Value>(&stdout).expect(&stderr).pointer(key), Some(&expected));
    }
}

#[test]
fn mistakes_exit_with_2_and_echo_no_stray_word() {
    for (args, cause) in [
        (&["--threads", "500"][..], "flag --threads"),
        (&["--timeout", "-5s"], "negative"),
        (&["--api-key", "hunter2"], "set SHOP_API_KEY"),
        (&["--api-key=hunter2"], "secrets have none"),
        (&["--thread", "1"], "did you mean --threads"),
        (&["--verbose", "hunter2"], "--name=false"),
        (&["--config", "none.yaml"], "none.yaml"),
        (&["--env-file", "none"], "no such file"),
    ] {
        let (status, stdout, stderr) = run(&folder(), args);
        assert_eq!((status, &*stdout), (2, ""));
        assert_says(&stderr, &[cause]);
        assert!(!stderr.contains("hunter2") && !stderr.contains('\u{1b}'), "{stderr}");
    }
}

#[test]
fn help_and_templates_work_when_the_settings_are_broken() {
    let files = folder().with(".env", "SHOP_PORT=\"broken");
    assert_snapshot("short_help.txt", run(&files, &["--nonsense", "-h"]).1);
    assert_says(run(&files, &["--help"]).1, &["--port <NUMBER>, SHOP_PORT, PORT", "SHOP_API_KEY", "1 to 64"]);
    assert_eq!(
        run(&files, &["--config-template", "toml"]),
        (0, Shop::template(settings_core::Template::Toml), String::new())
    );
    assert_eq!(run(&files, &["--check-config"]).0, 2);
}

#[test]
fn built_in_flags_choose_and_explain_the_sources() {
    let files = folder()
        .hidden("a.yaml", "port: 1")
        .hidden("a.ci.yaml", "port: 2")
        .with("vars", "SHOP_THREADS=3")
        .with(".env", "SHOP_THREADS=x");
    let (status, stdout, _) =
        run(&files, &["--config", "a.yaml", "--profile", "ci", "--env-file", "vars", "--explain-config"]);
    assert_eq!(status, 0);
    assert_says(stdout, &["port = 2", "a.ci.yaml:1:7", "shadows 1", "vars:1:14"]);
}

#[cfg(unix)]
#[test]
fn check_config_warns_of_secrets_that_others_can_read() {
    use std::os::unix::fs::PermissionsExt;
    for (content, mode, warns) in
        [("SHOP_API_KEY=12345678", 0o644, true), ("SHOP_API_KEY=12345678", 0o600, false), ("SHOP_PORT=1", 0o644, false)]
    {
        let files = folder().with(".env", content);
        std::fs::set_permissions(files.join(".env"), PermissionsExt::from_mode(mode)).unwrap();
        let (status, _, stderr) = run(&files, &["--check-config"]);
        assert_eq!((status, stderr.contains("chmod 600 .env")), (0, warns));
    }
}

#[test]
fn an_application_adds_the_flags_to_its_own_command() {
    #[derive(Settings)]
    struct Config {
        profile: String,
        #[settings(default)]
        verbose: u8,
        help: Option<String>,
        version: Option<String>,
    }
    let own = clap::Command::new("app")
        .version("1")
        .arg(clap::Arg::new("verbose").long("verbose"))
        .arg(clap::Arg::new("input"));
    let matches = Config::add_flags(own)
        .try_get_matches_from(["app", "--profile", "mine", "--verbose", "loud", "in.txt"])
        .unwrap();
    let config = env::<Config>(&[]).flags(&matches).load().unwrap();
    assert_eq!((&*config.profile, config.verbose), ("mine", 0));
    assert_eq!(matches.get_one::<String>("input").unwrap(), "in.txt");
    let config = env::<Config>(&[]).cli_from(["app", "--profile=a", "--help=b", "--version=c"]).load().unwrap();
    assert_eq!((config.help.unwrap(), config.version.unwrap()), ("b".into(), "c".into()));
}

#[test]
fn a_program_has_a_version_short_flags_and_set() {
    for flag in ["--version", "-V"] {
        assert_eq!(relay(&[flag]), (0, "relay 1.2.3\n".into(), String::new()));
    }
    assert_eq!(run(&folder(), &["--version"]).0, 2);
    assert_says(
        relay(&["-p1", "--title", "t", "--set", "routes.local.retries=9"]).1,
        &["port: 1,", "\"t\"", "retries: 9"],
    );
    for (args, cause) in [
        (&["--hosts", "a"][..], "write --set hosts=VALUE"),
        (&["--name", "a"], "did you mean --title"),
        (&["--set", "hunter2"], "PATH=VALUE"),
        (&["--set", "token=hunter2"], "set RELAY_TOKEN"),
        (&["--set", "token=", "hunter2"], "neither a flag"),
    ] {
        let (status, _, stderr) = relay(args);
        assert!(status == 2 && stderr.contains(cause) && !stderr.contains("hunter2"), "{stderr}");
    }
}

#[test]
fn help_and_templates_show_the_defaults_of_a_document() {
    assert_snapshot("relay_help.txt", [relay(&["-h"]).1, relay(&["--help"]).1].join("\n==========\n"));
    for format in ["env", "yaml", "toml", "json-schema", "markdown"] {
        let template = relay(&["--config-template", format]).1;
        assert!(template.contains("2525") && !template.contains("hunter2"), "{template}");
    }
    let files = folder().with("a.toml", relay(&["--config-template", "toml"]).1);
    assert_eq!(relay(&["--config", files.join("a.toml").to_str().unwrap()]), relay(&[]));
}
