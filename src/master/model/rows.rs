//! The recourse of one component as rows of a model, for components that have no plan table.
//!
//! *Assignment* rows are (6)-(12) of Nazemi, Parragh and Gutjahr 2022, for pairs in reach only, with no demand
//! counted above a capacity. *Patterns* give a site one variable for each set of places that it could take, largest
//! first until it is full. They are many more, but their relaxation is far tighter.
//!
//! Where places may be split, `go` is a share. Where people go to the nearest site, a row `open_k + sum(go_j) <= 1` over
//! the sites `j` beyond `k` lets nobody pass an open site (Wagner and Falkson 1975).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tailcut_solver::{Constraint, Var};

use super::draft::Draft;
use crate::recourse::{Choice, Component, Delivery, Evaluator, NOWHERE, Witness};

/// Patterns give way to assignment rows beyond this many for each site and scenario, on average.
const MAX_MEAN_PATTERNS: usize = 48;

type Places = SmallVec<[u32; 4]>;

/// A variable that is 1 if a site takes these places.
#[derive(Debug)]
struct Taking {
    var: Var,
    site: u32,
    places: Places,
}

/// The variables of one scenario.
#[derive(Debug, Default)]
struct Stage {
    scenario: usize,
    takings: Vec<Taking>,
    /// What each site hands out. Patterns need none.
    served: Vec<Var>,
    /// What all sites hand out.
    total: Vec<(Var, f64)>,
}

#[derive(Debug)]
pub(super) struct Rows {
    /// Whether each site is open.
    pub(super) open: Vec<Var>,
    stages: Vec<Stage>,
    /// For the floors: variables that may be 1 if any of some sites is open.
    reached: Vec<(Var, Vec<u32>)>,
}

impl Rows {
    /// Adds the component to the draft. With `patterns`, uses them if they are few enough.
    pub(super) fn new(draft: &mut Draft, component: &Component, patterns: bool) -> Option<Self> {
        let mut rows = Self { open: Vec::new(), stages: Vec::new(), reached: Vec::new() };
        for (site, &cost) in component.costs.iter().enumerate() {
            let var = draft.model.add_integer(0.0, f64::from(site < component.free)..=1.0);
            draft.name_var(var, || format!("open_{}", component.sites[site].index() + 1));
            draft.costs.push((var, cost as f64));
            rows.open.push(var);
        }
        for group in component.rivals.groups() {
            let (terms, first) =
                (group.iter().map(|&site| (rows.open[site as usize], 1.0)), group[0] as usize);
            let row = if component.rivals.fallbacks().contains(&group[0]) {
                Constraint::equal(terms, 1.0)
            } else {
                Constraint::at_most(terms, 1.0)
            };
            draft.add_row(row, || format!("choice_{}", component.sites[first].index() + 1));
        }
        let patterns = patterns && component.is_monotone() && !component.splits_places();
        for scenario in draft.scenarios.iter_ones() {
            if draft.stop.is_due() {
                return None;
            }
            draft.losses[scenario].constant += component.totals[scenario] * draft.unit;
            let stage = match patterns.then(|| list_patterns(component, scenario)).flatten() {
                Some(patterns) => rows.pattern_stage(draft, component, scenario, patterns),
                None => rows.assignment_stage(draft, component, scenario),
            };
            if rows.shared_stage(component).is_none() {
                add_one_site_rows(draft, component, scenario, &stage);
                if !component.is_monotone() {
                    rows.add_nearest_rows(draft, component, &stage);
                }
            }
            draft.losses[scenario].terms.extend(stage.total.iter().map(|&(var, served)| (var, -served)));
            rows.stages.push(stage);
        }
        (component.first_floor..component.scenarios())
            .for_each(|floor| rows.add_floor(draft, component, floor));
        Some(rows)
    }

    /// The stage whose assignment holds in all scenarios, if there is one by now.
    fn shared_stage(&self, component: &Component) -> Option<&Stage> {
        self.stages.first().filter(|_| component.has_one_assignment())
    }

    fn add_nearest_rows(&self, draft: &mut Draft, component: &Component, stage: &Stage) {
        let goes: FxHashMap<_, _> =
            stage.takings.iter().map(|own| ((own.places[0] as usize, own.site), own.var)).collect();
        for (place, own) in component.places.iter().enumerate() {
            let sites: Vec<u32> = component.preference(place, stage.scenario).collect();
            for (rank, &site) in sites.iter().enumerate().take(sites.len().saturating_sub(1)) {
                let beyond = sites[rank + 1..].iter().map(|&other| goes[&(place, other)]);
                let terms = beyond.chain([self.open[site as usize]]).map(|var| (var, 1.0));
                let (i, j) = (own.index() + 1, component.sites[site as usize].index() + 1);
                draft.add_row(Constraint::at_most(terms, 1.0), || {
                    format!("nearest_{i}_{j}_s{}", stage.scenario + 1)
                });
            }
        }
    }

