//! Many budgets at once, by halving.
//!
//! The middle budget of a run is attempted first, from the weights of the two budgets around the run. Before that, those weights
//! narrow the core for the whole run, so that each half starts from a smaller one.
//!
//! A poor incumbent would leave the core wide. So a budget aims no higher above the bound than its neighbours
//! have needed, with room to spare. If no sum is under that aim, the aim is its bound, and the next attempt goes further.

use tailcut_solver::Error;

use super::attempt::{Target, Verdict, attempt};
use super::core::Core;
use super::dual::halfway;
use crate::component::Table;
use crate::master::Job;
use crate::recourse::Cost;
use crate::risk::Risk;

/// An aim leaves this many times the room that the neighbours have needed, and room for so many moves at least.
const SPARE_ROOM: f64 = 2.0;
const MIN_MOVES: usize = 64;
/// It also leaves this many times the room that the budget's last attempt has searched.
const ROOM_GROWTH: f64 = 4.0;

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
pub(crate) fn close(job: &Job<'_>, tables: &[Table], run: &mut [Target<'_>]) -> Result<Vec<Verdict>, Error> {
    let Some((last, others)) = run.split_last_mut() else { return Ok(Vec::new()) };
    let core = Core::new(job, tables, last.open_budget.budget);
    let alone =
        |own: &Target<'_>| attempt(job, &core, own, job.tail_weights(&own.open_budget.incumbent.losses));
    let Some((first, inner)) = others.split_first_mut() else { return Ok(vec![alone(last)?]) };
    let (below, above) = rayon::join(|| alone(first), || alone(last));
    let (below, above) = (below?, above?);
    let inner = between(job, &core, inner, [Neighbour::new(first, &below), Neighbour::new(last, &above)])?;
    Ok([below].into_iter().chain(inner).chain([above]).collect())
}

fn between<'a>(
    job: &'a Job<'_>,
    core: &Core<'a>,
    run: &mut [Target<'_>],
    [below, above]: [Neighbour<'_>; 2],
) -> Result<Vec<Verdict>, Error> {
    if run.is_empty() || job.stop.is_due() {
        return Ok(run.iter().map(|own| Verdict::known(own.open_budget.lower_bound, false)).collect());
    }
    let weights = halfway(below.weights, above.weights);
    let Some(core) = narrowed(job, core, run, &weights, [below, above]) else {
        return Ok(run.iter().map(|own| Verdict::known(own.aim, own.aim == own.open_budget.level)).collect());
    };
    let (left, right) = run.split_at_mut(run.len() / 2);
    let (verdict, (own, right)) = (attempt(job, &core, &right[0], weights)?, right.split_at_mut(1));
    let middle = Neighbour::new(&own[0], &verdict);
    let (left, right) = rayon::join(
        || between(job, &core, left, [below, middle]),
        || between(job, &core, right, [middle, above]),
    );
    Ok(left?.into_iter().chain([verdict]).chain(right?).collect())
}

/// Lowers the aims of a run, and drops the options that some weights rule out for all. `None` if no sum is under any aim.
fn narrowed<'a>(
    job: &Job<'_>,
    core: &Core<'a>,
    run: &mut [Target<'_>],
    weights: &[f64],
    neighbours: [Neighbour<'_>; 2],
) -> Option<Core<'a>> {
    let budgets = run[0].open_budget.budget..=run[run.len() - 1].open_budget.budget;
    core.narrowed(job, weights, budgets, |priced| {
        let needed =
            neighbours.map(|own| SPARE_ROOM * (own.lower_bound as f64 - priced.bound_at(own.budget)));
        let room = needed.into_iter().fold(priced.room_for(MIN_MOVES + 2 * run.len()), f64::max);
        for own in run.iter_mut() {
            let bound = priced.bound_at(own.open_budget.budget).max(0.0);
            let reached =
                own.earlier.map_or(0, |earlier| earlier.lower_bound).max(own.open_budget.lower_bound) as f64
                    - bound;
            own.aim = own.aim.min((bound + room.max(ROOM_GROWTH * reached) + 1.0) as Risk);
        }
        run.iter().map(|own| (own.open_budget.budget, own.aim))
    })
}
