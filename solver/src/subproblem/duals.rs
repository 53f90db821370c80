//! What a relaxation's duals tell: bounds from reduced costs, and the row that proves a node useless.

use super::cut_lp::CutLp;
use crate::domain::{Bound, Domain};
use crate::problem::Problem;
use crate::safe::{self, Combination, Inequality, sum_up};
use crate::simplex::Simplex;
use crate::tolerance::{EPSILON, FEASIBILITY, NEARLY_ZERO, NEGLIGIBLE, round_down};

/// The reduced costs of a solved relaxation: each variable that has one, and the bound that it sits at.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReducedCosts {
    bound: f64,
    entries: Vec<(usize, f64, f64)>,
}

impl ReducedCosts {
    /// Those of the integer variables that could be tightened under this cutoff. `bound` is what the relaxation proves.
    pub fn new(simplex: &Simplex, domain: &Domain, integers: &[usize], bound: f64, cutoff: f64) -> Self {
        let entry = |&var: &usize| {
            let (reduced, range) = (simplex.reduced_cost(var), domain.upper[var] - domain.lower[var]);
            if !((reduced.abs() > FEASIBILITY) & (reduced.abs() * range > cutoff - bound)) {
                return None;
            }
            let at = if reduced > 0.0 { domain.lower[var] } else { domain.upper[var] };
            let least = reduced.abs() - simplex.reduced_cost_error(var);
            (simplex.value(var) == at && least > 0.0).then_some((var, least.copysign(reduced), at))
        };
        let entries =
            if bound.is_finite() { integers.iter().filter_map(entry).collect() } else { Vec::new() };
        ReducedCosts { bound, entries }
    }

    /// The bounds that hold for any solution whose objective is at most `cutoff`.
    pub fn bounds(&self, cutoff: f64) -> impl Iterator<Item = Bound> + '_ {
        let room = sum_up(cutoff, -self.bound).max(0.0) * (1.0 + EPSILON);
        self.entries.iter().map(move |&(var, reduced, at)| {
            let steps = round_down(room / reduced.abs());
            if reduced > 0.0 { Bound::upper(var, at + steps) } else { Bound::lower(var, at - steps) }
        })
    }
}

/// Adds up the global rows by the multipliers that pruned a node: its duals if it passed a `cutoff`, and else those
/// of Farkas. Returns the limit of the row `proof <= limit`, and the work done.
pub(super) fn dual_proof(
    problem: &Problem,
    lp: &CutLp,
    domain: &Domain,
    cutoff: Option<f64>,
    proof: &mut Combination,
) -> (f64, u64) {
    proof.clear();
    let reach = safe::reach(&domain.global_lower, &domain.global_upper, lp.simplex.values());
    let (mut limit, mut work) = (Inequality::new(Vec::new(), 0.0), 0);
    let multipliers: Vec<(usize, f64)> = if let Some(cutoff) = cutoff {
        limit.upper = sum_up(cutoff, -problem.offset);
        problem
            .cost
            .iter()
            .enumerate()
            .filter(|term| *term.1 != 0.0)
            .for_each(|(var, &cost)| proof.add(var, cost, &reach));
        (0..lp.simplex.row_count()).map(|row| (row, lp.simplex.dual(row))).collect()
    } else {
        lp.simplex.farkas().collect()
    };
    for (row, multiplier) in multipliers.into_iter().filter(|entry| entry.1.abs() > NEGLIGIBLE) {
        let (line, side) = match lp.cut_at(row) {
            Some(cut) => {
                (cut.line(), if multiplier < 0.0 && !cut.is_local { cut.upper } else { f64::INFINITY })
            }
            None => (
                problem.rows.line(row),
                if multiplier < 0.0 { problem.row_upper[row] } else { problem.row_lower[row] },
            ),
        };
        if side.is_finite() {
            proof.add_line(line, -multiplier, &reach);
            limit.raise(-multiplier * side);
            work += line.len() as u64;
        }
    }
    proof.prune(NEARLY_ZERO, &reach);
    (sum_up(limit.upper, limit.error + proof.error()), work)
}
