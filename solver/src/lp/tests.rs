//! What postsolve gives, before the simplex has seen it, is held to the optimality conditions of the whole problem.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::data::Lp;
use super::presolved;
use crate::basis::BasisStatus;
use crate::presolve::{BasicSolution, Member, presolve_lp};
use crate::problem::Problem;
use crate::simplex::{Budget, Place, Proof, Simplex, Verdict};
use crate::sparse::largest;
use crate::stop::Stop;
use crate::{Constraint, Model};

const INFINITY: f64 = f64::INFINITY;

/// A sparse problem with many ties, around a point that usually meets it. Some rows and columns repeat others, and
/// some pairs of rows bound an absolute value. Rows and columns get units of up to `10^spread`.
fn draw(rng: &mut ChaCha8Rng, spread: i32) -> Problem {
    let pick = |rng: &mut ChaCha8Rng, choices: &[f64]| *choices.choose(rng).unwrap();
    let (vars, factors) = (rng.random_range(2..14), [-2.0, -1.0, -1.0, 0.5, 1.0, 1.0, 3.0]);
    let mut rows = vec![vec![0.0; vars]; rng.random_range(1..11)];
    for row in 0..rows.len() {
        if row > 0 && rng.random_bool(0.2) {
            let factor = pick(rng, &factors);
            rows[row] = rows[row - 1].iter().map(|a| factor * a).collect();
            rows[row][rng.random_range(0..vars)] *= pick(rng, &[1.0, -1.0]);
        } else {
            (0..rng.random_range(1..6))
                .for_each(|_| rows[row][rng.random_range(0..vars)] = pick(rng, &factors));
        }
    }
    let mut costs: Vec<f64> = (0..vars).map(|_| pick(rng, &[-2.0, -1.0, 0.0, 0.0, 1.0, 2.0, 3.0])).collect();
    if rng.random_bool(0.4) {
        let factor = pick(rng, &factors);
        rows.iter_mut().for_each(|row| row[1] = factor * row[0]);
        costs[1] = factor * costs[0] + pick(rng, &[0.0, 0.0, 1.0]);
    }
    let unit = |rng: &mut ChaCha8Rng| 10f64.powi(rng.random_range(-spread..=spread));
    let around =
        |rng: &mut ChaCha8Rng, value: f64, gaps: &[f64]| (value - pick(rng, gaps), value + pick(rng, gaps));
    let (mut model, mut columns) = (Model::default(), Vec::new());
    for cost in costs {
        let (value, unit) = (pick(rng, &[-1.0, 0.0, 0.0, 2.0]), unit(rng));
        let (lower, upper) = around(rng, value, &[0.0, 0.0, 1.0, 2.0, 5.0, INFINITY, INFINITY]);
        columns.push((model.add_continuous(cost * unit, lower / unit..=upper / unit), value, unit));
    }
    for row in rows {
        let activity: f64 = row.iter().zip(&columns).map(|(a, column)| a * column.1).sum();
        let (shift, unit) = (if rng.random_bool(0.06) { 3.0 } else { 0.0 }, unit(rng));
        let (lower, upper) = around(rng, activity + shift, &[0.0, 0.0, 0.0, 1.0, INFINITY, INFINITY]);
        let terms = row.iter().zip(&columns).map(|(a, column)| (column.0, a * column.2 * unit));
        model.add_row(Constraint::between(lower * unit, terms, upper * unit));
    }
    Lp::new(&model).unwrap().problem
}

fn solve(simplex: &mut Simplex) -> Verdict {
    simplex.solve(Budget::until(&Stop::default()), INFINITY)
}

fn assert_optimal(problem: &Problem, solution: &BasicSolution) {
    let values: Vec<f64> = solution.vars.iter().map(|var| var.value).collect();
    let duals: Vec<f64> = solution.rows.iter().map(|row| row.dual).collect();
    let holds = |member: &Member, value: f64, dual: f64, lower: f64, upper: f64| {
        let (is_lowest, is_highest) = (value <= lower + 1e-7, value >= upper - 1e-7);
        let is_placed = match member.status {
            BasisStatus::Basic => dual.abs() < 1e-7,
            // A variable with no cost that presolve has made free rests anywhere.
            _ if !is_lowest && !is_highest => dual.abs() < 1e-7,
            BasisStatus::AtLower => is_lowest && dual > -1e-7,
            BasisStatus::AtUpper => is_highest && dual < 1e-7,
        };
        is_placed && (lower - 1e-7..=upper + 1e-7).contains(&value) && (member.dual - dual).abs() < 1e-7
    };
    for (var, member) in solution.vars.iter().enumerate() {
        let reduced_cost = problem.cost[var] - problem.columns.line(var).dot(&duals);
        let (lower, upper) = (problem.lower[var], problem.upper[var]);
        assert!(holds(member, values[var], reduced_cost, lower, upper), "x{var} {solution:?} {problem:?}");
    }
    for (row, member) in solution.rows.iter().enumerate() {
        let (activity, lower, upper) =
            (problem.rows.line(row).dot(&values), problem.row_lower[row], problem.row_upper[row]);
        assert!(holds(member, activity, duals[row], lower, upper), "r{row} {solution:?} {problem:?}");
    }
}

