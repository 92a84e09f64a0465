//! The menu, without a transport.

use std::collections::BTreeSet;
use std::time::Duration;

use settings_core::{SecretString, Settings};
use settings_menu::{Menu, Phrase, Screen, Wording};
use settings_store::EncryptionKey;

use crate::overrides::users;
use crate::support::*;

#[track_caller]
pub fn id<'s>(screen: &'s Screen, label: &str) -> &'s str {
    screen
        .buttons()
        .iter()
        .find(|button| button.label().contains(label))
        .unwrap_or_else(|| panic!("no {label} in {screen:#?}"))
        .id()
}

/// Opens the menu for user 1, and presses these buttons.
#[track_caller]
pub fn walk(menu: &Menu, labels: &[&str]) -> Screen {
    let mut screen = menu.open(1).unwrap();
    for label in labels {
        screen = menu.press(1, id(&screen, label)).unwrap();
    }
    screen
}

pub fn drawn(screen: &Screen) -> String {
    let rows =
        screen.rows().map(|row| row.iter().map(|button| format!("[{}]", button.label())).collect::<String>() + "\n");
    format!("{}\n{}\n", screen.text(), rows.collect::<String>())
}

#[test]
fn the_screens_of_a_whole_visit() {
    let files = folder().with("a.yaml", "threads: 2");
    let menu = Menu::new(users(&files));
    let screens = [
        walk(&menu, &[]),
        walk(&menu, &["General"]),
        walk(&menu, &["Server", "Threads"]),
        walk(&menu, &["Server", "Threads", "Change"]),
        menu.text(1, "500").unwrap().unwrap(),
        menu.text(1, "9").unwrap().unwrap(),
        walk(&menu, &["Server"]),
        walk(&menu, &["Server", "Threads", "Reset"]),
        walk(&menu, &["General", "Verbose", "Enable"]),
        walk(&menu, &["General", "Theme", "dark"]),
        walk(&menu, &["General", "Cache seconds", "Clear"]),
        walk(&menu, &["Stock", "Min stock", "Change"]),
        menu.text(1, "500").unwrap().unwrap(),
        menu.press(1, "nonsense").unwrap(),
    ];
    assert_snapshot("menu.txt", screens.iter().map(drawn).collect::<Vec<_>>().join("-----\n"));
    let shop = users(&files).get(1).unwrap();
    assert_eq!(
        (shop.threads, shop.verbose, shop.theme, shop.cache_seconds),
        (2, true, settings_tests::Theme::Dark, None)
    );
}

#[test]
fn text_is_a_value_only_while_that_user_is_asked() {
    let files = folder();
    let menu = Menu::new(users(&files));
    let ask = |menu: &Menu| walk(menu, &["Server", "Threads", "Change"]);
    assert!(menu.text(1, "9").unwrap().is_none());
    let question = ask(&menu);
    assert!(question.asks_for_text() && menu.text(2, "9").unwrap().is_none());
    menu.press(1, id(&question, "Cancel")).unwrap();
    assert!(menu.text(1, "9").unwrap().is_none());
    ask(&menu);
    assert!(menu.clone().reply_timeout(Duration::ZERO).text(1, "9").unwrap().is_none());
    assert!(!files.join("users.json").exists());
    assert!(menu.text(1, "9").unwrap().is_some() && menu.text(1, "8").unwrap().is_none());
}

#[test]
fn an_expired_question_is_announced_once() {
    let files = folder();
    let menu = Menu::new(users(&files));
    walk(&menu, &["Server", "Threads", "Change"]);
    assert!(menu.expired(1).unwrap().is_none());
    let later = menu.reply_timeout(Duration::ZERO);
    assert!(later.text(1, "9").unwrap().is_none() && later.expired(2).unwrap().is_none());
    assert_says(drawn(&later.expired(1).unwrap().unwrap()), &["has expired", "Threads", "[Change]"]);
    assert!(later.expired(1).unwrap().is_none());
}

#[test]
fn a_rate_limited_user_is_told_when_to_try_again() {
    let files = folder();
    let menu = Menu::new(files.users::<Shop>().rate_limit(1, Duration::from_secs(3600)).open().unwrap());
    walk(&menu, &["General", "Verbose", "Enable"]);
    assert_says(walk(&menu, &["General", "Verbose", "Disable"]).text(), &["Try again in", "Your value: on"]);
}

