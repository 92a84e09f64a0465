//! The global settings as a menu's backend. Only the terminal gets this, since it offers everything.

use settings_core::__private::trials::Trial;
use settings_core::__private::{messages, paths};
use settings_core::{OriginKind, Schema, Settings};
use settings_store::{Error, Live};

use crate::backend::{Backend, Edit, Item};

impl<T: Settings + Send + Sync> Backend for Live<T> {
    fn schema(&self) -> &'static Schema {
        T::schema()
    }

    fn items(&self, _: &str) -> Result<Vec<Item>, Error> {
        let loaded = self.traced();
        let item = |(setting, field)| Item {
            value: messages::visible(&loaded, &setting, false),
            is_own: loaded.origin(setting.key()).is_some_and(|origin| origin.kind() == OriginKind::Dotenv),
            ..Item::new(setting, field)
        };
        Ok(paths::listed(&loaded).into_iter().map(item).collect())
    }

    fn edit(&self, _: &str, item: &Item, edit: Edit<'_>) -> Result<(), Error> {
        match edit {
            Edit::Set(answers) => self.set_many(answers.iter().map(|(key, text)| (key, text))),
            Edit::Clear => self.set_value(item.key(), None::<()>),
            Edit::Reset => self.reset(item.key()),
        }
        .map(drop)
    }

    fn missing(&self, _: &str, answers: &[(String, String)], key: &str) -> Result<Option<Item>, Error> {
        let item = Item::wanted(T::schema(), &Trial::new(self.__loader(), answers), key);
        Ok(item.filter(|item| item.setting.variable().is_some()))
    }

    fn check_writable(&self) -> Result<(), Error> {
        Self::__check_writable(self.__loader())
    }
}
