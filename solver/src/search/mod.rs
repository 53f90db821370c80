//! Branch-and-cut.
//!
//! A [`Search`] runs one tree over a [`Space`]: the root, then rounds of nodes, restarting on a smaller
//! space when many variables are fixed. A neighbourhood is another `Search`, on a space derived from its
//! parent's and under the same [`Job`].

mod branching;
mod cut_lp;
mod job;
mod node;
mod orbits;
mod pseudocosts;
mod separation;
mod space;
mod threads;
mod tree;
mod worker;

use std::sync::Arc;

pub(crate) use cut_lp::CutLp;
pub(crate) use job::{Job, Ledger, Ruling};
use node::Flow;
pub(crate) use pseudocosts::Pseudocosts;
pub(crate) use space::Space;
use threads::Crew;
use tree::Node;
pub(crate) use worker::Worker;

use crate::Error;
use crate::callback::Contexts;
use crate::cuts::{Cut, CutPool};
use crate::presolve::{self, Reduced};
use crate::problem::Problem;
use crate::settings::Feature;
use crate::trace::{Event, Origin, PruneReason};

/// The work between two looks at limits and progress, and between two merges of the threads.
const ROUND_WORK: u64 = 1_000_000;
const SHARED_ROUND_WORK: u64 = 4_000_000;
/// Threads start once the tree has taken this much work: a small search is over before they would pay.
const SOLO_WORK: u64 = 2_000_000;
/// The share of integer variables that must be fixed for a restart, at the root and later.
const ROOT_RESTART_SHARE: f64 = 0.15;
const TREE_RESTART_SHARE: f64 = 0.3;
/// A tree of more nodes than this is too dear to throw away.
const MAX_RESTART_NODES: u64 = 1000;
const MAX_RESTARTS: u64 = 8;
/// A smaller problem is not worth a restart.
const LEAST_RESTART_VARS: usize = 30;

/// What a search starts from.
pub(crate) struct Seed {
    pub space: Arc<Space>,
    pub lp: Option<CutLp>,
    pub pool: CutPool,
    pub pseudocosts: Pseudocosts,
    /// The ledger's lazy rows before this one are in the pool or the relaxation, or were once.
    pub lazy_rows_seen: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// No node is left, or none outside the gap.
    Closed,
    /// The relaxation is unbounded, and the callback let the ray pass.
    Unbounded,
    /// A limit on nodes or work was reached.
    Exhausted,
    Stopped,
}

/// How a search is to be run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Plan {
    pub level: usize,
    pub label: Option<Origin>,
    pub nodes: Option<u64>,
    pub work: Option<u64>,
    /// Whether to return the root's relaxation for a later solve.
    pub keeps_root: bool,
    /// Whether presolve may make dual reductions.
    pub is_whole: bool,
}

pub(crate) struct Report {
    pub ending: Ending,
    /// The least bound of a node that is still open, and of one that was lost to rounding errors.
    pub open_bound: f64,
    pub lost_bound: f64,
    pub work: u64,
    /// The root after its cuts, none of which depends on an incumbent.
    pub root: Option<Seed>,
    /// The last space, and what was learnt about branching in it.
    pub pseudocosts: (Arc<Space>, Pseudocosts),
}

pub(crate) struct Search<'a> {
    plan: Plan,
    workers: Vec<Worker<'a>>,
    /// Of the trees before the last restart.
    past_nodes: u64,
    past_work: u64,
    restarts: u64,
    root: Option<Seed>,
}

impl<'a> Search<'a> {
    /// The ledger is handed back with all that was found, also after an error.
    pub fn run(job: &'a Job<'a>, seed: Seed, ledger: &mut Ledger, plan: Plan) -> Result<Report, Error> {
        let mut worker = Worker::new(job, seed, std::mem::take(ledger), plan.level);
        (worker.label, worker.keeps_cuts_pure) = (plan.label, plan.keeps_root);
        let mut search =
            Search { plan, workers: vec![worker], past_nodes: 0, past_work: 0, restarts: 0, root: None };
        let ending = search.run_trees();
        let (open_bound, lost_bound, work) =
            (search.open_bound(), search.least(|worker| worker.lost_bound), search.work());
        let mut first = search.workers.swap_remove(0);
        first.count_work();

        *ledger = first.ledger;
        let open_bound = first.space.round_bound(open_bound);
        Ok(Report {
            ending: ending?,
            open_bound,
            lost_bound,
            work,
            root: search.root,
            pseudocosts: (first.space, first.pseudocosts),
        })
    }

    fn run_trees(&mut self) -> Result<Ending, Error> {
        let mut bound = f64::NEG_INFINITY;
        loop {
            let ending = if self.run_root(bound)? { None } else { self.run_tree()? };
            if let Some(ending) = ending {
                return Ok(ending);
            }
            bound = self.open_bound();
            if !self.restart() {
                self.workers.iter_mut().for_each(|worker| worker.tree.clear());
                return Ok(Ending::Closed);
            }
        }
    }

