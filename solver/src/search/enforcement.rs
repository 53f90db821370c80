//! Nodes with no fractional variable to branch on: the relaxation is integral, or unbounded, or has failed.
//!
//! An integral point closes its node only if, rounded and checked against the user's model, it is as good as the
//! bound says. Otherwise something that the relaxation does not know, or knows too roughly, is enforced by a row or
//! a split. When every integer variable is fixed, the user's own rows decide.

use std::sync::Arc;

use super::children::{NewChild, branch, branch_on_variable};
use super::node::{ActiveNode, Flow};
use super::nodes::Nodes;
use crate::Error;
use crate::cuts::Cut;
use crate::job::{CandidateStatus, Polished, stops};
use crate::model::{Constraint, Var};
use crate::reformulation::{Implication, Literal};
use crate::safe::{HORIZON, Sum, nearest_zero, round_off};
use crate::subproblem::Subproblem;
use crate::tolerance::{BIG_COEFFICIENT, EPSILON, FEASIBILITY, NEARLY_ZERO, fractionality};
use crate::trace::{CutSource, Origin, PruneReason};

pub(super) struct Enforcement<'e, 'a> {
    pub sub: &'e mut Subproblem<'a>,
    pub nodes: &'e mut Nodes,
    pub active: &'e mut ActiveNode,
}

impl Enforcement<'_, '_> {
    pub fn settle_integral(&mut self) -> Result<Flow, Error> {
        let point = self.sub.point().to_vec();
        let status = self.sub.offer(&point, Origin::Relaxation)?;
        if self.add_lazy_rows(&status) {
            return Ok(Flow::SolveAgain);
        }
        // Beside a new cutoff, the bound's last digits may matter.
        self.active.node.bound = self.active.node.bound.max(self.sub.lp_bound());
        if self.sub.cuts_off(self.active.node.bound) {
            let is_own = matches!(status, CandidateStatus::Accepted);
            return Ok(Flow::Prune(if is_own { PruneReason::Integral } else { PruneReason::Bound }));
        }
        let is_valid = matches!(status, CandidateStatus::Accepted | CandidateStatus::NotImproving);
        if is_valid && self.is_threshold_within_noise() {
            return Ok(Flow::Prune(PruneReason::Integral));
        }
        if let Some(flow) = self.enforce_reformulation() {
            return Ok(flow);
        }
        if let Some(var) = self.least_whole_variable() {
            return Ok(self.split(var));
        }
        let wants_others =
            matches!(status, CandidateStatus::Refused(_)) || (is_valid && self.sub.job.settings.fills_pool());
        if !wants_others && !std::mem::replace(&mut self.active.is_strict, true) {
            self.sub.lp.simplex.set_strict(true);
            return Ok(Flow::SolveAgain);
        }
        self.split_or_solve_leaf(true)
    }

    pub fn follow_ray(&mut self) -> Result<Flow, Error> {
        let (ray, job) = (self.sub.ray(), self.sub.job);
        let mut false_literals = Vec::new();
        for implication in
            job.reformulation.implications.iter().filter(|one| one.excess_along(&ray) > EPSILON)
        {
            match self.children_of(implication) {
                [_, off] if !off.restricts() => false_literals.push(implication.literal),
                [on, _] if !on.restricts() => {}
                children => return Ok(branch(self.sub, self.nodes, self.active, None, children.into())),
            }
        }
        let in_the_way = job.reformulation.replaced.iter().map(|&row| job.model.constraint(row));
        if let Some(flow) = in_the_way.filter(|row| stops(row, &ray)).find_map(|row| self.restore_row(row)) {
            return Ok(flow);
        }
        Ok(match self.sub.block_ray()? {
            Some(true) => Flow::SolveAgain,
            // Under a finite bound a ray can only be an artefact of rounding.
            None if self.active.node.bound == f64::NEG_INFINITY => Flow::Unbounded(false_literals),
            _ => return self.split_or_solve_leaf(false),
        })
    }