    fn add_floor(&mut self, draft: &mut Draft, component: &Component, floor: usize) {
        draft.losses[floor].constant += component.totals[floor] * draft.unit;
        for (place, &weight) in component.demands(floor).iter().enumerate().filter(|(_, weight)| **weight > 0)
        {
            let (var, near) = (draft.model.add_continuous(0.0, 0.0..=1.0), component.near_in(place, floor));
            let name =
                format!("{}_f{}", component.places[place].index() + 1, floor - component.first_floor + 1);
            draft.name_var(var, || format!("reached_{name}"));
            let sites = near.iter().map(|&site| (self.open[site as usize], -1.0));
            draft.add_row(Constraint::at_most(sites.chain([(var, 1.0)]), 0.0), || format!("reach_{name}"));
            draft.losses[floor].terms.push((var, -weight as f64 * draft.unit));
            self.reached.push((var, near.to_vec()));
        }
    }

    fn assignment_stage(&self, draft: &mut Draft, component: &Component, scenario: usize) -> Stage {
        let (demands, mut stage, s) =
            (component.demands(scenario), Stage { scenario, ..Stage::default() }, scenario + 1);
        for site in 0..component.sites.len() {
            let (open, j) = (self.open[site], component.sites[site].index() + 1);
            let capacity = component.alone(site, scenario);
            let served = draft.model.add_continuous(0.0, 0.0..=capacity as f64 * draft.unit);
            draft.name_var(served, || format!("served_{j}_s{s}"));
            let mut load = vec![(served, 1.0)];
            for &place in component.reach_in(site, scenario) {
                let shared = self.shared_stage(component).map(|first| first.takings[stage.takings.len()].var);
                let var = shared.unwrap_or_else(|| {
                    let is_decided = component.is_monotone() && !component.splits_places();
                    let var = if is_decided {
                        draft.model.add_binary(0.0)
                    } else {
                        draft.model.add_continuous(0.0, 0.0..=1.0)
                    };
                    let i = component.places[place as usize].index() + 1;
                    draft.name_var(var, || format!("go_{i}_{j}_s{s}"));
                    draft.add_row(Constraint::at_most([(var, 1.0), (open, -1.0)], 0.0), || {
                        format!("link_{i}_{j}_s{s}")
                    });
                    var
                });
                let most = if component.splits_places() { i64::MAX } else { capacity };
                load.push((var, -(demands[place as usize].min(most) as f64) * draft.unit));
                stage.takings.push(Taking { var, site: site as u32, places: Places::from_slice(&[place]) });
            }
            draft.add_row(Constraint::at_most(load, 0.0), || format!("load_{j}_s{s}"));
            let limit = [(served, 1.0), (open, -(capacity as f64) * draft.unit)];
            draft.add_row(Constraint::at_most(limit, 0.0), || format!("capacity_{j}_s{s}"));
            stage.total.push((served, 1.0));
            stage.served.push(served);
        }
        stage
    }

    fn pattern_stage(
        &self,
        draft: &mut Draft,
        component: &Component,
        scenario: usize,
        all: Vec<Vec<Places>>,
    ) -> Stage {
        let (demands, mut stage) = (component.demands(scenario), Stage { scenario, ..Stage::default() });
        for (site, patterns) in all.into_iter().enumerate() {
            let mut one_pattern = vec![(self.open[site], -1.0)];
            for places in patterns {
                let var = draft.model.add_binary(0.0);
                let load: i64 = places.iter().map(|&place| demands[place as usize]).sum();
                stage
                    .total
                    .push((var, load.min(component.capacities_in(scenario)[site]) as f64 * draft.unit));
                one_pattern.push((var, 1.0));
                stage.takings.push(Taking { var, site: site as u32, places });
            }
            draft.model.add_row(Constraint::at_most(one_pattern, 0.0));
        }
        stage
    }

    /// Each scenario that has rows, with what all sites hand out in it.
    pub(super) fn served(&self) -> impl Iterator<Item = (usize, &[(Var, f64)])> {
        self.stages.iter().map(|stage| (stage.scenario, &stage.total[..]))
    }

    /// The variables that send places to sites.
    pub(super) fn takings(&self) -> impl Iterator<Item = Var> {
        self.stages.iter().flat_map(|stage| &stage.takings).map(|taking| taking.var)
    }

