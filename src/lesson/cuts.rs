//! The cuts of a search, each with one number, whoever made it and however often the pool gives it back.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;
use serde::Serialize;
use tailcut_solver::{Constraint, CutSource};

use super::plane::{self, HalfPlane};
use super::rows;
use super::words::{MOST_TERMS, abridged, in_words};

/// The engine's cuts are written in full until they have so many terms together, which keeps a page to a few megabytes.
const MOST_WRITTEN: usize = 150_000;
/// The story tells so many cuts of a round. The page lists all.
const MOST_TOLD: usize = 5;

#[derive(Debug, Serialize)]
pub(super) struct Cut {
    pub(super) number: usize,
    /// Who made it, if the engine did.
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    words: String,
    /// In a model with two variables.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sides: Vec<HalfPlane>,
}

#[derive(Default)]
pub(super) struct Cuts {
    count: usize,
    terms: usize,
    /// The number of each cut, by its fingerprint.
    numbers: FxHashMap<u64, usize>,
}

/// What one round of the engine adds.
pub(super) struct Round {
    pub(super) lines: Vec<String>,
    pub(super) cuts: Vec<Cut>,
}

impl Cuts {
    /// Numbers a row of the callback, for which the story has its own words.
    pub(super) fn add_from_callback(&mut self, row: &Constraint, names: &[String], words: String) -> Cut {
        self.add(&rows::tidied(row), words, names)
    }

    /// The engine adds its own cuts by the dozen, so one step tells of a whole round.
    pub(super) fn add_round(&mut self, added: &[(CutSource, &Constraint)], names: &[String]) -> Round {
        let mut round = Round { lines: vec![count_by_source(added)], cuts: Vec::new() };
        let mut again = Vec::new();
        for &(source, row) in added {
            let tidy = rows::tidied(row);
            if let Some(number) = self.numbers.get(&fingerprint(&tidy)) {
                again.push(number.to_string());
                continue;
            }
            self.terms += row.terms().len();
            let words =
                rows::cut(&tidy, names, if self.terms <= MOST_WRITTEN { usize::MAX } else { MOST_TERMS });
            let cut = Cut { kind: Some(kind_of(source)), ..self.add(&tidy, words, names) };
            if round.cuts.len() < MOST_TOLD {
                let brief = rows::cut(&tidy, names, MOST_TERMS);
                round.lines.push(format!("cut {}, {}: {brief}", cut.number, kind_of(source)));
            }
            round.cuts.push(cut);
        }
        if round.cuts.len() > MOST_TOLD {
            round.lines.push(format!("and so on, up to cut {}", self.count));
        }
        if !again.is_empty() {
            round.lines.push(format!("taken in again: cut {}", abridged(again, ", ")));
        }
        round
    }

    fn add(&mut self, tidy: &Constraint, words: String, names: &[String]) -> Cut {
        self.count += 1;
        self.numbers.insert(fingerprint(tidy), self.count);
        let sides = if names.len() == 2 { plane::sides_of(tidy) } else { Vec::new() };
        Cut { number: self.count, kind: None, words, sides }
    }
}

/// The same for two tidied rows that agree to seven digits or so.
fn fingerprint(tidy: &Constraint) -> u64 {
    let mut hasher = DefaultHasher::new();
    let digits = |value: f64| (value as f32 + 0.0).to_bits();
    tidy.terms().iter().for_each(|&(var, coefficient)| (var.index(), digits(coefficient)).hash(&mut hasher));
    [tidy.lower(), tidy.upper()].map(digits).hash(&mut hasher);
    hasher.finish()
}

fn kind_of(source: CutSource) -> &'static str {
    match source {
        CutSource::Gomory => "a Gomory cut",
        CutSource::Mir => "a rounding cut",
        CutSource::Cover => "a cover cut",
        CutSource::FlowCover => "a flow cover cut",
        CutSource::Clique => "a clique cut",
        CutSource::ImpliedBound => "an implied bound",
        CutSource::ZeroHalf => "a zero-half cut",
        CutSource::Pool => "a cut from the pool",
        _ => "a plug-in's cut",
    }
}

fn count_by_source(added: &[(CutSource, &Constraint)]) -> String {
    let mut counts = Vec::<(CutSource, usize)>::new();
    for &(source, _) in added {
        match counts.iter_mut().find(|count| count.0 == source) {
            Some(count) => count.1 += 1,
            None => counts.push((source, 1)),
        }
    }
    let written = |&(source, count): &(CutSource, usize)| match source {
        CutSource::Pool => format!("{count} from its pool"),
        _ => format!("{count} {}", in_words(&source)),
    };
    format!("the engine adds cuts: {}", counts.iter().map(written).collect::<Vec<_>>().join(", "))
}
