//! Good plans for a large component: a greedy order of its sites, and a descent by adding, dropping and swapping.
//!
//! A move is first judged by sending only the places concerned somewhere else, which is quick and pessimistic. The
//! few best moves then get a full recourse. All this is on a sample of scenarios: mostly the tail's, but with some
//! weight on the others, so that a plan does not neglect a scenario that is about to enter the tail.

use std::collections::BinaryHeap;

use super::lagrangian::support;
use crate::recourse::{Component, Cost, Evaluator, NOWHERE, Stop};

/// The most scenarios in the sample.
const SAMPLE: usize = 16;
/// The share of the weight that is spread over all scenarios.
const SPREAD: f64 = 0.05;
/// The moves that get a full recourse before a plan counts as a local optimum.
const TRIED_MOVES: usize = 8;
/// A closed site can be replaced by its neighbours, or by one of this many best sites anywhere.
const FAR_SITES: usize = 2;
/// The work of one place's full recourse, in pairs priced.
const RECOURSE_WORK: u64 = 40;

/// One scenario of the sample.
struct Stage<'a> {
    weight: f64,
    demands: &'a [i64],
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

pub(super) struct Improver<'a> {
    component: &'a Component,
    scenarios: Vec<usize>,
    stages: Vec<Stage<'a>>,
    open: Vec<bool>,
    /// The stage, the place and its former site, for each change that may be taken back.
    trail: Vec<(usize, usize, u32)>,
    evaluator: Evaluator,
    /// Comparable to pairs priced.
    pub(super) work: u64,
}

/// Scenarios with their weights. If there are too many, they are drawn at even distances of weight.
fn sample(component: &Component, weights: &[f64]) -> Vec<(usize, f64)> {
    let total: f64 = weights.iter().sum();
    let share = |scenario: usize| (1.0 - SPREAD) * weights[scenario] / total + SPREAD / weights.len() as f64;
    if weights.len() <= SAMPLE {
        return (0..weights.len()).map(|scenario| (scenario, share(scenario))).collect();
    }
    let mut order = support(weights);
    order.sort_by(|&a, &b| component.totals[a].total_cmp(&component.totals[b]));
    let (mut passed, mut drawn) = (0.5, Vec::new());
    for scenario in order {
        let before = f64::floor(passed);
        passed += SAMPLE as f64 * weights[scenario] / total;
        drawn
            .extend((passed.floor() > before).then(|| (scenario, (passed.floor() - before) / SAMPLE as f64)));
    }
    drawn
}

impl<'a> Improver<'a> {
    pub(super) fn new(component: &'a Component, weights: &[f64]) -> Self {
        let sample = sample(component, weights);
        let stage = |&(scenario, weight): &(usize, f64)| Stage {
            weight,
            demands: component.demands(scenario),
            site_of: Vec::new(),
            spare: Vec::new(),
        };
        Self {
            component,
            scenarios: sample.iter().map(|&(scenario, _)| scenario).collect(),
            stages: sample.iter().map(stage).collect(),
            open: Vec::new(),
            trail: Vec::new(),
            evaluator: Evaluator::default(),
            work: 0,
        }
    }

    /// Starts from a plan, with a full recourse, and returns its mean loss.
    fn load(&mut self, open: &[u32]) -> f64 {
        let component = self.component;
        self.open = vec![false; component.sites.len()];
        open.iter().for_each(|&site| self.open[site as usize] = true);
        self.work += RECOURSE_WORK * (component.places.len() * self.stages.len()) as u64;
        let (assignments, mut loss) = (self.evaluator.assignments(component, open, &self.scenarios), 0.0);
        for ((stage, &scenario), site_of) in self.stages.iter_mut().zip(&self.scenarios).zip(assignments) {
            loss += stage.weight * component.loss(&site_of, scenario);
            let loads = component.loads(&site_of, scenario);
            stage.spare =
                component.capacities.iter().zip(loads).map(|(capacity, load)| capacity - load).collect();
            stage.site_of = site_of;
        }
        loss
    }

