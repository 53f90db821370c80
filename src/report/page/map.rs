//! Places and sites on a plane, for the scripts to draw.
//!
//! The globe is flattened about the middle latitude of the places, which is true to scale over a region.

use serde::Serialize;

use crate::input::{Scenery, Unit};
use crate::instance::{Decimal, Instance, Label, Position, SiteStatus};

const KILOMETRES_PER_DEGREE: f64 = 111.195;
/// Nearer to a pole than this, a map is drawn as if it were here.
const FURTHEST_LATITUDE: f64 = 89.0;
/// Where a radius decides the reach, the pairs are listed only if they are few enough to draw.
const MOST_LINKS: usize = 5000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Map<'a> {
    places: Vec<MapPlace<'a>>,
    sites: Vec<MapSite<'a>>,
    /// In the unit of the plane, if a radius decides the reach.
    radius: Option<f64>,
    is_in_kilometres: bool,
    ground: Scenery,
}

#[derive(Serialize)]
struct Spot<'a> {
    id: &'a str,
    name: &'a str,
    at: Option<[f64; 2]>,
}

#[derive(Serialize)]
struct MapPlace<'a> {
    #[serde(flatten)]
    spot: Spot<'a>,
    reach: Vec<usize>,
}

#[derive(Serialize)]
struct MapSite<'a> {
    #[serde(flatten)]
    spot: Spot<'a>,
    /// How much wider than high a circle around it looks.
    stretch: f64,
    capacity: Option<f64>,
    cost: f64,
    existing: bool,
}

impl<'a> Map<'a> {
    pub(crate) fn new(instance: &'a Instance, unit: Option<Unit>, scenery: &Scenery) -> Self {
        let degrees = |label: &Label| match label.position? {
            Position::Geographic { lat, lon } => Some((lat, lon)),
            Position::Planar { .. } => None,
        };
        let labels = instance
            .places()
            .map(|own| instance.place(own))
            .chain(instance.sites().map(|own| instance.site(own)));
        let latitudes = labels.clone().filter_map(degrees).map(|at| at.0);
        let middle = latitudes.clone().fold(90.0, f64::min).midpoint(latitudes.fold(-90.0, f64::max));
        let meridian = labels.clone().find_map(degrees).map(|at| at.1);
        let shrink = |lat: f64| lat.abs().min(FURTHEST_LATITUDE).to_radians().cos();
        let kilometres = unit.and_then(Unit::kilometres);
        let flatten = |position| match position {
            Position::Planar { x, y } => [x, y].map(|length| length * kilometres.unwrap_or(1.0)),
            Position::Geographic { lat, lon } => {
                let east = (lon - meridian.unwrap_or(0.0) + 180.0).rem_euclid(360.0) - 180.0;
                [east * shrink(middle), lat].map(|angle| (angle * KILOMETRES_PER_DEGREE * 1e4).round() / 1e4)
            }
        };
        let spot =
            |label: &'a Label| Spot { id: &label.id, name: &label.name, at: label.position.map(flatten) };
        let pairs: usize = instance.places().map(|place| instance.sites_in_reach(place).len()).sum();
        let place = |place| {
            let listed = instance
                .sites_in_reach(place)
                .iter()
                .filter(|_| instance.radius().is_none() || pairs <= MOST_LINKS);
            MapPlace { spot: spot(instance.place(place)), reach: listed.map(|site| site.index()).collect() }
        };
        let site = |site| MapSite {
            spot: spot(instance.site(site)),
            stretch: match instance.site(site).position {
                Some(Position::Geographic { lat, .. }) => (shrink(middle) / shrink(lat) * 1e3).round() / 1e3,
                _ => 1.0,
            },
            capacity: instance.capacity(site).map(Decimal::to_f64),
            cost: instance.cost(site).to_f64(),
            existing: instance.status(site) == SiteStatus::Existing,
        };
        let position = |[x, y]: [f64; 2]| {
            if meridian.is_some() {
                Position::Geographic { lat: y, lon: x }
            } else {
                Position::Planar { x, y }
            }
        };
        Self {
            ground: scenery.moved(|at| flatten(position(at))),
            places: instance.places().map(place).collect(),
            sites: instance.sites().map(site).collect(),
            radius: instance.radius().map(|radius| radius * kilometres.unwrap_or(1.0)),
            is_in_kilometres: meridian.is_some() || kilometres.is_some(),
        }
    }

    /// Whether every place has a position.
    pub(crate) fn can_be_drawn(&self) -> bool {
        self.places.iter().all(|place| place.spot.at.is_some())
    }
}
