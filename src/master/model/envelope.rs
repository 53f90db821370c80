//! The concave envelope of what a small component serves in a scenario, as a function of its sites.
//!
//! A fractional opening is a mix of whole plans, and serves no more than the best such mix. A small LP finds that mix
//! among the fractional sites, and its duals are a plane over those. The other sites are lifted into the plane one by
//! one (Padberg 1975). The plane's height comes from the plans themselves, so an inexact LP cannot falsify it.

use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense, Settings};

use crate::recourse::{Component, Evaluator, Stop};

/// The most candidate sites whose plans are all evaluated, and the most plans times scenarios.
const MAX_SITES: usize = 13;
const MAX_VALUES: usize = 1 << 22;
/// The LP has a column for each plan of at most this many fractional sites.
const MAX_FRACTIONAL: usize = 9;
/// A site this close to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;
/// Slopes are multiples of the inverse of this, so that sums of them have no round-off.
const SLOPE_GRID: f64 = 1024.0;

/// A set of candidate sites, one in each bit.
type Plan = usize;

/// No plan serves more than `constant`, plus the slope of each candidate site that it opens.
#[derive(Debug)]
pub(super) struct Plane {
    pub(super) constant: f64,
    pub(super) slopes: Vec<f64>,
}

impl Plane {
    pub(super) fn at(&self, shares: &[f64]) -> f64 {
        self.constant + self.slopes.iter().zip(shares).map(|(slope, share)| slope * share).sum::<f64>()
    }
}

/// The most that each plan serves, in one row for each scenario. Minus infinity where rivals clash.
#[derive(Debug)]
pub(super) struct Envelope {
    sites: usize,
    served: Vec<f64>,
    /// Whether an assignment reaches each of those.
    pub(super) is_exact: bool,
}

impl Envelope {
    pub(super) fn fits(component: &Component) -> bool {
        let sites = component.candidates().len();
        sites <= MAX_SITES && component.scenarios() << sites <= MAX_VALUES
    }

    /// `None` if the component is too large, or the run must stop first.
    pub(super) fn new(component: &Component, stop: &Stop) -> Option<Self> {
        let sites = Self::fits(component).then(|| component.candidates().len())?;
        let (mut served, mut evaluator) =
            (vec![f64::NEG_INFINITY; component.scenarios() << sites], Evaluator::default());
        let mut is_exact = true;
        for plan in 0..1 << sites {
            let is_open = |&site: &usize| site < component.free || plan >> (site - component.free) & 1 == 1;
            let open: Vec<u32> = (0..component.sites.len()).filter(is_open).map(|site| site as u32).collect();
            if !component.rivals.clash(&open) {
                let choice = evaluator.together(component, open, stop)?;
                is_exact &= choice.lower_bounds.is_none();
                for (scenario, (total, loss)) in
                    component.totals.iter().zip(choice.least_losses()).enumerate()
                {
                    served[scenario << sites | plan] = total - loss;
                }
            }
        }
        Some(Self { sites, served, is_exact })
    }

    /// The plans that agree with the whole ones among the candidates' `shares`. `None` if they are too many.
    pub(super) fn face<'a>(&'a self, shares: &'a [f64]) -> Option<Face<'a>> {
        let is_fractional = |&site: &usize| shares[site] > WHOLE && shares[site] < 1.0 - WHOLE;
        let (fractional, whole): (Vec<_>, Vec<_>) = (0..self.sites).partition(is_fractional);
        if fractional.len() > MAX_FRACTIONAL {
            return None;
        }
        let mut plans: Vec<Plan> =
            vec![whole.iter().filter(|&&site| shares[site] > 0.5).map(|site| 1 << site).sum()];
        for site in &fractional {
            plans.extend(plans.iter().map(|plan| plan | 1 << site).collect::<Vec<_>>());
        }
        Some(Face { envelope: self, shares, fractional, whole, plans, lp: None, mix: Vec::new() })
    }
}

pub(super) struct Face<'a> {
    envelope: &'a Envelope,
    shares: &'a [f64],
    fractional: Vec<usize>,
    whole: Vec<usize>,
    /// The first opens no fractional site.
    plans: Vec<Plan>,
    /// It goes from scenario to scenario, as the best mix seldom changes.
    lp: Option<(Model, Lp)>,
    /// The last best mix: plans, each with its weight.
    mix: Vec<(Plan, f64)>,
}

/// What the envelope says of an amount that a point claims to serve.
pub(super) enum Verdict {
    Allowed,
    Doubted(Plane),
    Unknown,
}

