//! One thread's part of a search: its relaxation, bounds, cuts and nodes, and the steps on them that nodes,
//! strong branching and heuristics share.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::cut_lp::CutLp;
use super::job::{Job, Ledger, Ruling};
use super::space::Space;
use super::tree::{Link, Tree};
use super::{Pseudocosts, Seed};
use crate::Error;
use crate::cuts::CutPool;
use crate::domain::{Bound, Domain};
use crate::heuristics::Schedule;
use crate::settings::Feature;
use crate::simplex::{Budget, Verdict};
use crate::sparse::SparseVector;
use crate::symmetry::Symmetry;
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY, fractionality, round_down};
use crate::trace::{CutSource, Event, Origin};

/// The reduced costs of a solved relaxation: each variable that has one, and the bound that it sits at.
#[derive(Clone, Debug, Default)]
pub(super) struct Duals {
    bound: f64,
    entries: Vec<(usize, f64, f64)>,
}

impl Duals {
    /// The bounds that hold for any solution whose objective is at most `cutoff`.
    pub fn bounds(&self, cutoff: f64) -> impl Iterator<Item = Bound> + '_ {
        let room = (cutoff - self.bound).max(0.0) * (1.0 + EPSILON) + EPSILON * cutoff.abs() / 100.0;
        self.entries.iter().map(move |&(var, reduced, at)| {
            let steps = round_down(room / reduced.abs());
            if reduced > 0.0 { Bound::upper(var, at + steps) } else { Bound::lower(var, at - steps) }
        })
    }
}

pub(crate) struct Worker<'a> {
    pub job: &'a Job<'a>,
    pub space: Arc<Space>,
    /// How many neighbourhoods this tree lies within.
    pub level: usize,
    /// Where this tree's solutions are said to come from, if it is a neighbourhood's.
    pub label: Option<Origin>,
    pub ledger: Ledger,
    pub lp: CutLp,
    pub domain: Domain,
    pub pool: CutPool,
    pub pseudocosts: Pseudocosts,
    pub rng: ChaCha8Rng,
    pub schedule: Schedule,
    /// The solution of the last relaxation, and its integer variables that are not whole.
    pub point: Vec<f64>,
    pub fractional: Vec<usize>,
    /// A bound above this prunes.
    pub cutoff: f64,
    /// While set, the cutoff stays out of the bounds, so that cuts hold for later solves too.
    pub(super) keeps_cuts_pure: bool,
    pub(super) root_duals: Duals,
    pub(super) symmetry: Option<Arc<Symmetry>>,
    pub(super) tree: Tree,
    /// The links whose bounds are on the trail, each with the trail's length before it.
    pub(super) active: Vec<(Arc<Link>, usize)>,
    /// The node whose final basis the simplex still has.
    pub(super) last_solved: Option<u64>,
    /// The next node's number, and the step to the one after, which keeps threads apart.
    pub(super) ids: (u64, u64),
    /// The least bound of a node that rounding errors made impossible to solve.
    pub(super) lost_bound: f64,
    /// The least bound among the nodes of other threads.
    pub(super) foreign_bound: f64,
    pub(super) is_unbounded: bool,
    pub(super) nodes: u64,
    pub(super) lazy_rows_seen: usize,
    /// Work that no other part counts, and the shares of strong branching and of cuts under the root.
    pub extra_work: u64,
    pub(super) strong_work: u64,
    pub(super) cut_work: u64,
    counted_work: u64,
    proof: SparseVector,
}

impl<'a> Worker<'a> {
    pub fn new(job: &'a Job<'a>, seed: Seed, ledger: Ledger, level: usize) -> Self {
        let problem = &seed.space.problem;
        let mut worker = Worker {
            job,
            level,
            label: None,
            lp: seed.lp.unwrap_or_else(|| CutLp::new(problem)),
            domain: Domain::new(
                problem,
                if job.settings.uses(Feature::Propagation) { problem.row_count() } else { 0 },
            ),
            pool: seed.pool,
            pseudocosts: seed.pseudocosts,
            rng: ChaCha8Rng::seed_from_u64(
                job.settings.seed ^ (ledger.counters.iterations << 16) ^ ledger.thread as u64,
            ),
            schedule: Schedule::default(),
            point: Vec::new(),
            fractional: Vec::new(),
            cutoff: f64::INFINITY,
            keeps_cuts_pure: false,
            root_duals: Duals::default(),
            symmetry: None,
            tree: Tree::new(if level == 0 { job.settings.node_order } else { Default::default() }),
            active: Vec::new(),
            last_solved: None,
            ids: (0, 1),
            lost_bound: f64::INFINITY,
            foreign_bound: f64::INFINITY,
            is_unbounded: false,
            nodes: 0,
            lazy_rows_seen: seed.lazy_rows_seen,
            extra_work: 0,
            strong_work: 0,
            cut_work: 0,
            counted_work: 0,
            proof: SparseVector::new(problem.vars()),
            space: seed.space,
            ledger,
        };
        (worker.lp.simplex.work, worker.pool.work) = (0, 0);
        worker
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.job.settings.uses(feature)
    }

