//! Which updates are the menu's, and what to reply.

use settings_store::Error;
use teloxide::types::{CallbackQuery, InlineKeyboardButtonKind, Me, Message, Update, UpdateKind, User};

use super::Telegram;
use super::outgoing::{Drawing, Reply, Target};
use crate::action::{Action, Step, Tag};
use crate::questions::Visitor;
use crate::{Phrase, Screen};

/// An update that is the menu's, if its sender is allowed.
pub(super) enum Claimed {
    Message(Box<Message>, Said),
    Press(Box<CallbackQuery>),
}

pub(super) enum Said {
    /// A command, as the button that it stands for.
    Command(Action),
    Answer,
}

/// The command that starts `text`, and whether it is meant for this bot.
fn command<'t>(text: &'t str, me: &Me) -> Option<(&'t str, bool)> {
    let word = text.strip_prefix('/')?.split(char::is_whitespace).next()?;
    let (name, bot) = word.split_once('@').unwrap_or((word, me.username()));
    let is_name = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then(|| (name, bot.eq_ignore_ascii_case(me.username())))
}

/// Anonymous admins and channels share stand-in users, whose settings would be shared too.
fn sender(message: &Message) -> Option<&User> {
    message.from.as_ref().filter(|user| !user.is_bot && message.sender_chat.is_none())
}

impl Telegram {
    /// Callback data is this, the owner's id and the button's: at most 6 + 21 + 35 bytes.
    fn prefix(&self) -> String {
        format!("~{}:", &Tag::of(&self.command).to_string()[12..])
    }

    fn owner_prefix(&self, user: &User) -> String {
        format!("{}{}:", self.prefix(), user.id)
    }

    fn draw(&self, user: &User, message: Target, screen: Result<Screen, Error>) -> Drawing {
        let wording = self.menu.phrases_for(&user.id.to_string());
        let mut screen = screen.unwrap_or_else(|error| {
            log::error!("the settings menu is unavailable: {error}");
            let mut screen = Screen::default();
            screen.push(wording.text(Phrase::Unavailable), false);
            screen.add_row([(wording.fill(Phrase::Back, &[]), Action::Categories { page: 0 })]);
            screen
        });
        // In privacy mode, a group sends the bot replies but not other messages.
        if screen.asks_for_text() && message.is_group() {
            screen.separate("\n\n");
            screen.push(wording.text(Phrase::ReplyHint), false);
        }
        Drawing::new(message, &screen, &self.owner_prefix(user))
    }

    fn answer(&self, message: &Message, said: Said) -> Option<Reply> {
        let user = sender(message).filter(|user| (self.allowed)(user, &message.chat))?;
        let target = Target::reply_to(message);
        let visitor = Visitor { user: &user.id.to_string(), place: &target.place() };
        let screen = match said {
            Said::Command(action) => self.menu.press_at(visitor, &action.to_string()),
            Said::Answer => self.menu.text_at(visitor, message.text()?).transpose()?,
        };
        Some(Reply { query: None, drawing: Some(self.draw(user, target, screen)) })
    }

    fn press(&self, query: &CallbackQuery) -> Result<Drawing, Phrase> {
        let (user, message) = (&query.from, query.message.as_ref().ok_or(Phrase::Stale)?);
        let prefix = self.owner_prefix(user);
        let id = query.data.as_deref().and_then(|data| data.strip_prefix(&prefix)).ok_or(Phrase::NotYours)?;
        // A client can send any data, but the message's own keyboard comes from the server.
        if let Some(message) = message.regular_message().filter(|message| !message.chat.is_private()) {
            let mut buttons =
                message.reply_markup().into_iter().flat_map(|markup| markup.inline_keyboard.iter().flatten());
            if !buttons.any(|button| matches!(&button.kind, InlineKeyboardButtonKind::CallbackData(data) if data.starts_with(&prefix))) {
                return Err(Phrase::NotYours);
            }
        }
        if !(self.allowed)(user, message.chat()) {
            return Err(Phrase::NotAllowed);
        }
        let target = Target::in_place_of(message);
        let screen = self.menu.press_at(Visitor { user: &user.id.to_string(), place: &target.place() }, id);
        Ok(self.draw(user, target, screen))
    }
}

impl Claimed {
    /// Quick, since every update comes through here.
    pub(super) fn from_update(telegram: &Telegram, update: Update, me: &Me) -> Option<Self> {
        match update.kind {
            UpdateKind::CallbackQuery(query) if query.data.as_ref()?.starts_with(&telegram.prefix()) => {
                Some(Self::Press(Box::new(query)))
            }
            UpdateKind::Message(message) => {
                let (user, place) = (sender(&message)?.id.to_string(), Target::reply_to(&message).place());
                let pending = telegram.menu.pending(Visitor { user: &user, place: &place });
                let said = match command(message.text()?, me) {
                    Some((name, true)) if name.eq_ignore_ascii_case(&telegram.command) => {
                        Said::Command(Action::Categories { page: 0 })
                    }
                    Some(("cancel", true)) => Said::Command(Action::Setting(pending?, Step::Show { page: 0 })),
                    Some(_) => return None,
                    None => pending.map(|_| Said::Answer)?,
                };
                Some(Self::Message(Box::new(message), said))
            }
            _ => None,
        }
    }

    /// Blocks. `None` lets the update pass after all.
    pub(super) fn reply(self, telegram: &Telegram) -> Option<Reply> {
        match self {
            Self::Message(message, said) => telegram.answer(&message, said),
            Self::Press(query) => Some(match telegram.press(&query) {
                Ok(drawing) => Reply { query: Some((query.id, None)), drawing: Some(drawing) },
                Err(phrase) => {
                    let alert = telegram
                        .menu
                        .phrases_for(&query.from.id.to_string())
                        .fill(phrase, &[("command", &telegram.command)]);
                    Reply { query: Some((query.id, Some(alert))), drawing: None }
                }
            }),
        }
    }
}
