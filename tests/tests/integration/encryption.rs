//! Users' secrets, and their keys. Rotation is tested on each storage, in `storages`.

use serde_json::json;
use settings_core::{ExposeSecret, SecretString, Settings};
use settings_menu::Menu;
use settings_store::{EncryptionKey, Error, ErrorKind, JsonFile, Live, Record, Storage, UserSettings};

use crate::overrides::stored;
use crate::support::*;

#[derive(Debug, Settings)]
pub struct Tokens {
    #[settings(default, per_user)]
    quiet: bool,
    #[settings(per_user)]
    git: Option<SecretString>,
    #[settings(per_user, secret, len = 8..)]
    mail: Option<String>,
}

pub fn key(byte: u8) -> EncryptionKey {
    EncryptionKey::from_bytes([byte; 32])
}

fn tokens(files: &Folder, byte: u8) -> UserSettings<Tokens> {
    files.users().encryption_key(key(byte)).open().unwrap()
}

pub fn git(users: &UserSettings<Tokens>, user: u32) -> String {
    users.get(user).unwrap().git.as_ref().unwrap().expose_secret().to_owned()
}

/// User 1 has two secrets that were moved there from user 2, and so cannot be decrypted.
fn with_unreadable_secrets() -> (Folder, UserSettings<Tokens>) {
    let files = folder();
    let users = tokens(&files, 1);
    users.set(2, "git", "s3cr3t-value").unwrap();
    users.set(2, "mail", "s3cr3t-value").unwrap();
    let record = stored(&files)["2"].clone();
    files.write("users.json", json!({"1": record, "2": record}).to_string());
    let users = tokens(&files, 1);
    (files, users)
}

#[test]
fn a_users_secret_is_stored_encrypted_and_never_shown() {
    let files = folder();
    let unkeyed = files.users::<Tokens>().open();
    assert_fails(unkeyed, &["`git`", "encryption_key"]);
    let users = tokens(&files, 1);
    users.set(1, "git", "s3cr3t-value").unwrap();
    assert_eq!(tokens(&files, 1).get(1).unwrap().git.as_ref().unwrap().expose_secret(), "s3cr3t-value");
    let shown =
        format!("{:?}{:?}{:?}", users.overrides(1), users.traced(1), users.set(1, "mail", "s3cr3t").unwrap_err());
    assert!(!(shown + &files.read("users.json")).contains("s3cr3t"));
}

