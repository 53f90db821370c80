//! A set of open sites with what it costs and what it leaves uncovered.

use std::sync::Arc;

use bitvec::vec::BitVec;

use super::assembler::{Witnesses, open_within};
use super::walks;
use crate::instance::{AssignmentRule, Decimal, Instance, Place, Site};
use crate::master::{Job, Solution};
use crate::recourse::{Component, Delivery, Evaluator, NOWHERE, Network};

/// A part of a place's demand, and the site that it goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// Where it comes from.
    pub place: Place,
    /// Where it goes.
    pub site: Site,
    /// How much it is.
    pub amount: Decimal,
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
        let (cvar, demand_scale) =
            (tail.cvar(tail.risk(job.scenarios(&solution.losses))), instance.demand_scale());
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
        self.solution.losses[..self.network.totals.len()]
            .iter()
            .map(|&loss| Decimal::from_units(loss as i64, self.demand_scale))
    }

    /// The CVaR of the losses.
    pub fn cvar(&self) -> f64 {
        self.cvar
    }

    /// Whether every loss is proven to be the least that these sites allow. If not, it is the best found.
    pub fn is_exact(&self) -> bool {
        self.solution.unproven.is_empty()
    }

    /// Where each place goes in a scenario of the plan's own instance. It gives exactly the loss reported.
    ///
    /// In a planned assignment, and unless reach came from bare pairs, a place goes to a nearer site wherever that loses
    /// nothing, also if another place must make room and all walk less in sum. For a place that is split, this is the site of
    /// its largest part: see [`flows`](Self::flows).
    pub fn assignment(&self, instance: &Instance, scenario: usize) -> Vec<Option<Site>> {
        self.assignment_after(instance, scenario, None)
    }

    /// What goes from each place to each site in a scenario, by place.
    ///
    /// Where places may be split, these are the amounts that are served, and the shortest ways are filled first. Otherwise each
    /// is a place's whole demand, which its site may not have room for.
    pub fn flows(&self, instance: &Instance, scenario: usize) -> Vec<Flow> {
        let mut flows = Vec::new();
        if instance.rule() != AssignmentRule::Split {
            let sent = instance.places().zip(self.assignment(instance, scenario));
            let whole = |(place, site): (Place, Option<Site>)| {
                Some(Flow { place, site: site?, amount: instance.demand(place, scenario) })
            };
            return sent.filter_map(whole).collect();
        }
        for component in &self.network.components {
            let open = open_within(component, &self.solution.open);
            flows.extend(deliveries(instance, component, &open, scenario).into_iter().map(|own| Flow {
                place: component.places[own.place],
                site: component.sites[own.site as usize],
                amount: instance.amount(own.amount),
            }));
        }
        flows.sort_unstable_by_key(|flow| (flow.place, flow.site));
        flows
    }

    /// The assignment, given a similar plan with its assignment in that scenario. Only the components that differ are solved.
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
            let mut sites = vec![NOWHERE; component.places.len()];
            if component.splits_places() {
                let mut parts = deliveries(instance, component, &open, scenario);
                parts.sort_by_key(|part| part.amount);
                parts.iter().for_each(|part| sites[part.place] = part.site);
            } else {
                sites =
                    known.map_or_else(|| evaluator.assignment(component, &open, scenario), <[u32]>::to_vec);
            }
            if open.len() > 1 && component.rule == AssignmentRule::Planned {
                walks::shorten(instance, component, &open, scenario, &mut sites);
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

/// A maximum flow that fills the shortest ways first.
fn deliveries(instance: &Instance, component: &Component, open: &[u32], scenario: usize) -> Vec<Delivery> {
    let mut ways = Vec::new();
    for &site in open {
        for &place in component.reach_in(site as usize, scenario) {
            let length =
                instance.distance(component.places[place as usize], component.sites[site as usize], scenario);
            ways.push((length.unwrap_or(0.0), (place, site)));
        }
    }
    ways.sort_by(|a, b| a.0.total_cmp(&b.0));
    Evaluator::deliveries(component, open, scenario, ways.into_iter().map(|way| way.1))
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
