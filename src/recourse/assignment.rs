//! An assignment names a site for each place. This is what it serves.

use smallvec::{SmallVec, smallvec};

use super::Component;

/// In an assignment, a place that goes to no site.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// What some sites hand out, from the room that each had and has left. That is negative where a site is overfull.
pub(super) fn handed_out(rooms: &[i64], spare: &[i64]) -> i64 {
    rooms.iter().zip(spare).map(|(room, &spare)| room - spare.max(0)).sum()
}

impl Component {
    /// Where each place goes if it takes the nearest open site.
    pub(super) fn nearest_sites(&self, is_open: &[bool], scenario: usize) -> Vec<u32> {
        let nearest = |place| self.preference(place, scenario).find(|&site| is_open[site as usize]);
        (0..self.places.len()).map(|place| nearest(place).unwrap_or(NOWHERE)).collect()
    }

    /// The demand that an assignment sends to each site.
    pub(crate) fn loads(&self, assignment: &[u32], scenario: usize) -> SmallVec<[i64; 32]> {
        let mut loads = smallvec![0; self.sites.len()];
        for (&site, demand) in assignment.iter().zip(self.demands(scenario)) {
            if site != NOWHERE {
                loads[site as usize] += demand;
            }
        }
        loads
    }

    /// The demand that an assignment leaves uncovered.
    pub(crate) fn loss(&self, assignment: &[u32], scenario: usize) -> f64 {
        let loads = self.loads(assignment, scenario);
        let served: i64 =
            loads.iter().zip(self.capacities_in(scenario)).map(|(load, capacity)| load.min(capacity)).sum();
        self.totals[scenario] - served as f64
    }
}
