//! What the prover holds, and how it follows the search from node to node.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::bounds::{Bounds, Scope};
use super::cause::{Cause, Inequality};
use super::cuts::Cuts;
use super::file::{Certificate, Given};
use super::numbers::{approximate, approximate_whole, whole};
use super::objective::{Aim, Conclusion, Level, Objective};
use super::start::{Start, tighten_integers};
use super::stream::{Form, Reason, Scratch, Statement, Stream};
use super::sum::{Limit, Limits, Premises, Row};
use super::tree::{Child, Tree};
use super::weights::Weights;
use crate::certificate::claim::Claim;
use crate::certificate::model::{End, ExactModel, Range};
use crate::cuts::Cut;
use crate::domain::{Bound, Deduction, Domain, Side};
use crate::problem::Problem;
use crate::simplex::Simplex;
use crate::stop::Stop;
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::{Error, Model, Sense};

/// The passes over the rows that look for implied bounds. Each reaches at least one row further.
const BOUNDING_SWEEPS: usize = 10;
/// About the memory of a leaf with an inner node, and of a tightening with its cause.
const NODE_BYTES: usize = 1000;
const TIGHTENING_BYTES: usize = 250;

/// A node's linear relaxation: the problem's rows, and then these cuts.
pub(crate) struct Relaxation<'a> {
    pub simplex: &'a Simplex,
    pub cuts: Vec<&'a Arc<Cut>>,
}

/// The last integer values that were completed, and the solution that they gave.
pub(super) struct Completion {
    pub integers: Vec<f64>,
    pub point: Option<Vec<f64>>,
}

pub(crate) struct Prover {
    aim: Aim,
    pub(super) stream: Stream,
    pub(super) stop: Stop,
    /// The model in floating point, as the search gets it, and a simplex for it without cuts.
    pub(super) problem: Problem,
    pub(super) plain: Option<Simplex>,
    pub(super) objective: Objective,
    pub(super) rows: Vec<Arc<Row>>,
    /// The model's own bounds, with those of integer variables tightened.
    pub(super) ranges: Vec<Range>,
    pub(super) bounds: Bounds,
    pub(super) cuts: Cuts,
    pub(super) tree: Tree,
    /// The current node's duals, if they prove about what the search thinks; and the root's last such.
    pub(super) duals: Option<Arc<Weights>>,
    pub(super) root_duals: Option<Arc<Weights>>,
    pub(super) last_completion: Option<Completion>,
    /// The work of the exact solves that a split could have replaced, and the least that the next must be allowed.
    pub(super) exact_work: u64,
    pub(super) least_allowance: u64,
}

impl Prover {
    /// `rounded` is the exact model in floating point, with no costs if the aim is any solution.
    pub fn new(model: &ExactModel, rounded: &Model, aim: Aim, scratch: Box<dyn Scratch>, stop: Stop) -> Self {
        let given = Given::of(model);
        let mut stream = Stream::new(scratch, given.count);
        let Start { bounds, rows, problem } = Start::new(model, given, rounded, &mut stream);
        let mut prover = Prover {
            aim,
            stream,
            stop,
            problem,
            plain: None,
            objective: Objective::new(model, aim),
            rows,
            ranges: Vec::new(),
            bounds: Bounds::new(model.integer()),
            cuts: Cuts::default(),
            tree: Tree::new(),
            duals: None,
            root_duals: None,
            last_completion: None,
            exact_work: 0,
            least_allowance: 0,
        };
        bounds.into_iter().enumerate().for_each(|(var, limits)| prover.add_variable(var, limits));
        for row in prover.rows.clone() {
            prover.refute_if_crossed(&row.sides);
        }
        prover.tighten_integers();
        prover.bound_the_unbounded();
        prover
    }

    fn add_variable(&mut self, var: usize, mut limits: Limits) {
        for end in End::BOTH {
            let Some(limit) = &limits[end] else { continue };
            let claim =
                Bound { var: var as u32, is_upper: end == End::Upper, value: approximate(&limit.value) };
            let tightening = self.bounds.given(claim, limit, Scope::Global);
            self.bounds.push(tightening);
        }
        self.refute_if_crossed(&limits);
        self.ranges.push(Range::of(|end| limits[end].take().map(|limit| limit.value)));
    }

