//! What a user may override, and the name that it is stored under.

use settings_core::__private::messages;
use settings_core::__private::paths::Setting;
use settings_core::{Loaded, Settings};

use crate::error::find_setting;
use crate::{Error, ErrorKind, Record};

/// What a stored name is for. An enum has one override, whether its tag or the whole of it was set.
pub(super) fn named<T: Settings>(name: &str) -> Option<Setting> {
    Setting::named(T::schema(), name).filter(|setting| !setting.is_part()).map(|setting| setting.whole())
}

pub(super) fn shown(setting: &Setting) -> String {
    messages::printable(setting.key(), 200)
}

pub(super) fn is_per_user(setting: &Setting) -> bool {
    setting.namesakes().any(|field| field.is_per_user())
}

/// Whether its override is encrypted. Where variants share the key, one secret among them is enough.
pub(super) fn is_secret(setting: &Setting) -> bool {
    setting.namesakes().any(|field| field.is_secret() && field.is_per_user())
}

/// The setting with its entries' own names, or why no user may override it.
///
/// An index would come to mean another item when the list changes, and entries of the user's own
/// would have no limit, so a path leads only through the entries that everyone has.
pub(super) fn admitted<W>(global: &Loaded<W>, setting: &Setting) -> Result<Setting, String> {
    let collection = setting.collection();
    let as_a_whole = || match collection.as_ref().filter(|collection| is_per_user(collection)) {
        Some(collection) => format!("can be changed by a user only with the whole of `{}`", shown(collection)),
        None => "cannot be changed by a user".to_owned(),
    };
    if setting.field().is_some() && !is_per_user(setting) {
        return Err("cannot be changed by a user".to_owned());
    }
    if setting.field().is_none() || collection.as_ref().is_some_and(Setting::is_list) {
        return Err(as_a_whole());
    }
    setting
        .in_entries_of(global)
        .ok_or_else(|| format!("{}, since the global settings have no such entry", as_a_whole()))
}

pub(super) fn overridable<T: Settings, W>(global: &Loaded<W>, key: &str) -> Result<Setting, Error> {
    let setting = find_setting(T::schema(), key)?;
    if let Some(value) = setting.outer().filter(|_| setting.is_part()) {
        let message = format!("there is no setting `{}`: it is a part of `{}`", shown(&setting), shown(&value));
        return Err(Error::new(ErrorKind::UnknownKey, message));
    }
    let refused = |reason| Error::new(ErrorKind::NotPerUser, format!("`{}` {reason}", shown(&setting)));
    admitted(global, &setting.whole()).map_err(refused)
}

/// The name that the record has for the setting, else the key in capitals. It has no prefix, so it
/// outlives a change of the prefix. A path through an entry stays as it is, since case counts there.
pub(super) fn stored_name<T: Settings>(record: &Record, setting: &Setting) -> String {
    let key = setting.key();
    let dotted = if setting.members().next().is_some() { key.to_owned() } else { key.to_ascii_uppercase() };
    let flat = setting.members().next().is_none().then(|| dotted.replace(['.', '-'], "_"));
    let mut names = record.iter().map(|(name, _)| name.to_owned()).chain(flat);
    names.find(|name| named::<T>(name).is_some_and(|named| named.key() == key)).unwrap_or(dotted)
}
