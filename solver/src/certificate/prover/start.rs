//! What the proof starts from: the model's rows and bounds, rounded where their values are whole, and propagated.
//!
//! That loses no solution and gains none. It is all the presolve that a certified search has, and it keeps the search from
//! points that only a tolerance lets through, such as `x = 3` for `0.1 x >= 0.30000000000000004`.

use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::cause::Inequality;
use super::file::Given;
use super::numbers::{approximate, common_divisor, quotient, round_inwards};
use super::stream::{Form, Reason, Statement, Stream};
use super::sum::{Limit, Limits, Premises, Row, greatest_end};
use crate::Model;
use crate::certificate::model::{End, ExactModel, Range};
use crate::domain::Bound;
use crate::problem::Problem;
use crate::safe::LARGEST_WHOLE;
use crate::tolerance::LARGE;

pub(super) struct Start {
    pub bounds: Vec<Limits>,
    pub rows: Vec<Arc<Row>>,
    /// The same in floating point.
    pub problem: Problem,
}

impl Start {
    /// The problem gets the costs of `rounded`.
    pub fn new(model: &ExactModel, given: Given, rounded: &Model, stream: &mut Stream) -> Self {
        let (mut problem, mut bounds, mut rows) =
            (Problem::with_rows(rounded, std::iter::empty()), given.bounds, Vec::new());
        for (var, limits) in bounds.iter_mut().enumerate() {
            for end in End::BOTH.into_iter().filter(|_| problem.integer[var]) {
                if let Some(limit) = limits[end].as_mut().filter(|limit| !limit.value.is_int()) {
                    *limit = round(Form::Variable(var), end, limit, &IBig::ONE, &IBig::ONE, stream);
                }
            }
            [problem.lower[var], problem.upper[var]] = in_floating_point(limits, &IBig::ONE);
        }
        for (row, sides) in model.rows.iter().zip(given.rows) {
            let row = Row::of_fractions(&row.terms, sides);
            let is_whole = row.terms.iter().all(|term| problem.integer[term.0]);
            let row = is_whole.then(|| in_lowest_terms(&row, stream)).flatten().unwrap_or(row);
            let [lower, upper] = in_floating_point(&row.sides, &row.scale);
            problem.push_row(row.in_floating_point().filter(|term| term.1 != 0.0), lower, upper);
            rows.push(Arc::new(row));
        }
        problem.index_columns();
        Start { bounds, rows, problem }
    }
}

fn in_floating_point(limits: &Limits, scale: &IBig) -> [f64; 2] {
    let value =
        |end| limits[end].as_ref().map(|limit: &Limit| approximate(&quotient(limit.value.clone(), scale)));
    [value(End::Lower).unwrap_or(f64::NEG_INFINITY), value(End::Upper).unwrap_or(f64::INFINITY)]
}

/// The limit of a whole form, from that of `divisor` times the form, which is `factor` times what its step states.
fn round(form: Form, end: End, limit: &Limit, factor: &IBig, divisor: &IBig, stream: &mut Stream) -> Limit {
    let value = round_inwards(&(&limit.value / divisor), end);
    let statement = Statement { label: "whole", form, end, side: &value };
    Limit {
        step: stream.derive(statement, Reason::Rounding(&[(limit.step, factor.clone())], divisor)),
        value,
    }
}

/// A row of integer variables with whole sides and no common divisor. None if it is so already.
fn in_lowest_terms(row: &Row, stream: &mut Stream) -> Option<Row> {
    let divisor = common_divisor(row.terms.iter().map(|term| &term.1))?;
    let has_whole_sides = End::BOTH.iter().flat_map(|&end| &row.sides[end]).all(|side| side.value.is_int());
    if divisor.is_one() && row.scale.is_one() && has_whole_sides {
        return None;
    }
    let terms: Vec<_> = row.terms.iter().map(|(var, a)| (*var, a / &divisor)).collect();
    let sides = Limits::of(|end| {
        Some(round(Form::Terms(&terms), end, row.sides[end].as_ref()?, &row.factor, &divisor, stream))
    });
    let lowest = Row::new(terms, sides);
    // Long coefficients keep about the size that the model gives them.
    let scale =
        if lowest.largest > LARGEST_WHOLE { (&row.scale / divisor).max(IBig::ONE) } else { IBig::ONE };
    Some(Row { scale, ..lowest })
}

/// Narrows the ranges of the integer variables in an inequality, and the problem's bounds with them. Returns those bounds.
pub(super) fn tighten_integers(
    inequality: Inequality,
    ranges: &mut [Range],
    problem: &mut Problem,
) -> Vec<Bound> {
    let mut slack = Premises::default();
    let subtract_least = |(var, a): (usize, IBig)| {
        ranges[var][!greatest_end(&a)].as_ref().map(|bound| slack.raise(bound, &-a))
    };
    if inequality
        .terms()
        .try_for_each(subtract_least)
        .and_then(|()| slack.add_row(inequality.row, &inequality.sign()))
        .is_none()
    {
        return Vec::new();
    }
    // A broken row is left for the search to find.
    let Ok(slack) = UBig::try_from(slack.side().floor()) else { return Vec::new() };
    let tighten = |(var, a): (usize, IBig)| {
        let (end, range) = (greatest_end(&a), &mut ranges[var]);
        let exact = RBig::from(
            range[!end].as_ref().filter(|_| problem.integer[var])?.numerator() + slack.as_ibig() / a,
        );
        let is_new =
            range[end].as_ref().is_none_or(|old| if end == End::Upper { exact < *old } else { exact > *old });
        let value = is_new.then(|| approximate(&exact)).filter(|value| value.abs() < LARGE)?;
        range[end] = Some(exact);
        (if end == End::Upper { &mut problem.upper } else { &mut problem.lower })[var] = value;
        Some(Bound { var: var as u32, is_upper: end == End::Upper, value })
    };
    inequality.terms().filter_map(tighten).collect()
}