    /// Returns whether to restart.
    fn run_root(&mut self, bound: f64) -> Result<bool, Error> {
        let is_spent = self.plan.nodes == Some(0);
        let worker = &mut self.workers[0];
        let root = Node::root(worker.ids.0, bound);
        worker.ids.0 += 1;
        worker.catch_up();
        if is_spent {
            worker.tree.push(root);
            return Ok(false);
        }
        let mut visit = worker.open(root);
        let mut flow = worker.advance(&mut visit)?;
        worker.lp.retire_cuts(1, 1, &mut worker.pool);
        if std::mem::take(&mut worker.keeps_cuts_pure) {
            self.root = Some(worker.reusable_root());
            worker.apply_cutoff();
        }
        if let Flow::Pause = flow {
            worker.run_root_heuristics(visit.node.bound)?;
            let is_consistent = worker.domain.commit();
            if is_consistent
                && visit.node.bound <= worker.cutoff
                && visit.local_rows.is_empty()
                && self.wants_restart(ROOT_RESTART_SHARE)
            {
                self.workers[0].tree.push(visit.node);
                return Ok(true);
            }
            if self.plan.is_whole && self.plan.level == 0 {
                self.workers[0].detect_symmetry();
            }
            visit.cut_loop.revive();
            while let Flow::Pause = flow {
                flow = self.workers[0].advance(&mut visit)?;
            }
        }
        Ok(false)
    }

    /// Returns no ending if the search should restart.
    fn run_tree(&mut self) -> Result<Option<Ending>, Error> {
        let (job, root_work) = (self.workers[0].job, self.work());
        let threads = if self.plan.level == 0 { job.settings.threads } else { 1 };
        let mut crew = None;
        loop {
            if let Some(ending) = self.review()? {
                return Ok(Some(ending));
            }
            if self.nodes() - self.past_nodes < MAX_RESTART_NODES && self.wants_restart(TREE_RESTART_SHARE) {
                return Ok(None);
            }
            if crew.is_none() && threads > 1 && self.work() - root_work >= SOLO_WORK {
                crew = Some(Crew::recruit(&mut self.workers, threads)?);
            }
            let nodes = self.plan.nodes.map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes()));
            let limit = self.plan.work.filter(|_| self.plan.level == 0);
            let work = limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.work()));
            match &mut crew {
                Some(crew) => crew.run_round(
                    &mut self.workers,
                    SHARED_ROUND_WORK.min(work.div_ceil(threads as u64)),
                    nodes,
                )?,
                None => self.workers[0].explore(ROUND_WORK.min(work), nodes)?,
            }
        }
    }

    /// Publishes the bound, and says whether the search is over.
    fn review(&mut self) -> Result<Option<Ending>, Error> {
        let (job, open) =
            (self.workers[0].job, self.workers.iter().map(|worker| worker.tree.len() as u64).sum::<u64>());
        if self.workers.iter().any(|worker| worker.is_unbounded) {
            return Ok(Some(Ending::Unbounded));
        }
        let bound = self.workers[0].space.round_bound(self.open_bound());
        if self.plan.level == 0 {
            let proven = bound.min(self.least(|worker| worker.lost_bound));
            for ledger in self.workers.iter_mut().map(|worker| &mut worker.ledger) {
                (ledger.bound, ledger.counters.open_nodes) =
                    (ledger.bound.max(proven.min(job.best(ledger))), open);
            }
            job.report_progress(&mut self.workers[0].ledger)?;
            self.workers[0].catch_up();
        }
        if self.open_bound() > self.workers[0].cutoff.min(f64::MAX) {
            self.workers.iter_mut().for_each(Worker::prune_all);
            return Ok(Some(Ending::Closed));
        }
        let is_exhausted = self.plan.nodes.is_some_and(|limit| self.nodes() >= limit)
            || self.plan.work.is_some_and(|limit| self.work() >= limit);
        Ok(if open == 0 || bound >= job.goal(&self.workers[0].ledger) {
            Some(Ending::Closed)
        } else if job.stop.is_due() {
            Some(Ending::Stopped)
        } else {
            is_exhausted.then_some(Ending::Exhausted)
        })
    }

    fn wants_restart(&self, share: f64) -> bool {
        let worker = &self.workers[0];
        let (integers, domain) = (&worker.space.integers, &worker.domain);
        let fixed =
            integers.iter().filter(|&&var| domain.global_lower[var] == domain.global_upper[var]).count();
        worker.uses(Feature::Restarts)
            && !worker.job.contexts.contains(Contexts::EVERY_NODE)
            && self.restarts < MAX_RESTARTS >> (2 * self.plan.level)
            && self.least(|worker| worker.lost_bound) == f64::INFINITY
            && integers.len() >= LEAST_RESTART_VARS
            && fixed as f64 >= share * integers.len() as f64
            && !worker.job.stop.is_due()
    }

    /// Replaces the workers by one on a smaller space. Returns false if that space is empty.
    fn restart(&mut self) -> bool {
        let next_id = self.workers.iter().map(|worker| worker.ids.0).max().unwrap_or(0);
        let first = &mut self.workers[0];
        first.count_work();
        first.emit(|| Event::Restarted);
        let Some(seed) = first.derive(first.global_problem(), self.plan.is_whole, self.plan.level == 0)
        else {
            return false;
        };
        let mut worker = Worker::new(first.job, seed, std::mem::take(&mut first.ledger), self.plan.level);
        (worker.label, worker.ids.0, worker.schedule) =
            (self.plan.label, next_id, first.schedule.after_restart());
        worker.ledger.counters.restarts += u64::from(self.plan.level == 0);
        (self.past_nodes, self.past_work) = (self.nodes() - 1, self.work());
        self.restarts += 1;
        self.workers = vec![worker];
        true
    }

    fn least(&self, of: impl Fn(&Worker) -> f64) -> f64 {
        self.workers.iter().map(of).fold(f64::INFINITY, f64::min)
    }

    fn open_bound(&self) -> f64 {
        self.least(|worker| worker.tree.bound())
    }

    fn nodes(&self) -> u64 {
        self.past_nodes + self.workers.iter().map(Worker::nodes).sum::<u64>()
    }

    fn work(&self) -> u64 {
        self.past_work + self.workers.iter().map(Worker::work).sum::<u64>()
    }
}