fn assert_proves_infeasible(problem: &Problem, multipliers: &[f64]) {
    let noise = 1e-11 * largest(multipliers);
    let least = |factor: f64, lower: f64, upper: f64| match factor {
        _ if factor.abs() <= noise => 0.0,
        _ => factor * if factor > 0.0 { lower } else { upper },
    };
    let sides = (0..problem.row_count())
        .map(|row| least(multipliers[row], problem.row_lower[row], problem.row_upper[row]));
    let bounds = (0..problem.vars()).map(|var| {
        least(-problem.columns.line(var).dot(multipliers), problem.lower[var], problem.upper[var])
    });
    assert!(sides.chain(bounds).sum::<f64>() > 1e-9, "{multipliers:?} {problem:?}");
}

/// The basis must have a member for each row, and a solve of no iterations must find nothing to mend.
fn install_regular(simplex: &mut Simplex, places: &[Place]) {
    assert_eq!(places.iter().filter(|&&place| place == Place::Basic).count(), simplex.row_count());
    simplex.set_places(places);
    simplex.solve(Budget { last_iteration: 0, ..Budget::until(&Stop::default()) }, INFINITY);
    assert!(simplex.basis().iter().all(|&basic| places[basic as usize] == Place::Basic), "{places:?}");
}

/// Counts the verdicts, the verdicts that took further iterations, and the steps of postsolve that led to each.
fn postsolve_many(cases: u64, spread: i32) -> BTreeMap<String, u32> {
    let mut counts = BTreeMap::new();
    let mut count = |name: String| *counts.entry(name).or_insert(0) += 1;
    for seed in 0..cases {
        let problem = draw(&mut ChaCha8Rng::seed_from_u64(seed), spread);
        let Some(reduced) = presolve_lp(&problem, &Stop::default()).0 else { continue };
        let (mut plain, mut small) = (Simplex::new(&problem), Simplex::new(&reduced.problem));
        let (mut whole, verdict) = (plain.clone(), solve(&mut small));
        assert_eq!(verdict, solve(&mut plain), "{seed} {problem:?}");
        let places = if verdict == Verdict::Infeasible {
            let Proof { multipliers, places } = presolved::proof(&reduced, &small);
            assert!(whole.accepts_farkas(&multipliers), "{seed} {problem:?}");
            if spread == 0 {
                assert_proves_infeasible(&problem, &multipliers);
            }
            places
        } else {
            let solution = presolved::solution(&reduced, &small);
            if verdict == Verdict::Optimal && spread == 0 {
                assert_optimal(&problem, &solution);
            }
            presolved::places(&solution)
        };
        install_regular(&mut whole, &places);
        assert_eq!(solve(&mut whole), verdict, "{seed} {problem:?}");
        assert!(
            verdict != Verdict::Optimal || (whole.objective() - plain.objective()).abs() < 1e-6,
            "{seed}"
        );
        count(format!("{verdict:?}"));
        if whole.iterations > 0 {
            count(format!("{verdict:?} after iterations"));
        }
        reduced.step_names().for_each(|name| count(format!("{verdict:?} by {name}")));
    }
    counts
}

#[test]
fn every_reduction_is_undone_to_an_optimal_basis_or_a_proof() {
    let counts = postsolve_many(12_000, 0);
    let steps = "Fixed HeldVar HeldRow Substituted SingletonRow ParallelRow ForcingRow ForcingColumn \
                 ParallelColumn AbsorbedSlack AddedSlack";
    for verdict in ["Optimal", "Infeasible", "Unbounded"] {
        for step in steps.split(' ') {
            assert!(counts.get(&format!("{verdict} by {step}")) > Some(&2), "{verdict} {step} {counts:?}");
        }
    }
    assert_eq!(counts.get("Optimal after iterations"), None);
    assert!(counts.get("Unbounded after iterations") < Some(&(counts["Unbounded"] / 10)), "{counts:?}");
}

#[test]
fn a_basis_is_optimal_in_large_and_small_units() {
    let counts = postsolve_many(6000, 2);
    assert!(counts["Optimal"] > 2000 && !counts.contains_key("Optimal after iterations"), "{counts:?}");
}

#[test]
fn propagation_proposes_only_proofs() {
    let mut proofs = 0;
    for seed in 0..10_000 {
        let problem = draw(&mut ChaCha8Rng::seed_from_u64(seed), 0);
        if let Some(Proof { multipliers, places }) = Simplex::new(&problem).propose_proof() {
            install_regular(&mut Simplex::new(&problem), &places);
            assert_proves_infeasible(&problem, &multipliers);
            proofs += 1;
        }
    }
    assert!(proofs > 500, "{proofs}");
}
