//! Rounding within the slack of the rows (ZI rounding, Wallace 2010), and then beyond it, with other variables
//! shifted to mend the rows that break (shifting, Berthold 2006).

use super::shares;
use super::trial::Trial;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Problem, Timing};
use crate::tolerance::{EPSILON, INTEGRALITY, floor, fractionality, round_down, round_up};
use crate::trace::Origin;

/// Variables that may be shifted to mend one rounding. A longer chain tends to break more rows than it mends.
const MAX_SHIFTS: usize = 10;

#[derive(Clone)]
pub(crate) struct Shifting;

impl Heuristic for Shifting {
    fn share(&mut self, _: &NodeView, timing: Timing) -> f64 {
        if timing == Timing::AfterRelaxation { shares::MINOR } else { 0.0 }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let mut trial = Trial::new(node.problem(), node.point().to_vec());
        node.fractional().iter().for_each(|&var| round_within_slack(&mut trial, node.problem(), var));
        let is_whole = node.integers().iter().all(|&var| {
            let value = trial.point[var];
            fractionality(value) <= INTEGRALITY || {
                let [down, up] = node.locks()[var];
                let is_up = if down == up { value - floor(value) > 0.5 } else { up < down };
                let mut move_to = |is_up| shift(&mut trial, node, var, floor(value) + f64::from(is_up));
                move_to(is_up) || move_to(!is_up)
            }
        });
        node.add_work(trial.work);
        if is_whole { node.offer(&trial.point, Origin::Shifting) } else { Ok(()) }
    }
}

/// Moves a variable as near to a whole number as the rows allow. The cost breaks a tie.
fn round_within_slack(trial: &mut Trial, problem: &Problem, var: usize) {
    let value = trial.point[var];
    let down = floor(value).max(value - trial.room(problem, var, false));
    let up = (floor(value) + 1.0).min(value + trial.room(problem, var, true));
    let lead = fractionality(down) - fractionality(up);
    let is_up = if lead.abs() > EPSILON { lead > 0.0 } else { problem.cost[var] < 0.0 };
    trial.set(problem, var, if is_up { up } else { down });
}

/// Sets a variable and mends the rows, moving no variable twice. Changes nothing if that fails.
fn shift(trial: &mut Trial, node: &NodeView, var: usize, value: f64) -> bool {
    let (problem, mut moved, mut rows) = (node.problem(), Vec::new(), Vec::new());
    let mut next = Some((var, value));
    while let Some((var, value)) = next.filter(|_| moved.len() <= MAX_SHIFTS) {
        moved.push((var, trial.point[var]));
        trial.set(problem, var, value);
        rows.extend_from_slice(problem.columns.line(var).index);
        trial.work += rows.len() as u64;
        rows.retain(|&row| trial.is_violated(row as usize));
        let Some(row) = rows.last().map(|&row| row as usize) else { return true };
        let (line, need) = (problem.rows.line(row), trial.shortfall(row, 0.0));
        trial.work += 4 * line.len() as u64;
        let remedy = |(var, a): (usize, f64)| {
            let (old, is_up) = (trial.point[var], need / a > 0.0);
            let exact = old + need / a;
            let whole = if is_up { round_up(exact) } else { round_down(exact) };
            let value =
                if problem.integer[var] { whole } else { exact }.clamp(node.lower()[var], node.upper()[var]);
            let is_new = (value - old).abs() > EPSILON && moved.iter().all(|other| other.0 != var);
            let price = problem.cost[var] * need.signum() / a;
            is_new.then_some((node.locks()[var][usize::from(is_up)], price, (var, value)))
        };
        let best = line.iter().filter_map(remedy).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        next = best.map(|best| best.2);
    }
    moved.into_iter().for_each(|(var, value)| trial.set(problem, var, value));
    false
}
