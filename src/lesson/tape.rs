//! Records the beginning of a search, as much of it as anybody would step through.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use tailcut_solver::{Event, Model, Observer};

const MOST_EVENTS: usize = 20_000;
/// The points and rows of the events hold no more numbers than this.
const MOST_NUMBERS: usize = 20_000_000;

#[derive(Debug, Default)]
pub(crate) struct Tape(Mutex<Recording>);

#[derive(Debug, Default)]
struct Recording {
    events: Vec<Event>,
    numbers: usize,
    dropped: usize,
}

impl Observer for Tape {
    fn observe(&self, event: &Event) {
        let mut recording = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = recording.events.len() >= MOST_EVENTS || recording.numbers >= MOST_NUMBERS;
        if is_full && !matches!(event, Event::Finished { .. }) {
            recording.dropped += 1;
            return;
        }
        recording.numbers += match event {
            Event::RelaxationSolved { point, .. }
            | Event::CandidateRejected { point, .. }
            | Event::CandidateAccepted { point, .. } => point.len(),
            Event::CutAdded { row, .. } => 2 * row.terms().len(),
            _ => 0,
        };
        recording.events.push(event.clone());
    }
}

impl Tape {
    pub(super) fn read<T>(&self, reader: impl FnOnce(&[Event]) -> T) -> T {
        reader(&self.0.lock().unwrap_or_else(PoisonError::into_inner).events)
    }

    /// How many events came after the tape was full. The last event of all is always kept.
    pub(super) fn dropped(&self) -> usize {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).dropped
    }

    pub(super) fn write(&self, mut out: impl Write, model: &Model) -> io::Result<()> {
        let variables: Vec<_> = model.vars().map(|var| model.var_name(var)).collect();
        writeln!(
            out,
            "{}",
            serde_json::json!({"format": 1, "variables": variables, "dropped": self.dropped()})
        )?;
        self.read(|events| {
            events.iter().try_for_each(|event| {
                serde_json::to_writer(&mut out, event)?;
                writeln!(out)
            })
        })
    }
}
