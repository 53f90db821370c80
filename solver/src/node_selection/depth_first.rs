//! Always the newest node. The relaxation stays warm and few nodes are open, but a poor branch is searched to its end.

use crate::plugin::{NodeSelector, OpenNode, Plunge};

pub(crate) struct DepthFirst;

impl NodeSelector for DepthFirst {
    fn plunges(&self, _: &OpenNode, _: &Plunge) -> bool {
        true
    }
}
