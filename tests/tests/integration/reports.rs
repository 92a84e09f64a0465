//! Whole reports.

use std::sync::Mutex;

use settings_core::{Error, OriginKind, ProblemKind, SecretString, Settings};

use crate::support::*;

#[test]
fn every_source_at_once() {
    let files = folder()
        .with("a.yaml", "title: Café\nthreads: 500  # plenty\nadmins:\n  - 1\n  - two\n  - -3\nthmee: dark\ndb: {host: 東京, pool_size: 'x' }\n")
        .with("b.toml", "\n\n\n\n\n\n\n\n\ndiscount = 1.5\n[mail]\nport = 2525\n")
        .with("c.json", r#"{"api_key": "hunter2-hunter2", "theme": "light", "other": "maybe-private", "offset": [1]}"#)
        .with(".env", "SHOP_VERBOSE=maybe\nSHOP_TIMEOUT: 5s\nSHOP_MOTTO=${UNSET}\n");
    let error =
        files.shop().env([("SHOP_PROT", "1"), ("SHOP_MAX_STOCK", "\u{1b}[2J"), ("PORT", "0")]).load().unwrap_err();
    assert_snapshot("every_source.txt", &error);
    assert_eq!(format!("{error:?}"), error.to_string());
}

#[test]
fn syntax_errors() {
    let cases = [
        ("a.yaml", "port: 1\ntitle: Sale: today\n"),
        ("a.yaml", "tags: [a, b\nport: 1\n"),
        ("a.yaml", "db:\n\thost: h\n"),
        ("a.yaml", "api_key: \"hunter2\nport: 1\n"),
        ("a.yaml", "logins:\n  - user: a\n    title: hunter2: x\n"),
        ("a.toml", "port = = 1\n"),
        ("a.toml", "title = Shop\n"),
        ("a.toml", "[db\nhost = 'h'\n"),
        ("a.toml", "api_key = hunter2 # or hunter3\n"),
        ("a.json", "{\"port\": 1, \"api_key\": \"hunter2\" \"title\": \"a\"}"),
        ("a.json", "{\n  \"port\": 1,\n}"),
        ("a.json", "{\n  \"title\": \"Shop\"\n"),
        (".env", "SHOP_TITLE=\"Shop\n"),
        (".env", "DATABASE_URL: postgres://u:hunter2@h\n"),
        (".env", "SHOP_API_KEY=-----BEGIN KEY-----\nhunter2+/hunter3==\n"),
    ];
    assert_snapshot(
        "syntax.txt",
        cases.map(|(name, content)| from_file(name, content).unwrap_err().problems()[0].to_string()).join("\n\n"),
    );
}

#[test]
fn a_missing_setting_says_each_way_to_set_it() {
    #[derive(Debug, Settings)]
    #[settings(prefix = "BOT_", file = "config.yaml")]
    #[expect(dead_code)]
    struct Config {
        #[settings(env = "TELEGRAM_BOT_TOKEN", alias = "TG_TOKEN")]
        token: SecretString,
        owner_id: u64,
    }
    let files = folder().with(".env", "BOT_OWNER_ID=\n").with("run/other", "");
    assert_snapshot("missing.txt", files.loader::<Config>().secrets_dir("run").cli_from(["bot"]).load().unwrap_err());
    // The broken file may be where it is set.
    let error = files.hidden("config.yaml", "owner_id: [1").loader::<Config>().load().unwrap_err();
    assert_eq!(error.problems().iter().map(|problem| problem.key()).collect::<Vec<_>>(), [None, Some("token")]);
}

#[test]
fn a_problem_can_be_queried() {
    fn portable(_: &(impl std::error::Error + Send + Sync + 'static)) {}
    let files = folder().with("a.yaml", "title: é\ndb: {host: é, pool_size: x}");
    let error: Error = files.shop().load().unwrap_err();
    portable(&error);
    assert_eq!(size_of::<Error>(), size_of::<usize>());
    let (problem, origin) = (&error.problems()[0], error.problems()[0].origin().unwrap());
    assert_eq!((problem.key(), problem.kind()), (Some("db.pool_size"), ProblemKind::Invalid));
    assert_eq!(
        (origin.kind(), origin.path(), origin.line(), origin.column()),
        (OriginKind::File, Some(&*files.join("a.yaml")), Some(2), Some(26))
    );
}

#[test]
fn long_lines_are_cut_and_floods_are_counted() {
    let line = format!(
        "{{\"title\": \"{0}\", \"admins\": [{1}0, {1}1], \"motto\": \"{0}\"}}",
        "a".repeat(5000),
        "1, ".repeat(5000)
    );
    assert_snapshot("long_line.txt", from_file("a.json", line).unwrap_err());

    let error = from_file("a.yaml", format!("admins:\n{}", "  - x\n".repeat(5000))).unwrap_err();
    assert_eq!(error.problems().len(), 1000);
    assert_says(&error, &["5000 problems", "and 4950 more"]);
    assert!(error.to_string().len() < 10_000);

    let unknown: String = (0..5000).map(|n| format!("key{n}: 1\n")).collect();
    let loaded = folder().with("a.yaml", unknown).shop().load_traced().unwrap();
    assert_eq!((loaded.warnings().len(), loaded.warnings()[50].message()), (51, "and 4950 more warnings"));
}

#[test]
fn explain_and_the_log_say_what_won_and_what_it_shadowed() {
    struct Capture(Mutex<String>, std::thread::ThreadId);
    impl log::Log for Capture {
        fn enabled(&self, _: &log::Metadata) -> bool {
            std::thread::current().id() == self.1
        }
        fn log(&self, record: &log::Record) {
            if self.enabled(record.metadata()) {
                *self.0.lock().unwrap() += &format!("{} {}\n", record.level(), record.args());
            }
        }
        fn flush(&self) {}
    }
    let capture: &Capture = Box::leak(Box::new(Capture(Mutex::default(), std::thread::current().id())));
    log::set_logger(capture).unwrap();
    log::set_max_level(log::LevelFilter::Debug);

    let files = folder()
        .with("a.yaml", "port: http\nlabels: {a: 1}\nprot: 1")
        .with(".env", "SHOP_PORT=2\nSHOP_API_KEY=hunter2-old\nSHOP_LABELS=b=2");
    let loader =
        files.shop().env([("PORT", "3"), ("SHOP_API_KEY", "hunter2-new"), ("SHOP_MOTTO", "redis://:hunter3@h/0")]);
    loader.load().unwrap();
    let logged = capture.0.lock().unwrap().clone();
    assert_says(&logged, &["DEBUG port = 3", "DEBUG   shadows 2", "WARN prot: unknown key"]);
    assert!(!logged.contains("hunter"), "{logged}");
    assert_snapshot("explain.txt", loader.load_traced().unwrap().explain());
}
