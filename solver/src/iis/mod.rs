//! Why a model has no solution: an irreducible infeasible subset of its rows and bounds.
//!
//! The deletion filter (Chinneck and Dravnieks 1991) leaves requirements out for as long as the rest has no solution.
//! What is kept is always proven infeasible. If the linear relaxation is infeasible too, the filter runs on that first,
//! and begins with the rows of its Farkas proof.

mod subset;

use rustc_hash::FxHashMap;
pub use subset::{InfeasibleSubset, Requirement};

use crate::{Error, Lp, LpStatus, Model, Settings, Solver, Status};

/// The nodes that one test may take, unless the settings have a limit. Without its bounds, an integer could be
/// branched on for ever.
const TEST_NODES: u64 = 20_000;

/// What [`diagnose`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// The model has a solution.
    Feasible,
    /// It has none, and this part of it has none either.
    Infeasible(InfeasibleSubset),
    /// A limit came before either was known.
    Unknown,
}

/// Looks for a few requirements of a model that cannot hold together. The limits on time are for the whole search.
///
/// ```
/// use tailcut_solver::{Constraint, Diagnosis, Model, Requirement, Settings, diagnose};
///
/// let mut model = Model::default();
/// let (x, y) = (model.add_continuous(1.0, 0.0..=4.0), model.add_continuous(1.0, 0.0..));
/// model.add_row(Constraint::at_most([(x, 1.0), (y, 1.0)], 9.0));
/// let need = model.add_row(Constraint::at_least([(x, 1.0)], 5.0));
/// let Diagnosis::Infeasible(subset) = diagnose(&model, &Settings::default())? else { panic!() };
/// assert_eq!(subset.requirements(), [Requirement::Row(need), Requirement::UpperBound(x)]);
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
pub fn diagnose(model: &Model, settings: &Settings) -> Result<Diagnosis, Error> {
    let stop = settings.start()?;
    let mut settings = stop.deadline.into_iter().fold(settings.clone(), Settings::deadline);
    (settings.cutoff, settings.observer, settings.objective_step) = (None, None, 0.0);
    let mut kept = subset::requirements(model);
    let mut is_irreducible = true;

    let mut relaxation = Lp::new(model)?;
    model.vars().try_for_each(|var| relaxation.set_cost(var, 0.0))?;
    if relaxation.solve(&settings).is_ok_and(|status| status == LpStatus::Infeasible) {
        if let Some(multipliers) = relaxation.farkas() {
            kept = subset::supporting(model, &kept, &multipliers);
        }
        let mut test = LinearTest::new(model, &kept)?;
        is_irreducible = filter(&mut kept, || stop.is_due(), |trial| test.is_infeasible(trial, &settings));
    } else {
        match Solver::new(subset::extract(model, &kept))?.solve(&settings)?.status() {
            Status::Infeasible => {}
            Status::Optimal => return Ok(Diagnosis::Feasible),
            _ => return Ok(Diagnosis::Unknown),
        }
    }

    let part = subset::extract(model, &kept);
    if part.has_disjunctions() || part.vars().any(|var| part.is_integer(var)) || relaxation.farkas().is_none()
    {
        let settings = settings.clone().node_limit(settings.node_limit.unwrap_or(TEST_NODES));
        let is_infeasible = |trial: &[Requirement]| match Solver::new(subset::extract(model, trial))
            .ok()?
            .solve(&settings)
            .ok()?
            .status()
        {
            Status::Infeasible => Some(true),
            Status::Optimal => Some(false),
            _ => None,
        };
        is_irreducible = filter(&mut kept, || stop.is_due(), is_infeasible);
    }
    Ok(Diagnosis::Infeasible(InfeasibleSubset::new(kept, is_irreducible)))
}

/// Drops what is not needed, from the front. A run of successes doubles the number tried at once, and a failure
/// halves it. Returns whether each requirement that is left was shown to be needed.
fn filter(
    kept: &mut Vec<Requirement>,
    must_stop: impl Fn() -> bool,
    mut is_infeasible: impl FnMut(&[Requirement]) -> Option<bool>,
) -> bool {
    let (mut needed, mut step, mut is_proven) = (0, 1, true);
    while needed < kept.len() {
        if must_stop() {
            return false;
        }
        step = step.min(kept.len() - needed);
        let trial = [&kept[..needed], &kept[needed + step..]].concat();
        match is_infeasible(&trial) {
            Some(true) => (*kept, step) = (trial, 2 * step),
            _ if step > 1 => step /= 2,
            answer => (needed, is_proven) = (needed + 1, is_proven && answer.is_some()),
        }
    }
    is_proven
}

/// Tests subsets of some requirements on one warm linear program.
struct LinearTest {
    /// The model of all those requirements, and what each of them is there.
    part: Model,
    inner: FxHashMap<Requirement, Requirement>,
    /// Its variables with none of the requirements.
    loose_bounds: Vec<(f64, f64)>,
    lp: Lp,
}

impl LinearTest {
    fn new(model: &Model, requirements: &[Requirement]) -> Result<Self, Error> {
        let (part, places) = subset::extract_with_places(model, requirements);
        let vars = subset::variables(model, requirements);
        let loose_bounds = vars.into_iter().map(|var| subset::loose_bounds(model, var)).collect();
        Ok(Self {
            lp: Lp::new(&part)?,
            part,
            inner: requirements.iter().copied().zip(places).collect(),
            loose_bounds,
        })
    }

    fn is_infeasible(&mut self, trial: &[Requirement], settings: &Settings) -> Option<bool> {
        let mut bounds = self.loose_bounds.clone();
        self.part
            .rows()
            .try_for_each(|row| self.lp.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY))
            .ok()?;
        for requirement in trial {
            match self.inner[requirement] {
                Requirement::Row(row) => {
                    let constraint = self.part.constraint(row);
                    self.lp.set_row_bounds(row, constraint.lower(), constraint.upper()).ok()?;
                }
                Requirement::LowerBound(var) => bounds[var.index()].0 = self.part.bounds(var).0,
                Requirement::UpperBound(var) => bounds[var.index()].1 = self.part.bounds(var).1,
                _ => {}
            }
        }
        self.part
            .vars()
            .zip(bounds)
            .try_for_each(|(var, (lower, upper))| self.lp.set_bounds(var, lower, upper))
            .ok()?;
        match self.lp.solve(settings).ok()? {
            LpStatus::Infeasible => Some(true),
            LpStatus::Optimal => Some(false),
            _ => None,
        }
    }
}
