//! A neighbourhood searched by clause learning in place of a tree. That suits schedules, whose relaxations tell little.

use crate::Error;
use crate::cdcl::{Answer, Cdcl};
use crate::clock::BRIEF_WORK;
use crate::heuristics::grid::Grid;
use crate::heuristics::learning::SETUP_WORK_PER_ENTRY;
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
    let (last_work, mut best) = (work.min(node.work_left()), None);
    let end = loop {
        match cdcl.search(last_work.min(cdcl.work() + BRIEF_WORK)) {
            Answer::Point(point) => best = Some(point),
            Answer::Refuted => break SubMipEnd::Exhausted,
            Answer::Unknown if cdcl.work() < last_work && !node.must_stop() => {}
            Answer::Unknown | Answer::Stuck => break SubMipEnd::Stopped,
        }
    };
    node.add_work(cdcl.work() + SETUP_WORK_PER_ENTRY * part.rows.nonzeros() as u64);
    if let Some(point) = best {
        node.offer_with_best_rest(&mapping.expand(&grid.values(&point)), origin)?;
    }
    Ok(SubMipResult { end, nodes: 0, work: cdcl.work() })
}
