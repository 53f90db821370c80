//! Plan tables: every plan of a component that no other beats in cost and in all scenarios at once.
//!
//! Plans are listed by rising number of sites. Most are never evaluated, because a listed plan already beats an
//! optimistic guess at their losses: that each place gets all that its largest open site holds, and that each open site
//! serves all it could alone. The same guess rules out all ways to complete a plan, with a `diagram` for the sites to come.

use std::sync::Arc;

use rayon::prelude::*;

use super::diagram::{Diagram, sweep_order};
use crate::recourse::{Choice, Component, Cost, Evaluator, Stop};
use crate::risk::vector::{self, all_at_most};

/// Listing takes at least `LEAST_WORK * sqrt(plans * scenarios)`, as measured up to 40 sites. It is not tried with less.
const LEAST_WORK: f64 = 64.0;
/// Nor is it with more candidates than this, however many of them give way to others.
const MAX_CANDIDATES: usize = 64;
/// Fewer scenarios than this make a plan no cheaper to look at.
const MIN_COUNTED_SCENARIOS: usize = 16;
/// A component that stays large makes every round dearer, and the more so the more components there are. So a first try gets this
/// much work for each of those, times the root of the scenarios. Past so many, some 60 ms, each adds only a quarter of that.
const COMPONENT_WORK: u64 = 1 << 13;
const MANY_COMPONENTS: u64 = 256;
/// A few count as so many.
const FEW_COMPONENTS: u64 = 16;
/// Under hazards more scenarios tie, and a large component needs searches under many weights. So a first try gets this many times more.
const HAZARD_FACTOR: u64 = 4;
/// With fewer plans than this, a diagram costs more than it saves. The tests' cases are small, and must get one too.
const MIN_DIAGRAM_PLANS: f64 = (1 << if cfg!(test) { 4 } else { 18 }) as f64;
/// Under hazards each plan has scenarios of its own in which it does well, so few beat others. Listing is given up when so
/// many plans are left.
const MAX_HAZARD_PLANS: usize = 4096;
/// The greatest effort spent on a loss before the component is left to other means.
const MAX_EFFORT: u32 = 3;
/// The scenarios that a guess looks at in one unit of work.
const SCENARIOS_PER_WORK: u64 = 4;
/// The losses that a glance at a listed plan takes in, and the glances in one unit of work.
const GLANCE: usize = 8;
const GLANCES_PER_WORK: u64 = 8;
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
    /// The candidates that were open when the listing last paused, the last first. It goes on from there.
    paused_at: Vec<u32>,
}

/// Whether a plan is as good as this cost and these losses.
pub(crate) fn beats(choice: &Choice, cost: Cost, losses: &[f64]) -> bool {
    choice.cost <= cost && all_at_most(&choice.losses, losses)
}

impl Table {
    /// Only the plan that opens nothing new.
    pub(crate) fn new(empty: Arc<Choice>) -> Self {
        Self { choices: vec![empty], listed_count: 0, listed_below: 0, paused_at: Vec::new() }
    }

    /// About how many plans a component has. A site with `k` better ones is open in about one of `k + 2` plans.
    fn plans(component: &Component) -> f64 {
        let alone = component.candidates().filter(|&site| component.rivals.group_of(site).is_none());
        let alone = alone.map(|site| 1.0 + 1.0 / (1 + component.better[site].len()) as f64);
        let groups = component.rivals.groups().iter().map(|group| (1 + group.len()) as f64);
        alone.chain(groups).product()
    }

    /// The least work with which listing a component may come to an end.
    pub(crate) fn least_work(component: &Component) -> u64 {
        let is_hopeless = component.candidates().len() > MAX_CANDIDATES;
        let losses = Self::plans(component) * component.scenarios().max(MIN_COUNTED_SCENARIOS) as f64;
        if is_hopeless { u64::MAX } else { (LEAST_WORK * losses.sqrt()) as u64 }
    }

