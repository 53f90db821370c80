//! What the scenarios take away: the capacity of sites, pairs in reach, and short ways.

use super::error::Error;
use super::label::{Place, Site};
use super::limits::MAX_PAIRS;
use super::reach::check_distance;

/// A pair and a scenario, with the distance that it has there.
pub(crate) type Detour = ((Place, Site, usize), f64);

#[derive(Clone, Debug, Default)]
pub(super) struct Hazards {
    /// For each site, its capacity in each scenario, or nothing if that is always its usual one.
    pub(super) capacities: Vec<Box<[i64]>>,
    /// For each scenario, the pairs that are cut, in order.
    pub(super) cuts: Vec<Vec<(Place, Site)>>,
    /// In order.
    pub(super) detours: Vec<Detour>,
    /// The pairs, in order, that some scenario brings into reach and that are usually out of it.
    pub(super) occasional: Vec<(Place, Site)>,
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

/// The detours in order. Of one that repeats, the shortest counts.
pub(super) fn sorted_detours(
    mut given: Vec<Detour>,
    [places, sites, scenarios]: [usize; 3],
) -> Result<Vec<Detour>, Error> {
    for &((place, site, scenario), distance) in &given {
        if place.index() >= places || site.index() >= sites || scenario >= scenarios {
            return Err(Error::Invalid("a detour belongs to another instance".into()));
        }
        check_distance(distance)?;
    }
    given.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    given.dedup_by_key(|detour| detour.0);
    Ok(given)
}
