//! The Telegram front end, through the real teloxide client.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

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
        Self::with(|menu| menu.wording(wording))
    }

    fn with(adjust: impl FnOnce(Menu) -> Menu) -> Self {
        Self::over(|files| adjust(Menu::new(users(files))))
    }

    fn over(menu: impl FnOnce(&Folder) -> Menu) -> Self {
        let (files, state) = (folder(), Arc::default());
        let client = teloxide::net::default_reqwest_settings().no_proxy().build().unwrap();
        let bot = Bot::with_client("1:test", client).set_api_url(serve(Arc::clone(&state)).parse().unwrap());
        let telegram = Telegram::new(menu(&files), |user, _| user.id.0 != BANNED as u64);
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
        self.say_with(user, place, text, json!({})).await
    }

    /// `message` has any further fields.
    async fn say_with(&self, user: i64, place: i64, text: &str, mut message: Value) -> bool {
        let id = 1000 + self.state().heard.len();
        let basics = json!({"message_id": id, "date": 1, "from": person(user), "chat": chat(place), "text": text});
        message.as_object_mut().unwrap().extend(basics.as_object().unwrap().clone());
        self.state().heard.push(message.clone());
        self.update("message", message).await
    }

    async fn reply(&self, user: i64, to: &Value, text: &str) -> bool {
        let mut message = json!({"reply_to_message": self.state().quoted(&to["message_id"])});
        if let Some(topic) = to.get("message_thread_id") {
            (message["message_thread_id"], message["is_topic_message"]) = (topic.clone(), true.into());
        }
        self.say_with(user, to["chat"]["id"].as_i64().unwrap(), text, message).await
    }

    fn last_request(&self) -> Value {
        self.state().requests.last().unwrap().1.clone()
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
async fn a_user_changes_settings_in_place_and_their_text_stays_text() {
    let world = World::new(Wording::new());
    assert!(world.say(ANN, ANN, "/settings").await);
    world.press(ANN, &["General", "Theme", "high-contrast", "Back", "Title", "Change"]).await;
    assert_eq!(world.state().messages.len(), 2, "the menu and the question");
    assert_eq!(world.last_request()["reply_markup"], json!({"force_reply": true}));
    assert_says(world.last()["text"].as_str().unwrap(), &["Enter a new value for Title.", "\nCancel: /cancel\n"]);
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
        assert_says(world.send(BOB, &data).await, &["someone else's", "/settings@shop_bot"]);
    }
    assert!(world.last() == before && !world.files.join("users.json").exists());

    world.press(ANN, &["Back", "Title", "Change"]).await;
    assert_says(&world.last()["text"], &["Reply to this message."]);
    let question = world.last();
    assert!(!world.reply(BOB, &question, "mine").await && world.reply(ANN, &question, "hers").await);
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

    let world = World::new(Wording::new().phrase(Phrase::Ask, &long).phrase(Phrase::Cancel, &long[..1000]));
    world.say(ANN, GROUP, "/settings").await;
    world.press(ANN, &["General", "Title", "Change"]).await;
    assert!(world.last()["text"].as_str().unwrap().ends_with("/cancel@shop_bot\nSettings: /settings@shop_bot"));
}

#[tokio::test]
async fn in_a_group_only_a_reply_to_the_question_is_the_answer() {
    let world = World::new(Wording::new());
    world.say(BOB, GROUP, "Lunch?").await;
    world.say(ANN, GROUP, "/settings").await;
    let colleagues = world.state().heard[0].clone();
    let menu = world.last();
    world.press(ANN, &["Server", "Threads", "Change"]).await;
    let question = world.last();
    assert_eq!(world.last_request()["reply_markup"], json!({"force_reply": true, "selective": true}));
    assert_eq!(question["reply_to_message"]["from"], person(ANN), "whom `selective` selects");
    assert_says(&question["text"], &["/cancel@shop_bot"]);

    assert!(!world.say(ANN, GROUP, "12").await);
    assert!(!world.reply(ANN, &colleagues, "12").await && !world.reply(ANN, &menu, "12").await);
    assert!(!world.files.join("users.json").exists());

    // After a refusal, either message will do.
    assert!(world.reply(ANN, &question, "500").await);
    assert_eq!(world.last_request()["reply_markup"]["force_reply"], true);
    assert!(world.reply(ANN, &world.last(), "501").await && world.reply(ANN, &question, "9").await);
    assert_eq!(users(&world.files).get(ANN).unwrap().threads, 9);

    world.press(ANN, &["Change"]).await;
    assert!(world.say(ANN, GROUP, "/cancel@shop_bot").await && !world.say(ANN, GROUP, "/cancel@shop_bot").await);
}

