//! From the simplex's solution of a presolved problem to a start for the whole one.

use super::places::{place_of, status_of};
use crate::basis::BasisStatus;
use crate::presolve::{BasicSolution, Member, ReducedLp};
use crate::problem::Problem;
use crate::simplex::{Place, Proof, Simplex};

/// The basic solution of the whole problem that answers to the one at which the smaller problem's simplex stands.
pub(super) fn solution(reduced: &ReducedLp, simplex: &Simplex) -> BasicSolution {
    let problem = &reduced.problem;
    let (structurals, logicals) = simplex.places().split_at(problem.vars());
    let member = |status: BasisStatus, is_fixed: bool, value: f64, dual: f64| match status {
        BasisStatus::Basic => Member { value, dual: 0.0, status },
        _ if is_fixed => Member::nonbasic(value, dual),
        _ => Member { value, dual, status },
    };
    let vars = structurals.iter().enumerate().map(|(var, &place)| {
        let is_fixed = problem.lower[var] == problem.upper[var];
        member(status_of(place, false), is_fixed, simplex.value(var), simplex.reduced_cost(var))
    });
    let rows = logicals.iter().enumerate().map(|(row, &place)| {
        let is_fixed = problem.row_lower[row] == problem.row_upper[row];
        member(status_of(place, true), is_fixed, 0.0, simplex.dual(row))
    });
    reduced.expand_solution(&BasicSolution { vars: vars.collect(), rows: rows.collect() })
}

/// After an infeasible verdict: what proves it of the whole problem.
pub(super) fn proof(reduced: &ReducedLp, simplex: &Simplex) -> Proof {
    let mut proof = reduced.expand_proof(&proof_of(&reduced.problem, simplex));
    let multipliers: Vec<f64> = proof.rows.iter().map(|row| row.dual).collect();
    // One basic member is missing, and any row of the proof can be that.
    let binding = proof.rows.iter_mut().filter(|row| row.status != BasisStatus::Basic);
    if let Some(row) = binding.max_by(|a, b| a.dual.abs().total_cmp(&b.dual.abs())) {
        row.status = BasisStatus::Basic;
    }
    Proof { multipliers, places: places(&proof) }
}

/// The Farkas proof `y` as a dual solution, with `z = -y A`. The one basic member in it, which is the one that cannot
/// reach its bound, is made nonbasic.
fn proof_of(problem: &Problem, simplex: &Simplex) -> BasicSolution {
    let vars = problem.vars();
    let mut duals = vec![0.0; vars + problem.row_count()];
    for (row, multiplier) in simplex.farkas() {
        problem.rows.line(row).add_to(&mut duals, -multiplier);
        duals[vars + row] = multiplier;
    }
    let basics = simplex.basis().iter().map(|&basic| basic as usize);
    let infeasible = basics.max_by(|&a, &b| duals[a].abs().total_cmp(&duals[b].abs()));
    let mut members = simplex.places().iter().enumerate().map(|(at, &place)| {
        let value = simplex.value(at);
        if place == Place::Basic && Some(at) != infeasible {
            Member { value, dual: 0.0, status: BasisStatus::Basic }
        } else if duals[at] == 0.0 {
            Member { value, dual: 0.0, status: status_of(place, at >= vars) }
        } else {
            Member::nonbasic(value, duals[at])
        }
    });
    BasicSolution { vars: members.by_ref().take(vars).collect(), rows: members.collect() }
}

pub(super) fn places(solution: &BasicSolution) -> Vec<Place> {
    let vars = solution.vars.iter().map(|var| place_of(var.status, false));
    vars.chain(solution.rows.iter().map(|row| place_of(row.status, true))).collect()
}
