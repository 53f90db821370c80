//! Between text and numbers, for every format.

use crate::model::validate_sides;

/// How infinity is written where a format wants a number.
const WRITTEN_INFINITY: f64 = 1e30;
/// The longest piece of a file that a message quotes.
const QUOTED_CHARACTERS: usize = 40;

/// A number, which may be infinite or have Fortran's exponent letter. NaN is not one.
pub(super) fn number(word: &str) -> Result<f64, String> {
    let value = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse::<f64>());
    value.ok().filter(|value| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quote(word)))
}

/// A coefficient or a constant.
pub(super) fn finite(value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err("a coefficient must be finite".into()) }
}

/// Refuses a lower limit of infinity and an upper one of minus infinity.
pub(super) fn sides(lower: f64, upper: f64) -> Result<(f64, f64), String> {
    validate_sides(lower, upper).map_err(|_| "no finite value can meet this infinite limit".into())
}

/// The shortest ordinary spelling that reads back as the same number.
pub(super) fn spell(value: f64) -> String {
    let value = if value.is_infinite() { WRITTEN_INFINITY.copysign(value) } else { value + 0.0 };
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// A piece of a file, made safe and short for a one-line message.
pub(super) fn quote(word: &str) -> String {
    let shown: String = word.chars().take(QUOTED_CHARACTERS).collect();
    format!("{shown:?}{}", if shown.len() < word.len() { "..." } else { "" })
}
