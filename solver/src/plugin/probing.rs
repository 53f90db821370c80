//! What a heuristic can do at a node: tighten bounds, solve again, search a part of the problem, and offer points.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::node::{NodeView, check_length, extends_node_view};
use super::sub_mip::{SubMip, SubMipResult, SubMipSolver, SubMipTask};
use crate::Error;
use crate::clock::PRESOLVE_WORK_PER_ENTRY;
use crate::domain::Bound;
use crate::job::CandidateStatus;
use crate::presolve::{Mapping, without_fixed};
use crate::problem::Problem;
use crate::simplex::Verdict;
use crate::subproblem::{Checkpoint, Nesting};
use crate::trace::{Event, Origin};

/// Times that one relaxation takes in lazy rows and is solved again, before the heuristic gives up.
const MAX_REJECTIONS: usize = 20;
/// A relaxation that takes more iterations than this is too dear for a heuristic.
const MAX_ITERATIONS: u64 = 5000;
/// What it takes, for each entry of the whole matrix, to find what a sub-MIP's fixings leave of it.
const SHRINKING_WORK: u64 = 4;
/// A sub-MIP ends between two nodes when its work is used up, or within one at this many times that work.
const OVERRUN: u64 = 2;

/// How [`ProbingView::solve_lp`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpResult {
    /// The node has a new point, which is fractional.
    Fractional,
    /// The point is whole, and has been offered.
    Integral,
    /// The relaxation is infeasible, cannot beat the incumbent, or took too long.
    DeadEnd,
}

/// What the schedule gives to one call of a heuristic.
pub(crate) struct Turn<'v> {
    pub allowance: u64,
    pub rng: &'v mut ChaCha8Rng,
    pub solve_sub_mip: SubMipSolver,
}

/// A heuristic's view of a node. Its changes to the bounds and to the relaxation last until the heuristic returns.
pub struct ProbingView<'v, 'a> {
    node: NodeView<'v, 'a>,
    turn: Turn<'v>,
    /// Taken before the first change, so that a heuristic which makes none pays nothing.
    checkpoint: Option<Checkpoint>,
}

extends_node_view!(ProbingView);

impl<'v, 'a> ProbingView<'v, 'a> {
    pub(crate) fn new(node: NodeView<'v, 'a>, turn: Turn<'v>) -> Self {
        ProbingView { node, turn, checkpoint: None }
    }