#[test]
fn a_version_1_secret_opens_even_after_its_field_is_renamed() {
    #[derive(Settings)]
    struct Renamed {
        #[settings(alias = "GIT", per_user)]
        forge_token: Option<SecretString>,
    }
    // Made with libsodium, from the format that the manual gives.
    let sealed =
        "000102030405060708090a0b0c0d0e0f10111213141516175aa3e8e6efa2a3a59527063d711086e9b8cbcaddbbc7d53347592af98503";
    let files = folder().hidden("users.json", format!(r#"{{"1": {{"GIT": {{"$encrypted": "v1:{sealed}"}}}}}}"#));
    assert_eq!(tokens(&files, 1).get(1).unwrap().git.as_ref().unwrap().expose_secret(), "s3cr3t-value");

    let users = files.users::<Renamed>().encryption_key(key(1)).open().unwrap();
    assert_eq!(users.get(1).unwrap().forge_token.as_ref().unwrap().expose_secret(), "s3cr3t-value");
    assert_eq!(users.set(1, "forge_token", "new").unwrap().forge_token.as_ref().unwrap().expose_secret(), "new");
}

#[test]
fn a_malformed_key_is_refused() {
    assert_fails(EncryptionKey::from_hex("abc"), &["64 hexadecimal digits"]);
    assert_fails(folder().users::<Tokens>().old_encryption_key(key(1)).open(), &["`encryption_key`"]);
    assert_fails(folder().users::<Shop>().open().unwrap().reencrypt(), &["`encryption_key`"]);
}

#[test]
fn an_unreadable_secret_is_an_error_only_where_it_would_be_used() {
    let (_files, users) = with_unreadable_secrets();
    assert_fails(users.get(1), &["cannot decrypt `git` of user 1", "encryption key", "`reset`"]);
    assert_eq!(users.value(1, "mail").unwrap_err().kind(), ErrorKind::Encryption);
    assert!(users.value(1, "quiet").unwrap().value().is_some());
    let overrides = users.overrides(1).unwrap();
    assert_eq!(overrides.len(), 2);
    overrides.iter().for_each(|entry| assert_says(entry.skipped().unwrap(), &["cannot be decrypted"]));
    assert_eq!(git(&users, 2), "s3cr3t-value");
}

#[test]
fn a_secret_cannot_be_moved_to_another_setting() {
    let (files, users) = with_unreadable_secrets();
    files.write("users.json", json!({"2": {"MAIL": stored(&files)["2"]["GIT"]}}).to_string());
    assert_fails(users.get(2), &["cannot decrypt `mail`"]);
    assert_eq!(users.set(2, "mail", "a-new-value").unwrap().mail.as_deref(), Some("a-new-value"));
}

#[test]
fn unreadable_secrets_are_reset_or_replaced_one_by_one() {
    let (files, users) = with_unreadable_secrets();
    let before = stored(&files);
    assert!(users.set(1, "quiet", "yes").unwrap().quiet);
    assert!(!users.reset(1, "quiet").unwrap().quiet);
    assert_eq!(stored(&files), before);
    users.set(1, "git", "new").unwrap();
    assert_fails(users.get(1), &["cannot decrypt `mail`"]);
    users.reset(1, "mail").unwrap();
    assert_eq!(git(&users, 1), "new");

    let (files, users) = with_unreadable_secrets();
    users.reset(1, "git").unwrap();
    assert_eq!(stored(&files)["1"].as_object().unwrap().keys().collect::<Vec<_>>(), ["MAIL"]);
}

#[test]
fn an_unreadable_secret_does_not_lock_the_user_out_of_the_menu() {
    let (files, users) = with_unreadable_secrets();
    let menu = Menu::new(users);
    let press = |screen: settings_menu::Screen, label: &str| {
        let button = screen.buttons().iter().find(|button| button.label().contains(label));
        menu.press(1, button.unwrap_or_else(|| panic!("no {label} in {screen:#?}")).id()).unwrap()
    };
    let changed = ["Quiet", "Enable"].into_iter().fold(menu.open(1).unwrap(), press);
    assert_eq!(stored(&files)["1"]["QUIET"], true);
    press(changed, "Reset");
    assert_eq!(stored(&files)["1"], stored(&files)["2"]);
}

#[test]
fn a_lost_key_can_be_given_up() {
    let files = folder();
    [1, 2].into_iter().for_each(|user| drop(tokens(&files, 1).set(user, "git", "old").unwrap()));
    assert_fails(files.users::<Tokens>().encryption_key(key(2)).open(), &["wrong encryption key", "skip_key_check"]);
    let users = files.users::<Tokens>().encryption_key(key(2)).skip_key_check().open().unwrap();
    users.set(1, "git", "new").unwrap();
    assert!(users.reset(2, "git").unwrap().git.is_none());
    assert_eq!(git(&tokens(&files, 2), 1), "new");
}

#[test]
fn neither_junk_nor_another_programs_secret_speaks_against_a_key() {
    let files = folder();
    tokens(&files, 1).set(1, "git", "theirs").unwrap();
    let record = json!({"THEIRS": stored(&files)["1"]["GIT"], "MAIL": {"$encrypted": "v1:00"}});
    files.write("users.json", json!({"1": record}).to_string());
    assert_fails(tokens(&files, 2).get(1), &["cannot decrypt `mail`"]);
}

#[test]
fn reencrypting_does_the_rest_and_names_who_is_left() {
    let (files, _) = with_unreadable_secrets();
    let unreadable = stored(&files)["1"].clone();
    let users = files.users::<Tokens>().encryption_key(key(2)).old_encryption_key(key(1)).open().unwrap();
    assert_fails(users.reencrypt(), &["re-encrypted: 2", "no key decrypts: 1", r#"["1"]"#]);
    assert_eq!((git(&tokens(&files, 2), 2), &stored(&files)["1"]), ("s3cr3t-value".to_owned(), &unreadable));
    users.reset_all(1).unwrap();
    assert_eq!(users.reencrypt().unwrap(), 0);
}

#[test]
fn a_storage_with_only_the_required_methods_opens_and_says_what_it_lacks() {
    struct Plain(JsonFile);
    impl Storage for Plain {
        fn load(&self, user: &str) -> Result<Record, Error> {
            self.0.load(user)
        }
        fn update(
            &self,
            user: &str,
            change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
        ) -> Result<(), Error> {
            self.0.update(user, change)
        }
        fn version(&self) -> Result<u64, Error> {
            self.0.version()
        }
    }
    let files = folder();
    let (live, storage) = (Live::new(files.loader()).unwrap(), Plain(JsonFile::new(files.join("users.json"))));
    let users = UserSettings::builder(live, storage).encryption_key(key(1)).open().unwrap();
    users.set(1, "git", "mine").unwrap();
    assert_eq!(git(&users, 1), "mine");
    assert_eq!(users.ids().unwrap_err().kind(), ErrorKind::Unsupported);
    assert_fails(users.reencrypt(), &["Storage::scan"]);
}
