//! Whether numbers are whole multiples of one step, as the coefficients of integer variables often are.

use crate::tolerance::{ROUND_OFF, TIGHTEST, fractionality};

/// The multiples must stay exact in a double, with digits to spare.
pub(super) const LARGEST_MULTIPLE: f64 = 1e12;
/// The greatest common denominator that is looked for.
const LARGEST_DENOMINATOR: f64 = 1e6;

/// Whether a number is whole, but for the round-off of a few divisions.
pub(crate) fn is_whole(value: f64) -> bool {
    let size = value.abs();
    fractionality(value) <= (ROUND_OFF * size.max(1.0)).min(TIGHTEST + f64::EPSILON * size)
        && (value == 0.0 || size > 0.5)
}

/// The greatest step of which every value is a whole multiple, if there is one with a small denominator.
pub(crate) fn common_step(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let mut scale = 1.0;
    for value in values.clone() {
        if !is_whole(value * scale) {
            scale *= denominator((value * scale).abs(), LARGEST_DENOMINATOR / scale)?;
        }
    }
    let mut divisor = 0u64;
    for value in values {
        let multiple = (value * scale).abs();
        if multiple > LARGEST_MULTIPLE {
            return None;
        }
        let mut other = (multiple + 0.5) as u64;
        while other != 0 && divisor != 1 {
            (divisor, other) = (other, divisor % other);
        }
    }
    (divisor > 0).then(|| divisor as f64 / scale)
}

/// The least factor that makes `value` whole, from its continued fraction.
fn denominator(value: f64, largest: f64) -> Option<f64> {
    let (mut rest, mut before, mut current) = (value, 0.0, 1.0);
    while !is_whole(value * current) {
        rest = 1.0 / rest.fract();
        (before, current) = (current, rest.floor() * current + before);
        if current.is_nan() || current > largest {
            return None;
        }
    }
    Some(current)
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn finds_whole_decimal_and_fractional_steps() {
        assert_eq!(common_step([5000.0, -3200.0, 0.0].into_iter()), Some(200.0));
        assert_eq!(common_step([0.1, 0.25, 7.0].into_iter()), Some(0.05));
        assert_eq!(common_step([1.0 / 3.0, 2.0].into_iter()), Some(1.0 / 3.0));
    }

    #[test]
    fn takes_no_near_miss_for_a_step() {
        assert_eq!(common_step([1.0, 1.0 + 1e-9].into_iter()), None);
        assert_eq!(common_step([1.0, 1e-15].into_iter()), None);
        assert_eq!(common_step([0.0].into_iter()), None);
    }
}
