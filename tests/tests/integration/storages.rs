//! One suite, run on each storage.

use std::sync::Barrier;
use std::time::Duration;

use settings_store::{JsonFile, Record, Storage, UserSettings};

use crate::postgres::Database;
use crate::support::*;

/// Where the overrides are. Each `users` call opens it anew, as another replica would.
struct Place {
    files: Folder,
    database: Option<Database>,
}

impl Place {
    fn storage(&self) -> Box<dyn Storage> {
        match &self.database {
            Some(database) => Box::new(database.storage()),
            None => Box::new(JsonFile::new(self.files.join("users.json"))),
        }
    }

    fn users(&self) -> UserSettings<Shop> {
        UserSettings::builder(self.files.live(), self.storage()).rate_limit(0, Duration::ZERO).open().unwrap()
    }
}

fn values_of_every_kind_come_back(place: &Place) {
    let typed = [
        ("title", "${HOME} '\"; DROP TABLE x; --\n\0é😀"),
        ("timeout", "1h 1ms"),
        ("discount", "0.1"),
        ("theme", "HIGH-CONTRAST"),
        ("tags", r#"["a,b", "007"]"#),
        ("labels", "K=v,n=1"),
        ("cache_seconds", "null"),
        ("motto", ""),
    ];
    let (users, user) = (place.users(), "o'hara\"; --/../é");
    typed.iter().for_each(|(key, text)| drop(users.set(user, key, text).unwrap()));
    let expected = typed.iter().fold(place.files.shop(), |loader, (key, text)| loader.set(key, text)).load().unwrap();
    assert_eq!(*place.users().get(user).unwrap(), expected);
    assert_eq!((users.overrides(user).unwrap().len(), users.overrides("o'hara").unwrap().len()), (typed.len(), 0));
}

fn resets_touch_one_user(place: &Place) {
    let users = place.users();
    for (user, key) in [(1, "threads"), (1, "min_stock"), (2, "threads")] {
        users.set(user, key, "9").unwrap();
    }
    let shop = users.reset(1, "threads").unwrap();
    assert_eq!((shop.threads, shop.stock.min_stock), (4, 9));
    users.reset_all(1).unwrap();
    assert!(place.storage().load("1").unwrap().is_empty());
    assert_eq!(place.users().get(2).unwrap().threads, 9);
}

fn a_refused_update_stores_nothing(place: &Place) {
    let refuse = &mut |record: &mut Record| {
        record.insert("THREADS", "9");
        Err(settings_store::Error::storage("refused"))
    };
    assert_fails(place.storage().update("1", refuse), &["refused"]);
    assert!(place.storage().load("1").unwrap().is_empty());
}

fn another_replicas_change_is_seen(place: &Place) {
    let (reader, writer) = (place.users(), place.users());
    for threads in 1..4 {
        writer.set(1, "threads", threads.to_string()).unwrap();
        assert_eq!(writer.get(1).unwrap().threads, threads);
        eventually(|| reader.get(1).unwrap().threads == threads);
    }
}

fn two_replicas_cannot_together_break_a_check(place: &Place) {
    let (replicas, together) = ([place.users(), place.users()], Barrier::new(2));
    for user in 0..20 {
        let set = |replica: usize, key, text| {
            together.wait();
            replicas[replica].set(user, key, text).is_ok()
        };
        let (first, second) = std::thread::scope(|scope| {
            let first = scope.spawn(|| set(0, "min_stock", "60"));
            let second = set(1, "max_stock", "40");
            (first.join().unwrap(), second)
        });
        assert!(first != second);
    }
}

fn no_acknowledged_change_is_lost(place: &Place) {
    for kill in [false, true] {
        let acknowledged =
            place.files.run_writers(place.database.as_ref().map_or("file", |database| &database.table), 16, kill);
        let users = place.users();
        for title in acknowledged {
            assert_eq!(users.get(&title).unwrap().title, title);
            users.reset_all(&title).unwrap();
        }
    }
}

macro_rules! on_each_storage {
    ($($test:ident),*) => {
        mod json_file {$(
            #[test]
            fn $test() {
                super::$test(&super::Place { files: super::folder(), database: None });
            }
        )*}
        mod postgres {$(
            #[test]
            fn $test() {
                if let Some(database) = super::Database::shared() {
                    super::$test(&super::Place { files: super::folder(), database: Some(database) });
                }
            }
        )*}
    };
}

on_each_storage!(
    values_of_every_kind_come_back,
    resets_touch_one_user,
    a_refused_update_stores_nothing,
    another_replicas_change_is_seen,
    two_replicas_cannot_together_break_a_check,
    no_acknowledged_change_is_lost
);
