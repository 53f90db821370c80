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
}

impl Reach {
    /// The sites in reach of each place, sorted.
    pub(super) fn sites_of_places(self, places: &[Label], sites: &[Label]) -> Result<Vec<Vec<Site>>, Error> {
        let mut lists = match self {
            Self::Radius(radius) => within(radius, &positions(places)?, &positions(sites)?)?,
            Self::Pairs(pairs) => listed(&pairs, places.len(), sites.len())?,
        };
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        Ok(lists)
    }
}

fn positions(labels: &[Label]) -> Result<Vec<Position>, Error> {
    let missing = |id| Error::Invalid(format!("{id:?} has no coordinates, so a radius cannot be applied"));
    labels.iter().map(|label| label.position.ok_or_else(|| missing(&label.id))).collect()
}

fn check_pairs(count: usize) -> Result<(), Error> {
    if count > MAX_PAIRS { Err(Error::TooMany { what: "pairs in reach", limit: MAX_PAIRS }) } else { Ok(()) }
}

fn listed(pairs: &[(Place, Site)], places: usize, sites: usize) -> Result<Vec<Vec<Site>>, Error> {
    check_pairs(pairs.len())?;
    let mut lists = vec![Vec::new(); places];
    for &(place, site) in pairs {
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
