//! What the search shows to one invocation of the callback, and what it gets back. Objectives are in the user's sense.

use std::sync::atomic::{AtomicBool, Ordering};

use web_time::Instant;

use super::branch::{Branch, NodeData};
use crate::model::{Constraint, Model, Var};
use crate::outcome::Counters;
use crate::presolve::Mapping;

/// How a node's relaxation ended. One that is infeasible or cut off closes its node unasked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RelaxationStatus {
    /// It was solved.
    Optimal,
    /// Its objective has no limit.
    Unbounded,
    /// Rounding errors defeated the simplex method.
    Failed,
}

/// A tree's bounds, which are turned into those of a user's variable on demand.
#[derive(Clone, Copy)]
pub(crate) struct BoundsInfo<'a> {
    pub model: &'a Model,
    pub mapping: &'a Mapping,
    /// The lower and the upper bounds.
    pub local: [&'a [f64]; 2],
    pub global: [&'a [f64]; 2],
    pub is_in_main_tree: bool,
}

impl BoundsInfo<'_> {
    pub fn local(&self, var: Var) -> (f64, f64) {
        self.range(var, self.local)
    }

    pub fn global(&self, var: Var) -> (f64, f64) {
        self.range(var, self.global)
    }

    fn range(&self, var: Var, [lower, upper]: [&[f64]; 2]) -> (f64, f64) {
        let (own, (lower, upper)) = (self.model.bounds(var), self.mapping.range(var.index(), lower, upper));
        (lower.max(own.0), upper.min(own.1))
    }
}

pub(crate) struct SearchInfo<'a> {
    pub model: &'a Model,
    pub bounds: Option<BoundsInfo<'a>>,
    pub bound: f64,
    pub incumbent: Option<(f64, &'a [f64])>,
    pub counters: Counters,
    pub started: Instant,
    pub thread: usize,
    pub threads: usize,
    pub node: u64,
    pub was_observed: &'a AtomicBool,
}

impl SearchInfo<'_> {
    /// Hands the callback something that is true of this search alone, and notes that.
    pub fn reveal<T>(&self, fact: T) -> T {
        self.was_observed.store(true, Ordering::Relaxed);
        fact
    }
}

/// A node and the solution of its relaxation.
#[derive(Clone, Copy)]
pub(crate) struct NodeInfo<'a> {
    pub id: u64,
    pub parent: Option<u64>,
    pub depth: usize,
    pub bound: f64,
    pub data: Option<&'a NodeData>,
    pub bounds: BoundsInfo<'a>,
    pub status: RelaxationStatus,
    pub point: &'a [f64],
    pub objective: f64,
    pub is_integral: bool,
    pub round: usize,
    pub is_after_cut_loop: bool,
}

/// What one invocation asked for.
#[derive(Default)]
pub(crate) struct Reply {
    pub lazy_rows: Vec<Constraint>,
    pub cuts: Vec<Constraint>,
    pub permanent_cuts: Vec<Constraint>,
    pub local_rows: Vec<Constraint>,
    pub branches: Vec<Branch>,
    pub posted: Vec<Vec<f64>>,
    pub partial_solutions: Vec<Vec<(Var, f64)>>,
    pub node_bounds: Vec<f64>,
    pub data: Option<NodeData>,
    pub rejects: bool,
    pub leaves_cut_loop: bool,
    pub prunes: bool,
    pub aborts: bool,
}

impl Reply {
    /// Says what the callback did wrong, for a model with so many variables.
    pub fn validate(&self, vars: usize) -> Result<(), String> {
        let of_branches = self.branches.iter().flat_map(|branch| &branch.rows);
        let lists = [&self.lazy_rows, &self.cuts, &self.permanent_cuts, &self.local_rows];
        for row in lists.into_iter().flatten().chain(of_branches) {
            row.validate(vars).map_err(|error| format!("it gave a row with {error}"))?;
        }
        if let Some(point) = self.posted.iter().find(|point| point.len() != vars) {
            return Err(format!("it posted {} values for {vars} variables", point.len()));
        }
        let mut values = self.partial_solutions.iter().flatten();
        if let Some((var, value)) = values.find(|(var, value)| var.index() >= vars || !value.is_finite()) {
            return Err(format!("it posted {value} for variable {} of {vars}", var.index()));
        }
        let of_branches = self.branches.iter().flat_map(|branch| branch.bound.iter().chain(&branch.estimate));
        if self.node_bounds.iter().chain(of_branches).any(|value| value.is_nan()) {
            return Err("it gave NaN as a bound or an estimate".into());
        }
        Ok(())
    }
}
