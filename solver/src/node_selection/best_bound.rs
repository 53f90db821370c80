//! Always the node with the least bound. It opens none that the optimum would have pruned, but finds solutions late.

use crate::plugin::{NodeSelector, OpenNode, Plunge};

pub(crate) struct BestBound;

impl NodeSelector for BestBound {
    fn plunges(&self, _: &OpenNode, _: &Plunge) -> bool {
        false
    }
}
