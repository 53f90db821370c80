//! Which numbers are zero but for round-off, so that every output has them as zero.
//!
//! Size alone cannot tell: a dose of 1e-10 may be just what a row asks for. So a small value counts as true if a bound
//! or a row needs it, and the rows that it is in may then need others.

use tailcut_solver::{Constraint, Indicator, Model, Var};

/// A value of this size is never taken for round-off, nor is such a change in a row. It is a tenth of a row's tolerance.
const SMALL: f64 = 1e-7;
/// What a solve may leave of terms that cancel, as a share of their sizes. Most of it is the safety margin of cuts.
const CANCELLED: f64 = 1e-9;

/// A value that was computed from terms of this total size, or zero if it is what their cancelling has left.
pub(super) fn unless_cancelled(value: f64, size: f64) -> f64 {
    if value.abs() <= round_off(size) { 0.0 } else { value }
}

fn round_off(size: f64) -> f64 {
    (CANCELLED * size).min(SMALL)
}

/// The sum, or zero if the terms cancel.
pub(super) fn sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    unless_cancelled(terms.clone().sum(), terms.map(f64::abs).sum())
}

/// A solution of the model, with zero for each value that is round-off.
pub(super) fn values(model: &Model, values: &[f64]) -> Vec<f64> {
    if !values.iter().copied().any(is_small) {
        return values.to_vec();
    }
    let is_held = |var: Var| {
        let (value, (lower, upper)) = (values[var.index()], model.bounds(var));
        let range = model.semi_range(var).unwrap_or((lower, upper));
        [lower, upper, range.0, range.1].contains(&value) || !(lower..=upper).contains(&0.0)
    };
    let is_on = |indicator: &&Indicator| (values[indicator.var().index()] > 0.5) == indicator.value();
    let switched = model.indicators().iter().filter(is_on).map(|indicator| indicator.constraint());
    let rows = model.rows().map(|row| model.constraint(row)).chain(switched);
    let rows = rows.filter(|row| row.terms().iter().any(|term| is_small(values[term.0.index()])));
    let kept = needed(values, model.vars().map(is_held), &rows.map(Relation::of_row).collect::<Vec<_>>());
    if model.violation(&kept) <= model.violation(values).max(SMALL) { kept } else { values.to_vec() }
}

/// The duals and the reduced costs of an optimal basis, with zero for each that is round-off. They solve
/// `sum(dual * coefficient) + reduced_cost = cost` for each variable.
pub(super) fn duals(model: &Model, duals: &[f64], reduced_costs: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let of_var =
        |var: Var| Relation { terms: vec![(duals.len() + var.index(), 1.0)], sides: [model.cost(var); 2] };
    let mut columns: Vec<_> = model.vars().map(of_var).collect();
    for row in model.rows() {
        for &(var, a) in model.constraint(row).terms() {
            columns[var.index()].terms.push((row.index(), a));
        }
    }
    let mut both = needed(&[duals, reduced_costs].concat(), std::iter::repeat(false), &columns);
    let reduced_costs = both.split_off(duals.len());
    (both, reduced_costs)
}

/// Whether a value is not zero, but small enough to be round-off.
pub(super) fn is_small(value: f64) -> bool {
    value != 0.0 && value.abs() < SMALL
}

/// The values, less the small ones that are not held and that no relation needs.
fn needed(values: &[f64], is_held: impl Iterator<Item = bool>, relations: &[Relation]) -> Vec<f64> {
    let keep = |(&value, is_held): (&f64, bool)| if is_small(value) && !is_held { 0.0 } else { value };
    let mut kept: Vec<f64> = values.iter().zip(is_held).map(keep).collect();
    let mut relations_of = vec![Vec::new(); values.len()];
    for (at, relation) in relations.iter().enumerate() {
        let dropped = relation.terms.iter().filter(|term| kept[term.0] != values[term.0]);
        dropped.for_each(|term| relations_of[term.0].push(at));
    }
    // In rounds, so that a long relation is not gone through again for each of its values.
    let mut round: Vec<usize> = (0..relations.len()).collect();
    while !round.is_empty() {
        let mut next = Vec::new();
        for relation in round.into_iter().map(|at| &relations[at]) {
            for index in relation.misses(values, &kept) {
                kept[index] = values[index];
                next.append(&mut relations_of[index]);
            }
        }
        next.sort_unstable();
        next.dedup();
        round = next;
    }
    kept
}

