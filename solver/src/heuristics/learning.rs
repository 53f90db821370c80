//! Clause learning beside the tree: one search of the whole problem, which goes on from turn to turn.
//!
//! On bounded integers it may also prove that nothing beats the cutoff. Other problems it sees only on a grid.

use std::sync::Arc;

use super::grid::Grid;
use super::view::NodeView;
use crate::Error;
use crate::cdcl::{Answer, Cdcl};
use crate::safe::sum_up;
use crate::settings::Feature;
use crate::subproblem::Subproblem;
use crate::trace::Origin;

/// Its work as a share of all other work: where few variables have a cost, so that relaxations tell little, and elsewhere.
const FLAT_SHARE: f64 = 1.0;
const SHARE: f64 = 0.02;
const FLAT_COSTS: f64 = 0.1;
/// Its share while there is no solution, or the best is its own.
const LEADING_SHARE: f64 = 0.25;
/// What setting it up counts as, for each entry of the matrix and in all. No turn is shorter.
const SETUP_WORK_PER_ENTRY: u64 = 30;
const SETUP_WORK: u64 = 100_000;
/// The work between two looks at the clock.
const SLICE: u64 = 2_000_000;

#[derive(Clone, Default)]
pub(super) struct Learning {
    /// Absent before the first turn, and after the last.
    search: Option<Box<Cdcl>>,
    /// Absent if it has no more turns.
    grid: Option<Grid>,
    /// Whether few variables have a cost, and all are bounded integers.
    pub is_flat: bool,
    least_work: u64,
    /// The relaxation and the incumbent guide it in turn.
    follows_relaxation: bool,
    /// The objective of the last incumbent that it found.
    own_best: Option<f64>,
}

impl Learning {
    pub fn new(sub: &Subproblem) -> Self {
        let problem = &sub.space.problem;
        let is_first_worker = sub.level == 0 && sub.state.thread == 0;
        if !is_first_worker || sub.space.integers.is_empty() || !sub.uses(Feature::ClauseLearning) {
            return Learning::default();
        }
        let (grid, costs) = (Grid::new(problem), problem.cost.iter().filter(|&&cost| cost != 0.0).count());
        Learning {
            is_flat: grid.is_complete && costs as f64 <= FLAT_COSTS * problem.vars() as f64,
            least_work: SETUP_WORK + SETUP_WORK_PER_ENTRY * problem.rows.nonzeros() as u64,
            grid: Some(grid),
            ..Learning::default()
        }
    }

    /// A copy that has the search. If that is never handed back, this one begins again.
    pub fn lend(&mut self) -> Self {
        Learning { search: self.search.take(), ..self.clone() }
    }

    pub fn least_work(&self) -> u64 {
        self.least_work
    }

    /// Whether the incumbent is its own.
    pub fn leads(&self, sub: &Subproblem) -> bool {
        sub.state.incumbent().is_some_and(|incumbent| Some(incumbent.objective) == self.own_best)
    }

    /// The share of the work that it should have now.
    pub fn share(&self, sub: &Subproblem, lacks_solution: bool) -> f64 {
        match &self.grid {
            None => 0.0,
            Some(_) if self.is_flat => FLAT_SHARE,
            Some(_) if (lacks_solution && sub.cutoff == f64::INFINITY) || self.leads(sub) => LEADING_SHARE,
            Some(grid) if grid.is_complete => SHARE,
            Some(_) => 0.0,
        }
    }

    /// Searches for about so much work, and offers the best point that it has found by then.
    pub fn take_turn(&mut self, view: &mut NodeView, work: u64) -> Result<(), Error> {
        let Some(grid) = &self.grid else { return Ok(()) };
        let (space, domain) = (Arc::clone(view.space()), view.domain());
        let (problem, [lower, upper]) = (&space.problem, [&domain.global_lower, &domain.global_upper]);
        let setup = if self.search.is_none() { self.least_work } else { 10 * problem.vars() as u64 };
        let search =
            self.search.get_or_insert_with(|| Box::new(Cdcl::new(&grid.problem(problem, lower, upper))));
        let (lower, upper) = grid.bounds(lower, upper);
        search.restrict(&lower, &upper);
        search.limit_cost(sum_up(view.cutoff(), -problem.offset));
        self.follows_relaxation ^= true;
        match view.incumbent().filter(|_| !self.follows_relaxation || view.point().is_empty()) {
            Some(incumbent) => search.guide(&grid.counts(&incumbent)),
            None => search.guide(&grid.counts(view.point())),
        }
        view.add_learning_work(setup);

        let (last_work, mut best) = (search.work() + work, None);
        let answer = loop {
            let before = search.work();
            let answer = search.search(last_work.min(before + SLICE));
            view.add_learning_work(search.work() - before);
            match answer {
                Answer::Point(point) => best = Some(grid.values(&point)),
                Answer::Unknown => {}
                Answer::Refuted | Answer::Stuck => break answer,
            }
            if search.work() >= last_work || view.must_stop() {
                break Answer::Unknown;
            }
        };
        let mut goes_on = answer == Answer::Unknown;
        if let Some(point) = best {
            let solutions = view.solutions();
            if grid.is_complete {
                view.offer(&point, Origin::ClauseLearning)?;
            } else {
                view.probe(|view| view.offer_with_best_rest(&point, Origin::ClauseLearning))?;
            }
            // The search has ruled out all that is no better than this point, so it ends if that was refused.
            goes_on &= view.solutions() > solutions;
            self.own_best = view.incumbent_objective();
        }
        if answer == Answer::Refuted
            && grid.is_complete
            && search.covers(sum_up(view.cutoff(), -problem.offset))
        {
            view.close_search();
        }
        if !goes_on {
            *self = Learning::default();
        }
        Ok(())
    }
}