    pub fn work(&self) -> u64 {
        self.lp.simplex.work + self.domain.work + self.pool.work + self.extra_work
    }

    pub(super) fn count_work(&mut self) {
        if self.level == 0 {
            let work = self.work();
            self.ledger.counters.work += work - std::mem::replace(&mut self.counted_work, work);
        }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Reports an event of the main tree.
    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if self.level == 0 {
            self.job.emit(event);
        }
    }

    /// Takes in what the ledger has gained: a better incumbent, and lazy rows.
    pub fn catch_up(&mut self) {
        for row in &self.ledger.lazy_rows[self.lazy_rows_seen..] {
            self.space
                .cuts_of(row, CutSource::Lazy, false)
                .filter(|cut| !self.lp.contains(cut))
                .for_each(|cut| _ = self.pool.put_back(cut));
        }
        self.lazy_rows_seen = self.ledger.lazy_rows.len();
        let cutoff = self.space.cutoff(self.job.best(&self.ledger), self.job.settings.objective_step);
        if cutoff < self.cutoff {
            self.cutoff = cutoff;
            self.apply_cutoff();
        }
    }

    pub(super) fn apply_cutoff(&mut self) {
        if !self.keeps_cuts_pure && self.cutoff.is_finite() {
            if self.uses(Feature::Propagation) {
                self.domain.limit_cost(self.cutoff - self.space.problem.offset);
            }
            self.root_duals.bounds(self.cutoff).for_each(|bound| self.domain.learn(bound));
        }
    }

    /// Offers a point of this tree's problem as a solution.
    pub fn offer(&mut self, point: &[f64], origin: Origin) -> Result<Ruling, Error> {
        let problem = &self.space.problem;
        let mut point = point.to_vec();
        for &var in self
            .space
            .integers
            .iter()
            .filter(|&&var| !problem.implied[var] || fractionality(point[var]) < EPSILON)
            .collect::<Vec<_>>()
        {
            point[var] = point[var].round();
        }
        self.extra_work += 2 * (problem.rows.nonzeros() + self.space.mapping.constant.len()) as u64;
        let ruling = self.job.offer(
            &mut self.ledger,
            self.space.mapping.expand(&point),
            self.label.unwrap_or(origin),
        )?;
        self.catch_up();
        Ok(ruling)
    }

    /// Propagates the bounds, and learns from a contradiction. Returns false if there was one.
    pub fn propagate(&mut self) -> bool {
        let is_consistent = self.domain.propagate();
        if !is_consistent && self.uses(Feature::Conflicts) {
            let bounds = self.domain.learn_from_failure();
            self.pseudocosts.note_conflict(&bounds);
        }
        is_consistent
    }

    /// Solves the relaxation under the current bounds, in at most so many iterations.
    pub fn solve_lp(&mut self, iterations: u64) -> Verdict {
        let verdict = self.run_simplex(iterations, crate::simplex::Simplex::solve);
        if verdict == Verdict::Optimal {
            self.read_point();
        }
        verdict
    }

