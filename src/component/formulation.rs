//! Which formulation a component gets, from what can be measured on it.

use std::sync::Arc;

use super::branch_and_price::BranchAndPrice;
use super::covering::CoveringSearch;
use super::flow::FlowSearch;
use super::patterns::PatternSearch;
use super::restricted::Places;
use super::{Coverage, Multipliers, Search, Weights};
use crate::recourse::{Component, Stop};

/// A site reaches many places if it reaches more than this on average. From here on its patterns are too many to
/// price exactly, and its places so small beside its capacity that letting them split loses little.
const MANY_PLACES: usize = 12;
/// With more pairs than this, a first turn on patterns takes most of a second, and there are hundreds of budgets. The
/// flow search bounds them all several times sooner, and goes over to patterns where those gain.
const MANY_PAIRS: usize = 1 << 13;

/// Past this many on average, the pattern LP is hardly stronger than the flow LP, and far dearer.
const MAX_PRICED_PLACES: usize = 32;
/// The first root of branch-and-price takes about this much work for each pair in each scenario. One that starts from a
/// nearby budget's takes that divided by the next.
const ROOT_WORK: u64 = 1000;
const WARM_SPEED: u64 = 3;
/// Most searches of a small component end within this much work, some 300 ms, and cheap nodes get there sooner.
const MIN_FIRST_WORK: u64 = 1 << 25;

/// For a component that is too large for a table.
#[derive(Clone, Debug)]
pub(crate) enum Formulation {
    Covering(Arc<Coverage>),
    Patterns,
    Flow,
    /// It is never the first choice, but takes over from the two before.
    BranchAndPrice,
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

    /// The work after which a search gives way to branch-and-price, if it ever does.
    pub(crate) fn patience(&self, component: &Component, weights: &Weights, is_warm: bool) -> Option<u64> {
        let can_price = matches!(self, Self::Patterns | Self::Flow)
            && component.pairs() <= MAX_PRICED_PLACES * component.sites.len()
            && component.reach.iter().all(|reach| reach.len() <= Places::BITS as usize);
        let work = ROOT_WORK * (component.pairs() * weights.support().len()) as u64;
        can_price.then_some(work.max(MIN_FIRST_WORK) / if is_warm { WARM_SPEED } else { 1 })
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
            Self::BranchAndPrice => Box::new(BranchAndPrice::new(by_scenario())),
        }
    }
}
