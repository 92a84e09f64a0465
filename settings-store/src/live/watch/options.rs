use std::time::Duration;

/// So that a period of zero does not spin.
const SHORTEST: Duration = Duration::from_millis(10);

/// The periods that [`Live::watch_with`](crate::Live::watch_with) goes by.
///
/// ```
/// use settings_store::WatchOptions;
/// use std::time::Duration;
///
/// let options = WatchOptions::new().check_every(Duration::from_secs(30));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WatchOptions {
    pub(super) quiet_for: Duration,
    pub(super) empty_for: Duration,
    pub(super) writer_timeout: Duration,
    pub(super) check_every: Duration,
    pub(super) retry_every: Duration,
}

impl WatchOptions {
    /// The periods of [`Live::watch`](crate::Live::watch).
    pub fn new() -> Self {
        Self {
            quiet_for: Duration::from_millis(150),
            empty_for: Duration::from_secs(2),
            writer_timeout: Duration::from_secs(10),
            check_every: Duration::from_secs(2),
            retry_every: Duration::from_secs(3),
        }
    }

    /// How long the files must stay the same before they are read. Files that never do are read
    /// after twenty times this. The default is 150 ms.
    pub fn quiet_for(mut self, period: Duration) -> Self {
        self.quiet_for = period;
        self
    }

    /// How long a file must stay empty or absent before its values are given up. The default is
    /// two seconds.
    pub fn empty_for(mut self, period: Duration) -> Self {
        self.empty_for = period;
        self
    }

    /// How long to wait for a writer to close a file, on Linux, which tells. A file that is empty
    /// or ends in the middle of a line gets three times this. The default is ten seconds.
    pub fn writer_timeout(mut self, period: Duration) -> Self {
        self.writer_timeout = period;
        self
    }

    /// How often to look for a change that the system did not announce. The default is two
    /// seconds, and `Duration::MAX` is never.
    pub fn check_every(mut self, period: Duration) -> Self {
        self.check_every = period.max(SHORTEST);
        self
    }

    /// How often to try again after a failed reload, though no file has changed. The default is
    /// three seconds, and `Duration::MAX` is never.
    pub fn retry_every(mut self, period: Duration) -> Self {
        self.retry_every = period.max(SHORTEST);
        self
    }
}

impl Default for WatchOptions {
    fn default() -> Self {
        Self::new()
    }
}
