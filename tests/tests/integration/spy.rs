//! A storage that notes the calls which it passes on.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, ThreadId};

use settings_store::{Error, Record, Storage};

type Hook = Box<dyn Fn(usize) -> Result<(), Error> + Send + Sync>;

#[derive(Clone)]
pub struct Spy(Arc<Shared>);

struct Shared {
    storage: Box<dyn Storage>,
    /// Those that may block.
    calls: Mutex<Vec<(&'static str, ThreadId)>>,
    before_update: OnceLock<Hook>,
}

impl Spy {
    pub fn on(storage: impl Storage) -> Self {
        Self(Arc::new(Shared { storage: Box::new(storage), calls: Mutex::default(), before_update: OnceLock::new() }))
    }

    /// The hook gets the update's number, from 1.
    pub fn before_update(&self, hook: impl Fn(usize) -> Result<(), Error> + Send + Sync + 'static) {
        assert!(self.0.before_update.set(Box::new(hook)).is_ok());
    }

    pub fn count(&self, method: &str) -> usize {
        self.0.calls.lock().unwrap().iter().filter(|(called, _)| *called == method).count()
    }

    /// The thread of each call since this was last asked.
    pub fn take_threads(&self) -> Vec<ThreadId> {
        self.0.calls.lock().unwrap().drain(..).map(|(_, thread)| thread).collect()
    }

    fn note(&self, method: &'static str) -> &dyn Storage {
        self.0.calls.lock().unwrap().push((method, thread::current().id()));
        &*self.0.storage
    }
}

impl Storage for Spy {
    fn load(&self, user: &str) -> Result<Record, Error> {
        self.note("load").load(user)
    }

    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        let storage = self.note("update");
        self.0.before_update.get().map_or(Ok(()), |hook| hook(self.count("update")))?;
        storage.update(user, change)
    }

    fn version(&self) -> Result<u64, Error> {
        self.note("version").version()
    }

    fn version_of(&self, user: &str) -> Option<u64> {
        self.0.storage.version_of(user)
    }

    fn scan(&self, visit: &mut dyn FnMut(&str, &Record) -> ControlFlow<()>) -> Result<(), Error> {
        self.note("scan").scan(visit)
    }
}