#[tokio::test]
async fn what_is_forwarded_or_replies_to_something_else_is_no_answer() {
    for place in [ANN, GROUP] {
        let world = World::new(Wording::new());
        world.say(ANN, place, "a note").await;
        world.say(ANN, place, "/settings").await;
        world.press(ANN, &["General", "Title", "Change"]).await;
        let (question, note) = (world.last(), world.state().heard[0].clone());
        let origin = json!({"type": "user", "date": 1, "sender_user": person(BOB)});
        let quoted = world.state().quoted(&question["message_id"]);
        for extra in [json!({"forward_origin": origin}), json!({"forward_origin": origin, "reply_to_message": quoted})]
        {
            for text in ["news", "/settings", "/cancel"] {
                assert!(!world.say_with(ANN, place, text, extra.clone()).await, "{text}");
            }
        }
        assert!(!world.reply(ANN, &note, "more").await && !world.files.join("users.json").exists());
        assert!(world.reply(ANN, &question, "hers").await);
        assert_eq!(users(&world.files).get(ANN).unwrap().title, "hers");
    }
}

#[tokio::test]
async fn a_late_answer_is_told_that_the_question_has_expired() {
    for place in [ANN, GROUP] {
        let world = World::with(|menu| menu.reply_timeout(Duration::ZERO));
        world.say(ANN, place, "/settings").await;
        world.press(ANN, &["General", "Title", "Change"]).await;
        let question = world.last();
        assert!(world.reply(ANN, &question, "late").await);
        assert_says(&world.last()["text"], &["has expired", "Shown above every page."]);
        // By now the menu has forgotten it, as after a restart.
        assert!(world.reply(ANN, &question, "later").await);
        assert_says(&world.last()["text"], &["has expired", "Choose a category."]);
        assert!(!world.reply(BANNED, &question, "mine").await && !world.files.join("users.json").exists());

        let mut other_menus = question.clone();
        other_menus["text"] = question["text"].as_str().unwrap().replace("/settings", "/prefs").into();
        assert!(!world.say_with(ANN, place, "late", json!({"reply_to_message": other_menus})).await);
    }
}

#[tokio::test]
async fn plain_text_after_an_expiry_passes_and_the_user_is_told_once() {
    let world = World::with(|menu| menu.reply_timeout(Duration::ZERO));
    world.say(ANN, ANN, "/settings").await;
    world.press(ANN, &["General", "Title", "Change"]).await;
    assert!(!world.say(ANN, ANN, "late").await && !world.say(ANN, ANN, "hello").await);
    assert_says(&world.last()["text"], &["has expired"]);
    assert!(world.state().messages.len() == 3 && !world.files.join("users.json").exists());
}

#[tokio::test]
async fn a_reply_to_an_old_question_does_not_answer_a_new_one() {
    let world = World::new(Wording::new());
    let mut questions = Vec::new();
    for setting in ["Motto", "Title"] {
        world.say(ANN, ANN, "/settings").await;
        world.press(ANN, &["General", setting, "Change"]).await;
        questions.push(world.last());
    }
    assert!(world.reply(ANN, &questions[0], "a motto").await && !world.files.join("users.json").exists());
    assert_says(&world.last()["text"], &["has expired"]);
    assert!(world.reply(ANN, &questions[1], "a title").await);
    assert_eq!(users(&world.files).get(ANN).unwrap().title, "a title");
}

#[tokio::test]
async fn in_a_forum_everything_stays_in_the_topic() {
    let world = World::new(Wording::new());
    let created = json!({
        "message_id": 77, "date": 1, "chat": chat(GROUP), "from": person(ANN),
        "forum_topic_created": {"name": "Ops", "icon_color": 7322096},
    });
    let in_topic = json!({"message_thread_id": 77, "is_topic_message": true, "reply_to_message": created});
    assert!(world.say_with(ANN, GROUP, "/settings@shop_bot", in_topic.clone()).await);
    assert_eq!(world.last_request()["message_thread_id"], 77);
    world.press(ANN, &["General", "Title", "Change"]).await;
    assert!(!world.say_with(ANN, GROUP, "chat", in_topic).await && world.reply(ANN, &world.last(), "one").await);

    // A message that is out of the bot's reach comes without its topic and its quote.
    let old = json!({"message_id": world.last()["message_id"], "date": 0, "chat": chat(GROUP)});
    let query =
        json!({"id": "q", "from": person(ANN), "chat_instance": "c", "message": old, "data": world.data("Change")});
    assert!(world.update("callback_query", query).await);
    assert_says(&world.last_request()["text"], &[&format!("tg://user/?id={ANN}")]);
    assert!(world.reply(ANN, &world.last(), "two").await);
    assert_eq!(users(&world.files).get(ANN).unwrap().title, "two");
    assert!(world.state().messages.iter().all(|message| message["message_thread_id"] == 77));
}

#[tokio::test]
async fn each_field_of_a_new_variant_is_a_question_of_its_own() {
    use crate::tree_overrides::{Sink, users};
    let world = World::over(|files| Menu::new(users(files)));
    assert!(world.say(ANN, GROUP, "/settings@shop_bot").await);
    world.press(ANN, &["Sink type", "mail"]).await;
    let first = world.last();
    assert!(world.reply(ANN, &first, "me@example.org").await);
    let second = world.last();
    assert_says(&second["text"], &["Sink hour"]);
    assert!(world.reply(ANN, &first, "5").await && !world.files.join("users.json").exists());
    assert!(world.reply(ANN, &second, "7").await);
    assert_eq!(users(&world.files).get(ANN).unwrap().sink, Sink::Mail { address: "me@example.org".into(), hour: 7 });
}
