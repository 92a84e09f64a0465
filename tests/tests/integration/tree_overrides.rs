//! Users' overrides of variants and collections, and what those cannot reach.

use std::collections::BTreeMap;
use std::path::PathBuf;

use settings_core::{Settings, Value};
use settings_store::{EncryptionKey, ErrorKind, UserSettings};

use crate::support::*;

#[derive(Debug, PartialEq, Settings)]
#[settings(allow_file_secrets)]
pub struct Bot {
    /// Where notes go.
    #[settings(per_user)]
    pub sink: Sink,
    #[settings(default, per_user)]
    pub feeds: Vec<Feed>,
    #[settings(default, per_user)]
    pub named: BTreeMap<String, Feed>,
    #[settings(default)]
    pub models: BTreeMap<String, Model>,
    #[settings(default)]
    pub fallbacks: Vec<Model>,
    pub mode: Mode,
}

#[derive(Debug, PartialEq, Settings)]
#[settings(tag = "type")]
pub enum Sink {
    #[settings(default)]
    Chat,
    Mail {
        address: String,
        #[settings(range = 0..24)]
        hour: u8,
    },
    Git {
        folder: PathBuf,
        #[settings(secret, per_user)]
        token: Option<String>,
    },
    Shell {
        #[settings(per_user = false)]
        command: String,
    },
}

#[derive(Debug, PartialEq, Settings)]
pub struct Feed {
    pub url: String,
    #[settings(default = 10, per_user = false)]
    pub quota: u32,
    #[settings(secret)]
    pub key: Option<String>,
}

#[derive(Debug, PartialEq, Settings)]
pub struct Model {
    #[settings(default = "internal")]
    pub endpoint: String,
    #[settings(default = 1, per_user)]
    pub heat: u8,
    #[settings(secret, per_user)]
    pub key: Option<String>,
}

#[derive(Debug, PartialEq, Settings)]
pub enum Mode {
    #[settings(default)]
    Safe,
    Fast {
        #[settings(default, per_user)]
        jobs: u8,
        #[settings(default, per_user)]
        depth: u8,
    },
}

pub const GLOBAL: &str = "feeds: [{url: a, key: s3cr3t, quota: 77}]\nnamed: {a: {url: a, key: s3cr3t}}\n\
                          models: {Big: {}, big: {}}\nfallbacks: [{}]\n";

pub fn users(files: &Folder) -> UserSettings<Bot> {
    files.users().encryption_key(EncryptionKey::from_bytes([1; 32])).open().unwrap()
}

fn keys(users: &UserSettings<Bot>) -> Vec<(String, bool)> {
    users.overrides(1).unwrap().iter().map(|stored| (stored.key().to_owned(), stored.skipped().is_none())).collect()
}

