//! The basis and the solution that goes with it.

use super::candidates::Candidates;
use super::factors::Factors;
use super::place::Place;
use crate::sparse::{Buffer, SparseVector};
use crate::tolerance::DUAL;

/// The `direction` of a nonbasic variable that can move both ways.
pub(super) const EITHER_WAY: i8 = 2;

/// A basic variable's value, and its bounds widened by the violation that it is allowed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Basic {
    pub value: f64,
    pub floor: f64,
    pub ceiling: f64,
}

impl Basic {
    /// Positive if the variable is infeasible.
    #[inline]
    pub fn excess(&self) -> f64 {
        let (below, above) = (self.floor - self.value, self.value - self.ceiling);
        if below > above { below } else { above }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// The costs in force: the true ones plus any perturbation and shifts.
    pub(super) cost: Vec<f64>,
    pub(super) costs_are_true: bool,
    pub(super) place: Vec<Place>,
    /// The way that a variable can move: 1, -1, [`EITHER_WAY`], or 0 if it is basic or fixed.
    pub(super) direction: Vec<i8>,
    /// Current for nonbasic variables; for basic ones only between solves.
    pub(super) value: Vec<f64>,
    /// Iterations update those of the variables that can move, and no others.
    pub(super) reduced: Vec<f64>,
    /// Whether `reduced` is right for every variable, under the true costs.
    pub(super) duals_are_fresh: bool,
    /// The largest relative error that a basic variable's reduced cost had, before it was set to zero.
    pub(super) dual_error: f64,
    pub(super) basis: Vec<u32>,
    pub(super) basic: Vec<Basic>,
    /// The dual steepest-edge weight of each position.
    pub(super) weight: Vec<f64>,
    /// The positions whose variables are out of bounds.
    pub(super) infeasible: Candidates,
    pub(super) factors: Factors,
    pub(super) is_factorized: bool,
    pub(super) objective: f64,
    /// The structural variables that are not fixed, perhaps with a few that are, and how many entries their columns have.
    pub(super) unfixed: Buffer<u32>,
    pub(super) unfixed_entries: usize,
    /// Whether the last solve was optimal, and nothing has changed since but that the variables `tightened` have less room.
    pub(super) is_settled: bool,
    pub(super) tightened: Vec<u32>,
}

impl State {
    pub(super) fn push(&mut self, place: Place) {
        self.lower.push(0.0);
        self.upper.push(0.0);
        self.place.push(place);
        self.direction.push(0);
        self.cost.push(0.0);
        self.value.push(0.0);
        self.reduced.push(0.0);
    }

    /// For a change of the problem that an inverse cannot follow.
    pub(super) fn forget_inverse(&mut self) {
        if matches!(self.factors, Factors::Dense(_)) {
            (self.factors, self.is_factorized) = (Factors::default(), false);
        }
    }

    /// Puts a nonbasic variable at the bound asked for, or at the other one if that is infinite.
    #[inline]
    pub(super) fn rest(&mut self, var: usize, at_upper: bool) {
        let (lower, upper) = (self.lower[var], self.upper[var]);
        let (place, value, direction) = if upper < f64::INFINITY && (at_upper || lower == f64::NEG_INFINITY) {
            (Place::Upper, upper, -1)
        } else if lower > f64::NEG_INFINITY {
            (Place::Lower, lower, 1)
        } else {
            (Place::Free, 0.0, EITHER_WAY)
        };
        self.place[var] = place;
        self.value[var] = value;
        self.direction[var] = if lower == upper { 0 } else { direction };
    }

    /// The same for a variable that was at rest, with the objective kept up. Returns how far it has moved.
    pub(super) fn shift_to_bound(&mut self, var: usize, at_upper: bool) -> f64 {
        let old = self.value[var];
        self.rest(var, at_upper);
        let step = self.value[var] - old;
        self.objective += step * self.reduced[var];
        step
    }

    /// For each variable, whether it is nonbasic and either off the bound of its place or drawn away from it.
    /// Few are, but which are basic or fixed follows no pattern, so this takes no branch.
    pub(super) fn are_restless(&self) -> impl Iterator<Item = bool> + '_ {
        let bounds = self.lower.iter().zip(&self.upper);
        let marks = self.place.iter().zip(&self.direction);
        let numbers = self.value.iter().zip(&self.reduced);
        bounds.zip(marks).zip(numbers).map(|(((lower, upper), (&place, &direction)), (value, &reduced))| {
            let at_lower = (place == Place::Lower) & (value == lower);
            let at_upper = (place == Place::Upper) & (value == upper);
            let is_fixed = (direction == 0) & (lower == upper) & (at_lower | at_upper);
            let is_held = (at_lower & (direction == 1) & (reduced >= -DUAL))
                | (at_upper & (direction == -1) & (reduced <= DUAL));
            !((place == Place::Basic) | is_fixed | (is_held & (lower < upper)))
        })
    }

    /// How fast the objective falls as a variable leaves its bound. Positive means dual infeasible.
    #[inline]
    pub(super) fn attraction(&self, var: usize) -> f64 {
        match self.direction[var] {
            EITHER_WAY => self.reduced[var].abs(),
            direction => -f64::from(direction) * self.reduced[var],
        }
    }

    /// Changes the cost in force of a nonbasic variable.
    pub(super) fn shift_cost(&mut self, var: usize, amount: f64) {
        self.cost[var] += amount;
        self.reduced[var] += amount;
        self.objective += amount * self.value[var];
        (self.costs_are_true, self.duals_are_fresh) = (false, false);
    }

    /// Adds `factor * column` to the basic values.
    pub(super) fn move_basics(&mut self, column: &SparseVector, factor: f64) {
        let basics = &mut self.basic[..];
        let moved = column.iter().map(|(position, a)| {
            basics[position].value += factor * a;
            (position, basics[position].excess() > 0.0)
        });
        self.infeasible.add(column.index.len(), moved);
    }
}
