//! The whole flow through teloxide's dispatcher and client, over HTTP to teloxide_tests on loopback.

use std::error::Error;

use settings_core::Settings;
use settings_menu::Menu;
use settings_menu::telegram::Telegram;
use settings_store::{JsonFile, Live, UserSettings};
use teloxide::prelude::*;
use teloxide::types::{InlineKeyboardButtonKind, ReplyMarkup};
use teloxide_tests::mock_bot::DistributionKey;
use teloxide_tests::{MockBot, MockCallbackQuery, MockMessageText, MockUser, Responses};

#[derive(Settings)]
#[settings(per_user, category = "Notes")]
struct Config {
    #[settings(default = "Inbox", len = ..=20)]
    title: String,
    #[settings(default)]
    verbose: bool,
}

type Emulator = MockBot<Box<dyn Error + Send + Sync>, DistributionKey>;

/// Sends text, and returns the one reply.
async fn say(bot: &mut Emulator, text: &str) -> Message {
    bot.update(MockMessageText::new().text(text));
    bot.dispatch().await;
    let [reply] = bot.get_responses().sent_messages.try_into().unwrap();
    reply
}

/// Presses a button, and returns all that the bot did.
async fn tap(bot: &mut Emulator, message: Message, label: &str) -> Responses {
    let mut buttons = message.reply_markup().unwrap().inline_keyboard.iter().flatten();
    let InlineKeyboardButtonKind::CallbackData(data) =
        &buttons.find(|button| button.text.contains(label)).unwrap().kind
    else {
        panic!("{label} has no callback data");
    };
    bot.update(MockCallbackQuery::new().data(data.clone()).message(message));
    bot.dispatch().await;
    bot.get_responses()
}

/// Presses a button, and returns the message as it was edited.
async fn press(bot: &mut Emulator, message: Message, label: &str) -> Message {
    let responses = tap(bot, message, label).await;
    assert_eq!((responses.answered_callback_queries.len(), responses.sent_messages.len()), (1, 0));
    responses.edited_messages_text[0].message.clone()
}

#[tokio::test]
async fn a_user_changes_and_resets_settings() {
    let folder = tempfile::tempdir().unwrap();
    let live = Live::new(Config::loader().base_dir(&folder).no_env()).unwrap();
    let users = UserSettings::open(live, JsonFile::new(folder.path().join("users.json"))).unwrap();
    let own = Update::filter_message().endpoint(async |bot: Bot, message: Message| {
        bot.send_message(message.chat.id, "the bot's own").await?;
        Ok(())
    });
    let menu = Telegram::new(Menu::new(users.clone()), |_, _| true);
    let handler = dptree::entry().branch(menu.handler::<Bot, _>()).branch(own);
    let bot: &mut Emulator = &mut MockBot::new(MockMessageText::new(), handler);
    let config = || users.get(MockUser::ID).unwrap();

    let mut screen = say(bot, "/settings").await;
    for label in ["Notes", "Verbose: off", "Enable", "Back", "Title: Inbox"] {
        screen = press(bot, screen, label).await;
    }
    let asked = tap(bot, screen, "Change").await.sent_messages_text.remove(0);
    assert!(matches!(asked.bot_request.reply_markup, Some(ReplyMarkup::ForceReply(_))));
    assert!(config().verbose);
    assert!(say(bot, &"x".repeat(21)).await.text().unwrap().starts_with("Not saved"));

    let saved = say(bot, "<b>a & b</b>").await;
    assert!(saved.text().unwrap().contains("<code>&lt;b&gt;a &amp; b&lt;/b&gt;</code>"));
    assert_eq!(config().title, "<b>a & b</b>");
    assert_eq!(say(bot, "hello").await.text(), Some("the bot's own"));

    press(bot, saved, "Reset").await;
    assert_eq!((&*config().title, config().verbose), ("Inbox", true));
}
