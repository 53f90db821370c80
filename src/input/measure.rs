//! What the words of a header say of the unit of its numbers.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::words::{has_any, is_one_of};

pub(super) const PEOPLE: &str = "people";
pub(super) const KITS: &str = "kits";
pub(super) const HOUSEHOLDS: &str = "hh hhs household households families menages familles foyers";

/// What can be measured, and how many of its first unit each word for it stands for.
const UNITS: [(&str, f64, &str); 20] = [
    ("mass", 1.0, "kg kgs kilo kilos kilogram kilograms kilogrammes"),
    ("mass", 1000.0, "t mt tonne tonnes"),
    ("mass", 0.001, "g gram grams grammes"),
    ("mass", 0.453_592_37, "lb lbs pounds"),
    // These may be short, long or metric.
    ("tons", 1.0, "ton tons"),
    ("volume", 1.0, "l litre litres liter liters"),
    ("volume", 1000.0, "m3 cbm cubic kl kilolitres kiloliters"),
    ("gallons", 1.0, "gal gallons"),
    ("area", 1.0, "m2 sqm"),
    ("square feet", 1.0, "ft2 sqft"),
    (
        PEOPLE,
        1.0,
        "people persons personnes individuals ind inhabitants habitants hab pax bed beds lits seats",
    ),
    ("households", 1.0, HOUSEHOLDS),
    (KITS, 1.0, "kit kits rations parcels meals doses"),
    ("pallets", 1.0, "pallet pallets palettes"),
    ("bags", 1.0, "bags sacks sacs"),
    ("boxes", 1.0, "boxes cartons crates caisses"),
    ("bottles", 1.0, "bottles bouteilles vials"),
    ("trucks", 1.0, "trucks truckloads lorries camions"),
    ("containers", 1.0, "containers conteneurs teu"),
    ("rooms", 1.0, "rooms classrooms salles tents tentes"),
];
const MULTIPLES: [(f64, &str); 3] = [
    (1e2, "hundreds centaines"),
    (1e3, "thousand thousands milliers 000 000s x1000 1000s"),
    (1e6, "million millions"),
];
const PERIODS: [&str; 4] =
    ["day daily d jour j", "week weekly semaine", "month monthly mois", "year yr an annee annual"];

/// A number stands for `multiple * size` of the first unit of its `kind`, in each `period`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Measure {
    pub(super) kind: Option<&'static str>,
    pub(super) size: f64,
    pub(super) multiple: f64,
    pub(super) period: Option<usize>,
}

impl Measure {
    pub(super) fn of(words: &[String]) -> Self {
        let says = |choices: &str| has_any(words, choices);
        let mut unit = UNITS.iter().find(|unit| says(unit.2));
        if says("metric") && says("ton tons") {
            unit = UNITS.iter().find(|unit| is_one_of("tonnes", unit.2));
        }
        Self {
            kind: unit.map(|unit| unit.0),
            size: unit.map_or(1.0, |unit| unit.1),
            multiple: MULTIPLES.iter().find(|multiple| says(multiple.1)).map_or(1.0, |multiple| multiple.0),
            period: PERIODS.iter().position(|period| says(period)),
        }
    }

    pub(super) fn is_silent(self) -> bool {
        self.kind.is_none() && self.multiple == 1.0
    }
}

/// Whether a word names a unit, or a multiple of one.
pub(super) fn is_unit(word: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let lists = UNITS.iter().map(|unit| unit.2).chain(MULTIPLES.iter().map(|multiple| multiple.1));
        lists.flat_map(str::split_whitespace).collect()
    });
    WORDS.contains(word)
}