impl Face<'_> {
    pub(super) fn judge(&mut self, scenario: usize, claim: f64) -> Verdict {
        let Envelope { sites, served, .. } = self.envelope;
        let served = &served[scenario << sites..][..1 << sites];
        if self.fractional.is_empty() {
            self.mix = vec![(self.plans[0], 1.0)];
        }
        if self.mix.iter().map(|&(plan, weight)| weight * served[plan]).sum::<f64>() >= claim {
            return Verdict::Allowed;
        }
        let plane = self.best_mix(served).map(|slopes| self.lift(served, slopes));
        plane.filter(|plane| plane.constant.is_finite()).map_or(Verdict::Unknown, Verdict::Doubted)
    }

    /// Finds the mix of plans that serves most, and returns what a further share of each fractional site would add.
    fn best_mix(&mut self, served: &[f64]) -> Option<Vec<f64>> {
        let (mut slopes, base) = (vec![0.0; self.shares.len()], served[self.plans[0]]);
        if self.fractional.is_empty() {
            return Some(slopes);
        }
        let plans: Vec<Plan> = self.plans.iter().copied().filter(|&plan| served[plan].is_finite()).collect();
        let scale = plans.iter().map(|&plan| served[plan] - base).fold(1.0, f64::max);
        if self.lp.is_none() {
            let mut model = Model::new(Sense::Maximize);
            let weights: Vec<_> = plans.iter().map(|_| model.add_continuous(0.0, 0.0..)).collect();
            for &site in &self.fractional {
                let opening = plans.iter().zip(&weights).filter(|(plan, _)| *plan >> site & 1 == 1);
                model.add_row(Constraint::at_most(opening.map(|(_, &var)| (var, 1.0)), self.shares[site]));
            }
            model.add_row(Constraint::equal(weights.iter().map(|&var| (var, 1.0)), 1.0));
            self.lp = Lp::new(&model).ok().map(|lp| (model, lp));
        }
        let (model, lp) = self.lp.as_mut()?;
        for (var, &plan) in model.vars().zip(&plans) {
            lp.set_cost(var, (served[plan] - base) / scale).ok()?;
        }
        lp.solve(&Settings::default()).ok().filter(|&status| status == LpStatus::Optimal)?;
        self.mix = plans.into_iter().zip(lp.values()).filter(|&(_, weight)| weight > 0.0).collect();
        for (row, &site) in model.rows().zip(&self.fractional) {
            slopes[site] = (lp.dual(row) * scale * SLOPE_GRID).round() / SLOPE_GRID;
        }
        Some(slopes)
    }

    /// Raises a plane until it clears the face, and gives each other site the least slope that clears the plans so far.
    fn lift(&self, served: &[f64], mut slopes: Vec<f64>) -> Plane {
        let excess = |heights: &[(Plan, f64)], flip: Plan| {
            heights
                .iter()
                .map(|&(plan, height)| served[plan ^ flip] - height)
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let rise = |plan: Plan| {
            self.fractional.iter().filter(|&site| plan >> site & 1 == 1).map(|&site| slopes[site]).sum()
        };
        let mut heights: Vec<(Plan, f64)> = self.plans.iter().map(|&plan| (plan, rise(plan))).collect();
        let mut constant = excess(&heights, 0);
        heights.iter_mut().for_each(|(_, height)| *height += constant);
        let (open, closed): (Vec<usize>, Vec<usize>) =
            self.whole.iter().partition(|&&site| self.shares[site] > 0.5);
        for site in open.into_iter().chain(closed) {
            let change = Some(excess(&heights, 1 << site)).filter(|change| change.is_finite()).unwrap_or(0.0);
            let is_open = self.shares[site] > 0.5;
            (constant, slopes[site]) =
                if is_open { (constant + change, -change) } else { (constant, change) };
            for at in 0..heights.len() {
                heights.push((heights[at].0 ^ 1 << site, heights[at].1 + change));
            }
        }
        Plane { constant, slopes }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::master::case::{Case, seeds};
    use crate::recourse::Network;

    /// A plane that clears every plan and meets a real mix at the point cannot be bettered.
    #[test]
    fn a_plane_clears_every_plan_and_touches_the_best_mix() {
        let mut lifted = 0;
        for seed in seeds(300) {
            let (network, mut random) = (
                Network::new(&Case::random(seed, 7, 7).instance()).unwrap(),
                ChaCha8Rng::seed_from_u64(seed),
            );
            for component in &network.components {
                let envelope = Envelope::new(component, &Stop::never()).unwrap();
                let plans: Vec<Plan> =
                    (0..1 << envelope.sites).filter(|&plan| envelope.served[plan].is_finite()).collect();
                let shares_of = |mix: &[Plan]| -> Vec<f64> {
                    let share = |site| {
                        mix.iter().map(|plan| (plan >> site & 1) as f64).sum::<f64>() / mix.len() as f64
                    };
                    (0..envelope.sites).map(share).collect()
                };
                let shares = shares_of(&[(); 3].map(|()| plans[random.random_range(0..plans.len())]));
                let mut face = envelope.face(&shares).unwrap();
                lifted += usize::from(face.fractional.len() > 1 && face.whole.len() > 1);
                for (scenario, served) in envelope.served.chunks(1 << envelope.sites).enumerate() {
                    let Verdict::Doubted(plane) = face.judge(scenario, f64::INFINITY) else {
                        panic!("seed {seed}")
                    };
                    assert!(
                        plans.iter().all(|&plan| plane.at(&shares_of(&[plan])) >= served[plan]),
                        "seed {seed}"
                    );
                    let best: f64 = face.mix.iter().map(|&(plan, weight)| weight * served[plan]).sum();
                    assert!((plane.at(&shares) - best).abs() < 0.01 + 1e-6 * best, "seed {seed}");
                }
            }
        }
        assert!(lifted > 10, "only {lifted} planes were lifted");
    }
}
