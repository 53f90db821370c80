//! A part of the problem that a heuristic wants searched by a tree of its own.

use super::node::checked_terms;
use crate::Error;
use crate::job::{Job, SearchState};
use crate::problem::Problem;
use crate::subproblem::{Nesting, Root};

/// The problem within its global bounds, to be restricted and then given to [`search`](super::ProbingView::search).
#[derive(Clone, Debug)]
pub struct SubMip {
    pub(super) problem: Problem,
}

impl SubMip {
    /// The problem with the restrictions so far. Its columns do not have the added rows.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Keeps a variable between two values, as well as within its bounds.
    pub fn restrict(&mut self, var: usize, lower: f64, upper: f64) {
        self.problem.lower[var] = self.problem.lower[var].max(lower);
        self.problem.upper[var] = self.problem.upper[var].min(upper);
    }

    /// Fixes a variable as near to a value as its bounds allow.
    pub fn fix(&mut self, var: usize, value: f64) {
        let value = value.max(self.problem.lower[var]).min(self.problem.upper[var]);
        self.restrict(var, value, value);
    }

    /// Adds the row `lower <= terms <= upper`.
    pub fn add_row(
        &mut self,
        lower: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
        upper: f64,
    ) -> Result<(), Error> {
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            return Err(Error::Invalid(format!("a plug-in gave a row the sides {lower} and {upper}")));
        }
        self.problem.push_row(checked_terms(terms, self.problem.vars())?, lower, upper);
        Ok(())
    }
}

/// How the search of a [`SubMip`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubMipEnd {
    /// It holds nothing better than the incumbent.
    Exhausted,
    /// A limit came first.
    Stopped,
}

/// A sub-MIP after presolve, with its limits.
pub(crate) struct SubMipTask {
    pub root: Root,
    pub nesting: Nesting,
    pub nodes: u64,
    /// It ends between two nodes after `work`, and anywhere after `hard_work`.
    pub work: u64,
    pub hard_work: u64,
    /// Whether presolve may make dual reductions.
    pub is_whole: bool,
}

pub(crate) struct SubMipResult {
    pub end: SubMipEnd,
    pub work: u64,
}

/// The search lends itself to the heuristics in this form.
pub(crate) type SubMipSolver = fn(&Job, &mut SearchState, SubMipTask) -> Result<SubMipResult, Error>;
