//! What a menu edits, without the settings' type.

use settings_core::__private::paths::{self, Setting};
use settings_core::__private::trials::Trial;
use settings_core::__private::{messages, overrides};
use settings_core::{Field, Schema, Settings, Value};
use settings_store::{Error, UserSettings};

/// Keys with texts, which are set together.
pub(crate) type Answers = Vec<(String, String)>;

/// One setting that the menu offers, as one user has it.
#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) setting: Setting,
    pub(crate) field: &'static Field,
    pub(crate) value: Option<Value>,
    /// Whether it has a value that a reset would take back.
    pub(crate) is_own: bool,
    /// What a reset would give, if that is known.
    pub(crate) global: Option<Value>,
    /// Whether it is one user's, who may give only what is `per_user`.
    pub(crate) for_user: bool,
}

impl Item {
    pub(crate) fn new(setting: Setting, field: &'static Field) -> Self {
        Self { setting, field, value: None, is_own: false, global: None, for_user: false }
    }

    /// The setting that a problem's `key` names, in the variant that the trial has.
    pub(crate) fn wanted(schema: &'static Schema, trial: &Trial, key: &str) -> Option<Self> {
        let setting = trial.place(&Setting::named(schema, key)?).filter(|setting| !setting.is_part())?;
        setting.field().map(|field| Self::new(setting, field))
    }

    pub(crate) fn key(&self) -> &str {
        self.setting.key()
    }

    /// Whether a value for it may hold this field.
    pub(crate) fn takes(&self, field: &Field) -> bool {
        !field.is_secret() && (field.is_per_user() || !self.for_user)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Edit<'a> {
    Set(&'a [(String, String)]),
    /// To `None`.
    Clear,
    Reset,
}

pub(crate) trait Backend: Send + Sync {
    fn schema(&self) -> &'static Schema;

    /// Everything that the menu may show or change, in the order of declaration.
    fn items(&self, user: &str) -> Result<Vec<Item>, Error>;

    fn edit(&self, user: &str, item: &Item, edit: Edit<'_>) -> Result<(), Error>;

    /// The setting that is missing under `key` once `answers` are set, if the menu may ask for it.
    fn missing(&self, user: &str, answers: &[(String, String)], key: &str) -> Result<Option<Item>, Error>;

    /// Fails if it is known that no answer could be saved.
    fn check_writable(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl<T: Settings + Send + Sync> Backend for UserSettings<T> {
    fn schema(&self) -> &'static Schema {
        T::schema()
    }

    fn items(&self, user: &str) -> Result<Vec<Item>, Error> {
        let (loaded, global) = (self.traced(user)?, self.live().traced());
        // A collection that a user may change is changed as a whole.
        let is_covered = |setting: &Setting| {
            let mut around = std::iter::successors(setting.outer(), Setting::outer).filter(Setting::is_collection);
            around.any(|outer| outer.is_list() || outer.field().is_some_and(Field::is_per_user))
        };
        let is_offered =
            |(setting, field): &(Setting, &Field)| field.is_per_user() && !field.is_secret() && !is_covered(setting);
        let item = |(setting, field): (Setting, &'static Field)| {
            // Another variant may have a field of that key which is not for users.
            let is_alike = || setting.namesakes().all(|field| field.is_per_user());
            Item {
                value: messages::visible(&loaded, &setting, true),
                global: messages::visible(&global, &setting, true).filter(|_| is_alike()),
                is_own: overrides::is_overridden(&loaded, &setting.whole()),
                for_user: true,
                ..Item::new(setting, field)
            }
        };
        Ok(paths::listed(&loaded).into_iter().filter(is_offered).map(item).collect())
    }

    fn edit(&self, user: &str, item: &Item, edit: Edit<'_>) -> Result<(), Error> {
        match edit {
            Edit::Set(answers) => {
                self.__set_many(user, &Vec::from_iter(answers.iter().map(|(key, text)| (&**key, &**text))))
            }
            Edit::Clear => self.set(user, item.key(), "null"),
            Edit::Reset => self.reset(user, item.key()),
        }
        .map(drop)
    }

    fn missing(&self, user: &str, answers: &[(String, String)], key: &str) -> Result<Option<Item>, Error> {
        let item = Item::wanted(T::schema(), &Trial::over(&self.traced(user)?, answers), key);
        // The user's own entries and items can be given only whole.
        let is_reachable = |item: &Item| {
            item.setting.in_entries_of(&self.live().traced()).is_some()
                && !item.setting.collection().is_some_and(|collection| collection.is_list())
        };
        Ok(item.map(|item| Item { for_user: true, ..item }).filter(|item| item.takes(item.field) && is_reachable(item)))
    }
}
