//! Better assignments for a plan whose sites are settled.

use crate::component::plans::Plans;
use crate::recourse::Choice;

/// Beyond as many as the tail has, so many scenarios that are about to enter it get a longer search too.
const MAX_ENTERING: usize = 8;

fn is_open(choice: &Choice, scenario: usize) -> bool {
    choice.least_losses()[scenario] < choice.losses[scenario]
}

/// The scenarios that have weight, and whose loss is not proven.
pub(in crate::component) fn open_tail(plans: &Plans<'_>, choice: &Choice) -> Vec<usize> {
    plans.task.weights.support().into_iter().filter(|&scenario| is_open(choice, scenario)).collect()
}

/// Gives the tail some effort, and sees that no other scenario enters it by a rough assignment.
pub(in crate::component) fn pack(plans: &mut Plans<'_>, choice: &mut Choice, effort: u32) {
    let (weights, tail) = (plans.task.weights, open_tail(plans, choice));
    plans.sharpen(choice, tail, effort);
    let support = weights.support();
    let least = support.iter().map(|&scenario| choice.losses[scenario]).fold(f64::INFINITY, f64::min);
    let enters = |&scenario: &usize| {
        weights.by_scenario[scenario] == 0.0 && is_open(choice, scenario) && choice.losses[scenario] > least
    };
    let others = (0..weights.by_scenario.len()).filter(enters).take(support.len() + MAX_ENTERING).collect();
    plans.sharpen(choice, others, 1);
}
