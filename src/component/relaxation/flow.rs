//! Good multipliers from the flow LP, by the primal-dual method of Chambolle and Pock 2011.
//!
//! The LP has a share `x_ij <= y_j` for each pair, and counts no whole place above a capacity. Every row has a dual, so an
//! iteration is one pass over the pairs with no search and no sort, four scenarios at a time. A site enters only once
//! pricing says that it is worth about its cost. Nothing here is trusted: the bound is that of the Lagrangian, at the
//! running mean of the multipliers.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::lagrangian::{Lagrangian, Subproblem};
use super::lanes::{LANES, Lanes, fraction, interleaved, lanes, positive};
use super::openings::Openings;
use super::tolls::{Toll, Tolls};
use crate::component::DualBound;
use crate::component::dual::{Fix, Relaxed};
use crate::component::flow_cover::{self, CoverRow, Point};
use crate::recourse::{Component, Stop};

/// The steps of the duals against those of the shares. These were chosen by measurement on villages with 25 places in
/// reach. Few pairs of a row move at a time, so the rows of places and sites bear longer steps than the theory allows.
const DUAL_WEIGHT: f32 = 1.5;
const ROW_STEP: f32 = 1.5 * DUAL_WEIGHT;
const LINK_STEP: f32 = DUAL_WEIGHT / 2.0;
const SHARE_STEP: f32 = 1.0 / (3.0 * DUAL_WEIGHT);
/// A site enters if it is worth this share of its cost at the price of the budget.
const ENTRY: f64 = 0.93;
/// Pricing costs about this many iterations, so it runs once in so many, and twice as often at first.
const PRICING_PERIOD: u32 = 48;
/// The mean of the multipliers remembers one in this many of the iterations so far.
const MEMORY: f32 = 6.0;
/// The pairs that an iteration looks at in one unit of work.
const PAIRS_PER_WORK: usize = 2;
/// A cut leaves once its dual has been under this at so many separations in a row.
const IDLE_DUAL: f32 = 0.002;
const MAX_CUT_AGE: u8 = 4;

/// A place in the reach of a site, in four scenarios.
struct Pair {
    place: usize,
    /// What the site can hand out to it, and the part of its demand that this is. Both are zero where it is cut.
    amount: Lanes,
    part: Lanes,
    share: Lanes,
    /// The dual of `x_ij <= y_j`, per unit handed out.
    link: Lanes,
}

/// A site in four scenarios.
struct Stage {
    pairs: Vec<Pair>,
    capacity: Lanes,
    /// The dual of its capacity, and the step of that.
    scarcity: Lanes,
    step: Lanes,
}

/// It keeps its shares from one node to the next, as they are a better start than none.
pub(in crate::component) struct PrimalDual {
    weights: Vec<Lanes>,
    /// A row of places for each four scenarios.
    demands: Vec<Lanes>,
    /// Empty for a site that has not entered.
    stages: Vec<Vec<Stage>>,
}

impl PrimalDual {
    pub(super) fn new(relaxation: &Lagrangian<'_>) -> Self {
        let component = relaxation.component;
        let stages = component.sites.iter().map(|_| Vec::new()).collect();
        Self {
            weights: interleaved(&relaxation.weights, 1),
            demands: interleaved(&relaxation.demands, component.places.len()),
            stages,
        }
    }

    /// Ascends in so many rounds, with new cuts between them. For more than one, places must be split.
    pub(super) fn ascend_with_cuts(
        &mut self,
        relaxation: &mut Lagrangian<'_>,
        node: Subproblem<'_>,
        start: Relaxed,
        (rounds, iterations): (u32, u32),
        stop: &Stop,
    ) -> (DualBound, Relaxed) {
        let (mut best, mut relaxed) = self.ascend(relaxation, node, start, iterations, stop);
        for _ in 1..rounds {
            if best.value >= node.enough || stop.is_due() {
                break;
            }
            self.separate(relaxation, &mut relaxed, node.is_thorough, stop);
            (best, relaxed) = self.ascend(relaxation, node, relaxed, iterations, stop);
        }
        (best, relaxed)
    }

