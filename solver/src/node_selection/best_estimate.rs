//! The node whose best solution is expected to be best, and then a plunge. It finds good solutions sooner.

use super::plunging::Plunging;
use crate::plugin::{NodeSelector, OpenNode, Plunge};

pub(crate) struct BestEstimate;

impl NodeSelector for BestEstimate {
    fn priority(&self, node: &OpenNode) -> f64 {
        node.estimate
    }

    fn plunges(&self, node: &OpenNode, plunge: &Plunge) -> bool {
        Plunging.plunges(node, plunge)
    }
}
