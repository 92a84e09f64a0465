use std::fmt;
use std::path::Path;
use std::time::Duration;

use settings_core::__private::messages;
use settings_core::__private::paths::Setting;
use settings_core::Schema;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value, or the settings as a whole, did not pass. [`Error::report`] may say more.
    Invalid,
    /// No setting has that key.
    UnknownKey,
    /// A higher source would hide the new value.
    Shadowed,
    /// The setting is not `per_user`.
    NotPerUser,
    /// The user has made too many changes. See [`Error::retry_after`].
    RateLimited,
    /// A file or a database could not be read or written.
    Storage,
    /// The encryption key is missing, malformed or not the one that a value was stored with.
    Encryption,
    /// The storage cannot list its users, or an async call was made outside a tokio runtime.
    Unsupported,
}

/// An error of this crate. `Display` and `Debug` print the same text, and no secret is in it.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    report: Option<settings_core::Error>,
    retry_after: Option<Duration>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), report: None, retry_after: None }))
    }

    /// An error of kind [`ErrorKind::Storage`], for a [`Storage`](crate::Storage) of the application's own.
    pub fn storage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Storage, message.to_string())
    }

    pub(crate) fn file(action: &str, path: &Path, error: impl fmt::Display) -> Self {
        Self::storage(format!("cannot {action} {}: {error}", path.display()))
    }

    pub(crate) fn refused(message: String, report: settings_core::Error) -> Self {
        Self(Box::new(Details { kind: ErrorKind::Invalid, message, report: Some(report), retry_after: None }))
    }

    pub(crate) fn rate_limited(wait: Duration) -> Self {
        let seconds = Duration::from_secs(wait.as_secs().saturating_add(u64::from(wait.subsec_nanos() > 0)));
        let mut error = Self::new(
            ErrorKind::RateLimited,
            format!("too many changes; try again in {}", settings_core::Value::Duration(seconds)),
        );
        error.0.retry_after = Some(wait);
        error
    }

    /// What is said before the report, if anything.
    #[cfg(feature = "cli")]
    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    /// Why the call failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The loader's report, if the settings failed to load or would have after the change.
    pub fn report(&self) -> Option<&settings_core::Error> {
        self.0.report.as_ref()
    }

    /// How long until a rate-limited user may change something again.
    pub fn retry_after(&self) -> Option<Duration> {
        self.0.retry_after
    }
}

/// The setting that `key` names.
pub(crate) fn find_setting(schema: &'static Schema, key: &str) -> Result<Setting, Error> {
    Setting::named(schema, key).ok_or_else(|| {
        let near = messages::nearest_key(schema, key).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        Error::new(ErrorKind::UnknownKey, format!("there is no setting `{}`{near}", messages::printable(key, 80)))
    })
}

impl From<settings_core::Error> for Error {
    fn from(report: settings_core::Error) -> Self {
        Self::refused(String::new(), report)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&*self.0.message, &self.0.report) {
            (message, None) => f.write_str(message),
            ("", Some(report)) => write!(f, "{report}"),
            (message, Some(report)) => write!(f, "{message}\n{report}"),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