impl Worker<'_> {
    /// Processes nodes until this much work or this many nodes are done, or none is left within the gap.
    fn explore(&mut self, work: u64, nodes: u64) -> Result<(), Error> {
        let (last_work, last_node) = (self.work() + work, self.nodes.saturating_add(nodes));
        while self.work() < last_work
            && self.nodes < last_node
            && !self.is_unbounded
            && !self.job.stop.is_due()
        {
            let goal = self.job.goal(&self.ledger);
            if self.space.round_bound(self.tree.bound()) >= goal {
                break;
            }
            let Some(node) = self.tree.next(goal.min(self.cutoff)) else { break };
            self.process(node)?;
            self.count_work();
        }
        Ok(())
    }

    fn prune_all(&mut self) {
        self.tree.end_plunge();
        if self.job.settings.observer.is_some() {
            while let Some(node) = self.tree.pop_best() {
                self.report_pruned(&node, PruneReason::Bound);
            }
        }
        self.tree.clear();
    }

    /// A seed for another search of the same space.
    fn seed(&self) -> Seed {
        let (space, pool, pseudocosts) =
            (Arc::clone(&self.space), self.pool.clone(), self.pseudocosts.clone());
        Seed { space, lp: None, pool, pseudocosts, lazy_rows_seen: self.lazy_rows_seen }
    }

    /// A seed that starts from this relaxation, without its local rows.
    pub(crate) fn reusable_root(&self) -> Seed {
        let mut lp = self.lp.clone();
        lp.retain_cuts(|cut| !cut.is_local);
        Seed { lp: Some(lp), ..self.seed() }
    }

    /// A copy of the problem with the global bounds.
    pub(crate) fn global_problem(&self) -> Problem {
        Problem {
            lower: self.domain.global_lower.clone(),
            upper: self.domain.global_upper.clone(),
            ..self.space.problem.clone()
        }
    }

    /// A seed for a search of `problem`, which is this one's with more restrictions. None if it is empty.
    pub(crate) fn derive(&self, problem: Problem, is_whole: bool, probes: bool) -> Option<Seed> {
        let cuts = self
            .lp
            .cuts()
            .filter(|cut| !cut.is_local)
            .chain(self.pool.cuts().filter(|cut| cut.is_from_callback()));
        let parent = Parent {
            space: &self.space,
            pseudocosts: &self.pseudocosts,
            lazy_rows_seen: self.lazy_rows_seen,
        };
        parent.derive(self.job, problem, cuts, is_whole, probes)
    }
}

/// What a derived search inherits.
pub(crate) struct Parent<'a> {
    pub space: &'a Space,
    pub pseudocosts: &'a Pseudocosts,
    pub lazy_rows_seen: usize,
}

impl Parent<'_> {
    pub fn derive<'c>(
        &self,
        job: &Job,
        problem: Problem,
        cuts: impl Iterator<Item = &'c Arc<Cut>>,
        is_whole: bool,
        probes: bool,
    ) -> Option<Seed> {
        let options = presolve::Options {
            reduces: job.settings.uses(Feature::Presolve),
            dual: is_whole,
            probes: probes && job.settings.uses(Feature::Probing),
            movable_rows: 0,
        };
        let Reduced { problem, mapping, mut implications } =
            presolve::presolve(problem, options, &job.stop).ok()?;
        if !options.probes {
            implications = self.space.implications.clone();
            implications.retain_mut(|implication| implication.renumber(&mapping));
        }
        let mut pool = CutPool::default();
        for cut in cuts {
            let (terms, constant) = mapping.crush(cut.line().iter());
            pool.put_back(Arc::new(Cut::new(&terms, cut.upper - constant, cut.source, false)));
        }
        let pseudocosts = self.pseudocosts.select(&mapping.origin);
        let space = Space::new(Reduced { problem, mapping: self.space.mapping.then(&mapping), implications });
        Some(Seed { space, lp: None, pool, pseudocosts, lazy_rows_seen: self.lazy_rows_seen })
    }
}
