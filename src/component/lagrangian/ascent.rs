//! The search for good multipliers: projected subgradient steps of shrinking length, with the multipliers averaged.
//!
//! Patterns jump between steps, so the multipliers jitter, and their running mean gives a better bound than any of them.
//! From a cold start, or where sites reach many places, two more things pay. The sites open gradually, as in the
//! primal-dual method of Chambolle and Pock 2011. And the part of a step that neighbours share is lengthened, since
//! it is nearly free of jitter and has the furthest to go.

use super::relaxation::Lagrangian;
use crate::component::DualBound;
use crate::component::dual::Fix;
use crate::component::openings::share_out;
use crate::recourse::{Component, Cost, Stop};

/// How an ascent goes.
#[derive(Clone, Copy, Debug)]
pub(in crate::component) struct Schedule {
    pub(in crate::component) iterations: u32,
    /// Steps shrink by a fixed factor from the first to the last.
    pub(in crate::component) first_step: f64,
    pub(in crate::component) last_step: f64,
    /// Whether sites open gradually and shared steps are lengthened.
    pub(in crate::component) steady: bool,
}

/// A node to be bounded.
#[derive(Clone, Copy)]
pub(super) struct Subproblem<'a> {
    pub(super) fixes: &'a [Fix],
    /// The budget that the open sites leave.
    pub(super) budget: Cost,
    /// The bound at which the ascent may end.
    pub(super) enough: f64,
}

/// The share of the new subgradient in the direction of a step.
const RESPONSE: f64 = 0.6;
/// The mean of the multipliers remembers one in this many iterations, and that of the sites twice as many.
const MEMORY: f64 = 8.0;
/// The mean is evaluated once in this many iterations.
const MEAN_PERIOD: u32 = 8;
/// How many times the shared part of a step is added to it.
const SHARED_GAIN: f64 = 3.0;
/// The halvings that find the price of the budget for a gradual step.
const BISECTIONS: u32 = 24;
/// Pairs of a place and a site to price before the clock is looked at.
const POLL_PAIRS: u64 = 200_000;

/// Improves the multipliers of a node. Returns the bound, and how far each site is open in the relaxation.
pub(super) fn ascend(
    relaxation: &mut Lagrangian<'_>,
    Subproblem { fixes, budget, enough }: Subproblem<'_>,
    multipliers: &mut [f64],
    Schedule { iterations, first_step, last_step, steady }: Schedule,
    stop: &Stop,
) -> (DualBound, Vec<f64>) {
    let component = relaxation.component;
    saturate_uncontested(component, fixes, multipliers);
    let (mut bound, started) = (DualBound::new(fixes), relaxation.work);
    relaxation.evaluate(fixes, budget, multipliers, &mut bound);
    let (mut best, mut trial, mut mean) = (bound.clone(), multipliers.to_vec(), multipliers.to_vec());
    let mut sites = Sites::new(relaxation, fixes, steady);
    sites.buy(&bound, budget);
    let mut openness = sites.shares.clone();
    let (mut gradient, mut direction) = (vec![0.0; multipliers.len()], vec![0.0; multipliers.len()]);
    let (mut step, decay) = (first_step, (last_step / first_step).powf(f64::from(iterations).recip()));
    for iteration in 1..=iterations {
        if best.value >= enough || (relaxation.work - started > POLL_PAIRS && stop.is_due()) {
            break;
        }
        let shares = if steady { sites.drift(&bound, component, budget) } else { sites.buy(&bound, budget) };
        relaxation.unused(shares, &mut gradient);
        if steady {
            lengthen_shared(relaxation, &trial, &mut gradient);
        }
        let recent = (MEMORY / f64::from(iterations)).max(f64::from(iteration).recip());
        openness
            .iter_mut()
            .zip(&sites.shares)
            .for_each(|(open, share)| *open += recent / 2.0 * (share - *open));
        for (((multiplier, mean), direction), gradient) in
            trial.iter_mut().zip(&mut mean).zip(&mut direction).zip(&gradient)
        {
            *direction += RESPONSE * (gradient - *direction);
            *multiplier = (*multiplier + step * *direction).clamp(0.0, 1.0);
            *mean = (*mean + recent * (*multiplier - *mean)).clamp(0.0, 1.0);
        }
        step *= decay;
        let averaged = (iterations - iteration).is_multiple_of(MEAN_PERIOD).then_some(&mean);
        for tried in averaged.into_iter().chain([&trial]) {
            relaxation.evaluate(fixes, budget, tried, &mut bound);
            if bound.value > best.value {
                best.clone_from(&bound);
                multipliers.copy_from_slice(tried);
            }
        }
    }
    (best, openness)
}

