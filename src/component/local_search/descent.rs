//! Good plans where sites have capacities: a greedy order of its sites, and a descent by adding, dropping and swapping.
//!
//! A move is first judged by sending only the places concerned somewhere else, which is quick and pessimistic. The
//! best moves then get a new recourse among the open sites around them. All this is on a sample of scenarios: mostly the
//! tail's, but with some weight on the others, so that a plan does not neglect one that is about to enter the tail.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::sample::sample;
use crate::component::Weights;
use crate::recourse::{Component, Cost, Evaluator, NOWHERE, Stop, Witness, divisor, handed_out};

/// The most scenarios in the sample.
const SAMPLE: usize = 16;
/// The share of the weight that is spread over all scenarios, if they are few enough.
const SPREAD: f64 = 0.05;
/// The moves that get a new recourse in one pass: so many, and one more for each few open sites.
const TRIED_MOVES: usize = 8;
const SITES_PER_MOVE: usize = 2;
/// The sites that get a new recourse when one must be opened or closed.
const TRIED_SITES: usize = 4;
/// The open sites around each end of a move that take part in it.
const REGION_SITES: usize = 6;
/// A closed site can be replaced by its neighbours, or by one of this many best sites anywhere.
const FAR_SITES: usize = 4;
/// The work of one place's full recourse, and of one pair's in a repair, in pairs priced.
const RECOURSE_WORK: u64 = 40;
const REPAIR_WORK: u64 = 12;

/// One scenario of the sample.
#[derive(Clone)]
struct Stage<'a> {
    scenario: usize,
    weight: f64,
    demands: &'a [i64],
    capacities: &'a [i64],
    site_of: Vec<u32>,
    /// Capacity less load: negative where a site is overfull.
    spare: Vec<i64>,
}

impl Stage<'_> {
    /// What sending a place to a site, or nowhere, would add to the demand served.
    fn gain(&self, place: usize, to: u32) -> i64 {
        let (demand, from) = (self.demands[place], self.site_of[place]);
        let given_up =
            if from == NOWHERE { 0 } else { (demand + self.spare[from as usize]).clamp(0, demand) };
        (if to == NOWHERE { 0 } else { self.spare[to as usize].clamp(0, demand) }) - given_up
    }

    fn send(&mut self, place: usize, to: u32) -> u32 {
        let from = std::mem::replace(&mut self.site_of[place], to);
        self.spare.get_mut(from as usize).into_iter().for_each(|spare| *spare += self.demands[place]);
        self.spare.get_mut(to as usize).into_iter().for_each(|spare| *spare -= self.demands[place]);
        from
    }
}

#[derive(Clone, Copy, Debug)]
struct Move {
    gain: f64,
    closed: Option<usize>,
    opened: Option<usize>,
}

/// Towards more sites or fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

pub(super) struct Descent<'a> {
    component: &'a Component,
    stages: Vec<Stage<'a>>,
    open: Vec<bool>,
    /// The stage, the place and its former site, for each change that may be taken back.
    trail: Vec<(usize, usize, u32)>,
    evaluator: Evaluator,
    /// Comparable to pairs priced.
    pub(super) work: u64,
}

/// The candidates that gain anything, each the best for its cost once those before it are open. One that follows its
/// rival is the dearer, and replaces it.
pub(crate) fn greedy_order(component: &Component, weights: &Weights, stop: &Stop) -> Vec<u32> {
    Descent::new(component, weights).greedy_order(stop)
}

impl<'a> Descent<'a> {
    pub(super) fn new(component: &'a Component, weights: &Weights) -> Self {
        let (count, total) = (component.scenarios(), weights.by_scenario.iter().sum::<f64>());
        let share = |weight: &f64| (1.0 - SPREAD) * weight / total + SPREAD / count as f64;
        let sample = if count <= SAMPLE {
            weights.by_scenario.iter().map(share).enumerate().collect()
        } else {
            sample(component, weights, SAMPLE)
        };
        let stage = |&(scenario, weight): &(usize, f64)| Stage {
            scenario,
            weight,
            demands: component.demands(scenario),
            capacities: component.capacities_in(scenario),
            site_of: Vec::new(),
            spare: Vec::new(),
        };
        Self {
            component,
            stages: sample.iter().map(stage).collect(),
            open: Vec::new(),
            trail: Vec::new(),
            evaluator: Evaluator::default(),
            work: 0,
        }
    }

