//! Diving: round one variable, propagate, solve again, and back up one step when that fails.

use super::fix_and_propagate::FixAndPropagate;
use super::shares::{MAX_DEAD_ENDS, dive_work};
use super::simple_rounding::SimpleRounding;
use crate::Error;
use crate::plugin::{Bound, Heuristic, LpResult, ProbingView};
use crate::settings::Feature;
use crate::trace::Origin;

/// Until that first fails, a step rounds one in so many of the fractional variables, which saves solves.
const BATCH_PART: usize = 20;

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

/// Takes the rules in turn.
#[derive(Clone, Default)]
pub(crate) struct Diving {
    calls: usize,
}

impl Heuristic for Diving {
    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        self.calls += 1;
        dive(node, RULES[(self.calls - 1) % RULES.len()])
    }
}

/// Solves again. Returns whether the dive can go on.
fn is_fractional(node: &mut ProbingView) -> Result<bool, Error> {
    Ok(node.solve_lp(Origin::Diving)? == LpResult::Fractional)
}

fn dive(node: &mut ProbingView, rule: Rule) -> Result<(), Error> {
    let (guide, last_work) = (node.incumbent(), node.work() + dive_work(node));
    let (mut backtracks, solutions) = (0, node.solutions());
    let mut rounds_batches = true;
    loop {
        if node.work() >= last_work {
            return if node.depth() == 0 && node.sub_mip_depth() == 0 {
                FixAndPropagate.run(node)
            } else {
                Ok(())
            };
        }
        let noise = node.seed() as f64 / u64::MAX as f64;
        let choices =
            node.fractional().iter().map(|&var| (rate(node, rule, var, guide.as_deref(), noise), var));
        let mut choices: Vec<_> = choices.collect();
        choices.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let Some(&((_, is_up), var)) = choices.first() else { break };
        if rounds_batches && choices.len() >= 2 * BATCH_PART {
            let batch = choices[..choices.len() / BATCH_PART].iter();
            let bounds: Vec<_> = batch.map(|&((_, is_up), var)| node.rounded_bound(var, is_up)).collect();
            if round_together(node, bounds)? {
                continue;
            }
            if node.solutions() > solutions || !is_fractional(node)? {
                break;
            }
            rounds_batches = false;
            continue;
        }
        let (mark, bound) = (node.mark(), node.rounded_bound(var, is_up));
        if !(node.tighten(bound) && is_fractional(node)?) {
            backtracks += 1;
            node.backtrack(mark);
            let goes_on = backtracks <= MAX_DEAD_ENDS && node.solutions() == solutions;
            if !(goes_on && node.tighten(node.opposite(bound)) && is_fractional(node)?) {
                break;
            }
        }
        if node.uses(Feature::Rounding) {
            SimpleRounding.run(node)?;
        }
        node.fix_by_reduced_costs();
    }
    Ok(())
}

/// Sets each bound that propagation allows, and solves again. Takes all back unless the dive can go on.
fn round_together(node: &mut ProbingView, bounds: Vec<Bound>) -> Result<bool, Error> {
    let first_mark = node.mark();
    bounds.into_iter().for_each(|bound| _ = node.try_tightening(bound));
    let goes_on = node.mark() > first_mark && is_fractional(node)?;
    if !goes_on {
        node.backtrack(first_mark);
    }
    Ok(goes_on)
}

/// A variable's rank, lower being better, and whether to round it up.
fn rate(node: &ProbingView, rule: Rule, var: usize, guide: Option<&[f64]>, noise: f64) -> (f64, bool) {
    let (problem, value) = (node.problem(), node.point()[var]);
    let fraction = node.fraction(var);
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
            let [down, up] = node.expected_gains(var);
            let is_up = fraction > 0.7 || (fraction >= 0.3 && up <= down);
            let (own, other) = if is_up { (up, down) } else { (down, up) };
            (distance(is_up).sqrt() * (1e-6 + own) / (1e-6 + other) * if is_up { 1.0 } else { 10.0 }, is_up)
        }
        Rule::Guided => {
            let is_up = guide.is_none_or(|guide| guide[var] > value);
            (distance(is_up), is_up)
        }
        Rule::Locks => {
            let [down, up] = node.locks()[var];
            let is_up = if down == up { fraction > 0.5 } else { (up < down) == (up > 0 && down > 0) };
            (f64::from(if is_up { up } else { down }) + distance(is_up), is_up)
        }
    };
    let jitter = (noise * (var + 1) as f64 * 7919.0).fract();
    (rank * (1.0 + 0.05 * jitter) * if problem.is_binary(var) { 1.0 } else { 100.0 }, is_up)
}
