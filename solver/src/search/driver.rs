//! One tree from its root to its end: rounds of nodes, limits, and restarts on a smaller problem.

use std::sync::Arc;

use super::dispatch::Round;
use super::node::Node;
use super::restart::{Cause, RestartRule};
use super::scouts::Scouts;
use super::threads::Threads;
use super::worker::Worker;
use crate::Error;
use crate::heuristics::{SubMip, SubMipResult};
use crate::job::{Job, SearchState};
use crate::outcome::Status;
use crate::reformulation::Literal;
use crate::subproblem::{Pseudocosts, Root, Space, Subproblem};
use crate::trace::{Event, Origin};

/// The work between two looks at limits and progress.
const ROUND_WORK: u64 = 1_000_000;
/// Threads start once the root, or else the tree, has taken this much work: a small search is over before they would pay.
const SOLO_WORK: u64 = 2_000_000;
/// After a stuck tree, each round of cuts may spend this part of the work so far on long sums of rows.
const DEEP_PART: u64 = 30;
/// And this much, if the user wants them from the start.
const EAGER_DEEP_WORK: u64 = 20_000_000;
/// Past this share of the memory limit the search goes depth first, under which the tree hardly grows.
const MEMORY_SAVING_SHARE: f64 = 0.75;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// No node is left, or none outside the gap.
    Closed,
    /// The objective has no limit from any solution in which these literals are false, if there is one.
    Unbounded(Vec<Literal>),
    /// The limit that this status names was reached. The time limit stands for an interrupt too.
    Limit(Status),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    pub nodes: Option<u64>,
    pub work: Option<u64>,
    pub memory: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SearchOptions {
    pub level: usize,
    pub label: Option<Origin>,
    pub limits: Limits,
    /// The work at which a node is cut short. The limit among `limits` is at most this, and is looked at between nodes.
    pub last_work: Option<u64>,
    /// Whether to return the root's relaxation for a later solve.
    pub keeps_root: bool,
    /// Whether presolve may make dual reductions.
    pub is_whole: bool,
}

pub(crate) struct SearchResult {
    pub ending: Ending,
    /// The least bound of a node that is still open, and of one that was lost to rounding errors.
    pub open_bound: f64,
    pub lost_bound: f64,
    pub work: u64,
    /// The root after its cuts, none of which depends on an incumbent.
    pub root: Option<Root>,
    /// The last space, and what was learnt about branching in it.
    pub space: Arc<Space>,
    pub pseudocosts: Pseudocosts,
}

/// How a heuristic gets a tree of its own.
pub(crate) fn solve_sub_mip(
    job: &Job,
    state: &mut SearchState,
    sub_mip: SubMip,
) -> Result<SubMipResult, Error> {
    let SubMip { root, level, origin, nodes, work, last_work, is_whole } = sub_mip;
    let limits = Limits { nodes: Some(nodes), work, memory: None };
    let result = Search::run(
        job,
        root,
        state,
        SearchOptions {
            level,
            label: Some(origin),
            limits,
            last_work: Some(last_work),
            keeps_root: false,
            is_whole,
        },
    )?;
    Ok(SubMipResult { is_closed: result.ending == Ending::Closed, work: result.work })
}

pub(crate) struct Search<'a> {
    job: &'a Job<'a>,
    options: SearchOptions,
    /// The first holds all that was found whenever no round is running.
    workers: Vec<Worker<'a>>,
    /// Of the trees before the last restart. The work is that of scouts too.
    past_nodes: u64,
    past_work: u64,
    restarts: u64,
    root: Option<Root>,
}

impl<'a> Search<'a> {
    /// The state is handed back with all that was found, also after an error.
    pub fn run(
        job: &'a Job<'a>,
        root: Root,
        state: &mut SearchState,
        options: SearchOptions,
    ) -> Result<SearchResult, Error> {
        let mut search = Search {
            job,
            options,
            workers: Vec::new(),
            past_nodes: 0,
            past_work: 0,
            restarts: 0,
            root: None,
        };
        search.workers = vec![search.new_worker(root, std::mem::take(state))];
        search.workers[0].sub.keeps_cuts_pure = options.keeps_root;
        if job.settings.has_eager_cuts && options.level == 0 {
            search.workers[0].cut_loop.deep_work = EAGER_DEEP_WORK;
        }
        let ending = search.run_trees();
        let (open_bound, lost_bound, work) = (search.open_bound(), search.lost_bound(), search.work());
        let mut first = search.workers.swap_remove(0).sub;
        first.count_work();
        *state = SearchState { is_closed: first.state.is_closed && options.level > 0, ..first.state };
        Ok(SearchResult {
            ending: ending?,
            open_bound: first.space.objective.round_bound(open_bound),
            lost_bound,
            work,
            root: search.root,
            space: first.space,
            pseudocosts: first.pseudocosts,
        })
    }

