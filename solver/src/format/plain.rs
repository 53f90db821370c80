//! The parts of a model in the plain forms that both writers need.

use crate::{Constraint, Indicator, Model, Sos, Var};

/// A variable's bounds as a file states them, and whether it may be zero besides.
pub(super) fn bounds(model: &Model, var: Var) -> (f64, f64, bool) {
    let (lower, upper) = model.bounds(var);
    let Some(range) = model.semi_range(var) else { return (lower, upper, false) };
    let holds_zero = |lower: f64, upper: f64| lower <= 0.0 && upper >= 0.0;
    let (low, high) = (range.0.max(lower), range.1.min(upper));
    match (holds_zero(lower, upper), low > high) {
        (true, true) => (0.0, 0.0, false),
        (true, false) => (low, high, !holds_zero(low, high)),
        (false, _) => (low, high, false),
    }
}

/// A row's sides, as one pair for each row to write: a range becomes two rows.
pub(super) fn single_sides(row: &Constraint) -> Vec<(f64, f64)> {
    match (row.lower(), row.upper()) {
        (lower, upper) if lower == upper || lower.is_infinite() || upper.is_infinite() => {
            vec![(lower, upper)]
        }
        (lower, upper) => vec![(lower, f64::INFINITY), (f64::NEG_INFINITY, upper)],
    }
}

/// The indicator rows with their single sides, since few solvers switch a range.
pub(super) fn indicators(model: &Model) -> Vec<(&Indicator, (f64, f64))> {
    let each = |indicator| {
        single_sides(Indicator::constraint(indicator)).into_iter().map(move |sides| (indicator, sides))
    };
    model.indicators().iter().flat_map(each).collect()
}

/// For each variable, whether it switches a row. Such a one must be called binary even if it is fixed.
pub(super) fn switches(model: &Model) -> Vec<bool> {
    let mut switches = vec![false; model.vars().len()];
    model.indicators().iter().for_each(|indicator| switches[indicator.var().index()] = true);
    switches
}

/// The sets that have members.
pub(super) fn sets(model: &Model) -> impl Iterator<Item = &Sos> {
    model.sos().iter().filter(|set| !set.members().is_empty())
}

/// A set's members. Solvers refuse equal weights, so a set that has some is numbered from 1.
pub(super) fn members(set: &Sos) -> impl Iterator<Item = (Var, f64)> {
    let has_ties = set.members().windows(2).any(|pair| pair[0].1 == pair[1].1);
    (1..)
        .zip(set.members())
        .map(move |(place, &(var, weight))| (var, if has_ties { f64::from(place) } else { weight }))
}
