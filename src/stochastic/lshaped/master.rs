//! The master: the first stage, with variables that *claim* the recourse, and the cuts that hold them up.
//!
//! Each group of neighbouring scenarios has a variable `theta` for its mean, between one cut for all and one for each. The CVaR
//! has one variable, `rho`, and the subset cuts of [`risk`](crate::risk), in which a scenario's loss is its own best cut.
//! So only the scenarios of the tail enter a cut.

use std::ops::Range;

use tailcut_solver::{Constraint, Expression, Model, Var};

use super::oracle::{Oracle, Verdict};
use crate::risk::{Losses, Subset, SubsetCuts, Tail};
use crate::stochastic::affine::{Affine, Trial};
use crate::stochastic::error::Halt;
use crate::stochastic::job::Job;

/// More groups take fewer trial points, and make the master slower.
const GROUPS: usize = 32;
/// The solver is sure to notice a row that is violated by this much.
const MIN_VIOLATION: f64 = 2e-6;
/// It also forgives round-off in a row, which stays under this share of its terms.
const ROUND_OFF: f64 = 1e-13;
/// Cuts on small losses are multiplied up to this size, so that [`MIN_VIOLATION`] is small beside them,
const CUT_SIZE: f64 = 100.0;
/// but by no more than the simplex resolves.
const MAX_FACTOR: f64 = 1000.0;

struct Group {
    scenarios: Range<usize>,
    probability: f64,
    theta: Var,
}

/// What the second stages say of a point. There is a cut, or else there are the losses and the claims hold.
pub(super) struct Finding {
    /// Each is violated.
    pub(super) cuts: Vec<Constraint>,
    /// Each scenario's, if all were solved and feasible.
    pub(super) losses: Option<Vec<f64>>,
}

pub(super) struct Master<'a> {
    pub(super) job: &'a Job<'a>,
    /// It has no cut yet.
    pub(super) model: Model,
    /// `(1 - W) sum(probability * theta) + W rho`.
    pub(super) recourse: Expression,
    groups: Vec<Group>,
    rho: Option<Var>,
}

impl<'a> Master<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        let (mut model, mut recourse, mut groups) =
            (job.program.first.clone(), Expression::default(), Vec::new());
        let (count, weight) = (job.scenarios.len(), job.measure.weight);
        let size = count.div_ceil(GROUPS);
        for start in (0..count).step_by(size).filter(|_| job.measure.counts_mean()) {
            let scenarios = start..count.min(start + size);
            let probability: f64 = job.scenarios.probabilities[scenarios.clone()].iter().sum();
            if probability > 0.0 {
                let theta = model.add_continuous(0.0, ..);
                recourse += ((1.0 - weight) * probability) * theta;
                groups.push(Group { scenarios, probability, theta });
            }
        }
        let rho = job.measure.tail().map(|_| model.add_continuous(0.0, ..));
        rho.into_iter().for_each(|rho| recourse += weight * rho);
        Self { job, model, recourse, groups, rho }
    }

    /// The variables from this one on are the claims.
    pub(super) fn first_claim(&self) -> usize {
        self.job.program.first.vars().len()
    }

    pub(super) fn claimed_recourse(&self, point: &[f64]) -> f64 {
        self.recourse.value(point).unwrap_or(f64::NEG_INFINITY)
    }

    pub(super) fn trial(&self, point: &[f64]) -> Trial {
        Trial::point(self.job.program.linked_values(point))
    }

    /// The claims that these losses bear out.
    pub(super) fn claims(&self, losses: &[f64]) -> Vec<f64> {
        let means = self
            .groups
            .iter()
            .map(|group| self.shares(group).map(|(scenario, share)| share * losses[scenario]).sum());
        means.chain(self.rho.map(|_| self.job.measure.cvar(losses))).collect()
    }

    fn shares(&self, group: &Group) -> impl Iterator<Item = (usize, f64)> {
        let (probabilities, total) = (&self.job.scenarios.probabilities, group.probability);
        group.scenarios.clone().map(move |scenario| (scenario, probabilities[scenario] / total))
    }

    /// The cuts that the relaxed second stages have against a point, and their losses if those were all solved. The
    /// oracle stops at the target, unless that leaves it without a cut.
    pub(super) fn examine(
        &self,
        oracle: &mut Oracle,
        trial: &Trial,
        point: &[f64],
        target: f64,
    ) -> Result<Finding, Halt> {
        self.judge(oracle, point, target, |oracle, target| oracle.relax(trial, target))
    }

    /// The same for the integer second stages, once their relaxations have no cut left.
    pub(super) fn examine_integer(
        &self,
        oracle: &mut Oracle,
        point: &[f64],
        target: f64,
    ) -> Result<Finding, Halt> {
        self.judge(oracle, point, target, Oracle::solve_integer)
    }

    fn judge<'o>(
        &self,
        oracle: &mut Oracle<'o>,
        point: &[f64],
        mut target: f64,
        ask: impl Fn(&mut Oracle<'o>, f64) -> Result<Verdict, Halt>,
    ) -> Result<Finding, Halt> {
        loop {
            let finding = match ask(oracle, target)? {
                Verdict::Infeasible(proofs) => Finding { cuts: self.feasibility_cuts(proofs), losses: None },
                Verdict::MissesTarget => Finding { cuts: self.optimality_cuts(oracle, point), losses: None },
                Verdict::Solved => {
                    Finding { cuts: self.optimality_cuts(oracle, point), losses: Some(oracle.bounds()) }
                }
            };
            if !finding.cuts.is_empty() || finding.losses.is_some() {
                return Ok(finding);
            }
            target = f64::INFINITY;
        }
    }

    /// Cuts that stop a ray of the master. If there is none, the relaxed program is unbounded along it, or infeasible.
    pub(super) fn cuts_against_ray(&self, oracle: &mut Oracle, ray: &[f64]) -> Result<Vec<Constraint>, Halt> {
        let largest = ray.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let ray: Vec<f64> = ray.iter().map(|value| value / largest).collect();
        let trial = Trial::ray(self.job.program.linked_values(&ray));
        let Finding { cuts, .. } = self.examine(oracle, &trial, &ray, self.claimed_recourse(&ray))?;
        if cuts.is_empty() { Err(Halt::Unbounded) } else { Ok(cuts) }
    }

    /// The cuts of the oracle's bounds that the claims of a point, or of a ray, violate.
    fn optimality_cuts(&self, oracle: &Oracle, point: &[f64]) -> Vec<Constraint> {
        let bounds = Bounds::new(self, oracle);
        let violated = self.groups.iter().zip(self.claims(&bounds.losses));
        let violated =
            violated.filter(|(group, mean)| mean - point[group.theta.index()] > bounds.least_violation);
        let mut cuts: Vec<Constraint> =
            violated.map(|(group, _)| bounds.row(group.theta, self.shares(group))).collect();
        let of_tail =
            self.rho.zip(self.job.measure.tail()).map(|(rho, tail)| Cvar { bounds: &bounds, rho, tail });
        let subset_cut = of_tail.and_then(|cvar| SubsetCuts::new(&cvar).separate(point));
        let mut counters = self.job.counters();
        counters.optimality_cuts += cuts.len() as u64;
        counters.subset_cuts += u64::from(subset_cut.is_some());
        cuts.extend(subset_cut);
        cuts
    }

    /// The rows `proof <= 0`. Of proofs with the same slope, only the strongest is needed.
    fn feasibility_cuts(&self, mut proofs: Vec<Affine>) -> Vec<Constraint> {
        proofs.sort_by(|a, b| b.constant.total_cmp(&a.constant));
        let is_first =
            |&(at, proof): &(usize, &Affine)| proofs[..at].iter().all(|other| other.slope != proof.slope);
        let row = |(_, proof): (usize, &Affine)| Constraint::at_most(self.terms(proof, 1.0), -proof.constant);
        let cuts: Vec<Constraint> = proofs.iter().enumerate().filter(is_first).map(row).collect();
        self.job.counters().feasibility_cuts += cuts.len() as u64;
        cuts
    }

    /// The slope in the first stage's variables, without what is only round-off.
    fn terms(&self, cut: &Affine, factor: f64) -> impl Iterator<Item = (Var, f64)> {
        let noise = ROUND_OFF * cut.slope.iter().fold(0.0, |largest, a| a.abs().max(largest));
        let terms = self.job.program.links.iter().zip(cut.slope.iter());
        terms.filter(move |term| term.1.abs() > noise).map(move |(&var, a)| (var, factor * a))
    }
}

