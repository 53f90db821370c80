//! A file's numbers with all their digits, for a certificate.
//!
//! A model holds doubles: it has no 0.1, and the end of a range is a rounded sum. So a reader also tells the ledger each
//! number that it puts into the model, as the file spells it. Unless a ledger is asked for, that keeps nothing.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::text::{self, quote};
use crate::{Model, Row, Var};

/// The most digits of a number, and its greatest power of ten. No double needs a fifth of that.
const MAX_DIGITS: usize = 5000;

/// A number of a file: its nearest double, which has its sign, and the word that gives its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Numeral<'a> {
    pub(super) value: f64,
    pub(super) word: &'a str,
}

impl<'a> Numeral<'a> {
    pub(super) const ZERO: Self = Numeral { value: 0.0, word: "0" };
    pub(super) const ONE: Self = Numeral { value: 1.0, word: "1" };
    pub(super) const INFINITY: Self = Numeral { value: f64::INFINITY, word: "inf" };

    pub(super) fn parse(word: &'a str) -> Result<Self, String> {
        text::number(word).map(|value| Numeral { value, word })
    }

    /// The number of the same size that has the sign of `sign`.
    pub(super) fn signed(self, sign: f64) -> Self {
        Numeral { value: self.value.copysign(sign), ..self }
    }

    pub(super) fn negated(self) -> Self {
        self.signed(-self.value)
    }
}

/// Where a number stands in a model. A later bound replaces an earlier one; at any other place the numbers add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Offset,
    Cost(Var),
    LowerBound(Var),
    UpperBound(Var),
    Term(Row, Var),
    LowerSide(Row),
    UpperSide(Row),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ledger {
    is_kept: bool,
    pub(crate) entries: Vec<(Place, RBig)>,
    /// Why a number is missing.
    pub(crate) fault: Option<String>,
}

impl Ledger {
    pub(crate) fn kept() -> Self {
        Ledger { is_kept: true, ..Ledger::default() }
    }

    /// That of a model which is in no file, with each number as it would be written.
    pub(crate) fn of(model: &Model) -> Self {
        let mut ledger = Ledger::kept();
        let mut note = |place, value| ledger.note(place, Numeral { value, word: &text::spell(value) });
        note(Place::Offset, model.offset());
        for var in model.vars() {
            note(Place::Cost(var), model.cost(var));
            note(Place::LowerBound(var), model.bounds(var).0);
            note(Place::UpperBound(var), model.bounds(var).1);
        }
        for (row, constraint) in model.rows().map(|row| (row, model.constraint(row))) {
            constraint.terms().iter().for_each(|&(var, a)| note(Place::Term(row, var), a));
            note(Place::LowerSide(row), constraint.lower());
            note(Place::UpperSide(row), constraint.upper());
        }
        ledger
    }

    #[inline]
    pub(super) fn is_kept(&self) -> bool {
        self.is_kept
    }

    /// An infinite number is left out: the model itself says which bounds and sides there are.
    #[inline]
    pub(super) fn note(&mut self, place: Place, numeral: Numeral) {
        if self.is_kept && numeral.value.is_finite() {
            self.push(place, numeral);
        }
    }

    fn push(&mut self, place: Place, Numeral { value, word }: Numeral) {
        match decimal(word.trim_start_matches(['+', '-'])) {
            Some(size) => self.entries.push((place, if value.is_sign_negative() { -size } else { size })),
            None => self.fault = Some(format!("{} has more than {MAX_DIGITS} digits", quote(word))),
        }
    }
}

/// The exact value of a decimal such as `-1.25e3`.
pub(crate) fn decimal(word: &str) -> Option<RBig> {
    if let Ok(whole) = word.parse::<i64>() {
        return Some(whole.into());
    }
    let (mantissa, exponent) = word.split_once(['e', 'E', 'd', 'D']).unwrap_or((word, "0"));
    let size = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, part) = size.split_once('.').unwrap_or((size, ""));
    let (digits, exponent) = ([whole, part].concat(), i64::from(exponent.parse::<i32>().ok()?));
    let are_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
    if !are_digits || digits.len().max(exponent.unsigned_abs() as usize) > MAX_DIGITS {
        return None;
    }
    let (digits, shift) = (digits.parse::<IBig>().ok()?, exponent - part.len() as i64);
    let digits = if mantissa.starts_with('-') { -digits } else { digits };
    let power = UBig::from(10_u8).pow(shift.unsigned_abs() as usize);
    Some(if shift < 0 { RBig::from_parts(digits, power) } else { (digits * power).into() })
}
