//! Ctrl-C: the first asks the run to stop and report what it has, the second ends the process.

use std::process;

use super::{host, output};

/// What shells report for a process that SIGINT ended.
const KILLED_BY_SIGINT: i32 = 130;

/// Calls `stop` at the first Ctrl-C. Call it once per process.
pub(super) fn on_ctrl_c(stop: impl Fn() + Send + 'static) {
    if let Some(host) = host::current() {
        return host.on_interrupt(Box::new(stop));
    }
    let mut asked = false;
    let installed = ctrlc::set_handler(move || {
        if asked {
            process::exit(KILLED_BY_SIGINT);
        }
        asked = true;
        stop();
        output::note("\ninterrupted: finishing with what is known; Ctrl-C again quits at once");
    });
    if let Err(error) = installed {
        output::note(format_args!("Ctrl-C will end this run without a result: {error}"));
    }
}
