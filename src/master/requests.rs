//! Which searches a budget needs, which of them get a turn, and taking in what they find.
//!
//! A budget needs each span's bound, plus the bound of all other components, to reach its level. Spans that fall short
//! are ranked by how much they could still rise for the work that they have had.

use std::collections::BTreeMap;

use tailcut_solver::Error;

use super::Decomposition;

use crate::component::{Findings, Formulation, Multipliers, Search, Task};
use crate::recourse::Cost;
use crate::risk::Risk;

/// The most searches in a round, unless the large components are more. So many keep the threads busy, and few enough
/// that the next round can follow the gaps.
const MAX_SEARCHES: usize = 32;
/// Past a quarter of those, a search needs this share of the best rank.
const MIN_RANK: f64 = 0.1;
/// A turn has half the work that its search has had so far, within these limits: some 5 to 300 ms.
const MIN_WORK: u64 = 1 << 19;
const MAX_WORK: u64 = 1 << 25;
/// New searches in one round lie this share of their component's spans apart, since each root bounds its neighbours.
const NEW_SEARCH_DISTANCE: f64 = 0.06;
/// The LP of another budget is a good start if the two differ by one part in this many at most.
const NEARBY_PARTS: Cost = 6;
/// How far above its level a sum of bounds is aimed, so that rounding cannot leave it short.
const OVERSHOOT: f64 = 0.01;

/// A span, by the positions of its weighting, its large component and itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Address {
    weighting: usize,
    large: usize,
    span: usize,
}

/// A bound that a span is asked to reach.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    address: Address,
    goal: f64,
    /// Whether that lies beyond its best plan.
    enumerate: bool,
    /// The work that its search has had.
    pub(crate) spent: u64,
}

/// A request that has been given a turn, with its search, which leaves its weighting for the time being.
pub(crate) struct Assigned {
    request: Request,
    budget: Cost,
    search: Search,
}

impl Request {
    fn work(&self) -> u64 {
        (self.spent / 2).clamp(MIN_WORK, MAX_WORK)
    }
}

