//! The choices behind a rounding cut, in the form from which a prover derives it again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cut::{Recipe, RecipePart, RecipeRow};
use super::knapsack::{Base, Knapsack};
use super::measure::{Measure, Reading, Role};
use super::structure::VariableBound;
use super::view::LpView;

/// For the knapsack `rounded`, which was read from this sum over variables and rows' activities.
pub(super) fn recipe(
    view: &LpView,
    sum: impl Iterator<Item = (usize, f64)>,
    measures: &[Measure],
    reading: Reading,
    rounded: &Knapsack,
) -> Recipe {
    let (vars, mut weights) = (view.point.len(), BTreeMap::new());
    let mut from_above: BTreeSet<usize> =
        rounded.integers.iter().filter(|item| item.sign < 0.0).map(|item| item.var).collect();
    for (var, a) in sum {
        if let Some(row) = var.checked_sub(vars) {
            *weights.entry(row).or_insert(0.0) -= a;
        }
        if measures[var].role != Role::Continuous {
            continue;
        }
        let is_from_above = measures[var].is_from_above(a, reading);
        // A variable bound is one more row of the sum, which cancels its variable.
        if let (_, Base::Variable(bound)) = measures[var].nearest[usize::from(is_from_above)]
            && let Some((row, own)) = row_of(view, var, bound, is_from_above)
        {
            *weights.entry(row).or_insert(0.0) -= a / own;
            from_above.extend(((own > 0.0) == is_from_above).then_some(vars + row));
        } else if is_from_above {
            from_above.insert(var);
        }
    }
    let part = |(row, weight): (usize, f64)| RecipePart {
        row: match row.checked_sub(view.problem.row_count()) {
            Some(place) => RecipeRow::Cut(Arc::clone(&view.cuts[place])),
            None => RecipeRow::Problem(row),
        },
        weight: weight / rounded.divisor,
        is_from_above: from_above.contains(&(vars + row)),
    };
    Recipe {
        parts: weights.into_iter().map(part).collect(),
        from_above: from_above.range(..vars).copied().collect(),
    }
}

/// The row that comes nearest to stating a variable bound, with the variable's coefficient in it.
fn row_of(view: &LpView, var: usize, bound: VariableBound, is_upper: bool) -> Option<(usize, f64)> {
    let miss = |(row, a): (usize, f64)| {
        let own = Some(&view.rows[row]).filter(|own| own.line.len() == 2)?;
        let (_, b) = own.line.iter().find(|term| term.0 == bound.binary)?;
        let side = if (a > 0.0) == is_upper { own.upper } else { own.lower };
        side.is_finite().then(|| ((side / a - bound.constant).abs() + (b / a + bound.slope).abs(), (row, a)))
    };
    view.problem
        .columns
        .line(var)
        .iter()
        .filter_map(miss)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}
