//! The host of the command: standard output, standard error and signals.
//!
//! How far a frontier is shows as a bar on a terminal, and as a line now and then in a log.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use tailcut_solver::Interrupt;
use web_time::Instant;

use super::signals;
use crate::report::text::{counted, percent};
use crate::task::{Contents, Host, Progress};
use crate::{Message, file, frontier};

const TICK: Duration = Duration::from_millis(200);
const LOG_EVERY: Duration = Duration::from_secs(10);
const TEMPLATE: &str = "{spinner} {elapsed:>3} [{bar:24.cyan}] {wide_msg}";

#[derive(Default)]
pub(super) struct Terminal {
    bar: Mutex<Option<Bar>>,
}

impl Host for Terminal {
    fn note(&self, note: Message) {
        tell(note);
    }

    fn log(&self, line: Message) {
        tell(line);
    }

    fn progress(&self, progress: Progress) {
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        match (progress, &mut *bar) {
            (Progress::FrontierBegun, _) => *bar = Some(Bar::new()),
            (Progress::Frontier(outline), Some(bar)) => bar.show(outline.progress),
            (Progress::FrontierEnded, _) => *bar = None,
            _ => {}
        }
    }

    fn interrupt(&self) -> Interrupt {
        let interrupt = Interrupt::new();
        signals::listen(interrupt.clone());
        interrupt
    }

    fn print(&self, contents: Contents<'_>) -> io::Result<()> {
        file::buffered(io::stdout().lock(), contents)
    }
}

/// Writes a line to standard error.
pub(super) fn tell(text: impl Display) {
    // Standard error has no buffer, so the line is put together first. If it is gone, there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Clears itself when it is dropped.
struct Bar {
    bar: ProgressBar,
    logged: Instant,
}

impl Bar {
    fn new() -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(1)
            .with_style(style.progress_chars("=> "))
            .with_message("looking for the first plans");
        if !bar.is_hidden() {
            bar.enable_steady_tick(TICK);
        }
        Self { bar, logged: Instant::now() }
    }

    fn show(&mut self, frontier::Progress { points, proven, gap, .. }: frontier::Progress) {
        let message = format!("{}, {proven} proven, certified gap {}", counted(points, "plan"), percent(gap));
        if self.bar.is_hidden() && self.logged.elapsed() >= LOG_EVERY {
            self.logged = Instant::now();
            tell(format_args!("{} s: {message}", self.bar.elapsed().as_secs()));
        }
        self.bar.set_length(points.max(1) as u64);
        self.bar.set_position(proven as u64);
        self.bar.set_message(message);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
