//! The terminal menu, for a test to drive: `wizard` for the global settings, `wizard USER` for a user's, and
//! `wizard tree` for settings with a variant and collections.

use std::collections::BTreeMap;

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

#[derive(Settings)]
#[settings(prefix = "TREE_")]
#[expect(dead_code, reason = "the test reads them from .env")]
struct Tree {
    storage: Storage,
    pools: BTreeMap<String, Pool>,
}

#[derive(Settings)]
#[settings(tag = "type")]
#[expect(dead_code, reason = "the test reads them from .env")]
enum Storage {
    Disk { place: String },
    S3 { place: SecretString },
}

#[derive(Settings)]
#[expect(dead_code, reason = "the test reads them from .env")]
struct Pool {
    size: u32,
    password: SecretString,
}

fn main() -> Result<(), terminal::Error> {
    if std::env::args().nth(1).as_deref() == Some("tree") {
        return Wizard::new().edit(&Wizard::new().complete(Tree::loader().dotenv(".env").optional_file("a.json"))?);
    }
    let live = Wizard::new().complete(Config::loader().dotenv(".env"))?;
    match std::env::args().nth(1) {
        None => Wizard::new().edit(&live),
        Some(user) => terminal::run(&Menu::new(UserSettings::open(live, JsonFile::new("users.json"))?), user),
    }
}