/// A later release of the shop: reordered, with `threads` closed to users and a choice gone.
#[derive(Settings)]
struct Later {
    #[settings(default = "plain", one_of = ["high-contrast", "plain"], per_user)]
    theme: String,
    #[settings(default, per_user)]
    verbose: bool,
    #[settings(default = 4)]
    threads: u32,
    #[settings(per_user)]
    motto: Option<SecretString>,
}

#[test]
fn ids_outlive_a_release_and_stale_ones_change_nothing() {
    let files = folder();
    let old = Menu::new(users(&files));
    let users = files.users::<Later>().encryption_key(EncryptionKey::from_bytes([1; 32])).open().unwrap();
    let new = Menu::new(users.clone());
    let old_id = |path: &[&str], label| id(&walk(&old, path), label).to_owned();
    let theme = old_id(&["General", "Theme"], "high-contrast");
    for stale in [
        old_id(&["General", "Theme"], "dark"),
        old_id(&["Server", "Threads"], "Change"),
        old_id(&["General", "Motto"], "Change"),
        old_id(&[], "Server"),
        format!("n{}", &theme[1..18]),
        format!("{theme}:1"),
        "h:99999999999999999999999".to_owned(),
        String::new(),
    ] {
        assert_says(new.press(1, &stale).unwrap().text(), &["no longer valid"]);
        assert!(new.text(1, "9").unwrap().is_none() && !files.join("users.json").exists(), "{stale}");
    }
    new.press(1, &theme).unwrap();
    new.press(1, &old_id(&["General", "Verbose"], "Enable")).unwrap();
    let later = users.get(1).unwrap();
    assert_eq!((&*later.theme, later.verbose, later.threads, later.motto.is_none()), ("high-contrast", true, 4, true));
    // Buttons in users' chats hold these, so they may never change.
    assert_eq!(old_id(&["Server"], "Threads"), "s:6087fcc814260ba6:0");
}

#[test]
fn every_screen_is_within_limits_has_a_way_back_and_shows_only_what_it_may() {
    let long = "😀<".repeat(3000);
    let files =
        folder().with(".env", format!("SHOP_API_KEY=s3cr3t-value\nSHOP_MOTTO=${{SHOP_API_KEY}}\nSHOP_TITLE={long}"));
    let menu = Menu::new(files.users::<Shop>().rate_limit(0, Duration::ZERO).open().unwrap()).page_size(2);
    let (mut queue, mut seen, mut all) = (vec![menu.open(1).unwrap()], BTreeSet::new(), String::new());
    while let Some(screen) = queue.pop() {
        let shown = drawn(&screen);
        assert!(screen.text().encode_utf16().count() < 1500 && screen.rows().count() <= 5, "{shown}");
        assert!(["Choose a category", "Back]", "[Cancel]"].iter().any(|way| shown.contains(way)), "{shown}");
        for button in screen.buttons().iter().filter(|button| seen.insert(button.id().to_owned())) {
            assert!(button.id().len() <= 35 && button.label().chars().count() <= 64);
            queue.push(menu.press(1, button.id()).unwrap());
        }
        all += &shown;
    }
    assert_says(&all, &["Export dir", "Max stock", "high-contrast", "Page 5 of 5"]);
    assert!(["s3cr3t", "Api key", "Port", "Admins", "Database"].iter().all(|hidden| !all.contains(hidden)));
}

#[test]
fn the_wording_is_replaced_for_each_user() {
    let german = Wording::new()
        .phrase(Phrase::Change, "Ändern")
        .phrase(Phrase::Saved, "{value} ist der neue {name}.")
        .category("Stock", "Lager")
        .name("SHOP_TITLE", "Titel")
        .description("title", "Über jeder Seite.")
        .accepts("title", "Text")
        .choice("theme", "dark", "dunkel");
    let files = folder();
    let menu =
        Menu::new(users(&files)).wording_by_user(move |user| if user == "1" { german.clone() } else { Wording::new() });
    id(&walk(&menu, &[]), "Lager");
    id(&menu.open(2).unwrap(), "Stock");
    assert_says(walk(&menu, &["General", "Theme", "dunkel"]).text(), &["dunkel ist der neue Theme."]);
    walk(&menu, &["General", "Titel", "Ändern"]);
    assert_says(
        menu.text(1, "{name}").unwrap().unwrap().text(),
        &["{name} ist der neue Titel.", "Über jeder Seite.", "Accepts: Text"],
    );
}
