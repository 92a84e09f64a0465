use std::fmt;

use super::Explanation;
use super::run::Outcome;
use super::trace::Trace;
use crate::report::Problem;
use crate::source::Origin;
use settings_read::decode::unerase;
use settings_read::value::Value;

/// The settings, with where each value came from. Get it from [`Loader::load_traced`](crate::Loader::load_traced).
///
/// A key may lead to one entry or item, as `pools.main.size` does, and a variable's name and a file's
/// spellings work too. `Debug` prints
/// [`explain`](Self::explain), so it shows no secret.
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
/// let loaded = Config::loader().isolated().text("app.toml", "workers = 8").load_traced()?;
/// assert_eq!(loaded.settings().workers, 8);
/// assert_eq!(loaded.explain().to_string(), "workers = 8  (app.toml:1:11)");
/// # Ok::<(), settings_core::Error>(())
/// ```
pub struct Loaded<T> {
    pub(super) settings: T,
    pub(super) warnings: Vec<Problem>,
    pub(super) trace: Trace,
}

impl<T: 'static> Loaded<T> {
    pub(super) fn new(outcome: Outcome) -> Self {
        Self {
            settings: unerase(outcome.settings),
            warnings: outcome.warnings,
            trace: outcome.trace.expect("a traced load keeps its trace"),
        }
    }
}

impl<T> Loaded<T> {
    /// The settings.
    pub fn settings(&self) -> &T {
        &self.settings
    }

    /// The settings, without the rest.
    pub fn into_settings(self) -> T {
        self.settings
    }

    /// Where a setting's value came from; for a merged map, its highest source.
    ///
    /// `None` for an unknown key, and for a setting with neither a value nor a default.
    pub fn origin(&self, key: &str) -> Option<&Origin> {
        self.trace.origin(key)
    }

    /// A setting's value in force. A secret is [`Value::Hidden`], and a password in a URL is masked.
    ///
    /// `None` for an unknown key, for a leaf of an absent section, and for a computed default of a
    /// type that implements neither `Serialize` nor a plain `Debug`.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.trace.value(key)
    }

    /// Unknown keys, deprecated settings and other things that did not stop the load.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Each value, its origin and what it shadowed.
    pub fn explain(&self) -> Explanation<'_> {
        Explanation(&self.trace)
    }
}

#[cfg(feature = "cli")]
impl<T> Loaded<T> {
    /// A warning for each `.env` that holds a secret and that others can read.
    pub(crate) fn exposed_files(&self) -> Vec<Problem> {
        use crate::resolve::findings::{Draft, Tally};
        use settings_read::message::{Fault, ProblemKind, known, msg};

        let Trace { schema, inputs, slots, .. } = &self.trace;
        let redactor = crate::report::Redactor::new(schema, &inputs.layers, slots, &inputs.notes, &[]);
        let mut warnings = Tally::default();
        for (index, layer) in
            inputs.layers.iter().enumerate().filter(|(_, layer)| layer.kind == crate::OriginKind::Dotenv)
        {
            let holds_secret = (0..slots.all.len()).any(|slot| redactor.has_secret_in(slot, index));
            if holds_secret && layer.path.as_deref().is_some_and(crate::source::disk::others_can_read) {
                let message = msg!("{} holds secrets, and is readable by other users", known(&layer.name));
                warnings.push(Draft::new(
                    Fault::new(ProblemKind::ExposedSecret, message)
                        .help(msg!("run `chmod 600 {}`", known(&layer.name))),
                ));
            }
        }
        redactor.publish(warnings)
    }
}

impl<T> fmt::Debug for Loaded<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.explain(), f)
    }
}
