//! Which numbers are whole but for round-off, so that an outcome has 14 and 0 in place of 14.00000000001 and 3e-15.
//!
//! Size alone cannot tell: a dose of 1e-10 may be just what a row asks for. So a value that is nearly whole stays as it
//! is if a bound or a row needs it so, and the rows that it is in may then need others.

use std::borrow::Borrow;

use rustc_hash::FxHashMap;

use crate::model::{Constraint, Model, Var};
use crate::safe::Sum;
use crate::tolerance::{EPSILON, PRIMAL, fractionality};

/// A solution of the model and of the `further` rows, with a whole number for each value that is off one by round-off.
/// No row is then broken by more than before, or than a tenth of `feasibility`.
pub(crate) fn values<'a>(
    model: &'a Model,
    further: impl Iterator<Item = &'a Constraint>,
    values: &[f64],
    feasibility: f64,
) -> Vec<f64> {
    let mut tidy = values.to_vec();
    for (var, value) in model.vars().zip(&mut tidy).filter(|entry| is_nearly_whole(*entry.1)) {
        let whole = value.round() + 0.0;
        let allows =
            |(lower, upper): (f64, f64)| ![lower, upper].contains(value) && (lower..=upper).contains(&whole);
        if allows(model.bounds(var))
            && model
                .semi_range(var)
                .is_none_or(|range| allows(range) || (whole == 0.0 && ![range.0, range.1].contains(value)))
        {
            *value = whole;
        }
    }
    if tidy != values {
        let switched_on =
            model.indicators().iter().filter(|row| row.is_on(values)).map(|row| row.constraint());
        let rows: Vec<_> =
            model.rows().map(|row| model.constraint(row)).chain(switched_on).chain(further).collect();
        restore_needed(values, &mut tidy, &rows, PRIMAL.min(feasibility / 10.0));
    }
    tidy
}

/// The duals and the reduced costs of an optimal basis, with zero for each that is round-off. They solve
/// `sum(dual * coefficient) + reduced_cost = cost` for each variable, which is the row that may need them.
pub(crate) fn duals(model: &Model, duals: Vec<f64>, reduced_costs: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
    let (rows, both) = (duals.len(), [duals, reduced_costs].concat());
    let mut tidy: Vec<f64> =
        both.iter().map(|&value| if value.abs() < PRIMAL { 0.0 } else { value }).collect();
    let mut is_changed: Vec<bool> = (rows..both.len()).map(|at| tidy[at] != both[at]).collect();
    for row in model.rows().filter(|row| tidy[row.index()] != both[row.index()]) {
        model.constraint(row).terms().iter().for_each(|term| is_changed[term.0.index()] = true);
    }
    let mut entries = Vec::new();
    if is_changed.contains(&true) {
        for row in model.rows().filter(|row| both[row.index()] != 0.0) {
            let terms = model.constraint(row).terms().iter().filter(|term| is_changed[term.0.index()]);
            entries.extend(terms.map(|&(var, a)| (var, (Var(row.0), a))));
        }
        let changed = model.vars().filter(|var| is_changed[var.index()]);
        entries.extend(changed.map(|var| (var, (Var(rows as u32 + var.0), 1.0))));
        entries.sort_unstable_by_key(|entry| entry.0);
    }
    let columns = entries.chunk_by(|a, b| a.0 == b.0);
    let columns =
        columns.map(|column| Constraint::equal(column.iter().map(|entry| entry.1), model.cost(column[0].0)));
    restore_needed(&both, &mut tidy, &columns.collect::<Vec<_>>(), PRIMAL);
    let reduced_costs = tidy.split_off(rows);
    (tidy, reduced_costs)
}

fn is_nearly_whole(value: f64) -> bool {
    let off = if value.abs() < PRIMAL { value.abs() } else { fractionality(value) };
    off > 0.0 && off < PRIMAL
}

