//! Flow covers in the pattern LP.
//!
//! Patterns are whole, but the LP can still open a third of a site for the last places of a group. The flows that its patterns add
//! up to are a point of the flow LP, so that LP's cuts apply.

use smallvec::SmallVec;

use super::block::Block;
use crate::component::flow_cover::{self, Point};
use crate::component::restricted::Cut;

/// The cuts that are violated most, and the work. The block must serve one scenario.
pub(super) fn separate(block: &Block<'_>, is_new: impl Fn(&Cut) -> bool) -> (Vec<Cut>, u64) {
    let (mut used, mut servers) =
        (vec![0.0; block.capacities.len()], vec![SmallVec::<[(usize, f64); 4]>::new(); block.demands.len()]);
    for (pattern, column) in block.lp.patterns.iter().zip(&block.columns).filter(|(own, _)| own.share > 0.0) {
        let (site, places) = (pattern.site as usize, &block.entries[column.places()]);
        let load: f64 = places.iter().map(|&place| block.demands[place as usize]).sum();
        let share = f64::from(pattern.share) * (block.capacities[site] / load).min(1.0);
        used[site] += f64::from(pattern.share);
        for &place in places {
            match servers[place as usize].iter_mut().find(|own| own.0 == site) {
                Some(own) => own.1 += share,
                None => servers[place as usize].push((site, share)),
            }
        }
    }
    let point = Point { component: block.component, scenario: block.scenario, openness: &used, servers };
    let (covers, work) = flow_cover::separate(point, true, |cover| is_new(&Cut::Cover(cover.clone())));
    (covers.into_iter().map(Cut::Cover).collect(), work)
}
