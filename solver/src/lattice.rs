//! Whether numbers are whole multiples of one step, as the coefficients of integer variables often are.

use crate::tolerance::{ROUND_OFF, TIGHTEST, floor, fractionality};

/// The multiples must stay exact in a double, with digits to spare.
const LARGEST_MULTIPLE: f64 = 1e12;
/// The greatest common denominator that is looked for.
const LARGEST_DENOMINATOR: f64 = 1e6;

/// A short decimal is a multiple of one over this.
const SHORT_DECIMAL: f64 = 1e4;

/// Whether a number is whole, but for the round-off of a division.
pub(crate) fn is_whole(value: f64) -> bool {
    fractionality(value) <= ROUND_OFF / 100.0 * value.abs().max(1.0) && (value == 0.0 || value.abs() > 0.5)
}

/// A deduced bound, moved outwards by its possible error so that no solution is lost. If a short decimal
/// lies within that error it is taken instead, which keeps errors from building up along a chain of rows.
pub(crate) fn safe_bound(value: f64, error: f64, is_upper: bool) -> f64 {
    let decimal = floor(value * SHORT_DECIMAL + 0.5) / SHORT_DECIMAL;
    if (decimal - value).abs() <= error.min(TIGHTEST) {
        decimal
    } else if is_upper {
        value + error
    } else {
        value - error
    }
}

/// `start` plus the products, as if in twice the precision: the error of each step is kept (Ogita, Rump and Oishi 2005).
pub(crate) fn exact_sum(start: f64, products: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut error) = (start, 0.0);
    for (a, x) in products {
        let (product, before) = (a * x, sum);
        sum += product;
        let added = sum - before;
        error += a.mul_add(x, -product) + (before - (sum - added)) + (product - added);
    }
    if error.is_finite() { sum + error } else { sum }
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