/// Puts back into `tidy` the values that some row needs.
fn restore_needed(values: &[f64], tidy: &mut [f64], rows: &[impl Borrow<Constraint>], most_noise: f64) {
    let mut round: Vec<usize> = (0..rows.len())
        .filter(|&at| !needs(rows[at].borrow(), values, tidy, most_noise).is_empty())
        .collect();
    if round.is_empty() {
        return;
    }
    let mut rows_of: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (at, row) in rows.iter().enumerate() {
        let changed =
            row.borrow().terms().iter().filter(|term| tidy[term.0.index()] != values[term.0.index()]);
        changed.for_each(|term| rows_of.entry(term.0).or_default().push(at));
    }
    // In rounds, so that a long row is not gone through again for each of its values.
    while !round.is_empty() {
        let mut next = Vec::new();
        for at in round {
            for var in needs(rows[at].borrow(), values, tidy, most_noise) {
                tidy[var.index()] = values[var.index()];
                next.extend(rows_of.remove(&var).unwrap_or_default());
            }
        }
        next.sort_unstable();
        next.dedup();
        round = next;
    }
}

/// The changed values that a row needs back. With `slack` the distance inwards from a side, that is when
/// `|slack after| > 2 |slack before| + noise`, as the row leaves its side, or `slack after < min(slack before, -noise)`.
fn needs(row: &Constraint, values: &[f64], tidy: &[f64], most_noise: f64) -> Vec<Var> {
    let change = |&(var, a): &(Var, f64)| (a * (tidy[var.index()] - values[var.index()])).abs();
    let changes: f64 = row.terms().iter().map(change).sum();
    if changes == 0.0 {
        return Vec::new();
    }
    let slacks = |point: &[f64]| {
        let sum = Sum::of(0.0, row.terms().iter().map(|&(var, a)| (a, point[var.index()])));
        [-sum.short_of(row.lower()), sum.short_of(row.upper())]
    };
    let size: f64 = row.terms().iter().map(|&(var, a)| (a * tidy[var.index()]).abs()).sum();
    let noise = (EPSILON * size).min(most_noise);
    let is_harmed =
        |(before, after): (f64, f64)| after.abs() > 2.0 * before.abs() + noise || after < before.min(-noise);
    if !slacks(values).into_iter().zip(slacks(tidy)).any(is_harmed) {
        return Vec::new();
    }
    row.terms().iter().filter(|term| change(term) > EPSILON * changes).map(|term| term.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_stays_off_a_whole_number_only_if_something_needs_it() {
        let mut model = Model::default();
        let [bulk, stray, dose, twice, open, trace, odd] = [(); 7].map(|()| model.add_continuous(1.0, 0.0..));
        model.set_bounds(trace, 0.0, 3e-12);
        model.add_row((bulk + stray + dose).eq(500));
        model.add_row(stray.leq(40 * open));
        model.add_row(twice.eq(2 * dose));
        model.add_row(dose.geq(1e-10));
        model.add_row((1e6 * odd).geq(14e6 + 0.01));
        let found = [500.0 - 4e-10, 3e-10, 1e-10, 2e-10, 0.0, 3e-12, 14.0 + 1e-8];
        let tidy = values(&model, std::iter::empty(), &found, 1e-6);
        assert_eq!(tidy, [500.0, 0.0, 1e-10, 2e-10, 0.0, 3e-12, 14.0 + 1e-8]);
    }

    #[test]
    fn a_small_dual_stays_only_if_a_cost_needs_it() {
        let mut model = Model::default();
        let [dear, cheap] = [7.0, 4e-9].map(|cost| model.add_continuous(cost, 0.0..));
        for var in [dear, dear, cheap] {
            model.add_row(var.geq(1));
        }
        let found = duals(&model, vec![7.0, 1e-15, 4e-9], vec![-2e-15, 1e-24]);
        assert_eq!(found, (vec![7.0, 0.0, 4e-9], vec![0.0, 0.0]));
    }
}
