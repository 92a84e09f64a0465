//! The menu in a terminal, with arrow keys.
//!
//! ```no_run
//! use settings_core::{SecretString, Settings};
//! use settings_menu::terminal::Wizard;
//!
//! #[derive(Settings)]
//! struct Config {
//!     token: SecretString,
//! }
//!
//! let wizard = Wizard::new();
//! let live = wizard.complete(Config::loader())?; // asks for the token, and writes .env
//! wizard.edit(&live)?;
//! # Ok::<(), settings_menu::terminal::Error>(())
//! ```

mod error;
mod global;
mod prompt;
mod wizard;

use std::fmt::Display;
use std::time::Duration;

pub use error::{Error, ErrorKind};
pub use wizard::Wizard;

use crate::{Menu, Phrase};

/// Lets one user go through the menu, until they leave its first screen.
///
/// # Errors
///
/// If there is no terminal, the user presses Ctrl-C, or the storage fails. Each change that was
/// confirmed stays.
pub fn run(menu: &Menu, user: impl Display) -> Result<(), Error> {
    prompt::require_terminal()?;
    // Here no later chat can be taken for an answer.
    let (menu, user) = (menu.clone().reply_timeout(Duration::MAX), user.to_string());
    let mut screen = menu.open(&user)?;
    loop {
        let wording = menu.phrases_for(&user);
        prompt::show(screen.text())?;
        let pressed = if let Some(typing) = screen.asks {
            if let Some(text) = prompt::read(&wording, typing)?
                && let Some(next) = menu.text(&user, &text)?
            {
                screen = next;
                continue;
            }
            screen.back.as_deref()
        } else {
            let done = screen.back.is_none().then(|| wording.text(Phrase::Done));
            match prompt::choose(&wording, screen.buttons().iter().map(|button| button.label()).chain(done).collect())?
            {
                Some(index) => screen.buttons().get(index).map(|button| button.id()),
                None => screen.back.as_deref(),
            }
        };
        let Some(id) = pressed else { return Ok(()) };
        screen = menu.press(&user, id)?;
    }
}
