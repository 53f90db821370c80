//! Between text and numbers, for every format.

use crate::model::validate_sides;

/// How infinity is written where a format wants a number.
const WRITTEN_INFINITY: f64 = 1e30;
/// The longest piece of a file that a message quotes.
const QUOTED_CHARACTERS: usize = 40;

/// A number, which may be infinite or have Fortran's exponent letter. NaN is not one.
pub(super) fn number(word: &str) -> Result<f64, String> {
    let (sign, digits) = word.strip_prefix('-').map_or((1.0, word), |digits| (-1.0, digits));
    if let Some((value, _)) = short_decimal(digits.as_bytes()).filter(|read| read.1 == digits.len()) {
        return Ok(sign * value);
    }
    let value = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse::<f64>());
    value.ok().filter(|value| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quote(word)))
}

/// Reads a number as the model formats spell it. The error says what is wrong, for people.
pub fn parse_number(word: &str) -> Result<f64, String> {
    number(word)
}

/// The digits and the point that a text starts with, as a number and its length, if there are 1 to 15 digits. Those and
/// their power of ten are exact, so one division rounds as a full parser would (Clinger 1990).
#[inline]
pub(super) fn short_decimal(text: &[u8]) -> Option<(f64, usize)> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let mut whole = 0_i64;
    let mut read_digits = |mut at: usize| {
        while let Some(digit @ b'0'..=b'9') = text.get(at) {
            (whole, at) = (whole.wrapping_mul(10).wrapping_add(i64::from(digit - b'0')), at + 1);
        }
        at
    };
    let point = read_digits(0);
    let end = if text.get(point) == Some(&b'.') { read_digits(point + 1) } else { point };
    let decimals = end.saturating_sub(point + 1);
    (1..POWERS.len()).contains(&(point + decimals)).then(|| (whole as f64 / POWERS[decimals], end))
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn a_decimal_of_any_length_is_read_as_the_standard_library_reads_it() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for _ in 0..20_000 {
            let mut word: String =
                (0..rng.random_range(0..22)).map(|_| rng.random_range('0'..='9')).collect();
            for mark in ['.', '-'] {
                if rng.random_bool(0.6) {
                    word.insert(if mark == '-' { 0 } else { rng.random_range(0..=word.len()) }, mark);
                }
            }
            assert_eq!(
                super::number(&word).ok().map(f64::to_bits),
                word.parse().ok().map(f64::to_bits),
                "{word}"
            );
        }
    }
}
