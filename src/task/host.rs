//! What a task needs of the program that runs it.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use tailcut_solver::certificate::Scratch;
use tailcut_solver::{Counters, Interrupt};

use crate::file;
use crate::frontier::Outline;
use crate::message::Message;

/// Writes a result. It is made only if this is called.
pub type Contents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// The program around a task: a terminal, Python, a page, or yours. Any thread of the run may call it.
///
/// By default nothing is shown, the run is never interrupted, and files go to the disk.
pub trait Host: Send + Sync {
    /// Hears how the input was read, what was assumed, and what the answer lacks.
    fn note(&self, _note: Message) {}

    /// Hears a line for a terminal on how the run goes.
    fn log(&self, _line: Message) {}

    /// Hears how far the run is, about ten times a second at most, and at each new incumbent.
    fn progress(&self, _progress: Progress) {}

    /// The flag that ends the run with what it has. A task that can do so asks for it once.
    fn interrupt(&self) -> Interrupt {
        Interrupt::new()
    }

    /// Takes the result as text for people, or else the file that is named `-`.
    fn print(&self, _contents: Contents<'_>) -> io::Result<()> {
        Ok(())
    }

    /// Finds out before a long run whether a file could be written.
    fn check(&self, path: &Path) -> io::Result<()> {
        file::check(path)
    }

    /// Takes a file that an option names.
    fn write(&self, path: &Path, contents: Contents<'_>) -> io::Result<()> {
        write_file(path, contents)
    }

    /// Room for a proof or a trace while it grows, which will then be written to this path.
    fn scratch(&self, path: &Path) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(file::scratch_beside(path)?))
    }
}

/// How far a run is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// The search for a frontier of plans begins. Those that it is compared with follow it.
    FrontierBegun,
    /// That frontier so far.
    Frontier(Outline),
    /// Its search has ended.
    FrontierEnded,
    /// The tree search of a model with one objective.
    Search {
        /// That of the incumbent.
        objective: Option<f64>,
        /// No solution is better.
        bound: f64,
        /// The work so far.
        counters: Counters,
        /// The time so far.
        elapsed: Duration,
    },
    /// How many points a model with two objectives has so far.
    Points(usize),
}

/// Writes a file whole or not at all.
pub fn write_file(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    file::write(path, contents)
}
