use std::fmt;

/// Why the terminal menu ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Standard input or standard error is not a terminal, or cannot be used.
    NoTerminal,
    /// The user pressed Ctrl-C, or declined to give a required value.
    Interrupted,
    /// The settings could not be loaded or stored. See [`Error::store`].
    Store,
}

/// An error of the terminal menu. `Display` and `Debug` print the same text.
pub struct Error(pub(super) Cause);

pub(super) enum Cause {
    NoTerminal(String),
    Interrupted,
    Store(settings_store::Error),
}

impl Error {
    /// Why the menu ended.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Cause::NoTerminal(_) => ErrorKind::NoTerminal,
            Cause::Interrupted => ErrorKind::Interrupted,
            Cause::Store(_) => ErrorKind::Store,
        }
    }

    /// The store's own error, if that is the cause.
    pub fn store(&self) -> Option<&settings_store::Error> {
        match &self.0 {
            Cause::Store(error) => Some(error),
            _ => None,
        }
    }

    /// Says what the user would have been asked.
    pub(super) fn with_report(self, report: &settings_core::Error) -> Self {
        match self.0 {
            Cause::NoTerminal(reason) => Self(Cause::NoTerminal(format!("{reason}\n{report}"))),
            _ => self,
        }
    }
}

impl From<settings_store::Error> for Error {
    fn from(error: settings_store::Error) -> Self {
        Self(Cause::Store(error))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::NoTerminal(reason) => write!(f, "the settings menu needs a terminal: {reason}"),
            Cause::Interrupted => f.write_str("interrupted"),
            Cause::Store(error) => write!(f, "{error}"),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
