//! Numbers and lists, short enough to read and never so short as to mislead.

use serde::Serialize;
use tailcut_solver::Model;

use crate::report::text::{counted, trimmed};

/// A value this near to a whole number is shown as one.
const WHOLE: f64 = 1e-6;
/// So many decimals tell any other value from a whole number.
const MOST_DECIMALS: usize = 6;
/// The significant digits of a model's values and coefficients.
const DIGITS: f64 = 6.0;
/// An objective below this share of the least cost, and of 1, is a zero with round-off.
const ROUND_OFF: f64 = 1e-12;
/// A longer sum or list is written with a gap in it.
pub(super) const MOST_TERMS: usize = 10;

/// How a story writes an objective or a bound.
pub(crate) type NumberFormat<'a> = &'a dyn Fn(f64) -> String;

/// A number to draw, with the story's way to write it.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Figure {
    pub(super) value: f64,
    pub(super) text: String,
}

/// An amount, with at least two decimals and four significant digits.
pub(super) fn amount(value: f64) -> String {
    trimmed(value, (3.0 - value.abs().log10().floor()).clamp(2.0, MOST_DECIMALS as f64) as usize)
}

/// A number of any size with six significant digits, and all of its whole part.
pub(super) fn significant(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return trimmed(value, 0);
    }
    trimmed(value, (DIGITS - 1.0 - value.abs().log10().floor()).max(0.0) as usize)
}

/// An objective of a model, or zero if round-off is all there is to it.
pub(super) fn unless_round_off(model: &Model, objective: f64) -> f64 {
    let costs = || model.vars().map(|var| model.cost(var).abs()).filter(|&cost| cost > 0.0);
    let is_round_off =
        objective.abs() < ROUND_OFF && objective.abs() < ROUND_OFF * costs().fold(1.0, f64::min);
    if is_round_off { 0.0 } else { objective }
}

pub(super) fn size_of(model: &Model) -> String {
    let (vars, rows) = (counted(model.vars().len(), "variable"), counted(model.rows().len(), "row"));
    format!("The model has {vars} and {rows}.")
}

/// The name that a value has in the trace, such as `flow_cover`, with spaces.
pub(super) fn in_words(value: &impl Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().replace('_', " ")
}

pub(super) fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= WHOLE
}

/// The value of an integer variable: two decimals, or as many as show that it is not whole.
pub(super) fn fraction(value: f64) -> String {
    let mut forms = (2..=MOST_DECIMALS).map(|decimals| trimmed(value, decimals));
    forms.find(|form| form.contains('.') && !is_whole(value)).unwrap_or_else(|| trimmed(value, 0))
}

/// The first few of some parts and the last, joined.
pub(super) fn abridged(parts: Vec<String>, joint: &str) -> String {
    abridged_to(MOST_TERMS, &parts, String::clone, joint)
}

/// The same for at most so many parts. Only those that are shown are written.
pub(super) fn abridged_to<T>(most: usize, parts: &[T], write: impl Fn(&T) -> String, joint: &str) -> String {
    let written = |some: &[T]| some.iter().map(&write).collect::<Vec<_>>().join(joint);
    if parts.len() <= most {
        return written(parts);
    }
    [written(&parts[..most - 2]), "...".into(), written(&parts[parts.len() - 1..])].join(joint)
}

#[cfg(test)]
mod tests {
    use super::{amount, fraction};

    #[test]
    fn small_amounts_keep_their_digits_and_lose_their_noise() {
        assert_eq!(
            [0.4275, 70.0 / 3.0, 1234.567, -3e-11, 0.0].map(amount),
            ["0.4275", "23.33", "1234.57", "0", "0"]
        );
    }

    #[test]
    fn a_fraction_is_never_written_as_a_whole_number() {
        assert_eq!([0.6667, 0.9984, 3.0002, 0.999_999_99].map(fraction), ["0.67", "0.998", "3.0002", "1"]);
    }
}
