//! Sends a screen, within the Bot API's limits.

use std::sync::Arc;
use std::time::Duration;

use teloxide::payloads::{AnswerCallbackQuerySetters, EditMessageTextSetters, SendMessageSetters};
use teloxide::requests::{HasPayload, Output, Request, Requester};
use teloxide::types::{
    CallbackQueryId, ChatId, ForceReply, InlineKeyboardButton, InlineKeyboardMarkup, LinkPreviewOptions,
    MaybeInaccessibleMessage, Message, MessageId, ParseMode, ReplyMarkup, ReplyParameters, ThreadId, User,
};
use teloxide::utils::html;
use teloxide::{ApiError, RequestError};

use crate::questions::{Questions, Visitor};
use crate::screen::MAX_TEXT;
use crate::{Button, Screen};

const MAX_ALERT: usize = 200;
const RETRIES: usize = 3;
/// The chat's other updates queue behind a wait.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

const NO_PREVIEW: LinkPreviewOptions = LinkPreviewOptions {
    is_disabled: true,
    url: None,
    prefer_small_media: false,
    prefer_large_media: false,
    show_above_text: false,
};

/// Where a screen goes.
#[derive(Clone, Copy)]
pub(super) struct Target {
    chat: ChatId,
    topic: Option<ThreadId>,
    /// What a new message quotes.
    reply_to: Option<MessageId>,
    /// Whether the user wrote that.
    quotes_user: bool,
    replaces: Option<MessageId>,
}

fn topic(message: &Message) -> Option<ThreadId> {
    message.thread_id.filter(|_| message.is_topic_message)
}

impl Target {
    /// In a group, the quote shows whose menu it is.
    pub(super) fn reply_to(message: &Message) -> Self {
        let reply_to = Some(message.id).filter(|_| !message.chat.is_private());
        Self { chat: message.chat.id, topic: topic(message), reply_to, quotes_user: true, replaces: None }
    }

    pub(super) fn in_place_of(message: &MaybeInaccessibleMessage, user: &User) -> Self {
        let regular = message.regular_message();
        let users_own = regular
            .and_then(Message::reply_to_message)
            .filter(|quoted| quoted.from.as_ref().is_some_and(|author| author.id == user.id));
        // Of a message that is out of reach we are not told the topic, but a reply to it goes there.
        let reply_to = users_own.map_or(message.id(), |quoted| quoted.id);
        Self {
            chat: message.chat().id,
            topic: regular.and_then(topic),
            reply_to: Some(reply_to).filter(|_| !message.chat().is_private()),
            quotes_user: users_own.is_some(),
            replaces: regular.map(|message| message.id),
        }
    }

    /// By the id's sign, since `ChatId::is_user` panics on ids that the Bot API allows.
    pub(super) fn is_group(self) -> bool {
        self.chat.0 < 0
    }

    /// In a group an answer names its question, so the topic does not matter.
    pub(super) fn place(self) -> String {
        format!("{}/{}", self.chat, self.topic.filter(|_| !self.is_group()).map_or(0, |topic| topic.0.0))
    }
}

#[derive(Clone)]
pub(super) struct Drawing {
    target: Target,
    html: String,
    purpose: Purpose,
}

#[derive(Clone)]
enum Purpose {
    Menu(InlineKeyboardMarkup),
    /// With the user who is asked, and where to note the message that asks them.
    Question(String, Arc<Questions>),
}

/// The screen's text, cut to leave room for `reserved` UTF-16 units. Users' text is set as code, in
/// which Telegram makes no links, mentions or commands.
fn marked_up(screen: &Screen, reserved: usize) -> String {
    let mut units = reserved;
    let is_over = |c: char| {
        units += c.len_utf16();
        units > MAX_TEXT
    };
    let text = screen.text().split(is_over).next().unwrap_or_default();
    let (mut html, mut at) = (String::new(), 0);
    for literal in screen.literals.iter().filter(|literal| literal.start < text.len()) {
        let end = literal.end.min(text.len());
        html.extend([html::escape(&text[at..literal.start]), html::code_inline(&text[literal.start..end])]);
        at = end;
    }
    html + &html::escape(&text[at..])
}

impl Drawing {
    pub(super) fn menu(target: Target, screen: &Screen, prefix: &str) -> Self {
        let button =
            |button: &Button| InlineKeyboardButton::callback(button.label(), format!("{prefix}{}", button.id()));
        let keyboard = InlineKeyboardMarkup::new(screen.rows().map(|row| row.iter().map(button)));
        Self { target, html: marked_up(screen, 0), purpose: Purpose::Menu(keyboard) }
    }

