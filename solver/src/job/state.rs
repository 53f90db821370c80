//! What one thread has found so far.

use std::sync::Arc;

use super::rows::CallbackRows;
use crate::clock::WorkClock;
use crate::model::{Constraint, Model, Var};
use crate::outcome::Counters;
use crate::trace::Event;

/// In the variables of the reformulation, with the objective to be minimised.
#[derive(Debug)]
pub(crate) struct Solution {
    pub objective: f64,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SearchState {
    /// The pool, with the incumbent first. No two have the same integer values.
    pub solutions: Vec<Arc<Solution>>,
    /// The incumbent before this one.
    pub displaced: Option<Arc<Solution>>,
    /// Every global row from the callback, lazy row or cut.
    pub callback_rows: CallbackRows,
    /// Those of them that must stay in the relaxation.
    pub permanent_cuts: Vec<Constraint>,
    /// Posted by the callback, and not yet completed.
    pub partial_solutions: Vec<Vec<(Var, f64)>>,
    pub counters: Counters,
    /// What is proven for the main tree.
    pub bound: f64,
    /// Whether a search beside the main tree has proven that nothing beats the cutoff.
    pub is_closed: bool,
    pub thread: usize,
    /// Whether the reports of progress are left to another.
    pub is_quiet: bool,
    pub clock: Arc<WorkClock>,
    /// The node of the main tree that is being worked on.
    pub node: u64,
    /// Present while what is found may yet be thrown away. Events wait here, and the observer sees none.
    pub held_events: Option<Vec<Event>>,
}

impl SearchState {
    pub fn incumbent(&self) -> Option<&Solution> {
        self.solutions.first().map(|solution| &**solution)
    }

    /// The place of the solution that has the point's integer values.
    pub fn twin(&self, model: &Model, point: &[f64]) -> Option<usize> {
        let integers = || model.vars().filter(|&var| model.is_integer(var)).map(Var::index);
        self.solutions.iter().position(|kept| integers().all(|var| kept.values[var] == point[var]))
    }

    /// Puts a solution in its place in a pool of this size, if it has one.
    pub fn keep(&mut self, model: &Model, solution: Arc<Solution>, size: usize) {
        let place = self.solutions.partition_point(|kept| kept.objective <= solution.objective);
        match self.twin(model, &solution.values) {
            Some(twin) if twin < place => return,
            Some(twin) => _ = self.solutions.remove(twin),
            None if place == 0 => self.displaced = self.solutions.first().cloned(),
            None => {}
        }
        self.solutions.insert(place, solution);
        self.solutions.truncate(size.max(1));
    }
}
