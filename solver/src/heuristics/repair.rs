//! A depth-first search without relaxations that branches only to mend a violated row, the latest first. So it follows
//! a flow along its path, and leaves alone the variables that nothing asks for. Propagation moves the point too
//! (after Salvagnin, Roberti and Fischetti 2024).

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::first_solution::{self, Starts, attempt_work};
use super::fixing::{fix_in_order, surest_first};
use super::local_search::walk_from;
use super::shares::MAX_DEAD_ENDS;
use super::walk::Walk;
use crate::Error;
use crate::plugin::{Bound, Heuristic, NodeView, ProbingView, Timing};
use crate::settings::Feature;
use crate::trace::Origin;

/// Contradictions before the search starts again, with the rows that caused them made heavier.
const RESTART_INTERVAL: usize = 30;

#[derive(Clone, Default)]
pub(crate) struct Repair(Starts);

impl Heuristic for Repair {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        first_solution::share(node, timing)
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        node.within(attempt_work(node), |node| repair_from(node, self.0.next(node), Origin::Rounding))
    }
}

/// Mends the rows that `start` violates once it is rounded, and fixes the rest. If that fails, a local search goes on from there.
pub(super) fn repair_from(node: &mut ProbingView, mut start: Vec<f64>, origin: Origin) -> Result<(), Error> {
    let (mark, solutions) = (node.mark(), node.solutions());
    node.integers().iter().for_each(|&var| start[var] = start[var].round());
    let Some(mut point) = repair(node, &start) else { return Ok(()) };
    if fix_in_order(node, &surest_first(node, &point), &mut point, MAX_DEAD_ENDS) {
        node.solve_rest(origin)?;
    }
    node.backtrack(mark);
    if node.solutions() == solutions && node.uses(Feature::FeasibilityJump) {
        walk_from(node, point, Origin::FeasibilityJump)
    } else {
        Ok(())
    }
}

/// Tightens bounds until the point nearest to `start` meets each row, as far as that is up to its integer variables.
/// Returns that point, or nothing once it must stop.
fn repair(node: &mut ProbingView, start: &[f64]) -> Option<Vec<f64>> {
    let (top, rng) = (node.mark(), ChaCha8Rng::seed_from_u64(node.seed()));
    let mut search = Search { walk: Walk::new(node.problem(), start.to_vec()), start, rng };
    search.follow(node, 0..start.len());
    let (mut decisions, mut failures) = (Vec::new(), 0);
    search.walk.violated.shuffle(&mut search.rng);
    while let Some((row, bound)) = search.next_branching(node) {
        node.add_work(std::mem::take(&mut search.walk.trial.work));
        if node.must_stop() {
            return None;
        }
        decisions.push((node.mark(), bound));
        let mut is_consistent = search.decide(node, bound);
        while !is_consistent {
            failures += 1;
            search.walk.raise_weight(row);
            let (mark, bound) = decisions.pop()?;
            if failures % RESTART_INTERVAL == 0 {
                search.backtrack(node, top);
                search.walk.violated.shuffle(&mut search.rng);
                decisions.clear();
                break;
            }
            search.backtrack(node, mark);
            is_consistent = search.decide(node, node.opposite(bound));
        }
    }
    Some(search.walk.trial.point)
}

struct Search<'a> {
    walk: Walk,
    start: &'a [f64],
    rng: ChaCha8Rng,
}

impl Search<'_> {
    /// The latest row that integer variables have to mend, and the bound that moves the best of them.
    fn next_branching(&mut self, node: &NodeView) -> Option<(usize, Bound)> {
        let problem = node.problem();
        while let Some(&row) = self.walk.violated.last() {
            if self.walk.trial.is_violated(row) {
                let (need, point) = (self.walk.trial.shortfall(row, 0.0), &self.walk.trial.point);
                let reach = |(var, a): (usize, f64)| {
                    (a * (if need * a > 0.0 { node.upper()[var] } else { node.lower()[var] } - point[var]))
                        .abs()
                };
                let continuous = problem.rows.line(row).iter().filter(|term| !problem.integer[term.0]);
                let limit = |var: usize, is_up: bool| {
                    problem.integer[var].then(|| if is_up { node.upper()[var] } else { node.lower()[var] })
                };
                let is_up_to_integers = continuous.map(reach).sum::<f64>() < need.abs();
                self.walk.trial.work += problem.rows.line(row).len() as u64;
                if is_up_to_integers
                    && let Some(best) = self.walk.best_move(problem, row, limit, 0.0, &mut self.rng)
                {
                    let is_upper = best.value < self.walk.trial.point[best.var];
                    return Some((row, Bound { var: best.var as u32, is_upper, value: best.value }));
                }
            }
            self.walk.unlist(self.walk.violated.len() - 1);
        }
        None
    }

    fn decide(&mut self, node: &mut ProbingView, bound: Bound) -> bool {
        let (mark, is_consistent) = (node.mark(), node.tighten(bound));
        if is_consistent {
            self.follow(node, node.changes_since(mark).map(|bound| bound.var as usize));
        }
        is_consistent
    }

    fn backtrack(&mut self, node: &mut ProbingView, mark: usize) {
        let changed: Vec<_> = node.changes_since(mark).map(|bound| bound.var as usize).collect();
        node.backtrack(mark);
        self.follow(node, changed);
    }

    /// Puts these variables as near to their start as their bounds allow.
    fn follow(&mut self, node: &NodeView, vars: impl IntoIterator<Item = usize>) {
        for var in vars {
            let value = self.start[var].clamp(node.lower()[var], node.upper()[var]);
            if value != self.walk.trial.point[var] {
                self.walk.set(node.problem(), var, value);
            }
        }
    }
}
