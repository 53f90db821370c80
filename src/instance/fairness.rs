//! Required places and district floors, as covering requirements in exact integers.
//!
//! A place is *reached* if an open site is in its usual reach, whatever the capacities and the hazards. A requirement
//! asks that `sum(weight of its reached places) >= least`. Opening a site never breaks one, unless it replaces another.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::decimal::Decimal;
use super::error::Error;
use super::label::Place;

/// A group of places, such as a county.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct District {
    /// Unique, and not empty.
    pub name: String,
    /// In order.
    pub places: Vec<Place>,
}

/// Whom a [`Requirement`] protects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protected {
    /// A required place.
    Place(Place),
    /// The district with this index among [`Instance::districts`](super::Instance::districts).
    District(usize),
}

/// Some places, of which enough must have an open site in their usual reach.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// Where it comes from.
    pub protected: Protected,
    /// In order. A required place is a group of one.
    pub places: Vec<Place>,
    /// One for each of those: positive, with no common divisor, and in the ratio of the mean demands.
    pub weights: Vec<i128>,
    /// The least weight that must be reached. It is positive.
    pub least: i128,
}

impl Requirement {
    /// The weight of its places that are reached.
    pub fn weight_of(&self, is_reached: impl Fn(Place) -> bool) -> i128 {
        self.places.iter().zip(&self.weights).filter(|(place, _)| is_reached(**place)).map(|own| own.1).sum()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fairness {
    /// In the order of their first places.
    pub(super) districts: Vec<District>,
    /// For each place, an index into `districts`.
    pub(super) district_of: Vec<Option<usize>>,
    pub(super) required: Vec<bool>,
    pub(super) floor: Option<Decimal>,
    /// Those of the required places, and then those of the districts.
    pub(super) requirements: Vec<Requirement>,
}

impl Fairness {
    /// `names` has the district of each place, or nothing for one that has none. `weight` is in the ratio of the mean
    /// demands.
    pub(super) fn new(
        names: &[String],
        required: Vec<bool>,
        floor: Option<Decimal>,
        weight: impl Fn(Place) -> i128,
    ) -> Result<Self, Error> {
        let (mut districts, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut district_of = vec![None; names.len()];
        for (name, place) in names.iter().zip((0..).map(Place)).filter(|(name, _)| !name.is_empty()) {
            let number = *numbers.entry(name).or_insert_with(|| {
                districts.push(District { name: name.clone(), places: Vec::new() });
                districts.len() - 1
            });
            districts[number].places.push(place);
            district_of[place.index()] = Some(number);
        }
        let alone = |place| Requirement {
            protected: Protected::Place(place),
            places: vec![place],
            weights: vec![1],
            least: 1,
        };
        let places = (0..required.len() as u32).map(Place);
        let mut requirements: Vec<_> = places.filter(|place| required[place.index()]).map(alone).collect();
        if let Some(floor) = floor {
            if floor > Decimal::ONE {
                return Err(Error::Invalid(format!(
                    "the district floor is {floor}, but must be from 0 to 1"
                )));
            } else if districts.is_empty() {
                return Err(Error::Invalid("there is a district floor, but no place has a district".into()));
            }
            let floors = districts.iter().enumerate();
            requirements.extend(floors.filter_map(|(index, own)| floor_of(index, own, floor, &weight)));
        }
        Ok(Self { districts, district_of, required, floor, requirements })
    }
}

/// `None` if the floor asks nothing of the district.
fn floor_of(
    index: usize,
    district: &District,
    floor: Decimal,
    weight: impl Fn(Place) -> i128,
) -> Option<Requirement> {
    let weighed = district.places.iter().map(|&place| (place, weight(place)));
    let (places, mut weights): (Vec<Place>, Vec<i128>) = weighed.filter(|own| own.1 > 0).unzip();
    let divisor = weights.iter().fold(0, |divisor, weight| weight.gcd(&divisor));
    weights.iter_mut().for_each(|weight| *weight /= divisor);
    // least = ceil(total * numerator / denominator), in two parts that each fit 128 bits.
    let (numerator, denominator) = (floor.units_at(floor.scale()), 10_i128.pow(floor.scale()));
    let (whole, rest) = weights.iter().sum::<i128>().div_rem(&denominator);
    let least = whole * numerator + Integer::div_ceil(&(rest * numerator), &denominator);
    (least > 0).then_some(Requirement { protected: Protected::District(index), places, weights, least })
}
