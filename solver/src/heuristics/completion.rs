//! Completing a solution of which the user gives a part.

use super::view::SubMip;
use crate::job::Job;
use crate::model::{Constraint, Var};
use crate::presolve::{Options, presolve};
use crate::subproblem::{Pseudocosts, Root};
use crate::trace::Origin;

const NODE_LIMIT: u64 = 200;

/// The search for a solution that meets `limits` and has the given integer values, or if there are none the others.
pub(crate) fn completion(
    job: &Job,
    values: &[(Var, f64)],
    limits: &[Constraint],
    origin: Origin,
) -> Option<SubMip> {
    let has_integers = values.iter().any(|entry| job.model.is_integer(entry.0));
    let kept = values.iter().filter(|entry| job.model.is_integer(entry.0) || !has_integers);
    let fixings = kept.map(|&(var, value)| Constraint::equal([(var, 1.0)], value));
    let rows: Vec<_> = fixings.chain(limits.iter().cloned()).collect();
    // Dual reductions of the whole model could have ruled the values out, so this begins from the model.
    let options = Options { reduces: false, dual: false, probes: false, movable_rows: 0 };
    let whole = presolve(job.reformulation.problem(job.model, &[]), options, &job.stop).ok()?;
    let pseudocosts = Pseudocosts::new(whole.problem.vars());
    let root = Root::new(whole, &pseudocosts).restricted(job, &rows)?;
    Some(SubMip {
        root,
        level: 1,
        origin,
        nodes: NODE_LIMIT,
        work: None,
        last_work: u64::MAX,
        is_whole: false,
    })
}