    /// Splits some integer variable, or solves the node outright if all are fixed. Without `trusts_point` only a
    /// bounded one is split, since nothing says that the splits would end.
    pub fn split_or_solve_leaf(&mut self, trusts_point: bool) -> Result<Flow, Error> {
        let (space, domain) = (&self.sub.space, &self.sub.domain);
        let is_whole_number = |var: &usize| self.sub.job.is_integer(Var(*var as u32));
        let is_fixed = |var: usize| {
            let (lower, upper) = space.mapping.range(var, &domain.lower, &domain.upper);
            upper - lower < 0.5
        };
        if (0..space.mapping.constant.len()).filter(is_whole_number).all(is_fixed) {
            return self.solve_leaf(trusts_point);
        }
        let range = |var: usize| domain.upper[var] - domain.lower[var];
        let open = space
            .integers
            .iter()
            .copied()
            .filter(|&var| range(var) > 0.0 && (trusts_point || range(var).is_finite()));
        // A large coefficient is the likeliest cause of trouble.
        let rank = |var: usize| {
            (
                !space.problem.implied[var],
                range(var).is_finite(),
                space.problem.columns.line(var).largest().to_bits(),
            )
        };
        let Some(var) = open.max_by_key(|&var| rank(var)) else { return Ok(self.nodes.give_up(self.active)) };
        let value =
            if trusts_point { self.sub.point()[var] } else { (domain.lower[var] + domain.upper[var]) / 2.0 };
        self.sub.set_value(var, if trusts_point { value.round() } else { value.floor() });
        Ok(self.split(var))
    }

    fn solve_leaf(&mut self, has_point: bool) -> Result<Flow, Error> {
        self.sub.invent_point();
        let fixed = self.sub.point().to_vec();
        loop {
            let point = match self.sub.polish(&fixed) {
                Polished::Point(point) => point,
                // Presolve may have dropped true solutions in favour of this one, which it saw only through round-off.
                Polished::Infeasible if has_point && self.sub.space.has_dual_reductions => {
                    return Ok(self.nodes.give_up(self.active));
                }
                Polished::Infeasible => return Ok(Flow::Prune(PruneReason::Infeasible)),
                Polished::Unknown if self.sub.job.stop.is_due() => return Ok(Flow::Pause),
                Polished::Unknown => return Ok(self.nodes.give_up(self.active)),
            };
            return Ok(match self.sub.offer_in_user_variables(point, Origin::Relaxation)? {
                // The next solve has the new rows.
                CandidateStatus::CutOff(_) => continue,
                CandidateStatus::Accepted | CandidateStatus::NotImproving => {
                    Flow::Prune(PruneReason::Integral)
                }
                status @ CandidateStatus::Refused(_) if self.add_lazy_rows(&status) => Flow::SolveAgain,
                CandidateStatus::Refused(_) => Flow::Prune(PruneReason::Callback),
                CandidateStatus::Infeasible => self.nodes.give_up(self.active),
            });
        }
    }

    fn split(&mut self, var: usize) -> Flow {
        branch_on_variable(self.sub, self.nodes, self.active, var, None, &[])
    }

    /// Returns whether the rejection of a point brought the relaxation a new row.
    fn add_lazy_rows(&mut self, status: &CandidateStatus) -> bool {
        match status {
            CandidateStatus::CutOff(rows) => self.sub.enforce(rows),
            CandidateStatus::Refused(rows) if self.sub.is_main() => {
                let cuts = rows.iter().flat_map(|row| self.sub.space.cuts_of(row, CutSource::Lazy, true));
                self.add_local_rows(cuts.collect())
            }
            _ => false,
        }
    }

    fn add_local_rows(&mut self, mut cuts: Vec<Arc<Cut>>) -> bool {
        cuts.retain(|cut| !self.sub.lp.contains(cut));
        self.active.local_rows.extend_from_slice(&cuts);
        self.sub.lp.add_cuts(cuts) > 0
    }

