//! The instance as a saved result holds it. Hazards, choices and districts take no room where there are none.

use serde::{Deserialize, Serialize};

use super::number::Number;
use crate::instance::{
    AssignmentRule, Decimal, Instance, Label, NewPlace, NewSite, Place, Position, Reach, Site, SiteStatus,
};

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct SavedInstance {
    places: Vec<SavedPlace>,
    sites: Vec<SavedSite>,
    /// In the ratio of the probabilities.
    weights: Vec<Number>,
    /// In the unit of the distances between positions, if those decide the reach.
    radius: Option<f64>,
    /// The indices of a place, a site, and a scenario in which the pair is out of reach.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<(u32, u32, usize)>,
    /// The same three, and the pair's distance in that scenario.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    detours: Vec<(u32, u32, usize, f64)>,
    /// The pairs that are in reach in some scenarios, but not usually.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    occasional: Vec<(u32, u32)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assign: Option<AssignmentRule>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    district_floor: Option<Number>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SavedPlace {
    id: String,
    name: String,
    position: Option<SavedPosition>,
    demands: Vec<Number>,
    /// Indices into the sites.
    reach: Vec<u32>,
    /// To each of those, if distances were listed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distances: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    district: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    required: bool,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SavedSite {
    id: String,
    name: String,
    position: Option<SavedPosition>,
    capacity: Option<Number>,
    /// One for each scenario.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    capacities: Option<Vec<Option<Number>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    choice: Option<String>,
    cost: Number,
    #[serde(with = "Status")]
    status: SiteStatus,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SiteStatus", rename_all = "lowercase")]
enum Status {
    Candidate,
    Existing,
    Excluded,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SavedPosition(#[serde(with = "Coordinates")] Position);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Position", untagged)]
enum Coordinates {
    Geographic { lat: f64, lon: f64 },
    Planar { x: f64, y: f64 },
}

impl SavedInstance {
    pub(super) fn of(instance: &Instance) -> Self {
        let place = |place: Place| {
            let Label { id, name, position } = instance.place(place).clone();
            let demands =
                (0..instance.scenarios()).map(|scenario| Number(instance.demand(place, scenario))).collect();
            let reach = instance.sites_in_reach(place).iter().map(|site| site.0).collect();
            let distances = instance.listed_distances(place).map(<[f64]>::to_vec);
            let district = instance.district(place).map(|district| district.name.clone());
            let (position, required) = (position.map(SavedPosition), instance.is_required(place));
            SavedPlace { id, name, position, demands, reach, distances, district, required }
        };
        let site = |site: Site| {
            let Label { id, name, position } = instance.site(site).clone();
            let (capacity, cost) = (instance.capacity(site).map(Number), Number(instance.cost(site)));
            let capacities =
                (0..instance.scenarios()).map(|scenario| instance.capacity_in(site, scenario).map(Number));
            SavedSite {
                id,
                name,
                position: position.map(SavedPosition),
                capacity,
                capacities: (!instance.changing_capacities(site).is_empty()).then(|| capacities.collect()),
                choice: instance.choice(site).map(String::from),
                cost,
                status: instance.status(site),
            }
        };
        let cuts =
            |scenario| instance.cuts(scenario).iter().map(move |(place, site)| (place.0, site.0, scenario));
        Self {
            places: instance.places().map(place).collect(),
            sites: instance.sites().map(site).collect(),
            weights: instance
                .weights()
                .iter()
                .map(|&weight| Number(Decimal::from_units(weight, 0)))
                .collect(),
            radius: instance.radius(),
            cuts: (0..instance.scenarios()).flat_map(cuts).collect(),
            detours: instance
                .detours()
                .iter()
                .map(|&((place, site, scenario), distance)| (place.0, site.0, scenario, distance))
                .collect(),
            occasional: instance.occasional_pairs().iter().map(|(place, site)| (place.0, site.0)).collect(),
            assign: Some(instance.rule()).filter(|&rule| rule != AssignmentRule::Planned),
            district_floor: instance.district_floor().map(Number),
        }
    }

    /// All that plans and their losses depend on, beside what [`Instance::rules_digest`] holds.
    pub(super) fn without_rules(mut self) -> Self {
        for place in &mut self.places {
            (place.distances, place.district, place.required) = (None, None, false);
        }
        Self { detours: Vec::new(), occasional: Vec::new(), assign: None, district_floor: None, ..self }
    }

    pub(super) fn build(self) -> Result<Instance, crate::instance::Error> {
        let mut builder = Instance::builder();
        let (mut pairs, mut ways) = (Vec::new(), Vec::new());
        for SavedPlace { id, name, position, demands, reach, distances, district, required } in self.places {
            let place = NewPlace::new(id, demands.into_iter().map(|demand| demand.0));
            let place = place.district(district.unwrap_or_default()).required(required);
            let place = builder.add_place(place.name(name).position(position.map(|position| position.0)));
            let listed = reach.iter().zip(distances.into_iter().flatten());
            ways.extend(listed.map(|(&site, distance)| (place, Site(site), distance)));
            pairs.extend(reach.into_iter().map(|site| (place, Site(site))));
        }
        for SavedSite { id, name, position, capacity, capacities, choice, cost, status } in self.sites {
            let site = NewSite::new(id).name(name).position(position.map(|position| position.0));
            let site = capacities.into_iter().fold(site.choice(choice.unwrap_or_default()), |site, all| {
                site.capacities(all.into_iter().map(|own| own.map(|own| own.0)))
            });
            builder.add_site(
                capacity.iter().fold(site.cost(cost.0).status(status), |site, most| site.capacity(most.0)),
            );
        }
        self.cuts
            .into_iter()
            .for_each(|(place, site, scenario)| builder.cut(Place(place), Site(site), scenario));
        builder.set_probabilities(self.weights.into_iter().map(|weight| weight.0));
        for (place, site, scenario, distance) in self.detours {
            builder.detour(Place(place), Site(site), scenario, distance);
        }
        self.occasional.into_iter().for_each(|(place, site)| builder.occasional(Place(place), Site(site)));
        builder.set_rule(self.assign.unwrap_or_default());
        self.district_floor.into_iter().for_each(|share| builder.set_district_floor(share.0));
        builder.build(match self.radius {
            Some(radius) => Reach::Radius(radius),
            None if ways.len() == pairs.len() => Reach::Distances(ways),
            None => Reach::Pairs(pairs),
        })
    }
}
