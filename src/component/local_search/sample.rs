//! The few scenarios on which a local search judges its moves.

use crate::component::Weights;
use crate::recourse::Component;

/// At most `count` scenarios with weights, and the floors that have any. If more scenarios have weight, they are drawn at even
/// distances of it.
pub(super) fn sample(component: &Component, weights: &Weights, count: usize) -> Vec<(usize, f64)> {
    let weighed = weights.support().into_iter().map(|scenario| (scenario, weights.by_scenario[scenario]));
    let (mut order, mut drawn): (Vec<_>, Vec<_>) = weighed.partition(|own| own.0 < component.first_floor);
    if order.len() <= count {
        return [order, drawn].concat();
    }
    order.sort_by(|a, b| component.totals[a.0].total_cmp(&component.totals[b.0]));
    let (step, mut passed) = (order.iter().map(|own| own.1).sum::<f64>() / count as f64, 0.5);
    for (scenario, weight) in order {
        let before = f64::floor(passed);
        passed += weight / step;
        drawn.extend((passed.floor() > before).then(|| (scenario, (passed.floor() - before) * step)));
    }
    drawn
}
