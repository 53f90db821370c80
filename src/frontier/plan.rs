//! A set of open sites with what it costs and what it leaves uncovered.

use std::sync::Arc;

use bitvec::vec::BitVec;

use crate::instance::{Decimal, Instance, Site};
use crate::master::{Job, Solution};
use crate::recourse::{Choice, Component, Evaluator, NOWHERE, Network, Stop, Witness};

/// Assignments that a first look would not find, each with the number of its component.
pub(crate) type Witnesses = [(usize, Arc<Witness>)];

/// Turns sets of open sites into solutions, one after another. It evaluates only the components that change.
pub(super) struct Assembler<'a> {
    job: &'a Job<'a>,
    component_of: Vec<Option<usize>>,
    open: BitVec,
    /// The plan of each component, at the first effort.
    choices: Vec<Arc<Choice>>,
    evaluator: Evaluator,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        let mut component_of = vec![None; job.instance.sites().len()];
        for (number, component) in job.network.components.iter().enumerate() {
            component.sites.iter().for_each(|site| component_of[site.index()] = Some(number));
        }
        let mut open = BitVec::repeat(false, component_of.len());
        for component in &job.network.components {
            component
                .rivals
                .fallbacks()
                .iter()
                .for_each(|&site| open.set(component.sites[site as usize].index(), true));
        }
        Self { job, component_of, open, choices: job.empty.clone(), evaluator: Evaluator::default() }
    }

    /// The plan of each component, from a set that has one site of a choice at most, and any fallback that stays open.
    /// `None` if the run must stop first.
    pub(super) fn choices(
        &mut self,
        open: &BitVec,
        witnesses: &[(usize, Arc<Witness>)],
        stop: &Stop,
    ) -> Option<Vec<Arc<Choice>>> {
        let components = &self.job.network.components;
        let mut changed: Vec<usize> =
            (self.open.clone() ^ open).iter_ones().filter_map(|site| self.component_of[site]).collect();
        changed.sort_unstable();
        changed.dedup();
        let evaluate = |&number: &usize| {
            self.evaluator.together(&components[number], open_within(&components[number], open), stop)
        };
        let fresh: Vec<Choice> = changed.iter().map(evaluate).collect::<Option<_>>()?;
        changed.into_iter().zip(fresh).for_each(|(number, choice)| self.choices[number] = Arc::new(choice));
        self.open.clone_from(open);
        let mut choices = self.choices.clone();
        for (number, witness) in witnesses {
            if let Some(choice) = choices.get_mut(*number) {
                Arc::make_mut(choice).adopt(&components[*number], Witness::clone(witness));
            }
        }
        Some(choices)
    }
}

/// The sites of a component that are in a set, or free.
pub(super) fn open_within(component: &Component, open: &BitVec) -> Vec<u32> {
    let is_open = |&site: &usize| site < component.free || open[component.sites[site].index()];
    (0..component.sites.len()).filter(is_open).map(|site| site as u32).collect()
}

/// Open sites, evaluated in every scenario.
#[derive(Clone)]
pub struct Plan {
    pub(super) solution: Arc<Solution>,
    pub(super) network: Arc<Network>,
    cost: Decimal,
    demand_scale: u32,
    cvar: f64,
}

impl Plan {
    pub(super) fn new(job: &Job<'_>, solution: Arc<Solution>) -> Self {
        let Job { instance, network, tail, .. } = job;
        let cost = instance.money(solution.cost * network.cost_step);
        let (cvar, demand_scale) = (tail.cvar(tail.risk(&solution.losses)), instance.demand_scale());
        Self { solution, network: network.clone(), cost, demand_scale, cvar }
    }

    /// The same for a solution in which a user has also opened sites that serve nobody, and pays for them.
    pub(super) fn with_sites(job: &Job<'_>, mut solution: Solution, open: &BitVec) -> Self {
        solution.open |= open;
        for (_, old) in job.network.replaced.iter().filter(|(new, _)| open[new.index()]) {
            solution.open.set(old.index(), false);
        }
        let cost = solution.open.iter_ones().map(|site| job.instance.cost_units(Site(site as u32))).sum();
        Self { cost: job.instance.money(cost), ..Self::new(job, Arc::new(solution)) }
    }

    /// The open sites in order. Existing ones are among them, unless the plan replaces them by an alternative.
    pub fn open(&self) -> Vec<Site> {
        self.solution.open.iter_ones().map(|site| Site(site as u32)).collect()
    }

