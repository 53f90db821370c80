//! Plan tables: every plan of a component that no other beats in cost and in all scenarios at once.
//!
//! Plans are listed by rising number of sites. Most are never evaluated, because a listed plan already beats an
//! optimistic guess at their losses: that each place in reach of an open site is served, and that each open site
//! serves all it could alone.

use std::sync::Arc;

use rayon::prelude::*;

use crate::recourse::{Choice, Component, Cost, Evaluator, Stop};
use crate::risk::vector::{self, all_at_most};

/// A component is listed at once if its plans times its scenarios are at most this many.
const LISTED_AT_ONCE: f64 = (1 << 24) as f64;
/// Fewer scenarios than this make a plan no cheaper to look at.
const MIN_COUNTED_SCENARIOS: usize = 16;
/// That first try gets this much work for each scenario, some 10 ms.
const FIRST_WORK: u64 = 1 << 20;
/// Under hazards each plan has scenarios of its own in which it does well, so few beat others. Listing is given up when so
/// many plans are left.
const MAX_HAZARD_PLANS: usize = 4096;
/// The greatest effort spent on a loss before the component is left to other means.
const MAX_EFFORT: u32 = 3;
/// The scenarios that a guess looks at in one unit of work.
const SCENARIOS_PER_WORK: u64 = 4;
/// Plans between two looks at the clock.
const POLL_PLANS: u32 = 256;

/// Plans of one component by rising cost, none of which beats another. The first costs nothing.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    choices: Vec<Arc<Choice>>,
    /// Every plan with fewer candidates than this is matched or beaten by one of these, and so is every plan that costs less
    /// than the next. Plans beyond the run's greatest budget do not count.
    listed_count: usize,
    listed_below: Cost,
}

/// Whether a plan is as good as this cost and these losses.
pub(crate) fn beats(choice: &Choice, cost: Cost, losses: &[f64]) -> bool {
    choice.cost <= cost && all_at_most(&choice.losses, losses)
}

impl Table {
    /// Only the plan that opens nothing new.
    pub(crate) fn new(empty: Arc<Choice>) -> Self {
        Self { choices: vec![empty], listed_count: 0, listed_below: 0 }
    }

    /// A rough count of the numbers that listing a component looks at.
    pub(crate) fn listing_work(component: &Component) -> f64 {
        let plans: f64 = component.decisions().map(|ways| ways as f64).product();
        let each = component.scenarios().max(MIN_COUNTED_SCENARIOS) as f64;
        plans * each
    }

    /// A table for each component, from its empty plan: complete if the component is small and time allows.
    pub(crate) fn list_small(
        components: &[Component],
        empty: &[Arc<Choice>],
        top: Cost,
        stop: &Stop,
    ) -> Vec<Self> {
        let mut tables: Vec<Self> = empty.iter().cloned().map(Self::new).collect();
        let mut small: Vec<_> = components.iter().zip(&mut tables).collect();
        small.retain(|(component, _)| Self::listing_work(component) <= LISTED_AT_ONCE);
        small.sort_by_key(|(component, _)| component.candidates().len());
        small.into_iter().par_bridge().for_each(|(component, table)| {
            table.list(
                component,
                top,
                FIRST_WORK * component.scenarios().max(MIN_COUNTED_SCENARIOS) as u64,
                stop,
            );
        });
        tables
    }

    /// Goes on listing the plans within a budget, until the work is done, the run must stop, some loss cannot be proven, or the
    /// table grows too long.
    pub(crate) fn list(&mut self, component: &Component, top: Cost, work: u64, stop: &Stop) {
        // What the searches have left in the cache would make the count of work depend on their threads.
        component.forget();
        if let Some(mut lister) = (!self.is_complete() && !stop.is_due())
            .then(|| Lister::new(component, self, top, work, stop))
            .flatten()
        {
            while !lister.table.is_complete() && lister.list_next().is_some() {}
        }
        component.forget();
    }

