//! Sets the bot up in the working folder. With a user's id as its argument, it shows that user's menu.

#[expect(dead_code, reason = "the example has the bot's settings, but not the work that reads them")]
mod config;

use settings_core::Settings;
use settings_menu::Menu;
use settings_menu::terminal::{self, Wizard};
use settings_store::{JsonFile, UserSettings};

fn main() -> Result<(), terminal::Error> {
    let wizard = Wizard::new();
    let live = wizard.complete(config::Config::loader())?;
    match std::env::args().nth(1) {
        None => wizard.edit(&live),
        Some(user) => terminal::run(&Menu::new(UserSettings::open(live, JsonFile::new("users.json"))?), user),
    }
}
