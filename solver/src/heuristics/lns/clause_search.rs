//! A neighbourhood searched by clause learning in place of a tree. That suits schedules, whose relaxations tell little.

use crate::Error;
use crate::cdcl::{Answer, Cdcl};
use crate::clock::SETUP_WORK_PER_ENTRY;
use crate::heuristics::grid::Grid;
use crate::heuristics::learning::search_for;
use crate::plugin::{ProbingView, SubMip, SubMipEnd, SubMipResult};
use crate::trace::Origin;

/// Searches for about so much work, beginning near `centre`, and offers the best point.
pub(super) fn search(
    node: &mut ProbingView,
    sub_mip: SubMip,
    centre: &[f64],
    origin: Origin,
    work: u64,
) -> Result<SubMipResult, Error> {
    let Some((part, mapping)) = node.shrink(sub_mip, origin)? else { return Ok(SubMipResult::EMPTY) };
    let grid = Grid::new(&part);
    let mut cdcl = Cdcl::new(&grid.problem(&part, &part.lower, &part.upper));
    cdcl.limit_cost(node.cutoff() - part.offset);
    cdcl.guide(&grid.counts(&mapping.select(centre)));
    let (answer, best) = search_for(node, &mut cdcl, work);
    let end = if answer == Answer::Refuted { SubMipEnd::Exhausted } else { SubMipEnd::Stopped };
    node.add_work(SETUP_WORK_PER_ENTRY * part.rows.nonzeros() as u64);
    if let Some(point) = best {
        node.offer_with_best_rest(&mapping.expand(&grid.values(&point)), origin)?;
    }
    Ok(SubMipResult { end, nodes: 0, work: cdcl.work() })
}
