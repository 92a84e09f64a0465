//! A `/settings` command for a teloxide 0.17 bot.
//!
//! ```no_run
//! use settings_menu::telegram::Telegram;
//! use teloxide::prelude::*;
//!
//! # async fn run(bot: Bot, menu: settings_menu::Menu) {
//! let settings = Telegram::new(menu, |user, _chat| user.id == UserId(1001));
//! let handler = dptree::entry()
//!     .branch(settings.handler::<Bot, _>())
//!     .branch(Update::filter_message().endpoint(async |_: Message| respond(())));
//! Dispatcher::builder(bot, handler).build().dispatch().await;
//! # }
//! ```

mod claim;
mod outgoing;
mod respond;

use std::fmt;
use std::sync::Arc;

use teloxide::dispatching::UpdateHandler;
use teloxide::requests::Requester;
use teloxide::types::{Chat, Me, Update, User};
use teloxide::{RequestError, dptree};

use crate::Menu;
use claim::Claimed;

type Allowed = dyn Fn(&User, &Chat) -> bool + Send + Sync;

/// Shows a [`Menu`] in Telegram. A user's id in the storage is their Telegram id.
#[derive(Clone)]
#[must_use = "add its `handler` to a dispatcher"]
pub struct Telegram {
    menu: Menu,
    allowed: Arc<Allowed>,
    command: String,
}

impl Telegram {
    /// `allowed` says who may use the menu, and where. It is asked again for each command, press
    /// and answer, off the runtime's threads, so it may block.
    pub fn new(menu: Menu, allowed: impl Fn(&User, &Chat) -> bool + Send + Sync + 'static) -> Self {
        Self { menu, allowed: Arc::new(allowed), command: "settings".to_owned() }
    }

    /// The command that opens the menu, in place of `settings`. Two menus in one bot need two commands.
    pub fn command(mut self, command: &str) -> Self {
        self.command = command.trim_start_matches('/').to_owned();
        self
    }

    /// A branch for the application's dispatcher, whose bot has the type `B`. Put it before any
    /// branch that takes all messages or all callback queries.
    ///
    /// It takes the command, the menu's own buttons, and an allowed user's answer (or `/cancel`) to
    /// its question: in a group a reply to it, and in a private chat also the next plain message.
    /// All other updates pass, and so does whatever is forwarded. A storage failure goes to `log`
    /// and the user is told; a failed request is the handler's error.
    pub fn handler<B, E>(self) -> UpdateHandler<E>
    where
        B: Requester<Err = RequestError> + Clone + Send + Sync + 'static,
        B::SendMessage: Send,
        B::EditMessageText: Send,
        B::AnswerCallbackQuery: Send,
        E: From<RequestError> + Send + Sync + 'static,
    {
        let telegram = Arc::new(self);
        let claim = move |bot: B, update: Update, me: Me| {
            let telegram = telegram.clone();
            async move {
                let claimed = Claimed::from_update(&telegram, update, &me)?;
                let reply = tokio::task::spawn_blocking(move || telegram.reply(claimed, &me)).await;
                let reply = reply.inspect_err(|error| log::error!("the settings menu failed: {error}")).ok()??;
                if !reply.passes_on {
                    return Some(reply);
                }
                if let Err(error) = reply.send(&bot).await {
                    log::error!("the settings menu could not say that a question has expired: {error}");
                }
                None
            }
        };
        dptree::filter_map_async(claim)
            .endpoint(|bot: B, reply: outgoing::Reply| async move { reply.send(&bot).await.map_err(E::from) })
    }
}

impl fmt::Debug for Telegram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Telegram").field("menu", &self.menu).field("command", &self.command).finish_non_exhaustive()
    }
}