    /// Gives a site the places that nobody serves, then those of overfull sites. Returns the gain.
    fn open_site(&mut self, site: usize) -> f64 {
        let (reach, mut gain) = (&self.component.reach[site], 0.0);
        self.work += (reach.len() * self.stages.len()) as u64;
        for (number, stage) in self.stages.iter_mut().enumerate() {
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
                    let others = self.component.near[place]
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

    /// The candidates that gain anything, in the order of gain per cost.
    pub(super) fn greedy_order(&mut self, stop: &Stop) -> Vec<u32> {
        let component = self.component;
        self.load(&component.free_sites());
        // The bits of positive floats sort as they do. A gain seldom grows, so an old one serves as a bound.
        let rate = |this: &mut Self, site: usize| {
            (this.probe(|this| this.open_site(site)) / component.costs[site] as f64).to_bits()
        };
        let mut waiting: BinaryHeap<_> =
            component.candidates().map(|site| (u64::MAX, std::cmp::Reverse(site))).collect();
        let mut order = Vec::new();
        while let Some((_, site)) = waiting.pop().filter(|_| !stop.is_due()) {
            let fresh = (rate(self, site.0), site);
            if waiting.peek().is_some_and(|next| *next > fresh) {
                waiting.push(fresh);
            } else if fresh.0 > 0 {
                self.open_site(site.0);
                self.trail.clear();
                order.push(site.0 as u32);
            }
        }
        order
    }

    /// The most promising moves that leave the cost within the budget or, if it is above, lower it.
    fn moves(&mut self, left: Cost) -> Vec<Move> {
        let Component { costs, reach, near, .. } = self.component;
        let (open, closed): (Vec<usize>, Vec<usize>) =
            self.component.candidates().partition(|&site| self.open[site]);
        let mut moves = Vec::new();
        if left >= 0 {
            let add = |&site: &usize| Move {
                gain: self.probe(|this| this.open_site(site)),
                closed: None,
                opened: Some(site),
            };
            moves.extend(closed.iter().map(add));
            moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        }
        let far: Vec<usize> = moves.iter().take(FAR_SITES).filter_map(|add| add.opened).collect();
        moves.retain(|add| add.opened.is_some_and(|site| costs[site] <= left));
        let mut seen = vec![usize::MAX; costs.len()];
        for site in open {
            self.probe(|this| {
                let gain = this.close_site(site);
                if left < 0 {
                    moves.push(Move { gain: gain / costs[site] as f64, closed: Some(site), opened: None });
                    return gain;
                }
                let neighbours =
                    reach[site].iter().flat_map(|&place| &near[place as usize]).map(|&other| other as usize);
                for other in neighbours.chain(far.iter().copied()) {
                    let first_time = std::mem::replace(&mut seen[other], site) != site;
                    if first_time && !this.open[other] && costs[other] <= left + costs[site] {
                        let gain = gain + this.probe(|this| this.open_site(other));
                        moves.push(Move { gain, closed: Some(site), opened: Some(other) });
                    }
                }
                gain
            });
        }
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        moves.truncate(if left < 0 { 1 } else { TRIED_MOVES });
        moves
    }

    /// A plan within the budget that no move tried improves, starting from any plan. `None` if time ran out first.
    pub(super) fn descend(&mut self, mut open: Vec<u32>, budget: Cost, stop: &Stop) -> Option<Vec<u32>> {
        let mut loss = self.load(&open);
        'descent: loop {
            let left = budget - self.component.cost_of(&open);
            if left >= 0 && loss == 0.0 {
                return Some(open);
            }
            for Move { closed, opened, .. } in self.moves(left) {
                if stop.is_due() {
                    return None;
                }
                let kept = open.iter().copied().filter(|&site| Some(site as usize) != closed);
                let mut next: Vec<u32> = kept.chain(opened.map(|site| site as u32)).collect();
                next.sort_unstable();
                let next_loss = self.load(&next);
                if left < 0 || next_loss < loss {
                    (open, loss) = (next, next_loss);
                    continue 'descent;
                }
            }
            return Some(open);
        }
    }
}
