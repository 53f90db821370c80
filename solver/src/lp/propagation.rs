//! A Farkas proof by bound propagation.
//!
//! Along a chain of periods, the simplex needs an iteration for each link, and each reads the chain so far. Bounds
//! travel along it in one pass. Once they leave a row no room, the rows that gave them are added to that row, from the
//! last to the first (Witzig, Berthold and Heinz 2017). The sum is only a proposal, which the simplex checks.
//!
//! A [`Domain`](crate::domain::Domain) cannot do this: to keep nodes cheap, it passes over the small gains of continuous
//! bounds that make up such a chain.

use std::collections::VecDeque;

use super::places::{Proof, logical_basis};
use crate::problem::Problem;
use crate::safe::FAR;
use crate::simplex::Place;
use crate::tolerance::FEASIBILITY;

/// How often the matrix may be read. That costs less than presolve does.
const PASSES: usize = 6;
/// A bound must move by this share of its size, or bounds could creep towards each other for ever.
const LEAST_GAIN: f64 = 1e-3;

/// The row `a * var + ...` gave the variable a bound: an upper one if `sign` is 1, a lower one if it is -1.
struct Deduction {
    row: usize,
    var: usize,
    a: f64,
    sign: f64,
}

struct Propagation<'a> {
    problem: &'a Problem,
    /// Each variable's lower and upper bound.
    bounds: Vec<[f64; 2]>,
    deductions: Vec<Deduction>,
}

/// What may prove the problem infeasible. Its columns must be indexed.
pub(super) fn propose_proof(problem: &Problem) -> Option<Proof> {
    let bounds = problem.lower.iter().zip(&problem.upper).map(|(&lower, &upper)| [lower, upper]).collect();
    let mut propagation = Propagation { problem, bounds, deductions: Vec::new() };
    let (mut queue, mut is_queued): (VecDeque<usize>, _) =
        ((0..problem.row_count()).collect(), vec![true; problem.row_count()]);
    let mut allowed = PASSES * problem.rows.nonzeros();
    while let Some(row) = queue.pop_front() {
        let known = propagation.deductions.len();
        for (sign, side) in [(1.0, problem.row_upper[row]), (-1.0, problem.row_lower[row])] {
            if side.is_finite() && !propagation.propagate(row, sign, side) {
                return Some(propagation.explain(row, sign));
            }
        }
        let mut reads = problem.rows.line_len(row);
        for column in
            propagation.deductions[known..].iter().map(|deduction| problem.columns.line(deduction.var))
        {
            reads += column.len();
            let rows = column.iter().map(|entry| entry.0);
            queue.extend(rows.filter(|&other| !std::mem::replace(&mut is_queued[other], true)));
        }
        is_queued[row] = false;
        allowed = allowed.checked_sub(reads)?;
    }
    None
}

impl Propagation<'_> {
    /// Draws bounds from `sign * row <= sign * side`. Returns whether that can be met.
    fn propagate(&mut self, row: usize, sign: f64, side: f64) -> bool {
        let least = |bounds: &[f64; 2], a: f64| sign * a * bounds[usize::from(sign * a < 0.0)];
        let (terms, mut room, mut unbounded) = (self.problem.rows.line(row), sign * side, 0);
        for term in terms.iter().map(|(var, a)| least(&self.bounds[var], a)) {
            if term > -FAR { room -= term } else { unbounded += 1 }
        }
        if unbounded == 0 && room < -FEASIBILITY * (1.0 + side.abs()) {
            return false;
        }
        for (var, a) in terms.iter().take_while(|_| unbounded <= 1) {
            let (term, direction) = (least(&self.bounds[var], a), (sign * a).signum());
            let limit = match (unbounded, term > -FAR) {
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
    fn explain(&self, row: usize, sign: f64) -> Proof {
        let (rows, mut places) = (&self.problem.rows, logical_basis(self.problem));
        let (mut multipliers, mut sum) = (vec![0.0; rows.lines()], vec![0.0; self.problem.vars()]);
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
