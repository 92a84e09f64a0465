//! The bot's settings.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use settings_core::{ExposeSecret, SecretString, Settings};

/// A chat bot that turns messages into notes in a Git repository.
#[derive(Debug, Settings)]
#[settings(prefix = "BOT_", file = "config.yaml", validate = reminders_follow_timeout)]
pub struct Config {
    /// Token that the bot signs in with.
    #[settings(env = "TELEGRAM_BOT_TOKEN", alias = "TG_TOKEN", validate = has_bot_id, category = "Access")]
    pub token: SecretString,

    /// Users who may talk to the bot. With none listed, nobody may.
    #[settings(default, range = 1.., category = "Access")]
    pub allowed_users: Vec<u64>,

    /// Mailboxes that the bot collects notes from, as a JSON list.
    #[settings(default, category = "Access")]
    pub mailboxes: Vec<Mailbox>,

    /// Messages that one user may send in a minute.
    #[settings(default = 20, range = 1..=600, category = "Access")]
    pub messages_per_minute: u32,

    /// Model that writes the notes.
    #[settings(default = "small", one_of = ["small", "medium", "large"], category = "Agent", per_user)]
    pub model: String,

    /// Where the model is served.
    #[settings(default = "http://localhost:8080/v1", pattern = "^https?://", category = "Agent")]
    pub api_url: String,

    /// Key for the model's API, if it needs one.
    #[settings(category = "Agent")]
    pub api_key: Option<SecretString>,

    /// Headers added to each request to the model.
    #[settings(default, category = "Agent")]
    pub api_headers: BTreeMap<String, String>,

    /// Notes handled at the same time.
    #[settings(default = 4, range = 1..=64, category = "Agent")]
    pub workers: u32,

    /// How long one note may take.
    #[settings(default = "5m", range = "10s"..="1h", category = "Agent", per_user)]
    pub timeout: Duration,

    /// How freely the model writes.
    #[settings(default = 0.3, range = 0.0..=1.0, category = "Agent", per_user)]
    pub temperature: f64,

    /// Whether the model may search the web.
    #[settings(default = true, category = "Agent", per_user)]
    pub web_search: bool,

    /// Added to the model's instructions.
    #[settings(len = ..=500, category = "Agent", per_user)]
    pub instruction: Option<String>,

    /// Language of the notes.
    #[settings(default = "en", pattern = "^[a-z]{2}$", map = lower_case, category = "Notes", per_user)]
    pub language: String,

    /// How much of a message a note keeps.
    #[settings(default = "summary", category = "Notes", per_user)]
    pub style: Style,

    /// Tags put on every note.
    #[settings(default = ["inbox"], len = ..=10, pattern = "^[a-z0-9-]+$", category = "Notes", per_user)]
    pub tags: Vec<String>,

    /// Folder of the repository that new notes go in.
    #[settings(default = "topics", category = "Notes", per_user)]
    pub folder: PathBuf,

    /// Messages this close together become one note.
    #[settings(default = "30s", range = ..="10m", category = "Notes", per_user)]
    pub group_within: Duration,

    /// How long to wait before a reminder about an unread note.
    #[settings(category = "Notes", per_user)]
    pub remind_after: Option<Duration>,

    /// Largest attachment, in megabytes.
    #[settings(default = 25, range = 1..=2000, category = "Notes")]
    pub max_attachment_mb: u32,

    #[settings(nested)]
    pub git: Git,

    #[settings(nested)]
    pub log: Log,
}

/// A mailbox's credentials. The password makes the whole list secret.
#[derive(Debug, Deserialize)]
pub struct Mailbox {
    pub email: String,
    pub password: SecretString,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Style {
    Verbatim,
    Summary,
    Bullets,
}

/// The repository that holds the notes.
#[derive(Debug, Settings)]
#[settings(category = "Git")]
pub struct Git {
    /// The working copy.
    #[settings(default = "notes", absolute)]
    pub path: PathBuf,

    /// Remote to push to.
    #[settings(default = "origin")]
    pub remote: String,

    /// Branch to commit to.
    #[settings(default = "main", pattern = "^[A-Za-z0-9][A-Za-z0-9/_-]*$", per_user)]
    pub branch: String,

    /// Whether to push after each note.
    #[settings(default = true, per_user)]
    pub auto_push: bool,

    /// Name on the commits.
    #[settings(default = "Note Bot", len = 1..=60, per_user)]
    pub author: String,
}

/// Where the bot keeps its records.
#[derive(Debug, Settings)]
#[settings(category = "Logging")]
pub struct Log {
    /// Least level that is written.
    #[settings(default = "info", one_of = ["debug", "info", "warn", "error"], map = lower_case)]
    pub level: String,

    /// The log file.
    #[settings(default = "logs/bot.log", absolute)]
    pub file: PathBuf,

    /// Record of the messages that have become notes.
    #[settings(default = "logs/processed.json", absolute)]
    pub processed: PathBuf,

    /// Old log files to keep.
    #[settings(default = 7, range = ..=365)]
    pub keep: u16,
}

impl Config {
    /// A computed property is a plain method.
    pub fn notes_dir(&self) -> PathBuf {
        self.git.path.join(&self.folder)
    }
}

fn has_bot_id(token: &SecretString) -> Result<(), &'static str> {
    match token.expose_secret().split_once(':') {
        Some((id, _)) if id.parse::<u64>().is_ok() => Ok(()),
        _ => Err("expected the bot's number and a colon at the start"),
    }
}

fn lower_case(text: String) -> String {
    text.to_lowercase()
}

fn reminders_follow_timeout(config: &Config) -> Result<(), &'static str> {
    match config.remind_after {
        Some(wait) if wait < config.timeout => Err("remind_after cannot be shorter than timeout"),
        _ => Ok(()),
    }
}
