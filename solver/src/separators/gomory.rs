//! Gomory's mixed-integer cuts: round the tableau row of a basic integer variable with a fractional value.
//!
//! Only the multipliers come from the simplex. The row is summed afresh from them, so an inexact basis
//! inverse can make a cut weak but not wrong.

use crate::Error;
use crate::cuts::{LEAST_FRACTION, NODE_CUTS, ROOT_CUTS};
use crate::plugin::{BasicVariable, SeparationView, Separator};
use crate::tolerance::{NEGLIGIBLE, fractionality};
use crate::trace::CutSource;

/// A sum of more entries than this is dear. A row is passed over once `PATIENCE * (1 + successes)` dear sums of at most
/// twice its entries have failed.
const DEAR_ENTRIES: usize = 200;
const PATIENCE: usize = 4;

#[derive(Clone)]
pub(crate) struct Gomory;

impl Separator for Gomory {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let (mut failures, mut successes) = (Vec::new(), 0);
        for basic in promising_rows(node) {
            if node.must_stop() {
                break;
            }
            let mut weights = node.tableau_weights(&basic);
            weights.retain(|entry| entry.1.abs() > NEGLIGIBLE);
            let generator = node.generator();
            let entries: usize = weights.iter().map(|entry| generator.view().rows[entry.0].line.len()).sum();
            if failures.iter().filter(|&&failed| failed <= 2 * entries).count() >= PATIENCE * (1 + successes)
            {
                continue;
            }
            let has_cut = generator.cut_from_sum(&weights, CutSource::Gomory);
            if generator.sum.index.len() > 2 * generator.longest_cut() && entries > DEAR_ENTRIES {
                if has_cut { successes += 1 } else { failures.push(entries) }
            }
        }
        Ok(())
    }
}

/// The basic variables by falling `f (1 - f) / |weights|^2`, where `f` is the fractional part: a guess at the cut's depth.
fn promising_rows(node: &SeparationView) -> Vec<BasicVariable> {
    let part = |basic: &BasicVariable| fractionality(node.point()[basic.var]);
    let promise = |basic: &BasicVariable| part(basic) * (1.0 - part(basic)) / basic.squared_norm;
    let mut rows = node.basic_integers();
    rows.retain(|basic| part(basic) > LEAST_FRACTION);
    rows.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
    rows.truncate(if node.depth() == 0 { ROOT_CUTS } else { NODE_CUTS });
    rows
}
