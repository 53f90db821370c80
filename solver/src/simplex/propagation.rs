//! Bound propagation before a solve from no basis. It has two uses.
//!
//! *Implied bounds.* A variable with two bounds is dual feasible at one of them, and the ratio test can pass it. So the dual
//! method needs less of phase 1 and takes longer steps (Koberstein 2005). The bounds are widened, so that no feasible point
//! lies on one, and the optimal basis needs none of them.
//!
//! *A Farkas proof.* Along a chain of periods, the simplex needs an iteration for each link, and each reads the chain so far.
//! Bounds travel along it in one pass. Once they leave a row no room, the rows that gave them are added to that row, from
//! the last to the first (Witzig, Berthold and Heinz 2017).
//!
//! Both are only proposals, which the simplex checks. A `Domain` would not do: to keep nodes cheap, it passes over the small
//! gains of continuous bounds that make up a chain.

use std::collections::VecDeque;

use super::data::Simplex;
use super::place::Place;
use super::state::State;
use crate::interior::BoundedLp;
use crate::safe::FAR;
use crate::tolerance::{FEASIBILITY, LARGE};

/// How often the matrix may be read. That costs less than presolve does.
const PASSES: usize = 6;
/// A bound must move by this share of its size, or bounds could creep towards each other for ever. An implied bound is
/// widened by as much.
const LEAST_GAIN: f64 = 1e-3;

/// Farkas multipliers of the rows, and a basis. They are usually a row of its inverse, which an infeasible subset uses.
pub(crate) struct Proof {
    pub multipliers: Vec<f64>,
    pub places: Vec<Place>,
}

/// Each structural's scaled lower and upper bound. It may be empty.
#[derive(Default)]
pub(super) struct ImpliedBounds(Vec<[f64; 2]>);

impl ImpliedBounds {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Puts them in place of the infinite bounds, but for those that would leave their rows too few digits.
    pub fn impose(&self, state: &mut State) {
        let margin = |bound: f64| LEAST_GAIN * (1.0 + bound.abs());
        for (&[least, most], (lower, upper)) in
            self.0.iter().zip(state.lower.iter_mut().zip(&mut state.upper))
        {
            if lower.is_infinite() && least.abs() < LARGE {
                *lower = (least - margin(least)).min(*upper);
            }
            if upper.is_infinite() && most.abs() < LARGE {
                *upper = (most + margin(most)).max(*lower);
            }
        }
    }
}

/// The row `a * var + ...` gave the variable a bound: an upper one if `sign` is 1, a lower one if it is -1.
struct Deduction {
    row: usize,
    var: usize,
    a: f64,
    sign: f64,
}

/// The side `sign * row <= sign * side` that the bounds leave no room.
struct Conflict {
    row: usize,
    sign: f64,
}

struct Propagation<'a> {
    lp: BoundedLp<'a>,
    /// Each variable's lower and upper bound.
    bounds: Vec<[f64; 2]>,
    deductions: Vec<Deduction>,
    /// The entries that were read.
    reads: usize,
}

impl Simplex {
    /// Empty if the rows bound no variable that had no bound.
    pub(super) fn implied_bounds(&mut self) -> ImpliedBounds {
        let count_infinite =
            |bounds: &[[f64; 2]]| bounds.iter().flatten().filter(|bound| bound.is_infinite()).count();
        let mut propagation = Propagation::new(self.bounded_lp());
        let infinite = count_infinite(&propagation.bounds);
        if infinite == 0 || self.has_far_bounds {
            return ImpliedBounds::default();
        }
        propagation.run();
        let Propagation { bounds, reads, .. } = propagation;
        self.work += 2 * reads as u64;
        ImpliedBounds(if count_infinite(&bounds) < infinite { bounds } else { Vec::new() })
    }

    /// What may prove the problem infeasible.
    pub fn propose_proof(&self) -> Option<Proof> {
        let mut propagation = Propagation::new(self.bounded_lp());
        let conflict = propagation.run()?;
        let mut proof = propagation.explain(conflict, self.logical_basis());
        proof
            .multipliers
            .iter_mut()
            .zip(&self.unit[self.n..])
            .for_each(|(multiplier, unit)| *multiplier /= unit);
        Some(proof)
    }
}

