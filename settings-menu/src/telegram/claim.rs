//! Which updates are the menu's.

use teloxide::types::{CallbackQuery, Me, Message, Update, UpdateKind, User};

use super::Telegram;
use super::outgoing::Target;
use crate::action::{Action, Step, Tag};
use crate::questions::Visitor;

/// An update that is the menu's, if its sender is allowed.
pub(super) enum Claimed {
    Message(Box<Message>, Said),
    Press(Box<CallbackQuery>),
}

pub(super) enum Said {
    /// A command, as the button that it stands for.
    Command(Action),
    Answer,
    /// A reply to a question that is over, with its setting if that is still known.
    LateAnswer(Option<Tag>),
    /// The first message since a question expired. It may be a late answer, or ordinary chat.
    AfterExpiry,
}

/// The command that starts `text`, and whether it is meant for this bot.
fn command<'t>(text: &'t str, me: &Me) -> Option<(&'t str, bool)> {
    let word = text.strip_prefix('/')?.split(char::is_whitespace).next()?;
    let (name, bot) = word.split_once('@').unwrap_or((word, me.username()));
    let is_name = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then(|| (name, bot.eq_ignore_ascii_case(me.username())))
}

/// Anonymous admins and channels share stand-in users, whose settings would be shared too.
pub(super) fn sender(message: &Message) -> Option<&User> {
    message.from.as_ref().filter(|user| !user.is_bot && message.sender_chat.is_none())
}

impl Claimed {
    /// Quick, since every update comes through here.
    pub(super) fn from_update(telegram: &Telegram, update: Update, me: &Me) -> Option<Self> {
        match update.kind {
            UpdateKind::CallbackQuery(query) if query.data.as_ref()?.starts_with(&telegram.prefix()) => {
                Some(Self::Press(Box::new(query)))
            }
            // What is forwarded was written for someone else.
            UpdateKind::Message(message) if message.forward_origin().is_none() => {
                let said = telegram.understand(&message, me)?;
                Some(Self::Message(Box::new(message), said))
            }
            _ => None,
        }
    }
}

impl Telegram {
    fn understand(&self, message: &Message, me: &Me) -> Option<Said> {
        let target = Target::reply_to(message);
        let visitor = Visitor { user: &sender(message)?.id.to_string(), place: &target.place() };
        let (pending, asked) = (self.menu.pending(visitor), self.menu.questions.asked(visitor));
        let unless_expired = |said: Option<Said>| said.or(asked.map(|_| Said::AfterExpiry));
        match command(message.text()?, me) {
            Some((name, true)) if name.eq_ignore_ascii_case(&self.command) => {
                return Some(Said::Command(Action::Categories { page: 0 }));
            }
            Some(("cancel", true)) => {
                return unless_expired(pending.map(|key| Said::Command(Action::Setting(key, Step::Show { page: 0 }))));
            }
            Some(_) => return None,
            None => {}
        }
        // In a topic, a message that replies to nothing quotes the topic's creation.
        let quoted = message.reply_to_message().filter(|quoted| quoted.forum_topic_created().is_none());
        if let Some(quoted) = quoted {
            if self.menu.questions.was_put_in(visitor, quoted.id.0) {
                return Some(if pending.is_some() { Said::Answer } else { Said::LateAnswer(asked) });
            }
            if self.is_question(quoted, me) {
                let is_for_another = self.menu.questions.is_anyones(visitor.place, quoted.id.0);
                return (!is_for_another).then_some(Said::LateAnswer(None));
            }
        }
        if target.is_group() || quoted.is_some_and(|quoted| !has_button(quoted, &self.prefix())) {
            return None;
        }
        unless_expired(pending.map(|_| Said::Answer))
    }

    /// By the commands that it ends with, which needs no state and so outlasts a restart.
    fn is_question(&self, message: &Message, me: &Me) -> bool {
        let mut last_words = message.text().unwrap_or_default().lines().rev().map(|line| line.rsplit(' ').next());
        let mut is_next = |name| last_words.next().flatten().and_then(|word| command(word, me)) == Some((name, true));
        message.from.as_ref().is_some_and(|author| author.id == me.id) && is_next(&*self.command) && is_next("cancel")
    }
}

/// Whether the message has a button whose data starts so.
pub(super) fn has_button(message: &Message, prefix: &str) -> bool {
    use teloxide::types::InlineKeyboardButtonKind::CallbackData;
    let mut buttons = message.reply_markup().into_iter().flat_map(|markup| markup.inline_keyboard.iter().flatten());
    buttons.any(|button| matches!(&button.kind, CallbackData(data) if data.starts_with(prefix)))
}