    pub(super) fn question(
        target: Target,
        screen: &Screen,
        footer: &str,
        user: &User,
        questions: Arc<Questions>,
    ) -> Self {
        // In a group, the reply box opens for whoever is quoted or mentioned.
        let mention = if target.is_group() && !target.quotes_user {
            html::user_mention_or_link(user) + "\n"
        } else {
            String::new()
        };
        let text = marked_up(screen, mention.encode_utf16().count() + footer.encode_utf16().count());
        let html = mention + &text + &html::escape(footer);
        Self { target, html, purpose: Purpose::Question(user.id.to_string(), questions) }
    }

    async fn send(self, bot: &impl Requester<Err = RequestError>) -> Result<(), RequestError> {
        let Self { target, html, purpose } = self;
        match purpose {
            Purpose::Menu(keyboard) => {
                if !edit(bot, target, &html, keyboard.clone()).await? {
                    post(bot, target, html, keyboard.into()).await?;
                }
            }
            // Only a new message can force a reply.
            Purpose::Question(user, questions) => {
                let force = ForceReply { selective: target.is_group(), ..ForceReply::new() };
                let sent = post(bot, target, html, force.into()).await.inspect_err(|_| questions.withdraw(&user))?;
                questions.put_in(Visitor { user: &user, place: &target.place() }, sent.id.0);
            }
        }
        Ok(())
    }
}

/// Says whether there was a message to edit. The parse mode is always given, since a bot may have a
/// default.
async fn edit(
    bot: &impl Requester<Err = RequestError>,
    target: Target,
    html: &str,
    keyboard: InlineKeyboardMarkup,
) -> Result<bool, RequestError> {
    let Some(message) = target.replaces else { return Ok(false) };
    let edit = bot.edit_message_text(target.chat, message, html).parse_mode(ParseMode::Html);
    match patiently(edit.link_preview_options(NO_PREVIEW).reply_markup(keyboard)).await {
        Ok(_) | Err(RequestError::Api(ApiError::MessageNotModified)) => Ok(true),
        Err(RequestError::Api(
            ApiError::MessageToEditNotFound | ApiError::MessageCantBeEdited | ApiError::MessageIdInvalid,
        )) => Ok(false),
        Err(error) => Err(error),
    }
}

async fn post(
    bot: &impl Requester<Err = RequestError>,
    target: Target,
    html: String,
    markup: ReplyMarkup,
) -> Result<Message, RequestError> {
    let send = bot.send_message(target.chat, html).parse_mode(ParseMode::Html);
    let mut send = send.link_preview_options(NO_PREVIEW).reply_markup(markup);
    send.payload_mut().message_thread_id = target.topic;
    send.payload_mut().reply_parameters =
        target.reply_to.map(|message| ReplyParameters::new(message).allow_sending_without_reply());
    patiently(send).await
}

#[derive(Clone)]
pub(super) struct Reply {
    /// A callback query to answer, with any alert.
    pub(super) query: Option<(CallbackQueryId, Option<String>)>,
    pub(super) drawing: Option<Drawing>,
    /// Whether the update goes on to the bot's other handlers all the same.
    pub(super) passes_on: bool,
}

impl Reply {
    pub(super) async fn send(self, bot: &impl Requester<Err = RequestError>) -> Result<(), RequestError> {
        let mut answered = Ok(());
        if let Some((id, alert)) = self.query {
            let mut answer = bot.answer_callback_query(id);
            if let Some(alert) = alert {
                answer = answer.text(alert.chars().take(MAX_ALERT).collect::<String>()).show_alert(true);
            }
            // A query that waited out the bot's downtime can no longer be answered.
            answered = match patiently(answer).await {
                Ok(_) | Err(RequestError::Api(ApiError::InvalidQueryId)) => Ok(()),
                Err(error) => Err(error),
            };
        }
        if let Some(drawing) = self.drawing {
            drawing.send(bot).await?;
        }
        answered
    }
}

/// Sends a request, and again after each `retry_after`.
async fn patiently<R: Request<Err = RequestError>>(request: R) -> Result<Output<R>, RequestError> {
    for _ in 0..RETRIES {
        let wait = match request.send_ref().await {
            Err(RequestError::RetryAfter(wait)) if wait.duration() <= LONGEST_WAIT => wait.duration(),
            outcome => return outcome,
        };
        tokio::time::sleep(wait).await;
    }
    request.send().await
}
