//! Setting and resetting overrides. Checks run under the storage's lock, on the record as it is then.

use std::fmt::Display;
use std::sync::Arc;

use settings_core::__private::overrides::{self, Given};
use settings_core::{Field, Loaded, Settings};

use super::resolve::{Entry, as_given, ciphertext};
use super::{UserSettings, user_id};
use crate::error::find_field;
use crate::{Error, ErrorKind, Record, lock};

fn names<T: Settings>(name: &str, field: &Field) -> bool {
    T::schema().field(name).is_some_and(|named| named.key() == field.key())
}

fn overridable<T: Settings>(key: &str) -> Result<&'static Field, Error> {
    let field = find_field(T::schema(), key)?;
    if !field.is_per_user() {
        return Err(Error::new(ErrorKind::NotPerUser, format!("`{}` cannot be changed by a user", field.key())));
    }
    Ok(field)
}

/// The name that the record has for the setting, else the key in capitals. It has no prefix, so it
/// outlives a change of the prefix.
fn stored_name<T: Settings>(record: &Record, field: &Field) -> String {
    let dotted = field.key().to_ascii_uppercase();
    let held = record.iter().map(|(name, _)| name.to_owned());
    held.chain([dotted.replace(['.', '-'], "_")]).find(|name| names::<T>(name, field)).unwrap_or(dotted)
}

impl<T: Settings + Send + Sync> UserSettings<T> {
    /// Stores an override, and returns the user's new settings.
    ///
    /// The text is read as a variable's is, except that empty text is a value. It is never
    /// expanded, and a path in it may not be absolute or hold `..`. Another secret of the user's
    /// that cannot be decrypted is kept, and skipped in the result.
    ///
    /// # Errors
    ///
    /// If the setting is unknown or not `per_user`, the text is too long, the user's settings
    /// would be invalid, the user is over the rate limit, or the storage fails.
    pub fn set(&self, user: impl Display, key: &str, text: impl AsRef<str>) -> Result<Arc<T>, Error> {
        let (user, field, text) = (user_id(user)?, overridable::<T>(key)?, text.as_ref());
        let invalid =
            |reason: String| Error::new(ErrorKind::Invalid, format!("`{}` was not changed: {reason}", field.key()));
        if text.len() > self.0.max_value_bytes {
            return Err(invalid(format!("the value is longer than the limit of {} bytes", self.0.max_value_bytes)));
        }
        #[cfg(feature = "encrypt")]
        if field.is_secret() {
            self.check_keys()?;
        }
        let settings = self.change(&user, |global, record| {
            let others = self.others_in_force(global, &user, record, field);
            let mut overrides = as_given(&others);
            overrides.push((field, Given::Text(text)));
            let loaded: Loaded<T> =
                overrides::overlay_traced(global, &overrides).map_err(|report| refused(field, report))?;
            let json = overrides::given_json(&loaded, field).filter(|json| ciphertext(json).is_none());
            let json = json.ok_or_else(|| invalid("the value cannot be stored".to_owned()))?;
            let name = stored_name::<T>(record, field);
            #[cfg(feature = "encrypt")]
            let json = if field.is_secret() { self.0.keys.current()?.seal(&user, &name, &json)? } else { json };
            record.retain(|other| other == name || !names::<T>(other, field));
            record.insert(name, json);
            // What is acknowledged must be what the next `get` gives.
            let stored = self.resolve(global, &user, record);
            match stored.skipped.into_iter().find(|(key, _)| key == field.key()) {
                Some((_, reason)) => Err(invalid(reason)),
                None => Ok(stored.settings),
            }
        })?;
        #[cfg(feature = "encrypt")]
        self.0.keys.trusted.fetch_or(field.is_secret(), std::sync::atomic::Ordering::Relaxed);
        Ok(settings)
    }

    /// Removes an override, if there is one, and returns the user's new settings. `key` may also
    /// be that of a skipped override. A secret that cannot be decrypted is no obstacle: unless it is
    /// the one removed, it is kept, and skipped in the result.
    ///
    /// # Errors
    ///
    /// If the user's other overrides are not valid without this one, the key names neither a
    /// `per_user` setting nor a stored override, the user is over the rate limit, or the storage fails.
    pub fn reset(&self, user: impl Display, key: &str) -> Result<Arc<T>, Error> {
        let (user, field) = (user_id(user)?, T::schema().field(key));
        let is_it = |name: &str| name == key || field.is_some_and(|field| names::<T>(name, field));
        self.change(&user, |global, record| {
            if !record.iter().any(|(name, _)| is_it(name)) {
                overridable::<T>(key)?;
            } else if let Some(field) = field {
                let others = self.others_in_force(global, &user, record, field);
                overrides::overlay::<T, _>(global, &as_given(&others)).map_err(|report| refused(field, report))?;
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

    /// The overrides in force, other than `field`'s.
    fn others_in_force(&self, global: &Loaded<Arc<T>>, user: &str, record: &Record, field: &Field) -> Vec<Entry> {
        self.resolve(global, user, record)
            .accepted
            .into_iter()
            .filter(|(other, _)| other.key() != field.key())
            .collect()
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

fn refused(field: &Field, report: settings_core::Error) -> Error {
    Error::refused(format!("`{}` was not changed:", field.key()), report)
}