    /// The work of the first try, among so many components.
    pub(crate) fn first_work(component: &Component, components: usize) -> u64 {
        let scenarios = component.scenarios().max(MIN_COUNTED_SCENARIOS);
        let counted = (components as u64).clamp(FEW_COMPONENTS, MANY_COMPONENTS + components as u64 / 4);
        let factor = if component.is_steady() { 1 } else { HAZARD_FACTOR };
        COMPONENT_WORK * factor * counted * scenarios.isqrt() as u64
    }

    /// A table for each component, from its empty plan: complete if the component is small and time allows.
    pub(crate) fn list_small(
        components: &[Component],
        empty: &[Arc<Choice>],
        top: Cost,
        stop: &Stop,
    ) -> Vec<Self> {
        let mut tables: Vec<Self> = empty.iter().cloned().map(Self::new).collect();
        let work = |component: &Component| Self::first_work(component, components.len());
        let mut small: Vec<_> = components.iter().zip(&mut tables).collect();
        // Few tries end with just the least work, and one that fails is wasted where the searches close the component soon.
        small.retain(|(component, _)| Self::least_work(component) <= work(component) / 2);
        small.sort_by_key(|(component, _)| component.candidates().len());
        small
            .into_iter()
            .par_bridge()
            .for_each(|(component, table)| table.list(component, top, work(component), stop));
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
        self.dominator(choice.cost, &choice.losses).is_none().then(|| self.add(choice)).is_some()
    }

    /// Adds a plan that no other is as good as.
    fn add(&mut self, choice: Arc<Choice>) {
        let first = self.choices.partition_point(|other| other.cost < choice.cost);
        self.choices.extract_if(first.., |other| beats(&choice, other.cost, &other.losses)).for_each(drop);
        let at = self.choices.partition_point(|other| other.cost <= choice.cost);
        self.choices.insert(at, choice);
    }
}

/// A listed plan, with what tells at a glance that it does not beat some losses.
struct Listed {
    sum: f64,
    first_losses: [f32; GLANCE],
    choice: Arc<Choice>,
}

/// Rounding keeps the order of two numbers, or makes them equal.
fn first_losses(losses: &[f64]) -> [f32; GLANCE] {
    std::array::from_fn(|scenario| losses.get(scenario).map_or(0.0, |&loss| loss as f32))
}

