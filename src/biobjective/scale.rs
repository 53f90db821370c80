//! Counts a linear objective in whole steps, which is how a frontier method needs it.
//!
//! An objective over integer variables with rational coefficients moves in steps of their greatest common
//! divisor. Any other has no step of its own, and is rounded to the worse multiple of one that the user gives.

use num_integer::Integer;
use tailcut_solver::format::LinearObjective;
use tailcut_solver::{Callback, Model, StandIn, Var};

use super::{Error, Steps};

/// Coefficients with a larger common denominator give a step too fine for a simplex to tell apart.
const LARGEST_DENOMINATOR: f64 = 1e6;
/// A larger denominator may fit a number by chance, within its rounding, so a decimal one goes first.
const SURE_DENOMINATOR: f64 = 1e3;
/// A product within this of a whole number, relatively, is that number but for rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Floating point holds every whole number up to here.
const LARGEST_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
/// A level this near a whole number of steps is taken for it.
const STEP_TOLERANCE: f64 = 1e-4;
/// The solver tells apart two values that differ by this much, which is ten times its tolerance for a row,
const RESOLUTION: f64 = 1e-5;
/// and by this share of their terms' sizes, which is ten times what it allows for round-off.
const RELATIVE_RESOLUTION: f64 = 1e-11;

/// An objective as `offset + level * numerator / denominator`. The solver minimises the *level*.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    /// The coefficients of the level.
    pub(crate) terms: Vec<(Var, f64)>,
    /// Whether every solution has a whole number of steps.
    pub(crate) is_exact: bool,
    /// One step, as a level. It is 1, unless the user's step is so coarse that the solver's tolerances, counted in
    /// such steps, would hide differences.
    step: f64,
    numerator: f64,
    denominator: f64,
    offset: f64,
}

impl Scale {
    pub(crate) fn new(model: &Model, objective: &LinearObjective, step: Option<f64>) -> Result<Self, Error> {
        let mut offset = objective.offset;
        let mut terms = Vec::new();
        for &(var, a) in objective.terms.iter().filter(|term| term.1 != 0.0) {
            match model.bounds(var) {
                (lower, upper) if lower == upper => offset += a * lower,
                _ => terms.push((var, a)),
            }
        }
        let own = own_step(model, &terms);
        let (unit, denominator, step) = match (own, step) {
            (Some((size, denominator)), _) => (size, denominator, 1.0),
            (None, Some(step)) => {
                let unit = step.min(largest_coefficient(&terms)).min(1.0);
                (unit, 1.0, step / unit)
            }
            (None, None) => return Err(Error::NoStep(objective.name.clone())),
        };
        let numerator = objective.sense.sign() * unit;
        for (_, a) in &mut terms {
            *a = if own.is_some() { (*a * denominator).round() } else { *a } / numerator;
        }
        Ok(Self { terms, is_exact: own.is_some(), step, numerator, denominator, offset })
    }

    pub(crate) fn level(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, a)| a * values[var.index()]).sum()
    }

    /// The level at which the objective has this value.
    pub(crate) fn level_of(&self, value: f64) -> f64 {
        (value - self.offset) * self.denominator / self.numerator
    }

    /// The least difference from the level of this point that the solver is sure to notice.
    fn resolution(&self, values: &[f64]) -> f64 {
        let size: f64 = self.terms.iter().map(|&(var, a)| (a * values[var.index()]).abs()).sum();
        RESOLUTION + RELATIVE_RESOLUTION * size
    }

    /// Whether the solver can tell this point from one that is a step better.
    pub(super) fn resolves_step(&self, values: &[f64]) -> bool {
        self.resolution(values) <= self.step
    }

    /// The highest level that is better than this point's.
    pub(super) fn just_below(&self, values: &[f64]) -> f64 {
        self.level(values) - if self.is_exact { 1.0 } else { self.resolution(values) }
    }

    /// Rounds a level up to whole steps. Infinities become `Steps::MIN` and `Steps::MAX`.
    pub(crate) fn steps(&self, level: f64) -> Steps {
        ((level - STEP_TOLERANCE) / self.step).ceil() as Steps
    }

    /// The level that a limit in steps allows.
    pub(crate) fn limit(&self, steps: Steps) -> f64 {
        if steps == Steps::MAX { f64::INFINITY } else { steps as f64 * self.step }
    }

    /// The objective at a point, as the user stated it. What is on a step but for the solver's noise is put on it.
    pub(super) fn value(&self, values: &[f64]) -> f64 {
        let level = self.level(values);
        let nearest = (level / self.step).round() * self.step;
        let level = if (level - nearest).abs() <= RESOLUTION { nearest } else { level };
        let value = self.offset + level * self.numerator / self.denominator;
        if value.abs() <= ROUNDING * self.offset.abs() { 0.0 } else { value }
    }

    /// The user's callback for a solve that minimises the level.
    pub(super) fn stand_in<'a>(&self, callback: &'a dyn Callback) -> StandIn<'a> {
        StandIn::new(callback, self.numerator / self.denominator, self.offset)
    }
}

