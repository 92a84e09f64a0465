use std::ffi::OsStr;
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use super::run::{self, Outcome};
use super::{Explanation, Loaded};
use crate::Settings;
use crate::declare::Schema;
use crate::report::{Error, print_warnings};
use crate::source::{Document, Listed, Pair, Plan, Source};
use settings_read::decode::unerase;
use settings_read::syntax::{dotenv, dotenvy};

/// The rules that `.env` files are read by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// As people write them: unquoted text runs to ` #`, and only `${NAME}` expands.
    #[default]
    Standard,
    /// As the dotenvy crate reads them, for a file shared with sqlx or diesel. It expands `$NAME`
    /// too, and looks in the process environment first even after [`Loader::env`].
    Dotenvy,
}

/// Chooses the sources, and loads from them. Get one from [`Settings::loader`].
///
/// Precedence, highest first: [`set`](Self::set), flags, the environment, `.env`, secrets folders,
/// files and custom sources, [`defaults`](Self::defaults), the declaration's defaults. Among sources
/// of one sort, the later wins. Relative paths start at the base folder, and a leading `~` is the
/// home folder. Nothing is read until a `load` method is called.
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let loader = Config::loader().isolated().text("app.toml", "workers = 8");
/// assert_eq!(loader.load()?.workers, 8);
/// assert_eq!(loader.env([("APP_WORKERS", "16")]).load()?.workers, 16);
/// # Ok::<(), settings_core::Error>(())
/// ```
#[must_use = "a loader reads nothing until it is told to load"]
pub struct Loader<T> {
    pub(crate) plan: Plan,
    settings: PhantomData<fn() -> T>,
}

impl<T: Settings> Loader<T> {
    pub(crate) fn new() -> Self {
        Self { plan: Plan::new(), settings: PhantomData }
    }

    /// The folder that relative paths start at, and the search for `.env`. By default it is the
    /// working folder at the time the loader was made.
    pub fn base_dir(mut self, dir: impl AsRef<Path>) -> Self {
        let dir = self.plan.expand_home(dir.as_ref());
        self.plan.base = std::path::absolute(&dir).unwrap_or_else(|_| self.plan.base.join(dir));
        self
    }

    /// Reads nothing from the machine, only what later calls add: for tests.
    ///
    /// The environment, `.env` and the files of the `file` and `app` attributes are left unread, and
    /// the sources of earlier calls are dropped. The base folder and [`defaults`](Self::defaults) stay.
    ///
    /// ```
    /// use settings_core::Settings;
    ///
    /// #[derive(Settings)]
    /// #[settings(prefix = "APP_", file = "config.json")]
    /// struct Config {
    ///     host: String,
    ///     port: u16,
    /// }
    ///
    /// let loader = Config::loader().isolated().text("test.json", r#"{"host": "db", "port": 1}"#);
    /// let config = loader.env([("APP_PORT", "2")]).load()?;
    /// assert_eq!((config.host.as_str(), config.port), ("db", 2));
    /// # Ok::<(), settings_core::Error>(())
    /// ```
    pub fn isolated(self) -> Self {
        Self { plan: self.plan.isolate(), settings: PhantomData }
    }

    /// Adds a document below every file, such as one from `include_str!`. Its name gives the
    /// format, and stands for it in reports.
    pub fn defaults(mut self, name: impl AsRef<str>, text: impl AsRef<str>) -> Self {
        self.plan.defaults.push(Document { name: name.as_ref().to_owned(), text: text.as_ref().into() });
        self
    }

    /// Adds a document that ranks as a file added at this point would. Its name gives the format,
    /// and stands for it in reports.
    pub fn text(mut self, name: impl AsRef<str>, text: impl AsRef<str>) -> Self {
        self.plan.files.push(Listed::Text(Document { name: name.as_ref().to_owned(), text: text.as_ref().into() }));
        self
    }

