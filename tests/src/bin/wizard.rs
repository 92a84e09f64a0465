//! The terminal menu, for a test to drive: `wizard` for the global settings, `wizard USER` for a user's.

use settings_core::{SecretString, Settings};
use settings_menu::Menu;
use settings_menu::terminal::{self, Wizard};
use settings_store::{JsonFile, UserSettings};

#[derive(Settings)]
#[settings(prefix = "WIZARD_", validate = not_too_many)]
struct Config {
    /// Token to sign in with.
    #[settings(len = 8..)]
    #[expect(dead_code, reason = "the test reads it from .env")]
    token: SecretString,
    #[settings(range = 1..=64, per_user)]
    workers: u32,
    #[settings(per_user)]
    verbose: bool,
}

fn not_too_many(config: &Config) -> Result<(), &'static str> {
    if config.verbose && config.workers > 10 { Err("too many to be verbose") } else { Ok(()) }
}

fn main() -> Result<(), terminal::Error> {
    let live = Wizard::new().complete(Config::loader().dotenv(".env"))?;
    match std::env::args().nth(1) {
        None => Wizard::new().edit(&live),
        Some(user) => terminal::run(&Menu::new(UserSettings::open(live, JsonFile::new("users.json"))?), user),
    }
}
