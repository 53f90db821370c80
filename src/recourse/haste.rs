//! Assignments for the scenarios that are left when time is up, at a few steps for each place.
//!
//! A place compares the site that it had in the last scenario with the next few in its list, and goes to the one with
//! the most room. So the assignment evens out from scenario to scenario, however many sites are in reach.

use super::Component;
use super::cache::Served;
use super::graph::Lists;

/// The sites that a place compares.
const CHOICES: usize = 4;

/// Fills in what a cluster serves in the scenarios from `first` on. `near` has positions in `sites` for each place.
pub(super) fn serve(
    component: &Component,
    (sites, places, near): (&[u32], &[u32], &Lists),
    first: usize,
    served: &mut [Served],
) {
    let mut totals = vec![0; places.len()];
    for demands in (first..first + served.len()).map(|scenario| component.demands(scenario)) {
        totals
            .iter_mut()
            .zip(places)
            .for_each(|(total, &place)| *total += i128::from(demands[place as usize]));
    }
    // Places with one site go first, and then the large ones. Each has the position in its list from which it looks.
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by_key(|&at| (near.slice(at).len() > 1, -totals[at]));
    let turn = |at: usize| (places[at] as usize, near.slice(at), at % near.slice(at).len());
    let mut turns: Vec<_> = order.into_iter().map(turn).collect();
    let (mut rooms, changes_reach) = (Vec::new(), component.changes_reach());
    for (scenario, served) in (first..).zip(served) {
        let (demands, capacities) = (component.demands(scenario), component.capacities_in(scenario));
        rooms.clear();
        rooms.extend(sites.iter().map(|&site| capacities[site as usize]));
        let (capacity, mut demand, mut found) = (rooms.iter().sum::<i64>(), 0, 0);
        for (place, list, position) in &mut turns {
            let is_cut = |site: usize| {
                changes_reach && component.near_in(*place, scenario).binary_search(&sites[site]).is_err()
            };
            let (mut most_room, mut next) = (0, *position);
            for _ in 0..CHOICES.min(list.len()) {
                let site = list[next] as usize;
                if rooms[site] > most_room && !is_cut(site) {
                    (most_room, *position) = (rooms[site], next);
                }
                next = if next + 1 == list.len() { 0 } else { next + 1 };
            }
            let amount = demands[*place].min(most_room);
            rooms[list[*position] as usize] -= amount;
            if most_room == 0 {
                *position = next;
            }
            demand += demands[*place];
            found += amount;
        }
        *served = Served { found, most: demand.min(capacity) };
    }
}