/// The oracle's bounds at its trial, and how finely the solver can hold claims to them.
struct Bounds<'a> {
    master: &'a Master<'a>,
    oracle: &'a Oracle<'a>,
    losses: Vec<f64>,
    /// What each row is multiplied by.
    factor: f64,
    least_violation: f64,
}

impl<'a> Bounds<'a> {
    fn new(master: &'a Master<'a>, oracle: &'a Oracle<'a>) -> Self {
        let losses = oracle.bounds();
        let size = |(scenario, loss): (usize, &f64)| {
            loss.abs() + oracle.trial().weight * oracle.cut(scenario).constant.abs()
        };
        let largest = losses.iter().enumerate().map(size).fold(0.0, f64::max);
        let factor = (CUT_SIZE / master.job.measure.recourse(&losses).abs()).clamp(1.0, MAX_FACTOR);
        Self { master, oracle, losses, factor, least_violation: MIN_VIOLATION / factor + ROUND_OFF * largest }
    }

    /// `claim >= sum(share * the scenario's cut)`.
    fn row(&self, claim: Var, shares: impl Iterator<Item = (usize, f64)>) -> Constraint {
        let cuts = shares.map(|(scenario, share)| (share, self.oracle.cut(scenario)));
        let sum = Affine::sum(self.master.job.program.links.len(), cuts);
        Constraint::at_least(
            self.master.terms(&sum, -self.factor).chain([(claim, self.factor)]),
            self.factor * sum.constant,
        )
    }
}

/// The part of the master that the subset cuts see.
struct Cvar<'a> {
    bounds: &'a Bounds<'a>,
    rho: Var,
    tail: &'a Tail,
}

impl Losses for Cvar<'_> {
    fn tail(&self) -> &Tail {
        self.tail
    }

    /// The oracle has been asked about this point already.
    fn losses(&self, _: &[f64]) -> Vec<f64> {
        self.bounds.losses.clone()
    }

    fn cvar(&self, point: &[f64]) -> f64 {
        point[self.rho.index()]
    }

    fn cut(&self, subset: &Subset) -> Constraint {
        let mass = self.tail.mass() as f64;
        self.bounds.row(self.rho, subset.iter().map(|&(scenario, share)| (scenario, share as f64 / mass)))
    }

    fn least_violation(&self) -> f64 {
        self.bounds.least_violation
    }
}
