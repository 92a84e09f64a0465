//! What version 0.1.0 stored still opens, and can be changed.

#[path = "../fixtures/0.1.0/declaration.rs"]
mod declaration;

use std::collections::BTreeSet;
use std::time::Duration;

use declaration::*;
use settings_store::{EncryptionKey, JsonFile, Live, Storage, UserSettings};

use crate::encryption::key;
use crate::postgres::Database;
use crate::support::*;

const OVERRIDES: &str = include_str!("../fixtures/0.1.0/overrides.json");

fn of_a_user() -> Stored {
    Stored {
        workers: 4,
        title: TITLE.into(),
        motto: Some("007".into()),
        footer: "-".into(),
        timeout: Duration::from_millis(3_600_001),
        verbose: true,
        ratio: 0.1,
        limit: None,
        tags: vec!["a,b".into(), " c".into()],
        labels: [("K".into(), "v".into()), ("n".into(), "1".into())].into(),
        token: Some("not a real $token".into()),
        db: Db { pool_size: 16 },
        mail: None,
    }
}

#[test]
fn dotenv_lines_and_snapshots() {
    let global = Stored { footer: String::new(), motto: Some("null".into()), ..of_a_user() };
    for (text, expected) in [
        (include_str!("../fixtures/0.1.0/written.txt"), global.clone()),
        (include_str!("../fixtures/0.1.0/snapshot_with_secrets.txt"), global.clone()),
        (include_str!("../fixtures/0.1.0/snapshot.txt"), Stored { token: None, ..global }),
    ] {
        let files = folder().with(".env", text);
        let live = Live::new(files.loader::<Stored>()).unwrap();
        assert_eq!((&*live.get(), live.traced().warnings().len()), (&expected, 0));
        live.set_many(GLOBAL.into_iter().chain([("workers", "9"), ("token", "new")])).unwrap();
        let changed = Stored { workers: 9, token: Some("new".into()), ..expected };
        assert_eq!(files.loader::<Stored>().load().unwrap(), changed);
    }
}

fn check_overrides<S: Storage>(storage: impl Fn() -> S) {
    let builder = || UserSettings::builder(Live::new(env::<Stored>(&[])).unwrap(), storage());
    let all_read = |users: &UserSettings<Stored>| {
        assert_eq!(users.ids().unwrap(), USERS);
        USERS.iter().for_each(|user| assert_eq!(*users.get(user).unwrap(), of_a_user()));
    };
    let users = builder().encryption_key(EncryptionKey::from_bytes(KEY)).open().unwrap();
    all_read(&users);

    // A change goes to the name that is stored, and adds none.
    PER_USER.iter().for_each(|(key, text)| drop(users.set(USERS[0], key, text).unwrap()));
    let names = |user| storage().load(user).unwrap().iter().map(|(name, _)| name.to_owned()).collect::<BTreeSet<_>>();
    assert_eq!(names(USERS[0]), names(USERS[1]));

    let rotating = builder().encryption_key(key(8)).old_encryption_key(EncryptionKey::from_bytes(KEY)).open().unwrap();
    assert_eq!(rotating.reencrypt().unwrap(), 2);
    all_read(&builder().encryption_key(key(8)).open().unwrap());
}

#[test]
fn the_overrides_file_with_its_encrypted_values() {
    let files = folder().hidden("users.json", OVERRIDES);
    check_overrides(|| JsonFile::new(files.join("users.json")));
}

#[test]
fn the_postgres_tables_with_their_encrypted_values() {
    let Some(database) = Database::shared() else { return };
    database.execute(&include_str!("../fixtures/0.1.0/tables.sql").replace("settings_overrides", "TABLE_NAME"));
    check_overrides(|| database.storage());
}

#[test]
fn the_overrides_file_imported_into_postgres() {
    let Some(database) = Database::shared() else { return };
    database.storage().import(folder().hidden("users.json", OVERRIDES).join("users.json")).unwrap();
    check_overrides(|| database.storage());
}
