//! Proven rows, and sums of them. Coefficients and weights are whole numbers, which add without a common denominator.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::{RBig, Relaxed};

use super::numbers::{approximate_whole, clear_denominators, shortened};
use super::stream::{Form, Reason, Statement, Step, Stream};
use crate::certificate::model::{End, Ends};

/// A bound or a side, and the step that proves it.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub value: RBig,
    pub step: Step,
}

pub(super) type Limits = Ends<Option<Limit>>;

/// `sides.lower <= terms <= sides.upper`.
#[derive(Debug)]
pub(super) struct Row {
    pub terms: Vec<(usize, IBig)>,
    pub sides: Limits,
    /// The row is this times what its steps state.
    pub factor: IBig,
    /// It is this times the relaxation's row, but for round-off.
    pub scale: IBig,
    /// The size of the largest coefficient.
    pub largest: f64,
}

impl Row {
    /// One that is stated as it stands.
    pub fn new(terms: Vec<(usize, IBig)>, sides: Limits) -> Self {
        let largest = terms.iter().map(|term| (&term.1).unsigned_abs()).max().unwrap_or_default();
        Row { terms, sides, factor: IBig::ONE, scale: IBig::ONE, largest: approximate_whole(&largest.into()) }
    }

    pub fn at_most(terms: Vec<(usize, IBig)>, upper: Limit) -> Self {
        Row::new(terms, Limits { lower: None, upper: Some(upper) })
    }

    /// One that is stated in fractions, as it stands in the relaxation.
    pub fn of_fractions(terms: &[(usize, RBig)], mut sides: Limits) -> Self {
        let (coefficients, scale) = clear_denominators(terms.iter().map(|term| &term.1));
        for side in [&mut sides.lower, &mut sides.upper].into_iter().flatten() {
            side.value = &side.value * &scale;
        }
        let terms = terms.iter().map(|term| term.0).zip(coefficients).collect();
        Row { factor: scale.clone(), scale, ..Row::new(terms, sides) }
    }

    /// The terms of the relaxation's row.
    pub fn in_floating_point(&self) -> impl Iterator<Item = (usize, f64)> {
        let value = |a: &IBig| Relaxed::from_parts_signed(a.clone(), self.scale.clone()).to_f64().value();
        self.terms
            .iter()
            .map(move |(var, a)| (*var, if self.scale.is_one() { approximate_whole(a) } else { value(a) }))
    }

    pub fn add_to(&self, coefficients: &mut [IBig], weight: &IBig) {
        self.terms.iter().for_each(|(var, a)| coefficients[*var] += weight * a);
    }
}

/// The end at which `weight * x` is greatest.
pub(super) fn greatest_end(weight: &IBig) -> End {
    End::upper_if(*weight > IBig::ZERO)
}

/// The steps that a sum `terms <= side` rests on, and its side.
#[derive(Clone, Default)]
pub(super) struct Premises {
    pub steps: Vec<(Step, IBig)>,
    /// The side is the sum of these two. Most limits are whole.
    whole: IBig,
    rest: RBig,
}

impl Premises {
    /// Adds `weight * x <= weight * bound`, for the bound at the [`greatest_end`].
    pub fn add_bound(&mut self, bound: &Limit, weight: IBig) {
        self.raise(&bound.value, &weight);
        self.steps.push((bound.step, weight));
    }

    /// The same for a row, if it has that side.
    pub fn add_row(&mut self, row: &Row, weight: &IBig) -> Option<()> {
        let side = row.sides[greatest_end(weight)].as_ref()?;
        self.raise(&side.value, weight);
        self.steps.push((side.step, weight * &row.factor));
        Some(())
    }

    pub fn raise(&mut self, value: &RBig, weight: &IBig) {
        if value.is_int() {
            self.whole += value.numerator() * weight;
        } else {
            self.rest += value * weight;
        }
    }

    pub fn side(&self) -> RBig {
        &self.rest + &self.whole
    }

    /// Writes down the sum, which has these terms, as a row.
    pub fn state(&self, label: &'static str, terms: Vec<(usize, IBig)>, stream: &mut Stream) -> Row {
        let value = shortened(self.side(), End::Upper);
        let statement = Statement { label, form: Form::Terms(&terms), end: End::Upper, side: &value };
        let step = stream.derive(statement, Reason::Sum(&self.steps, &IBig::ONE));
        Row::at_most(terms, Limit { value, step })
    }
}

/// A sum of rows, with a coefficient for each variable.
pub(super) struct Sum {
    pub coefficients: Vec<IBig>,
    pub premises: Premises,
}

impl Sum {
    pub fn new(vars: usize) -> Self {
        Sum { coefficients: vec![IBig::ZERO; vars], premises: Premises::default() }
    }

    /// Adds nothing, and says so, if the row lacks the side for this weight.
    pub fn add_row(&mut self, row: &Row, weight: &IBig) -> Option<()> {
        if !weight.is_zero() {
            self.premises.add_row(row, weight)?;
            row.add_to(&mut self.coefficients, weight);
        }
        Some(())
    }
}

/// The coefficients that are not zero, each with its variable.
pub(super) fn nonzero(coefficients: &[IBig]) -> impl Iterator<Item = (usize, IBig)> + Clone {
    coefficients.iter().enumerate().filter(|term| !term.1.is_zero()).map(|(var, a)| (var, a.clone()))
}