    /// Puts the cuts that the last iterate violates in the place of those that are idle.
    fn separate(
        &self,
        relaxation: &mut Lagrangian<'_>,
        relaxed: &mut Relaxed,
        is_thorough: bool,
        stop: &Stop,
    ) {
        let (component, Relaxed { covers, openness, .. }) = (relaxation.component, relaxed);
        covers.iter_mut().for_each(|own| own.age = if own.dual < IDLE_DUAL { own.age + 1 } else { 0 });
        covers.retain(|own| own.age < MAX_CUT_AGE);
        let known: FxHashSet<_> = covers.iter().map(|own| own.cover.clone()).collect();
        for (row, &scenario) in relaxation.scenarios.iter().enumerate().take_while(|_| !stop.is_due()) {
            let (lane, mut servers) = (row % LANES, vec![SmallVec::new(); component.places.len()]);
            for (site, stages) in self.stages.iter().enumerate().filter(|(site, _)| openness[*site] > 0.0) {
                for pair in stages.get(row / LANES).into_iter().flat_map(|stage| &stage.pairs) {
                    let share = f64::from(pair.share[lane]).min(openness[site]);
                    servers[pair.place]
                        .extend((share > 0.0 && pair.amount[lane] > 0.0).then_some((site, share)));
                }
            }
            let point = Point { component, scenario, openness, servers };
            let (new, work) = flow_cover::separate(point, is_thorough, |own| !known.contains(own));
            covers.extend(new.into_iter().map(|cover| CoverRow { cover, dual: 0.0, age: 0 }));
            relaxation.work += work;
        }
    }

    /// Improves a node's multipliers, and how far its sites are open.
    pub(super) fn ascend(
        &mut self,
        relaxation: &mut Lagrangian<'_>,
        node: Subproblem<'_>,
        start: Relaxed,
        iterations: u32,
        stop: &Stop,
    ) -> (DualBound, Relaxed) {
        let (component, Relaxed { multipliers: mut best_multipliers, openness, mut covers, .. }) =
            (relaxation.component, start);
        let (places, mut bound) = (component.places.len(), DualBound::new(node.fixes));
        relaxation.evaluate(node, &best_multipliers, &covers, &mut bound);
        let steps = (ROW_STEP, |cuts: f32| 1.0 / ((3.0 + cuts) * DUAL_WEIGHT));
        let mut tolls =
            Tolls::new(component, (&relaxation.scenarios, &relaxation.weights), &covers, node.fixes, steps);
        let mut tried_covers = covers.clone();
        let mut openings = Openings::new(node.fixes, openness, bound.price());
        let (mut best, mut worths, mut tried) =
            (bound.clone(), bound.worths.clone(), best_multipliers.clone());
        let mut multipliers = interleaved(&best_multipliers, places);
        let (mut mean, mut unused) = (multipliers.clone(), multipliers.clone());
        let (mut active, mut is_active, mut contenders) =
            (Vec::new(), vec![false; worths.len()], vec![0.0; places]);
        let mut done = 0;
        while done < iterations && best.value < node.enough && !stop.is_due() {
            for (site, &fix) in node.fixes.iter().enumerate() {
                let is_worth = bound.worths[site] >= ENTRY * bound.price() * component.costs[site] as f64;
                if !is_active[site] && fix != Fix::Closed && (openings.openness[site] > 0.0 || is_worth) {
                    let size =
                        self.enter(relaxation, site, (&mean, &mut tolls), openings.openness[site] as f32);
                    openings.admit(site, fix, f64::from(DUAL_WEIGHT) * (size + tolls.sizes[site]));
                    (is_active[site], worths[site]) = (true, bound.worths[site]);
                    active.push(site);
                    component.reach[site].iter().for_each(|&place| contenders[place as usize] += 1.0);
                }
            }
            let steps: Vec<f32> = contenders.iter().map(|&count: &f32| ROW_STEP / count.max(3.0)).collect();
            let period = if done < 2 * PRICING_PERIOD && iterations > 2 * PRICING_PERIOD {
                PRICING_PERIOD / 2
            } else {
                PRICING_PERIOD
            };
            for iteration in done + 1..=done + period {
                openings.step(&worths, component, node.budget);
                unused.fill([1.0; LANES]);
                for &site in &active {
                    let open = openings.ahead[site] as f32;
                    let rows = multipliers.chunks(places).zip(unused.chunks_mut(places));
                    let stages = self.stages[site].iter_mut().zip(&self.weights).zip(rows);
                    let worth = |(group, ((stage, weights), (multipliers, unused))): (
                        _,
                        ((&mut Stage, &Lanes), _),
                    )| {
                        let worth = match tolls.of(site, group) {
                            Some(tolls) => stage.step::<true>(multipliers, unused, tolls, open),
                            None => stage.step::<false>(multipliers, unused, &mut [], open),
                        };
                        (0..LANES).map(|lane| f64::from(weights[lane] * worth[lane])).sum::<f64>()
                    };
                    worths[site] = stages.enumerate().map(worth).sum();
                }
                let recent = (MEMORY / iteration as f32).min(1.0);
                tolls.step(&openings.ahead, recent, &mut worths);
                for (((own, mean), unused), step) in
                    multipliers.iter_mut().zip(&mut mean).zip(&unused).zip(steps.iter().cycle())
                {
                    *own = lanes(|lane| fraction(own[lane] + step * unused[lane]));
                    *mean = lanes(|lane| fraction(mean[lane] + recent * (own[lane] - mean[lane])));
                }
            }
            done += period;
            let pairs: usize = active.iter().map(|&site| component.reach[site].len() + LANES).sum();
            relaxation.work += u64::from(period)
                * (((pairs + places) * self.weights.len() + tolls.entries() / 2) / PAIRS_PER_WORK) as u64;
            // The mean is the steadier, but only the last iterate gets exactly to its limits.
            for (lanes, are_means) in [(&mean, true), (&multipliers, false)] {
                tolls.write(&mut tried_covers, are_means);
                for (row, own) in tried.chunks_mut(places).enumerate() {
                    own.iter_mut()
                        .zip(&lanes[row / LANES * places..])
                        .for_each(|(own, lanes)| *own = lanes[row % LANES].into());
                }
                relaxation.evaluate(node, &tried, &tried_covers, &mut bound);
                if bound.value > best.value {
                    best.clone_from(&bound);
                    best_multipliers.copy_from_slice(&tried);
                    tolls.write(&mut covers, are_means);
                }
            }
        }
        (
            best,
            Relaxed {
                multipliers: best_multipliers,
                openness: openings.openness,
                restricted: Vec::new(),
                covers,
            },
        )
    }

