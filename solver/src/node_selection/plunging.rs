//! The node with the least bound, and then its descendants for as long as their bounds stay good (Achterberg 2007).

use crate::plugin::{NodeSelector, OpenNode, Plunge};

/// A plunge goes on while `bound <= best bound + GAP_SHARE * (cutoff - best bound)`. A node beyond that may never need a
/// search, once there is a better incumbent.
const GAP_SHARE: f64 = 0.5;
/// It ends after this many steps back up, so that the best bound does not wait for ever. With no cutoff it goes on: a first
/// solution matters more than the bound, and lies deep.
const MAX_BACKTRACKS: usize = 10;

pub(crate) struct Plunging;

impl NodeSelector for Plunging {
    fn plunges(&self, node: &OpenNode, &Plunge { best_bound, cutoff, backtracks }: &Plunge) -> bool {
        let limit = if best_bound.is_finite() {
            best_bound + GAP_SHARE * (cutoff - best_bound).max(0.0)
        } else {
            cutoff
        };
        node.bound <= limit && (backtracks <= MAX_BACKTRACKS || cutoff == f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_search_with_no_cutoff_plunges_without_end() {
        let plunges = |bound, cutoff, backtracks| {
            let node = OpenNode { depth: 9, bound, estimate: bound };
            Plunging.plunges(&node, &Plunge { best_bound: 0.0, cutoff, backtracks })
        };
        assert!(plunges(4.0, 10.0, 0) && !plunges(6.0, 10.0, 0) && !plunges(4.0, 10.0, 1000));
        assert!(plunges(1e9, f64::INFINITY, 1000));
    }
}
