//! Setting and resetting overrides. Checks run under the storage's lock, on the record as it is then.

use std::fmt::Display;
use std::sync::Arc;

use settings_core::__private::overrides::{self, Given};
use settings_core::__private::paths::Setting;
use settings_core::{Loaded, Settings};

use super::reach::{named, overridable, shown, stored_name};
use super::resolve::{Entry, as_given, ciphertext};
use super::{UserSettings, user_id};
use crate::{Error, ErrorKind, Record, lock};

impl<T: Settings + Send + Sync> UserSettings<T> {
    /// Stores an override, and returns the user's new settings.
    ///
    /// The text is read as a variable's is, except that empty text is a value. It is never
    /// expanded, and a path in it may not be absolute or hold `..`. Another secret of the user's
    /// that cannot be decrypted is kept, and skipped in the result.
    ///
    /// A collection or an enum is given as JSON that holds only `per_user` fields and no secret, and
    /// an enum also by its variant's name. That removes the user's overrides within it.
    ///
    /// # Errors
    ///
    /// If the setting is unknown or not `per_user`, the text is too long, the user's settings
    /// would be invalid, the user is over the rate limit, or the storage fails.
    pub fn set(&self, user: impl Display, key: &str, text: impl AsRef<str>) -> Result<Arc<T>, Error> {
        self.__set_many(user, &[(key, text.as_ref())])
    }

    /// Stores all of them or none, as a variant and its fields need. For settings-menu; not part of the API.
    #[doc(hidden)]
    pub fn __set_many(&self, user: impl Display, pairs: &[(&str, &str)]) -> Result<Arc<T>, Error> {
        let (user, mut given) = (user_id(user)?, Vec::new());
        for &(key, text) in pairs {
            let setting = overridable::<T, _>(&self.0.live.traced(), key)?;
            if text.len() > self.0.max_value_bytes {
                return Err(invalid(
                    &setting,
                    &format!("the value is longer than the limit of {} bytes", self.0.max_value_bytes),
                ));
            }
            given.push((setting, text));
        }
        #[cfg(feature = "encrypt")]
        let has_secret = given.iter().any(|(setting, _)| super::reach::is_secret(setting));
        #[cfg(feature = "encrypt")]
        if has_secret {
            self.check_keys()?;
        }
        let settings = self.change(&user, |global, record| self.store(global, &user, record, &given))?;
        #[cfg(feature = "encrypt")]
        self.0.keys.trusted.fetch_or(has_secret, std::sync::atomic::Ordering::Relaxed);
        Ok(settings)
    }

    fn store(
        &self,
        global: &Loaded<Arc<T>>,
        user: &str,
        record: &mut Record,
        given: &[(Setting, &str)],
    ) -> Result<Arc<T>, Error> {
        let mut others = self.resolve(global, user, record).accepted;
        let mut given: Vec<_> = given.iter().map(|(setting, text)| (setting, *text)).collect();
        let mut replaced = Vec::new();
        for index in (0..given.len()).rev() {
            let (setting, text) = given[index];
            // To choose the variant that is in force is to keep its settings.
            let keeps_variant = setting.is_enum()
                && overrides::overlay_traced::<T, _>(global, &as_given(&others))
                    .is_ok_and(|loaded| overrides::is_variant_in_force(&loaded, setting, text));
            if !keeps_variant {
                replaced.push(setting.reach());
            } else if others.iter().any(|(other, _)| other.is(setting)) {
                given.remove(index);
            }
        }
        let is_replaced = |other: &Setting| replaced.iter().any(|setting| setting.contains(other));
        others.retain(|(other, _)| !is_replaced(other));
        let mut all = as_given(&others);
        all.extend(given.iter().map(|&(setting, text)| (setting, Given::Text(text))));
        let Some(&(first, _)) = given.first() else { return Ok(self.resolve(global, user, record).settings) };
        let loaded: Loaded<T> = overrides::overlay_traced(global, &all).map_err(|report| refused(first, report))?;
        let names: Vec<_> = given.iter().map(|(setting, _)| stored_name::<T>(record, setting)).collect();
        record.retain(|name| {
            names.iter().any(|kept| kept == name) || !named::<T>(name).is_some_and(|other| is_replaced(&other))
        });
        for (&(setting, text), name) in given.iter().zip(names) {
            let json = overrides::given_json(&loaded, setting, text).filter(|json| ciphertext(json).is_none());
            let json = json.ok_or_else(|| invalid(setting, "the value cannot be stored"))?;
            #[cfg(feature = "encrypt")]
            let json =
                if super::reach::is_secret(setting) { self.0.keys.current()?.seal(user, &name, &json)? } else { json };
            record.insert(name, json);
        }
        // What is acknowledged must be what the next `get` gives.
        let stored = self.resolve(global, user, record);
        let failed = |(key, reason): &(String, String)| {
            given.iter().find(|(setting, _)| setting.key() == key).map(|(setting, _)| invalid(setting, reason))
        };
        stored.skipped.iter().find_map(failed).map_or(Ok(stored.settings), Err)
    }

