//! The bounds and the relaxation, which move from node to node, and their link to the solutions found.

use std::sync::{Arc, MutexGuard};

use super::cut_lp::CutLp;
use super::duals::ReducedCosts;
use super::pseudocosts::Pseudocosts;
use super::root::{Parent, Root};
use super::space::Space;
use crate::Error;
use crate::callback::BoundsInfo;
use crate::certificate::Prover;
use crate::clock::{BRIEF_WORK, USUAL_SHARE};
use crate::cuts::CutPool;
use crate::domain::{Bound, Domain};
use crate::job::{Job, SearchState};
use crate::presolve::Mapping;
use crate::problem::Problem;
use crate::reformulation::Literal;
use crate::safe::{Combination, sum_up};
use crate::settings::Feature;
use crate::trace::{CutSource, Event, Origin};

/// Whether a tree is the main one, or a heuristic's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Nesting {
    #[default]
    Main,
    /// It lies within `depth` trees, and its solutions are credited to `origin`.
    SubMip { depth: usize, origin: Origin },
}

/// The work that no part counts for itself, and how much of all work has been reported.
#[derive(Clone, Default)]
pub(super) struct WorkMeter {
    pub other: u64,
    pub polishing: u64,
    /// The part of all work that went into the analysis of conflicts.
    pub conflicts: u64,
    /// Relaxations and heuristics stop when the work gets here.
    pub limit: u64,
    pub in_counters: u64,
    pub on_clock: u64,
}

pub(crate) type Subproblem<'a> = SubproblemOf<&'a Job<'a>>;
/// What is kept of a subproblem between two solves.
pub(crate) type DetachedSubproblem = SubproblemOf<()>;

#[derive(Clone)]
pub(crate) struct SubproblemOf<J> {
    pub job: J,
    pub state: SearchState,
    pub space: Arc<Space>,
    pub lp: CutLp,
    pub domain: Domain,
    pub pool: CutPool,
    pub pseudocosts: Pseudocosts,
    pub(super) own: Internals,
}

/// What only the subproblem's own methods may change.
#[derive(Clone)]
pub(super) struct Internals {
    pub nesting: Nesting,
    /// The number of branchings above the current node.
    pub depth: usize,
    /// The solution of the last relaxation, and its integer variables that are not whole.
    pub point: Vec<f64>,
    pub fractional: Vec<usize>,
    /// What the duals of the last relaxation prove.
    pub bound: f64,
    /// A bound above this prunes.
    pub cutoff: f64,
    /// While set, the cutoff stays out of the bounds, so that cuts hold for later solves too.
    pub withholds_cutoff: bool,
    pub root_costs: ReducedCosts,
    /// How many of the state's rows have been brought in.
    pub callback_rows_seen: usize,
    pub permanent_cuts_seen: usize,
    pub meter: WorkMeter,
    pub proof: Combination,
}

impl<J> SubproblemOf<J> {
    pub fn with_job<K>(self, job: K) -> SubproblemOf<K> {
        let SubproblemOf { job: _, state, space, lp, domain, pool, pseudocosts, own } = self;
        SubproblemOf { job, state, space, lp, domain, pool, pseudocosts, own }
    }
}

impl<'a> Subproblem<'a> {
    pub fn new(job: &'a Job<'a>, root: Root, state: SearchState, nesting: Nesting) -> Self {
        let problem = &root.space.problem;
        let rows = if job.settings.uses(Feature::Propagation) { problem.row_count() } else { 0 };
        let own = Internals {
            nesting,
            depth: 0,
            point: Vec::new(),
            fractional: Vec::new(),
            bound: f64::NEG_INFINITY,
            cutoff: f64::INFINITY,
            withholds_cutoff: false,
            root_costs: ReducedCosts::default(),
            callback_rows_seen: root.callback_rows_seen,
            permanent_cuts_seen: 0,
            meter: WorkMeter { limit: u64::MAX, ..WorkMeter::default() },
            proof: Combination::new(problem.vars()),
        };
        let mut sub = Subproblem {
            job,
            state,
            lp: root.lp.unwrap_or_else(|| CutLp::new(problem)),
            domain: Domain::new(problem, rows),
            pool: root.pool,
            pseudocosts: root.pseudocosts,
            space: root.space,
            own,
        };
        (sub.lp.simplex.work, sub.pool.work) = (0, 0);
        sub.load_implications();
        if sub.is_certified() {
            sub.domain.keep_history();
        }
        sub
    }

