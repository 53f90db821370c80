//! Rows that are indicator rows in disguise: some integer variables have coefficients that dwarf the others.
//!
//! Such a row adds nothing to a relaxation, and ruins every sum that it enters. So it is read back as a condition.

use super::builder::Builder;
use super::parts::rows_but;
use crate::domain::Bound;
use crate::model::{Model, Row, Var};
use crate::safe::Sum;
use crate::tolerance::{HOPELESS_M, UNSAFE_M, round_down, round_up};

/// An M must be this many times the values that its row deals in. If not, they may really come near it, and the row
/// is worth its place in the relaxation.
const LEAST_EXCESS: f64 = 1e4;

/// `terms <= upper` where all the conditions hold, and looser by at least `big_m` elsewhere.
struct Side {
    /// Each puts an integer variable at one of its bounds.
    conditions: Vec<Bound>,
    terms: Vec<(Var, f64)>,
    upper: f64,
    big_m: f64,
}

pub(super) struct BigMRow {
    pub row: Row,
    sides: Vec<Side>,
}

pub(super) fn find(model: &Model, movable: &[Row]) -> Vec<BigMRow> {
    rows_but(model, &[], movable).filter_map(|row| read_row(model, row)).collect()
}

/// Replaces each row whose M the bounds can make small, or that is out of scale with the rest of the model.
pub(super) fn add_all(builder: &mut Builder, model: &Model, found: Vec<BigMRow>) {
    let scale = typical_value(model, &found.iter().map(|big| big.row).collect::<Vec<_>>());
    let idle_m = (LEAST_EXCESS * scale).min(HOPELESS_M);
    for BigMRow { row, sides } in found {
        let is_idle = |side: &Side| {
            builder.small_m(&side.terms, side.upper).is_some() || side.big_m >= idle_m * largest(&side.terms)
        };
        if sides.iter().all(is_idle) {
            builder.result.replaced.push(row);
            for side in sides {
                let literals: Vec<_> =
                    side.conditions.into_iter().map(|bound| builder.literal(model, bound)).collect();
                builder.add_conditional(&literals, &side.terms, side.upper);
            }
        }
    }
}

/// The median right-hand side, in units of its row, among the other rows that relate amounts.
fn typical_value(model: &Model, big_m_rows: &[Row]) -> f64 {
    let is_amount = |term: &(Var, f64)| !model.is_integer(term.0) || model.bounds(term.0).1 > 1.0;
    let rows = rows_but(model, big_m_rows, &[]).map(|row| model.constraint(row));
    let rows = rows.filter(|row| row.terms().len() > 1 && row.terms().iter().any(is_amount));
    let sizes = rows.map(|row| row.lower().abs().min(row.upper().abs()) / largest(row.terms()));
    let mut sizes: Vec<f64> = sizes.filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

fn largest(terms: &[(Var, f64)]) -> f64 {
    terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest))
}

fn read_row(model: &Model, row: Row) -> Option<BigMRow> {
    let given = model.constraint(row);
    let least = given.terms().iter().fold(f64::INFINITY, |least, term| term.1.abs().min(least));
    if largest(given.terms()) < UNSAFE_M * least {
        return None;
    }
    let mut terms = given.terms().to_vec();
    terms.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let pairs = terms.windows(2).take_while(|pair| model.is_integer(pair[0].0)).enumerate();
    let (last_big, _) = pairs.filter(|(_, pair)| pair[0].1.abs() >= UNSAFE_M * pair[1].1.abs()).last()?;
    let (big, small) = terms.split_at(last_big + 1);
    let sides = [(1.0, given.upper()), (-1.0, -given.lower())].into_iter().filter(|side| side.1.is_finite());
    let sides = sides.map(|(sign, side)| read_side(model, big, small, sign, side)).collect::<Option<_>>()?;
    Some(BigMRow { row, sides })
}

/// Reads `sign * (big + small) <= side`, which is tightest where each big term is greatest.
fn read_side(model: &Model, big: &[(Var, f64)], small: &[(Var, f64)], sign: f64, side: f64) -> Option<Side> {
    let greatest = |&(var, a): &(Var, f64)| match model.bounds(var) {
        (_, upper) if sign * a > 0.0 => Bound::lower(var.index(), round_down(upper)),
        (lower, _) => Bound::upper(var.index(), round_up(lower)),
    };
    let conditions: Vec<_> = big.iter().map(greatest).collect();
    let upper =
        Sum::of(side, big.iter().zip(&conditions).map(|(term, at)| (-sign * term.1, at.value))).value();
    let (terms, big_m) = (small.iter().map(|&(var, a)| (var, sign * a)).collect(), big.last()?.1.abs());
    (LEAST_EXCESS * upper.abs() <= big_m).then_some(Side { conditions, terms, upper, big_m })
}
