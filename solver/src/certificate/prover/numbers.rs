//! Between doubles, fractions and whole numbers.

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::certificate::model::End;
use crate::tolerance::NEGLIGIBLE;

/// A fraction with a longer denominator is rounded outwards before it is stated, so that digits do not pile up.
const SHORT_BITS: usize = 64;

/// The nearest double.
pub(super) fn approximate(value: &RBig) -> f64 {
    value.to_f64().value()
}

pub(super) fn approximate_whole(value: &IBig) -> f64 {
    value.to_f64().value()
}

/// The nearest whole number, if the value is finite.
pub(super) fn whole(value: f64) -> Option<IBig> {
    if value.abs() < 1e38 {
        Some((value.round() as i128).into())
    } else {
        RBig::try_from(value).ok().map(|exact| exact.floor())
    }
}

pub(super) fn quotient(value: RBig, divisor: &IBig) -> RBig {
    if divisor.is_one() { value } else { value / divisor }
}

/// The greatest whole number under an upper limit, or the least over a lower one.
pub(super) fn round_inwards(limit: &RBig, end: End) -> RBig {
    (if end == End::Upper { limit.floor() } else { limit.ceil() }).into()
}

/// A limit that is no tighter and has few digits.
pub(super) fn shortened(limit: RBig, end: End) -> RBig {
    let bits = limit.denominator().bit_len();
    if bits <= SHORT_BITS {
        return limit;
    }
    let unit = UBig::ONE << (SHORT_BITS + bits).saturating_sub(limit.numerator().bit_len() + 2);
    round_inwards(&(limit * &unit), !end) / unit
}

/// The values times their least common denominator, and that denominator.
pub(super) fn clear_denominators<'a>(values: impl Iterator<Item = &'a RBig> + Clone) -> (Vec<IBig>, IBig) {
    let mut common = UBig::ONE;
    for own in values.clone().map(RBig::denominator).filter(|own| !own.is_one()) {
        common *= own / (&common).gcd(own);
    }
    (values.map(|value| value.numerator() * (&common / value.denominator())).collect(), common.into())
}

/// None if all are zero.
pub(super) fn common_divisor<'a>(values: impl Iterator<Item = &'a IBig>) -> Option<IBig> {
    let mut values = values.filter(|value| !value.is_zero()).peekable();
    values.peek()?;
    Some(
        values
            .fold(UBig::ZERO, |divisor, value| if divisor.is_one() { divisor } else { divisor.gcd(value) })
            .into(),
    )
}

/// The denominator, up to `most`, of the simple fractions that these computed values seem to stand for. A wrong guess only
/// weakens a sum.
pub(super) fn guess_denominator(values: impl Iterator<Item = f64>, most: f64) -> Option<f64> {
    let mut common = 1.0;
    for value in values.map(f64::abs) {
        // The convergents of the continued fraction of `value * common`.
        let (mut rest, mut denominators) = (value * common, [0.0, common]);
        while (value * common - (value * common).round()).abs() > NEGLIGIBLE * value * common {
            rest = rest.fract().recip();
            common = rest.floor() * denominators[1] + denominators[0];
            denominators = [denominators[1], common];
            if !(..=most).contains(&common) {
                return None;
            }
        }
    }
    Some(common)
}
