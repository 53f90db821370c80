//! The flow model as rows: a binary for each site, and the share of each place that it serves in some scenarios.
//!
//! It is a relaxation. Places may split, and in the other scenarios nothing is lost.

use tailcut_solver::{Constraint, Model, Var};

use crate::recourse::{Component, Stop};

/// The LP takes this much work times its pairs to the power below. Measured from 2,000 to 36,000 pairs.
const LP_WORK: f64 = 100.0;
const LP_GROWTH: f64 = 1.5;

#[derive(Debug)]
pub(crate) struct FlowRows {
    /// Whether each site is open.
    pub(crate) open: Vec<Var>,
    /// Each scenario of the model, with what its variables serve.
    pub(crate) served: Vec<(usize, Vec<(Var, f64)>)>,
}

impl FlowRows {
    /// A guess at the work of solving the LP.
    pub(crate) fn lp_work(component: &Component, scenarios: usize) -> u64 {
        (LP_WORK * ((component.pairs() * scenarios) as f64).powf(LP_GROWTH)) as u64
    }

    /// Adds variables and rows, but no costs. `None` if the run must stop first.
    pub(crate) fn new(
        model: &mut Model,
        component: &Component,
        scenarios: &[usize],
        stop: &Stop,
    ) -> Option<Self> {
        let site_var = |site| model.add_integer(0.0, f64::from(site < component.free)..=1.0);
        let open: Vec<Var> = (0..component.sites.len()).map(site_var).collect();
        for group in component.rivals.groups() {
            model.add_row(Constraint::at_most(group.iter().map(|&site| (open[site as usize], 1.0)), 1.0));
        }
        let stage = |&scenario: &usize| {
            (!stop.is_due()).then(|| (scenario, add_stage(model, component, &open, scenario)))
        };
        let served = scenarios.iter().map(stage).collect::<Option<_>>()?;
        Some(Self { open, served })
    }
}

fn add_stage(model: &mut Model, component: &Component, open: &[Var], scenario: usize) -> Vec<(Var, f64)> {
    let (demands, mut served) = (component.demands(scenario), Vec::new());
    let mut uses = vec![Vec::new(); demands.len()];
    for (site, &open) in open.iter().enumerate() {
        let (capacity, first) = (component.alone(site, scenario), served.len());
        for &place in component.reach_in(site, scenario).iter().filter(|&&place| demands[place as usize] > 0)
        {
            let share = model.add_continuous(0.0, 0.0..=1.0);
            model.add_row(Constraint::at_most([(share, 1.0), (open, -1.0)], 0.0));
            uses[place as usize].push((share, 1.0));
            served.push((share, demands[place as usize].min(capacity) as f64));
        }
        let load = served[first..].iter().map(|&(share, amount)| (share, amount / capacity as f64));
        model.add_row(Constraint::at_most(load.chain([(open, -1.0)]), 0.0));
    }
    uses.into_iter()
        .filter(|terms| terms.len() > 1)
        .for_each(|terms| _ = model.add_row(Constraint::at_most(terms, 1.0)));
    served
}