    /// A subproblem for other nodes of the same tree, with no work done.
    pub fn sibling(&self, state: SearchState) -> Self {
        let mut sub = Subproblem::new(self.job, self.reusable_root(), state, self.own.nesting);
        sub.own.root_costs = self.own.root_costs.clone();
        sub.catch_up();
        sub
    }

    /// Lets the domain propagate the implications that presolve has left between two bounds. Branching enforces all.
    fn load_implications(&mut self) {
        for implication in &self.job.reformulation.implications {
            let (premise, domain) = (Literal::any(&[implication.literal]), &mut self.domain);
            let Some(consequences) = self.space.as_bounds(&implication.consequence()) else { continue };
            for consequence in consequences.into_iter().filter(|bound| bound.value.is_finite()) {
                if self.space.is_implied(&premise, domain) {
                    domain.learn(consequence);
                } else if let Some(premises) = self.space.as_bounds(&premise)
                    && let Some(&premise) = premises.iter().find(|bound| bound.value.is_finite())
                    && self.space.problem.integer[premise.var as usize]
                {
                    domain.add_implication(premise, consequence);
                }
            }
        }
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.job.settings.uses(feature)
    }

    pub fn is_main(&self) -> bool {
        matches!(self.own.nesting, Nesting::Main)
    }

    /// Whether this tree's steps have to be proven. Those of a heuristic's tree never do.
    pub fn is_certified(&self) -> bool {
        self.job.prover.is_some() && self.is_main()
    }

