//! The law of the second stage's random entries: independent factors, each a table of outcomes.
//!
//! A scenario is one outcome of each factor. The product is never stored, so a file may describe 2^40 of them.

use rustc_hash::FxHashMap;
use tailcut_solver::Model;

use super::error::Error;
use super::scenario::Entry;

/// The most numbers in all tables: outcomes times the entries that any of them changes.
const MAX_VALUES: usize = 100_000_000;
/// Files round their probabilities, as to 0.33. A sum that is farther from 1 is a mistake.
const ROUNDED_PROBABILITY: f64 = 0.0101;

/// One outcome of a factor, as it is given.
pub(super) struct Outcome {
    pub(super) probability: f64,
    /// An earlier outcome, whose values it starts from in place of the model's.
    pub(super) parent: Option<usize>,
    pub(super) changes: Vec<(Entry, f64)>,
}

#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub(super) probabilities: Vec<f64>,
    /// How many entries it has.
    pub(super) width: usize,
    /// One row for each outcome.
    values: Vec<f64>,
}

impl Factor {
    pub(super) fn values(&self, outcome: usize) -> &[f64] {
        &self.values[outcome * self.width..][..self.width]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Distribution {
    /// Those of the first factor, then those of the second, and so on. Each takes at least two values.
    pub(super) entries: Vec<Entry>,
    pub(super) factors: Vec<Factor>,
}

/// Refuses probabilities that are none, and returns their sum.
pub(super) fn total_probability(probabilities: impl Iterator<Item = f64> + Clone) -> Result<f64, String> {
    if let Some(wrong) = probabilities.clone().find(|probability| !(0.0..=1.0).contains(probability)) {
        return Err(format!("a probability is {wrong}, but must be from 0 to 1"));
    }
    let total = probabilities.sum::<f64>() + 0.0;
    if (total - 1.0).abs() <= ROUNDED_PROBABILITY {
        Ok(total)
    } else {
        Err(format!("the probabilities add up to {}, and not to 1", total as f32))
    }
}

impl Distribution {
    /// An entry that has one value in all outcomes is not random, and is written into the model.
    pub(super) fn new(model: &mut Model, factors: Vec<Vec<Outcome>>) -> Result<Self, Error> {
        let (mut distribution, mut owners, mut size) = (Self::default(), FxHashMap::default(), 0_usize);
        for (number, outcomes) in factors.into_iter().enumerate() {
            total_probability(outcomes.iter().map(|outcome| outcome.probability)).map_err(Error::Invalid)?;
            let (mut entries, mut columns) = (Vec::new(), FxHashMap::default());
            for &(entry, _) in outcomes.iter().flat_map(|outcome| &outcome.changes) {
                if columns.contains_key(&entry) {
                    continue;
                }
                if owners.insert(entry, number).is_some() {
                    return Err(Error::Invalid(format!("{} has two distributions", entry.describe(model))));
                }
                columns.insert(entry, entries.len());
                entries.push(entry);
            }
            size = size.saturating_add(outcomes.len().saturating_mul(entries.len()));
            if size > MAX_VALUES {
                let what = "outcomes times their random entries";
                return Err(Error::Invalid(format!(
                    "there are more than {MAX_VALUES} {what}, which is the limit"
                )));
            }
            let table = tabulate(model, &entries, &columns, &outcomes);
            distribution.add(model, &entries, table);
        }
        Ok(distribution)
    }

    fn add(&mut self, model: &mut Model, entries: &[Entry], mut factor: Factor) {
        let varies = |column: usize| {
            factor.values[column..].iter().step_by(factor.width).any(|&value| value != factor.values[column])
        };
        let is_random: Vec<bool> = (0..factor.width).map(varies).collect();
        for ((&entry, &is_random), &value) in entries.iter().zip(&is_random).zip(&factor.values) {
            if is_random { self.entries.push(entry) } else { entry.set(model, value) }
        }
        let mut is_kept = is_random.iter().cycle();
        factor.values.retain(|_| is_kept.next() == Some(&true));
        factor.width = factor.values.len() / factor.probabilities.len();
        if factor.probabilities != [1.0] {
            self.factors.push(factor);
        }
    }

    /// Whether every value is finite, so that scenarios have a mean.
    pub(super) fn is_finite(&self) -> bool {
        self.factors.iter().flat_map(|factor| &factor.values).all(|value| value.is_finite())
    }

    /// The number of scenarios, if a `usize` holds it.
    pub(super) fn count(&self) -> Option<usize> {
        self.factors.iter().try_fold(1_usize, |count, factor| count.checked_mul(factor.probabilities.len()))
    }

    pub(super) fn count_in_words(&self) -> String {
        self.count().map_or_else(
            || {
                let digits: f64 =
                    self.factors.iter().map(|factor| (factor.probabilities.len() as f64).log10()).sum();
                format!("about 10^{digits:.0}")
            },
            |count| count.to_string(),
        )
    }
}

fn tabulate(
    model: &Model,
    entries: &[Entry],
    columns: &FxHashMap<Entry, usize>,
    outcomes: &[Outcome],
) -> Factor {
    let (width, defaults) = (entries.len(), Vec::from_iter(entries.iter().map(|entry| entry.get(model))));
    let mut values = Vec::with_capacity(width * outcomes.len());
    for outcome in outcomes {
        let start = values.len();
        match outcome.parent {
            Some(parent) => values.extend_from_within(parent * width..(parent + 1) * width),
            None => values.extend_from_slice(&defaults),
        }
        outcome.changes.iter().for_each(|(entry, value)| values[start + columns[entry]] = *value);
    }
    Factor { probabilities: outcomes.iter().map(|outcome| outcome.probability).collect(), width, values }
}
