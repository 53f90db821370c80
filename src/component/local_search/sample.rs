//! The few scenarios on which a local search judges its moves.

use crate::component::Weights;
use crate::recourse::Component;

/// At most `count` scenarios with shares of the weight. If more have weight, they are drawn at even distances of it.
pub(super) fn sample(component: &Component, weights: &Weights, count: usize) -> Vec<(usize, f64)> {
    let (mut order, total) = (weights.support(), weights.by_scenario.iter().sum::<f64>());
    let share = |scenario: usize| weights.by_scenario[scenario] / total;
    if order.len() <= count {
        return order.into_iter().map(|scenario| (scenario, share(scenario))).collect();
    }
    order.sort_by(|&a, &b| component.totals[a].total_cmp(&component.totals[b]));
    let (mut passed, mut drawn) = (0.5, Vec::new());
    for scenario in order {
        let before = f64::floor(passed);
        passed += count as f64 * share(scenario);
        drawn.extend((passed.floor() > before).then(|| (scenario, (passed.floor() - before) / count as f64)));
    }
    drawn
}