    /// Fits a site's duals to the multipliers. Returns the sum of its column, which sets its step.
    fn enter(
        &mut self,
        relaxation: &Lagrangian<'_>,
        site: usize,
        (multipliers, tolls): (&[Lanes], &mut Tolls),
        open: f32,
    ) -> f64 {
        let (places, stages) = (relaxation.component.places.len(), &mut self.stages[site]);
        let is_new = stages.is_empty();
        if is_new {
            let rows = self.demands.chunks(places).zip(relaxation.scenarios.chunks(LANES));
            stages.extend(
                rows.map(|(demands, scenarios)| Stage::new(relaxation.component, site, scenarios, demands)),
            );
        }
        let mut size = 0.0;
        for (group, ((stage, weights), multipliers)) in
            stages.iter_mut().zip(&self.weights).zip(multipliers.chunks(places)).enumerate()
        {
            if is_new {
                (0..LANES).for_each(|lane| stage.fill(multipliers, lane));
            }
            let tolls = tolls.of(site, group).unwrap_or_default();
            for (at, pair) in stage.pairs.iter_mut().enumerate() {
                let toll = tolls.get(at).map_or([0.0; LANES], |own| own.toll);
                pair.link =
                    lanes(|lane| positive(pair.gain(multipliers, lane) - toll[lane] - stage.scarcity[lane]));
                pair.share = lanes(|lane| pair.share[lane].min(open));
            }
            size +=
                (0..LANES).map(|lane| f64::from(weights[lane] * ROW_STEP / stage.step[lane])).sum::<f64>();
        }
        size
    }
}

impl Pair {
    /// What the site earns by each unit that it hands out to the place.
    fn gain(&self, multipliers: &[Lanes], lane: usize) -> f32 {
        if self.part[lane] > 0.0 {
            1.0 - (1.0 - multipliers[self.place][lane]) / self.part[lane]
        } else {
            0.0
        }
    }
}

