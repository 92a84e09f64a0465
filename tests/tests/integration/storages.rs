//! One suite, run on each storage.

use std::sync::Barrier;
use std::time::Duration;

use settings_store::{Error, ErrorKind, JsonFile, Live, Record, Storage, UserSettings};

use crate::encryption::{Tokens, git, key};
use crate::postgres::Database;
use crate::spy::Spy;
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

    /// The first key writes.
    fn tokens(&self, keys: &[u8]) -> Result<UserSettings<Tokens>, Error> {
        self.tokens_in(self.storage(), keys)
    }

    fn tokens_in(&self, storage: impl Storage, keys: &[u8]) -> Result<UserSettings<Tokens>, Error> {
        let builder = UserSettings::builder(Live::new(self.files.loader())?, storage).rate_limit(0, Duration::ZERO);
        keys[1..].iter().fold(builder.encryption_key(key(keys[0])), |it, old| it.old_encryption_key(key(*old))).open()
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

fn ids_are_those_with_overrides(place: &Place) {
    let users = place.users();
    for user in ["b", "é", "10", "9", "A"] {
        users.set(user, "threads", "9").unwrap();
        users.set(user, "title", "t").unwrap();
    }
    users.reset_all("b").unwrap();
    users.get("c").unwrap();
    assert_eq!(users.ids().unwrap(), ["10", "9", "A", "é"]);
}

fn a_wrong_key_is_refused_before_it_writes(place: &Place) {
    let (right, opened_while_empty) = (place.tokens(&[1]).unwrap(), place.tokens(&[2]).unwrap());
    right.set(0, "quiet", "yes").unwrap();
    right.set(1, "git", "s3cr3t-value").unwrap();
    for error in [place.tokens(&[2, 3]).unwrap_err(), opened_while_empty.set(2, "git", "lost").unwrap_err()] {
        assert_says(&error, &["wrong encryption key"]);
        assert_eq!(error.kind(), ErrorKind::Encryption);
    }
    assert_eq!(right.ids().unwrap(), ["0", "1"]);
    assert_eq!(git(&place.tokens(&[2, 3, 1]).unwrap(), 1), "s3cr3t-value");
}

fn an_interrupted_rotation_loses_nothing_and_goes_on(place: &Place) {
    let old = place.tokens(&[1]).unwrap();
    (0..6).for_each(|user| drop(old.set(user, "git", format!("token {user}")).unwrap()));
    let all_read =
        |users: UserSettings<_>| (0..6).for_each(|user| assert_eq!(git(&users, user), format!("token {user}")));

    let spy = Spy::on(place.storage());
    spy.before_update(|number| if number == 3 { Err(Error::storage("outage")) } else { Ok(()) });
    assert_fails(place.tokens_in(spy, &[2, 1]).unwrap().reencrypt(), &["outage"]);
    all_read(place.tokens(&[1, 2]).unwrap());
    let users = place.tokens(&[2, 1]).unwrap();
    assert_eq!((users.reencrypt().unwrap(), users.reencrypt().unwrap()), (4, 0));
    all_read(place.tokens(&[2]).unwrap());
    assert_fails(place.tokens(&[1]), &["wrong encryption key"]);
}

fn a_rotation_undoes_no_change_that_a_replica_makes_meanwhile(place: &Place) {
    let replica = place.tokens(&[1, 2]).unwrap();
    (0..3).for_each(|user| drop(replica.set(user, "git", "before").unwrap()));
    let spy = Spy::on(place.storage());
    spy.before_update(move |number| {
        if number == 1 {
            replica.set(1, "git", "meanwhile")?;
            replica.reset(2, "git")?;
        }
        Ok(())
    });
    assert_eq!(place.tokens_in(spy, &[2, 1]).unwrap().reencrypt().unwrap(), 2);
    let users = place.tokens(&[2]).unwrap();
    assert_eq!([git(&users, 0), git(&users, 1)], ["before", "meanwhile"]);
    assert_eq!(users.ids().unwrap(), ["0", "1"]);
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
    no_acknowledged_change_is_lost,
    ids_are_those_with_overrides,
    a_wrong_key_is_refused_before_it_writes,
    an_interrupted_rotation_loses_nothing_and_goes_on,
    a_rotation_undoes_no_change_that_a_replica_makes_meanwhile
);
