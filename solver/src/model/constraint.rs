//! One linear row, `lower <= terms <= upper`, as users write it for a model, a cut or a lazy row.

use smallvec::SmallVec;

use super::index::Var;
use crate::Error;

/// A bound or a side this large is infinite, as it is to CPLEX and HiGHS.
const INFINITE_FROM: f64 = 1e20;

/// A linear row. Terms are kept sorted by variable, with repeats summed and zeros dropped.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Constraint {
    terms: SmallVec<[(Var, f64); 4]>,
    lower: f64,
    upper: f64,
}

impl Constraint {
    /// `lower <= terms <= upper`. Either side may be infinite, and one of 1e20 or more in size is.
    pub fn between(lower: f64, terms: impl IntoIterator<Item = (Var, f64)>, upper: f64) -> Self {
        let mut terms: SmallVec<[(Var, f64); 4]> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let repeated = next.0 == kept.0;
            if repeated {
                kept.1 += next.1;
            }
            repeated
        });
        terms.retain(|term| term.1 != 0.0);
        Self { terms, lower: side(lower), upper: side(upper) }
    }

    /// `terms <= upper`.
    pub fn at_most(terms: impl IntoIterator<Item = (Var, f64)>, upper: f64) -> Self {
        Self::between(f64::NEG_INFINITY, terms, upper)
    }

    /// `terms >= lower`.
    pub fn at_least(terms: impl IntoIterator<Item = (Var, f64)>, lower: f64) -> Self {
        Self::between(lower, terms, f64::INFINITY)
    }

    /// `terms = value`.
    pub fn equal(terms: impl IntoIterator<Item = (Var, f64)>, value: f64) -> Self {
        Self::between(value, terms, value)
    }

    /// The variables and their coefficients, by rising index.
    pub fn terms(&self) -> &[(Var, f64)] {
        &self.terms
    }

    /// A variable's coefficient: zero if it is not in the row.
    pub fn coefficient(&self, var: Var) -> f64 {
        self.terms.binary_search_by_key(&var, |term| term.0).map_or(0.0, |at| self.terms[at].1)
    }

    /// The left-hand side, or minus infinity.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The right-hand side, or infinity.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The value of the terms at a point with one entry per variable. NaN if the point is too short.
    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, a)| a * point.get(var.index()).unwrap_or(&f64::NAN)).sum()
    }

    /// How far a point lies outside the row: zero if it is inside.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let activity = self.activity(point);
        if activity.is_nan() {
            f64::INFINITY
        } else {
            (self.lower - activity).max(activity - self.upper).max(0.0)
        }
    }

    pub(super) fn set_coefficient(&mut self, var: Var, coefficient: f64) {
        match (self.terms.binary_search_by_key(&var, |term| term.0), coefficient == 0.0) {
            (Ok(at), true) => _ = self.terms.remove(at),
            (Ok(at), false) => self.terms[at].1 = coefficient,
            (Err(_), true) => {}
            (Err(at), false) => self.terms.insert(at, (var, coefficient)),
        }
    }

    /// Replaces each variable by its image, or drops it if it has none. The images must keep their order.
    pub(super) fn map_vars(&mut self, image: impl Fn(Var) -> Option<Var>) {
        self.terms.retain(|term| image(term.0).map(|var| term.0 = var).is_some());
    }

    pub(crate) fn set_sides(&mut self, lower: f64, upper: f64) {
        (self.lower, self.upper) = (side(lower), side(upper));
    }

    pub(crate) fn validate(&self, vars: usize) -> Result<(), Error> {
        validate_sides(self.lower, self.upper)?;
        for &(var, a) in &self.terms {
            var.checked(vars)?;
            if !a.is_finite() {
                return Err(Error::Invalid(format!("variable {} has the coefficient {a}", var.index())));
            }
        }
        Ok(())
    }
}

/// The bound or side that a number stands for.
pub(crate) fn side(value: f64) -> f64 {
    if value.abs() >= INFINITE_FROM { value * f64::INFINITY } else { value }
}

/// The bounds or sides that two numbers stand for, unless one of them alone leaves no room.
pub(crate) fn validate_sides(lower: f64, upper: f64) -> Result<(f64, f64), Error> {
    if lower < INFINITE_FROM && upper > -INFINITE_FROM {
        Ok((side(lower), side(upper)))
    } else {
        Err(Error::Invalid(format!("no number lies between the bounds {lower} and {upper}")))
    }
}
