//! A part of the problem that a heuristic wants searched by a tree of its own.

use super::node::checked_terms;
use crate::Error;
use crate::job::{Job, SearchState};
use crate::problem::Problem;
use crate::subproblem::{Nesting, Root};

/// The problem within its global bounds, to be restricted and then given to [`search`](super::ProbingView::search).
#[derive(Clone, Debug)]
pub struct SubMip {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// Holds the added rows, and nothing else.
    pub(super) added: Problem,
}

impl SubMip {
    /// Keeps a variable between two values, as well as within its bounds.
    pub fn restrict(&mut self, var: usize, lower: f64, upper: f64) {
        self.lower[var] = self.lower[var].max(lower);
        self.upper[var] = self.upper[var].min(upper);
    }

    /// Fixes a variable as near to a value as its bounds allow.
    pub fn fix(&mut self, var: usize, value: f64) {
        let value = value.max(self.lower[var]).min(self.upper[var]);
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
        self.added.push_row(checked_terms(terms, self.lower.len())?, lower, upper);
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

/// What the search of a [`SubMip`] came to, and what it took after presolve.
#[derive(Clone, Copy, Debug)]
pub struct SubMipResult {
    /// Why it ended.
    pub end: SubMipEnd,
    /// The nodes that it opened.
    pub nodes: u64,
    /// Its counted work.
    pub work: u64,
}

impl SubMipResult {
    pub(crate) const EMPTY: Self = SubMipResult { end: SubMipEnd::Exhausted, nodes: 0, work: 0 };
}

/// The search lends itself to the heuristics in this form.
pub(crate) type SubMipSolver = fn(&Job, &mut SearchState, SubMipTask) -> Result<SubMipResult, Error>;
