//! Ctrl-C, SIGTERM and SIGHUP: each asks the run to stop and report what it has.
//!
//! Only a second Ctrl-C ends the process. The other two often come twice, as from a shell and from its terminal.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use tailcut_solver::Interrupt;

/// What shells report for a process that SIGINT ended.
pub(super) const INTERRUPTED: u8 = 130;
const NOTICE: &str = "\ninterrupted: finishing with what is known; Ctrl-C again quits at once\n";

/// Triggers the interrupt at the first signal. Call it once per process.
pub(super) fn listen(interrupt: Interrupt) {
    if let Err(error) = handle_signals(interrupt) {
        let _ = writeln!(io::stderr(), "a signal will end this run without a result: {error}");
    }
}

/// The handlers do all the work, since a thread that waits for them would take longer to start than a small model to
/// solve. SIGTERM and SIGHUP stay ignored if the process was started so, as under `nohup`.
#[cfg(unix)]
fn handle_signals(interrupt: Interrupt) -> io::Result<()> {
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
        let _ = io::stderr().write_all(NOTICE.as_bytes());
    })
}