/// A sum of terms between two sides.
struct Relation {
    terms: Vec<(usize, f64)>,
    sides: [f64; 2],
}

impl Relation {
    fn of_row(row: &Constraint) -> Self {
        let terms = row.terms().iter().map(|&(var, a)| (var.index(), a)).collect();
        Self { terms, sides: [row.lower(), row.upper()] }
    }

    /// The dropped values that it needs: without them the sum leaves a side that it was on, or breaks one that it met.
    fn misses(&self, values: &[f64], kept: &[f64]) -> Vec<usize> {
        let sum = |values: &[f64]| self.terms.iter().map(|&(at, a)| a * values[at]).sum::<f64>();
        let (with, without) = (sum(values), sum(kept));
        let noise = round_off(self.terms.iter().map(|&(at, a)| (a * kept[at]).abs()).sum());
        let has_grown = |before: f64, after: f64| after > 2.0 * before + noise;
        let excess = |sum: f64| (self.sides[0] - sum).max(sum - self.sides[1]).max(0.0);
        let leaves = |side: &f64| has_grown((with - side).abs(), (without - side).abs());
        if !self.sides.iter().any(leaves) && !has_grown(excess(with), excess(without)) {
            return Vec::new();
        }
        let share = CANCELLED * (with - without).abs();
        let matters = |&&(at, a): &&(usize, f64)| (a * (values[at] - kept[at])).abs() > share;
        self.terms.iter().filter(matters).map(|term| term.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_value_stays_only_if_something_needs_it() {
        let mut model = Model::default();
        let [bulk, stray, dose, twice, open, trace] = [(); 6].map(|()| model.add_continuous(1.0, 0.0..));
        model.set_bounds(trace, 0.0, 3e-12);
        model.add_row(Constraint::between(500.0, [(bulk, 1.0), (stray, 1.0), (dose, 1.0)], 500.0));
        model.add_row(Constraint::at_most([(stray, 1.0), (open, -40.0)], 0.0));
        model.add_row(Constraint::between(0.0, [(twice, 1.0), (dose, -2.0)], 0.0));
        model.add_row(Constraint::at_least([(dose, 1.0)], 1e-10));
        let found = values(&model, &[500.0 - 4e-10, 3e-10, 1e-10, 2e-10, 0.0, 3e-12]);
        assert_eq!(found[1..], [0.0, 1e-10, 2e-10, 0.0, 3e-12]);
    }

    #[test]
    fn a_small_dual_stays_only_if_a_cost_needs_it() {
        let mut model = Model::default();
        let [dear, cheap] = [7.0, 4e-9].map(|cost| model.add_continuous(cost, 0.0..));
        for var in [dear, dear, cheap] {
            model.add_row(Constraint::at_least([(var, 1.0)], 1.0));
        }
        let found = duals(&model, &[7.0, 1e-15, 4e-9], &[-2e-15, 1e-24]);
        assert_eq!(found, (vec![7.0, 0.0, 4e-9], vec![0.0, 0.0]));
    }

    #[test]
    fn terms_that_cancel_leave_zero() {
        assert_eq!(sum([0.1, 0.2, -0.3].into_iter()), 0.0);
        assert_eq!(sum([1e-17, 1e-17].into_iter()), 2e-17);
        assert_eq!(sum([1e12, 0.5, -1e12].into_iter()), 0.5);
    }
}
