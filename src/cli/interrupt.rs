//! Ctrl-C, SIGTERM and SIGHUP: each asks the run to stop and report what it has.
//!
//! Only a second Ctrl-C ends the process. The other two often come twice, as from a shell and from its terminal.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use tailcut_solver::Interrupt;
use web_time::Instant;

use super::failure::{Failure, INTERRUPTED};
use super::{host, output};

/// How long reading may go on after it should stop, so that small files give a result even with no time at all.
const GRACE: Duration = Duration::from_millis(700);
const POLL: Duration = Duration::from_millis(25);
/// A file of this size is read within the grace, however well it is packed.
const SMALL_FILE: u64 = 256 << 10;
const NOTICE: &str = "\ninterrupted: finishing with what is known; Ctrl-C again quits at once\n";

/// Triggers the interrupt at the first signal. Call it once per process.
fn listen(interrupt: Interrupt) {
    if let Some(host) = host::current() {
        host.on_interrupt(Box::new(move || interrupt.trigger()));
    } else if let Err(error) = handle_signals(interrupt) {
        output::note(format_args!("a signal will end this run without a result: {error}"));
    }
}

/// The handlers do all the work, since a thread that waits for them would take longer to start than a small model to
/// solve. SIGTERM and SIGHUP stay ignored if the process was started so, as under `nohup`.
#[cfg(unix)]
fn handle_signals(interrupt: Interrupt) -> std::io::Result<()> {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
    let is_ignored = |signal| unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    };
    let heeded = [libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    for signal in heeded.chain([libc::SIGINT]) {
        let (interrupt, has_come) = (interrupt.clone(), AtomicBool::new(false));
        let handler = move || {
            if signal == libc::SIGINT && has_come.swap(true, Ordering::Relaxed) {
                signal_hook::low_level::exit(INTERRUPTED.into());
            }
            if !interrupt.is_triggered() {
                interrupt.trigger();
                // SAFETY: the pointer and the length are those of a constant.
                unsafe { libc::write(libc::STDERR_FILENO, NOTICE.as_ptr().cast(), NOTICE.len()) };
            }
        };
        // SAFETY: the handler uses only atomics, `write` and `_exit`, which a signal handler may.
        unsafe { signal_hook::low_level::register(signal, handler) }?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn handle_signals(interrupt: Interrupt) -> Result<(), ctrlc::Error> {
    let has_come = AtomicBool::new(false);
    ctrlc::set_handler(move || {
        if has_come.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
        interrupt.trigger();
        output::note(NOTICE.trim_end());
    })
}

/// What ends a run early: a signal, or its time limit.
pub(super) struct Watch {
    pub(super) interrupt: Interrupt,
    started: Instant,
    limit: Option<Duration>,
}

impl Watch {
    /// Starts the clock, and listens for signals. Call it once per process.
    pub(super) fn start(limit: Option<Duration>) -> Self {
        let interrupt = Interrupt::new();
        listen(interrupt.clone());
        Self { interrupt, started: Instant::now(), limit }
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    /// Like [`Watch::read`], but a small file is not worth a thread.
    pub(super) fn read_file<T: Send + 'static>(
        &self,
        path: &Path,
        read: fn(PathBuf) -> T,
    ) -> Result<T, Failure> {
        let is_small = path.metadata().is_ok_and(|file| file.is_file() && file.len() <= SMALL_FILE);
        let path = path.to_owned();
        if is_small { Ok(read(path)) } else { self.read(move || read(path)) }
    }

    /// Reads the input on a thread of its own, which is left behind if the run must stop first. So no parser, and
    /// no pipe that never closes, can hold the run up.
    pub(super) fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, receiver) = mpsc::channel();
        let reader = thread::Builder::new().spawn(move || drop(sender.send(read())));
        let reader =
            reader.map_err(|error| Failure::internal(format_args!("cannot start a thread: {error}")))?;
        let mut due: Option<Instant> = None;
        while due.is_none_or(|since| since.elapsed() < GRACE) {
            match receiver.recv_timeout(POLL) {
                Ok(contents) => return Ok(contents),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    panic::resume_unwind(reader.join().expect_err("only a panic sends nothing"))
                }
            }
            if self.interrupt.is_triggered() || self.time_left() == Some(Duration::ZERO) {
                due.get_or_insert_with(Instant::now);
            }
        }
        if self.interrupt.is_triggered() {
            return Err(Failure::Interrupted);
        }
        Err(Failure::input(
            "the time limit ran out while the input was being read, so there is no result; give a longer --time-limit",
        ))
    }
}