impl Stage {
    fn new(component: &Component, site: usize, scenarios: &[usize], demands: &[Lanes]) -> Self {
        let scenario = |lane: usize| scenarios[lane.min(scenarios.len() - 1)];
        let capacity = lanes(|lane| component.capacities_in(scenario(lane))[site] as f32);
        let pair = |place: &u32| {
            let is_cut = |lane| {
                component.changes_reach()
                    && component.reach_in(site, scenario(lane)).binary_search(place).is_err()
            };
            let (place, demand) = (*place as usize, demands[*place as usize]);
            let most = if component.splits_places() { [f32::INFINITY; LANES] } else { capacity };
            let amount = lanes(|lane| if is_cut(lane) { 0.0 } else { demand[lane].min(most[lane]) });
            let part = lanes(|lane| if is_cut(lane) { 0.0 } else { (most[lane] / demand[lane]).min(1.0) });
            Pair { place, amount, part, share: [0.0; LANES], link: [0.0; LANES] }
        };
        let pairs: Vec<Pair> = component.reach[site].iter().map(pair).collect();
        let step = lanes(|lane| {
            ROW_STEP / (capacity[lane] + pairs.iter().map(|pair| pair.amount[lane]).sum::<f32>())
        });
        Self { pairs, capacity, scarcity: [0.0; LANES], step }
    }

    /// Fills the site with the places that earn most. The last to get in sets the dual of the capacity.
    fn fill(&mut self, multipliers: &[Lanes], lane: usize) {
        let mut room = self.capacity[lane];
        let mut order: Vec<(f32, &mut Pair)> =
            self.pairs.iter_mut().map(|pair| (pair.gain(multipliers, lane), pair)).collect();
        order.retain(|&(gain, _)| gain > 0.0);
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (gain, pair) in order {
            pair.share[lane] = fraction(room / pair.amount[lane].max(f32::MIN_POSITIVE));
            room -= pair.amount[lane];
            if room <= 0.0 {
                self.scarcity[lane] = gain;
                break;
            }
        }
    }

    /// Moves the shares, then the duals. Takes the shares off `unused`, and returns what the site is worth.
    #[inline(never)]
    fn step<const HAS_TOLLS: bool>(
        &mut self,
        multipliers: &[Lanes],
        unused: &mut [Lanes],
        tolls: &mut [Toll],
        open: f32,
    ) -> Lanes {
        let (mut load, mut worth, scarcity) = ([0.0; LANES], [0.0; LANES], self.scarcity);
        for (at, pair) in self.pairs.iter_mut().enumerate() {
            let Pair { place, amount, part, share, link } = *pair;
            let (toll, step) = if HAS_TOLLS {
                (tolls[at].toll, tolls[at].step)
            } else {
                ([0.0; LANES], [SHARE_STEP; LANES])
            };
            let (multiplier, left) = (multipliers[place], unused[place]);
            let slope = lanes(|lane| {
                multiplier[lane] - 1.0 + part[lane] * (1.0 - scarcity[lane] - link[lane] - toll[lane])
            });
            let moved = lanes(|lane| fraction(share[lane] + step[lane] * slope[lane]));
            let ahead = lanes(|lane| 2.0 * moved[lane] - share[lane]);
            let link = lanes(|lane| positive(link[lane] + LINK_STEP * (ahead[lane] - open)));
            (pair.share, pair.link) = (moved, link);
            unused[place] = lanes(|lane| left[lane] - ahead[lane]);
            let flow = lanes(|lane| amount[lane] * ahead[lane]);
            if HAS_TOLLS {
                tolls[at].flow = flow;
            }
            load = lanes(|lane| load[lane] + flow[lane]);
            worth = lanes(|lane| worth[lane] + amount[lane] * link[lane]);
        }
        self.scarcity = lanes(|lane| {
            fraction(scarcity[lane] + self.step[lane] * (load[lane] - self.capacity[lane] * open))
        });
        lanes(|lane| worth[lane] + self.capacity[lane] * self.scarcity[lane])
    }
}