    /// The same, as one bit for each site.
    pub(crate) fn open_bits(&self) -> &BitVec {
        &self.solution.open
    }

    /// What it costs to open them.
    pub fn cost(&self) -> Decimal {
        self.cost
    }

    /// The demand left uncovered in each scenario.
    pub fn losses(&self) -> impl ExactSizeIterator<Item = Decimal> + '_ {
        self.solution.losses.iter().map(|&loss| Decimal::from_units(loss as i64, self.demand_scale))
    }

    /// The CVaR of the losses.
    pub fn cvar(&self) -> f64 {
        self.cvar
    }

    /// Whether every loss is proven to be the least that these sites allow. If not, it is the best found.
    pub fn is_exact(&self) -> bool {
        self.solution.unproven == 0
    }

    /// Where each place goes in a scenario of the plan's own instance. It gives exactly the loss reported.
    ///
    /// If reach is a radius, a place goes to a nearer site wherever that move alone loses nothing.
    pub fn assignment(&self, instance: &Instance, scenario: usize) -> Vec<Option<Site>> {
        self.assignment_after(instance, scenario, None)
    }

    /// The same, given a similar plan with its assignment in that scenario. Only the components that differ are solved.
    pub(crate) fn assignment_after(
        &self,
        instance: &Instance,
        scenario: usize,
        similar: Option<(&Self, Vec<Option<Site>>)>,
    ) -> Vec<Option<Site>> {
        let (similar, result) = similar.unzip();
        let mut result = result.unwrap_or_else(|| vec![None; instance.places().len()]);
        let mut evaluator = Evaluator::default();
        for (number, component) in self.network.components.iter().enumerate() {
            let known = self.witness(number, scenario);
            let is_alike = |other: &Self| {
                component
                    .sites
                    .iter()
                    .all(|site| self.solution.open[site.index()] == other.solution.open[site.index()])
                    && known == other.witness(number, scenario)
            };
            if similar.is_some_and(is_alike) {
                continue;
            }
            let open = open_within(component, &self.solution.open);
            let mut sites =
                known.map_or_else(|| evaluator.assignment(component, &open, scenario), <[u32]>::to_vec);
            if open.len() > 1 && instance.radius().is_some() {
                shorten_walks(instance, component, &open, scenario, &mut sites);
            }
            for (place, site) in component.places.iter().zip(sites) {
                result[place.index()] = component.sites.get(site as usize).copied();
            }
        }
        result
    }

    /// What [`evaluate_all`](super::evaluate_all) needs, beside the sites, to give this plan again.
    pub(crate) fn witnesses(&self) -> &Witnesses {
        &self.solution.witnesses
    }

    /// The assignment that a longer search found for a component, if one did.
    fn witness(&self, component: usize, scenario: usize) -> Option<&[u32]> {
        let mut all = self.solution.witnesses.iter();
        all.find(|(of, known)| (*of, known.scenario) == (component, scenario))
            .map(|(_, known)| &known.sites[..])
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Plan");
        fields
            .field("open", &self.open())
            .field("cost", &self.cost)
            .field("cvar", &self.cvar)
            .finish_non_exhaustive()
    }
}

/// Moves each place to the nearest open site at which the loss stays as it is.
fn shorten_walks(
    instance: &Instance,
    component: &Component,
    open: &[u32],
    scenario: usize,
    sites: &mut [u32],
) {
    let mut loads = component.loads(sites, scenario);
    for (place, &demand) in component.demands(scenario).iter().enumerate() {
        let from = sites[place];
        if from == NOWHERE {
            continue;
        }
        loads[from as usize] -= demand;
        let served = |site: u32| {
            demand.min(component.capacities_in(scenario)[site as usize] - loads[site as usize]).max(0)
        };
        let distance = |site: u32| {
            let to = instance.site(component.sites[site as usize]).position;
            instance
                .place(component.places[place])
                .position
                .zip(to)
                .and_then(|(a, b)| a.distance(b))
                .unwrap_or(0.0)
        };
        let equals = component
            .near_in(place, scenario)
            .iter()
            .copied()
            .filter(|site| open.binary_search(site).is_ok());
        let equals = equals.filter(|&site| served(site) == served(from));
        sites[place] = equals.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(from);
        loads[sites[place] as usize] += demand;
    }
}
