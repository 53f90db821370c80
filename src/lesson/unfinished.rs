//! The relaxations that a search left unsolved, solved for the story.
//!
//! The dual simplex stops as soon as its bound is of no use, and a node whose parent's bound is of no use is never taken
//! up. By hand one would solve both to the end. Nothing here reaches the search, which is over by now.

use tailcut_solver::{Constraint, Model, Outcome, Settings, Solver};

use super::tree::Limit;

/// The size of a relaxation is its count of variables, rows and terms. None is solved that is larger than the first of
/// these, nor any once their sizes add up to the second, so that all take well under a second.
const MOST_SIZE: usize = 5_000;
const MOST_SIZE_IN_ALL: usize = 300_000;

/// The model without integrality, and with the cuts so far.
pub(super) struct Relaxation {
    model: Model,
    size: usize,
    size_solved: usize,
}

impl Relaxation {
    /// `None` for a large model, or one whose relaxation is not just its rows.
    pub(super) fn of(model: &Model) -> Option<Self> {
        let rows: usize = model.rows().map(|row| 1 + model.constraint(row).terms().len()).sum();
        let size = model.vars().len() + rows;
        if size > MOST_SIZE || model.has_disjunctions() {
            return None;
        }
        let mut relaxed = model.clone();
        model.vars().for_each(|var| relaxed.set_integer(var, false));
        Some(Self { model: relaxed, size, size_solved: 0 })
    }

    /// A cut with variables of the engine's own is left out, which can only weaken the bound.
    pub(super) fn add_cut(&mut self, row: &Constraint) {
        let is_known = row.terms().iter().all(|(var, _)| var.index() < self.model.vars().len());
        if is_known && self.size <= MOST_SIZE {
            self.size += 1 + row.terms().len();
            self.model.add_row(row.clone());
        }
    }

    /// Solves it under a node's branches, unless that would take too long.
    pub(super) fn solve_within<'a>(&mut self, limits: impl Iterator<Item = &'a Limit>) -> Option<Outcome> {
        self.size_solved += self.size;
        if self.size > MOST_SIZE || self.size_solved > MOST_SIZE_IN_ALL {
            return None;
        }
        let mut model = self.model.clone();
        for limit in limits {
            let var = model.var(limit.var)?;
            let (lower, upper) = model.bounds(var);
            model.set_bounds(var, lower.max(limit.lower), upper.min(limit.upper));
        }
        Solver::new(model).and_then(|mut solver| solver.solve(&Settings::default())).ok()
    }
}
