//! Ctrl-C, SIGTERM and SIGHUP: each asks the run to stop and report what it has.
//!
//! Only a second Ctrl-C ends the process. The other two often come twice, as from a shell and from its terminal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, process, thread};

use tailcut_solver::Interrupt;

use super::failure::{Failure, INTERRUPTED};
use super::{host, output};

/// How long reading may go on after it should stop, so that small files give a result even with no time at all.
const GRACE: Duration = Duration::from_millis(700);
const POLL: Duration = Duration::from_millis(25);

/// Calls `stop` at the first signal. Call it once per process.
pub(super) fn on_ctrl_c(stop: impl Fn() + Send + 'static) {
    if let Some(host) = host::current() {
        return host.on_interrupt(Box::new(stop));
    }
    let stop = Mutex::new(Some(stop));
    let ask = Arc::new(move || {
        if let Some(stop) = stop.lock().unwrap_or_else(PoisonError::into_inner).take() {
            stop();
            output::note("\ninterrupted: finishing with what is known; Ctrl-C again quits at once");
        }
    });
    #[cfg(unix)]
    if let Err(error) = on_termination(ask.clone()) {
        output::note(format_args!("SIGTERM will end this run without a result: {error}"));
    }
    let pressed = AtomicBool::new(false);
    let installed = ctrlc::set_handler(move || {
        if pressed.swap(true, Ordering::Relaxed) {
            process::exit(INTERRUPTED.into());
        }
        ask();
    });
    if let Err(error) = installed {
        output::note(format_args!("Ctrl-C will end this run without a result: {error}"));
    }
}

/// A signal that the process was started to ignore, as SIGHUP is under `nohup`, stays ignored.
#[cfg(unix)]
fn on_termination(ask: Arc<impl Fn() + Send + Sync + 'static>) -> std::io::Result<()> {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
    let is_ignored = |signal| unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    };
    let heeded = [libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(heeded)?;
    thread::Builder::new().spawn(move || signals.forever().for_each(|_| ask())).map(drop)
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
        let raised = interrupt.clone();
        on_ctrl_c(move || raised.trigger());
        Self { interrupt, started: Instant::now(), limit }
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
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
