//! Who can reach which site.
//!
//! An R-tree over points in space proposes the sites near a place, with a little to spare. The distance formula
//! alone decides, so the index never changes the answer.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::error::Error;
use super::label::{Label, Place, Site};
use super::limits::MAX_PAIRS;
use super::position::Position;

/// How much further the index looks than the radius, relatively and absolutely, to outweigh rounding.
const SEARCH_MARGIN: f64 = 1e-6;

/// Which sites a place may use.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reach {
    /// Those at this [distance](Position::distance) or less.
    Radius(f64),
    /// Those listed with it. A pair may repeat.
    Pairs(Vec<(Place, Site)>),
    /// The same, each with its distance or travel time, so that places are sent to the nearer sites. Of a pair that
    /// repeats, the least counts.
    Distances(Vec<(Place, Site, f64)>),
}

/// Who can reach which site, and how far it is.
pub(super) struct Ways {
    /// The sites in reach of each place, sorted.
    pub(super) sites_of: Vec<Vec<Site>>,
    /// The distance to each of those, if distances were listed. Else it is empty.
    pub(super) distances_of: Vec<Vec<f64>>,
}

impl Reach {
    pub(super) fn ways(self, places: &[Label], sites: &[Label]) -> Result<Ways, Error> {
        let mut distances_of = Vec::new();
        let mut sites_of = match self {
            Self::Radius(radius) => within(radius, &positions(places)?, &positions(sites)?)?,
            Self::Pairs(pairs) => listed(pairs.into_iter(), places.len(), sites.len())?,
            Self::Distances(mut ways) => {
                ways.iter().try_for_each(|way| check_distance(way.2))?;
                ways.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
                ways.dedup_by_key(|way| (way.0, way.1));
                let lists = listed(ways.iter().map(|way| (way.0, way.1)), places.len(), sites.len())?;
                distances_of.resize(places.len(), Vec::new());
                ways.iter().for_each(|&(place, _, distance)| distances_of[place.index()].push(distance));
                lists
            }
        };
        for list in &mut sites_of {
            list.sort_unstable();
            list.dedup();
        }
        Ok(Ways { sites_of, distances_of })
    }
}

fn positions(labels: &[Label]) -> Result<Vec<Position>, Error> {
    let missing = |id| Error::Invalid(format!("{id:?} has no coordinates, so a radius cannot be applied"));
    labels.iter().map(|label| label.position.ok_or_else(|| missing(&label.id))).collect()
}

pub(super) fn check_distance(distance: f64) -> Result<(), Error> {
    if distance.is_finite() && distance >= 0.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!("a distance is {distance}, but must be zero or more")))
}

fn check_pairs(count: usize) -> Result<(), Error> {
    if count > MAX_PAIRS { Err(Error::TooMany { what: "pairs in reach", limit: MAX_PAIRS }) } else { Ok(()) }
}

fn listed(
    pairs: impl ExactSizeIterator<Item = (Place, Site)>,
    places: usize,
    sites: usize,
) -> Result<Vec<Vec<Site>>, Error> {
    check_pairs(pairs.len())?;
    let mut lists = vec![Vec::new(); places];
    for (place, site) in pairs {
        if place.index() >= places || site.index() >= sites {
            return Err(Error::Invalid("a pair in reach belongs to another instance".into()));
        }
        lists[place.index()].push(site);
    }
    Ok(lists)
}

fn within(radius: f64, places: &[Position], sites: &[Position]) -> Result<Vec<Vec<Site>>, Error> {
    if radius.is_nan() || radius < 0.0 {
        return Err(Error::Invalid(format!("the radius is {radius}, but must be zero or more")));
    }
    if places.iter().chain(sites).any(|position| position.distance(places[0]).is_none()) {
        return Err(Error::Invalid("geographic and planar coordinates are mixed".into()));
    }
    let points = sites.iter().zip(0..).map(|(site, index)| GeomWithData::new(site.in_space(), Site(index)));
    let tree = RTree::bulk_load(points.collect());
    let search = (radius * (1.0 + SEARCH_MARGIN) + SEARCH_MARGIN).powi(2);
    let mut count = 0;
    let near = |place: &Position| {
        let proposed = tree.locate_within_distance(place.in_space(), search).map(|point| point.data);
        let list: Vec<Site> = proposed
            .filter(|site| place.distance(sites[site.index()]).is_some_and(|d| d <= radius))
            .collect();
        count += list.len();
        check_pairs(count).map(|()| list)
    };
    places.iter().map(near).collect()
}
