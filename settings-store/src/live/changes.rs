//! Changes for async code.

use std::fmt;
use std::pin::Pin;

use settings_core::Settings;
use tokio::sync::mpsc::UnboundedReceiver;

use super::Live;
use super::subscribers::Change;

/// The changes made since [`Live::changes`] was called, in order. They are kept until they are
/// read or this is dropped.
///
/// Call [`next`](Self::next) in a loop, or await it for just the first.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::Changes;
///
/// #[derive(Settings)]
/// struct Config {
///     workers: u32,
/// }
///
/// // Started with `tokio::spawn(follow(live.changes()))`.
/// async fn follow(mut changes: Changes<Config>) {
///     while let Some(change) = changes.next().await {
///         println!("{:?} changed; {} workers", change.keys(), change.current().workers);
///     }
/// }
/// ```
#[must_use = "await this, or its `next`"]
pub struct Changes<T>(UnboundedReceiver<Change<T>>);

impl<T: Settings + Send + Sync> Live<T> {
    /// Each later reload or `set` that changes a value, as [`subscribe`](Self::subscribe) would hear of it.
    pub fn changes(&self) -> Changes<T> {
        Changes(self.shared.subscribers.channel())
    }
}

impl<T> Changes<T> {
    /// Waits for the next change; `None` once the settings have been dropped with all their clones.
    ///
    /// No change is lost if the future is dropped, as by `select!`.
    pub async fn next(&mut self) -> Option<Change<T>> {
        self.0.recv().await
    }
}

impl<T: Send + Sync + 'static> IntoFuture for Changes<T> {
    type Output = Option<Change<T>>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send>>;

    fn into_future(mut self) -> Self::IntoFuture {
        Box::pin(async move { self.next().await })
    }
}

impl<T> fmt::Debug for Changes<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Changes").finish_non_exhaustive()
    }
}
