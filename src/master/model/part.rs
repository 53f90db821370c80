//! The sub-problem of RINS as a master of its own.
//!
//! RINS fixes the sites on which a plan and a relaxation agree. That decides most components outright and leaves the
//! others a few sites each. Those few are tried in every combination, so the component enters as a short table: the
//! same sub-problem, without the rows that make it slow. A component with many sites to decide keeps its form.

use std::sync::Arc;

use bitvec::vec::BitVec;
use tailcut_solver::{Constraint, Neighbourhood, Var};

use super::block::Block;
use super::core::core;
use super::draft::value;
use super::{Form, Master, RiskModel};
use crate::component::beats;
use crate::recourse::{Choice, Component, Cost, Evaluator, Stop};

/// The most sites whose combinations are tried.
const MAX_LISTED_SITES: usize = 10;
/// The most losses that are evaluated to list one component: combinations times scenarios.
const MAX_LISTED_LOSSES: usize = 1 << 16;
/// A relaxation agrees with a plan on a site if it is this close to it.
const AGREEMENT: f64 = 1e-6;

pub(crate) struct PartOptions {
    /// Whether a component with few sites to decide enters as a table.
    pub(crate) lists: bool,
    /// Whether the sites of the plan's core are undecided, whatever the relaxation says.
    pub(crate) frees_core: bool,
}

#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) master: Master,
    /// What the fixed sites cost. The master's own cost leaves it out.
    pub(crate) fixed_cost: Cost,
    /// The variables that say whether a site is open.
    sites: Vec<Var>,
    /// The component of each, and its number there.
    origins: Vec<(usize, u32)>,
    /// The relaxation's value for each of those, by variable.
    relaxation: Vec<f64>,
}

impl Part {
    /// The part of a master between a plan and a relaxation. `None` if the run must stop first.
    pub(crate) fn between(
        (whole, forms, model, scenarios): (&Master, &[Form], RiskModel, &BitVec),
        plan: &[Arc<Choice>],
        relaxation: &[f64],
        options: &PartOptions,
        stop: &Stop,
    ) -> Option<Self> {
        let components = &whole.network.components;
        let shares = |(component, block): (&Component, &Block)| -> Vec<f64> {
            let share = |site| block.opening(component, site as u32);
            (0..component.sites.len()).map(share).map(|y| y.constant + value(&y.terms, relaxation)).collect()
        };
        let mut shares: Vec<_> = components.iter().zip(&whole.blocks).map(shares).collect();
        if options.frees_core {
            for (component, site) in core(&whole.network, &whole.tail, plan, stop)? {
                shares[component][site] = 0.5;
            }
        }
        let (mut evaluator, mut own_forms, mut fixed_cost) = (Evaluator::default(), Vec::new(), 0);
        for (((component, form), choice), shares) in components.iter().zip(forms).zip(plan).zip(&shares) {
            let planned = |site: u32| f64::from(choice.open.contains(&site));
            let differs = |&site: &u32| (shares[site as usize] - planned(site)).abs() > AGREEMENT;
            let undecided: Vec<u32> = (0..shares.len() as u32).filter(differs).collect();
            if options.lists
                && undecided.len() <= MAX_LISTED_SITES
                && (undecided.is_empty() || component.scenarios() << undecided.len() <= MAX_LISTED_LOSSES)
            {
                let choices = combinations(component, choice, &undecided, &mut evaluator, stop)?;
                fixed_cost += choices[0].cost;
                own_forms.push(Form::Table(choices));
            } else {
                own_forms.push(form.clone());
            }
        }

        let mut master =
            Master::with_scenarios(&whole.network, &whole.tail, (own_forms, model, scenarios), stop)?;
        let (mut sites, mut origins, mut relaxation) = (Vec::new(), Vec::new(), Vec::new());
        for (component, shares) in shares.iter().enumerate() {
            for (site, &share) in (0..).zip(shares) {
                if let Some(var) = master.site_var(component, site) {
                    relaxation.resize(master.model.vars().len(), 0.0);
                    relaxation[var.index()] = share;
                    sites.push(var);
                    origins.push((component, site));
                }
            }
        }
        Some(Self { master, fixed_cost, sites, origins, relaxation })
    }

    /// The solutions that keep each site on which the plan and the relaxation agree.
    pub(crate) fn rins(&self, plan: &[Arc<Choice>]) -> Neighbourhood {
        Neighbourhood::rins(&self.sites, &self.open_in(plan), &self.relaxation)
    }

    /// The solutions that open or close at most `radius` sites of a plan.
    pub(crate) fn ball(&self, plan: &[Arc<Choice>], radius: usize) -> Neighbourhood {
        Neighbourhood::local_branching(&self.sites, &self.open_in(plan), radius)
    }

    /// A point with the plan's value for each site's variable.
    fn open_in(&self, plan: &[Arc<Choice>]) -> Vec<f64> {
        let mut point = vec![0.0; self.master.model.vars().len()];
        for (var, &(component, site)) in self.sites.iter().zip(&self.origins) {
            point[var.index()] = f64::from(plan[component].open.contains(&site));
        }
        point
    }
}

/// The plans that differ from `choice` in the `undecided` sites only and that none of them beats, the cheapest first.
fn combinations(
    component: &Component,
    choice: &Arc<Choice>,
    undecided: &[u32],
    evaluator: &mut Evaluator,
    stop: &Stop,
) -> Option<Vec<Arc<Choice>>> {
    let mut all = vec![choice.clone()];
    for changes in 1..1_u32 << undecided.len() {
        let changes = |site| undecided.binary_search(&site).is_ok_and(|at| changes >> at & 1 == 1);
        let is_open = |&site: &u32| choice.open.binary_search(&site).is_ok() != changes(site);
        let open: Vec<u32> = (0..component.sites.len() as u32).filter(is_open).collect();
        if !component.rivals.clash(&open) {
            all.push(Arc::new(evaluator.choice(component, open, stop)?));
        }
    }
    all.sort_by_cached_key(|choice| (choice.cost, choice.losses.iter().sum::<f64>() as i128));
    let mut kept: Vec<Arc<Choice>> = Vec::new();
    for choice in all {
        if !kept.iter().any(|other| beats(other, choice.cost, &choice.losses)) {
            kept.push(choice);
        }
    }
    Some(kept)
}

impl Master {
    /// A variable that is 1 if the site is open, which a table is given now. `None` if no plan differs in the site.
    fn site_var(&mut self, component: usize, site: u32) -> Option<Var> {
        let opening = self.blocks[component].opening(&self.network.components[component], site);
        match opening.terms[..] {
            [] => None,
            [(var, 1.0)] if !matches!(self.blocks[component], Block::Table(..)) => Some(var),
            _ => {
                let var = self.model.add_binary(0.0);
                let terms = opening.terms.iter().copied().chain([(var, -1.0)]);
                self.model.add_row(Constraint::equal(terms, -opening.constant));
                self.derived.push((var, opening));
                Some(var)
            }
        }
    }
}
