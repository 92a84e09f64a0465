//! All users' secrets at once: whether the keys fit them, and moving them to the current key.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use settings_core::Settings;

use super::UserSettings;
use super::encryption::is_well_formed;
use super::resolve::ciphertext;
use crate::{Error, ErrorKind, Record};

/// Each stored name that has an encrypted value, with that value.
fn secrets(record: &Record) -> impl Iterator<Item = (&str, String)> {
    record.iter().filter_map(|(name, json)| Some((name, ciphertext(json)?)))
}

/// What is stored under another name may be another program's, with a key of its own.
fn is_ours<T: Settings>(name: &str) -> bool {
    super::reach::named::<T>(name).is_some_and(|setting| super::reach::is_secret(&setting))
}

impl<T: Settings + Send + Sync> UserSettings<T> {
    /// Refuses keys that read none of the stored secrets. While there are none, nothing is known,
    /// so this is asked again before the first is written.
    pub(super) fn check_keys(&self) -> Result<(), Error> {
        let keys = &self.0.keys;
        if keys.trusted.load(Ordering::Relaxed) {
            return Ok(());
        }
        let (mut fits, mut unreadable) = (false, 0usize);
        let scanned = self.0.storage.scan(&mut |user, record| {
            for (name, sealed) in secrets(record) {
                fits |= keys.open(user, name, &sealed).is_some();
                unreadable += usize::from(is_ours::<T>(name) && is_well_formed(&sealed));
            }
            if fits { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        match scanned {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                log::warn!("the encryption key cannot be checked: {error}");
            }
            Err(error) => return Err(error),
            Ok(()) if fits => {}
            Ok(()) if unreadable == 0 => return Ok(()),
            Ok(()) => {
                let message = format!(
                    "wrong encryption key: it decrypts none of the stored secrets ({unreadable} tried); \
                     give the key that they were stored with as `encryption_key` or `old_encryption_key`, \
                     or if that key is lost, open with `skip_key_check`"
                );
                return Err(Error::new(ErrorKind::Encryption, message));
            }
        }
        keys.trusted.store(true, Ordering::Relaxed);
        Ok(())
    }

    /// Encrypts with the current key every secret that an
    /// [old one](crate::UserSettingsBuilder::old_encryption_key) reads, and returns how many.
    ///
    /// Each user is changed alone, under the lock that `set` takes, so replicas may go on serving,
    /// and a call that was interrupted can be made again. No rate limit applies.
    ///
    /// ```
    /// use settings_core::{SecretString, Settings};
    /// use settings_store::{EncryptionKey, JsonFile, Live, UserSettings};
    ///
    /// #[derive(Settings)]
    /// struct Config {
    ///     #[settings(per_user)]
    ///     git_token: Option<SecretString>,
    /// }
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("users.json");
    /// # let [old, new] = [1, 2].map(|byte| EncryptionKey::from_bytes([byte; 32]));
    /// let live = Live::new(Config::loader())?;
    /// let builder = || UserSettings::builder(live.clone(), JsonFile::new(&path));
    /// builder().encryption_key(old.clone()).open()?.set(123, "git_token", "not a real token")?;
    ///
    /// let users = builder().encryption_key(new.clone()).old_encryption_key(old).open()?;
    /// assert_eq!(users.reencrypt()?, 1);
    /// assert!(builder().encryption_key(new).open()?.get(123)?.git_token.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no key, or the storage fails or cannot list its users. Also if no key reads some
    /// secrets: those are left as they are, and all the others have been done.
    pub fn reencrypt(&self) -> Result<usize, Error> {
        let keys = &self.0.keys;
        let current = keys.current()?;
        let is_stale = |user: &str, name: &str, sealed: &str| current.open(user, name, sealed).is_none();
        let mut due = Vec::new();
        self.0.storage.scan(&mut |user, record| {
            if secrets(record).any(|(name, sealed)| is_stale(user, name, &sealed)) {
                due.push(user.to_owned());
            }
            ControlFlow::Continue(())
        })?;
        let (mut total, mut stuck) = (0, Vec::new());
        for user in due {
            let (mut done, mut is_stuck) = (0, false);
            self.0.storage.update(&user, &mut |record| {
                (done, is_stuck) = (0, false);
                for (name, sealed) in secrets(&record.clone()).filter(|(name, sealed)| is_stale(&user, name, sealed)) {
                    match keys.open(&user, name, &sealed) {
                        Some(json) => {
                            record.insert(name, current.seal(&user, name, &json)?);
                            done += 1;
                        }
                        None => is_stuck |= is_ours::<T>(name),
                    }
                }
                Ok(())
            })?;
            total += done;
            stuck.extend(is_stuck.then_some(user));
        }
        if stuck.is_empty() {
            return Ok(total);
        }
        let message = format!(
            "secrets re-encrypted: {total}; users with one that no key decrypts: {}, such as {:?}; \
             add their key as an `old_encryption_key`, or `reset` those secrets",
            stuck.len(),
            &stuck[..stuck.len().min(5)]
        );
        Err(Error::new(ErrorKind::Encryption, message))
    }
}
