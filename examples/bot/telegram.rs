//! The bot with a `/settings` command. It needs a real token and `BOT_ALLOWED_USERS` in `.env`.

#[expect(dead_code, reason = "the example has the bot's settings, but not the work that reads them")]
mod config;

use config::Config;
use settings_core::{ExposeSecret, Settings};
use settings_menu::Menu;
use settings_menu::telegram::Telegram;
use settings_store::{AsyncUserSettings, JsonFile, Live, UserSettings};
use teloxide::prelude::*;

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;

#[tokio::main]
async fn main() -> Outcome {
    let live = Live::new(Config::loader())?;
    let bot = Bot::new(live.get().token.expose_secret());
    let users = UserSettings::open(live.clone(), JsonFile::new("users.json"))?;

    let settings =
        Telegram::new(Menu::new(users.clone()), move |user, _| live.get().allowed_users.contains(&user.id.0));
    let handler = dptree::entry().branch(settings.handler::<Bot, _>()).branch(Update::filter_message().endpoint(note));

    Dispatcher::builder(bot, handler)
        .dependencies(dptree::deps![users.to_async()])
        .enable_ctrlc_handler()
        .build()
        .dispatch()
        .await;
    Ok(())
}

/// The bot's own work, with the sender's settings.
async fn note(bot: Bot, message: Message, users: AsyncUserSettings<Config>) -> Outcome {
    let Some(user) = message.from.map(|user| user.id.0) else { return Ok(()) };
    let config = users.get(user).await?;
    if config.allowed_users.contains(&user) {
        bot.send_message(message.chat.id, format!("The {} model would make a note of that.", config.model)).await?;
    }
    Ok(())
}
