//! The two linear programs in a model: its relaxation, and what is left once its choices are made.

use super::Model;
use crate::Error;

impl Model {
    /// The rows and bounds alone, without integrality, sets, indicator rows or semi-continuous ranges.
    pub(crate) fn relaxed(&self) -> Model {
        let mut relaxed = Model { sets: Vec::new(), indicators: Vec::new(), ..self.clone() };
        relaxed.variables.iter_mut().for_each(|it| (it.integer, it.semi_range) = (false, None));
        relaxed
    }

    /// The linear program in which all that is discrete is as at `point`. The indicator rows that are on follow the rows.
    pub(crate) fn fixed(&self, point: &[f64]) -> Result<Model, Error> {
        if point.len() != self.variables.len() || point.iter().any(|x| !x.is_finite()) {
            let count = self.variables.len();
            return Err(Error::Invalid(format!(
                "a point has one finite value for each of the {count} variables"
            )));
        }
        let mut fixed = self.relaxed();
        let mut narrow = |index: usize, (lower, upper): (f64, f64)| {
            let variable = &mut fixed.variables[index];
            (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
        };
        for (index, (variable, &x)) in self.variables.iter().zip(point).enumerate() {
            if variable.integer {
                narrow(index, (x.round(), x.round()));
            }
            if let Some((lower, upper)) = variable.semi_range {
                let is_in_range = (lower - x).max(x - upper) <= x.abs();
                narrow(index, if is_in_range { (lower, upper) } else { (0.0, 0.0) });
            }
        }
        for set in &self.sets {
            set.zeros_at(point).for_each(|var| narrow(var.index(), (0.0, 0.0)));
        }
        for indicator in self.indicators.iter().filter(|indicator| indicator.is_on(point)) {
            fixed.add_row(indicator.constraint().clone());
        }
        Ok(fixed)
    }
}
