//! A stored record to a user's settings, skipping what no longer fits.

use std::sync::Arc;

use settings_core::__private::messages;
use settings_core::__private::overrides::{self, Given};
use settings_core::__private::paths::Setting;
use settings_core::{Loaded, Problem, Settings};

use super::{UserSettings, reach};
use crate::{Error, ErrorKind, Record};

/// The only key of the JSON object that holds an encrypted value.
pub(super) const ENCRYPTED: &str = "$encrypted";

/// A setting with its JSON, decrypted.
pub(super) type Entry = (Setting, String);

pub(super) struct Resolved<T> {
    pub(super) settings: Arc<T>,
    pub(super) accepted: Vec<Entry>,
    /// Each key with the reason.
    pub(super) skipped: Vec<(String, String)>,
    /// The secrets among the skipped that cannot be decrypted.
    pub(super) unreadable: Vec<Setting>,
}

const UNREADABLE: &str = "the encryption key is not the one that it was stored with, \
                          or the stored value was altered or moved; `set` it again, or `reset` it";

/// For a call that would otherwise hand out the global secret in place of the user's own.
pub(super) fn cannot_decrypt(user: &str, setting: &Setting) -> Error {
    let (key, user) = (reach::shown(setting), messages::printable(user, 80));
    Error::new(ErrorKind::Encryption, format!("cannot decrypt `{key}` of user {user}: {UNREADABLE}"))
}

pub(super) fn as_given(entries: &[Entry]) -> Vec<(&Setting, Given<'_>)> {
    entries.iter().map(|(setting, json)| (setting, Given::Json(json))).collect()
}

pub(super) fn ciphertext(json: &str) -> Option<String> {
    let object: serde_json::Map<_, _> = serde_json::from_str(Some(json).filter(|json| json.starts_with('{'))?).ok()?;
    Some(object.get(ENCRYPTED).filter(|_| object.len() == 1)?.as_str()?.to_owned())
}

impl<T: Settings + Send + Sync> UserSettings<T> {
    pub(super) fn resolve(&self, global: &Loaded<Arc<T>>, user: &str, record: &Record) -> Resolved<T> {
        let (mut entries, mut skipped): (Vec<Entry>, _) = (Vec::new(), Vec::new());
        let mut unreadable = Vec::new();
        for (name, json) in record.iter() {
            let Some(setting) = reach::named::<T>(name) else {
                skipped.push((name.to_owned(), "there is no such setting".to_owned()));
                continue;
            };
            let setting = match reach::admitted(global, &setting) {
                Ok(setting) => setting,
                Err(reason) => {
                    let reason = if reach::is_per_user(&setting) {
                        format!("it {reason}")
                    } else {
                        "the setting is not per_user".to_owned()
                    };
                    skipped.push((setting.key().to_owned(), reason));
                    continue;
                }
            };
            let json = match (reach::is_secret(&setting), ciphertext(json)) {
                (true, None) => Err("it is a secret, but is stored in the clear: set it again"),
                (false, Some(_)) => Err("it is stored encrypted, but the setting is not secret: set it again"),
                (true, Some(sealed)) => {
                    let Some(json) = self.decrypt(user, name, &sealed) else {
                        skipped.push((setting.key().to_owned(), format!("it cannot be decrypted: {UNREADABLE}")));
                        unreadable.push(setting);
                        continue;
                    };
                    Ok(json)
                }
                (false, None) => Ok(json.to_owned()),
            };
            match json {
                Ok(json) => {
                    if let Some(index) = entries.iter().position(|(earlier, _)| earlier.key() == setting.key()) {
                        entries.remove(index);
                        skipped.push((setting.key().to_owned(), "it is stored again under another name".to_owned()));
                    }
                    entries.push((setting, json));
                }
                Err(reason) => skipped.push((setting.key().to_owned(), reason.to_owned())),
            }
        }
        Resolved { unreadable, ..keep_what_fits(global, entries, skipped) }
    }

    #[cfg(feature = "encrypt")]
    fn decrypt(&self, user: &str, name: &str, sealed: &str) -> Option<String> {
        self.0.keys.open(user, name, sealed)
    }

    #[cfg(not(feature = "encrypt"))]
    fn decrypt(&self, _user: &str, _name: &str, _sealed: &str) -> Option<String> {
        None
    }
}

/// The key of the innermost override that covers what a problem is about.
fn blame<T: Settings>(problem: &Problem, entries: &[Entry]) -> Option<String> {
    let about = Setting::named(T::schema(), problem.key()?)?;
    let covering = entries.iter().map(|(setting, _)| setting).filter(|setting| setting.reach().contains(&about));
    covering.max_by_key(|setting| setting.reach().key().len()).map(|setting| setting.key().to_owned())
}

/// Drops overrides until the settings are valid, and as few as it readily can.
fn keep_what_fits<T: Settings>(
    global: &Loaded<Arc<T>>,
    mut accepted: Vec<Entry>,
    mut skipped: Vec<(String, String)>,
) -> Resolved<T> {
    let build = |entries: &[Entry]| match entries {
        [] => Ok(global.settings().clone()),
        _ => overrides::overlay(global, &as_given(entries)).map(Arc::new),
    };
    let report = loop {
        let report = match build(&accepted) {
            Ok(settings) => return Resolved { settings, accepted, skipped, unreadable: Vec::new() },
            Err(report) => report,
        };
        let before = accepted.len();
        let blamed: Vec<_> =
            report.problems().iter().filter_map(|problem| Some((blame::<T>(problem, &accepted)?, problem))).collect();
        accepted.retain(|(setting, _)| {
            let problem = blamed.iter().find(|(key, _)| key == setting.key()).map(|(_, problem)| problem);
            let reason = |problem: &Problem| match problem.key().filter(|key| *key != setting.key()) {
                Some(key) => format!("{key}: {}", problem.message()),
                None => problem.message().to_owned(),
            };
            skipped.extend(problem.map(|problem| (setting.key().to_owned(), reason(problem))));
            problem.is_none()
        });
        if accepted.len() == before {
            break report;
        }
    };
    // A check across fields blames no one key. Two overrides may be valid only together, so leaving
    // one out is tried before adding them one by one.
    let reason = report.problems().iter().map(|problem| problem.message()).collect::<Vec<_>>().join("; ");
    let without = |index: usize| [&accepted[..index], &accepted[index + 1..]].concat();
    let found = (0..accepted.len()).rev().map(without).find_map(|rest| Some((build(&rest).ok()?, rest)));
    let (settings, kept) = found.unwrap_or_else(|| {
        accepted.iter().fold((global.settings().clone(), Vec::new()), |(settings, kept), entry| {
            let more = [&kept[..], std::slice::from_ref(entry)].concat();
            build(&more).map_or((settings, kept), |settings| (settings, more))
        })
    });
    let dropped = accepted.iter().filter(|(setting, _)| kept.iter().all(|(other, _)| other.key() != setting.key()));
    skipped.extend(dropped.map(|(setting, _)| (setting.key().to_owned(), reason.clone())));
    Resolved { settings, accepted: kept, skipped, unreadable: Vec::new() }
}