    /// Whether only round-off parts the relaxation's objective from the one to beat.
    fn is_threshold_within_noise(&self) -> bool {
        let (job, point) = (self.sub.job, self.sub.space.mapping.expand(self.sub.point()));
        // The size of the objective's terms, and of the part of them that is not constant within the bounds.
        let (mut size, mut variable) = (0.0, 0.0);
        for (var, &x) in job.model.vars().zip(&point) {
            let cost = job.model.cost(var);
            size += (cost * x).abs();
            variable += (cost * (x - nearest_zero(job.model.bounds(var)))).abs();
        }
        let (threshold, objective) = (job.threshold(&self.sub.state), &self.sub.space.objective);
        let noise = FEASIBILITY + EPSILON * variable + round_off(0, size) + objective.noise(threshold);
        // The proven bound lags behind the objective by what the duals' tolerance leaves open.
        // That is charged far beyond the point, and in a linear program no split could win it back.
        let lag = FEASIBILITY * variable * if self.sub.space.integers.is_empty() { HORIZON } else { 1.0 };
        threshold.is_finite()
            && objective.step(threshold).is_none()
            && self.least_whole_variable().is_none()
            && self.sub.lp.simplex.objective() >= threshold - noise
            && self.active.node.bound >= threshold - noise - lag
    }

    /// The open integer variable that is farthest from whole, if any is at all. It may be why rounding lost something.
    fn least_whole_variable(&self) -> Option<usize> {
        let off = |var: usize| fractionality(self.sub.point()[var]);
        let open = self.sub.space.integers.iter().copied().filter(|&var| !self.sub.domain.is_fixed(var));
        open.filter(|&var| off(var) > NEARLY_ZERO).max_by(|&a, &b| off(a).total_cmp(&off(b)))
    }

    /// Acts on the implication that the point breaks most, or else on a big-M row that it has gone beyond.
    fn enforce_reformulation(&mut self) -> Option<Flow> {
        let (job, point) = (self.sub.job, self.sub.space.mapping.expand(self.sub.point()));
        let mut broken: Vec<_> =
            job.reformulation.implications.iter().filter(|one| one.violation(&point) > EPSILON).collect();
        broken.sort_by(|a, b| b.violation(&point).total_cmp(&a.violation(&point)));
        if let Some(children) =
            broken.into_iter().map(|one| self.children_of(one)).find(|[on, _]| on.restricts())
        {
            return Some(branch(self.sub, self.nodes, self.active, None, children.into()));
        }
        let replaced = job.reformulation.replaced.iter().map(|&row| job.model.constraint(row));
        replaced
            .filter(|row| job.breaks(&point, row, job.settings.feasibility()))
            .find_map(|row| self.restore_row(row))
    }

    /// The child in which the implication's bound holds, and the one in which its literal is false.
    fn children_of(&self, implication: &Implication) -> [NewChild; 2] {
        let (sub, literal) = (&*self.sub, implication.literal);
        let child = |rows: &[Constraint]| {
            NewChild::from_rows(sub, rows.iter().filter(|row| !sub.space.is_implied(row, &sub.domain)))
        };
        [
            child(&[Literal::any(&[literal]), implication.consequence()]),
            child(&[Literal::any(&[literal.negated()])]),
        ]
    }

    /// Brings a big-M row into the node once its big variables are fixed, and until then splits on them.
    fn restore_row(&mut self, row: &Constraint) -> Option<Flow> {
        let ((terms, (lower, upper)), domain) = (self.sub.space.crush(row), &self.sub.domain);
        let (fixed, open): (Vec<(usize, f64)>, Vec<_>) =
            terms.into_iter().partition(|term| domain.is_fixed(term.0));
        let least = open.iter().fold(f64::INFINITY, |least, term| term.1.abs().min(least));
        let is_big = |term: &&(usize, f64)| {
            self.sub.space.problem.integer[term.0] && term.1.abs() > BIG_COEFFICIENT * least
        };
        if let Some(&(var, _)) = open.iter().find(is_big) {
            return Some(self.split(var));
        }
        let taken = Sum::of(0.0, fixed.iter().map(|&(var, a)| (a, domain.lower[var])));
        let cuts =
            Cut::from_sides(&open, (taken.short_of(lower), taken.short_of(upper)), CutSource::Lazy, true);
        self.add_local_rows(cuts.into_iter().map(Arc::new).collect()).then_some(Flow::SolveAgain)
    }
}
