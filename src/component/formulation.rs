//! Which formulation a component gets, from what can be measured on it.

use std::sync::Arc;

use super::covering::CoveringSearch;
use super::flow::FlowSearch;
use super::patterns::PatternSearch;
use super::{Coverage, Multipliers, Search, Weights};
use crate::recourse::{Component, Stop};

/// A site reaches many places if it reaches more than this on average. From here on its patterns are too many to
/// price exactly, and its places so small beside its capacity that letting them split loses little.
const MANY_PLACES: usize = 12;
/// With more pairs than this, a first turn on patterns takes most of a second, and there are hundreds of budgets. The
/// flow search bounds them all several times sooner, and goes over to patterns where those gain.
const MANY_PAIRS: usize = 1 << 13;

/// For a component that is too large for a table.
#[derive(Clone, Debug)]
pub(crate) enum Formulation {
    Covering(Arc<Coverage>),
    Patterns,
    Flow,
}

impl Formulation {
    pub(crate) fn choose(component: &Component, stop: &Stop) -> Self {
        if !component.is_capacitated {
            Self::Covering(Arc::new(Coverage::new(component, stop)))
        } else if component.pairs() > MANY_PAIRS.min(MANY_PLACES * component.sites.len()) {
            Self::Flow
        } else {
            Self::Patterns
        }
    }

    /// A new search, which starts from the multipliers of another search of the component if there is one.
    pub(crate) fn search(
        &self,
        component: &Component,
        weights: &Weights,
        near: Option<&Multipliers>,
    ) -> Box<dyn Search> {
        let by_scenario = || Multipliers::inherit(near, component.places.len(), weights.support());
        match self {
            Self::Covering(coverage) => Box::new(CoveringSearch::new(coverage.clone(), near)),
            Self::Patterns => Box::new(PatternSearch::new(by_scenario())),
            Self::Flow => Box::new(FlowSearch::new(by_scenario())),
        }
    }
}
