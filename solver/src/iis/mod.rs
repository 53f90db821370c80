//! Why a model has no solution: an irreducible infeasible subset of its rows and bounds.
//!
//! The deletion filter (Chinneck and Dravnieks 1991) leaves requirements out for as long as the rest has no solution.
//! What is kept is always proven infeasible. A solve for each member would take quadratic time, so most are shown to be
//! needed without one: by the Farkas proof of an infeasible relaxation (`circuit`), or by moving a point that breaks
//! one member until it breaks another (`rotation`).

mod circuit;
mod filter;
mod rotation;
mod subset;

use std::cell::Cell;

use filter::{Filter, Test};
use rustc_hash::FxHashSet;
pub use subset::{InfeasibleSubset, Requirement};

use crate::{Error, Lp, LpStatus, Model, Settings, Solver, Status};

/// The nodes that one test may take, unless the settings have a limit. Without its bounds, an integer could be
/// branched on for ever.
const TEST_NODES: u64 = 20_000;
/// A test for each member would take quadratic time. So unless the settings have a limit on time, all tests together
/// may read `FREE_READS + READS_PER_REQUIREMENT * requirements` requirements, which is enough for any model with 2,000.
const FREE_READS: usize = 5_000_000;
const READS_PER_REQUIREMENT: usize = 200;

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
/// Without one, the search for fewer ends after the effort of about 200 solves of a large model, or of more of a small
/// one. The subset is then infeasible, but not [irreducible](InfeasibleSubset::is_irreducible).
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
    settings.priorities.clear();
    let mut filter = Filter::new(model, subset::requirements(model), FxHashSet::default());
    let (mut is_irreducible, requirements, reads) = (true, filter.kept().len(), Cell::new(0));
    let is_spent =
        || stop.deadline.is_none() && reads.get() > FREE_READS + READS_PER_REQUIREMENT * requirements;
    let must_stop = || stop.is_due() || is_spent();

    let mut relaxation = Lp::new(model)?;
    model.vars().try_for_each(|var| relaxation.set_cost(var, 0.0))?;
    let is_linear = relaxation.solve(&settings).is_ok_and(|status| status == LpStatus::Infeasible);
    // What the relaxation needs, whole numbers may do without.
    let mut needed_whole = FxHashSet::default();
    if is_linear {
        let circuit = circuit::of(model, &relaxation);
        let mut test = |trial: &[Requirement]| {
            reads.set(reads.get() + requirements);
            test_linear(model, &mut relaxation, trial, &settings)
        };
        if let Some(circuit) = circuit.filter(|circuit| test(&circuit.members) == Test::Infeasible) {
            if circuit.stays_whole {
                needed_whole.clone_from(&circuit.needed);
            }
            filter = Filter::new(model, circuit.members, circuit.needed);
        }
        is_irreducible = filter.run(must_stop, test);
    } else {
        match Solver::new(subset::extract(model, filter.kept()))?.solve(&settings)?.status() {
            Status::Infeasible => {}
            Status::Optimal => return Ok(Diagnosis::Feasible),
            _ => return Ok(Diagnosis::Unknown),
        }
    }

    let part = subset::extract(model, filter.kept());
    if !is_linear || part.has_disjunctions() || part.vars().any(|var| part.is_integer(var)) {
        let settings = settings.clone().node_limit(settings.node_limit.unwrap_or(TEST_NODES));
        reads.set(0);
        filter = Filter::new(model, filter.kept().to_vec(), needed_whole);
        is_irreducible = filter.run(must_stop, |trial| {
            reads.set(reads.get() + trial.len());
            test_mixed(model, trial, &settings)
        });
    }
    Ok(Diagnosis::Infeasible(InfeasibleSubset::new(filter.kept().to_vec(), is_irreducible)))
}

/// Tests some requirements on the model's relaxation, from its last basis.
fn test_linear(model: &Model, lp: &mut Lp, trial: &[Requirement], settings: &Settings) -> Test {
    let mut sides = vec![(f64::NEG_INFINITY, f64::INFINITY); model.rows().len()];
    let mut bounds: Vec<_> = model.vars().map(|var| subset::loose_bounds(model, var)).collect();
    for &requirement in trial {
        match requirement {
            Requirement::Row(row) => {
                sides[row.index()] = (model.constraint(row).lower(), model.constraint(row).upper());
            }
            Requirement::LowerBound(var) => bounds[var.index()].0 = model.bounds(var).0,
            Requirement::UpperBound(var) => bounds[var.index()].1 = model.bounds(var).1,
            _ => {}
        }
    }
    let solve = || {
        model.rows().zip(sides).try_for_each(|(row, (lower, upper))| lp.set_row_bounds(row, lower, upper))?;
        model.vars().zip(bounds).try_for_each(|(var, (lower, upper))| lp.set_bounds(var, lower, upper))?;
        lp.solve(settings)
    };
    match solve() {
        Ok(LpStatus::Infeasible) => Test::Infeasible,
        Ok(LpStatus::Optimal) => Test::Feasible(lp.values()),
        _ => Test::Unknown,
    }
}

/// Tests some requirements by a search.
fn test_mixed(model: &Model, trial: &[Requirement], settings: &Settings) -> Test {
    let outcome = Solver::new(subset::extract(model, trial)).and_then(|mut solver| solver.solve(settings));
    match outcome.as_ref().map(|outcome| (outcome.status(), outcome.values())) {
        Ok((Status::Infeasible, _)) => Test::Infeasible,
        Ok((_, Some(values))) => {
            let mut point = vec![0.0; model.vars().len()];
            subset::variables(model, trial)
                .iter()
                .zip(values)
                .for_each(|(var, &value)| point[var.index()] = value);
            Test::Feasible(point)
        }
        _ => Test::Unknown,
    }
}
