//! A query's scope as a search of the solver.

use tailcut_solver::{Callback, Error, Model, Neighbourhood, Outcome, Settings, Solver, Status, Var};

use super::Scope;

/// The variables by which one solution is near another.
pub(crate) struct Decisions {
    integers: Vec<Var>,
    binaries: Vec<Var>,
}

impl Decisions {
    pub(crate) fn of(model: &Model) -> Self {
        let integers: Vec<Var> = model.vars().filter(|&var| model.is_integer(var)).collect();
        let binaries = integers.iter().copied().filter(|&var| model.bounds(var) == (0.0, 1.0)).collect();
        Self { integers, binaries }
    }

    /// Searches a scope. Returns the outcome, and a bound that holds for the whole model.
    pub(crate) fn search(
        &self,
        solver: &mut Solver,
        scope: &Scope<'_, impl AsRef<[f64]>>,
        start: Option<&[f64]>,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<(Outcome, f64), Error> {
        let (neighbourhood, bound) = match *scope {
            Scope::Whole => {
                suggest(solver, start)?;
                let outcome = solver.solve_with(settings, callback)?;
                let bound = proven_bound(&outcome);
                return Ok((outcome, bound));
            }
            Scope::LocalBranching { centre, radius } => {
                (Neighbourhood::local_branching(&self.binaries, centre.as_ref(), radius), f64::NEG_INFINITY)
            }
            Scope::Rins { guide } => {
                let relaxation = solver.solve_relaxation(settings, callback)?;
                let bound = proven_bound(&relaxation);
                match relaxation.values() {
                    Some(point) => (Neighbourhood::rins(&self.integers, guide.as_ref(), point), bound),
                    None => return Ok((relaxation, bound)),
                }
            }
        };
        suggest(solver, start)?;
        Ok((solver.solve_neighbourhood(&neighbourhood, settings, callback)?, bound))
    }
}

/// Gives the next solve the values of the first variables, or of all.
pub(super) fn suggest(solver: &mut Solver, start: Option<&[f64]>) -> Result<(), Error> {
    start.map_or(Ok(()), |start| solver.add_start(solver.model().vars().zip(start.iter().copied())))
}

pub(super) fn proven_bound(outcome: &Outcome) -> f64 {
    if outcome.status() == Status::Infeasible { f64::INFINITY } else { outcome.bound() }
}
