//! Diving: round one variable, propagate, solve again, and back up one step when that fails.

use rand::RngExt;

use super::rounding::round_by_locks;
use super::view::NodeView;
use crate::Error;
use crate::domain::Bound;
use crate::tolerance::floor;
use crate::trace::Origin;

/// Dead ends that one dive may back out of.
const MAX_BACKTRACKS: usize = 8;
/// Until that first fails, a step rounds one in so many of the fractional variables, which saves solves.
const BATCH_PART: usize = 20;
/// A dive may take this share of the work so far, and at least this much.
const WORK_SHARE: f64 = 0.25;
const LEAST_WORK: u64 = 2_000_000;

/// Which variable a dive rounds next, and which way (Berthold 2006).
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// The one that costs least for each row that it is in.
    VectorLength,
    /// The one whose two directions differ most in their pseudocosts.
    Pseudocost,
    /// The one nearest to its value in the incumbent, or else to the next whole number above.
    Guided,
    /// The one that the fewest rows resist.
    Locks,
}

const RULES: [Rule; 4] = [Rule::Guided, Rule::VectorLength, Rule::Pseudocost, Rule::Locks];

pub(super) fn dive(view: &mut NodeView, turn: u32) -> Result<(), Error> {
    let (rule, guide) = (RULES[turn as usize % RULES.len()], view.incumbent());
    let last_work =
        view.work() + LEAST_WORK.max((WORK_SHARE * view.subproblem().shared_work() as f64) as u64);
    let (mut backtracks, solutions) = (0, view.solutions());
    let mut is_hasty = true;
    while view.work() < last_work {
        let noise: f64 = view.rng.random();
        let choices =
            view.fractional().iter().map(|&var| (rate(view, rule, var, guide.as_deref(), noise), var));
        let mut choices: Vec<_> = choices.collect();
        choices.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let Some(&((_, is_up), var)) = choices.first() else { break };
        if is_hasty && choices.len() >= 2 * BATCH_PART {
            let batch = choices[..choices.len() / BATCH_PART].iter();
            let bounds: Vec<_> = batch.map(|&((_, is_up), var)| view.rounded_bound(var, is_up)).collect();
            if round_together(view, bounds)? {
                continue;
            }
            if view.solutions() > solutions || !view.complete(Origin::Diving)? {
                break;
            }
            is_hasty = false;
            continue;
        }
        let (mark, bound) = (view.domain().mark(), view.rounded_bound(var, is_up));
        if !(view.decide(bound) && view.complete(Origin::Diving)?) {
            backtracks += 1;
            view.backtrack(mark);
            let goes_on = backtracks <= MAX_BACKTRACKS && view.solutions() == solutions;
            if !(goes_on && view.decide(view.domain().opposite(bound)) && view.complete(Origin::Diving)?) {
                break;
            }
        }
        round_by_locks(view)?;
        view.fix_by_reduced_costs();
    }
    Ok(())
}

/// Sets each bound that propagation allows, and solves again. Takes all back unless the dive can go on.
fn round_together(view: &mut NodeView, bounds: Vec<Bound>) -> Result<bool, Error> {
    let first_mark = view.domain().mark();
    for bound in bounds {
        let mark = view.domain().mark();
        if !view.decide(bound) {
            view.backtrack(mark);
        }
    }
    let goes_on = view.domain().mark() > first_mark && view.complete(Origin::Diving)?;
    if !goes_on {
        view.backtrack(first_mark);
    }
    Ok(goes_on)
}

/// A variable's rank, lower being better, and whether to round it up.
fn rate(view: &NodeView, rule: Rule, var: usize, guide: Option<&[f64]>, noise: f64) -> (f64, bool) {
    let (problem, value) = (view.problem(), view.point()[var]);
    let fraction = value - floor(value);
    let distance = |is_up: bool| if is_up { 1.0 - fraction } else { fraction };
    let (rank, is_up) = match rule {
        Rule::VectorLength => {
            let is_up = problem.cost[var] >= 0.0;
            (
                (problem.cost[var].abs() + 1e-3) * distance(is_up)
                    / (problem.columns.line(var).len() + 1) as f64,
                is_up,
            )
        }
        Rule::Pseudocost => {
            let [down, up] = view.pseudocosts().gains(var, fraction);
            let is_up = fraction > 0.7 || (fraction >= 0.3 && up <= down);
            let (own, other) = if is_up { (up, down) } else { (down, up) };
            (distance(is_up).sqrt() * (1e-6 + own) / (1e-6 + other) * if is_up { 1.0 } else { 10.0 }, is_up)
        }
        Rule::Guided => {
            let is_up = guide.is_none_or(|guide| guide[var] > value);
            (distance(is_up), is_up)
        }
        Rule::Locks => {
            let [down, up] = view.space().locks[var];
            let is_up = if down == up { fraction > 0.5 } else { (up < down) == (up > 0 && down > 0) };
            (f64::from(if is_up { up } else { down }) + distance(is_up), is_up)
        }
    };
    let jitter = (noise * (var + 1) as f64 * 7919.0).fract();
    (rank * (1.0 + 0.05 * jitter) * if problem.is_binary(var) { 1.0 } else { 100.0 }, is_up)
}
