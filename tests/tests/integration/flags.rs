//! `Flags` in a program's own clap parser.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::{Arg, Args, CommandFactory, Parser, Subcommand};
use settings_core::{Error, ExposeSecret, Flags, Loaded, SecretString, Settings};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
#[expect(dead_code)]
struct Config {
    /// Port to listen on.
    #[settings(default = 80, range = 1.., short = 'p')]
    port: u16,
    #[settings(default = "demo", flag = "title")]
    name: String,
    #[settings(default, short = 'v')]
    verbose: bool,
    #[settings(default)]
    tags: Vec<String>,
    /// How much to log.
    #[settings(default = "info")]
    level: Level,
    data: Option<PathBuf>,
    /// Hosts to answer for.
    #[settings(default, flag = false)]
    hosts: Vec<String>,
    /// Token for the API.
    token: Option<SecretString>,
    #[settings(flag = "key")]
    legacy_key: Option<SecretString>,
    #[settings(default)]
    labels: BTreeMap<String, String>,
    /// Pools, by name.
    #[settings(default)]
    pools: BTreeMap<String, Pool>,
    #[settings(default)]
    peers: Vec<Pool>,
    storage: Storage,
}

#[derive(Debug, PartialEq, Settings)]
enum Level {
    /// What an operator should know.
    Info,
    VeryLoud,
}

#[derive(Debug, Settings)]
#[expect(dead_code)]
struct Pool {
    /// Connections kept open.
    #[settings(default = 4)]
    size: u32,
    pin: Option<SecretString>,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(tag = "type")]
enum Storage {
    #[settings(default)]
    Memory,
    Disk {
        /// Whether to flush each write.
        #[settings(default)]
        sync: bool,
    },
    S3 {
        /// Replicas to wait for.
        #[settings(default = 1)]
        sync: u8,
    },
}

/// The subcommand comes first, so clap has taken its matches away before the flags are read.
#[derive(Debug, Parser)]
#[command(name = "app", version = "1.2.3", after_help = "Report bugs to us.", long_about = None, about = None)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Flags<Config>,
}

#[derive(Debug, PartialEq, Subcommand)]
enum Command {
    Serve,
    #[command(subcommand)]
    Db(Db),
}

#[derive(Debug, PartialEq, Subcommand)]
#[command(defer = true)]
enum Db {
    Migrate,
    Dump {
        #[arg(long)]
        port: Option<u16>,
        #[arg(short)]
        vacuum: bool,
    },
}

fn parse(line: &str) -> Result<Cli, clap::Error> {
    Cli::try_parse_from(["app"].into_iter().chain(line.split_whitespace()))
}

fn load(line: &str) -> Result<Loaded<Config>, Error> {
    parse(line).unwrap().settings.apply(Config::loader().isolated()).load_traced()
}

fn config(line: &str) -> Config {
    load(line).unwrap().into_settings()
}

#[test]
fn flags_stand_before_or_after_a_subcommand() {
    for line in ["-p 1 serve", "serve -p1", "--port 2 serve --port 1", "-p 2 db migrate -p 1"] {
        assert_eq!(config(line).port, 1, "{line}");
    }
    assert_eq!(config("db --level very-loud migrate").level, Level::VeryLoud);
    for command in ["serve", "db migrate"] {
        let both = config(&format!("--tags a --set pools.a.size=1 -v {command} --tags b --set pools.b.size=2"));
        assert_eq!((both.tags, both.verbose), (vec!["a".to_owned(), "b".to_owned()], true));
        assert_eq!((both.pools["a"].size, both.pools["b"].size), (1, 2));
    }
    // clap would forget it if the flag came again after `migrate`.
    assert_fails(parse("db --set port=1 migrate"), &["--set"]);
}

#[test]
fn set_reaches_any_path_and_the_last_use_wins() {
    let all = config(
        r#"serve --set peers.0.size=7 --set hosts=a,b --set labels."a.=\"b"=c=d --set name= --set storage.type=disk"#,
    );
    assert_eq!((all.peers[0].size, all.hosts.len(), &*all.name), (7, 2, ""));
    assert_eq!((&*all.labels["a.=\"b"], all.storage), ("c=d", Storage::Disk { sync: false }));
    for line in ["serve --set port=2 -p 1", "serve -p 2 --set port=1", "-v -v -v -p 2 serve --set port=1"] {
        assert_eq!(config(line).port, 1, "{line}");
    }
}