    fn new_worker(&self, root: Root, state: SearchState) -> Worker<'a> {
        let mut sub = Subproblem::new(self.job, root, state, self.options.level);
        sub.label = self.options.label;
        let mut worker = Worker::new(sub, solve_sub_mip);
        worker.brancher.may_use_symmetry = self.options.is_whole && self.options.level == 0;
        worker
    }

    fn run_trees(&mut self) -> Result<Ending, Error> {
        let mut bound = f64::NEG_INFINITY;
        loop {
            self.workers[0].sub.last_work =
                self.options.last_work.map_or(u64::MAX, |work| work.saturating_sub(self.past_work));
            let ending = if self.run_root(bound)? { None } else { self.run_tree()? };
            if let Some(ending) = ending {
                return Ok(ending);
            }
            bound = self.open_bound();
            if !self.restart() {
                self.workers.iter_mut().for_each(Worker::clear);
                return Ok(Ending::Closed);
            }
        }
    }

    /// Returns whether to restart. A root that is long enough for scouts is left open.
    fn run_root(&mut self, bound: f64) -> Result<bool, Error> {
        let worker = &mut self.workers[0];
        let root = Node::root(worker.tree.new_id(), bound);
        worker.sub.catch_up();
        if self.options.limits.nodes == Some(0) {
            worker.tree.queue.push(root);
            return Ok(false);
        }
        // The cuts that are kept for a later solve must not meet an incumbent of another thread.
        let has_scouts =
            self.options.level == 0 && Scouts::count(self.job) > 0 && !worker.sub.keeps_cuts_pure;
        worker.open_root(root);
        worker.advance_root(if has_scouts { SOLO_WORK } else { u64::MAX })?;
        let sub = &mut worker.sub;
        if std::mem::take(&mut sub.keeps_cuts_pure) {
            self.root = Some(sub.reusable_root());
            sub.apply_cutoff();
        }
        if has_scouts && sub.work() >= SOLO_WORK && worker.root.is_some() {
            worker.heuristics.is_resting = true;
            return worker.search_root().map(|_| false);
        }
        if worker.search_root()? && self.restart_rule(false).cause(&self.workers[0]).is_some() {
            return Ok(true);
        }
        self.workers[0].advance_root(u64::MAX)?;
        Ok(false)
    }

    /// Returns no ending if the search should restart.
    fn run_tree(&mut self) -> Result<Option<Ending>, Error> {
        let (limits, root_work, is_main) = (self.options.limits, self.work(), self.options.level == 0);
        let (mut threads, mut wanted) = (None, None);
        loop {
            if let Some(ending) = self.review()? {
                return Ok(Some(ending));
            }
            let restart = self.restart_rule(threads.is_some() && Scouts::count(self.job) > 0);
            if let Some(cause) =
                wanted.filter(|_| !restart.has_lost_nodes).or(restart.cause(&self.workers[0]))
            {
                if cause == Cause::Stuck {
                    self.workers[0].cut_loop.deep_work = self.work() / DEEP_PART;
                }
                return Ok(None);
            }
            let is_long = self.workers[0].root.is_some() || self.work() - root_work >= SOLO_WORK;
            if threads.is_none() && is_main && self.job.settings.threads > 1 && is_long {
                threads = Some(Threads::start(&self.workers[0], solve_sub_mip)?);
                continue;
            }
            let nodes = limits
                .nodes
                .map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes()))
                .min(self.nodes_in_memory());
            let work =
                limits.work.filter(|_| is_main).map_or(u64::MAX, |limit| limit.saturating_sub(self.work()));
            match &mut threads {
                Some(threads) => {
                    let end = threads.run_round(&mut self.workers, Round { work, nodes, restart })?;
                    self.past_work += end.scouted_work;
                    wanted = end.restart;
                }
                None => self.workers[0].explore(nodes, ROUND_WORK.min(work))?,
            }
        }
    }

    /// Publishes the bound, and says whether the search is over.
    fn review(&mut self) -> Result<Option<Ending>, Error> {
        let (job, open, limits) = (self.job, self.open_nodes(), self.options.limits);
        if let Some(literals) = self.workers.iter_mut().find_map(|worker| worker.unbounded.take()) {
            return Ok(Some(Ending::Unbounded(literals)));
        }
        let bound = self.workers[0].sub.space.objective.round_bound(self.open_bound());
        if self.options.level == 0 {
            let proven = bound.min(self.lost_bound());
            for state in self.workers.iter_mut().map(|worker| &mut worker.sub.state) {
                (state.bound, state.counters.open_nodes) =
                    (state.bound.max(proven.min(job.best(state))), open);
            }
            self.workers[0].sub.report_progress()?;
        }
        if self.workers[0].sub.cuts_off(self.open_bound()) {
            self.workers.iter_mut().for_each(Worker::prune_all);
            return Ok(Some(Ending::Closed));
        }
        if bound >= job.goal(&self.workers[0].sub.state) {
            return Ok(Some(Ending::Closed));
        }
        let memory = limits.memory.map_or(0.0, |limit| self.bytes() as f64 / limit as f64);
        self.workers
            .iter_mut()
            .for_each(|worker| worker.tree.queue.saves_memory = memory > MEMORY_SAVING_SHARE);
        let reached = [
            (Status::TimeLimit, job.stop.is_due()),
            (
                Status::NodeLimit,
                self.workers[0].root.is_none() && limits.nodes.is_some_and(|limit| self.nodes() >= limit),
            ),
            (Status::WorkLimit, limits.work.is_some_and(|limit| self.work() >= limit)),
            (Status::MemoryLimit, memory > 1.0),
        ];
        Ok(reached.into_iter().find(|limit| limit.1).map(|limit| Ending::Limit(limit.0)))
    }

    fn restart_rule(&self, has_scouts: bool) -> RestartRule {
        RestartRule {
            restarts: self.restarts,
            has_lost_nodes: self.lost_bound() < f64::INFINITY,
            has_scouts,
            nodes: self.nodes() - self.past_nodes,
        }
    }

    /// Replaces the workers by one on a smaller space. Returns false if that space is empty.
    fn restart(&mut self) -> bool {
        let next_id = self.workers.iter().map(|worker| worker.tree.next_id).max().unwrap_or(0);
        let (first, is_main) = (&mut self.workers[0].sub, self.options.level == 0);
        first.count_work();
        first.emit(|| Event::Restarted);
        let Some(root) = first.derive(first.global_problem(), self.options.is_whole, is_main) else {
            return false;
        };
        let state = std::mem::take(&mut first.state);
        let mut worker = self.new_worker(root, state);
        worker.tree.next_id = next_id;
        worker.cut_loop = self.workers[0].cut_loop.afresh();
        worker.heuristics.carry_on_from(&self.workers[0].heuristics);
        worker.sub.state.counters.restarts += u64::from(is_main);
        (self.past_nodes, self.past_work) = (self.nodes() - 1, self.work());
        self.restarts += 1;
        self.workers = vec![worker];
        true
    }

    /// How many nodes a round may branch on, so that their children take a small part of the memory limit.
    fn nodes_in_memory(&self) -> u64 {
        let per_node = self.bytes() as u64 / self.open_nodes().max(1);
        self.options.limits.memory.map_or(u64::MAX, |limit| 1 + limit as u64 / 16 / per_node.max(1))
    }

    fn bytes(&self) -> usize {
        self.workers.iter().map(|worker| worker.tree.queue.bytes()).sum()
    }

    fn open_nodes(&self) -> u64 {
        self.workers.iter().map(Worker::open_nodes).sum()
    }

    fn open_bound(&self) -> f64 {
        self.workers.iter().map(Worker::bound).fold(f64::INFINITY, f64::min)
    }

    fn lost_bound(&self) -> f64 {
        self.workers.iter().map(|worker| worker.tree.lost_bound).fold(f64::INFINITY, f64::min)
    }

    fn nodes(&self) -> u64 {
        self.past_nodes + self.workers.iter().map(|worker| worker.tree.opened).sum::<u64>()
    }

    fn work(&self) -> u64 {
        self.past_work + self.workers.iter().map(|worker| worker.sub.work()).sum::<u64>()
    }
}
