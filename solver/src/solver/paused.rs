//! A search that a limit has stopped, with what it takes to go on.

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::callback::Contexts;
use crate::debug::DebugSolution;
use crate::model::Constraint;
use crate::presolve::Options;
use crate::search::PausedSearch;
use crate::settings::Settings;

pub(super) struct Paused {
    pub search: PausedSearch,
    /// What the search was begun with.
    pub settings: Settings,
    pub contexts: Contexts,
    pub options: Options,
    pub rows: Vec<Constraint>,
    pub debug: Option<DebugSolution>,
    /// Whether the callback has looked at bounds or an incumbent.
    pub was_observed: bool,
}

// It leaves the solver while it runs, so a panic drops it.
impl UnwindSafe for Paused {}
impl RefUnwindSafe for Paused {}
