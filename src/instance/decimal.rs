//! Decimal numbers held exactly, so that `(1 - 0.7) * 10` is 3 and plans compare without rounding.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::error::Error;

/// The most digits on either side of the point. Twice as many still fit 128 bits, so any two decimals compare.
const MAX_DIGITS: u32 = 19;

/// A number of zero or more, `units / 10^scale`, with at most 19 digits on either side of the point.
///
/// It is read from text (`"12.5"`, `"1e3"`), from a `u32`, or from the shortest digits of an `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Ends in a zero only if `scale` is zero.
    units: i128,
    scale: u32,
}

impl Decimal {
    /// Zero.
    pub const ZERO: Self = Self { units: 0, scale: 0 };
    /// One.
    pub const ONE: Self = Self { units: 1, scale: 0 };

    pub(crate) fn from_units(units: impl Into<i128>, mut scale: u32) -> Self {
        let mut units = units.into();
        while scale > 0 && units % 10 == 0 {
            (units, scale) = (units / 10, scale - 1);
        }
        Self { units, scale }
    }

    /// The number of digits after the point.
    pub fn scale(self) -> u32 {
        self.scale
    }

    /// The number times `10^scale`, rounded down. `scale` is at most 19.
    pub(crate) fn units_at(self, scale: u32) -> i128 {
        match scale.cmp(&self.scale) {
            Ordering::Equal => self.units,
            Ordering::Greater => self.units * 10_i128.pow(scale - self.scale),
            Ordering::Less => self.units / 10_i128.pow(self.scale - scale),
        }
    }

    /// The nearest number with at most `scale` digits after the point; halves go up.
    pub fn round(self, scale: u32) -> Self {
        if scale >= self.scale { self } else { Self::from_units((self.units_at(scale + 1) + 5) / 10, scale) }
    }

    /// A share of at most 1, times 100.
    pub(crate) fn percent(self) -> Self {
        Self::from_units(self.units * 100, self.scale)
    }

    /// The number in floating point.
    pub fn to_f64(self) -> f64 {
        self.units as f64 / 10_f64.powi(self.scale as i32)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let scale = self.scale.max(other.scale);
        self.units_at(scale).cmp(&other.units_at(scale))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u32> for Decimal {
    fn from(whole: u32) -> Self {
        Self { units: whole.into(), scale: 0 }
    }
}

impl TryFrom<f64> for Decimal {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self, Error> {
        format!("{value:e}").parse()
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause| Error::Number { text: text.to_owned(), cause };
        let (malformed, long) = ("is not a number", "has more than 19 digits before or after the point");
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (digits, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, exponent.parse::<i16>().map_err(|_| refuse(malformed))?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.len() + fraction.len() == 0 {
            return Err(refuse(malformed));
        }
        let fraction = fraction.trim_end_matches('0');
        let mut units = 0_i128;
        for byte in whole.bytes().chain(fraction.bytes()) {
            let digit = char::from(byte).to_digit(10).ok_or_else(|| refuse(malformed))?;
            units = units
                .checked_mul(10)
                .and_then(|u| u.checked_add(digit.into()))
                .ok_or_else(|| refuse(long))?;
        }
        if units == 0 {
            return Ok(Self::ZERO);
        }
        if text.starts_with('-') {
            return Err(refuse("is negative"));
        }
        let shift = i64::from(exponent) - fraction.len() as i64;
        let number = if shift > 0 {
            10_i128
                .checked_pow(shift as u32)
                .and_then(|p| p.checked_mul(units))
                .map(|u| Self::from_units(u, 0))
        } else {
            u32::try_from(-shift).ok().map(|scale| Self::from_units(units, scale))
        };
        number
            .filter(|n| n.scale <= MAX_DIGITS && n.units < 10_i128.pow(MAX_DIGITS + n.scale))
            .ok_or_else(|| refuse(long))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.scale as usize;
        let mut digits = format!("{:01$}", self.units, width + 1);
        if width > 0 {
            digits.insert(digits.len() - width, '.');
        }
        formatter.pad_integral(true, "", &digits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_the_same_number() {
        for (text, shown) in
            [("0.70", "0.7"), ("1e3", "1000"), ("+.05", "0.05"), ("250E-2", "2.5"), ("-0.0", "0")]
        {
            assert_eq!(text.parse::<Decimal>().unwrap().to_string(), shown);
        }
        assert_eq!(Decimal::try_from(0.1).unwrap().to_string(), "0.1");
        assert_eq!("2.345".parse::<Decimal>().unwrap().round(2).to_string(), "2.35");
    }

    #[test]
    fn refuses_what_it_cannot_hold() {
        for text in ["", ".", "-1", "1e19", "1e-20", "1e99999", "NaN", "inf", "1,5", "1.2.3", "--0", "e5"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }
}
