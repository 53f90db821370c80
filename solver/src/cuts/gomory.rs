//! Gomory's mixed-integer cuts: round the tableau row of a basic integer variable with a fractional value.
//!
//! Only the multipliers come from the simplex. The row is summed afresh from them, so an inexact basis
//! inverse can make a cut weak but not wrong.

use super::generator::Generator;
use crate::problem::Problem;
use crate::simplex::Simplex;
use crate::tolerance::{LEAST_MULTIPLIER, fractionality};
use crate::trace::CutSource;

const LEAST_FRACTIONALITY: f64 = 0.005;
/// Tableau rows tried in a round at the root, and at another node.
const ROOT_ROWS: usize = 200;
const NODE_ROWS: usize = 20;
/// A sum of more entries than this is dear. So many of those may fail for each one that gives a cut.
const DEAR_ENTRIES: usize = 2000;
const PATIENCE: usize = 4;

/// The multipliers of the most promising tableau rows: those that are fractional and short.
pub(crate) fn tableau_rows(
    problem: &Problem,
    simplex: &mut Simplex,
    is_root: bool,
) -> Vec<Vec<(usize, f64)>> {
    let mut candidates = Vec::new();
    for (position, var) in simplex.basis().iter().map(|&var| var as usize).enumerate() {
        let part = fractionality(simplex.value(var));
        if problem.integer.get(var) == Some(&true) && part > LEAST_FRACTIONALITY {
            candidates.push((part * (1.0 - part) / simplex.edge_weight(position), position));
        }
    }
    candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    candidates.truncate(if is_root { ROOT_ROWS } else { NODE_ROWS });
    candidates.into_iter().map(|(_, position)| simplex.tableau_multipliers(position)).collect()
}

pub(super) fn separate(tableau: &[Vec<(usize, f64)>], generator: &mut Generator) {
    let view = generator.view();
    // The entries that went into each sum that was longer than a cut may be, and gave none.
    let (mut failures, mut successes) = (Vec::new(), 0);
    for multipliers in tableau.iter().take_while(|_| !view.stop.is_due()) {
        let rows = || multipliers.iter().filter(|entry| entry.1.abs() > LEAST_MULTIPLIER);
        let entries: usize = rows().map(|entry| view.rows[entry.0].line.len()).sum();
        if failures.iter().filter(|&&failed| failed <= 2 * entries).count() >= PATIENCE * (1 + successes) {
            continue;
        }
        generator.clear_sum();
        rows().for_each(|&(row, weight)| generator.add_row(row, weight));
        let has_cut =
            generator.generate(1.0, CutSource::Gomory) | generator.generate(-1.0, CutSource::Gomory);
        if generator.sum.index.len() > 2 * generator.longest_cut() && entries > DEAR_ENTRIES {
            if has_cut { successes += 1 } else { failures.push(entries) }
        }
    }
}