fn largest_coefficient(terms: &[(Var, f64)]) -> f64 {
    terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest))
}

/// The numerator and denominator of the step, if the objective has one. Coefficients that are all tiny may have one
/// in a unit that is a power of ten smaller.
fn own_step(model: &Model, terms: &[(Var, f64)]) -> Option<(f64, f64)> {
    if !terms.iter().all(|term| model.is_integer(term.0)) {
        return None;
    }
    let magnified = || 10_f64.powi(-largest_coefficient(terms).log10().floor() as i32);
    common_divisor(terms, 1.0).or_else(|| common_divisor(terms, magnified().max(1.0)))
}

/// That of the coefficients, with a denominator of `base` times at most [`LARGEST_DENOMINATOR`].
fn common_divisor(terms: &[(Var, f64)], base: f64) -> Option<(f64, f64)> {
    let mut factor = 1.0;
    for &(_, a) in terms {
        factor *= denominator_of((a * (base * factor)).abs())?;
        if factor > LARGEST_DENOMINATOR {
            return None;
        }
    }
    let (denominator, mut divisor) = (base * factor, 0_u64);
    for &(_, a) in terms {
        let scaled = Some((a * denominator).abs().round()).filter(|&scaled| scaled < LARGEST_WHOLE)?;
        divisor = divisor.gcd(&(scaled as u64));
    }
    Some((divisor.max(1) as f64, denominator))
}

/// The least whole factor that makes a number whole.
fn denominator_of(number: f64) -> Option<f64> {
    let fraction = convergent_denominator(number);
    let millionths = number * LARGEST_DENOMINATOR;
    if fraction.is_some_and(|factor| factor <= SURE_DENOMINATOR) || !is_rounded(millionths) {
        return fraction;
    }
    Some(LARGEST_DENOMINATOR / (millionths.round() as u64).gcd(&(LARGEST_DENOMINATOR as u64)) as f64)
}

/// The first denominator of the number's continued fraction that makes it whole.
fn convergent_denominator(number: f64) -> Option<f64> {
    let (mut rest, mut previous, mut factor) = (number, 0.0, 1.0);
    while factor <= LARGEST_DENOMINATOR {
        if is_rounded(number * factor) {
            return Some(factor);
        }
        rest = 1.0 / rest.fract();
        (previous, factor) = (factor, rest.floor() * factor + previous);
    }
    None
}

/// Whether a product is whole but for rounding.
fn is_rounded(product: f64) -> bool {
    (product - product.round()).abs() <= ROUNDING * product
}

#[cfg(test)]
mod tests {
    use tailcut_solver::Sense;

    use super::*;

    fn step(coefficients: &[f64]) -> Option<(f64, f64)> {
        let mut model = Model::new(Sense::Minimize);
        let terms: Vec<_> = coefficients.iter().map(|&a| (model.add_binary(0.0), a)).collect();
        own_step(&model, &terms)
    }

    #[test]
    fn the_step_is_the_greatest_common_divisor() {
        assert_eq!(step(&[5000.0, -15000.0]), Some((5000.0, 1.0)));
        assert_eq!(step(&[0.1, 0.3, 1234.56]), Some((1.0, 50.0)));
        assert_eq!(step(&[2.0 / 3.0, 4.0 / 7.0]), Some((2.0, 21.0)));
        assert_eq!(step(&[4e-9, -1.4e-8]), Some((1.0, 5e8)));
        assert_eq!(step(&[]), Some((1.0, 1.0)));
        assert_eq!(step(&[1.0, std::f64::consts::PI]), None);
        assert_eq!(step(&[1.0, 1e-9]), None);
    }

    #[test]
    fn every_decimal_of_up_to_six_places_has_a_step() {
        for units in (1..2_000_000_000_u64).step_by(99_991) {
            for places in [100, 10_000, 1_000_000] {
                let divisor = units.gcd(&places);
                let expected = ((units / divisor) as f64, (places / divisor) as f64);
                assert_eq!(step(&[units as f64 / places as f64]), Some(expected), "{units} / {places}");
            }
        }
    }
}
