//! Clause learning beside the tree: one search of the whole problem, which goes on from turn to turn.
//!
//! On bounded integers it may also prove that nothing beats the cutoff. Other problems it sees only on a grid.

use super::grid::Grid;
use super::shares::{self, setup_work};
use crate::Error;
use crate::cdcl::{Answer, Cdcl};
use crate::clock::{BRIEF_WORK, LONG_WORK, USUAL_SHARE};
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::safe::sum_up;
use crate::trace::Origin;

/// An objective is flat if at most this share of the variables have a cost. Relaxations then tell little.
const FLAT_COSTS: f64 = 0.1;
/// Its share under a flat objective, where it is as likely to give the proof as the tree is.
const FLAT_SHARE: f64 = 1.0;
/// Once there is a solution, the higher shares are multiplied by `patience / idle`, down to the usual share. `idle` is its
/// work since its last solution, and the patience is the work up to that, or `PATIENCE` if that is more. Most of its proofs come
/// by then.
const PATIENCE: u64 = 2 * LONG_WORK;

#[derive(Clone, Default)]
pub(crate) struct ClauseLearning {
    /// Absent until the problem has been looked at.
    grid: Option<Grid>,
    is_flat: bool,
    /// Absent before the first turn, and after the last.
    search: Option<Box<Cdcl>>,
    is_over: bool,
    /// The relaxation and the incumbent guide it in turn.
    follows_relaxation: bool,
    /// The objective of the last incumbent that it found.
    own_best: Option<f64>,
    /// Its search's work by then.
    work_at_success: u64,
}

/// Goes on with a search for about so much work. Returns its last answer, and the best point that it has found meanwhile.
pub(super) fn search_for(node: &mut ProbingView, search: &mut Cdcl, work: u64) -> (Answer, Option<Vec<f64>>) {
    let (last_work, mut best) = (search.work() + work.min(node.work_left()), None);
    loop {
        let before = search.work();
        let answer = search.search(last_work.min(before + BRIEF_WORK));
        node.add_work(search.work() - before);
        match answer {
            Answer::Point(point) => best = Some(point),
            Answer::Unknown => {}
            Answer::Refuted | Answer::Stuck => return (answer, best),
        }
        if search.work() >= last_work || node.must_stop() {
            return (Answer::Unknown, best);
        }
    }
}

impl Heuristic for ClauseLearning {
    fn is_background(&self) -> bool {
        true
    }

    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        if self.is_over || node.sub_mip_depth() > 0 || timing == Timing::NewIncumbent {
            return 0.0;
        }
        let grid = self.grid.get_or_insert_with(|| {
            let (problem, grid) = (node.problem(), Grid::new(node.problem()));
            let costs = problem.cost.iter().filter(|&&cost| cost != 0.0).count();
            self.is_flat = grid.is_complete && costs as f64 <= FLAT_COSTS * problem.vars() as f64;
            grid
        });
        let leads = node.cutoff() == f64::INFINITY
            || self.own_best.is_some_and(|own| Some(own) == node.incumbent_objective());
        let idle = self.search.as_ref().map_or(0, |search| search.work() - self.work_at_success);
        let patience = PATIENCE.max(self.work_at_success) as f64;
        let fading = if node.cutoff().is_finite() { (patience / (1 + idle) as f64).min(1.0) } else { 1.0 };
        let faded = |share: f64| (fading * share).max(USUAL_SHARE);
        let share = match timing {
            // Under a flat objective it does not wait for the root's cuts.
            _ if self.is_flat && (timing == Timing::AfterCuts || node.depth() == 0) => faded(FLAT_SHARE),
            Timing::AfterCuts | Timing::BeforeRelaxation if leads => faded(shares::LEADING),
            Timing::AfterCuts if grid.is_complete => shares::MINOR,
            _ => 0.0,
        };
        let pays_for_setup = share * node.search_work() as f64 >= setup_work(node) as f64;
        if pays_for_setup { share } else { 0.0 }
    }

    /// Searches for its allowance, and offers the best point that it has found by then.
    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (problem, Some(grid)) = (node.problem(), &self.grid) else { return Ok(()) };
        node.add_work(if self.search.is_none() { setup_work(node) } else { 10 * problem.vars() as u64 });
        let (lower, upper) = (node.global_lower(), node.global_upper());
        let search =
            self.search.get_or_insert_with(|| Box::new(Cdcl::new(&grid.problem(problem, lower, upper))));
        let (lower, upper) = grid.bounds(lower, upper);
        search.restrict(&lower, &upper);
        search.limit_cost(sum_up(node.cutoff(), -problem.offset));
        self.follows_relaxation ^= true;
        match node.incumbent().filter(|_| !self.follows_relaxation || node.point().is_empty()) {
            Some(incumbent) => search.guide(&grid.counts(&incumbent)),
            None => search.guide(&grid.counts(node.point())),
        }

        // Each turn disturbs the search, so turns grow with it.
        let turn = node.allowance().max(setup_work(node)).max(search.work() / 16);
        let (answer, best) = search_for(node, search, turn);
        self.is_over = answer != Answer::Unknown;
        if let Some(point) = best {
            let solutions = node.solutions();
            node.offer_with_best_rest(&grid.values(&point), Origin::ClauseLearning)?;
            // The search has ruled out all that is no better than this point, so it ends if that was refused.
            self.is_over |= node.solutions() == solutions;
            self.own_best = node.incumbent_objective();
            self.work_at_success = search.work();
        }
        if answer == Answer::Refuted
            && grid.is_complete
            && search.covers(sum_up(node.cutoff(), -problem.offset))
        {
            node.close_search("clause learning");
        }
        if self.is_over {
            self.search = None;
        }
        Ok(())
    }
}
