//! What to reply to an update that is the menu's.

use settings_store::Error;
use teloxide::types::{CallbackQuery, Me, Message, User};

use super::Telegram;
use super::claim::{Claimed, Said, has_button, sender};
use super::outgoing::{Drawing, Reply, Target};
use crate::action::{Action, Tag};
use crate::questions::Visitor;
use crate::{Phrase, Screen};

/// A command as a user must send it. In a group, privacy mode may drop one that names no bot.
fn addressed(command: &str, is_group: bool, me: &Me) -> String {
    if is_group { format!("{command}@{}", me.username()) } else { command.to_owned() }
}

impl Telegram {
    /// Callback data is this, the owner's id and the button's: at most 6 + 21 + 35 bytes.
    pub(super) fn prefix(&self) -> String {
        format!("~{}:", &Tag::of(&self.command).to_string()[12..])
    }

    fn owner_prefix(&self, user: &User) -> String {
        format!("{}{}:", self.prefix(), user.id)
    }

    /// Blocks. `None` lets the update pass after all.
    pub(super) fn reply(&self, claimed: Claimed, me: &Me) -> Option<Reply> {
        match claimed {
            Claimed::Message(message, said) => self.answer(&message, said, me),
            Claimed::Press(query) => Some(match self.press(&query, me) {
                Ok(drawing) => Reply { query: Some((query.id, None)), drawing: Some(drawing), passes_on: false },
                Err(phrase) => {
                    let is_group = query.message.as_ref().is_some_and(|message| !message.chat().is_private());
                    let command = addressed(&self.command, is_group, me);
                    let alert =
                        self.menu.phrases_for(&query.from.id.to_string()).fill(phrase, &[("command", &command)]);
                    Reply { query: Some((query.id, Some(alert))), drawing: None, passes_on: false }
                }
            }),
        }
    }

    fn answer(&self, message: &Message, said: Said, me: &Me) -> Option<Reply> {
        let user = sender(message).filter(|user| (self.allowed)(user, &message.chat))?;
        let target = Target::reply_to(message);
        let visitor = Visitor { user: &user.id.to_string(), place: &target.place() };
        let screen = match said {
            Said::Command(action) => self.menu.press_at(visitor, &action.to_string()),
            Said::Answer => match self.menu.text_at(visitor, message.text()?).transpose() {
                Some(screen) => screen,
                None => self.menu.too_late(visitor, None),
            },
            Said::LateAnswer(setting) => self.menu.too_late(visitor, setting),
            Said::AfterExpiry => self.menu.expired_at(visitor).transpose()?,
        };
        let drawing = Some(self.draw(user, target, screen, me));
        Some(Reply { query: None, drawing, passes_on: matches!(said, Said::AfterExpiry) })
    }

    fn press(&self, query: &CallbackQuery, me: &Me) -> Result<Drawing, Phrase> {
        let (user, message) = (&query.from, query.message.as_ref().ok_or(Phrase::Stale)?);
        let prefix = self.owner_prefix(user);
        let id = query.data.as_deref().and_then(|data| data.strip_prefix(&prefix)).ok_or(Phrase::NotYours)?;
        // A client can send any data, but the message's own keyboard comes from the server.
        if message.regular_message().is_some_and(|message| !message.chat.is_private() && !has_button(message, &prefix))
        {
            return Err(Phrase::NotYours);
        }
        if !(self.allowed)(user, message.chat()) {
            return Err(Phrase::NotAllowed);
        }
        let target = Target::in_place_of(message, user);
        let screen = self.menu.press_at(Visitor { user: &user.id.to_string(), place: &target.place() }, id);
        Ok(self.draw(user, target, screen, me))
    }

    fn draw(&self, user: &User, target: Target, screen: Result<Screen, Error>, me: &Me) -> Drawing {
        let wording = self.menu.phrases_for(&user.id.to_string());
        let screen = screen.unwrap_or_else(|error| {
            log::error!("the settings menu is unavailable: {error}");
            let mut screen = Screen::default();
            screen.push(wording.text(Phrase::Unavailable), false);
            screen.add_row([(wording.fill(Phrase::Back, &[]), Action::Categories { page: 0 })]);
            screen
        });
        if !screen.asks_for_text() {
            return Drawing::menu(target, &screen, &self.owner_prefix(user));
        }
        // A message that forces a reply can have no buttons, so commands stand in for them.
        let line = |phrase, command| {
            let label: String = wording.text(phrase).chars().take(60).collect();
            format!("\n{}: /{}", label.replace('\n', " "), addressed(command, target.is_group(), me))
        };
        let hint = wording.text(Phrase::ReplyHint).chars().take(200).collect::<String>();
        let hint = if target.is_group() { format!("\n{hint}") } else { String::new() };
        let footer = format!("\n{hint}{}{}", line(Phrase::Cancel, "cancel"), line(Phrase::Title, &self.command));
        Drawing::question(target, &screen, &footer, user, self.menu.questions.clone())
    }
}