    /// Only the plans that do at least as well as a known one in each floor. Such a table is good for sums, and for no bound.
    pub(crate) fn as_fair_as(&self, known: &Arc<Choice>, first_floor: usize) -> Self {
        let mut fair = Self::new(known.clone());
        let others = self
            .choices
            .iter()
            .filter(|choice| all_at_most(&choice.losses[first_floor..], &known.losses[first_floor..]));
        others.for_each(|choice| _ = fair.insert(choice.clone()));
        fair
    }

    pub(crate) fn choices(&self) -> &[Arc<Choice>] {
        &self.choices
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.listed_below == Cost::MAX
    }

    /// Every plan that costs less is matched or beaten by a listed one.
    pub(crate) fn listed_below(&self) -> Cost {
        self.listed_below
    }

    /// The cheapest plan that matches or beats this cost and these losses.
    pub(crate) fn dominator(&self, cost: Cost, losses: &[f64]) -> Option<&Arc<Choice>> {
        self.choices
            .iter()
            .take_while(|choice| choice.cost <= cost)
            .find(|choice| beats(choice, cost, losses))
    }

    /// Adds a plan unless another is as good. Returns whether it did.
    pub(crate) fn insert(&mut self, choice: Arc<Choice>) -> bool {
        if self.dominator(choice.cost, &choice.losses).is_some() {
            return false;
        }
        self.choices.retain(|other| !beats(&choice, other.cost, &other.losses));
        let at = self.choices.partition_point(|other| other.cost <= choice.cost);
        self.choices.insert(at, choice);
        true
    }
}

/// Optimistic losses of the sites chosen so far, by scenario.
#[derive(Clone)]
struct Guess {
    /// The demand that no open site reaches.
    unreached: Vec<f64>,
    /// The part of it that no later site reaches either.
    abandoned: Vec<f64>,
    /// All demand, less what each open site serves alone.
    unserved: Vec<f64>,
}

struct Lister<'a> {
    component: &'a Component,
    table: &'a mut Table,
    top: Cost,
    /// The work that is left for the guesses and the evaluator together.
    work: u64,
    stop: &'a Stop,
    evaluator: Evaluator,
    /// The demand of each client, by scenario, and the last of its sites.
    demands: Vec<Vec<f64>>,
    last_site: Vec<Option<u32>>,
    /// The clients of each site.
    reach: Vec<Vec<u32>>,
    /// What each site serves alone, and the most that it or a later site does.
    alone: Vec<Vec<f64>>,
    best_alone: Vec<Vec<f64>>,
    least_cost: Cost,
    /// No plan loses less than this.
    ideal: Vec<f64>,

    open: Vec<u32>,
    /// How many open sites reach each client.
    reached: Vec<u32>,
    /// One for each number of open candidates.
    guesses: Vec<Guess>,
    optimistic: Vec<f64>,
    /// The plan that beat the last guess is likely to beat the next.
    last_dominator: Arc<Choice>,
    /// The listed plans by the sum of their losses. Only those with no greater sum than a guess can beat it.
    by_sum: Vec<(f64, Arc<Choice>)>,
    seen: u32,
}

