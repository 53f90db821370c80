//! What the scenarios take away: the capacity of sites, and pairs in reach.

use super::error::Error;
use super::label::{Place, Site};
use super::limits::MAX_PAIRS;

#[derive(Clone, Debug, Default)]
pub(super) struct Hazards {
    /// For each site, its capacity in each scenario, or nothing if that is always its usual one.
    pub(super) capacities: Vec<Box<[i64]>>,
    /// For each scenario, the pairs that are cut, in order.
    pub(super) cuts: Vec<Vec<(Place, Site)>>,
}

/// The cuts of each scenario. A pair that is never in reach needs none.
pub(super) fn sorted_cuts(
    given: Vec<(Place, Site, usize)>,
    sites_of: &[Vec<Site>],
    [sites, scenarios]: [usize; 2],
) -> Result<Vec<Vec<(Place, Site)>>, Error> {
    if given.len() > MAX_PAIRS {
        return Err(Error::TooMany { what: "pairs that are cut, over all scenarios", limit: MAX_PAIRS });
    }
    let mut cuts = vec![Vec::new(); scenarios];
    for (place, site, scenario) in given {
        if place.index() >= sites_of.len() || site.index() >= sites {
            return Err(Error::Invalid("a pair that is cut belongs to another instance".into()));
        } else if scenario >= scenarios {
            return Err(Error::Invalid(format!(
                "a pair is cut in scenario {scenario}, but there are {scenarios}, which count from 0"
            )));
        }
        cuts[scenario].extend(sites_of[place.index()].binary_search(&site).map(|_| (place, site)));
    }
    for pairs in &mut cuts {
        pairs.sort_unstable();
        pairs.dedup();
    }
    Ok(cuts)
}
