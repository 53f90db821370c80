//! A search from its first root to its end: limits, and restarts on a smaller problem.

use std::sync::Arc;

use super::completion::completion;
use super::cut_loop::CutPolicy;
use super::limits::Limits;
use super::restart::{Cause, Effort, restart_cause};
use super::tree::{Heritage, Tree};
use crate::Error;
use crate::clock::BRIEF_WORK;
use crate::job::{Job, SearchState};
use crate::model::{Constraint, Var};
use crate::outcome::Status;
use crate::plugin::{Plugins, SubMipEnd, SubMipResult, SubMipTask};
use crate::reformulation::Literal;
use crate::subproblem::{DetachedSubproblem, Nesting, Pseudocosts, Root, Space, Subproblem};
use crate::trace::{Event, Origin};

/// After a stuck tree, each round of cuts may spend this part of the work so far on long sums of rows. A root has some
/// tens of rounds, so it costs about as much as that tree did.
const DEEP_PART: u64 = 30;
/// And this much, if the user wants them from the start.
const EAGER_DEEP_WORK: u64 = 20_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// No node is left, or none outside the gap.
    Closed,
    /// The objective has no limit from any solution in which these literals are false, if there is one.
    Unbounded(Vec<Literal>),
    /// The limit that this status names was reached. The time limit stands for an interrupt too.
    Limit(Status),
}

/// Works on a tree for a while, within the limits. It may come back with a cause for a restart.
pub(crate) type Explorer = fn(&mut Tree, &mut Subproblem, Limits) -> Result<Option<Cause>, Error>;

/// The explorer that needs nothing but the calling thread.
pub(crate) fn explore_alone(
    tree: &mut Tree,
    sub: &mut Subproblem,
    limits: Limits,
) -> Result<Option<Cause>, Error> {
    let bytes = tree.nodes.queue.bytes();
    tree.nodes.queue.saves_memory = limits.is_short_of_memory(bytes);
    // The driver then looks at limits and progress.
    let work = if limits.work > 0 { limits.work.min(BRIEF_WORK) } else { BRIEF_WORK };
    tree.explore(sub, limits.node_batch(bytes, tree.open_nodes()), work)?;
    Ok(None)
}

#[derive(Clone)]
pub(crate) struct SearchOptions {
    pub nesting: Nesting,
    /// The user's, which come before the engine's own.
    pub plugins: Arc<Plugins>,
    pub explorer: Explorer,
    /// Whether to return the root's relaxation for a later solve.
    pub keeps_root: bool,
    /// Whether presolve may make dual reductions.
    pub is_whole: bool,
}

/// What a search has proven and learnt.
pub(crate) struct SearchResult {
    /// The least bound of a node that is still open, and of one that was lost to rounding errors.
    pub open_bound: f64,
    pub lost_bound: f64,
    /// The first root after its cuts, none of which depends on an incumbent.
    pub root: Option<Root>,
    /// The last space, and what was learnt about branching in it.
    pub space: Arc<Space>,
    pub pseudocosts: Pseudocosts,
}

/// A search can be [run](Search::run) any number of times. Each run goes on where the last has ended.
pub(crate) type Search<'a> = SearchOn<Subproblem<'a>>;
/// A search without its job, to be [resumed](PausedSearch::resume) under another for the same model.
pub(crate) type PausedSearch = SearchOn<DetachedSubproblem>;

pub(crate) struct SearchOn<S> {
    sub: S,
    tree: Tree,
    history: History,
}

/// What outlasts a restart.
struct History {
    explorer: Explorer,
    /// Of the earlier trees.
    nodes: u64,
    work: u64,
    reusable_root: Option<Root>,
}

impl<'a> Search<'a> {
    pub fn new(job: &'a Job<'a>, root: Root, state: SearchState, options: SearchOptions) -> Self {
        let mut sub = Subproblem::new(job, root, state, options.nesting);
        if options.keeps_root {
            sub.withhold_cutoff();
        }
        let deep_work = if job.settings.has_eager_cuts && sub.is_main() { EAGER_DEEP_WORK } else { 0 };
        let heritage = Heritage {
            plugins: options.plugins,
            solve_sub_mip,
            is_whole: options.is_whole,
            cut_policy: CutPolicy { deep_work, ..CutPolicy::default() },
            restarts: 0,
            root_id: 0,
            bound: f64::NEG_INFINITY,
        };
        let history = History { explorer: options.explorer, nodes: 0, work: 0, reusable_root: None };
        Search { tree: Tree::new(&sub, heritage), sub, history }
    }

    /// The limits count from this call.
    pub fn run(&mut self, limits: Limits) -> Result<Ending, Error> {
        let (first_node, first_work, mut cause) = (self.nodes(), self.work(), None);
        self.sub.catch_up();
        loop {
            let left = limits.after(self.nodes().saturating_sub(first_node), self.work() - first_work);
            self.sub.allow_work(left.hard_work);
            if let Some(ending) = self.ending(left)? {
                return Ok(ending);
            }
            let cause_now = cause.filter(|_| self.tree.can_restart());
            cause = match cause_now.or_else(|| restart_cause(&self.tree, &self.sub, self.effort())) {
                Some(cause) => {
                    self.restart(cause);
                    None
                }
                None => (self.history.explorer)(&mut self.tree, &mut self.sub, left)?,
            };
        }
    }

