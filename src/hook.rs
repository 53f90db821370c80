//! A caller's function that a run reports to.

use std::fmt;
use std::sync::Arc;

/// A shared function that hears of each `T`, on any thread.
#[derive(Clone)]
pub struct Hook<T>(Arc<dyn Fn(T) + Send + Sync>);

impl<T> Hook<T> {
    /// Wraps a function.
    pub fn new(hear: impl Fn(T) + Send + Sync + 'static) -> Self {
        Self(Arc::new(hear))
    }

    pub(crate) fn tell(&self, news: T) {
        (self.0)(news);
    }
}

impl<T> fmt::Debug for Hook<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Hook")
    }
}
