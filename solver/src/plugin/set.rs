//! The plug-ins of one search.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::brancher::Brancher;
use super::heuristic::Heuristic;
use super::relaxator::Relaxator;
use super::selector::NodeSelector;
use super::separator::Separator;

/// Each list is in the order of the calls.
#[derive(Clone, Default)]
pub(crate) struct Plugins {
    pub separators: Vec<Box<dyn Separator>>,
    pub heuristics: Vec<Box<dyn Heuristic>>,
    pub branchers: Vec<Box<dyn Brancher>>,
    pub relaxators: Vec<Box<dyn Relaxator>>,
    pub selector: Option<Arc<dyn NodeSelector>>,
}

// A search works on clones, so one that panics leaves these as they were.
impl UnwindSafe for Plugins {}
impl RefUnwindSafe for Plugins {}

impl Plugins {
    pub fn is_empty(&self) -> bool {
        let counts =
            [self.separators.len(), self.heuristics.len(), self.branchers.len(), self.relaxators.len()];
        counts == [0; 4] && self.selector.is_none()
    }

    /// These plug-ins, and after them the others' lists.
    pub fn before(mut self, mut others: Plugins) -> Plugins {
        self.separators.append(&mut others.separators);
        self.heuristics.append(&mut others.heuristics);
        self.branchers.append(&mut others.branchers);
        self.relaxators.append(&mut others.relaxators);
        self
    }
}
