//! Sends a screen, within the Bot API's limits.

use std::time::Duration;

use teloxide::payloads::{AnswerCallbackQuerySetters, EditMessageTextSetters, SendMessageSetters};
use teloxide::requests::{HasPayload, Output, Request, Requester};
use teloxide::types::{
    CallbackQueryId, ChatId, InlineKeyboardButton, InlineKeyboardMarkup, LinkPreviewOptions, MaybeInaccessibleMessage,
    Message, MessageId, ParseMode, ReplyParameters, ThreadId,
};
use teloxide::utils::html;
use teloxide::{ApiError, RequestError};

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
    reply_to: Option<MessageId>,
    replaces: Option<MessageId>,
}

fn topic(message: &Message) -> Option<ThreadId> {
    message.thread_id.filter(|_| message.is_topic_message)
}

impl Target {
    /// In a group, the quote shows whose menu it is.
    pub(super) fn reply_to(message: &Message) -> Self {
        let reply_to = Some(message.id).filter(|_| !message.chat.is_private());
        Self { chat: message.chat.id, topic: topic(message), reply_to, replaces: None }
    }

    pub(super) fn in_place_of(message: &MaybeInaccessibleMessage) -> Self {
        let regular = message.regular_message();
        Self {
            chat: message.chat().id,
            topic: regular.and_then(topic),
            reply_to: None,
            replaces: regular.map(|message| message.id),
        }
    }

    /// By the id's sign, since `ChatId::is_user` panics on ids that the Bot API allows.
    pub(super) fn is_group(self) -> bool {
        self.chat.0 < 0
    }

    pub(super) fn place(self) -> String {
        format!("{}/{}", self.chat, self.topic.map_or(0, |topic| topic.0.0))
    }
}

#[derive(Clone)]
pub(super) struct Drawing {
    target: Target,
    html: String,
    keyboard: InlineKeyboardMarkup,
}

impl Drawing {
    /// The parse mode is always given, since a bot may have a default. Users' text is set as code,
    /// in which Telegram makes no links, mentions or commands.
    pub(super) fn new(target: Target, screen: &Screen, prefix: &str) -> Self {
        let (text, mut html, mut at) = (screen.text(), String::new(), 0);
        for literal in &screen.literals {
            html.extend([html::escape(&text[at..literal.start]), html::code_inline(&text[literal.clone()])]);
            at = literal.end;
        }
        html.push_str(&html::escape(&text[at..]));
        let button =
            |button: &Button| InlineKeyboardButton::callback(button.label(), format!("{prefix}{}", button.id()));
        Self { target, html, keyboard: InlineKeyboardMarkup::new(screen.rows().map(|row| row.iter().map(button))) }
    }

    async fn send(self, bot: &impl Requester<Err = RequestError>) -> Result<(), RequestError> {
        let Self { target, html, keyboard } = self;
        if let Some(message) = target.replaces {
            let edit = bot.edit_message_text(target.chat, message, &html).parse_mode(ParseMode::Html);
            match patiently(edit.link_preview_options(NO_PREVIEW).reply_markup(keyboard.clone())).await {
                Ok(_) | Err(RequestError::Api(ApiError::MessageNotModified)) => return Ok(()),
                Err(RequestError::Api(
                    ApiError::MessageToEditNotFound | ApiError::MessageCantBeEdited | ApiError::MessageIdInvalid,
                )) => {}
                Err(error) => return Err(error),
            }
        }
        let mut send = bot
            .send_message(target.chat, html)
            .parse_mode(ParseMode::Html)
            .link_preview_options(NO_PREVIEW)
            .reply_markup(keyboard);
        send.payload_mut().message_thread_id = target.topic;
        send.payload_mut().reply_parameters =
            target.reply_to.map(|message| ReplyParameters::new(message).allow_sending_without_reply());
        patiently(send).await.map(drop)
    }
}

#[derive(Clone)]
pub(super) struct Reply {
    /// A callback query to answer, with any alert.
    pub(super) query: Option<(CallbackQueryId, Option<String>)>,
    pub(super) drawing: Option<Drawing>,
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
