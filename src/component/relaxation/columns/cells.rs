//! The patterns that a site can have if people go to the nearest: its *cells*.
//!
//! A place comes to a site only if all sites nearer to it are closed. Then every other place whose nearer sites are among
//! those comes too. So a cell is closed under that rule, and has no place that an open site is nearer to.

use crate::component::dual::Fix;
use crate::component::restricted::Places;
use crate::recourse::{Component, members};

/// Some of the sites around one site. The last bit stands for all that have none of their own.
pub(super) type Sites = u128;
const OTHERS: Sites = 1 << (Sites::BITS - 1);

pub(super) struct Cells {
    /// The sites of each place, the nearest first.
    pub(super) preferences: Vec<Vec<u32>>,
    /// For each site and each place in its reach: the free sites that are nearer to that place.
    pub(super) nearer: Vec<Vec<Sites>>,
    /// For each site, the places that an open site is nearer to.
    pub(super) barred: Vec<Places>,
}

/// Whether a place with these nearer sites must come, if some sites are known to be closed.
pub(super) fn must_come(nearer: Sites, closed: Sites) -> bool {
    nearer & (!closed | OTHERS) == 0
}

impl Cells {
    pub(super) fn new(component: &Component, scenario: usize, fixes: &[Fix]) -> Self {
        let places = 0..component.places.len();
        let preferences: Vec<Vec<u32>> =
            places.map(|place| component.preference(place, scenario).collect()).collect();
        let (mut nearer, mut barred) = (vec![Vec::new(); fixes.len()], vec![0; fixes.len()]);
        // For each other site: the last site that gave it a bit, and that bit.
        let mut bits = vec![(usize::MAX, 0); fixes.len()];
        for site in (0..fixes.len()).filter(|&site| fixes[site] != Fix::Closed) {
            let mut next_bit: Sites = 1;
            for (position, &place) in component.reach_in(site, scenario).iter().enumerate() {
                let mut own = 0;
                for other in preferences[place as usize]
                    .iter()
                    .map(|&other| other as usize)
                    .take_while(|&other| other != site)
                {
                    barred[site] |= Places::from(fixes[other] == Fix::Open) << position;
                    if fixes[other] == Fix::Free {
                        if bits[other].0 != site {
                            bits[other] = (site, next_bit);
                            next_bit = if next_bit == OTHERS { OTHERS } else { next_bit << 1 };
                        }
                        own |= bits[other].1;
                    }
                }
                nearer[site].push(own);
            }
        }
        Self { preferences, nearer, barred }
    }

    /// The least cell that has those of some places that can come.
    pub(super) fn around(&self, site: usize, places: Places) -> Places {
        let (nearer, allowed) = (&self.nearer[site], !self.barred[site]);
        let closed = members(places & allowed).fold(0, |closed, position| closed | nearer[position]);
        let drawn = (0..nearer.len()).filter(|&position| must_come(nearer[position], closed));
        drawn.fold(places, |places, position| places | 1 << position) & allowed
    }
}