impl<'a> Lister<'a> {
    fn new(
        component: &'a Component,
        table: &'a mut Table,
        top: Cost,
        work: u64,
        stop: &'a Stop,
    ) -> Option<Self> {
        let scenarios = 0..component.scenarios();
        let (mut demands, mut reach) =
            (vec![Vec::new(); component.clients().count()], vec![Vec::new(); component.sites.len()]);
        for row in scenarios.clone().map(|scenario| component.client_demands([(scenario, 1.0)])) {
            demands.iter_mut().zip(row).for_each(|(own, demand)| own.push(demand));
        }
        for (client, (_, near)) in (0..).zip(component.clients()) {
            near.iter().for_each(|&site| reach[site as usize].push(client));
        }
        let of_site = |site| scenarios.clone().map(|s| component.alone(site, s) as f64).collect();
        let alone: Vec<Vec<f64>> = (0..component.sites.len()).map(of_site).collect();
        let mut best_alone = alone.clone();
        for site in (1..alone.len()).rev() {
            let (earlier, later) = best_alone.split_at_mut(site);
            vector::update(&mut earlier[site - 1], &later[0], vector::greatest);
        }
        let mut evaluator = Evaluator::default();
        let ideal = evaluator.least_losses(component, &component.strongest_of_all(), stop)?;
        let totals = &component.totals;
        let guess =
            Guess { unreached: totals.clone(), abandoned: vec![0.0; totals.len()], unserved: totals.clone() };
        let mut lister = Self {
            least_cost: component.costs[component.free..].iter().copied().min().unwrap_or(0),
            ideal,
            open: Vec::new(),
            reached: vec![0; demands.len()],
            guesses: vec![guess; component.candidates().len() + 1],
            optimistic: totals.clone(),
            last_dominator: table.choices[0].clone(),
            by_sum: Vec::new(),
            seen: 0,
            last_site: component.clients().map(|(_, near)| near.last().copied()).collect(),
            reach,
            component,
            table,
            top,
            work,
            stop,
            evaluator,
            demands,
            alone,
            best_alone,
        };
        (0..component.free).for_each(|site| lister.open_site(site, 0));
        Some(lister)
    }

    fn open_site(&mut self, site: usize, depth: usize) {
        let guess = &mut self.guesses[depth];
        self.open.push(site as u32);
        vector::subtract(&mut guess.unserved, &self.alone[site]);
        for &client in &self.reach[site] {
            self.reached[client as usize] += 1;
            if self.reached[client as usize] == 1 {
                vector::subtract(&mut guess.unreached, &self.demands[client as usize]);
            }
        }
    }

    /// Visits the plans with one candidate more than the last.
    fn list_next(&mut self) -> Option<()> {
        self.by_sum =
            self.table.choices.iter().map(|choice| (choice.losses.iter().sum(), choice.clone())).collect();
        self.by_sum.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.extend(self.component.free, self.table.listed_count, 0)?;
        self.table.listed_count += 1;
        let cost = self.table.listed_count as Cost * self.least_cost;
        let is_last = self.table.listed_count > self.component.decisions().count()
            || cost > self.top
            || self.table.dominator(cost, &self.ideal).is_some();
        self.table.listed_below = if is_last { Cost::MAX } else { cost };
        Some(())
    }

    fn insert(&mut self, choice: Arc<Choice>) {
        let sum: f64 = choice.losses.iter().sum();
        self.by_sum.insert(self.by_sum.partition_point(|other| other.0 <= sum), (sum, choice.clone()));
        self.table.insert(choice);
    }

    /// Visits the plans that add `missing` more sites, from `first` on, to the open ones.
    fn extend(&mut self, first: usize, missing: usize, cost: Cost) -> Option<()> {
        let (component, depth) = (self.component, self.open.len() - self.component.free);
        self.seen = self.seen.wrapping_add(1);
        if self.seen.is_multiple_of(POLL_PLANS) && self.stop.is_due() {
            return None;
        }
        if cost > self.top {
            return Some(());
        }
        (self.work > self.evaluator.work()).then_some(())?;
        if missing == 0 {
            return self.visit(depth, cost);
        }
        if depth == 0 {
            self.guesses[0].abandoned.fill(0.0);
        }
        for site in first..=component.sites.len() - missing {
            if self.is_hopeless(depth, site, missing, cost) {
                break;
            }
            let is_barred = component.rivals.of(site).any(|rival| self.open.contains(&(rival as u32)));
            if !is_barred && component.better[site].iter().all(|better| self.open.contains(better)) {
                let (earlier, later) = self.guesses.split_at_mut(depth + 1);
                later[0].unreached.copy_from_slice(&earlier[depth].unreached);
                later[0].abandoned.copy_from_slice(&earlier[depth].abandoned);
                later[0].unserved.copy_from_slice(&earlier[depth].unserved);
                self.open_site(site, depth + 1);
                self.extend(site + 1, missing - 1, cost + component.costs[site])?;
                self.open.pop();
                self.reach[site].iter().for_each(|&client| self.reached[client as usize] -= 1);
            }
            for client in self.reach[site].iter().map(|&client| client as usize) {
                if self.reached[client] == 0 && self.last_site[client] == Some(site as u32) {
                    vector::add(&mut self.guesses[depth].abandoned, &self.demands[client]);
                }
            }
        }
        Some(())
    }

