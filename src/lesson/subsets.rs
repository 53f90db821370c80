//! Subset cuts in words, and how many there could have been.

use rustc_hash::FxHashSet;
use tailcut_solver::Constraint;

use crate::master::Master;
use crate::report::text::{counted, trimmed};
use crate::risk::{Subset, Tail};

/// A longer sum or list is written with a gap in it.
pub(super) const MOST_TERMS: usize = 10;
/// Counts of subsets are written in full up to this many digits.
const MOST_DIGITS: f64 = 12.0;

/// The first few of some parts and the last, joined.
pub(super) fn abridged(mut parts: Vec<String>, joint: &str) -> String {
    if parts.len() > MOST_TERMS {
        parts.splice(MOST_TERMS - 2..parts.len() - 1, ["...".to_owned()]);
    }
    parts.join(joint)
}

/// The scenarios of a cut, each with its share of the mean. They are read from the row itself.
pub(super) fn scenarios(master: &Master, row: &Constraint) -> Vec<(usize, f64)> {
    let mut point = vec![0.0; master.model.vars().len()];
    let totals = master.losses(&point);
    row.terms().iter().for_each(|&(var, coefficient)| point[var.index()] = coefficient);
    // Every scenario has the same sites, so each falls in proportion to its coefficient.
    let falls: Vec<f64> =
        totals.iter().zip(master.losses(&point)).map(|(total, loss)| total - loss).collect();
    let sum: f64 = falls.iter().sum();
    falls
        .iter()
        .enumerate()
        .filter(|(_, fall)| **fall > 0.0)
        .map(|(scenario, fall)| (scenario, fall / sum))
        .collect()
}

/// A subset cut as `rho >= (loss_2 + loss_5) / 2`.
pub(super) fn inequality(master: &Master, row: &Constraint) -> String {
    let shares = scenarios(master, row);
    let is_even = shares.iter().all(|(_, share)| (share * shares.len() as f64 - 1.0).abs() < 1e-6);
    let term = |&(scenario, share): &(usize, f64)| {
        format!("{}loss_{}", if is_even { String::new() } else { trimmed(share, 3) + " " }, scenario + 1)
    };
    match (abridged(shares.iter().map(term).collect(), " + "), shares.len()) {
        (_, 0) => format!("rho >= {}", trimmed(row.lower(), 2)),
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
