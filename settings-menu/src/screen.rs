use std::ops::Range;

use settings_core::__private::messages;

use crate::action::Action;

/// Telegram's limit, in the UTF-16 units that it counts.
pub(crate) const MAX_TEXT: usize = 4096;
const MAX_LABEL: usize = 60;

/// What to show a user: plain text, and buttons under it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Screen {
    text: String,
    /// The parts of the text that a user may have written.
    pub(crate) literals: Vec<Range<usize>>,
    buttons: Vec<Button>,
    /// The id that goes back, or cancels.
    pub(crate) back: Option<String>,
    /// Whether it asks for a typed value, and whether that is a secret.
    pub(crate) asks: Option<Typing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typing {
    Shown,
    Hidden,
}

/// A button of a [`Screen`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Button {
    label: String,
    id: String,
    starts_row: bool,
}

impl Button {
    /// One short line of plain text.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// What to pass to [`Menu::press`](crate::Menu::press): at most 35 bytes of ASCII without
    /// spaces, and the same after a restart.
    pub fn id(&self) -> &str {
        &self.id
    }
}

impl Screen {
    /// Plain text of at most 4,096 UTF-16 units. It can hold what users wrote, so escape it for
    /// any markup.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The buttons, in order.
    pub fn buttons(&self) -> &[Button] {
        &self.buttons
    }

    /// The buttons in rows, for a front end that can put some side by side.
    pub fn rows(&self) -> impl Iterator<Item = &[Button]> {
        self.buttons.chunk_by(|_, next| !next.starts_row)
    }

    /// Whether the user's next message should go to [`Menu::text`](crate::Menu::text).
    pub fn asks_for_text(&self) -> bool {
        self.asks.is_some()
    }

    /// Adds as much of `text` as fits.
    pub(crate) fn push(&mut self, text: &str, is_literal: bool) {
        let (start, mut units) = (self.text.len(), self.text.encode_utf16().count());
        self.text.extend(text.chars().take_while(|c| {
            units += c.len_utf16();
            units <= MAX_TEXT
        }));
        if is_literal && self.text.len() > start {
            self.literals.push(start..self.text.len());
        }
    }

    /// Ends the last line, if there is one, with `gap`.
    pub(crate) fn separate(&mut self, gap: &str) {
        if !self.text.is_empty() {
            self.push(gap, false);
        }
    }

    pub(crate) fn add_row(&mut self, buttons: impl IntoIterator<Item = (String, Action)>) {
        for (index, (label, action)) in buttons.into_iter().enumerate() {
            let label = if label.trim().is_empty() { "…".to_owned() } else { messages::printable(&label, MAX_LABEL) };
            self.buttons.push(Button { label, id: action.to_string(), starts_row: index == 0 });
        }
    }
}
