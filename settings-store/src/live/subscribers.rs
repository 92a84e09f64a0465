use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, Weak};

#[cfg(feature = "tokio")]
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};

use crate::lock;

/// What a reload or a `set` did.
pub struct Change<T> {
    previous: Arc<T>,
    current: Arc<T>,
    keys: Vec<&'static str>,
}

impl<T> Change<T> {
    pub(crate) fn new(previous: Arc<T>, current: Arc<T>, keys: Vec<&'static str>) -> Self {
        Self { previous, current, keys }
    }

    /// The keys whose values differ, secrets included, in the order of their declaration.
    ///
    /// Within a collection of sections they are paths, such as `pools.main.size`. Each distinct path
    /// is kept for the life of the process; past 4 MiB of them, a new one is given as its collection's key.
    pub fn keys(&self) -> &[&'static str] {
        &self.keys
    }

    /// The settings before.
    pub fn previous(&self) -> &Arc<T> {
        &self.previous
    }

    /// The settings after.
    pub fn current(&self) -> &Arc<T> {
        &self.current
    }
}

impl<T> Clone for Change<T> {
    fn clone(&self) -> Self {
        Self::new(self.previous.clone(), self.current.clone(), self.keys.clone())
    }
}

impl<T> fmt::Debug for Change<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Change").field("keys", &self.keys).finish_non_exhaustive()
    }
}

/// Keeps a subscriber subscribed.
#[must_use = "dropping this ends the subscription"]
pub struct Subscription {
    _subscriber: Box<dyn Any + Send + Sync>,
}

impl fmt::Debug for Subscription {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}

type Subscriber<T> = dyn Fn(&Change<T>) + Send + Sync;

pub(super) struct Subscribers<T>(Mutex<State<T>>);

struct State<T> {
    subscribers: Vec<Weak<Subscriber<T>>>,
    #[cfg(feature = "tokio")]
    channels: Vec<UnboundedSender<Change<T>>>,
    pending: VecDeque<Change<T>>,
    delivering: bool,
}

impl<T> Default for Subscribers<T> {
    fn default() -> Self {
        Self(Mutex::new(State {
            subscribers: Vec::new(),
            #[cfg(feature = "tokio")]
            channels: Vec::new(),
            pending: VecDeque::new(),
            delivering: false,
        }))
    }
}

impl<T: 'static> Subscribers<T> {
    pub(super) fn add(&self, subscriber: impl Fn(&Change<T>) + Send + Sync + 'static) -> Subscription {
        let subscriber: Arc<Subscriber<T>> = Arc::new(subscriber);
        let mut state = lock(&self.0);
        state.subscribers.retain(|subscriber| subscriber.strong_count() > 0);
        state.subscribers.push(Arc::downgrade(&subscriber));
        Subscription { _subscriber: Box::new(subscriber) }
    }

    #[cfg(feature = "tokio")]
    pub(super) fn channel(&self) -> UnboundedReceiver<Change<T>> {
        let (sender, receiver) = mpsc::unbounded_channel();
        let mut state = lock(&self.0);
        state.channels.retain(|channel| !channel.is_closed());
        state.channels.push(sender);
        receiver
    }

    pub(super) fn queue(&self, change: &Change<T>) {
        if !change.keys.is_empty() {
            let mut state = lock(&self.0);
            #[cfg(feature = "tokio")]
            state.channels.retain(|channel| channel.send(change.clone()).is_ok());
            state.pending.push_back(change.clone());
        }
    }

    /// Empties the queue, unless another call, perhaps further up this stack, is doing so.
    pub(super) fn deliver(&self) {
        let mut state = lock(&self.0);
        if std::mem::replace(&mut state.delivering, true) {
            return;
        }
        while let Some(change) = state.pending.pop_front() {
            let subscribers = state.subscribers.clone();
            drop(state);
            for subscriber in subscribers.iter().filter_map(Weak::upgrade) {
                // The change is made, and the other subscribers must still hear of it.
                contain(|| subscriber(&change));
                // If it has unsubscribed meanwhile, this runs the destructors of what it holds.
                contain(|| drop(subscriber));
            }
            state = lock(&self.0);
        }
        state.delivering = false;
    }
}

fn contain(subscribers_code: impl FnOnce()) {
    if catch_unwind(AssertUnwindSafe(subscribers_code)).is_err() {
        log::error!("a subscriber to the settings panicked");
    }
}
