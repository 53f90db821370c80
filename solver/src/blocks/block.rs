//! The search of one block, and what it has found by the end of its last turn.

use std::sync::Arc;

use super::split::Part;
use crate::Error;
use crate::job::{Job, SearchState, Source};
use crate::outcome::{Counters, Status};
use crate::presolve::{Mapping, Reduced};
use crate::search::{Ending, Limits, Search, SearchOptions, explore_alone};
use crate::subproblem::{Nesting, Pseudocosts, Root};
use crate::trace::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// It has had no turn.
    Waiting,
    Open,
    /// Its solution is optimal.
    Solved,
    Infeasible,
    /// It is unbounded, or round-off has cost it nodes. Only the user's own model can settle either.
    Unsettled,
}

pub(super) struct Block<'a> {
    pub part: &'a Part,
    pub stage: Stage,
    /// The best solution, and its objective, which is infinite without one.
    pub point: Vec<f64>,
    pub objective: f64,
    pub bound: f64,
    /// The blocks' roots together are the one root of the solve, so the nodes here are those under it.
    pub counters: Counters,
    /// What its open nodes take.
    pub bytes: usize,
    /// Whether it has done all that it can without another node.
    pub needs_node: bool,
    job: &'a Job<'a>,
    /// Those of the whole problem.
    pseudocosts: &'a Pseudocosts,
    /// What the search begins with, and the search while it is open.
    start: SearchState,
    search: Option<Box<Search<'a>>>,
}

impl<'a> Block<'a> {
    pub fn new(part: &'a Part, job: &'a Job<'a>, pseudocosts: &'a Pseudocosts) -> Self {
        Block {
            part,
            stage: Stage::Waiting,
            point: Vec::new(),
            objective: f64::INFINITY,
            bound: f64::NEG_INFINITY,
            counters: Counters::default(),
            bytes: 0,
            needs_node: false,
            job,
            pseudocosts,
            start: SearchState { bound: f64::NEG_INFINITY, ..SearchState::default() },
            search: None,
        }
    }

    pub fn is_pending(&self) -> bool {
        matches!(self.stage, Stage::Waiting | Stage::Open)
    }

    /// Begins from its share of a point of the whole problem, unless presolve has ruled that out.
    pub fn start_from(&mut self, point: &[f64]) -> Result<(), Error> {
        let own = self.part.vars.iter().map(|&var| point[var as usize]).collect();
        self.job.offer(&mut self.start, own, Source { origin: Origin::Start, bounds: None })?;
        if let Some(solution) = self.start.incumbent() {
            (self.objective, self.point) = (solution.objective, solution.values.clone());
        }
        Ok(())
    }

    /// Searches on within these limits, in which its root does not count as a node.
    pub fn take_turn(&mut self, turn: Limits) -> Result<(), Error> {
        let mut search = self.search.take().unwrap_or_else(|| self.begin());
        let nodes = turn.nodes.saturating_add(u64::from(search.nodes() == 0));
        let ending = search.run(Limits { nodes, ..turn })?;
        self.needs_node = ending == Ending::Limit(Status::NodeLimit) && search.nodes() > 0;
        let nodes = search.nodes().saturating_sub(1);
        let state = search.state();
        if let Some(solution) = state.incumbent().filter(|solution| solution.objective < self.objective) {
            (self.objective, self.point) = (solution.objective, solution.values.clone());
        }
        self.counters = Counters { nodes, ..state.counters };
        (self.bound, self.bytes) = (state.bound, search.bytes());
        self.stage = match ending {
            Ending::Limit(_) => Stage::Open,
            Ending::Closed if search.result().lost_bound < self.objective => Stage::Unsettled,
            Ending::Closed if self.point.is_empty() => Stage::Infeasible,
            Ending::Closed => Stage::Solved,
            Ending::Unbounded(_) => Stage::Unsettled,
        };
        match self.stage {
            Stage::Open => self.search = Some(search),
            Stage::Unsettled => {}
            _ => (self.bound, self.bytes, self.counters.open_nodes) = (self.objective, 0, 0),
        }
        Ok(())
    }

    fn begin(&mut self) -> Box<Search<'a>> {
        let Part { vars, problem, implications, .. } = self.part;
        let reduced = Reduced {
            problem: problem.clone(),
            mapping: Mapping::identity(vars.len()),
            implications: implications.clone(),
            // So that a point which the block's rows refuse by round-off is given up, and not called infeasible.
            has_dual_reductions: true,
        };
        let options = SearchOptions {
            nesting: Nesting::Main,
            plugins: Arc::default(),
            explorer: explore_alone,
            keeps_root: false,
            is_whole: true,
        };
        let root = Root::new(reduced, &self.pseudocosts.select(vars));
        Box::new(Search::new(self.job, root, std::mem::take(&mut self.start), options))
    }
}
