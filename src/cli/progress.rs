//! How far a frontier is: a bar on a terminal, and a line now and then in a log.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use web_time::Instant;

use super::{host, output};
use crate::frontier::{Progress, ProgressHook};
use crate::report::text::{counted, percent};

const TICK: Duration = Duration::from_millis(200);
const LOG_EVERY: Duration = Duration::from_secs(10);
const TEMPLATE: &str = "{spinner} {elapsed:>3} [{bar:24.cyan}] {wide_msg}";

/// Clears itself when it is dropped.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub(super) fn new() -> Self {
        if host::current().is_some() {
            return Self(ProgressBar::hidden());
        }
        let style = ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(1)
            .with_style(style.progress_chars("=> "))
            .with_message("looking for the first plans");
        if !bar.is_hidden() {
            bar.enable_steady_tick(TICK);
        }
        Self(bar)
    }

    pub(super) fn hook(&self) -> ProgressHook {
        if let Some(host) = host::current() {
            return ProgressHook::new(move |progress| host.progress(progress));
        }
        let (bar, logged) = (self.0.clone(), Mutex::new(Instant::now()));
        ProgressHook::new(move |Progress { points, proven, gap, .. }| {
            let message =
                format!("{}, {proven} proven, certified gap {}", counted(points, "plan"), percent(gap));
            let mut logged = logged.lock().unwrap_or_else(PoisonError::into_inner);
            if bar.is_hidden() && logged.elapsed() >= LOG_EVERY {
                *logged = Instant::now();
                output::note(format_args!("{} s: {message}", bar.elapsed().as_secs()));
            }
            bar.set_length(points.max(1) as u64);
            bar.set_position(proven as u64);
            bar.set_message(message);
        })
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