    pub(super) fn run_simplex(
        &mut self,
        iterations: u64,
        method: fn(&mut crate::simplex::Simplex, Budget, f64) -> Verdict,
    ) -> Verdict {
        self.lp.load_bounds(&mut self.domain);
        let before = self.lp.simplex.iterations;
        let budget = Budget { stop: &self.job.stop, last_iteration: before.saturating_add(iterations) };
        let mut verdict = method(&mut self.lp.simplex, budget, self.cutoff);
        self.ledger.counters.iterations += self.lp.simplex.iterations - before;
        if matches!(verdict, Verdict::Infeasible | Verdict::Cutoff)
            && self.domain.mark() > 0
            && self.uses(Feature::Conflicts)
        {
            self.learn_from_lp(verdict == Verdict::Cutoff);
        }
        if verdict == Verdict::Optimal && self.lp.simplex.objective().is_nan() {
            verdict = Verdict::Failed;
        }
        verdict
    }

    fn read_point(&mut self) {
        self.point.clear();
        self.point.extend(self.lp.simplex.values());
        let (point, problem) = (&mut self.point, &self.space.problem);
        self.fractional.clear();
        for &var in &self.space.integers {
            point[var] = point[var].clamp(self.domain.lower[var], self.domain.upper[var]);
            if fractionality(point[var]) > INTEGRALITY {
                self.fractional.push(var);
            }
        }
        if self.fractional.iter().any(|&var| !problem.implied[var]) {
            self.fractional.retain(|&var| !problem.implied[var]);
        }
    }

    /// Adds up the rows by the multipliers that pruned the node, and asks which bounds that sum needed.
    fn learn_from_lp(&mut self, with_objective: bool) {
        let (problem, simplex) = (&self.space.problem, &self.lp.simplex);
        self.proof.clear();
        let mut limit = 0.0;
        let multipliers: Vec<(usize, f64)> = if with_objective {
            limit = self.cutoff - problem.offset;
            problem
                .cost
                .iter()
                .enumerate()
                .filter(|term| *term.1 != 0.0)
                .for_each(|(var, &cost)| self.proof.add(var, cost));
            (0..simplex.row_count()).map(|row| (row, simplex.dual(row))).collect()
        } else {
            simplex.farkas().collect()
        };
        for (row, multiplier) in multipliers.into_iter().filter(|entry| entry.1.abs() > EPSILON / 100.0) {
            let (line, side) = match self.lp.cut_at(row) {
                Some(cut) => {
                    (cut.line(), if multiplier < 0.0 && !cut.is_local { cut.upper } else { f64::INFINITY })
                }
                None => (
                    problem.rows.line(row),
                    if multiplier < 0.0 { problem.row_upper[row] } else { problem.row_lower[row] },
                ),
            };
            if side.is_finite() {
                self.proof.add_line(line, -multiplier);
                limit -= multiplier * side;
                self.extra_work += line.len() as u64;
            }
        }
        self.proof.prune(EPSILON / 1000.0);
        let bounds = self.domain.learn_from_proof(self.proof.iter(), limit);
        self.pseudocosts.note_conflict(&bounds);
    }

    /// The reduced costs of the integer variables that could be tightened under this cutoff.
    pub(super) fn duals(&self, cutoff: f64) -> Duals {
        let (simplex, domain) = (&self.lp.simplex, &self.domain);
        let bound = simplex.bound();
        let entry = |&var: &usize| {
            let (reduced, range) = (simplex.reduced_cost(var), domain.upper[var] - domain.lower[var]);
            let at = if reduced > 0.0 { domain.lower[var] } else { domain.upper[var] };
            let is_useful = reduced.abs() > FEASIBILITY
                && reduced.abs() * range > cutoff - bound
                && simplex.value(var) == at;
            is_useful.then_some((var, reduced, at))
        };
        let is_used = self.uses(Feature::ReducedCostFixing) && bound.is_finite() && cutoff < f64::INFINITY;
        Duals {
            bound,
            entries: if is_used {
                self.space.integers.iter().filter_map(entry).collect()
            } else {
                Vec::new()
            },
        }
    }

    /// Tightens the bounds from the reduced costs of the relaxation just solved.
    pub fn fix_by_reduced_costs(&mut self) {
        if !self.keeps_cuts_pure {
            self.duals(self.cutoff).bounds(self.cutoff).for_each(|bound| self.domain.assume(bound));
        }
    }

    /// Whether the last relaxation's solution lies within the current bounds.
    pub fn point_is_inside(&self, mark: usize) -> bool {
        self.domain.changes_since(mark).all(|bound| {
            let beyond = self.point[bound.var as usize] - bound.value;
            (if bound.is_upper { beyond } else { -beyond }) <= FEASIBILITY
        })
    }
}