#[test]
fn a_variant_is_one_override_that_takes_its_fields_with_it() {
    let files = folder();
    let users = users(&files);
    users.set(1, "sink", r#"{"type": "git", "folder": "notes"}"#).unwrap();
    users.set(1, "sink.token", "s3cr3t").unwrap();
    users.set(1, "sink.type", "git").unwrap();
    let git = Sink::Git { folder: "notes".into(), token: Some("s3cr3t".into()) };
    assert_eq!((&self::users(&files).get(1).unwrap().sink, &users.get(2).unwrap().sink), (&git, &Sink::Chat));
    assert_eq!(keys(&users), [("sink".to_owned(), true), ("sink.token".to_owned(), true)]);
    assert!(!format!("{}{:?}", files.read("users.json"), users.overrides(1)).contains("s3cr3t"));
    assert_eq!(users.value(1, "sink.type").unwrap().value(), Some(&Value::Text("git".into())));

    assert_eq!(users.set(1, "sink.type", "chat").unwrap().sink, Sink::Chat);
    assert_eq!(keys(&users), [("sink".to_owned(), true)]);
    users.set(1, "sink", r#"{"type": "mail", "address": "a", "hour": 1}"#).unwrap();
    users.set(1, "sink.hour", "2").unwrap();
    assert_eq!(users.reset(1, "sink.type").unwrap().sink, Sink::Chat);
    assert!(keys(&users).is_empty());
}

#[test]
fn a_list_is_replaced_and_a_map_is_merged() {
    let files = folder().with("a.yaml", GLOBAL);
    users(&files).set(1, "feeds", r#"[{"url": "b"}, ["c"]]"#).unwrap();
    users(&files).set(1, "named", r#"{"B.b": {"url": "b"}}"#).unwrap();
    let bot = users(&files).get(1).unwrap();
    assert_eq!(bot.feeds, ["b", "c"].map(|url| Feed { url: url.into(), quota: 10, key: None }));
    assert!(bot.named.keys().eq(["B.b", "a"]));
    assert_eq!(users(&files).set(1, "feeds", "").unwrap().feeds, []);
    assert_eq!(users(&files).reset(1, "feeds").unwrap().feeds[0].quota, 77);
}

#[test]
fn a_field_of_one_entry_is_overridden_while_the_entry_lasts() {
    let files = folder().with("a.yaml", GLOBAL);
    let users = users(&files);
    users.set(1, "models.Big.heat", "5").unwrap();
    users.set(1, "models.big.heat", "6").unwrap();
    users.set(1, "models.Big.key", "s3cr3t").unwrap();
    let bot = users.reset(1, "models.big.heat").unwrap();
    assert_eq!(
        (bot.models["Big"].heat, bot.models["big"].heat, bot.models["Big"].key.as_deref()),
        (5, 1, Some("s3cr3t"))
    );
    assert_eq!(users.value(1, "models.Big.heat").unwrap().value(), Some(&Value::Integer(5)));
    assert!(!files.read("users.json").contains("s3cr3t"));
    files.write("a.yaml", "{}");
    users.live().reload().unwrap();
    assert!(users.get(1).unwrap().models.is_empty());
    assert_says(users.overrides(1).unwrap()[0].skipped().unwrap(), &["no such entry"]);
    users.reset(1, "models.Big.heat").unwrap();
    assert_eq!(keys(&users), [("models.Big.key".to_owned(), false)]);
}

#[test]
fn what_is_not_per_user_is_out_of_reach() {
    use ErrorKind::{Invalid, NotPerUser};
    let files = folder().with("a.yaml", GLOBAL);
    let users = users(&files);
    for (key, text, kind, words) in [
        ("feeds", r#"[{"url": "u", "quota": 9}]"#, Invalid, "feeds.0.quota: cannot be changed by a user"),
        ("feeds", r#"[["u", 9]]"#, Invalid, "cannot be changed by a user"),
        ("feeds", r#"[{"url": "u", "key": "k"}]"#, Invalid, "cannot be changed by a user"),
        ("feeds", r#"[{"url": "u", "qouta": 9}]"#, Invalid, "unknown key"),
        ("named", r#"{"a": {"key": null}}"#, Invalid, "cannot be changed by a user"),
        ("named", r#"{"a": {"QUOTA": 9}}"#, Invalid, "cannot be changed by a user"),
        ("named", r#"{"a": null}"#, Invalid, "null"),
        ("sink", r#"{"type": "shell", "command": "c"}"#, Invalid, "sink.command: cannot be changed by a user"),
        ("sink", r#"{"type": "git", "folder": "f", "token": "t"}"#, Invalid, "must be set on its own"),
        ("sink", r#"{"type": "git", "folder": "../f"}"#, Invalid, "sink.folder"),
        ("sink", r#"{"type": "chat", "command": "c"}"#, Invalid, "belongs to the variant"),
        ("sink.hour", "1", Invalid, "belongs to the variant"),
        ("sink.command", "c", NotPerUser, "cannot be changed by a user"),
        ("mode", "fast", NotPerUser, "cannot be changed by a user"),
        ("mode.fast.jobs", "1", Invalid, "mode: cannot be changed by a user"),
        ("mode.fast", r#"{"jobs": 1}"#, NotPerUser, "cannot be changed by a user"),
        ("models", r#"{"Big": {"heat": 2}}"#, NotPerUser, "cannot be changed by a user"),
        ("models.Big", r#"{"heat": 2}"#, NotPerUser, "cannot be changed by a user"),
        ("models.Big.endpoint", "e", NotPerUser, "cannot be changed by a user"),
        ("models.new.heat", "2", NotPerUser, "no such entry"),
        ("models.*.heat", "2", NotPerUser, "no such entry"),
        ("fallbacks.0.heat", "2", NotPerUser, "cannot be changed by a user"),
        ("feeds.0.url", "u", NotPerUser, "only with the whole of `feeds`"),
        ("named.new.url", "u", NotPerUser, "only with the whole of `named`"),
    ] {
        let error = users.set(1, key, text).err().unwrap_or_else(|| panic!("{key} = {text}"));
        assert_says(&error, &[words]);
        assert!(error.kind() == kind && !error.to_string().contains("s3cr3t"), "{key} = {text}: {error}");
    }
    assert!(!files.join("users.json").exists());
}

#[test]
fn overrides_in_a_variant_do_not_keep_it_in_force() {
    let files = folder().with("a.yaml", "mode: fast\nsink: {type: mail, address: a, hour: 1}");
    let users = users(&files);
    for key in ["mode.fast.jobs", "mode.fast.depth", "sink.hour", "feeds"] {
        users.set(1, key, if key == "feeds" { r#"[{"url": "u"}]"# } else { "2" }).unwrap();
    }
    files.write("a.yaml", "mode: safe");
    users.live().reload().unwrap();
    let bot = users.get(1).unwrap();
    assert_eq!((&bot.mode, &bot.sink, bot.feeds.len()), (&Mode::Safe, &Sink::Chat, 1));
    assert_eq!(keys(&users).iter().filter(|(_, is_in_force)| !is_in_force).count(), 3);
}