    /// Publishes the bound, and says whether the run is over.
    fn ending(&mut self, left: Limits) -> Result<Option<Ending>, Error> {
        let (sub, tree) = (&mut self.sub, &mut self.tree);
        if let Some(literals) = tree.take_unbounded() {
            return Ok(Some(Ending::Unbounded(literals)));
        }
        if sub.is_main() {
            sub.state.counters.open_nodes = tree.open_nodes();
        }
        if sub.is_main() && tree.nodes.opened > 0 {
            let proven = sub.space.objective.round_bound(tree.bound()).min(tree.nodes.lost_bound);
            sub.state.bound = sub.state.bound.max(proven.min(sub.job.best(&sub.state)));
            sub.report_progress()?;
        }
        if sub.cuts_off(tree.bound()) {
            tree.prune_all(sub);
        }
        if !sub.needs_search(tree.bound()) {
            return Ok(Some(Ending::Closed));
        }
        // A sub-MIP that ends before its root's heuristics has brought nothing.
        let may_rest = sub.is_main() || !tree.has_active_node();
        let reached = [
            (Status::TimeLimit, sub.job.stop.is_due()),
            (Status::NodeLimit, left.nodes == 0 && !tree.has_active_node()),
            (Status::WorkLimit, left.hard_work == 0 || (left.work == 0 && may_rest)),
            (Status::MemoryLimit, tree.nodes.opened > 0 && tree.nodes.queue.bytes() > left.bytes),
        ];
        Ok(reached.into_iter().find(|limit| limit.1).map(|limit| Ending::Limit(limit.0)))
    }

    /// Replaces the tree by one on a smaller space, or by an empty one if presolve finds no solution left.
    fn restart(&mut self, cause: Cause) {
        let (mut heritage, work) = (self.tree.heritage(), self.work());
        if cause == Cause::Stuck {
            heritage.cut_policy.deep_work = work / DEEP_PART;
        }
        let (sub, history) = (&mut self.sub, &mut self.history);
        history.reusable_root = history.reusable_root.take().or(self.tree.take_reusable_root(sub));
        self.tree.nodes.leave(sub);
        sub.count_work();
        sub.emit(|| Event::Restarted);
        let Some(root) = sub.derive(sub.global_problem(), None, heritage.is_whole, true) else {
            return self.tree.clear();
        };
        *sub = Subproblem::new(sub.job, root, std::mem::take(&mut sub.state), Nesting::Main);
        sub.state.counters.restarts += 1;
        sub.catch_up();
        // The new root counts as the old one.
        (history.nodes, history.work) = (history.nodes + self.tree.nodes.opened - 1, work);
        let earlier = std::mem::replace(&mut self.tree, Tree::new(sub, heritage));
        self.tree.schedule.inherit(&earlier.schedule);
    }

    fn effort(&self) -> Effort {
        let background_work = self.tree.schedule.background_work();
        Effort { nodes: self.tree.nodes.opened, work: self.tree.work(&self.sub), background_work }
    }

    /// What the open nodes take.
    pub fn bytes(&self) -> usize {
        self.tree.nodes.queue.bytes()
    }

    pub fn nodes(&self) -> u64 {
        self.history.nodes + self.tree.nodes.opened
    }

    pub fn work(&self) -> u64 {
        self.history.work + self.tree.work(&self.sub)
    }

    /// All that was found. It is whole after an error too.
    pub fn state(&mut self) -> &mut SearchState {
        self.sub.count_work();
        &mut self.sub.state
    }

    /// The root is given only once.
    pub fn result(&mut self) -> SearchResult {
        SearchResult {
            open_bound: self.sub.space.objective.round_bound(self.tree.bound()),
            lost_bound: self.tree.nodes.lost_bound,
            root: self.history.reusable_root.take().or(self.tree.take_reusable_root(&mut self.sub)),
            space: Arc::clone(&self.sub.space),
            pseudocosts: self.sub.pseudocosts.clone(),
        }
    }

    pub fn pause(self) -> PausedSearch {
        SearchOn { sub: self.sub.with_job(()), tree: self.tree, history: self.history }
    }
}

impl PausedSearch {
    pub fn resume<'a>(self, job: &'a Job<'a>) -> Search<'a> {
        SearchOn { sub: self.sub.with_job(job), tree: self.tree, history: self.history }
    }
}

/// How a heuristic gets a tree of its own.
fn solve_sub_mip(job: &Job, state: &mut SearchState, task: SubMipTask) -> Result<SubMipResult, Error> {
    let SubMipTask { root, nesting, nodes, work, hard_work, is_whole } = task;
    let options = SearchOptions {
        nesting,
        plugins: Arc::default(),
        explorer: explore_alone,
        keeps_root: false,
        is_whole,
    };
    let mut search = Search::new(job, root, std::mem::take(state), options);
    let ending = search.run(Limits { nodes, work, hard_work, ..Limits::NONE });
    *state = std::mem::take(search.state());
    let end = if ending? == Ending::Closed { SubMipEnd::Exhausted } else { SubMipEnd::Stopped };
    Ok(SubMipResult { end, nodes: search.nodes(), work: search.work() })
}

/// Searches briefly for a solution that meets `limits` and has the given integer values.
pub(crate) fn complete(
    job: &Job,
    state: &mut SearchState,
    values: &[(Var, f64)],
    limits: &[Constraint],
    origin: Origin,
) -> Result<(), Error> {
    completion(job, values, limits, origin).map_or(Ok(()), |task| solve_sub_mip(job, state, task).map(drop))
}