    /// Lets a plan take over the point's assignments, where its own are not proven and are worse.
    pub(super) fn lend_assignments(&self, component: &Component, point: &[f64], choice: &mut Choice) {
        for stage @ &Stage { scenario, .. } in &self.stages {
            if choice.is_open(scenario) {
                let mut sites = vec![NOWHERE; component.places.len()];
                for taking in stage.takings.iter().filter(|taking| point[taking.var.index()] > 0.5) {
                    taking.places.iter().for_each(|&place| sites[place as usize] = taking.site);
                }
                choice.adopt(component, Witness { scenario, sites });
            }
        }
    }

    /// Writes a plan and its assignment in each scenario into a point that is zero so far.
    pub(super) fn write(
        &self,
        component: &Component,
        choice: &Choice,
        unit: f64,
        evaluator: &mut Evaluator,
        point: &mut [f64],
    ) {
        choice.open.iter().for_each(|&site| point[self.open[site as usize].index()] = 1.0);
        for (var, near) in &self.reached {
            point[var.index()] = near.iter().any(|site| choice.open.binary_search(site).is_ok()).into();
        }
        if component.splits_places() {
            return self.stages.iter().for_each(|stage| stage.write_shares(component, choice, unit, point));
        }
        let scenarios: Vec<usize> = self.stages.iter().map(|stage| stage.scenario).collect();
        let assignments = evaluator.assignments(component, &choice.open, &scenarios);
        for (stage @ &Stage { scenario, .. }, first) in self.stages.iter().zip(&assignments) {
            let witness = choice.witnesses.iter().find(|witness| witness.scenario == scenario);
            let assignment = witness.map_or(first, |witness| &witness.sites);
            let (loads, capacities) =
                (component.loads(assignment, scenario), component.capacities_in(scenario));
            for (site, var) in stage.served.iter().enumerate() {
                point[var.index()] = loads[site].min(capacities[site]) as f64 * unit;
            }
            let mut used = vec![false; self.open.len()];
            for Taking { var, site, places } in &stage.takings {
                let load: i64 = places.iter().map(|&place| component.demands(scenario)[place as usize]).sum();
                let whole = load >= loads[*site as usize].min(capacities[*site as usize]);
                if places.iter().all(|&place| assignment[place as usize] == *site)
                    && (!stage.served.is_empty()
                        || (whole && !std::mem::replace(&mut used[*site as usize], true)))
                {
                    point[var.index()] = 1.0;
                }
            }
        }
    }
}

impl Stage {
    fn write_shares(&self, component: &Component, choice: &Choice, unit: f64, point: &mut [f64]) {
        for Delivery { place, site, amount } in
            Evaluator::deliveries(component, &choice.open, self.scenario, [])
        {
            let at = self.takings.partition_point(|own| (own.site, own.places[0] as usize) < (site, place));
            point[self.takings[at].var.index()] =
                amount as f64 / component.demands(self.scenario)[place] as f64;
            point[self.served[site as usize].index()] += amount as f64 * unit;
        }
    }
}

/// Each place goes to one site at most.
fn add_one_site_rows(draft: &mut Draft, component: &Component, scenario: usize, stage: &Stage) {
    let mut uses = vec![Vec::new(); component.places.len()];
    for taking in &stage.takings {
        taking.places.iter().for_each(|&place| uses[place as usize].push((taking.var, 1.0)));
    }
    for (place, terms) in component.places.iter().zip(uses).filter(|(_, terms)| terms.len() > 1) {
        draft.add_row(Constraint::at_most(terms, 1.0), || {
            format!("one_site_{}_s{}", place.index() + 1, scenario + 1)
        });
    }
}

/// The patterns of each site, unless they are too many.
fn list_patterns(component: &Component, scenario: usize) -> Option<Vec<Vec<Places>>> {
    let demands = component.demands(scenario);
    let mut allowed = MAX_MEAN_PATTERNS * component.sites.len();
    let of_site = |(site, &capacity): (usize, &i64)| {
        let mut near: Vec<u32> = component
            .reach_in(site, scenario)
            .iter()
            .copied()
            .filter(|&place| demands[place as usize] > 0)
            .collect();
        near.sort_by_key(|&place| -demands[place as usize]);
        let (mut patterns, mut growing) = (Vec::new(), vec![(Places::new(), 0, 0)]);
        while let Some((taken, load, first)) = growing.pop() {
            for (next, &place) in near.iter().enumerate().skip(first) {
                allowed = allowed.checked_sub(1)?;
                let pattern: Places = taken.iter().copied().chain([place]).collect();
                let load = load + demands[place as usize];
                if load < capacity {
                    growing.push((pattern.clone(), load, next + 1));
                }
                patterns.push(pattern);
            }
        }
        Some(patterns)
    };
    component.capacities_in(scenario).iter().enumerate().map(of_site).collect()
}
