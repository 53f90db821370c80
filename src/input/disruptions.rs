//! The rows of a distance list that hold for one scenario only, as pairs in reach and cuts.

use crate::instance::{MAX_PAIRS, Place, Site};

/// The pairs that are in reach in some scenario, and the scenarios in which they are not.
#[derive(Default)]
pub(super) struct Links {
    pub(super) pairs: Vec<(Place, Site)>,
    pub(super) cuts: Vec<(Place, Site, usize)>,
}

/// Whether a pair is in reach in one scenario.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Exception {
    pub(super) pair: (Place, Site),
    pub(super) scenario: usize,
    pub(super) is_in_reach: bool,
}

impl Links {
    /// `exceptions` come by pair and then by scenario. `None` if the cuts would be more than the limit.
    pub(super) fn new(
        mut usual: Vec<(Place, Site)>,
        exceptions: &[Exception],
        scenarios: usize,
    ) -> Option<Self> {
        if !exceptions.is_empty() {
            usual.sort_unstable();
        }
        let (mut added, mut cuts) = (Vec::new(), Vec::new());
        for own in exceptions.chunk_by(|a, b| a.pair == b.pair) {
            let pair @ (place, site) = own[0].pair;
            if usual.binary_search(&pair).is_ok() {
                cuts.extend(own.iter().filter(|own| !own.is_in_reach).map(|own| (place, site, own.scenario)));
            } else if own.iter().any(|own| own.is_in_reach) {
                let is_in_reach = |scenario: usize| {
                    own.binary_search_by_key(&scenario, |own| own.scenario)
                        .is_ok_and(|at| own[at].is_in_reach)
                };
                cuts.extend(
                    (0..scenarios)
                        .filter(|&scenario| !is_in_reach(scenario))
                        .map(|scenario| (place, site, scenario)),
                );
                added.push(pair);
            }
            (cuts.len() <= MAX_PAIRS).then_some(())?;
        }
        usual.append(&mut added);
        Some(Self { pairs: usual, cuts })
    }
}
