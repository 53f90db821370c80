//! The site of a plan whose loss would hurt most.

use std::time::Duration;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::assembler::open_within;
use super::{Error, Interrupt, Plan, RiskLevel};
use crate::instance::{Instance, Site};
use crate::recourse::{Component, Evaluator, Stop};
use crate::risk::vector;

/// For each plan, the site whose loss in every scenario would raise the CVaR most, and the CVaR then. There is none if
/// no site matters, or for the plans that time does not reach.
pub(crate) fn critical_sites<'a>(
    instance: &Instance,
    level: RiskLevel,
    plans: impl Iterator<Item = &'a Plan>,
    time_limit: Duration,
) -> Result<Vec<Option<(Site, f64)>>, Error> {
    let (tail, stop) = (instance.tail(level)?, Stop::new(Some(time_limit), Interrupt::new()));
    let mut known = FxHashMap::default();
    let critical = |plan: &Plan| {
        let (losses, mut without) = (&plan.solution.losses[..instance.scenarios()], Vec::new());
        let mut worst = (tail.risk(losses), None);
        for (number, component) in plan.network.components.iter().enumerate() {
            (!stop.is_due()).then_some(())?;
            let open = open_within(component, plan.open_bits());
            let rises =
                known.entry((number, open)).or_insert_with_key(|(_, open)| rises(component, open, &stop));
            for (site, rise) in rises.as_ref()? {
                losses.clone_into(&mut without);
                vector::add(&mut without, rise);
                let risk = tail.risk(&without);
                worst = if risk > worst.0 { (risk, Some(*site)) } else { worst };
            }
        }
        Some((worst.1?, tail.cvar(worst.0)))
    };
    Ok(plans.map(critical).collect())
}

/// What each open site's loss would add in each scenario. `None` if time runs out first.
fn rises(component: &Component, open: &[u32], stop: &Stop) -> Option<Vec<(Site, Vec<f64>)>> {
    let evaluate =
        |open: Vec<u32>| Evaluator::default().together(component, open, stop).filter(|_| !stop.is_due());
    let before = evaluate(open.to_vec())?.losses;
    let rise = |&site: &u32| {
        let mut losses = evaluate(open.iter().copied().filter(|&other| other != site).collect())?.losses;
        vector::update(&mut losses, &before, |after, before| vector::greatest(after - before, 0.0));
        Some((component.sites[site as usize], losses))
    };
    open.par_iter().map(rise).collect()
}
