use settings_core::{SecretString, Settings};
use std::time::Duration;

/// A note-taking bot.
#[derive(Debug, Settings)]
#[settings(prefix = "BOT_", file = "config.yaml")]
struct Config {
    /// Token that the bot signs in with.
    token: SecretString,
    /// Notes handled at the same time.
    #[settings(default = 4, range = 1..=64)]
    workers: u32,
    /// How long one note may take.
    #[settings(default = "5m", per_user)]
    timeout: Duration,
}
