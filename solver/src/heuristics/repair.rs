//! A depth-first search without relaxations that branches only to mend a violated row, the latest first. So it follows
//! a flow along its path, and leaves alone the variables that nothing asks for. Propagation moves the point too.

use std::sync::Arc;

use rand::seq::SliceRandom;

use super::view::NodeView;
use super::walk::Walk;
use crate::domain::{Bound, Domain};

/// Contradictions before the search starts again.
const RESTART_INTERVAL: usize = 30;

/// Tightens bounds until the point nearest to `start` meets each row, as far as that is up to its integer variables.
/// Returns that point, or nothing once the view must stop.
pub(super) fn repair(view: &mut NodeView, start: &[f64]) -> Option<Vec<f64>> {
    let (space, top) = (Arc::clone(view.space()), view.domain().mark());
    let mut search = Repair { walk: Walk::new(&space.problem, start.to_vec()), start };
    search.follow(view.domain(), 0..start.len());
    let (mut decisions, mut failures) = (Vec::new(), 0);
    search.walk.violated.shuffle(view.rng);
    while let Some((row, bound)) = search.next_branching(view) {
        view.add_work(std::mem::take(&mut search.walk.trial.work));
        if view.must_stop() {
            return None;
        }
        decisions.push((view.domain().mark(), bound));
        let mut is_consistent = search.decide(view, bound);
        while !is_consistent {
            failures += 1;
            search.walk.raise_weight(row);
            let (mark, bound) = decisions.pop()?;
            if failures % RESTART_INTERVAL == 0 {
                search.backtrack(view, top);
                search.walk.violated.shuffle(view.rng);
                decisions.clear();
                break;
            }
            search.backtrack(view, mark);
            is_consistent = search.decide(view, view.domain().opposite(bound));
        }
    }
    Some(search.walk.trial.point)
}

struct Repair<'a> {
    walk: Walk<'a>,
    start: &'a [f64],
}

impl Repair<'_> {
    /// The latest row that integer variables have to mend, and the bound that moves the best of them.
    fn next_branching(&mut self, view: &mut NodeView) -> Option<(usize, Bound)> {
        let problem = self.walk.trial.problem;
        while let Some(&row) = self.walk.violated.last() {
            if self.walk.trial.is_violated(row) {
                let (domain, rng) = view.domain_and_rng();
                let (need, point) = (self.walk.trial.shortfall(row, 0.0), &self.walk.trial.point);
                let reach = |(var, a): (usize, f64)| {
                    (a * (if need * a > 0.0 { domain.upper[var] } else { domain.lower[var] } - point[var]))
                        .abs()
                };
                let continuous = problem.rows.line(row).iter().filter(|term| !problem.integer[term.0]);
                let range = |var: usize| match problem.integer[var] {
                    true => (domain.lower[var], domain.upper[var]),
                    false => (f64::INFINITY, f64::NEG_INFINITY),
                };
                let is_up_to_integers = continuous.map(reach).sum::<f64>() < need.abs();
                self.walk.trial.work += problem.rows.line(row).len() as u64;
                if is_up_to_integers && let Some(best) = self.walk.best_move(row, range, rng) {
                    let is_upper = best.value < self.walk.trial.point[best.var];
                    return Some((row, Bound { var: best.var as u32, is_upper, value: best.value }));
                }
            }
            self.walk.unlist(self.walk.violated.len() - 1);
        }
        None
    }

    fn decide(&mut self, view: &mut NodeView, bound: Bound) -> bool {
        let (mark, is_consistent) = (view.domain().mark(), view.decide(bound));
        if is_consistent {
            self.follow(view.domain(), view.domain().changes_since(mark).map(|bound| bound.var as usize));
        }
        is_consistent
    }

    fn backtrack(&mut self, view: &mut NodeView, mark: usize) {
        let changed: Vec<_> = view.domain().changes_since(mark).map(|bound| bound.var as usize).collect();
        view.backtrack(mark);
        self.follow(view.domain(), changed);
    }

    /// Puts these variables as near to their start as their bounds allow.
    fn follow(&mut self, domain: &Domain, vars: impl IntoIterator<Item = usize>) {
        for var in vars {
            let value = self.start[var].clamp(domain.lower[var], domain.upper[var]);
            if value != self.walk.trial.point[var] {
                self.walk.set(var, value);
            }
        }
    }
}
