use std::error::Error;
use std::fmt;

use super::{Input, Pair};

/// A source of the application's own, such as a database table or a vault.
///
/// Add it with [`Loader::source`](crate::Loader::source). It is read on every load.
///
/// ```
/// use settings_core::{Settings, Source, Values};
///
/// struct Registry;
///
/// impl Source for Registry {
///     fn name(&self) -> String {
///         "the service registry".into()
///     }
///
///     fn read(&self, values: &mut Values) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
///         values.set("port", 8443);
///         Ok(())
///     }
/// }
///
/// #[derive(Settings)]
/// struct Config {
///     port: u16,
/// }
///
/// let loaded = Config::loader().isolated().source(Registry).load_traced()?;
/// assert_eq!(loaded.settings().port, 8443);
/// assert_eq!(loaded.origin("port").unwrap().to_string(), "the service registry");
/// # Ok::<(), settings_core::Error>(())
/// ```
pub trait Source: Send + Sync + 'static {
    /// What reports call this source.
    fn name(&self) -> String;

    /// Adds the source's values.
    ///
    /// # Errors
    ///
    /// An error fails the load, and its text appears in the report.
    fn read(&self, values: &mut Values) -> Result<(), Box<dyn Error + Send + Sync>>;
}

/// The values that a [`Source`] supplies.
///
/// A key is dotted, or spelled as a variable or a file would. Text is read as a variable's is,
/// except that empty text is a value. For one key, the last value wins.
pub struct Values(pub(super) Vec<Pair>);

impl Values {
    /// Sets a setting, or a section to a JSON object.
    pub fn set(&mut self, key: impl Into<String>, text: impl fmt::Display) {
        self.0.push(Pair::text(key.into(), text.to_string()));
    }

    /// Like [`set`](Self::set), but the value is never shown, even if its setting is not secret.
    pub fn set_secret(&mut self, key: impl Into<String>, text: impl fmt::Display) {
        self.0.push(Pair { name: key.into(), value: Input::Secret(text.to_string()) });
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.iter().map(|pair| &pair.name)).finish()
    }
}
