//! Decides when a change on disk is complete.

use std::time::{Duration, Instant};

use super::options::WatchOptions;
use super::signals::{Signals, Unclosed};
use super::survey::{Ending, Survey};

/// Why the files may not be ready, from the weakest sign to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    /// A file has been emptied or removed.
    Emptied,
    /// A writer has a file open.
    Open,
    /// And that file is empty, or ends in the middle of a line.
    Unfinished,
}

/// One change, from when it was first seen.
pub(super) struct Settling {
    began: Instant,
    last: Survey,
    same_since: Instant,
    /// The strongest sign, and since when it has been that.
    sign: Option<(Sign, Instant)>,
    /// Kept apart, so that writers who follow one another cannot put the reading off for ever.
    first_open: Option<Instant>,
}

impl Settling {
    pub(super) fn new(now: &Survey) -> Self {
        Self { began: Instant::now(), last: now.clone(), same_since: Instant::now(), sign: None, first_open: None }
    }

    /// Takes the next survey, and says whether to read the files. `read` is what they last held.
    pub(super) fn is_over(&mut self, now: &Survey, read: &Survey, signals: &Signals, options: &WatchOptions) -> bool {
        if *now != self.last {
            (self.last, self.same_since) = (now.clone(), Instant::now());
        }
        self.sign = strongest_sign(now, read, signals)
            .map(|sign| self.sign.filter(|(earlier, _)| *earlier == sign).unwrap_or((sign, Instant::now())));
        let has_lasted = |since: Instant, period: Duration| since.elapsed() >= period;
        let is_waited_out = match self.sign {
            None => true,
            Some((Sign::Emptied, since)) => has_lasted(since, options.empty_for),
            Some((Sign::Open, since)) => has_lasted(*self.first_open.get_or_insert(since), options.writer_timeout),
            Some((Sign::Unfinished, since)) => has_lasted(since, options.writer_timeout.saturating_mul(3)),
        };
        is_waited_out
            && (has_lasted(self.same_since, options.quiet_for)
                || has_lasted(self.began, options.quiet_for.saturating_mul(20)))
    }
}

fn strongest_sign(now: &Survey, read: &Survey, signals: &Signals) -> Option<Sign> {
    let changed = now.changed_since(read).filter_map(|(path, seen)| match (signals.unclosed(path), seen.ending()) {
        (Some(_), Ending::Empty) | (Some(Unclosed::Written), Ending::MidLine) => Some(Sign::Unfinished),
        (Some(Unclosed::Written), Ending::Whole) => Some(Sign::Open),
        (None, Ending::Empty) => Some(Sign::Emptied),
        _ => None,
    });
    changed.chain(now.gone_since(read).map(|_| Sign::Emptied)).max()
}
