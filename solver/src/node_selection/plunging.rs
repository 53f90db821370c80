//! The node with the least bound, and then its descendants for as long as their bounds stay good (Achterberg 2007).

use crate::plugin::{NodeSelector, OpenNode, Plunge};

/// A plunge goes on while `bound <= best bound + GAP_SHARE * (cutoff - best bound)`. A node beyond that may never need a
/// search, once there is a better incumbent.
const GAP_SHARE: f64 = 0.5;
/// It ends after this many steps back up, so that the best bound does not wait for ever.
const MAX_BACKTRACKS: usize = 10;

pub(crate) struct Plunging;

impl NodeSelector for Plunging {
    fn plunges(&self, node: &OpenNode, &Plunge { best_bound, cutoff, backtracks }: &Plunge) -> bool {
        let limit = if best_bound.is_finite() {
            best_bound + GAP_SHARE * (cutoff - best_bound).max(0.0)
        } else {
            cutoff
        };
        node.bound <= limit && backtracks <= MAX_BACKTRACKS
    }
}
