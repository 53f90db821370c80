//! Who can reach which site.
//!
//! An R-tree over points in space proposes the sites near a place, with a little to spare. The distance formula
//! alone decides, so the index never changes the answer.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Error, Label, MAX_PAIRS, Place, Site};

/// The mean radius of the Earth.
const EARTH_KILOMETRES: f64 = 6371.0088;
/// How much further the index looks than the radius, relatively and absolutely, to outweigh rounding.
const SEARCH_MARGIN: f64 = 1e-6;
/// Planar coordinates stay below this, so that their squares are finite.
const MAX_COORDINATE: f64 = 1e100;

/// Where a place or a site lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// On the globe, in degrees. Distances are haversine kilometres.
    Geographic {
        /// From -90 to 90.
        lat: f64,
        /// From -360 to 360.
        lon: f64,
    },
    /// On a map. Distances are straight lines, in the unit of the coordinates.
    Planar {
        /// To the east.
        x: f64,
        /// To the north.
        y: f64,
    },
}

impl Position {
    /// The distance to another position, or `None` if one is geographic and the other planar.
    pub fn distance(self, other: Self) -> Option<f64> {
        match (self, other) {
            (Self::Planar { x, y }, Self::Planar { x: u, y: v }) => Some((x - u).hypot(y - v)),
            (Self::Geographic { lat, lon }, Self::Geographic { lat: to_lat, lon: to_lon }) => {
                let [p, q, l, m] = [lat, to_lat, lon, to_lon].map(f64::to_radians);
                let haversine =
                    ((p - q) / 2.0).sin().powi(2) + p.cos() * q.cos() * ((l - m) / 2.0).sin().powi(2);
                Some(2.0 * EARTH_KILOMETRES * haversine.sqrt().min(1.0).asin())
            }
            _ => None,
        }
    }

    pub(super) fn is_valid(self) -> bool {
        match self {
            Self::Geographic { lat, lon } => lat.abs() <= 90.0 && lon.abs() <= 360.0,
            Self::Planar { x, y } => x.abs() < MAX_COORDINATE && y.abs() < MAX_COORDINATE,
        }
    }

    /// A point in space. The straight line between two of them is no longer than their distance.
    fn in_space(self) -> [f64; 3] {
        match self {
            Self::Planar { x, y } => [x, y, 0.0],
            Self::Geographic { lat, lon } => {
                let (lat, lon) = (lat.to_radians(), lon.to_radians());
                [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|unit| unit * EARTH_KILOMETRES)
            }
        }
    }
}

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
