//! Threads where there are any. In a browser all work is done on the caller's.

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

/// Whether this platform can start a thread.
pub(crate) const CAN_SPAWN: bool = !cfg!(target_family = "wasm");

/// Does some work on a pool of so many threads, which end with it. 0 is one for each core.
pub(crate) fn on_pool<T: Send>(
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, ThreadPoolBuildError> {
    Ok(if CAN_SPAWN { ThreadPoolBuilder::new().num_threads(threads).build()?.install(work) } else { work() })
}
