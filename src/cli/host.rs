//! A program that runs a command inside its own process, as the Python package does.
//!
//! The host stands in for the terminal: while a thread has one, a command on that thread prints nothing, draws no
//! bar and installs no signal handler. All else is the same code, so flags and messages cannot drift apart.

use std::cell::RefCell;
use std::sync::Arc;

use crate::frontier::Progress;
use crate::report::Report;

/// What takes the place of the terminal.
pub trait Host: Send + Sync {
    /// Takes a line that was meant for standard error.
    fn note(&self, line: String);
    /// Takes what was meant for standard output.
    fn print(&self, bytes: Vec<u8>);
    /// Hears how far a frontier is.
    fn progress(&self, progress: Progress);
    /// Takes a function that asks the run to stop and report what it has.
    fn on_interrupt(&self, stop: Box<dyn Fn() + Send>);
    /// Takes the result, once its files are written.
    fn keep(&self, report: Report);
    /// Distances that stand in for the file of `--distances`: a row for each place and a column for each site.
    fn distances(&self) -> Option<Arc<[Vec<f64>]>>;
}

thread_local! {
    static HOST: RefCell<Option<Arc<dyn Host>>> = const { RefCell::new(None) };
}

/// Gives this thread a host while `command` runs.
pub fn within<T>(host: Arc<dyn Host>, command: impl FnOnce() -> T) -> T {
    struct Restore(Option<Arc<dyn Host>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            HOST.set(self.0.take());
        }
    }

    let _restore = Restore(HOST.replace(Some(host)));
    command()
}

/// The host of this thread, unless the command runs as a process of its own.
pub(super) fn current() -> Option<Arc<dyn Host>> {
    HOST.with_borrow(Clone::clone)
}
