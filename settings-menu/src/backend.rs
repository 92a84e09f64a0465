//! What a menu edits, without the settings' type.

use settings_core::{Field, Loaded, OriginKind, Schema, Settings, Value};
use settings_store::{Error, UserSettings};

/// One setting that the menu offers, as one user has it.
pub(crate) struct Item {
    pub(crate) field: &'static Field,
    pub(crate) value: Option<Value>,
    /// Whether it has a value that a reset would take back.
    pub(crate) is_own: bool,
    /// What a reset would give, if that is known.
    pub(crate) global: Option<Value>,
}

impl Item {
    /// `own` is the source that the menu writes to.
    pub(crate) fn new<T>(field: &'static Field, loaded: &Loaded<T>, own: OriginKind) -> Self {
        let is_own = loaded.origin(field.key()).is_some_and(|origin| origin.kind() == own);
        Self { field, value: loaded.value(field.key()).cloned(), is_own, global: None }
    }
}

pub(crate) enum Edit<'a> {
    Set(&'a str),
    /// To `None`.
    Clear,
    Reset,
}

pub(crate) trait Backend: Send + Sync {
    fn schema(&self) -> &'static Schema;

    /// Everything that the menu may show or change, in the order of declaration.
    fn items(&self, user: &str) -> Result<Vec<Item>, Error>;

    fn edit(&self, user: &str, key: &str, edit: Edit<'_>) -> Result<(), Error>;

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
        let offered = T::schema().fields().iter().filter(|field| field.is_per_user() && !field.is_secret());
        let item = |field: &'static Field| Item {
            global: global.value(field.key()).cloned(),
            ..Item::new(field, &loaded, OriginKind::User)
        };
        Ok(offered.map(item).collect())
    }

    fn edit(&self, user: &str, key: &str, edit: Edit<'_>) -> Result<(), Error> {
        match edit {
            Edit::Set(text) => self.set(user, key, text),
            Edit::Clear => self.set(user, key, "null"),
            Edit::Reset => self.reset(user, key),
        }
        .map(drop)
    }
}
