//! A cut on its way to the pool. Each step weakens it by at least the error that the step makes.

use super::{common_step, sum_up};
use crate::tolerance::{EPSILON, MARGIN, MAX_DYNAMISM, ROUND_OFF, floor};

/// Whole coefficients are preferred up to this size.
pub(crate) const LARGEST_WHOLE: f64 = 1e4;

/// The points for which an inequality must hold.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub integer: &'a [bool],
    /// From [`reach`](super::reach).
    pub reach: &'a [f64],
}

impl Region<'_> {
    /// The bound at which `a` times the variable is greatest.
    fn end(&self, var: usize, a: f64) -> f64 {
        if a > 0.0 { self.upper[var] } else { self.lower[var] }
    }
}

/// `terms <= upper + error`. The error stands apart, so that it is scaled with the row and rounded with the side.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub terms: Vec<(usize, f64)>,
    pub upper: f64,
    pub error: f64,
}

impl Inequality {
    /// Numbers that are exact, or rounded once.
    pub fn new(terms: Vec<(usize, f64)>, upper: f64) -> Self {
        Inequality { terms, upper, error: 0.0 }
    }

    fn largest(&self) -> f64 {
        self.terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest))
    }

    /// Adds a product to the side.
    #[inline]
    pub fn raise(&mut self, amount: f64) {
        self.upper += amount;
        self.error += f64::EPSILON * (amount.abs() + self.upper.abs());
    }

    /// Trades the terms that are fixed, or too small beside the largest, for their bounds. The side becomes infinite if
    /// one has none, and is more than round-off.
    pub fn drop_small_terms(&mut self, region: Region) {
        let (largest, mut terms) = (self.largest(), std::mem::take(&mut self.terms));
        terms.retain(|&(var, a)| {
            if a.abs() * MAX_DYNAMISM >= largest && region.lower[var] < region.upper[var] {
                return true;
            }
            let end = region.end(var, -a);
            if end.abs() > region.reach[var] && a.abs() <= 10.0 * ROUND_OFF * largest {
                self.error += a.abs() * region.reach[var];
            } else {
                self.raise(-a * end);
            }
            false
        });
        self.terms = terms;
    }

    /// If one step of an integer variable makes the row idle, its coefficient need be no larger than that takes.
    pub fn tighten_coefficients(&mut self, region: Region) {
        let (mut excess, mut size) = (-self.upper, self.upper.abs());
        for &(var, a) in &self.terms {
            excess += a * region.end(var, a);
            size += (a * region.end(var, a)).abs() + excess.abs();
        }
        let is_loose = |&(var, a): &(usize, f64)| region.integer[var] && a.abs() > excess * (1.0 + EPSILON);
        if excess * MAX_DYNAMISM < self.largest() || !self.terms.iter().any(is_loose) {
            return;
        }
        self.error += f64::EPSILON * size;
        let mut terms = std::mem::take(&mut self.terms);
        for (var, a) in terms.iter_mut().filter(|term| is_loose(term)) {
            self.raise((excess.copysign(*a) - *a) * region.end(*var, *a));
            *a = excess.copysign(*a);
        }
        self.terms = terms;
    }

    /// The terms, sorted and scaled, and a side that holds without an error. If the variables are integer and the
    /// coefficients can be made whole, the side is rounded down. Otherwise the largest coefficient is one.
    pub fn finish(mut self, region: Region) -> (Vec<(usize, f64)>, f64) {
        let largest = self.largest();
        let are_integer = self.terms.iter().all(|term| region.integer[term.0]);
        let step = are_integer
            .then(|| common_step(self.terms.iter().map(|term| term.1 / largest)))
            .flatten()
            .filter(|step| step * LARGEST_WHOLE >= 1.0);
        let divisor = largest * step.unwrap_or(1.0);
        let upper = self.upper / divisor;
        // Twice the error of the divisions, as a restart may round each number once more.
        let mut error = self.error / divisor + 2.0 * f64::EPSILON * upper.abs();
        for (var, a) in &mut self.terms {
            let scaled = *a / divisor;
            *a = if step.is_some() { floor(scaled + 0.5) } else { scaled };
            error += ((*a - scaled).abs() + 2.0 * f64::EPSILON * scaled.abs()) * region.reach[*var];
        }
        self.terms.sort_unstable_by_key(|term| term.0);
        let upper = sum_up(upper, error);
        // The margin is for points that meet the rows only within tolerance.
        (self.terms, if step.is_some() { floor(upper + MARGIN) } else { upper })
    }
}
