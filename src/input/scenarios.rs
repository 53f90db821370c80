//! The scenarios of the places, and how another table refers to one: by its number from 1, or by its name.

use rustc_hash::FxHashMap;

use super::error::{quoted, some_of};
use super::heading::scenario_suffix;
use super::number;
use super::words::words;
use crate::message::Setting;

/// The scenario in which none of some hazards strikes.
const CALM: &str = "no hazard";

pub(super) struct Scenarios {
    pub(super) count: usize,
    /// Their headers, or their labels in a long table. Drawn ones have none.
    pub(super) names: Vec<String>,
    /// The scenarios as they stand in the file, if that is not the order of their numbers.
    pub(super) file_order: Vec<usize>,
    /// Whether the last was added for the probability that the others leave.
    pub(super) ends_calm: bool,
    by_name: FxHashMap<String, usize>,
    /// By a part of the name, in any case. `None` where two share it.
    by_key: FxHashMap<String, Option<usize>>,
    /// Whether a number cannot stand for a position, as where the labels are small numbers that do not count from 1.
    has_own_numbers: bool,
}

fn key(text: &str) -> String {
    number::small(text).map_or_else(|| words(text).concat(), |value| value.to_string())
}

/// What is left of a name without the word "scenario", and its number and its words on their own.
fn keys(name: &str) -> Vec<String> {
    let suffix = scenario_suffix(name).unwrap_or_default();
    let (digits, rest) = suffix.split_at(suffix.find(|c: char| !c.is_ascii_digit()).unwrap_or(suffix.len()));
    let mut keys: Vec<String> =
        [name, &suffix, digits, rest].into_iter().map(key).filter(|key| !key.is_empty()).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

impl Scenarios {
    pub(super) fn numbered(count: usize) -> Self {
        Self { count, ..Self::named(Vec::new()) }
    }

    pub(super) fn named(names: Vec<String>) -> Self {
        let mut by_key = FxHashMap::default();
        for (index, name) in names.iter().enumerate() {
            for key in keys(name) {
                by_key.entry(key).and_modify(|shared| *shared = None).or_insert(Some(index));
            }
        }
        let is_misplaced = |(index, name): (usize, &String)| {
            name.parse().is_ok_and(|own: usize| own <= names.len() && own != index + 1)
        };
        Self {
            count: names.len(),
            has_own_numbers: names.iter().enumerate().any(is_misplaced),
            by_name: names.iter().cloned().zip(0..).collect(),
            by_key,
            names,
            file_order: Vec::new(),
            ends_calm: false,
        }
    }

    /// Those of some hazards, and one in which none strikes.
    pub(super) fn with_calm(mut names: Vec<String>) -> Self {
        names.push(CALM.into());
        Self { ends_calm: true, ..Self::named(names) }
    }

    /// Takes note of where each stands in the file. If that is another order, a number is not taken for a position.
    pub(super) fn standing_at(mut self, positions: &[usize]) -> Self {
        if !positions.is_sorted() {
            self.file_order = (0..self.count).collect();
            self.file_order.sort_by_key(|&scenario| positions[scenario]);
            self.has_own_numbers = true;
        }
        self
    }

    /// What a message calls one.
    pub(super) fn title(&self, scenario: usize) -> String {
        self.names.get(scenario).map_or_else(|| (scenario + 1).to_string(), |name| quoted(name))
    }

    /// The one scenario whose name has this part.
    pub(super) fn called(&self, part: &str) -> Option<usize> {
        *self.by_key.get(&key(part))?
    }

    /// The scenario's index, or the end of a sentence that says why there is none.
    pub(super) fn find(&self, reference: &str) -> Result<usize, String> {
        if let Some(&index) = self.by_name.get(reference) {
            return Ok(index);
        }
        let suffix = scenario_suffix(reference);
        let bare = suffix.as_deref().unwrap_or(reference);
        let named = self.called(reference).or_else(|| self.called(bare));
        let is_position = |number: &usize| (1..=self.count).contains(number) && !self.has_own_numbers;
        match (named, key(bare).parse().ok().filter(is_position)) {
            (Some(index), Some(number)) if index + 1 != number && suffix.is_none() => Err(format!(
                "may be the scenario {} or {}; write its whole name",
                quoted(&self.names[number - 1]),
                quoted(&self.names[index])
            )),
            (Some(index), _) => Ok(index),
            (None, Some(number)) => Ok(number - 1),
            (None, None) if reference.is_empty() => Err(format!("is empty; {}", self.remedy())),
            (None, None) => Err(format!("is no scenario of the places; {}", self.remedy())),
        }
    }

    fn remedy(&self) -> String {
        let names = some_of(self.names.iter().map(|name| quoted(name)));
        match self.count {
            1 => format!(
                "they have only scenario 1; write numbers from 1 to N, and add {} {}, which makes N alike \
             from their population",
                Setting::Scenarios.with("N"),
                Setting::Spread.with("0")
            ),
            _ if self.has_own_numbers => format!("write one of {names}"),
            count if names.is_empty() => format!("write a number from 1 to {count}"),
            count => format!("write a number from 1 to {count}, or one of {names}"),
        }
    }

    /// What a page calls them beside their numbers. Empty if no name says more than that.
    pub(super) fn titles(&self) -> Vec<String> {
        let is_number = |(index, name): (usize, &String)| {
            key(&scenario_suffix(name).unwrap_or(name.clone())) == (index + 1).to_string()
        };
        if self.names.iter().enumerate().all(is_number) { Vec::new() } else { self.names.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_has_one_reading_or_none() {
        let find = |names: &str, reference| {
            Scenarios::named(names.split(',').map(String::from).collect()).find(reference).ok()
        };
        let wide = "scenario_1_dry,Scenario 2 (Crue)";
        assert_eq!(
            ["2", "2.0", "crue", "Scenario 2", "DRY"].map(|own| find(wide, own).unwrap()),
            [1, 1, 1, 1, 0]
        );
        assert_eq!(["0", "3", "1.5", "wet", ""].map(|own| find(wide, own)), [None; 5]);
        assert_eq!(
            ["0", "1", "scenario_1"].map(|own| find("scenario_0,scenario_1", own)),
            [Some(0), None, Some(1)]
        );
        assert_eq!(["0", "1", "2"].map(|own| find("0,1", own)), [Some(0), Some(1), None]);
        assert_eq!(["2020", "1"].map(|own| find("2019,2020", own)), [Some(1), Some(0)]);
    }
}