impl Listed {
    fn new(choice: &Arc<Choice>) -> Self {
        Self {
            sum: choice.losses.iter().sum(),
            first_losses: first_losses(&choice.losses),
            choice: choice.clone(),
        }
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
    /// The candidates, in the order in which they are decided. A position in it is a *turn*.
    order: Vec<usize>,
    diagram: Option<Diagram>,
    /// The demand of each client, by scenario, and the turn of its last site.
    demands: Vec<Vec<f64>>,
    last_turn: Vec<Option<usize>>,
    /// The clients of each site.
    reach: Vec<Vec<u32>>,
    /// What each site serves alone, and the most that one does from each turn on.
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
    by_sum: Vec<Listed>,
    seen: u32,
}

/// The clients, each with its sites and its demand by scenario.
///
/// A whole place gets no more than its largest open site holds. So its demand is cut into layers at the capacities of its
/// sites, and each layer is a client of those that reach up to it.
fn layered_clients(component: &Component) -> Vec<(Vec<u32>, Vec<f64>)> {
    let rows: Vec<_> =
        (0..component.scenarios()).map(|scenario| component.client_demands([(scenario, 1.0)])).collect();
    let mut layers = Vec::new();
    for (client, (_, near)) in component.clients().enumerate() {
        let mut sites = near.to_vec();
        sites.sort_by_key(|&site| -component.capacities[site as usize]);
        let mut left: Vec<f64> = rows.iter().map(|row| row[client]).collect();
        for count in 0..=sites.len() {
            let below = sites.get(count).map(|&site| component.capacities[site as usize] as f64);
            let cut = |(scenario, left): (usize, &mut f64)| {
                let is_limited = scenario < component.first_floor && !component.splits_places();
                let kept = below.map_or(0.0, |most| if is_limited { left.min(most) } else { *left });
                std::mem::replace(left, kept) - kept
            };
            let demands: Vec<f64> = left.iter_mut().enumerate().map(cut).collect();
            if demands.iter().any(|&demand| demand > 0.0) {
                layers.push((sites[..count].to_vec(), demands));
            }
        }
    }
    layers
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
        let wants_diagram = Table::plans(component) >= MIN_DIAGRAM_PLANS;
        let order = if wants_diagram { sweep_order(component) } else { component.candidates().collect() };
        let (mut demands, mut reach) = (Vec::new(), vec![Vec::new(); component.sites.len()]);
        for (client, (sites, own)) in (0..).zip(layered_clients(component)) {
            sites.iter().for_each(|&site| reach[site as usize].push(client));
            demands.push(own);
        }
        let mut last_turn = vec![None; demands.len()];
        for (turn, &site) in order.iter().enumerate() {
            reach[site].iter().for_each(|&client| last_turn[client as usize] = Some(turn));
        }
        let diagram = wants_diagram.then(|| {
            let turns: Vec<&[u32]> = order.iter().map(|&site| &reach[site][..]).collect();
            let mut reached = reach[..component.free].concat();
            reached.sort_unstable();
            Diagram::new(&turns, &last_turn, reached, &demands)
        });
        let of_site = |site| scenarios.clone().map(|s| component.alone(site, s) as f64).collect();
        let alone: Vec<Vec<f64>> = (0..component.sites.len()).map(of_site).collect();
        let mut best_alone: Vec<Vec<f64>> = order.iter().map(|&site| alone[site].clone()).collect();
        for turn in (1..order.len()).rev() {
            let (earlier, later) = best_alone.split_at_mut(turn);
            vector::update(&mut earlier[turn - 1], &later[0], vector::greatest);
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
            diagram: diagram.flatten(),
            order,
            last_turn,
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
        let scenarios = self.ideal.len().max(MIN_COUNTED_SCENARIOS);
        self.work =
            self.work.saturating_sub((self.reach[site].len() * scenarios / MIN_COUNTED_SCENARIOS) as u64);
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
        self.by_sum = self.table.choices.iter().map(Listed::new).collect();
        self.by_sum.sort_by(|a, b| a.sum.total_cmp(&b.sum));
        if self.extend(0, 0, self.table.listed_count, 0).is_none() {
            self.table.paused_at = self.open[self.component.free..].iter().rev().copied().collect();
            return None;
        }
        self.table.listed_count += 1;
        let cost = self.table.listed_count as Cost * self.least_cost;
        let rivals: usize = self.component.rivals.groups().iter().map(|group| group.len() - 1).sum();
        let is_last = self.table.listed_count > self.component.candidates().len() - rivals
            || cost > self.top
            || self.table.dominator(cost, &self.ideal).is_some();
        self.table.listed_below = if is_last { Cost::MAX } else { cost };
        Some(())
    }

    fn insert(&mut self, choice: Arc<Choice>) {
        let listed = Listed::new(&choice);
        self.by_sum.insert(self.by_sum.partition_point(|other| other.sum <= listed.sum), listed);
        self.table.add(choice);
    }

    /// Visits the plans that add `missing` more sites, from the turn `first` on, to the open ones. They are at a diagram's `node`.
    fn extend(&mut self, first: usize, mut node: usize, missing: usize, cost: Cost) -> Option<()> {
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
            let abandoned = &mut self.guesses[0].abandoned;
            let hopeless = (0..self.demands.len())
                .filter(|&client| self.reached[client] == 0 && self.last_turn[client].is_none());
            abandoned.fill(0.0);
            hopeless.for_each(|client| vector::add(abandoned, &self.demands[client]));
        }
        let resumed = self
            .table
            .paused_at
            .pop()
            .and_then(|site| self.order.iter().position(|&own| own == site as usize));
        for turn in first..=self.order.len() - missing {
            if Some(turn) > resumed && self.is_hopeless(turn, node, missing, cost) {
                break;
            }
            let (site, next) = (
                self.order[turn],
                self.diagram.as_ref().map(|diagram| diagram.nodes[node]).unwrap_or_default(),
            );
            let is_barred = Some(turn) < resumed
                || component.rivals.of(site).any(|rival| self.open.contains(&(rival as u32)));
            if !is_barred && component.better[site].iter().all(|better| self.open.contains(better)) {
                let (earlier, later) = self.guesses.split_at_mut(depth + 1);
                later[0].unreached.copy_from_slice(&earlier[depth].unreached);
                later[0].abandoned.copy_from_slice(&earlier[depth].abandoned);
                later[0].unserved.copy_from_slice(&earlier[depth].unserved);
                self.open_site(site, depth + 1);
                self.extend(turn + 1, next.opened, missing - 1, cost + component.costs[site])?;
                self.open.pop();
                self.reach[site].iter().for_each(|&client| self.reached[client as usize] -= 1);
            }
            for client in self.reach[site].iter().map(|&client| client as usize) {
                if self.reached[client] == 0 && self.last_turn[client] == Some(turn) {
                    vector::add(&mut self.guesses[depth].abandoned, &self.demands[client]);
                }
            }
            node = next.closed;
        }
        Some(())
    }