    /// Whether a listed plan beats every way to add `missing` sites from `site` on.
    fn is_hopeless(&mut self, depth: usize, site: usize, missing: usize, cost: Cost) -> bool {
        let guess = &self.guesses[depth];
        self.optimistic.copy_from_slice(&guess.unserved);
        vector::update(&mut self.optimistic, &self.best_alone[site], |loss, most| {
            loss - missing as f64 * most
        });
        vector::update(&mut self.optimistic, &guess.abandoned, vector::greatest);
        self.is_beaten(cost + missing as Cost * self.least_cost)
    }

    fn is_beaten(&mut self, cost: Cost) -> bool {
        self.work = self.work.saturating_sub(4 + self.ideal.len() as u64 / SCENARIOS_PER_WORK);
        vector::update(&mut self.optimistic, &self.ideal, vector::greatest);
        if beats(&self.last_dominator, cost, &self.optimistic) {
            return true;
        }
        let sum: f64 = self.optimistic.iter().sum();
        let rivals = &self.by_sum[..self.by_sum.partition_point(|own| own.0 <= sum)];
        let found = rivals.iter().position(|(_, choice)| beats(choice, cost, &self.optimistic));
        self.work = self.work.saturating_sub(found.unwrap_or(rivals.len()) as u64 / 2);
        found.map(|at| self.last_dominator = rivals[at].1.clone()).is_some()
    }

    fn visit(&mut self, depth: usize, cost: Cost) -> Option<()> {
        self.optimistic.copy_from_slice(&self.guesses[depth].unreached);
        vector::update(&mut self.optimistic, &self.guesses[depth].unserved, vector::greatest);
        if self.is_beaten(cost) {
            return Some(());
        }
        let component = self.component;
        let mut choice = self.evaluator.choice(component, self.open.clone(), self.stop)?;
        for effort in 1..=MAX_EFFORT + 1 {
            self.optimistic.copy_from_slice(choice.least_losses());
            if self.is_beaten(cost) {
                return Some(());
            }
            if choice.lower_bounds.is_none() {
                self.insert(Arc::new(choice));
                return (component.is_steady() || self.by_sum.len() <= MAX_HAZARD_PLANS).then_some(());
            }
            if effort <= MAX_EFFORT && self.work > self.evaluator.work() {
                self.evaluator.sharpen(component, &mut choice, 0..component.scenarios(), (effort, self.stop));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Source;
    use crate::recourse::Network;

    #[test]
    fn a_table_that_is_listed_in_instalments_matches_or_beats_every_set_of_sites() {
        let file = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/lacs-500-s10.csv");
        let network = Network::new(&Source::new(file, 4.0).load().unwrap().instance).unwrap();
        let mut checked = 0;
        for component in network.components.iter().filter(|part| (6..=11).contains(&part.sites.len())) {
            let (mut evaluator, sites) = (Evaluator::default(), component.sites.len() as u32);
            let open = |set: u32| (0..sites).filter(|site| set >> site & 1 == 1).collect();
            let all: Vec<Choice> =
                (0..1 << sites).map(|set| evaluator.choice_now(component, open(set))).collect();
            let (mut table, mut work) = (Table::new(Arc::new(all[0].clone())), 64);
            while !table.is_complete() {
                table.list(component, Cost::MAX, work, &Stop::never());
                let mut cheaper = all.iter().filter(|plan| plan.cost < table.listed_below());
                assert!(cheaper.all(|plan| table.dominator(plan.cost, &plan.losses).is_some()));
                (checked, work) = (checked + 1, 2 * work);
            }
        }
        assert!(checked > 15);
    }
}
