//! Cuts that keep people from passing an open site (after Cánovas, García, Labbé and Marín 2007).
//!
//! Let `A` be the nearest few sites of a place. If the place goes beyond `A`, all of `A` is closed, so no other place goes
//! there: `sum(x[place, j], j not in A) + sum(x[other, j], j in A) <= 1`. The same holds with one site of `A` being open
//! in the place of the second sum.

use super::block::Block;
use super::cells::Cells;
use crate::component::restricted::Cut;

const MIN_VIOLATION: f32 = 0.02;
/// The most new cuts for one place. More would say much the same.
const MAX_CUTS_PER_PLACE: usize = 2;

/// The cuts that are violated most, and the work.
pub(super) fn separate(block: &Block<'_>, cells: &Cells, is_new: impl Fn(&Cut) -> bool) -> (Vec<Cut>, u64) {
    // For each site: the rows of its patterns, each with their share.
    let mut taken: Vec<Vec<(u32, f32)>> = vec![Vec::new(); block.component.sites.len()];
    for (pattern, column) in block.lp.patterns.iter().zip(&block.columns).filter(|(own, _)| own.share > 0.0) {
        let own = &mut taken[pattern.site as usize];
        for &row in &block.entries[column.members()] {
            match own.iter_mut().find(|known| known.0 == row) {
                Some(known) => known.1 += pattern.share,
                None => own.push((row, pattern.share)),
            }
        }
    }
    let (mut cuts, mut within, mut work) = (Vec::new(), vec![0.0; block.cut_row(0)], 0);
    for (place, sites) in (0..).zip(&cells.preferences) {
        let share =
            |site: &u32| taken[*site as usize].iter().find(|own| own.0 == place).map_or(0.0, |own| own.1);
        let (mut beyond, mut best, mut found) = (sites.iter().map(share).sum::<f32>(), (0.0, 0), Vec::new());
        let mut nearest = 0;
        while nearest < sites.len() && beyond > MIN_VIOLATION {
            let before = best.0;
            for &(row, share) in taken[sites[nearest] as usize].iter().filter(|own| own.0 != place) {
                within[row as usize] += share;
                best = if within[row as usize] > best.0 { (within[row as usize], row) } else { best };
                work += 1;
            }
            beyond -= share(&sites[nearest]);
            nearest += 1;
            let cut = Cut::Closer { place, nearest: nearest as u32, witness: best.1 };
            if best.0 > before && beyond + best.0 > 1.0 + MIN_VIOLATION && is_new(&cut) {
                found.push((beyond + best.0, cut));
            }
        }
        sites[..nearest]
            .iter()
            .flat_map(|&site| &taken[site as usize])
            .for_each(|own| within[own.0 as usize] = 0.0);
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        cuts.extend(found.into_iter().take(MAX_CUTS_PER_PLACE).map(|own| own.1));
    }
    (cuts, work)
}