    pub fn prover(&self) -> Option<MutexGuard<'a, Prover>> {
        if self.is_main() { self.job.prover() } else { None }
    }

    /// How many trees this one lies within.
    pub fn sub_mip_depth(&self) -> usize {
        if let Nesting::SubMip { depth, .. } = self.own.nesting { depth } else { 0 }
    }

    /// Who is credited with a solution that `finder` has found in this tree.
    pub fn credit(&self, finder: Origin) -> Origin {
        if let Nesting::SubMip { origin, .. } = self.own.nesting { origin } else { finder }
    }

    pub fn enter_node(&mut self, id: u64, depth: usize) {
        self.own.depth = depth;
        if self.is_main() {
            self.state.counters.nodes += 1;
            self.state.node = id;
        }
    }

    pub fn depth(&self) -> usize {
        self.own.depth
    }

    /// Reports an event of the main tree.
    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if self.is_main() {
            self.job.emit(event);
        }
    }

    pub fn cutoff(&self) -> f64 {
        self.own.cutoff
    }

    /// Whether nothing with this bound is of use.
    pub fn cuts_off(&self, bound: f64) -> bool {
        bound > self.own.cutoff || bound == f64::INFINITY || self.state.is_closed
    }

    /// Whether this bound is within the gap that the user allows.
    pub fn meets_gap(&self, bound: f64) -> bool {
        self.space.objective.round_bound(bound) >= self.job.goal(&self.state)
    }

    /// Whether a node with this bound has to be worked on.
    pub fn needs_search(&self, bound: f64) -> bool {
        !self.cuts_off(bound) && !self.meets_gap(bound)
    }

    /// The bounds as a callback sees them.
    pub fn model_bounds(&self) -> BoundsInfo<'_> {
        bounds_info(self.job, &self.space, &self.domain, self.is_main())
    }

    /// Lends the state, and then takes in what it has gained.
    pub fn with_state<T>(&mut self, action: impl FnOnce(&Job, &mut SearchState, BoundsInfo) -> T) -> T {
        self.count_work();
        let bounds = bounds_info(self.job, &self.space, &self.domain, self.is_main());
        let result = action(self.job, &mut self.state, bounds);
        self.catch_up();
        result
    }

    /// Only one tree reports, so that the user sees one incumbent and one bound.
    pub fn report_progress(&mut self) -> Result<(), Error> {
        if !self.is_main() || self.state.is_quiet {
            return Ok(());
        }
        self.with_state(|job, state, bounds| job.report_progress(state, bounds))
    }

    /// Takes in what the state has gained: a better incumbent, and the callback's rows.
    pub fn catch_up(&mut self) {
        for row in &self.state.callback_rows[self.own.callback_rows_seen..] {
            let cuts = self.space.cuts_of(row, CutSource::Lazy, false);
            cuts.filter(|cut| !self.lp.contains(cut)).for_each(|cut| _ = self.pool.put_back(cut));
        }
        self.own.callback_rows_seen = self.state.callback_rows.len();
        let cutoff = match self.prover() {
            Some(prover) => prover.cutoff(),
            None => {
                self.space.objective.cutoff(self.job.threshold(&self.state), self.job.settings.objective_step)
            }
        };
        self.check_cutoff(cutoff);
        if cutoff < self.own.cutoff {
            self.own.cutoff = cutoff;
            self.apply_cutoff();
        }
    }

    fn apply_cutoff(&mut self) {
        let cutoff = self.own.cutoff;
        if !self.own.withholds_cutoff && cutoff.is_finite() {
            if self.uses(Feature::Propagation) {
                self.domain.limit_cost(sum_up(cutoff, -self.space.problem.offset));
            }
            self.own.root_costs.bounds(cutoff).for_each(|bound| self.domain.learn(bound));
        }
    }

    /// Keeps the cutoff out of the bounds, so that the cuts made meanwhile hold for later solves too.
    pub fn withhold_cutoff(&mut self) {
        self.own.withholds_cutoff = true;
    }

    pub fn withholds_cutoff(&self) -> bool {
        self.own.withholds_cutoff
    }

    /// If the cutoff was withheld, returns the root that does not depend on it, and applies it.
    pub fn release_cutoff(&mut self) -> Option<Root> {
        let root = std::mem::take(&mut self.own.withholds_cutoff).then(|| self.reusable_root())?;
        self.apply_cutoff();
        Some(root)
    }

    /// Propagates the bounds, and learns from a contradiction. Returns false if there was one.
    pub fn propagate(&mut self) -> bool {
        let is_consistent = self.domain.propagate();
        if !is_consistent {
            self.learn_conflict(|sub| sub.domain.learn_from_failure());
        }
        is_consistent
    }

    /// Runs an analysis that returns the bounds of its conflict, unless such analyses have had their share of the work.
    /// They ask for more where rows are long, and then the conflicts are long and useless too.
    pub(super) fn learn_conflict(&mut self, analyse: impl FnOnce(&mut Self) -> Vec<Bound>) {
        let before = self.work();
        let allowed = BRIEF_WORK + (USUAL_SHARE * before as f64) as u64;
        if self.uses(Feature::Conflicts) && self.own.meter.conflicts <= allowed {
            let bounds = analyse(self);
            self.pseudocosts.note_conflict(&bounds);
            self.own.meter.conflicts += self.work() - before;
        }
    }

    /// A root for another search of the same space, from this relaxation without its local rows.
    pub fn reusable_root(&self) -> Root {
        let mut lp = self.lp.clone();
        lp.retain_cuts(|cut| !cut.is_local);
        let (space, pool, pseudocosts) =
            (Arc::clone(&self.space), self.pool.clone(), self.pseudocosts.clone());
        Root { space, lp: Some(lp), pool, pseudocosts, callback_rows_seen: self.own.callback_rows_seen }
    }

    /// A copy of the problem with the global bounds.
    pub fn global_problem(&self) -> Problem {
        let (lower, upper) = (self.domain.global_lower.clone(), self.domain.global_upper.clone());
        Problem { lower, upper, debug: self.domain.debug.clone(), ..self.space.problem.clone() }
    }

    /// A root for a search of `problem`, which is this one's with more restrictions. None if it is empty.
    /// Only a restart is worth probing, and is so like this problem that it gains from the basis.
    pub fn derive(
        &self,
        problem: Problem,
        renaming: Option<&Mapping>,
        is_whole: bool,
        is_restart: bool,
    ) -> Option<Root> {
        let in_use = self.lp.cuts().filter(|cut| !cut.is_local);
        let cuts = in_use.chain(self.pool.cuts().filter(|cut| cut.is_from_callback()));
        let parent = Parent {
            space: &self.space,
            lp: is_restart.then_some(&self.lp),
            pseudocosts: &self.pseudocosts,
            callback_rows_seen: self.own.callback_rows_seen,
        };
        parent.derive(self.job, problem, renaming, cuts, is_whole, is_restart)
    }
}

fn bounds_info<'b>(
    job: &'b Job,
    space: &'b Space,
    domain: &'b Domain,
    is_in_main_tree: bool,
) -> BoundsInfo<'b> {
    BoundsInfo {
        model: job.model,
        mapping: &space.mapping,
        local: [&domain.lower, &domain.upper],
        global: [&domain.global_lower, &domain.global_upper],
        is_in_main_tree,
    }
}
