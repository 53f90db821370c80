//! A solution that is known beforehand, and that no cut, reduction or conflict may remove.
//!
//! A wrong step otherwise shows only as a wrong answer, long after it was taken. Each part of the engine holds its
//! conclusions against this point, and the first that fails ends the solve under its own name. A step may remove the
//! point for being no better than another, and from then on it is not looked at.

use std::fmt::Display;
use std::sync::{Arc, OnceLock};

use crate::safe::{Sum, round_off};
use crate::stop::Interrupt;
use crate::tolerance::FEASIBILITY;

#[derive(Clone, Debug)]
pub(crate) struct DebugSolution {
    /// In the variables of the problem that holds it.
    point: Arc<[f64]>,
    /// To be minimised.
    pub objective: f64,
    /// What the tolerances on its values are worth in the objective.
    doubt: f64,
    /// The first step that removed it. All copies share this.
    fault: Arc<OnceLock<String>>,
    abort: Interrupt,
}

/// What a side or a bound may be missed by, among numbers of this size.
fn allowance(size: f64) -> f64 {
    FEASIBILITY + round_off(0, size)
}

impl DebugSolution {
    pub fn new(point: Vec<f64>, objective: f64, doubt: f64, abort: Interrupt) -> Self {
        DebugSolution { point: point.into(), objective, doubt, fault: Arc::default(), abort }
    }

    /// The same solution in a problem that has only these of its variables.
    pub fn select(&self, vars: &[u32]) -> Self {
        DebugSolution { point: vars.iter().map(|&var| self.value(var as usize)).collect(), ..self.clone() }
    }

    pub fn value(&self, var: usize) -> f64 {
        self.point[var]
    }

    pub fn meets_bound(&self, var: usize, bound: f64, is_upper: bool) -> bool {
        let beyond = self.point[var] - bound;
        (if is_upper { beyond } else { -beyond }) <= allowance(self.point[var].abs())
    }

    pub fn meets_bounds(&self, var: usize, lower: f64, upper: f64) -> bool {
        self.meets_bound(var, lower, false) && self.meets_bound(var, upper, true)
    }

    pub fn is_within(&self, lower: &[f64], upper: &[f64]) -> bool {
        (0..self.point.len()).all(|var| self.meets_bounds(var, lower[var], upper[var]))
    }

    pub fn meets_row(&self, terms: impl Iterator<Item = (usize, f64)>, lower: f64, upper: f64) -> bool {
        let (mut sum, mut size) = (Sum::default(), 0.0);
        for (var, a) in terms {
            sum.add(a, self.point[var]);
            size += (a * self.point[var]).abs();
        }
        sum.short_of(lower).max(-sum.short_of(upper)) <= allowance(size)
    }

    /// Whether it is better than an objective, by more than the tolerances explain.
    pub fn beats(&self, objective: f64) -> bool {
        self.objective + self.doubt < objective
    }

    /// Ends the solve, and blames this step, unless the point was kept.
    pub fn ensure(&self, is_kept: bool, step: impl Display) {
        if !is_kept {
            self.fault.get_or_init(|| step.to_string());
            self.abort.trigger();
        }
    }

    pub fn fault(&self) -> Option<&str> {
        self.fault.get().map(String::as_str)
    }
}
