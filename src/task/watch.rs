//! The clock and the interrupt of a task, which also end the reading of its input.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use tailcut_solver::Interrupt;
use web_time::Instant;

use super::error::Error;
use super::session::Session;
use crate::input::Input;
use crate::message::Setting;
use crate::threads;

/// How long reading may go on after it should stop, so that small files give a result even with no time at all.
const GRACE: Duration = Duration::from_millis(700);
const POLL: Duration = Duration::from_millis(25);
/// A file of this size is read within the grace, however well it is packed.
const SMALL_FILE: u64 = 256 << 10;

/// What ends a run early: its host, or its time limit.
pub(super) struct Watch {
    pub(super) interrupt: Interrupt,
    started: Instant,
    limit: Option<Duration>,
}

impl Watch {
    /// Starts the clock. Call it once in a task.
    pub(super) fn start(session: &Session, limit: Option<Duration>) -> Self {
        Self { interrupt: session.host.interrupt(), started: Instant::now(), limit }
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
        input: &Input,
        read: fn(&Input) -> T,
    ) -> Result<T, Error> {
        if input.size().is_some_and(|size| size <= SMALL_FILE) {
            return Ok(read(input));
        }
        let input = input.clone();
        self.read(move || read(&input))
    }

    /// Reads the input on a thread of its own, which is left behind if the run must stop first. So no parser, and
    /// no pipe that never closes, can hold the run up.
    pub(super) fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        if !threads::CAN_SPAWN {
            return Ok(read());
        }
        let (sender, receiver) = mpsc::channel();
        let reader = thread::Builder::new().spawn(move || drop(sender.send(read())));
        let reader =
            reader.map_err(|error| Error::internal(format_args!("cannot start a thread: {error}")))?;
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
            return Err(Error::Interrupted);
        }
        Err(Error::input(format_args!(
            "the time limit ran out while the input was being read, so there is no result; give a longer {}",
            Setting::TimeLimit
        )))
    }
}
