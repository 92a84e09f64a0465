//! The menu of variants and collections.

use settings_menu::Menu;

use crate::menu::{drawn, id, walk};
use crate::support::*;
use crate::tree_overrides::{GLOBAL, Sink, users};

#[test]
fn the_screens_of_a_tree() {
    let files = folder().with("a.yaml", GLOBAL);
    let menu = Menu::new(users(&files));
    let screens = [
        walk(&menu, &[]),
        walk(&menu, &["Sink type", "shell"]),
        walk(&menu, &["Sink type", "mail"]),
        menu.text(1, "me@example.org").unwrap().unwrap(),
        menu.text(1, "25").unwrap().unwrap(),
        menu.text(1, "7").unwrap().unwrap(),
        walk(&menu, &["Feeds", "Change"]),
        menu.text(1, r#"[{"url": "b", "quota": 1}]"#).unwrap().unwrap(),
        menu.text(1, r#"[{"url": "b"}]"#).unwrap().unwrap(),
        walk(&menu, &["Models Big heat", "Change"]),
        menu.text(1, "3").unwrap().unwrap(),
        walk(&menu, &[]),
    ];
    let drawn = screens.iter().map(drawn).collect::<Vec<_>>().join("-----\n");
    assert!(["s3cr3t", "***", "77", "internal"].iter().all(|hidden| !drawn.contains(hidden)), "{drawn}");
    assert_snapshot("tree-menu.txt", drawn);
    let bot = users(&files).get(1).unwrap();
    assert_eq!(bot.sink, Sink::Mail { address: "me@example.org".into(), hour: 7 });
    assert_eq!((&*bot.feeds[0].url, bot.models["Big"].heat), ("b", 3));
    walk(&menu, &["Sink type", "Reset"]);
    assert_eq!(users(&files).overrides(1).unwrap().len(), 2);
}

#[test]
fn a_variant_that_is_given_up_halfway_changes_nothing() {
    let files = folder();
    let menu = Menu::new(users(&files));
    walk(&menu, &["Sink type", "mail"]);
    let question = menu.text(1, "me@example.org").unwrap().unwrap();
    assert_says(menu.press(1, id(&question, "Cancel")).unwrap().text(), &["Current value: chat"]);
    assert!(menu.text(1, "7").unwrap().is_none() && !files.join("users.json").exists());
}