    /// Runs an action, and then undoes what it has done to the bounds and the relaxation.
    pub fn probe<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.checkpoint.take();
        let result = action(self);
        if let Some(checkpoint) = std::mem::replace(&mut self.checkpoint, outer) {
            self.node.sub.roll_back(checkpoint);
        }
        result
    }

    /// Prepares for a change. Returns the mark under which nothing may be undone.
    fn begin_change(&mut self) -> usize {
        self.checkpoint.get_or_insert_with(|| self.node.sub.checkpoint()).mark
    }

    /// Runs an action for which [`must_stop`](NodeView::must_stop) holds, and relaxations stop, after this much work.
    pub fn within<T>(&mut self, work: u64, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.node.sub.lower_work_limit(work);
        let result = action(self);
        self.node.sub.restore_work_limit(outer);
        result
    }

    /// The work by which the heuristic is behind its share.
    pub fn allowance(&self) -> u64 {
        self.turn.allowance
    }

    /// Counts work of your own, about one unit for each entry of the matrix that you read. The view counts its own.
    pub fn add_work(&mut self, work: u64) {
        self.node.sub.add_work(work);
    }

    /// A new seed for random choices. It follows from the seed of the settings.
    pub fn seed(&mut self) -> u64 {
        self.turn.rng.random()
    }

    /// The current bounds, as a place to [`backtrack`](Self::backtrack) to.
    pub fn mark(&self) -> usize {
        self.sub.domain.mark()
    }

    /// Undoes the tightenings since a mark, and the contradiction if there is one.
    pub fn backtrack(&mut self, mark: usize) {
        let floor = self.begin_change();
        self.node.sub.domain.backtrack(mark.max(floor));
    }

    /// The bounds that were tightened since a mark, by you or by propagation.
    pub fn changes_since(&self, mark: usize) -> impl Iterator<Item = Bound> + '_ {
        self.sub.domain.changes_since(mark)
    }

    /// The bound that rounds an integer variable of the point up or down.
    pub fn rounded_bound(&self, var: usize, is_up: bool) -> Bound {
        self.sub.child_bound(var, is_up)
    }

    /// The bound that holds where this one does not.
    pub fn opposite(&self, bound: Bound) -> Bound {
        self.sub.domain.opposite(self.sound(bound))
    }

    /// Tightens a bound and propagates. Returns false on a contradiction, which lasts until the next backtrack.
    pub fn tighten(&mut self, bound: Bound) -> bool {
        self.begin_change();
        let bound = self.sound(bound);
        self.node.sub.domain.decide(bound);
        self.node.sub.propagate()
    }

    /// The same, but on a contradiction it changes nothing.
    pub fn try_tightening(&mut self, bound: Bound) -> bool {
        let (mark, is_consistent) = (self.mark(), self.tighten(bound));
        if !is_consistent {
            self.backtrack(mark);
        }
        is_consistent
    }

    /// Fixes a variable as near to `value` as its bounds allow, and propagates. On a contradiction it changes nothing, and
    /// returns false.
    pub fn try_fixing(&mut self, var: usize, value: f64) -> bool {
        if self.is_fixed(var) {
            return true;
        }
        self.begin_change();
        let value = if self.problem().integer[var] { value.round() } else { value };
        let (mark, value) = (self.mark(), value.max(self.lower()[var]).min(self.upper()[var]));
        let domain = &mut self.node.sub.domain;
        domain.decide(Bound::lower(var, value));
        domain.assume(Bound::upper(var, value));
        let is_consistent = value.is_finite() && domain.propagate();
        if !is_consistent {
            domain.backtrack(mark);
        }
        is_consistent
    }

    /// Solves the relaxation under the current bounds. A whole point is offered, and the lazy rows that it breaks are added.
    pub fn solve_lp(&mut self, origin: Origin) -> Result<LpResult, Error> {
        if self.point().is_empty() || self.sub.domain.is_empty() {
            return Ok(LpResult::DeadEnd);
        }
        self.begin_change();
        let sub = &mut *self.node.sub;
        for _ in 0..MAX_REJECTIONS {
            if sub.solve_lp(MAX_ITERATIONS) != Verdict::Optimal {
                break;
            }
            if !sub.fractional().is_empty() {
                return Ok(LpResult::Fractional);
            }
            let point = sub.point().to_vec();
            match sub.offer(&point, origin)? {
                CandidateStatus::CutOff(rows) if sub.enforce(&rows) => {}
                _ => return Ok(LpResult::Integral),
            }
        }
        Ok(LpResult::DeadEnd)
    }

    /// Tightens the bounds from the reduced costs. Call it straight after a [`solve_lp`](Self::solve_lp) with a point.
    pub fn fix_by_reduced_costs(&mut self) {
        self.begin_change();
        self.node.sub.fix_by_reduced_costs();
    }

    /// Solves the relaxation for other costs. Returns whether it has a new point.
    pub fn minimise(&mut self, costs: &[f64]) -> Result<bool, Error> {
        check_length(costs, self.problem().vars())?;
        self.begin_change();
        let is_usable = !self.point().is_empty() && costs.iter().all(|cost| cost.is_finite());
        Ok(is_usable && self.node.sub.minimise(costs))
    }

    /// Offers a point. It becomes the incumbent if it meets the model, passes the callback, and is better.
    pub fn offer(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        self.node.offer_point(point, origin)
    }

    /// The same, with one value for each variable of the model.
    pub fn offer_in_model(&mut self, values: Vec<f64>, origin: Origin) -> Result<(), Error> {
        self.node.offer_model_values(values, origin)
    }

    /// Once the integer variables are fixed, finds the best values of the others, and offers the point.
    pub fn solve_rest(&mut self, origin: Origin) -> Result<(), Error> {
        if self.lower() == self.upper() {
            let point = self.lower().to_vec();
            self.offer(&point, origin)
        } else if self.must_stop() {
            Ok(())
        } else if self.point().is_empty() {
            // There is no basis to start from, so presolve is worth its time.
            self.search(self.local_sub_mip(), origin, 1, u64::MAX).map(drop)
        } else {
            self.solve_lp(origin).map(drop)
        }
    }

    /// Offers a point, and then the best one with its integer values.
    pub fn offer_with_best_rest(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        self.offer(point, origin)?;
        let integers = self.integers();
        self.probe(|node| {
            if integers.len() < point.len() && integers.iter().all(|&var| node.try_fixing(var, point[var])) {
                node.solve_rest(origin)?;
            }
            Ok(())
        })
    }

    /// The whole problem, to be restricted and searched.
    pub fn sub_mip(&self) -> SubMip {
        SubMip {
            lower: self.global_lower().to_vec(),
            upper: self.global_upper().to_vec(),
            added: Problem::default(),
        }
    }

    /// The same, within the current bounds.
    pub fn local_sub_mip(&self) -> SubMip {
        SubMip { lower: self.lower().to_vec(), upper: self.upper().to_vec(), added: Problem::default() }
    }

    /// Presolves a sub-MIP and searches it by branch-and-cut, under the same callback, for about so many nodes and so much
    /// work. Its solutions are offered.
    pub fn search(
        &mut self,
        sub_mip: SubMip,
        kind: Origin,
        nodes: u64,
        work: u64,
    ) -> Result<SubMipResult, Error> {
        let Some((problem, renaming)) = self.shrink(sub_mip, kind)? else { return Ok(SubMipResult::EMPTY) };
        let sub = &mut *self.node.sub;
        sub.add_work(PRESOLVE_WORK_PER_ENTRY * problem.rows.nonzeros() as u64);
        let is_whole = sub.job.is_whole(&sub.state);
        let Some(root) = sub.derive(problem, Some(&renaming), is_whole, false) else {
            return Ok(SubMipResult::EMPTY);
        };
        let nesting = Nesting::SubMip { depth: sub.sub_mip_depth() + 1, origin: sub.credit(kind) };
        let hard_work = sub.work_left().min(work.saturating_mul(OVERRUN));
        let task = SubMipTask { root, nesting, nodes, work, hard_work, is_whole };
        let result = sub.with_state(|job, state, _| (self.turn.solve_sub_mip)(job, state, task))?;
        sub.add_sub_mip_work(result.work);
        Ok(result)
    }

    /// Enters a sub-MIP. Returns what its fixings leave of the problem, unless that is plainly empty.
    pub(crate) fn shrink(
        &mut self,
        sub_mip: SubMip,
        kind: Origin,
    ) -> Result<Option<(Problem, Mapping)>, Error> {
        let (SubMip { lower, upper, added }, whole, sub) = (sub_mip, self.problem(), &mut *self.node.sub);
        check_length(&lower, whole.vars())?;
        if sub.is_main() {
            let is_free = |&&var: &&usize| lower[var] < upper[var];
            let (node, free) = (sub.state.node, sub.space.integers.iter().filter(is_free).count());
            sub.job.announce(&mut sub.state, || Event::NeighbourhoodEntered { node, kind, free });
        }
        sub.add_work(SHRINKING_WORK * (whole.rows.nonzeros() + 8 * whole.vars()) as u64);
        let Ok((mut part, mapping)) = without_fixed(whole, lower, upper) else { return Ok(None) };
        for row in 0..added.row_count() {
            let (terms, constant) = mapping.crush(added.rows.line(row).iter());
            part.push_row(terms, added.row_lower[row] - constant, added.row_upper[row] - constant);
        }
        Ok(Some((part, mapping)))
    }

    pub(crate) fn work_left(&self) -> u64 {
        self.sub.work_left()
    }

    /// Ends the whole search, on a proof in exact arithmetic that nothing beats the cutoff. A certified search cannot write
    /// that proof down, and goes on.
    pub(crate) fn close_search(&mut self, prover: &str) {
        self.sub.domain.debug.iter().for_each(|debug| debug.ensure(false, prover));
        self.node.sub.state.is_closed = !self.sub.is_certified();
    }
}
