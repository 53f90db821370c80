//! Which relaxation a large component gets, from what can be measured on it.

use std::sync::Arc;

use super::dual::{Fix, root_fixes};
use super::restricted::Places;
use super::{Coverage, Weights};
use crate::recourse::{Component, Stop};

/// With more pairs than this for so many scenarios, a first root of column generation takes a good part of a second, and there
/// are hundreds of budgets. The flow bounds them all several times sooner, unless people go to the nearest site.
const MANY_PAIRS: usize = 1 << 12;
const USUAL_SCENARIOS: usize = 10;
/// If a site reaches more places than this on average, the pattern LP is hardly stronger than the flow LP, and far dearer.
const MAX_PRICED_PLACES: usize = 32;
/// The flow closes a budget soon or never. It gets this much work for each pair in each scenario, a tenth of a first root of column
/// generation. Where that can start from a nearby budget's, both are divided by the next.
const FLOW_WORK: u64 = 100;
const WARM_SPEED: u64 = 3;

#[derive(Clone, Debug)]
pub(crate) enum Formulation {
    /// No capacity can bind, so a place in reach is served.
    Covering(Arc<Coverage>),
    /// Places may be split among sites.
    Flow,
    /// Each site takes a pattern of whole places.
    Columns,
}

fn can_price(component: &Component) -> bool {
    !component.splits_places()
        && component.pairs() <= MAX_PRICED_PLACES * component.sites.len()
        && component.reach.iter().all(|reach| reach.len() <= Places::BITS as usize)
}

impl Formulation {
    pub(crate) fn choose(component: &Component, stop: &Stop) -> Self {
        let size = component.pairs() * component.scenarios().max(USUAL_SCENARIOS) / USUAL_SCENARIOS;
        if !component.is_capacitated {
            Self::Covering(Arc::new(Coverage::new(component, stop)))
        } else if can_price(component) && (size <= MANY_PAIRS || !component.is_monotone()) {
            Self::Columns
        } else {
            Self::Flow
        }
    }

    /// The work after which a search gives way to column generation, if it ever does.
    pub(crate) fn patience(&self, component: &Component, weights: &Weights, is_warm: bool) -> Option<u64> {
        let work = FLOW_WORK * (component.pairs() * weights.support().len()) as u64;
        (matches!(self, Self::Flow) && can_price(component))
            .then_some(work / if is_warm { WARM_SPEED } else { 1 })
    }

    /// Sites that the root leaves free or open, and that do all that some others do.
    pub(super) fn stand_ins(&self, open: &[u32]) -> Vec<u32> {
        match self {
            Self::Covering(coverage) => coverage.free_among(open),
            _ => open.to_vec(),
        }
    }

    /// What holds of the sites in some best plan for every budget and all weights.
    pub(super) fn root_fixes(&self, component: &Component) -> Vec<Fix> {
        match self {
            Self::Covering(coverage) => coverage.fixes.clone(),
            _ => root_fixes(component),
        }
    }
}