/// A place that only one site can reach is best charged its whole demand.
fn saturate_uncontested(component: &Component, fixes: &[Fix], multipliers: &mut [f64]) {
    for (place, near) in component.near.iter().enumerate() {
        if near.iter().filter(|&&site| fixes[site as usize] != Fix::Closed).nth(1).is_none() {
            multipliers[place..]
                .iter_mut()
                .step_by(component.places.len())
                .for_each(|multiplier| *multiplier = 1.0);
        }
    }
}

/// Adds to each place the mean gradient around its sites, leaving out the multipliers that are at a limit.
fn lengthen_shared(relaxation: &Lagrangian<'_>, multipliers: &[f64], gradient: &mut [f64]) {
    let Component { reach, near, places, .. } = relaxation.component;
    let (mut pulls, mut means) = (vec![0.0; places.len()], vec![0.0; reach.len()]);
    let rows = relaxation.demands.chunks(places.len()).zip(multipliers.chunks(places.len()));
    for (gradient, (demands, multipliers)) in gradient.chunks_mut(places.len()).zip(rows) {
        for (((pull, &gradient), &multiplier), demand) in
            pulls.iter_mut().zip(&*gradient).zip(multipliers).zip(demands)
        {
            let movable = if gradient > 0.0 { multiplier < 1.0 } else { multiplier > 0.0 };
            *pull = if movable { demand * gradient } else { 0.0 };
        }
        for (mean, reach) in means.iter_mut().zip(reach) {
            let sums = reach.iter().fold((0.0, 0.0), |(pull, demand), &p| {
                (pull + pulls[p as usize], demand + demands[p as usize])
            });
            *mean = sums.0 / f64::max(sums.1, 1.0);
        }
        for (gradient, near) in gradient.iter_mut().zip(near) {
            *gradient += SHARED_GAIN * near.iter().map(|&site| means[site as usize]).sum::<f64>()
                / near.len().max(1) as f64;
        }
    }
}

/// How far each site is open.
struct Sites {
    shares: Vec<f64>,
    /// Where the shares would be after the last move was made twice.
    ahead: Vec<f64>,
    /// The most that each site can be worth, if the sites open gradually.
    sizes: Vec<f64>,
    /// Where a price would move the free sites. It is zero for the others.
    moved: Vec<f64>,
}

impl Sites {
    fn new(relaxation: &Lagrangian<'_>, fixes: &[Fix], gradual: bool) -> Self {
        let Component { reach, capacities, places, .. } = relaxation.component;
        let size = |(reach, &capacity): (&Vec<u32>, &i64)| {
            let load = |demands: &[f64]| {
                reach.iter().map(|&place| demands[place as usize]).sum::<f64>().min(capacity as f64)
            };
            relaxation
                .demands
                .chunks(places.len())
                .zip(&relaxation.weights)
                .map(|(row, weight)| weight * load(row))
                .sum::<f64>()
                .max(1.0)
        };
        let sizes = if gradual { reach.iter().zip(capacities).map(size).collect() } else { Vec::new() };
        let shares: Vec<f64> = fixes.iter().map(|&fix| f64::from(fix == Fix::Open)).collect();
        Self { ahead: shares.clone(), moved: vec![0.0; sizes.len()], shares, sizes }
    }

    /// Opens the sites that are worth most.
    fn buy(&mut self, bound: &DualBound, budget: Cost) -> &[f64] {
        bound.buy(budget, &mut self.shares);
        &self.shares
    }

    /// Returns what the sites would cost after a move at some price.
    fn move_at(&mut self, price: f64, bound: &DualBound, Component { costs, rivals, .. }: &Component) -> f64 {
        for &site in &bound.ranking {
            self.moved[site] =
                self.shares[site] + (bound.worths[site] - price * costs[site] as f64) / self.sizes[site];
        }
        share_out(rivals, &mut self.moved, |site| self.sizes[site].recip());
        bound.ranking.iter().map(|&site| self.moved[site].clamp(0.0, 1.0) * costs[site] as f64).sum()
    }

    /// Moves each site by what it is worth beyond the price at which the budget is just spent.
    fn drift(&mut self, bound: &DualBound, component: &Component, budget: Cost) -> &[f64] {
        let closing_price =
            |&site: &usize| (bound.worths[site] + self.sizes[site]) / component.costs[site].max(1) as f64;
        let (mut low, mut high) = (0.0, bound.ranking.iter().map(closing_price).fold(0.0, f64::max));
        for _ in 0..BISECTIONS {
            let price = (low + high) / 2.0;
            *(if self.move_at(price, bound, component) > budget as f64 { &mut low } else { &mut high }) =
                price;
        }
        self.move_at(high, bound, component);
        for &site in &bound.ranking {
            let share = self.moved[site].clamp(0.0, 1.0);
            self.ahead[site] = 2.0 * share - std::mem::replace(&mut self.shares[site], share);
        }
        &self.ahead
    }
}