impl Decomposition<'_> {
    /// What lifts a budget to `level` under a weighting. Unless it may `enumerate`, it asks no more than the proof that
    /// each listed plan is the best of its span.
    pub(crate) fn requests(&self, at: usize, budget: Cost, level: Risk, enumerate: bool) -> Vec<Request> {
        let (weighting, mut requests) = (&self.weightings[at], Vec::new());
        let sum = self.job.cutoff(level) + self.job.margin + OVERSHOOT;
        for (large, (unlisted, rest)) in weighting.unlisted.iter().zip(&weighting.rests).enumerate() {
            // A bound holds for all cheaper spans too, so they need no request of their own for as much.
            let mut requested = f64::NEG_INFINITY;
            for (position, span) in unlisted.spans.iter().enumerate().rev() {
                let (goal, meeting) =
                    (sum - rest.at(budget - span.start), weighting.weights.meeting(span.listed));
                let is_beyond = span.lower_bound >= meeting;
                if span.lower_bound.max(requested) >= goal || (is_beyond && !enumerate) {
                    continue;
                }
                let search = unlisted.searches.get(&span.end);
                if !search.is_some_and(Search::is_exhausted) {
                    requested = if is_beyond { goal } else { goal.min(meeting) };
                    let (address, spent) =
                        (Address { weighting: at, large, span: position }, search.map_or(0, Search::work));
                    requests.push(Request { address, goal: requested, enumerate: is_beyond, spent });
                }
            }
        }
        requests
    }

    /// Picks the most promising requests, the longest turns first.
    pub(crate) fn assign(&mut self, requests: Vec<Request>) -> Vec<Assigned> {
        let mut highest = BTreeMap::new();
        for request in requests {
            let known = highest.entry(request.address).or_insert(request);
            known.goal = known.goal.max(request.goal);
        }
        let spans = |address: Address| &self.weightings[address.weighting].unlisted[address.large].spans;
        let rank = |request: &Request| {
            (request.goal - spans(request.address)[request.address.span].lower_bound)
                / (request.spent + MIN_WORK) as f64
        };
        let mut ranked: Vec<Request> = highest.into_values().collect();
        ranked.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let (least, mut chosen) =
            (ranked.first().map_or(0.0, |best| MIN_RANK * rank(best)), Vec::<Request>::new());
        for request @ Request { address, spent, .. } in ranked {
            if chosen.len() == MAX_SEARCHES.max(self.large.len())
                || (rank(&request) < least && chosen.len() >= MAX_SEARCHES / 4)
            {
                break;
            }
            let crowds = |other: &Request| {
                (other.spent, other.address.weighting, other.address.large)
                    == (0, address.weighting, address.large)
                    && other.address.span.abs_diff(address.span) as f64
                        <= NEW_SEARCH_DISTANCE * spans(address).len() as f64
            };
            if spent > 0 || !chosen.iter().any(crowds) {
                chosen.push(request);
            }
        }
        let budgets: Vec<Cost> =
            chosen.iter().map(|request| spans(request.address)[request.address.span].end).collect();
        chosen
            .iter()
            .zip(&budgets)
            .for_each(|(request, &budget)| self.ensure_search(request.address, budget));
        let take = |(request, budget): (Request, Cost)| {
            let unlisted = &mut self.weightings[request.address.weighting].unlisted[request.address.large];
            Some(Assigned { request, budget, search: unlisted.searches.remove(&budget)? })
        };
        let mut assigned: Vec<Assigned> = chosen.into_iter().zip(budgets).filter_map(take).collect();
        assigned.sort_by_key(|own| std::cmp::Reverse(own.request.work()));
        assigned
    }

    /// The multipliers of the nearest budget, with the distance: under the same weights, if that is as near.
    fn donor(&self, address: Address, budget: Cost, priced: bool) -> Option<(Cost, &Multipliers)> {
        let donors = [&self.weightings[address.weighting]].into_iter().chain(&self.weightings);
        let nearest =
            donors.filter_map(|donor| donor.unlisted[address.large].nearest_multipliers(budget, priced));
        nearest.min_by_key(|near| near.0)
    }

    /// Starts a budget's search, or lets column generation take over in one whose flow has had its time.
    fn ensure_search(&mut self, address @ Address { weighting, large, .. }: Address, budget: Cost) {
        let (own, formulation) = (&self.weightings[weighting], &self.large[large].formulation);
        let component = &self.job.network.components[self.large[large].component];
        let start = |formulation: &Formulation, near, work| {
            Search::new(formulation.clone(), component, &own.weights, near, work)
        };
        let search = match own.unlisted[large].searches.get(&budget) {
            None => start(formulation, self.donor(address, budget, false).map(|near| near.1), 0),
            Some(search) if !search.has_columns() => {
                let warm = self.donor(address, budget, true).filter(|near| near.0 <= budget / NEARBY_PARTS);
                if formulation
                    .patience(component, &own.weights, warm.is_some())
                    .is_none_or(|most| search.work() < most)
                {
                    return;
                }
                start(
                    &Formulation::Columns,
                    Some(warm.map_or(search.multipliers(), |near| near.1)),
                    search.work(),
                )
            }
            Some(_) => return,
        };
        self.weightings[weighting].unlisted[large].searches.insert(budget, search);
    }

    /// Gives a search its turn. Any number may run side by side.
    pub(crate) fn advance(
        &self,
        Assigned { request, budget, search }: &mut Assigned,
    ) -> Result<Findings, Error> {
        let number = self.large[request.address.large].component;
        search.advance(Task {
            network: self.job.network.clone(),
            number,
            table: self.tables[number].clone(),
            weights: self.weightings[request.address.weighting].weights.clone(),
            budget: *budget,
            goal: request.goal,
            enumerate: request.enumerate,
            work: request.work(),
            stop: self.job.stop.clone(),
        })
    }

    /// Takes in the plans and bounds of a turn, and puts its search back.
    pub(crate) fn absorb(&mut self, Assigned { request, budget, search }: Assigned, findings: Findings) {
        let large = &mut self.large[request.address.large];
        let number = large.component;
        large.work += findings.work;
        findings.choices.into_iter().for_each(|choice| self.insert(number, choice));
        let weighting = &mut self.weightings[request.address.weighting];
        let unlisted = &mut weighting.unlisted[request.address.large];
        if let Some(root) = &findings.root {
            unlisted.share(&self.job.network.components[number], &weighting.weights, budget, root);
        }
        unlisted.raise(budget, findings.lower_bound.min(f64::MAX));
        unlisted.searches.insert(budget, search);
        weighting.is_stale = true;
    }
}
