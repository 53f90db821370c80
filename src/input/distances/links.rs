//! The rows of a distance list that hold for one scenario only, as pairs in reach, cuts and detours.

use crate::input::role::Role;
use crate::instance::{Detour, MAX_PAIRS, Place, Site};

/// The pairs that are in reach in some scenario, and the scenarios in which they are not, or are at another distance.
#[derive(Default)]
pub(in crate::input) struct Links {
    pub(in crate::input) pairs: Vec<(Place, Site, f64)>,
    pub(in crate::input) cuts: Vec<(Place, Site, usize)>,
    pub(in crate::input) detours: Vec<Detour>,
    /// Those of the pairs that are not usually in reach.
    pub(in crate::input) occasional: Vec<(Place, Site)>,
    /// The columns by which the distances refer to places or sites, where those are not their ids. If there is
    /// one, nothing else was read: the tables are to be read again with these roles.
    pub(in crate::input) keys: Vec<(Role, String)>,
}

/// A pair in reach.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub(super) pair: (Place, Site),
    pub(super) distance: f64,
}

/// What holds for a pair in one scenario.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Exception {
    pub(super) pair: (Place, Site),
    pub(super) scenario: usize,
    /// `None` if it is out of reach.
    pub(super) distance: Option<f64>,
}

impl Links {
    /// `exceptions` come by pair and then by scenario. `None` if the cuts would be more than the limit.
    pub(super) fn new(mut usual: Vec<Link>, exceptions: &[Exception], scenarios: usize) -> Option<Self> {
        usual.sort_unstable_by_key(|link| link.pair);
        let (mut added, mut cuts) = (Vec::new(), Vec::new());
        for own in exceptions.chunk_by(|a, b| a.pair == b.pair) {
            let pair @ (place, site) = own[0].pair;
            if usual.binary_search_by_key(&pair, |link| link.pair).is_ok() {
                let lost = own.iter().filter(|own| own.distance.is_none());
                cuts.extend(lost.map(|own| (place, site, own.scenario)));
            } else if let Some(distance) = own.iter().filter_map(|own| own.distance).reduce(f64::min) {
                let is_in_reach = |scenario: usize| {
                    own.binary_search_by_key(&scenario, |own| own.scenario)
                        .is_ok_and(|at| own[at].distance.is_some())
                };
                cuts.extend(
                    (0..scenarios)
                        .filter(|&scenario| !is_in_reach(scenario))
                        .map(|scenario| (place, site, scenario)),
                );
                added.push(Link { pair, distance });
            }
            (cuts.len() <= MAX_PAIRS).then_some(())?;
        }
        let occasional = added.iter().map(|link: &Link| link.pair).collect();
        let pairs = usual
            .into_iter()
            .chain(added)
            .map(|Link { pair, distance }| (pair.0, pair.1, distance))
            .collect();
        let detour = |own: &Exception| Some(((own.pair.0, own.pair.1, own.scenario), own.distance?));
        Some(Self {
            pairs,
            cuts,
            detours: exceptions.iter().filter_map(detour).collect(),
            occasional,
            keys: Vec::new(),
        })
    }
}
