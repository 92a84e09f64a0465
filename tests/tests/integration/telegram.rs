//! The Telegram front end, through the real teloxide client.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};
use settings_menu::telegram::Telegram;
use settings_menu::{Menu, Phrase, Wording};
use teloxide::adaptors::DefaultParseMode;
use teloxide::dispatching::UpdateHandler;
use teloxide::prelude::*;
use teloxide::types::{Me, ParseMode};

use crate::overrides::users;
use crate::support::*;
use crate::telegram_server::{State, buttons, chat, refusal, serve};

/// As large as a user's id can be.
const ANN: i64 = (1 << 52) - 1;
const BOB: i64 = 2;
const BANNED: i64 = 3;
const GROUP: i64 = -1001234567890;

/// With a default parse mode, which the menu must not be subject to.
type Client = DefaultParseMode<Bot>;

struct World {
    files: Folder,
    state: Arc<Mutex<State>>,
    bot: Client,
    handler: UpdateHandler<teloxide::RequestError>,
}

fn person(id: i64) -> Value {
    json!({"id": id, "is_bot": false, "first_name": "U"})
}

impl World {
    fn new(wording: Wording) -> Self {
        let (files, state) = (folder(), Arc::default());
        let client = teloxide::net::default_reqwest_settings().no_proxy().build().unwrap();
        let bot = Bot::with_client("1:test", client).set_api_url(serve(Arc::clone(&state)).parse().unwrap());
        let telegram = Telegram::new(Menu::new(users(&files)).wording(wording), |user, _| user.id.0 != BANNED as u64);
        Self { files, state, bot: bot.parse_mode(ParseMode::MarkdownV2), handler: telegram.handler::<Client, _>() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn last(&self) -> Value {
        self.state().messages.last().unwrap().clone()
    }

    /// Whether the menu took the update.
    async fn update(&self, kind: &str, content: Value) -> bool {
        let update: Update = serde_json::from_str(&json!({"update_id": 1, kind: content}).to_string()).unwrap();
        assert!(!matches!(update.kind, teloxide::types::UpdateKind::Error(_)));
        let me = json!({
            "id": 9, "is_bot": true, "first_name": "Shop", "username": "shop_bot", "can_join_groups": true,
            "can_read_all_group_messages": false, "supports_inline_queries": false, "has_main_web_app": false,
        });
        match self
            .handler
            .dispatch(dptree::deps![self.bot.clone(), update, serde_json::from_value::<Me>(me).unwrap()])
            .await
        {
            ControlFlow::Break(outcome) => outcome.map(|()| true).unwrap(),
            ControlFlow::Continue(_) => false,
        }
    }

    async fn say(&self, user: i64, place: i64, text: &str) -> bool {
        self.update(
            "message",
            json!({"message_id": 999, "date": 1, "from": person(user), "chat": chat(place), "text": text}),
        )
        .await
    }

    fn data(&self, label: &str) -> String {
        let message = self.last();
        let button = buttons(&message).find(|button| button["text"].as_str().unwrap().contains(label));
        button.unwrap_or_else(|| panic!("no {label} in {message}"))["callback_data"].as_str().unwrap().to_owned()
    }

    /// Sends callback data from the last message. Returns the text of the one answer that it must get.
    async fn send(&self, user: i64, data: &str) -> String {
        let before = self.state().requests.len();
        let query =
            json!({"id": "q", "from": person(user), "chat_instance": "c", "message": self.last(), "data": data});
        assert!(self.update("callback_query", query).await);
        let state = self.state();
        let answers: Vec<_> =
            state.requests[before..].iter().filter(|(method, _)| method == "answercallbackquery").collect();
        assert_eq!(answers.len(), 1);
        answers[0].1["text"].as_str().unwrap_or_default().to_owned()
    }

    async fn press(&self, user: i64, labels: &[&str]) {
        for label in labels {
            assert_eq!(self.send(user, &self.data(label)).await, "");
        }
    }
}

#[tokio::test]
async fn a_user_changes_settings_in_one_message_and_their_text_stays_text() {
    let world = World::new(Wording::new());
    assert!(world.say(ANN, ANN, "/settings").await);
    world.press(ANN, &["General", "Theme", "high-contrast", "Back", "Title", "Change"]).await;
    assert_eq!(world.state().messages.len(), 1);
    let text = "</code><b>@all & *_[";
    assert!(world.say(ANN, ANN, text).await);
    assert_says(world.last()["text"].as_str().unwrap(), &[&format!("Saved. Title: {text}")]);
    assert_says(&world.state().requests.last().unwrap().1, &["<code>&lt;/code&gt;&lt;b&gt;@all &amp; *_[</code>"]);
    let shop = users(&world.files).get(ANN).unwrap();
    assert_eq!((&*shop.title, shop.theme), (text, settings_tests::Theme::HighContrast));
}

#[tokio::test]
async fn all_other_updates_pass() {
    let world = World::new(Wording::new());
    for text in ["hello", "/start", "/settings@other_bot", "/settingsx", "/cancel", "/"] {
        assert!(!world.say(ANN, ANN, text).await, "{text}");
    }
    assert!(!world.say(BANNED, BANNED, "/settings").await);
    assert!(
        !world
            .update("callback_query", json!({"id": "q", "from": person(ANN), "chat_instance": "c", "data": "h:0"}))
            .await
    );
    assert!(world.state().requests.is_empty());

    world.say(ANN, ANN, "/settings").await;
    world.press(ANN, &["General", "Title", "Change"]).await;
    assert!(!world.say(ANN, ANN, "/help").await && !world.say(ANN, GROUP, "said elsewhere").await);
    assert!(world.say(ANN, ANN, "/cancel").await && !world.say(ANN, ANN, "hello").await);
    assert!(!world.files.join("users.json").exists());
}

#[tokio::test]
async fn in_a_group_a_menu_is_its_owners_alone() {
    let world = World::new(Wording::new());
    assert!(world.say(ANN, GROUP, "/settings@Shop_Bot").await);
    world.press(ANN, &["General", "Verbose"]).await;
    let (enable, before) = (world.data("Enable"), world.last());
    for data in [enable.clone(), enable.replace(&ANN.to_string(), &BOB.to_string())] {
        assert_says(world.send(BOB, &data).await, &["someone else's", "/settings"]);
    }
    assert!(world.last() == before && !world.files.join("users.json").exists());

    world.press(ANN, &["Back", "Title", "Change"]).await;
    assert_says(&world.last()["text"], &["Reply to this message."]);
    assert!(!world.say(BOB, GROUP, "mine").await && world.say(ANN, GROUP, "hers").await);
    assert_eq!(users(&world.files).get(ANN).unwrap().title, "hers");
}

#[tokio::test]
async fn a_user_who_is_not_allowed_cannot_use_a_button() {
    let world = World::new(Wording::new());
    world.say(ANN, ANN, "/settings").await;
    world.press(ANN, &["General", "Verbose"]).await;
    assert_says(world.send(BANNED, &world.data("Enable").replace(&ANN.to_string(), "3")).await, &["cannot change"]);
    assert!(!world.files.join("users.json").exists());
}

#[tokio::test]
async fn the_servers_refusals_are_handled() {
    let world = World::new(Wording::new());
    let flood =
        json!({"ok": false, "error_code": 429, "description": "Too Many Requests", "parameters": {"retry_after": 1}});
    world.state().failures.push_back(flood);
    world.say(ANN, ANN, "/settings").await;
    assert_eq!(world.state().requests.len(), 2);

    let server = world.data("Server");
    world.send(ANN, &server).await;
    world.send(ANN, &server).await;
    assert_eq!(world.state().messages.len(), 1);

    world.state().failures.push_back(refusal("message to edit not found"));
    world.press(ANN, &["Threads"]).await;
    assert_eq!(world.state().messages.len(), 2);

    world.files.write("users.json", "damaged");
    world.press(ANN, &["Change"]).await;
    assert_eq!(world.last()["text"], "The settings are unavailable just now. Try again later.");
}

#[tokio::test]
async fn long_wording_is_cut_to_the_limits() {
    let long = "😀&".repeat(3000);
    let world = World::new(Wording::new().phrase(Phrase::Title, &long).phrase(Phrase::NotYours, &long));
    world.say(ANN, GROUP, "/settings").await;
    assert!(world.last()["text"].as_str().unwrap().encode_utf16().count() > 4090);
    assert_eq!(world.send(BOB, &world.data("Server")).await.chars().count(), 200);
}
