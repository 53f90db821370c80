//! What the blocks have found and proven together, in the state of the whole solve.

use super::block::{Block, Stage};
use crate::Error;
use crate::callback::BoundsInfo;
use crate::job::{CandidateStatus, Job, Polished, SearchState, Source};
use crate::outcome::{Counters, Status};
use crate::presolve::{Mapping, Reduced};
use crate::safe::Sum;
use crate::search::Ending;
use crate::subproblem::{Root, Space};
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::trace::Origin;

/// What the blocks leave to the main tree.
pub(crate) enum Verdict {
    /// Nothing. The bound is that of the nodes which are still open.
    Ended { ending: Ending, open_bound: f64 },
    /// One block, with all others fixed at their optima.
    Rest(Box<Root>),
    /// The whole problem: it does not split, or the blocks could not settle it.
    Whole,
}

pub(super) struct Whole<'a> {
    job: &'a Job<'a>,
    root: &'a Root,
    state: &'a mut SearchState,
    /// As they were before the blocks.
    counters: Counters,
    /// The objective of the last joined point.
    offered: f64,
}

impl<'a> Whole<'a> {
    pub fn new(job: &'a Job<'a>, root: &'a Root, state: &'a mut SearchState) -> Self {
        Whole { job, root, counters: state.counters, state, offered: f64::INFINITY }
    }

    /// How far the bound may stay under the incumbent. Zero without one.
    pub fn allowed_gap(&self) -> f64 {
        self.state.incumbent().map_or(0.0, |best| best.objective - self.job.goal(self.state))
    }

    /// Takes in what the blocks have gained, shows it, and says whether they are done.
    pub fn review(&mut self, blocks: &[Block]) -> Result<Option<Verdict>, Error> {
        let closed = |open_bound| Ok(Some(Verdict::Ended { ending: Ending::Closed, open_bound }));
        let has = |stage| blocks.iter().any(|block| block.stage == stage);
        let (job, space) = (self.job, &*self.root.space);
        self.count(blocks);
        if has(Stage::Infeasible) {
            return closed(f64::INFINITY);
        }
        self.offer_joined(blocks)?;
        let bound = space.objective.round_bound(self.sum(blocks, |block| block.bound));
        self.state.bound = self.state.bound.max(bound.min(job.best(self.state)));
        job.report_progress(self.state, self.bounds())?;

        let (best, is_solved) =
            (job.best(self.state), blocks.iter().all(|block| block.stage == Stage::Solved));
        let size: f64 = blocks.iter().map(|block| block.objective.abs()).sum();
        // The user's own objective at the joined point differs from the sum by round-off.
        let noise = FEASIBILITY + EPSILON * size + space.objective.noise(bound);
        if bound > space.objective.cutoff(best, job.settings.objective_step)
            || (is_solved && best <= bound + noise)
        {
            closed(f64::INFINITY)
        } else if bound >= job.goal(self.state) {
            closed(bound)
        } else {
            // Only a tree completes the partial solutions that a callback posts.
            let needs_tree = is_solved || has(Stage::Unsettled) || !self.state.partial_solutions.is_empty();
            Ok(needs_tree.then_some(Verdict::Whole))
        }
    }

    pub fn stopped(&self, status: Status) -> Verdict {
        Verdict::Ended { ending: Ending::Limit(status), open_bound: self.state.bound }
    }

    /// The problem of one block, in which the others' solutions are constants.
    pub fn rest(&self, blocks: &[Block], last: usize) -> Box<Root> {
        let (space, part) = (&self.root.space, blocks[last].part);
        let others = || blocks.iter().take(last).chain(blocks.iter().skip(last + 1));
        let mut fixing =
            Mapping { origin: part.vars.clone(), constant: self.joined(others()), ..Mapping::default() };
        for var in 0..space.problem.vars() as u32 {
            fixing.terms.push(part.vars.binary_search(&var).map(|own| (own, 1.0)));
        }
        let costs = space.problem.cost.iter().copied().zip(fixing.constant.iter().copied());
        let mut problem = part.problem.clone();
        problem.offset = Sum::of(space.problem.offset, costs).value();
        problem.debug = space.problem.debug.as_ref().map(|debug| debug.select(&part.vars));
        let (mapping, implications) = (space.mapping.then(&fixing), part.implications.clone());
        Box::new(Root {
            space: Space::new(Reduced { problem, mapping, implications, has_dual_reductions: true }),
            lp: None,
            pool: Default::default(),
            pseudocosts: self.root.pseudocosts.select(&part.vars),
            callback_rows_seen: 0,
        })
    }

    /// Leaves the counters as the main tree must find them: it counts the root itself.
    pub fn finish(mut self, blocks: &[Block], verdict: Result<Verdict, Error>) -> Result<Verdict, Error> {
        self.count(blocks);
        self.state.counters.nodes -= u64::from(!matches!(verdict, Ok(Verdict::Ended { .. })));
        verdict
    }

    fn count(&mut self, blocks: &[Block]) {
        let total = |count: fn(&Counters) -> u64| {
            count(&self.counters) + blocks.iter().map(|block| count(&block.counters)).sum::<u64>()
        };
        self.state.counters = Counters {
            nodes: 1 + total(|own| own.nodes),
            open_nodes: blocks.iter().map(|block| block.counters.open_nodes).sum(),
            iterations: total(|own| own.iterations),
            cuts: total(|own| own.cuts),
            restarts: total(|own| own.restarts),
            work: total(|own| own.work),
            ..self.state.counters
        };
    }

    /// The offset plus a number of each block, rounded down.
    fn sum(&self, blocks: &[Block], number: fn(&Block) -> f64) -> f64 {
        Sum::of(self.root.space.problem.offset, blocks.iter().map(|block| (1.0, number(block))))
            .rounded_down()
    }

    /// A point of the whole problem with the solutions of these blocks, and zeros elsewhere.
    fn joined<'b, 'c: 'b>(&self, blocks: impl Iterator<Item = &'b Block<'c>>) -> Vec<f64> {
        let mut point = vec![0.0; self.root.space.problem.vars()];
        for block in blocks {
            block.part.vars.iter().zip(&block.point).for_each(|(&var, &value)| point[var as usize] = value);
        }
        point
    }

    fn offer_joined(&mut self, blocks: &[Block]) -> Result<(), Error> {
        let objective = self.sum(blocks, |block| block.objective);
        if objective >= self.offered {
            return Ok(());
        }
        self.offered = objective;
        let (job, point) = (self.job, self.root.space.mapping.expand(&self.joined(blocks.iter())));
        let source = Source { origin: Origin::Relaxation, bounds: None };
        if matches!(job.offer(self.state, point.clone(), source)?, CandidateStatus::Infeasible)
            && let Polished::Point(polished) = job.polish(self.state, point, &mut self.counters.work)
        {
            job.offer(self.state, polished, source)?;
        }
        Ok(())
    }

    fn bounds(&self) -> BoundsInfo<'a> {
        let Space { problem, mapping, .. } = &*self.root.space;
        let bounds = [&problem.lower[..], &problem.upper[..]];
        BoundsInfo { model: self.job.model, mapping, local: bounds, global: bounds, is_in_main_tree: true }
    }
}
