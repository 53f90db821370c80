//! The weights of the floors, from the duals of a core's linear relaxation.
//!
//! They have no natural scale, and there may be dozens, so Kelley's method would be slow to find them from nothing.

use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense};

use super::core::Core;
use crate::master::Job;
use crate::risk::vector::dot;

/// Sets the floors' weights to the best for the scenarios' weights. Where no mix of plans meets them, they get their greatest.
pub(super) fn weigh_floors(job: &Job<'_>, core: &Core<'_>, weights: &mut [f64]) {
    let (scenarios, floors) = weights.split_at_mut(job.network.totals.len());
    if floors.is_empty() {
        return;
    }
    let mut model = Model::new(Sense::Minimize);
    let shares: Vec<_> = core
        .options()
        .map(|choice| (model.add_continuous(dot(scenarios, job.scenarios(&choice.losses)), 0.0..), choice))
        .collect();
    let mut rest = &shares[..];
    for group in &core.groups {
        let own = rest.split_off(..group.options.len()).unwrap_or_default();
        model.add_row(Constraint::equal(own.iter().map(|own| (own.0, 1.0)), 1.0));
    }
    model.add_row(Constraint::at_most(
        shares.iter().map(|(var, choice)| (*var, choice.cost as f64)),
        core.budget as f64,
    ));
    let row = |floor: usize| {
        let terms =
            shares.iter().map(|(var, choice)| (*var, choice.losses[floor])).filter(|term| term.1 != 0.0);
        model.add_row(Constraint::at_most(terms, -core.base[floor]))
    };
    let rows: Vec<_> = (scenarios.len()..core.base.len()).map(row).collect();
    let solve = |mut lp: Lp| (lp.solve(&job.stop.settings()).ok()? == LpStatus::Optimal).then_some(lp);
    let lp = Lp::new(&model).ok().and_then(solve);
    for ((weight, row), &most) in floors.iter_mut().zip(rows).zip(&job.floor_weights) {
        *weight = lp.as_ref().map_or(most, |lp| (-lp.dual(row)).max(0.0).min(most));
    }
}
