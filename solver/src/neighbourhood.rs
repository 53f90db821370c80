//! The solutions near a point, as a user describes them.

use crate::Error;
use crate::model::{Constraint, Model, Var};
use crate::tolerance::{INTEGRALITY, round_down, round_up};
use crate::trace::Origin;

#[derive(Clone, Debug)]
enum Shape {
    /// Each of these variables stays between two values.
    Box(Vec<(Var, f64, f64)>),
    /// These variables move at most so far from these values, in all.
    Ball(Vec<(Var, f64)>, usize),
}

/// The solutions near a given point, for [`Solver::solve_neighbourhood`](crate::Solver::solve_neighbourhood).
///
/// Each kind looks only at `vars`, which should be integer. Points have one entry per variable of the model.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    kind: Origin,
    shape: Shape,
}

/// A missing entry becomes NaN, which the solve reports.
fn entry(point: &[f64], var: Var) -> f64 {
    point.get(var.index()).copied().unwrap_or(f64::NAN)
}

impl Neighbourhood {
    /// Fixes the variables on which the incumbent and the relaxation agree.
    pub fn rins(vars: &[Var], incumbent: &[f64], relaxation: &[f64]) -> Self {
        let fixing = |&var: &Var| {
            let difference = entry(incumbent, var) - entry(relaxation, var);
            let value = if difference.is_nan() { f64::NAN } else { entry(incumbent, var).round() };
            (difference.is_nan() || difference.abs() <= INTEGRALITY).then_some((var, value, value))
        };
        Neighbourhood { kind: Origin::Rins, shape: Shape::Box(vars.iter().filter_map(fixing).collect()) }
    }

    /// Lets each variable be its value in the relaxation, rounded up or down.
    pub fn rens(vars: &[Var], relaxation: &[f64]) -> Self {
        let range = |&var: &Var| (var, round_down(entry(relaxation, var)), round_up(entry(relaxation, var)));
        Neighbourhood { kind: Origin::Rens, shape: Shape::Box(vars.iter().map(range).collect()) }
    }

    /// Lets at most `radius` binary variables differ from the centre. A general integer variable counts
    /// by how far it moves if the centre has it at a bound, and is otherwise free.
    pub fn local_branching(vars: &[Var], centre: &[f64], radius: usize) -> Self {
        let values = vars.iter().map(|&var| (var, entry(centre, var).round())).collect();
        Neighbourhood { kind: Origin::LocalBranching, shape: Shape::Ball(values, radius) }
    }

    pub(crate) fn kind(&self) -> Origin {
        self.kind
    }

    /// The neighbourhood as rows of the user's model.
    pub(crate) fn rows(&self, model: &Model) -> Result<Vec<Constraint>, Error> {
        let check = |var: Var, value: f64| match var.checked(model.vars().len()) {
            Ok(index) if !value.is_finite() => {
                Err(Error::Invalid(format!("the neighbourhood has no value for variable {index}")))
            }
            checked => checked,
        };
        match &self.shape {
            Shape::Box(ranges) => ranges
                .iter()
                .map(|&(var, lower, upper)| {
                    check(var, lower).map(|_| Constraint::between(lower, [(var, 1.0)], upper))
                })
                .collect(),
            Shape::Ball(centre, radius) => {
                let (mut terms, mut limit) = (Vec::new(), *radius as f64);
                for &(var, value) in centre {
                    check(var, value)?;
                    let (lower, upper) = model.bounds(var);
                    let sign = f64::from(value <= lower) - f64::from(value >= upper);
                    terms.push((var, sign));
                    limit += sign * value;
                }
                Ok(vec![Constraint::at_most(terms, limit)])
            }
        }
    }
}