    /// Whether a listed plan beats every way to add `missing` sites from a turn on.
    fn is_hopeless(&mut self, turn: usize, node: usize, missing: usize, cost: Cost) -> bool {
        let guess = &self.guesses[self.open.len() - self.component.free];
        self.optimistic.copy_from_slice(&guess.abandoned);
        if let Some(diagram) = &mut self.diagram {
            vector::add(&mut self.optimistic, diagram.least_missed(node, missing));
        }
        for ((own, unserved), most) in
            self.optimistic.iter_mut().zip(&guess.unserved).zip(&self.best_alone[turn])
        {
            *own = vector::greatest(*own, unserved - missing as f64 * most);
        }
        self.is_beaten(cost + missing as Cost * self.least_cost)
    }

    fn is_beaten(&mut self, cost: Cost) -> bool {
        self.work = self.work.saturating_sub(4 + self.ideal.len() as u64 / SCENARIOS_PER_WORK);
        vector::update(&mut self.optimistic, &self.ideal, vector::greatest);
        if beats(&self.last_dominator, cost, &self.optimistic) {
            return true;
        }
        let (sum, glance): (f64, _) = (self.optimistic.iter().sum(), first_losses(&self.optimistic));
        let others = &self.by_sum[..self.by_sum.partition_point(|own| own.sum <= sum)];
        let found = others.iter().position(|own| {
            own.first_losses.iter().zip(glance).fold(true, |all, (&low, high)| all & (low <= high))
                && beats(&own.choice, cost, &self.optimistic)
        });
        self.work = self.work.saturating_sub(found.unwrap_or(others.len()) as u64 / GLANCES_PER_WORK);
        found.map(|at| self.last_dominator = others[at].choice.clone()).is_some()
    }

    fn visit(&mut self, depth: usize, cost: Cost) -> Option<()> {
        self.optimistic.copy_from_slice(&self.guesses[depth].unreached);
        vector::update(&mut self.optimistic, &self.guesses[depth].unserved, vector::greatest);
        if self.is_beaten(cost) {
            return Some(());
        }
        let component = self.component;
        let mut open = self.open.clone();
        open.sort_unstable();
        let mut choice = self.evaluator.choice(component, open, self.stop)?;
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