    /// Adds the settings files of a folder, which may be absent, in the order of their names.
    ///
    /// Hidden files, editors' leftovers and subfolders are passed over. Beside `db.toml`, a file
    /// such as `db.prod.toml` is read only with its [`profile`](Self::profile).
    pub fn dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.plan.files.push(Listed::Folder(dir.as_ref().to_owned()));
        self
    }

    /// Adds a file that must exist, above those of the `file` attribute.
    ///
    /// Its name ends in `.yaml`, `.yml`, `.toml` or `.json`. With the `format` attribute any name
    /// will do, and `-` is standard input.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.plan.files.push(Listed::File { path: path.as_ref().to_owned(), required: true });
        self
    }

    /// Like [`file`](Self::file), but the file may be absent.
    pub fn optional_file(mut self, path: impl AsRef<Path>) -> Self {
        self.plan.files.push(Listed::File { path: path.as_ref().to_owned(), required: false });
        self
    }

    /// Adds a source of the application's own. It ranks as a file added at this point would.
    pub fn source(mut self, source: impl Source) -> Self {
        self.plan.files.push(Listed::Custom(Arc::new(source)));
        self
    }

    /// Reads this `.env` file, which may be absent, instead of looking for one. Repeatable.
    pub fn dotenv(mut self, path: impl AsRef<Path>) -> Self {
        self.plan.dotenvs.get_or_insert_default().push((path.as_ref().to_owned(), false));
        self
    }

    /// Reads no `.env` file.
    pub fn no_dotenv(mut self) -> Self {
        self.plan.dotenvs = Some(Vec::new());
        self
    }

    /// Chooses the rules for `.env` files.
    pub fn dotenv_dialect(mut self, dialect: Dialect) -> Self {
        self.plan.dialect = match dialect {
            Dialect::Standard => dotenv::read,
            Dialect::Dotenvy => dotenvy::read,
        };
        self
    }

    /// Adds a folder with one file per setting, each named as the variable or the key, as Docker
    /// and Kubernetes mount secrets. Its values are never shown. A missing folder is a warning.
    pub fn secrets_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.plan.secrets.push(dir.as_ref().to_owned());
        self
    }

    /// Reads `config.NAME.yaml` just above each `config.yaml`, and `.env.NAME` just above `.env`.
    /// An empty name is no profile. If the profile has no file at all, that is a warning.
    /// The variable of the `profile_env` attribute beats this.
    pub fn profile(mut self, name: impl AsRef<str>) -> Self {
        self.plan.profile = Some(name.as_ref().to_owned()).filter(|name| !name.is_empty());
        self
    }

    /// Uses these variables in place of the process environment. Further calls add to them.
    pub fn env<K: AsRef<OsStr>, V: AsRef<OsStr>>(mut self, variables: impl IntoIterator<Item = (K, V)>) -> Self {
        let pair = |(name, value): (K, V)| Pair::from_os((name.as_ref().to_owned(), value.as_ref().to_owned()));
        self.plan.environment.get_or_insert_default().extend(variables.into_iter().map(pair));
        self
    }

    /// Reads no environment variable.
    pub fn no_env(mut self) -> Self {
        self.plan.environment = Some(Vec::new());
        self
    }

    /// Sets one setting above every other source. The text is read as a variable's is, except that
    /// empty text is a value. An unknown key fails the load.
    pub fn set(mut self, key: impl AsRef<str>, text: impl fmt::Display) -> Self {
        self.plan.set.push(Pair::text(key.as_ref().to_owned(), text.to_string()));
        self
    }

    /// Loads the settings. Warnings go to `log`, and at debug level so does each value's origin.
    ///
    /// # Errors
    ///
    /// Every problem in every source, in one report.
    pub fn load(&self) -> Result<T, Error> {
        let outcome = load(T::schema(), &self.plan, false)?;
        outcome.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(unerase(outcome.settings))
    }

    /// Loads the settings, with warnings on stderr. On an error, prints the report there and exits
    /// with status 2.
    pub fn load_or_exit(&self) -> T {
        let outcome = load(T::schema(), &self.plan, false).unwrap_or_else(|error| error.exit());
        print_warnings(&outcome.warnings);
        unerase(outcome.settings)
    }

    /// Loads the settings, and keeps each value's origin. Warnings are returned, not logged.
    ///
    /// # Errors
    ///
    /// Every problem in every source, in one report.
    pub fn load_traced(&self) -> Result<Loaded<T>, Error> {
        load(T::schema(), &self.plan, true).map(Loaded::new)
    }
}

fn load(schema: &'static Schema, plan: &Plan, traced: bool) -> Result<Outcome, Error> {
    let logged = log::log_enabled!(log::Level::Debug);
    let outcome = run::load(schema, plan, traced || logged)?;
    if let Some(trace) = outcome.trace.as_ref().filter(|_| logged) {
        Explanation(trace).to_string().lines().for_each(|line| log::debug!("{line}"));
    }
    Ok(outcome)
}

impl<T> Clone for Loader<T> {
    fn clone(&self) -> Self {
        Self { plan: self.plan.clone(), settings: PhantomData }
    }
}

/// Leaves out the values given to `env` and `set`, which may be secret.
impl<T> fmt::Debug for Loader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader")
            .field("base_dir", &self.plan.base)
            .field("profile", &self.plan.profile)
            .finish_non_exhaustive()
    }
}
