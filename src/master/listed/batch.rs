//! Many budgets at once, by halving.
//!
//! The weights of the two budgets around a run narrow the core for all of it. Its middle budget is then attempted, and each half
//! starts from that smaller core.
//!
//! A poor incumbent would leave the core wide. So a budget aims no higher above the bound than its neighbours
//! have needed, with room to spare. If no sum is under that aim, the aim is its bound, and it tries again with a higher one.

use tailcut_solver::Error;

use super::attempt::{Target, Verdict, attempt};
use super::core::Core;
use crate::component::Table;
use crate::master::Job;
use crate::recourse::Cost;
use crate::risk::Risk;

/// An aim leaves this many times the room that the neighbours have needed, and room for so many moves at least. Each
/// attempt that has fallen short adds as much again.
const SPARE_ROOM: f64 = 2.0;
const MIN_MOVES: usize = 64;

/// A budget that has had its attempt.
#[derive(Clone, Copy)]
struct Neighbour<'a> {
    budget: Cost,
    lower_bound: Risk,
    weights: &'a [f64],
}

impl<'a> Neighbour<'a> {
    fn new(own: &Target<'_>, verdict: &'a Verdict) -> Self {
        let weights = verdict.weights.as_deref().unwrap_or_default();
        Self { budget: own.open_budget.budget, lower_bound: verdict.lower_bound, weights }
    }
}

/// A verdict for each of some rising budgets.
pub(crate) fn close(job: &Job<'_>, tables: &[Table], run: &[Target<'_>]) -> Result<Vec<Verdict>, Error> {
    let Some((last, others)) = run.split_last() else { return Ok(Vec::new()) };
    let core = Core::new(job, tables, last.open_budget.budget);
    let alone = |own: &Target<'_>| attempt(job, &core, own, own.open_budget.level);
    let Some((first, inner)) = others.split_first() else { return Ok(vec![alone(last)?]) };
    let (below, above) = rayon::join(|| alone(first), || alone(last));
    let (below, above) = (below?, above?);
    let aims: Vec<Risk> = inner.iter().map(|own| own.open_budget.level).collect();
    let inner =
        between(job, &core, inner, &aims, [Neighbour::new(first, &below), Neighbour::new(last, &above)])?;
    Ok([below].into_iter().chain(inner).chain([above]).collect())
}

/// The core has every sum that is under the aim of some budget of the run.
fn between(
    job: &Job<'_>,
    core: &Core<'_>,
    run: &[Target<'_>],
    aims: &[Risk],
    neighbours @ [below, above]: [Neighbour<'_>; 2],
) -> Result<Vec<Verdict>, Error> {
    if run.is_empty() || job.stop.is_due() {
        return Ok(run.iter().map(|own| Verdict::known(own.open_budget.lower_bound, false)).collect());
    }
    let (mut lower_aims, at) = (aims.to_vec(), run.len() / 2);
    let Some(narrow) = narrowed(job, core, run, &mut lower_aims, neighbours) else {
        let known = |(own, aim): (&Target<'_>, Risk)| Verdict::known(aim, aim == own.open_budget.level);
        return Ok(run.iter().zip(lower_aims).map(known).collect());
    };
    let mut verdict = attempt(job, &narrow, &run[at], lower_aims[at])?;
    // If the middle has aimed too low, so have those around it.
    let aimed_low = !verdict.is_closed && (lower_aims[at]..aims[at]).contains(&verdict.lower_bound);
    if aimed_low {
        let again = attempt(job, core, &Target { expected: verdict.lower_bound, ..run[at] }, aims[at])?;
        verdict = if again.lower_bound >= verdict.lower_bound { again } else { verdict };
    }
    let (core, aims) = if aimed_low { (core, aims) } else { (&narrow, &lower_aims[..]) };
    let middle = Neighbour::new(&run[at], &verdict);
    let (left, right) = rayon::join(
        || between(job, core, &run[..at], &aims[..at], [below, middle]),
        || between(job, core, &run[at + 1..], &aims[at + 1..], [middle, above]),
    );
    Ok(left?.into_iter().chain([verdict]).chain(right?).collect())
}

/// Lowers the aims of a run, and drops the options that some weights rule out for all. `None` if no sum is under any aim.
fn narrowed<'a>(
    job: &Job<'_>,
    core: &Core<'a>,
    run: &[Target<'_>],
    aims: &mut [Risk],
    neighbours @ [below, above]: [Neighbour<'_>; 2],
) -> Option<Core<'a>> {
    let weights: Vec<f64> = below.weights.iter().zip(above.weights).map(|(a, b)| a.midpoint(*b)).collect();
    let budgets = run[0].open_budget.budget..=run[run.len() - 1].open_budget.budget;
    core.narrowed(job, &weights, budgets, |priced| {
        let needed =
            neighbours.map(|own| SPARE_ROOM * (own.lower_bound as f64 - priced.bound_at(own.budget)));
        let room = needed.into_iter().fold(priced.room_for(MIN_MOVES + 2 * run.len()), f64::max);
        for (own, aim) in run.iter().zip(&mut *aims) {
            let bound = priced.bound_at(own.open_budget.budget).max(0.0);
            let reached = own.expected.max(own.open_budget.lower_bound) as f64;
            *aim = Risk::min(*aim, (bound.max(reached) + room * f64::from(own.attempts + 1) + 1.0) as Risk);
        }
        run.iter().map(|own| own.open_budget.budget).zip(aims.iter().copied())
    })
}
