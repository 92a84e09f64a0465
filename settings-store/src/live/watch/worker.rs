//! The watching thread.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use settings_core::__private::{edits, reloads};
use settings_core::Settings;

use super::events::Events;
use super::options::WatchOptions;
use super::settling::Settling;
use super::signals::Signals;
use super::survey::Survey;
use crate::live::Live;
use crate::{Error, ErrorKind};

/// Between surveys, while a change settles or a folder is busy with other files.
const PACE: Duration = Duration::from_millis(50);
/// How many loads in a row are thrown away because the files changed under them.
const MAX_DISCARDED: usize = 10;

pub(super) struct Worker<T> {
    live: Live<T>,
    options: WatchOptions,
    signals: Arc<Signals>,
    events: Events,
    /// The files and folders that the last load named, published or not.
    sources: BTreeSet<PathBuf>,
    /// What they held at the last reload.
    read: Survey,
    /// When that reload failed, and what it said.
    failure: Option<(Instant, String)>,
}

impl<T: Settings + Send + Sync> Worker<T> {
    /// Changes are heard from here on.
    pub(super) fn new(live: Live<T>, options: WatchOptions, signals: Arc<Signals>) -> Self {
        let sources = BTreeSet::from_iter(reloads::source_paths(&live.traced()));
        let (mut events, read) = (Events::new(signals.clone()), Survey::of(&sources));
        events.follow(sources.iter().chain(read.files()));
        Self { live, options, signals, events, sources, read, failure: None }
    }

    /// The first reload covers a change between the load and the first watch.
    pub(super) fn run(mut self, mut on_error: impl FnMut(Error)) {
        while self.reload_when_settled(&mut on_error) && self.wait_for_work() {}
    }

    fn survey(&mut self) -> Survey {
        // The program may have reloaded by itself.
        self.sources.extend(reloads::source_paths(&self.live.traced()));
        let survey = Survey::of(&self.sources);
        // A change just before a new watch began has no event.
        if self.events.follow(self.sources.iter().chain(survey.files())) { Survey::of(&self.sources) } else { survey }
    }

    /// Waits for a change or for the time to retry. `false` once the watching has been stopped.
    fn wait_for_work(&mut self) -> bool {
        loop {
            let to_retry = (self.failure.as_ref())
                .map_or(Duration::MAX, |(failed, _)| self.options.retry_every.saturating_sub(failed.elapsed()));
            if to_retry.is_zero() || self.survey().differs_from(&self.read) {
                return true;
            }
            if !(self.signals.sleep(PACE) && self.signals.wait_for_news(self.options.check_every.min(to_retry))) {
                return false;
            }
        }
    }

    /// `false` once the watching has been stopped.
    fn reload_when_settled(&mut self, on_error: &mut impl FnMut(Error)) -> bool {
        let (mut settling, mut discarded) = (Settling::new(&self.survey()), 0);
        while self.signals.sleep(PACE) {
            let now = self.survey();
            if !settling.is_over(&now, &self.read, &self.signals, &self.options) {
                continue;
            }
            let is_retry = self.failure.is_some() && !now.differs_from(&self.read);
            let Some(outcome) = self.reload(&now, is_retry, discarded >= MAX_DISCARDED) else {
                discarded += 1;
                continue;
            };
            let earlier = self.failure.take().filter(|_| is_retry).map(|(_, text)| text);
            self.read = now.limited_to(&self.sources);
            if let Err(error) = outcome {
                let text = error.to_string();
                if earlier.as_ref() != Some(&text) && catch_unwind(AssertUnwindSafe(|| on_error(error))).is_err() {
                    log::error!("the handler of the settings' reload errors panicked");
                }
                self.failure = Some((Instant::now(), text));
            }
            return true;
        }
        false
    }

    /// `None`, and nothing is published, if the load may have read something else than `settled`:
    /// a file changed meanwhile, or it named one that has not been looked at yet.
    ///
    /// With `regardless`, for a file that never stops changing, the load is given that file's bytes
    /// as they were surveyed.
    fn reload(&mut self, settled: &Survey, is_retry: bool, regardless: bool) -> Option<Result<(), Error>> {
        let mut is_discarded = false;
        let update = || {
            self.live.update(|loader| {
                let restless = settled.changed_since(&self.read).next().filter(|_| regardless);
                let loaded = match restless.and_then(|(path, seen)| Some((path, seen.bytes()?))) {
                    Some((path, bytes)) => edits::with_file_content(loader, path.clone(), bytes.into()).load_traced(),
                    None => loader.load_traced(),
                };
                let named = loaded.as_ref().ok().map(|loaded| BTreeSet::from_iter(reloads::source_paths(loaded)));
                match &named {
                    Some(named) => self.sources.extend(named.iter().cloned()),
                    None if is_retry => {}
                    // It may have failed for want of one of these.
                    None => self.sources.extend(reloads::secret_files(loader)),
                }
                is_discarded = !regardless && Survey::of(&self.sources) != *settled;
                if is_discarded {
                    return Err(Error::storage("the files changed while they were read"));
                }
                if let Some(named) = named {
                    self.sources = named;
                }
                Ok(loaded?)
            })
        };
        // A load runs the program's own validators and sources.
        let outcome = catch_unwind(AssertUnwindSafe(update)).unwrap_or_else(|_| {
            Err(Error::new(ErrorKind::Invalid, "the settings were not reloaded, since a check or a source panicked"))
        });
        (!is_discarded).then(|| outcome.map(drop))
    }
}