impl<'a> Propagation<'a> {
    fn new(lp: BoundedLp<'a>) -> Self {
        let bounds = (0..lp.columns.lines()).map(|var| [lp.lower[var], lp.upper[var]]).collect();
        Propagation { lp, bounds, deductions: Vec::new(), reads: 0 }
    }

    fn run(&mut self) -> Option<Conflict> {
        let BoundedLp { rows, columns, lower, upper, .. } = self.lp;
        let (mut queue, mut is_queued): (VecDeque<usize>, _) =
            ((0..rows.lines()).collect(), vec![true; rows.lines()]);
        while let Some(row) = queue.pop_front().filter(|_| self.reads <= PASSES * rows.nonzeros()) {
            let (known, logical) = (self.deductions.len(), columns.lines() + row);
            for (sign, side) in [(1.0, -lower[logical]), (-1.0, -upper[logical])] {
                if side.is_finite() && !self.propagate(row, sign, side) {
                    return Some(Conflict { row, sign });
                }
            }
            self.reads += rows.line_len(row);
            for column in self.deductions[known..].iter().map(|deduction| columns.line(deduction.var)) {
                self.reads += column.len();
                let others = column.iter().map(|entry| entry.0);
                queue.extend(others.filter(|&other| !std::mem::replace(&mut is_queued[other], true)));
            }
            is_queued[row] = false;
        }
        None
    }

    /// Draws bounds from `sign * row <= sign * side`. Returns whether that can be met.
    fn propagate(&mut self, row: usize, sign: f64, side: f64) -> bool {
        let least = |bounds: &[f64; 2], a: f64| sign * a * bounds[usize::from(sign * a < 0.0)];
        let (terms, mut room, mut unbounded) = (self.lp.rows.line(row), sign * side, 0);
        for term in terms.iter().map(|(var, a)| least(&self.bounds[var], a)) {
            if term > -FAR {
                room -= term
            } else {
                unbounded += 1
            }
            if unbounded > 1 {
                return true;
            }
        }
        if unbounded == 0 && room < -FEASIBILITY * (1.0 + side.abs()) {
            return false;
        }
        for (var, a) in terms.iter() {
            let (term, direction) = (least(&self.bounds[var], a), (sign * a).signum());
            let limit = match (unbounded, term > -FAR) {
                (0, _) if a.abs() * (self.bounds[var][1] - self.bounds[var][0]) <= room => continue,
                (0, _) => room.max(0.0) + term,
                (_, false) => room,
                (_, true) => continue,
            };
            let (new, bound) = (limit / (sign * a), &mut self.bounds[var][usize::from(direction > 0.0)]);
            if new.abs() < FAR && direction * (*bound - new) > LEAST_GAIN * (1.0 + new.abs()) {
                *bound = new;
                self.deductions.push(Deduction { row, var, a, sign: direction });
            }
        }
        true
    }

    /// Starts from the row that cannot be met, and cancels each variable whose deduced bound the sum rests on.
    /// That variable takes the place of its row in the basis, as long as this stays triangular.
    fn explain(&self, Conflict { row, sign }: Conflict, mut places: Vec<Place>) -> Proof {
        let rows = self.lp.rows;
        let (mut multipliers, mut sum) = (vec![0.0; rows.lines()], vec![0.0; self.bounds.len()]);
        multipliers[row] = -sign;
        rows.line(row).add_to(&mut sum, -sign);
        // The deductions that one row made at a time stand together, and none of them rests on another.
        for together in
            self.deductions.chunk_by(|a, b| a.row == b.row && a.a * a.sign * b.a * b.sign > 0.0).rev()
        {
            let needed = together.iter().filter(|deduction| deduction.sign * sum[deduction.var] > 0.0);
            let factors = needed.map(|deduction| (deduction, -sum[deduction.var] / deduction.a));
            if let Some((deduction, factor)) = factors.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
                multipliers[deduction.row] += factor;
                rows.line(deduction.row).add_to(&mut sum, factor);
                sum[deduction.var] = 0.0;
                if rows.line(deduction.row).iter().all(|term| places[term.0] != Place::Basic) {
                    places.swap(deduction.var, sum.len() + deduction.row);
                }
            }
        }
        Proof { multipliers, places }
    }
}
