//! One change that is asked for: the variable that makes it, and whether it has taken effect.

use std::path::Path;

use settings_core::__private::paths::Setting;
use settings_core::__private::variables::Spelled;
use settings_core::__private::{edits, messages};
use settings_core::{Loaded, Origin, OriginKind, Value};

use crate::{Error, ErrorKind};

#[derive(Clone)]
pub(super) enum New {
    Text(String),
    Value(Value),
    /// The file's value is taken back.
    Nothing,
}

#[derive(Clone)]
pub(super) struct Edit {
    pub(super) setting: Setting,
    pub(super) new: New,
}

/// The variable for a setting, or why there is none.
pub(super) fn variable(setting: &Setting) -> Result<String, Error> {
    setting.variable().ok_or_else(|| match setting.members().any(|name| name == "*") {
        true => refusal(ErrorKind::Invalid, setting, "`*` only stands for an entry's name or an item's index"),
        false => unspellable(setting, "no variable can spell that name"),
    })
}

fn unspellable(setting: &Setting, cause: &str) -> Error {
    let value = setting.outer().filter(|_| setting.is_part());
    let advice = match setting.collection().or(value).filter(|whole| whole.variable().is_some()) {
        Some(whole) => format!("set `{}` as a whole, in JSON, or use a settings file", shown(&whole)),
        None => "use a settings file".to_owned(),
    };
    refusal(ErrorKind::Invalid, setting, &format!("{cause}: {advice}"))
}

pub(super) fn shown(setting: &Setting) -> String {
    messages::printable(setting.key(), 200)
}

fn refusal(kind: ErrorKind, setting: &Setting, cause: &str) -> Error {
    Error::new(kind, format!("`{}` was not changed, since {cause}", shown(setting)))
}

fn is_above_dotenv(origin: &Origin) -> bool {
    matches!(origin.kind(), OriginKind::Environment | OriginKind::Flag | OriginKind::Set)
}

impl Edit {
    /// The value as its variable holds it.
    pub(super) fn spelled(&self) -> Option<Spelled> {
        match &self.new {
            New::Text(text) => Some(Spelled::of_text(&self.setting, text)),
            New::Value(value) => Some(Spelled::of_value(&self.setting, value)),
            New::Nothing => None,
        }
    }

    /// Whether it stands for all that the setting holds, as a variant's bare name does not.
    pub(super) fn is_whole(&self) -> bool {
        let is_name = |value: Spelled| value.text != "null" && !value.text.trim_start().starts_with('{');
        let names_variant = self.setting.is_enum() && self.spelled().is_some_and(is_name);
        !self.setting.is_tag() && !names_variant
    }

    /// Fails if it is empty text that a variable would not give.
    pub(super) fn check_text(&self) -> Result<(), Error> {
        if self.spelled().is_some_and(|value| value.text.is_empty()) && !self.setting.allows_empty() {
            let message = format!(
                "`{}` cannot be set to empty text: an empty variable counts as not set, unless the setting is `allow_empty`",
                shown(&self.setting)
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        Ok(())
    }

    /// Fails unless `loaded`, which has read the changed file at `path`, is as this edit means it to be.
    pub(super) fn check_effect<T>(&self, loaded: &Loaded<T>, path: &Path) -> Result<(), Error> {
        let (setting, is_reset) = (&self.setting, matches!(self.new, New::Nothing));
        let origin = edits::highest_source(loaded, setting);
        let is_here =
            origin.as_ref().is_some_and(|origin| origin.kind() == OriginKind::Dotenv && origin.path() == Some(path));
        let hidden_by = |origin: Option<&Origin>| {
            let origin = origin.map_or("unknown".to_owned(), Origin::to_string);
            refusal(
                ErrorKind::Shadowed,
                setting,
                &format!("a higher source would hide a value in {}: {origin}", path.display()),
            )
        };
        if origin.as_ref().is_some_and(is_above_dotenv) {
            return Err(hidden_by(origin.as_ref()));
        }
        if is_reset {
            let cause = format!("{} would still set it: remove its line", path.display());
            return if is_here { Err(refusal(ErrorKind::Shadowed, setting, &cause)) } else { Ok(()) };
        }
        if !edits::has_place(loaded, setting) {
            let outer =
                std::iter::successors(setting.outer(), Setting::outer).find(|outer| edits::has_place(loaded, outer));
            return Err(match outer.and_then(|outer| edits::highest_source(loaded, &outer)).filter(is_above_dotenv) {
                Some(origin) => hidden_by(Some(&origin)),
                None => refusal(
                    ErrorKind::Invalid,
                    setting,
                    "it belongs to a variant that is not in force: choose that variant with it",
                ),
            });
        }
        if let Some(name) = edits::misnamed(loaded, setting) {
            return Err(unspellable(
                setting,
                &format!("a variable would name the entry `{}`", messages::printable(&name, 80)),
            ));
        }
        // An entry that is given as `{}` has no value to show for it.
        if is_here || setting.is_struct() { Ok(()) } else { Err(hidden_by(origin.as_ref())) }
    }
}
