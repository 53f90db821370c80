//! Completing a solution of which the user gives a part.

use crate::Error;
use crate::job::Job;
use crate::model::{Constraint, Var};
use crate::plugin::{SubMipSolver, SubMipTask};
use crate::presolve::{Options, presolve};
use crate::subproblem::{Nesting, Pseudocosts, Root, Subproblem};
use crate::trace::Origin;

/// A start that needs a longer search is of little help.
const NODE_LIMIT: u64 = 200;

/// The search for a solution that meets `limits` and has the given integer values, or if there are none the others.
pub(super) fn completion(
    job: &Job,
    values: &[(Var, f64)],
    limits: &[Constraint],
    origin: Origin,
) -> Option<SubMipTask> {
    let has_integers = values.iter().any(|entry| job.model.is_integer(entry.0));
    let kept = values.iter().filter(|entry| job.model.is_integer(entry.0) || !has_integers);
    let fixings = kept.map(|&(var, value)| Constraint::equal([(var, 1.0)], value));
    let rows: Vec<_> = fixings.chain(limits.iter().cloned()).collect();
    // Dual reductions of the whole model could have ruled the values out, so this begins from the model.
    let options = Options { reduces: false, dual: false, probes: false, movable_rows: 0 };
    let whole = presolve(job.reformulation.problem(job.model, &[]), options, &job.stop).ok()?;
    let pseudocosts = Pseudocosts::new(whole.problem.vars());
    let root = Root::new(whole, &pseudocosts).restricted(job, &rows)?;
    let nesting = Nesting::SubMip { depth: 1, origin };
    Some(SubMipTask {
        root,
        nesting,
        nodes: NODE_LIMIT,
        work: u64::MAX,
        hard_work: u64::MAX,
        is_whole: false,
    })
}

/// Completes the partial solutions that the callback has posted.
pub(super) fn complete_posted(sub: &mut Subproblem, solve_sub_mip: SubMipSolver) -> Result<(), Error> {
    for values in std::mem::take(&mut sub.state.partial_solutions) {
        if !sub.job.stop.is_due()
            && let Some(task) = completion(sub.job, &values, &[], Origin::Posted)
        {
            let result = sub.with_state(|job, state, _| solve_sub_mip(job, state, task))?;
            sub.add_sub_mip_work(result.work);
        }
    }
    Ok(())
}