    /// Propagates the rows exactly, for the bounds that the search's tolerance would miss.
    fn tighten_integers(&mut self) {
        for _ in 0..BOUNDING_SWEEPS {
            let mut has_tightened = false;
            for (row, end) in self.rows.iter().flat_map(|row| End::BOTH.map(|end| (row, end))) {
                let claims = tighten_integers(Inequality { row, end }, &mut self.ranges, &mut self.problem);
                self.bounds.note(&claims, &Cause::Row(Arc::clone(row), end), Scope::Global);
                has_tightened |= !claims.is_empty();
            }
            if !has_tightened {
                break;
            }
        }
    }

    fn bound_the_unbounded(&mut self) {
        let cutoff = self.objective.incumbent.as_ref().map(|incumbent| &incumbent.cutoff);
        for _ in 0..BOUNDING_SWEEPS {
            let sides = self.rows.iter().chain(cutoff).flat_map(|row| End::BOTH.map(|end| (row, end)));
            if sides.filter(|&(row, end)| self.bounds.bound_the_unbounded(row, end)).count() == 0 {
                break;
            }
        }
    }

    pub(super) fn offer(&mut self, point: &[RBig]) {
        let is_first = self.objective.incumbent.is_none();
        self.objective.offer(point, &self.stream);
        if is_first {
            self.bound_the_unbounded();
        }
    }

