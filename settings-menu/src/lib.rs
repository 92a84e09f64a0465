//! A menu in which each user changes their own `per_user` settings, with no code for each setting.
//!
//! [`Menu`] knows no transport: it turns what a user did into the next [`Screen`].
//!
//! ```
//! use settings_core::Settings;
//! use settings_menu::Menu;
//! use settings_store::{JsonFile, Live, UserSettings};
//!
//! #[derive(Settings)]
//! struct Config {
//!     /// Notes handled at the same time.
//!     #[settings(default = 4, range = 1..=64, per_user)]
//!     workers: u32,
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("users.json");
//! let users = UserSettings::open(Live::new(Config::loader())?, JsonFile::new(path))?;
//! let menu = Menu::new(users.clone());
//!
//! let list = menu.open(123)?;
//! assert_eq!(list.buttons()[0].label(), "Workers: 4");
//! let detail = menu.press(123, list.buttons()[0].id())?;
//! assert_eq!(detail.buttons()[0].label(), "Change");
//! menu.press(123, detail.buttons()[0].id())?;
//! menu.text(123, "8")?;
//! assert_eq!(users.get(123)?.workers, 8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [manual] has a page on [the menu and the wizard](manual::menu).
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `telegram` | the module `telegram`: a `/settings` handler for teloxide 0.17 |
//! | `terminal` | the module `terminal`: the menu with arrow keys, and a set-up wizard |

mod action;
mod backend;
mod draw;
mod menu;
mod questions;
mod screen;
mod wording;

#[cfg(feature = "telegram")]
pub mod telegram;
#[cfg(feature = "terminal")]
pub mod terminal;

/// The manual. Start with the [tutorial](manual::tutorial).
// Its snippets are tested where every crate is at hand.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    settings_core::__private::manual!();
}

pub use menu::Menu;
pub use screen::{Button, Screen};
pub use wording::{Phrase, Wording};
