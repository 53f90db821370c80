//! A point of the search with its values written out: all of them in a small model, and else those that are not zero.

use serde::Serialize;
use tailcut_solver::{Model, Var};

use super::facility::PlanPoint;
use super::words::{fraction, is_whole, significant};

/// Among at most so many variables, zeros are listed too.
const MOST_WITH_ZEROS: usize = 20;
/// A value this small is a zero with round-off.
const ZERO: f64 = 1e-9;

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Point {
    /// Whose point it is.
    pub(super) name: String,
    pub(super) objective: String,
    #[serde(flatten)]
    pub(super) listing: Listing,
    /// In a model with two variables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) at: Option<[f64; 2]>,
    /// In the facility model.
    #[serde(flatten)]
    pub(super) plan: Option<PlanPoint>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Listing {
    pub(super) values: Vec<Value>,
    /// How many values are left out that are not zero, and how many that are.
    pub(super) unlisted: usize,
    pub(super) zeros: usize,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Value {
    /// As in `x = 1.5`.
    pub(super) words: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_fractional: bool,
}

impl Listing {
    /// At most so many values of some named variables. If not all fit, the fractional ones come first.
    pub(super) fn new(model: &Model, named: &[(Var, String)], values: &[f64], most: usize) -> Self {
        let is_fractional = |var: Var| model.is_integer(var) && !is_whole(values[var.index()]);
        let is_zero = |var: Var| {
            let value = values[var.index()];
            value.abs() < ZERO || (model.is_integer(var) && is_whole(value) && value.round() == 0.0)
        };
        let keeps_zeros = named.len() <= most.min(MOST_WITH_ZEROS);
        let mut listed: Vec<_> = named.iter().filter(|(var, _)| keeps_zeros || !is_zero(*var)).collect();
        let (zeros, unlisted) = (named.len() - listed.len(), listed.len().saturating_sub(most));
        if unlisted > 0 {
            listed.sort_by_key(|(var, _)| !is_fractional(*var));
            listed.truncate(most);
        }
        let value = |(var, name): &(Var, String)| {
            let in_words = if model.is_integer(*var) { fraction } else { significant };
            let value = if is_zero(*var) { 0.0 } else { values[var.index()] };
            Value { words: format!("{name} = {}", in_words(value)), is_fractional: is_fractional(*var) }
        };
        Self { values: listed.into_iter().map(value).collect(), unlisted, zeros }
    }

    /// The values with commas, and what is left out.
    pub(super) fn in_words(&self) -> String {
        let values: Vec<&str> = self.values.iter().map(|value| value.words.as_str()).collect();
        match (values.join(", "), self.unlisted, self.zeros) {
            (_, 0, 1..) if values.is_empty() => "0 in every variable".into(),
            (listed, 0, 0) => listed,
            (listed, 0, _) => format!("{listed}, and 0 elsewhere"),
            (listed, more, _) => format!("{listed}, and {more} more that are not 0"),
        }
    }
}