#[test]
fn a_report_names_the_flag() {
    assert_fails(load("serve -p 0 --level loud"), &["2 problems", "flag --port", "flag --level", "very_loud"]);
    assert_fails(load("serve --set pools.a.size=x"), &["pools.a.size", "flag --set"]);
    assert_fails(load("serve --set pools.a.sise=1"), &["did you mean `pools.a.size`"]);
    assert_fails(load("serve --set peers.3.size=1"), &["flag --set"]);
    assert_eq!(load("serve --title t").unwrap().origin("name").unwrap().to_string(), "flag --title");
    for flag in ["--name", "--hosts", "--pools", "--peers", "--token"] {
        assert_fails(parse(&format!("serve {flag} x")), &["unexpected argument", flag]);
    }
}

#[test]
fn variants_share_a_flag() {
    assert_eq!(config("serve --storage-type disk --storage-sync yes").storage, Storage::Disk { sync: true });
    assert_eq!(config("serve --storage-sync 3 --storage-type S3").storage, Storage::S3 { sync: 3 });
}

#[test]
fn a_secret_comes_only_by_a_flag_that_it_asked_for() {
    const SECRET: &str = "Zq7xK9mWp4Lr2v";
    for (assignment, cause) in [
        ("token=X", "APP_TOKEN"),
        ("APP_TOKEN=X", "APP_TOKEN"),
        ("legacy_key=X", "APP_LEGACY_KEY"),
        ("pools.a.pin=X", "APP_POOLS__A__PIN"),
        (r#"peers=[{"pin":"X"}]"#, "APP_PEERS__0__PIN"),
        (r#"peers=[[1,"X"]]"#, "APP_PEERS__0__PIN"),
        ("tokn=X", "did you mean `token`"),
    ] {
        let report = load(&format!("serve --set {}", assignment.replace('X', SECRET))).unwrap_err().to_string();
        assert!(report.contains(cause) && !report.contains(SECRET), "{report}");
    }
    let usage = parse(&format!("serve --set {SECRET}")).unwrap_err().to_string();
    assert!(usage.contains("PATH=VALUE") && !usage.contains(SECRET), "{usage}");

    let line = format!("serve --key {SECRET}");
    let loaded = load(&line).unwrap();
    assert_eq!(loaded.settings().legacy_key.as_ref().unwrap().expose_secret(), SECRET);
    assert!(!format!("{loaded:?} {:?}", parse(&line)).contains(SECRET));
}

#[test]
fn a_subcommand_keeps_its_own_names() {
    let cli = parse("--port 1 db dump --port 2 -v --title t").unwrap();
    assert_eq!(cli.command, Command::Db(Db::Dump { port: Some(2), vacuum: true }));
    let config = cli.settings.apply(Config::loader().isolated()).load().unwrap();
    assert_eq!((config.port, config.verbose, &*config.name), (1, false, "t"));
    Cli::command().debug_assert();
}

#[derive(Debug, Settings)]
struct Crowded {
    #[settings(default)]
    host: String,
    #[settings(default, short = 'V')]
    version: u8,
    #[settings(default, short = 'p')]
    port: u16,
}

#[test]
fn a_program_keeps_its_own_names_wherever_it_declares_them() {
    #[derive(Parser)]
    #[command(version = "1")]
    struct Own {
        #[arg(long)]
        config: Option<String>,
        #[command(flatten)]
        settings: Flags<Crowded>,
        #[arg(long, short)]
        port: Option<String>,
        #[arg(long, alias = "host")]
        set: Option<String>,
    }
    let line = "app --config a -p b --set c --settings-port 1 --settings-version 2 --settings-set host=h";
    let own = Own::try_parse_from(line.split(' ')).unwrap();
    assert_eq!([own.config, own.port, own.set].map(Option::unwrap), ["a", "b", "c"]);
    let loaded = own.settings.apply(Crowded::loader().isolated()).load_traced().unwrap();
    assert_eq!((loaded.settings().port, loaded.settings().version, &*loaded.settings().host), (1, 2, "h"));
    assert_eq!(loaded.origin("port").unwrap().to_string(), "flag --settings-port");
    for (flag, kind) in [("-h", clap::error::ErrorKind::DisplayHelp), ("-V", clap::error::ErrorKind::DisplayVersion)] {
        assert_eq!(Own::try_parse_from(["app", flag]).err().unwrap().kind(), kind);
    }
}

#[test]
fn set_stays_with_a_program_or_a_field_that_had_it() {
    let command = Crowded::add_flags(clap::Command::new("app")).arg(Arg::new("set").long("set"));
    let matches = command.try_get_matches_from(["app", "--set", "mine", "-p", "1"]).unwrap();
    assert_eq!(matches.get_one::<String>("set").unwrap(), "mine");
    assert_eq!(Crowded::loader().isolated().flags(&matches).load().unwrap().port, 1);

    #[derive(Settings)]
    struct Deck {
        set: String,
    }
    assert_eq!(Deck::loader().isolated().cli_from(["app", "--set", "a=b"]).load().unwrap().set, "a=b");
    let matches = Flags::<Deck>::augment_args(clap::Command::new("app")).get_matches_from(["app", "--set", "c"]);
    assert_eq!(Deck::loader().isolated().flags(&matches).load().unwrap().set, "c");
}

#[test]
fn the_flags_may_belong_to_subcommands() {
    #[derive(Parser)]
    #[command(defer = true)]
    enum Deferred {
        Serve(Flags<Crowded>),
    }
    #[derive(Parser)]
    enum Plain {
        Serve {
            #[command(flatten)]
            settings: Flags<Crowded>,
        },
    }
    let line = ["app", "serve", "--port", "1", "--set", "host=h"];
    let (Deferred::Serve(deferred), Plain::Serve { settings }) = (Deferred::parse_from(line), Plain::parse_from(line));
    for flags in [deferred, settings] {
        let crowded = flags.apply(Crowded::loader().isolated()).load().unwrap();
        assert_eq!((crowded.port, &*crowded.host), (1, "h"));
    }
}

#[test]
fn help_lists_what_has_no_flag_after_the_programs_own_text() {
    let help = |line| parse(line).unwrap_err().to_string();
    assert_snapshot("flags_help.txt", [help("-h"), help("--help")].join("\n==========\n"));
    assert_says(help("db migrate -h"), &["-p, --port", "--set <PATH=VALUE>", "APP_TOKEN"]);

    let added = Config::add_flags(clap::Command::new("app").after_help("Ours."));
    assert_says(added.clone().render_long_help(), &["Ours.", "APP_TOKEN", "Without a flag:"]);
    assert_says(added.after_help("Later.").render_long_help(), &["Later."]);
}

#[test]
fn shells_complete_choices_and_paths() {
    use clap_complete::Shell;
    let script = |shell: Shell| {
        let mut out = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "app", &mut out);
        String::from_utf8(out).unwrap()
    };
    assert_says(
        script(Shell::Bash),
        &["\"info very_loud\"", "\"memory disk s3\"", "\"env yaml toml json-schema markdown\""],
    );
    assert_says(script(Shell::Zsh), &[r#"info\:"What an operator should know.""#, ":PATH:_files", ":FILE:_files"]);
    let fish = script(Shell::Fish);
    let line =
        |flag: &str| fish.lines().find(|line| line.contains("using_subcommand serve") && line.contains(flag)).unwrap();
    assert_says(line("-l level"), &["very_loud"]);
    assert!(line("-l data").ends_with("-r -F") && line("-s p -l port").ends_with("-r -f"));
    assert!(!fish.contains("-l token"));
}

#[test]
fn a_man_page_has_every_setting() {
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page).unwrap();
    let page = String::from_utf8(page).unwrap().replace("\\-", "-");
    assert_says(
        page,
        &["--port", "Port to listen on.", "one of info, very_loud", "APP_POOLS__<NAME>__SIZE", "APP_TOKEN"],
    );
}

#[test]
fn of_two_sections_that_want_a_flag_the_first_has_it() {
    #[derive(Settings)]
    struct Server {
        #[settings(default, flag = "host")]
        name: String,
        #[settings(default, short = 'p')]
        port: u16,
    }
    #[derive(Settings)]
    struct Two {
        public: Server,
        admin: Server,
    }
    let two = Two::loader().isolated().cli_from(["app", "--host", "h", "-p", "1", "--admin-port", "2"]).load().unwrap();
    assert_eq!((&*two.public.name, two.public.port, &*two.admin.name, two.admin.port), ("h", 1, "", 2));
    assert_fails(
        Two::check_declaration(),
        &["the flag --host belongs to `public.name`", "the flag -p belongs to `public.port`"],
    );
    Config::check_declaration().unwrap();
}