    /// Starts from a plan, with a full recourse or the better assignments that are known for it.
    pub(super) fn load(&mut self, open: &[u32], known: &[Arc<Witness>]) {
        let component = self.component;
        self.open = vec![false; component.sites.len()];
        open.iter().for_each(|&site| self.open[site as usize] = true);
        self.work += RECOURSE_WORK * (component.places.len() * self.stages.len()) as u64;
        for stage in &mut self.stages {
            stage.site_of = match known.iter().find(|witness| witness.scenario == stage.scenario) {
                Some(witness) => witness.sites.clone(),
                None => self.evaluator.assignment(component, open, stage.scenario),
            };
        }
        self.count_loads();
    }

    fn count_loads(&mut self) {
        for stage in &mut self.stages {
            stage.spare = self.component.loads(&stage.site_of, stage.scenario);
            stage.spare.iter_mut().zip(stage.capacities).for_each(|(load, most)| *load = most - *load);
        }
    }

    /// The mean demand that is not served.
    fn loss(&self) -> f64 {
        let totals = &self.component.totals;
        let loss = |stage: &Stage<'_>| {
            stage.weight * (totals[stage.scenario] - handed_out(stage.capacities, &stage.spare) as f64)
        };
        self.stages.iter().map(loss).sum()
    }

    /// Gives a site the places that nobody serves, then those of overfull sites. Returns the gain.
    fn open_site(&mut self, site: usize) -> f64 {
        let mut gain = 0.0;
        self.work += (self.component.reach[site].len() * self.stages.len()) as u64;
        for (number, stage) in self.stages.iter_mut().enumerate() {
            let reach = self.component.reach_in(site, stage.scenario);
            for unserved in [true, false] {
                for place in reach.iter().map(|&place| place as usize) {
                    let from = stage.site_of[place];
                    let wanting = if unserved {
                        from == NOWHERE
                    } else {
                        from != NOWHERE && stage.spare[from as usize] < 0
                    };
                    if wanting && from != site as u32 && stage.gain(place, site as u32) > 0 {
                        gain += stage.weight * stage.gain(place, site as u32) as f64;
                        self.trail.push((number, place, stage.send(place, site as u32)));
                    }
                }
            }
        }
        gain
    }

    /// Sends a site's places to the open sites with the most room. Returns the gain.
    fn close_site(&mut self, site: usize) -> f64 {
        let mut gain = 0.0;
        for (number, stage) in self.stages.iter_mut().enumerate() {
            for place in self.component.reach[site].iter().map(|&place| place as usize) {
                if stage.site_of[place] == site as u32 {
                    let others = self
                        .component
                        .near_in(place, stage.scenario)
                        .iter()
                        .filter(|&&to| to != site as u32 && self.open[to as usize]);
                    let roomiest = others.copied().max_by_key(|&to| stage.spare[to as usize]);
                    let to = roomiest.filter(|&to| stage.spare[to as usize] > 0).unwrap_or(NOWHERE);
                    gain += stage.weight * stage.gain(place, to) as f64;
                    self.trail.push((number, place, stage.send(place, to)));
                }
            }
        }
        gain
    }

    /// The gain of a change, which is then taken back.
    fn probe(&mut self, change: impl FnOnce(&mut Self) -> f64) -> f64 {
        let mark = self.trail.len();
        let gain = change(self);
        for (stage, place, from) in self.trail.drain(mark..).rev() {
            self.stages[stage].send(place, from);
        }
        gain
    }

    /// The move that closes one site and opens another, with a quick guess at its gain.
    fn guess(&mut self, closed: Option<usize>, opened: Option<usize>) -> Move {
        let gain = self.probe(|this| {
            closed.map_or(0.0, |site| this.close_site(site)) + opened.map_or(0.0, |site| this.open_site(site))
        });
        Move { gain, closed, opened }
    }

    /// The move that opens a site, in the place of its rival if one is open.
    fn addition(&mut self, site: usize) -> Move {
        self.guess(self.component.rivals.open_rival(site, &self.open), Some(site))
    }

    /// What a move adds to the cost.
    fn price(&self, Move { closed, opened, .. }: Move) -> Cost {
        let cost = |site: Option<usize>| site.map_or(0, |site| self.component.costs[site]);
        cost(opened) - cost(closed)
    }

    /// Whether a site can open if another closes.
    fn can_open(&self, site: usize, closed: Option<usize>) -> bool {
        !self.open[site]
            && self.component.rivals.open_rival(site, &self.open).is_none_or(|rival| Some(rival) == closed)
    }

    fn make(&mut self, closed: Option<usize>, opened: Option<usize>) {
        if let Some(site) = closed {
            self.close_site(site);
            self.open[site] = false;
        }
        if let Some(site) = opened {
            self.open_site(site);
            self.open[site] = true;
        }
        self.trail.clear();
    }

    /// The candidates that gain anything, in the order of gain per cost.
    fn greedy_order(&mut self, stop: &Stop) -> Vec<u32> {
        let component = self.component;
        self.load(&component.first_plan(), &[]);
        // The bits of positive floats sort as they do. A gain seldom grows, so an old one serves as a bound.
        let rate = |this: &mut Self, site: usize| {
            let step = this.addition(site);
            if this.price(step) > 0 { (step.gain.max(0.0) / this.price(step) as f64).to_bits() } else { 0 }
        };
        let mut waiting: BinaryHeap<_> =
            component.candidates().map(|site| (u64::MAX, std::cmp::Reverse(site))).collect();
        let mut order = Vec::new();
        while let Some((_, site)) = waiting.pop().filter(|_| !stop.is_due()) {
            let fresh = (rate(self, site.0), site);
            if waiting.peek().is_some_and(|next| *next > fresh) {
                waiting.push(fresh);
            } else if fresh.0 > 0 {
                self.make(component.rivals.open_rival(site.0, &self.open), Some(site.0));
                order.push(site.0 as u32);
            }
        }
        order
    }

    /// The moves on one site or one group of rivals that raise the cost, or that lower it, by falling gain.
    fn single_moves(&mut self, direction: Direction) -> Vec<Move> {
        let mut moves = Vec::new();
        for site in self.component.candidates() {
            let (closed, opened) = match self.open[site] {
                true => (Some(site), None),
                false => (self.component.rivals.open_rival(site, &self.open), Some(site)),
            };
            if (self.price(Move { gain: 0.0, closed, opened }) < 0) == (direction == Direction::Down)
                && (opened.is_some() || direction == Direction::Down)
            {
                moves.push(self.guess(closed, opened));
            }
        }
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        moves
    }

    /// The most promising moves that spend no more than is `left`.
    fn moves(&mut self, left: Cost) -> Vec<Move> {
        let Component { costs, reach, near, rivals, .. } = self.component;
        let open: Vec<usize> = self.component.candidates().filter(|&site| self.open[site]).collect();
        let tried = TRIED_MOVES + open.len() / SITES_PER_MOVE;
        let mut moves = self.single_moves(Direction::Up);
        let far: Vec<usize> = moves.iter().take(FAR_SITES).filter_map(|add| add.opened).collect();
        moves.retain(|add| add.closed.is_none() && self.price(*add) <= left);
        let mut seen = vec![usize::MAX; costs.len()];
        for site in open {
            self.probe(|this| {
                let gain = this.close_site(site);
                let neighbours =
                    reach[site].iter().flat_map(|&place| &near[place as usize]).map(|&other| other as usize);
                for other in neighbours.chain(far.iter().copied()).chain(rivals.of(site)) {
                    let first_time = std::mem::replace(&mut seen[other], site) != site;
                    if first_time && this.can_open(other, Some(site)) && costs[other] <= left + costs[site] {
                        let gain = gain + this.probe(|this| this.open_site(other));
                        moves.push(Move { gain, closed: Some(site), opened: Some(other) });
                    }
                }
                gain
            });
        }
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        moves.truncate(tried);
        moves
    }

    /// The open sites that are the fewest shared places away from any of some sites, in order.
    fn region(&self, centres: impl Iterator<Item = usize>) -> Vec<u32> {
        let (Component { reach, near, .. }, mut region) = (self.component, Vec::new());
        for centre in centres {
            let (mut found, mut next) = (vec![centre as u32], 0);
            while let Some(&site) = found.get(next).filter(|_| found.len() < REGION_SITES) {
                for &other in reach[site as usize].iter().flat_map(|&place| &near[place as usize]) {
                    if self.open[other as usize] && !found.contains(&other) {
                        found.push(other);
                    }
                }
                next += 1;
            }
            region.extend(found.into_iter().filter(|&site| self.open[site as usize]));
        }
        region.sort_unstable();
        region.dedup();
        region
    }

    /// Makes a move, and keeps it if that leaves a loss under `limit`. Returns that loss.
    fn attempt(&mut self, Move { closed, opened, .. }: Move, limit: f64) -> f64 {
        let before = (self.stages.clone(), self.open.clone());
        self.make(closed, opened);
        let region = self.region(closed.into_iter().chain(opened));
        self.work += REPAIR_WORK * (self.component.pairs_of(&region) * self.stages.len()) as u64;
        let mut assignments: Vec<_> =
            self.stages.iter_mut().map(|stage| (stage.scenario, &mut stage.site_of[..])).collect();
        self.evaluator.repair(self.component, &region, &mut assignments);
        self.count_loads();
        let loss = self.loss();
        if loss >= limit {
            (self.stages, self.open) = before;
        }
        loss
    }

    /// Opens the site that gains most for its cost, or closes the one that loses least. Returns the open sites.
    pub(super) fn resize(&mut self, direction: Direction) -> Option<Vec<u32>> {
        let (loss, mut moves) = (self.loss(), self.single_moves(direction));
        let rate = |this: &Self, step: &Move| step.gain / divisor(this.price(*step).abs());
        moves.sort_by(|a, b| rate(self, b).total_cmp(&rate(self, a)));
        moves.truncate(TRIED_SITES);
        moves.iter_mut().for_each(|step| step.gain = loss - self.attempt(*step, f64::NEG_INFINITY));
        let best = moves.into_iter().max_by(|a, b| rate(self, a).total_cmp(&rate(self, b)))?;
        self.attempt(best, f64::INFINITY);
        Some(self.open_sites())
    }

    fn open_sites(&self) -> Vec<u32> {
        (0..self.open.len() as u32).filter(|&site| self.open[site as usize]).collect()
    }

    /// A plan within the budget that no move tried improves, starting from any plan. `None` if time ran out first.
    pub(super) fn descend(
        &mut self,
        open: &[u32],
        known: &[Arc<Witness>],
        budget: Cost,
        stop: &Stop,
    ) -> Option<Vec<u32>> {
        self.load(open, known);
        let (mut left, mut improved) = (budget - self.component.cost_of(open), true);
        while left < 0 {
            left = budget - self.component.cost_of(&self.resize(Direction::Down).filter(|_| !stop.is_due())?);
        }
        while std::mem::take(&mut improved) && self.loss() > 0.0 {
            for step @ Move { closed, opened, .. } in self.moves(left) {
                if stop.is_due() {
                    return None;
                }
                let (after, loss) = (left - self.price(step), self.loss());
                let applies = closed.is_none_or(|site| self.open[site])
                    && opened.is_none_or(|site| self.can_open(site, closed));
                if applies && after >= 0 && self.attempt(step, loss) < loss {
                    (left, improved) = (after, true);
                }
            }
        }
        Some(self.open_sites())
    }

    /// The assignments that the last descent ended with.
    pub(super) fn witnesses(&self) -> impl Iterator<Item = Witness> + '_ {
        self.stages.iter().map(|stage| Witness { scenario: stage.scenario, sites: stage.site_of.clone() })
    }
}
