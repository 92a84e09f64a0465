//! The global settings as a menu's backend. Only the terminal gets this, since it offers everything.

use settings_core::{OriginKind, Schema, Settings};
use settings_store::{Error, Live};

use crate::backend::{Backend, Edit, Item};

impl<T: Settings + Send + Sync> Backend for Live<T> {
    fn schema(&self) -> &'static Schema {
        T::schema()
    }

    fn items(&self, _: &str) -> Result<Vec<Item>, Error> {
        let loaded = self.traced();
        Ok(T::schema().fields().iter().map(|field| Item::new(field, &loaded, OriginKind::Dotenv)).collect())
    }

    fn edit(&self, _: &str, key: &str, edit: Edit<'_>) -> Result<(), Error> {
        match edit {
            Edit::Set(text) => self.set(key, text),
            Edit::Clear => self.set_value(key, None::<()>),
            Edit::Reset => self.reset(key),
        }
        .map(drop)
    }

    fn check_writable(&self) -> Result<(), Error> {
        Self::__check_writable(self.__loader())
    }
}