    pub(super) fn refute_if_crossed(&mut self, limits: &Limits) {
        if let Limits { lower: Some(lower), upper: Some(upper) } = limits
            && lower.value > upper.value
        {
            let mut premises = Premises::default();
            premises.add_bound(upper, IBig::ONE);
            premises.add_bound(lower, IBig::NEG_ONE);
            self.tree.conclude(Conclusion::empty(&premises, &mut self.stream));
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn has_objective_step(&self) -> bool {
        self.objective.step.is_some()
    }

    /// The incumbent in floating point.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        Some(self.objective.incumbent.as_ref()?.point.iter().map(approximate).collect())
    }

    /// How far a computed bound near this value may lie from the proven one.
    pub(super) fn margin(&self, value: f64) -> f64 {
        let largest_cost = self.objective.row.largest / approximate_whole(&self.objective.row.scale);
        let resolution = FEASIBILITY * if largest_cost > 0.0 { largest_cost.min(1.0) } else { 1.0 };
        resolution + EPSILON * value.abs() + 4.0 * f64::EPSILON * self.problem.offset.abs()
    }

    /// The cutoff for the search. It lies above the exact one, so that what it prunes or fixes can be proven.
    pub fn cutoff(&self) -> f64 {
        let cutoff = self.objective.cutoff_value().map(|cutoff| approximate(&cutoff));
        cutoff.map_or(f64::INFINITY, |cutoff| cutoff + self.problem.offset + self.margin(cutoff))
    }

    /// Whether a computed objective may be the incumbent's.
    pub fn may_tie(&self, objective: f64) -> bool {
        let best = self.objective.incumbent.as_ref().map(|incumbent| approximate(&incumbent.value));
        best.is_some_and(|best| objective >= best + self.problem.offset - self.margin(best))
    }

    /// Whether the current node is proven to hold nothing better than the incumbent.
    pub fn is_settled(&self) -> bool {
        self.objective.is_settled_by(self.tree.conclusion())
    }

    /// What is proven for the current node. It passes the [cutoff](Prover::cutoff) only if the node is settled.
    pub fn bound(&self) -> f64 {
        match self.tree.conclusion().map(|conclusion| &conclusion.level) {
            None => f64::NEG_INFINITY,
            Some(Level::AtLeast(bound)) => bound.to_f64_fast() + self.problem.offset,
            Some(Level::Empty) => f64::INFINITY,
        }
    }

    /// Whether the last duals gave a bound, so that what their reduced costs fix can be derived too.
    pub fn has_duals(&self) -> bool {
        self.duals.is_some()
    }

    pub fn enter(&mut self, node: u64) {
        self.duals = None;
        self.tree.enter(node, &mut self.bounds);
        if self.stream.error.is_some() {
            self.stop.abort.trigger();
        }
    }

    pub fn close(&mut self, node: u64) {
        self.tree.close(node, &Level::Empty, &self.objective, &mut self.stream);
    }

    /// Gives the current node two children, each with its number and its half of a split. Returns about the memory
    /// that this takes for each.
    pub fn split(&mut self, children: [(u64, Bound); 2]) -> usize {
        let children = children.map(|(id, claim)| {
            let (value, end) = (whole(claim.value).unwrap_or_default().into(), End::upper_if(claim.is_upper));
            let label = if claim.is_upper { "down" } else { "up" };
            let statement = Statement { label, form: Form::Variable(claim.var as usize), end, side: &value };
            let assumption = self.stream.derive(statement, Reason::Assumption);
            Child {
                id,
                assumption,
                branching: self.bounds.given(claim, &Limit { value, step: assumption }, Scope::Local),
            }
        });
        let tightenings = self.tree.split(children, &self.bounds);
        // Duals that have tightened a bound stay, and may come to be a row of reduced costs.
        let duals = self.duals.iter().filter(|duals| Arc::strong_count(duals) > 1);
        let terms: usize = duals.map(|duals| duals.rows.len() + self.bounds.vars()).sum();
        NODE_BYTES + TIGHTENING_BYTES * tightenings + size_of::<(usize, IBig)>() * terms
    }

    /// Notes the bounds that the search has tightened since the last call.
    pub fn follow(&mut self, domain: &mut Domain) {
        self.note(domain.take_history().into_iter(), self.root_duals.clone(), Scope::Global);
        self.note(domain.deductions(), self.duals.clone(), self.tree.scope());
    }

    /// What no row has propagated comes from the reduced costs of these duals.
    fn note(
        &mut self,
        deductions: impl Iterator<Item = Deduction>,
        duals: Option<Arc<Weights>>,
        scope: Scope,
    ) {
        let new: Vec<_> = deductions.filter(|deduction| !self.bounds.has(deduction.bound, scope)).collect();
        for pass in new.chunk_by(|a, b| a.side == b.side) {
            let claims: Vec<_> = pass.iter().map(|deduction| deduction.bound).collect();
            let cause =
                pass[0].side.map_or_else(|| self.reduced_costs(duals.as_ref()), |side| self.cause(side));
            cause.inspect(|cause| self.bounds.note(&claims, cause, scope));
        }
    }

    pub(super) fn cause(&self, side: Side) -> Option<Cause> {
        Some(match side {
            Side::Row { row, is_upper } => Cause::Row(Arc::clone(&self.rows[row]), End::upper_if(is_upper)),
            Side::Cutoff => Cause::Row(Arc::clone(&self.objective.incumbent.as_ref()?.cutoff), End::Upper),
        })
    }

    pub(super) fn reduced_costs(&self, duals: Option<&Arc<Weights>>) -> Option<Cause> {
        Some(Cause::reduced_costs(duals?, &self.objective.incumbent.as_ref()?.cutoff))
    }

    pub fn is_rounded(&self, cut: &Arc<Cut>) -> bool {
        self.cuts.is_rounded(cut)
    }

    /// The cut itself if it is proven, or else the exact cut that its recipe gives.
    pub fn derive_cut(&mut self, cut: Arc<Cut>) -> Option<Arc<Cut>> {
        if self.cuts.row(&cut).is_some() {
            Some(cut)
        } else {
            self.cuts.derive(&cut, &self.rows, &self.bounds, &mut self.stream)
        }
    }

    /// Gives up the proof so far.
    pub fn into_scratch(self) -> Box<dyn Scratch> {
        self.stream.into_scratch()
    }

    /// Closes the open nodes with the bounds that they have.
    pub fn finish(self, model: &ExactModel) -> Result<Certificate<'_>, Error> {
        let Prover { tree, objective, mut stream, aim, .. } = self;
        let root = tree.finish(&objective, &mut stream);
        let root = objective.finish(root, &mut stream).filter(|root| {
            aim == Aim::Optimum || (root.level == Level::Empty && objective.incumbent.is_none())
        });
        let solution = objective.incumbent.map(|incumbent| incumbent.point);
        let upper = solution.as_ref().map(|point| Objective::new(model, Aim::Optimum).value(point));
        let claim = match root.as_ref().map(|root| root.level.clone()) {
            Some(Level::Empty) if upper.is_none() => Claim::Infeasible,
            Some(Level::Empty) => Claim::Range { lower: upper.clone(), upper },
            Some(Level::AtLeast(bound)) => {
                Claim::Range { lower: [bound].into_iter().chain(upper.clone()).min(), upper }
            }
            None => Claim::Range { lower: None, upper },
        };
        let claim = if model.model().sense() == Sense::Minimize { claim } else { claim.negated() };
        let steps = root.map_or(Ok(0), |root| stream.trim(root.step)).map_err(Error::Scratch)?;
        stream.error.take().map_or(Ok(()), |error| Err(Error::Scratch(error)))?;
        Ok(Certificate { model, claim: claim.shifted(&model.constant), solution, stream, steps })
    }
}
