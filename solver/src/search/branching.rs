//! Choosing how to split a node: reliability branching (Achterberg, Koch and Martin 2005).
//!
//! Candidates are ranked by pseudocosts. Those with little history are tried for real, by a few dual
//! iterations on each child, until several in a row fail to beat the best.

use std::sync::Arc;

use super::node::Visit;
use super::tree::{Link, Node, Origin};
use super::worker::Worker;
use crate::Error;
use crate::callback::{Branch, Branching, Context, Contexts, NodeData};
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::settings::BranchingRule;
use crate::simplex::{Simplex, Verdict};
use crate::tolerance::{FEASIBILITY, floor, fractionality};
use crate::trace::{Child, CutSource, Event, PruneReason};

/// A pseudocost is trusted after this many trials in each direction.
const RELIABILITY: f64 = 4.0;
/// Trials in a row that may fail to find a better candidate.
const LOOKAHEAD: usize = 8;
const MAX_TRIALS: usize = 60;
const TRIAL_ITERATIONS: u64 = 60;
/// Strong branching may take this share of the work, after a first allowance.
const WORK_SHARE: f64 = 0.4;
const WORK_ALLOWANCE: u64 = 20_000_000;

pub(super) enum Choice {
    /// A child was found to be empty, so the node is now the other one.
    Tightened,
    Prune(PruneReason),
    Made,
}

/// A child to be: what it adds, and how it came about.
#[derive(Default)]
struct Sprout {
    bounds: Vec<Bound>,
    rows: Vec<Arc<Cut>>,
    origin: Option<Origin>,
    gain: f64,
    bound: Option<f64>,
    estimate: Option<f64>,
    data: Option<NodeData>,
}

