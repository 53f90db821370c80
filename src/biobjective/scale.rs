//! Counts a linear objective in whole steps, which is how a frontier method needs it.
//!
//! An objective over integer variables with rational coefficients moves in steps of their greatest common
//! divisor. Any other has no step of its own, and is rounded to the worse multiple of one that the user gives.

use num_integer::Integer;
use tailcut_solver::format::LinearObjective;
use tailcut_solver::{Model, Var};

use super::{Error, Steps};

/// Coefficients with a larger common denominator give a step too fine for a simplex to tell apart.
const LARGEST_DENOMINATOR: f64 = 1e6;
/// A larger denominator may fit a number by chance, within its rounding, so a decimal one goes first.
const SURE_DENOMINATOR: f64 = 1e3;
/// A product within this of a whole number, relatively, is that number but for rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Floating point holds every whole number up to here.
const LARGEST_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
/// A solver's value this near a whole number of steps is taken for it.
const STEP_TOLERANCE: f64 = 1e-4;

/// An objective as `offset + steps * numerator / denominator`, where fewer steps are better.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    /// The coefficients, in steps.
    pub(super) terms: Vec<(Var, f64)>,
    /// Whether every solution has a whole number of steps.
    pub(super) is_exact: bool,
    numerator: f64,
    denominator: f64,
    offset: f64,
}

impl Scale {
    pub(super) fn new(model: &Model, objective: &LinearObjective, step: Option<f64>) -> Result<Self, Error> {
        let mut offset = objective.offset;
        let mut terms = Vec::new();
        for &(var, a) in objective.terms.iter().filter(|term| term.1 != 0.0) {
            match model.bounds(var) {
                (lower, upper) if lower == upper => offset += a * lower,
                _ => terms.push((var, a)),
            }
        }
        let own = own_step(model, &terms);
        let Some((size, denominator)) = own.or(step.map(|step| (step, 1.0))) else {
            return Err(Error::NoStep(objective.name.clone()));
        };
        let numerator = objective.sense.sign() * size;
        for (_, a) in &mut terms {
            *a = if own.is_some() { (*a * denominator).round() } else { *a } / numerator;
        }
        Ok(Self { terms, is_exact: own.is_some(), numerator, denominator, offset })
    }

    /// The objective at a point, in steps that need not be whole.
    pub(super) fn at(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, a)| a * values[var.index()]).sum()
    }

    /// The objective at a point, as the user stated it.
    pub(super) fn value(&self, values: &[f64]) -> f64 {
        let steps = self.at(values);
        let steps = if is_whole(steps) { steps.round() } else { steps };
        self.offset + steps * self.numerator / self.denominator
    }
}

/// Rounds a value or a bound up to whole steps. Infinities become `Steps::MIN` and `Steps::MAX`.
pub(super) fn whole(steps: f64) -> Steps {
    (steps - STEP_TOLERANCE).ceil() as Steps
}

pub(super) fn is_whole(steps: f64) -> bool {
    (steps - steps.round()).abs() <= STEP_TOLERANCE
}

/// The numerator and denominator of the step, if the objective has one.
fn own_step(model: &Model, terms: &[(Var, f64)]) -> Option<(f64, f64)> {
    let mut denominator = 1.0;
    for &(var, a) in terms {
        denominator *= denominator_of((a * denominator).abs())?;
        if !model.is_integer(var) || denominator > LARGEST_DENOMINATOR {
            return None;
        }
    }
    let mut divisor = 0_u64;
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
