//! Subset cuts in words, and how many there could have been.

use rustc_hash::FxHashSet;
use tailcut_solver::Constraint;

use super::words::amount;
use crate::master::Master;
use crate::report::text::counted;
use crate::risk::{Losses, Subset, Tail};

/// Counts of subsets are written in full up to this many digits.
const MOST_DIGITS: f64 = 12.0;

/// The scenario of a recourse cut: the one whose loss falls with the row's terms.
pub(super) fn scenario_of(master: &Master, row: &Constraint) -> usize {
    let mut point = vec![0.0; master.model.vars().len()];
    let totals = master.losses(&point);
    row.terms().iter().for_each(|&(var, coefficient)| point[var.index()] = coefficient);
    totals.iter().zip(master.losses(&point)).position(|(&total, loss)| loss < total).unwrap_or_default()
}

/// A subset's cut as `rho >= (loss_2 + loss_5) / 2`, or with each scenario's share if these differ.
pub(super) fn inequality(subset: &Subset, loss_name: impl Fn(usize) -> String) -> String {
    let mut subset = subset.clone();
    subset.sort_unstable();
    let mass: i128 = subset.iter().map(|&(_, share)| share).sum();
    let is_even = subset.iter().all(|&(_, share)| share == subset[0].1);
    let term = |&(scenario, share): &(usize, i128)| {
        let factor = if is_even { String::new() } else { amount(share as f64 / mass as f64) + " " };
        factor + &loss_name(scenario)
    };
    match (subset.iter().map(term).collect::<Vec<_>>().join(" + "), subset.len()) {
        (sum, count @ 2..) if is_even => format!("rho >= ({sum}) / {count}"),
        (sum, _) => format!("rho >= {sum}"),
    }
}

pub(super) fn count_distinct(subsets: impl Iterator<Item = Subset>) -> usize {
    let sorted = |mut subset: Subset| {
        subset.sort_unstable();
        subset
    };
    subsets.map(sorted).collect::<FxHashSet<Subset>>().len()
}

/// How the subsets that were needed compare with all there are.
pub(super) fn how_few(needed: usize, tail: &Tail) -> String {
    if tail.weights().iter().any(|&weight| weight != 1) {
        return format!("It took {} of scenarios, each with a share of the tail.", counted(needed, "subset"));
    }
    let (n, k) = (tail.weights().len(), tail.mass() as usize);
    let digits: f64 = (0..k).map(|i| ((n - i) as f64 / (i + 1) as f64).log10()).sum();
    let all = if digits < MOST_DIGITS {
        format!("{:.0}", 10_f64.powf(digits))
    } else {
        format!("{:.1} x 10^{:.0}", 10_f64.powf(digits.fract()), digits.floor())
    };
    format!("It took {needed} of the C({n}, {k}) = {all} subsets.")
}