    /// Removes an override and those within it, and returns the user's new settings. `key` may also
    /// be that of a skipped override. A secret that cannot be decrypted is no obstacle: unless it is
    /// the one removed, it is kept, and skipped in the result.
    ///
    /// # Errors
    ///
    /// If the user's other overrides are not valid without this one, the key names neither a
    /// `per_user` setting nor a stored override, the user is over the rate limit, or the storage fails.
    pub fn reset(&self, user: impl Display, key: &str) -> Result<Arc<T>, Error> {
        let user = user_id(user)?;
        self.change(&user, |global, record| {
            let setting = named::<T>(key).map(|setting| setting.in_entries_of(global).unwrap_or(setting));
            let reach = setting.as_ref().map(Setting::reach);
            let is_within = |other: &Setting| reach.as_ref().is_some_and(|reach| reach.contains(other));
            let is_it = |name: &str| name == key || named::<T>(name).is_some_and(|other| is_within(&other));
            if !record.iter().any(|(name, _)| is_it(name)) {
                overridable::<T, _>(global, key)?;
            } else if let Some(setting) = &setting {
                let mut others: Vec<Entry> = self.resolve(global, &user, record).accepted;
                others.retain(|(other, _)| !is_within(other));
                overrides::overlay::<T, _>(global, &as_given(&others)).map_err(|report| refused(setting, report))?;
            }
            record.retain(|name| !is_it(name));
            Ok(self.resolve(global, &user, record).settings)
        })
    }

    /// Removes all the user's overrides, skipped ones too, and returns the global settings.
    ///
    /// # Errors
    ///
    /// If the user is over the rate limit, or the storage fails.
    pub fn reset_all(&self, user: impl Display) -> Result<Arc<T>, Error> {
        self.change(&user_id(user)?, |global, record| {
            *record = Record::new();
            Ok(global.settings().clone())
        })
    }

    fn change(
        &self,
        user: &str,
        edit: impl Fn(&Loaded<Arc<T>>, &mut Record) -> Result<Arc<T>, Error> + Sync,
    ) -> Result<Arc<T>, Error> {
        lock(&self.0.rate).reserve(user)?;
        let mut settings = None;
        let stored = self
            .0
            .storage
            .update(user, &mut |record| edit(&self.0.live.traced(), record).map(|new| settings = Some(new)));
        stored
            .and_then(|()| settings.ok_or_else(|| Error::storage("the storage did not make the change")))
            .inspect_err(|_| lock(&self.0.rate).release(user))
    }
}

fn invalid(setting: &Setting, reason: &str) -> Error {
    Error::new(ErrorKind::Invalid, format!("`{}` was not changed: {reason}", shown(setting)))
}

fn refused(setting: &Setting, report: settings_core::Error) -> Error {
    Error::refused(format!("`{}` was not changed:", shown(setting)), report)
}