impl Worker<'_> {
    /// Nothing if the callback leaves the node to the engine.
    pub(super) fn ask_for_branches(&mut self, visit: &mut Visit) -> Result<Option<Choice>, Error> {
        if self.level > 0 || !self.job.contexts.contains(Contexts::BRANCHING) {
            return Ok(None);
        }
        let reply =
            self.show_node(visit, |progress, place| Context::Branching(Branching { progress, place }))?;
        if reply.prunes {
            return Ok(Some(Choice::Prune(PruneReason::Callback)));
        }
        if self.is_cut_off(&visit.node) {
            return Ok(Some(Choice::Prune(PruneReason::Bound)));
        }
        if reply.branches.is_empty() {
            return Ok(None);
        }
        let sprouts =
            reply.branches.iter().map(|branch| self.read_branch(branch)).collect::<Result<_, _>>()?;
        self.make_children(visit, None, sprouts);
        Ok(Some(Choice::Made))
    }

    pub(super) fn choose_branching(&mut self, visit: &mut Visit) -> Result<Choice, Error> {
        if let Some(choice) = self.ask_for_branches(visit)? {
            return Ok(choice);
        }
        let orbits = self.orbits(&visit.node);
        if self.share_bounds(&orbits) {
            return Ok(Choice::Tightened);
        }
        let rule = self.job.settings.branching;
        let fraction = |var: usize| self.point[var] - floor(self.point[var]);
        let score = |&var: &usize| match rule {
            BranchingRule::MostFractional => (fractionality(self.point[var]), var),
            _ => (self.pseudocosts.score(var, self.pseudocosts.gains(var, fraction(var))), var),
        };
        let mut ranked: Vec<(f64, usize)> = self.fractional.iter().map(score).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let has_budget = (self.strong_work as f64)
            < WORK_SHARE * self.work() as f64 + (WORK_ALLOWANCE >> (4 * self.level)) as f64;
        let (reliability, lookahead) = match rule {
            BranchingRule::Strong => (f64::INFINITY, usize::MAX),
            BranchingRule::Reliability if has_budget => {
                (if self.level == 0 { RELIABILITY } else { 1.0 }, LOOKAHEAD)
            }
            _ => (0.0, 0),
        };

        let (mut best, mut snapshot) = ((f64::NEG_INFINITY, ranked[0].1, None), None);
        let (mut misses, mut trials, before) = (0, 0, self.work());
        for (mut score, var) in ranked {
            let mut gains = None;
            if self.pseudocosts.experience(var) < reliability
                && misses < lookahead
                && (trials < MAX_TRIALS || rule == BranchingRule::Strong)
            {
                let snapshot = snapshot.get_or_insert_with(|| {
                    self.lp.load_bounds(&mut self.domain);
                    self.lp.simplex.snapshot()
                });
                let objective = self.lp.simplex.objective();
                let tried = [false, true].map(|is_up| {
                    let gain = self.try_child(var, is_up, objective);
                    self.lp.simplex.restore(snapshot);
                    gain
                });
                let [Some(down), Some(up)] = tried else {
                    self.strong_work += self.work() - before;
                    if tried == [None, None] {
                        return Ok(Choice::Prune(PruneReason::Infeasible));
                    }
                    self.domain.assume(self.child_bound(var, tried[0].is_none()));
                    return Ok(Choice::Tightened);
                };
                (score, gains) = (self.pseudocosts.score(var, [down, up]), Some([down, up]));
                (misses, trials) = (misses + 1, trials + 1);
            }
            if score > best.0 {
                (best, misses) = ((score, var, gains), 0);
            }
        }
        self.strong_work += self.work() - before;
        let orbit = orbits.iter().find(|orbit| orbit.binary_search(&best.1).is_ok());
        self.branch_on(visit, best.1, best.2, orbit.map_or(&[], Vec::as_slice));
        Ok(Choice::Made)
    }

    pub(crate) fn child_bound(&self, var: usize, is_up: bool) -> Bound {
        let below = floor(self.point[var]).min(self.domain.upper[var] - 1.0).max(self.domain.lower[var]);
        if is_up { Bound::lower(var, below + 1.0) } else { Bound::upper(var, below) }
    }

    /// How much a child's relaxation gains, or nothing if the child is proven to be of no use.
    fn try_child(&mut self, var: usize, is_up: bool, objective: f64) -> Option<f64> {
        let (mark, bound) = (self.domain.mark(), self.child_bound(var, is_up));
        self.domain.decide(bound);
        let verdict = if self.propagate() {
            self.run_simplex(TRIAL_ITERATIONS, Simplex::probe)
        } else {
            Verdict::Infeasible
        };
        let deductions = self.domain.mark() - mark;
        self.domain.backtrack(mark);
        let gain = (self.lp.simplex.objective() - objective).max(0.0);
        if matches!(verdict, Verdict::Optimal | Verdict::IterationLimit | Verdict::Cutoff) {
            self.pseudocosts.note_gain(var, is_up, gain / (bound.value - self.point[var]).abs());
        }
        let is_pruned = matches!(verdict, Verdict::Infeasible | Verdict::Cutoff);
        self.pseudocosts.note_visit(var, is_up, deductions, is_pruned);
        (!is_pruned).then_some(gain)
    }

    /// Splits the node at the variable's value. `tried` holds the gains that strong branching saw. The lower
    /// child holds the variable's whole `orbit` down, as the upper one stands for any of them being up.
    pub(super) fn branch_on(
        &mut self,
        visit: &mut Visit,
        var: usize,
        tried: Option<[f64; 2]>,
        orbit: &[usize],
    ) {
        let (value, parent_objective) = (self.point[var], self.lp.simplex.objective());
        let gains = tried.unwrap_or_else(|| self.pseudocosts.gains(var, value - floor(value)));
        let sprout = |is_up: bool| {
            let bound = self.child_bound(var, is_up);
            let distance = (bound.value - value).abs();
            let others = orbit.iter().filter(|&&other| !is_up && other != var);
            let bounds: Vec<_> =
                [bound].into_iter().chain(others.map(|&other| Bound::upper(other, bound.value))).collect();
            let teaches = tried.is_none()
                && bounds.len() == 1
                && fractionality(value) > FEASIBILITY
                && parent_objective.is_finite();
            let origin = teaches.then_some(Origin { var, is_up, distance, parent_objective });
            Sprout { bounds, origin, gain: gains[usize::from(is_up)], ..Sprout::default() }
        };
        // The child that fixes more reaches a leaf sooner.
        let [down, up] = self.pseudocosts.deductions(var);
        let up_first =
            (up + 1.0) * (gains[0] + FEASIBILITY).sqrt() >= (down + 1.0) * (gains[1] + FEASIBILITY).sqrt();
        let sprouts = vec![sprout(up_first), sprout(!up_first)];
        self.make_children(visit, Some(var), sprouts);
    }

    /// Turns the callback's branch into bounds where it can, and local rows where it must.
    fn read_branch(&self, branch: &Branch) -> Result<Sprout, Error> {
        let signed = |objective: Option<f64>| objective.map(|objective| self.job.signed(objective));
        let (bound, estimate, data) = (signed(branch.bound), signed(branch.estimate), branch.data.clone());
        let mut sprout = Sprout { bound, estimate, data, ..Sprout::default() };
        for row in &branch.rows {
            if let Some(bounds) = self.space.as_bounds(row) {
                sprout.bounds.extend(bounds.into_iter().filter(|&bound| !self.domain.implies(bound)));
            } else {
                let cuts = self.space.cuts_of(row, CutSource::User, true);
                sprout.rows.extend(cuts.filter(|cut| !self.lp.contains(cut)));
            }
        }
        if sprout.bounds.is_empty() && sprout.rows.is_empty() && sprout.data.is_none() {
            return Err(Error::Contract("it made a branch that does not restrict its node".into()));
        }
        Ok(sprout)
    }

    /// Opens the children, of which the first is taken first.
    fn make_children(&mut self, visit: &mut Visit, var: Option<usize>, sprouts: Vec<Sprout>) {
        let node = &mut visit.node;
        let mut path = node.path.take();
        let bounds =
            if node.depth == 0 { Vec::new() } else { self.domain.assumptions_since(visit.mark).collect() };
        if node.depth == 0 {
            self.domain.commit();
        }
        if !bounds.is_empty() || !visit.local_rows.is_empty() {
            let link = Arc::new(Link {
                parent: path,
                is_decision: false,
                bounds,
                rows: std::mem::take(&mut visit.local_rows),
            });
            self.active.push((Arc::clone(&link), visit.mark.min(self.domain.mark())));
            path = Some(link);
        }
        let least_gain = |&var: &usize| {
            self.pseudocosts
                .gains(var, self.point[var] - floor(self.point[var]))
                .into_iter()
                .fold(f64::INFINITY, f64::min)
        };
        let estimate = node.bound
            + self.fractional.iter().filter(|&&other| Some(other) != var).map(least_gain).sum::<f64>();
        let (basis, (first_id, stride)) = (Arc::new(self.lp.basis()), self.ids);
        self.ids.0 += stride * sprouts.len() as u64;
        let id = |place: usize| first_id + stride * place as u64;
        self.emit(|| Event::Branched {
            node: node.id,
            on: var.map(|var| (self.space.user_var(var), self.point[var])),
            children: sprouts
                .iter()
                .enumerate()
                .map(|(place, sprout)| self.describe_child(id(place), sprout))
                .collect(),
        });
        for (place, sprout) in sprouts.into_iter().enumerate().rev() {
            self.tree.push_child(Node {
                id: id(place),
                parent: Some(node.id),
                depth: node.depth + 1,
                bound: sprout.bound.map_or(node.bound, |bound| bound.max(node.bound)),
                estimate: sprout.estimate.unwrap_or(estimate + sprout.gain),
                data: sprout.data.or_else(|| node.data.clone()),
                path: Some(Arc::new(Link {
                    parent: path.clone(),
                    is_decision: true,
                    bounds: sprout.bounds,
                    rows: sprout.rows,
                })),
                basis: Some(Arc::clone(&basis)),
                origin: sprout.origin,
            });
        }
        self.last_solved = Some(node.id);
    }

    fn describe_child(&self, node: u64, sprout: &Sprout) -> Child {
        let describe = |bound: &Bound| {
            let var = bound.var as usize;
            let (lower, upper) = if bound.is_upper {
                (self.domain.lower[var], bound.value)
            } else {
                (bound.value, self.domain.upper[var])
            };
            (self.space.user_var(var), lower, upper)
        };
        Child { node, bounds: sprout.bounds.iter().map(describe).collect() }
    }
}
