//! The neighbours of a plan in a component that is too large to list: one site gives way to another of the same cost.

use crate::recourse::{Choice, Component, Evaluator, Stop};

/// The neighbours that lose no more in one scenario. `places` is how many places may still be assigned: if that does not
/// pay for a look at every neighbour, there are none.
pub(super) fn no_worse_in(
    component: &Component,
    own: &Choice,
    scenario: usize,
    places: &mut usize,
    stop: &Stop,
) -> Vec<Choice> {
    let mut pay = |assignments: usize| {
        places
            .checked_sub(assignments.saturating_mul(component.places.len()))
            .map(|left| *places = left)
            .is_some()
    };
    let opened = &own.open[component.free..];
    if !pay(opened.len() * (component.sites.len() - own.open.len())) {
        return Vec::new();
    }
    let (mut evaluator, mut found) = (Evaluator::default(), Vec::new());
    for new in component.candidates().map(|site| site as u32).filter(|site| !opened.contains(site)) {
        for &old in
            opened.iter().filter(|&&old| component.costs[old as usize] == component.costs[new as usize])
        {
            let mut open: Vec<u32> =
                own.open.iter().map(|&site| if site == old { new } else { site }).collect();
            open.sort_unstable();
            component.rivals.settle(&mut open);
            let loss = evaluator.loss(component, &open, scenario);
            if loss <= own.losses[scenario] && pay(component.scenarios()) {
                found.extend(evaluator.together(component, open, stop));
            }
        }
    }
    found
}
