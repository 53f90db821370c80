//! The stoch file: the distribution of the core's random numbers, as independent factors.
//!
//! In `INDEP` each number is a factor. In `BLOCKS` each block is, and its later outcomes list only what differs from the first.
//! `SCENARIOS` is one factor, in which a scenario lists what differs from its parent.

use rustc_hash::FxHashMap;
use tailcut_solver::Row;
use tailcut_solver::format::parse_number;

use super::core_file::{ColumnName, Core, RowName};
use super::lines::{Fault, Layout, Line, quote, scan};
use super::time::Periods;
use crate::stochastic::distribution::total_probability;
use crate::stochastic::scenario::{Change, Entry, Scenario};

/// The sections that are read, and those of the format that are not.
const KEYWORDS: [&str; 12] = [
    "STOCH",
    "NAME",
    "INDEP",
    "BLOCKS",
    "SCENARIOS",
    "NODES",
    "DISTRIB",
    "CHANCE",
    "ICC",
    "SIMPLE",
    "ROBUST",
    "PLINQUAD",
];
/// A sum of probabilities that is farther from 1 than this gets a note.
const NOTED_SUM: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    Independent,
    Blocks,
    Scenarios,
}

/// How a number meets the core's.
#[derive(Clone, Copy)]
enum Mode {
    Replace,
    Add,
    Multiply,
}

/// A place in the core, as a line names it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Entry(Entry),
    /// Both bounds of a variable.
    Fixed(tailcut_solver::Var),
    Side(Row),
    Range(Row),
    /// It is in a row that constrains nothing.
    Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum FactorName<'a> {
    Place(Place),
    Block(&'a str),
    Scenarios,
}

struct Factor {
    /// Where it begins.
    line: usize,
    outcomes: Vec<Scenario>,
}

/// The factors, with changes to the core's own variables and rows.
pub(super) struct Stoch {
    pub(super) factors: Vec<Vec<Scenario>>,
    pub(super) notes: Vec<String>,
}

struct Reader<'a> {
    core: &'a Core,
    periods: &'a Periods,
    section: Section,
    mode: Mode,
    factors: Vec<Factor>,
    numbers: FxHashMap<FactorName<'a>, usize>,
    /// The factor whose last outcome takes the changes.
    current: Option<usize>,
    scenarios: FxHashMap<&'a str, usize>,
    /// For each row with a random side or range, which of the two it is.
    random_sides: FxHashMap<Row, Place>,
}

pub(super) fn parse(text: &str, layout: Layout, core: &Core, periods: &Periods) -> Result<Stoch, Fault> {
    let mut reader = Reader {
        core,
        periods,
        section: Section::Name,
        mode: Mode::Replace,
        factors: Vec::new(),
        numbers: FxHashMap::default(),
        current: None,
        scenarios: FxHashMap::default(),
        random_sides: FxHashMap::default(),
    };
    scan(text, layout, &KEYWORDS, |number, line| match line {
        Line::Heading(words) => reader.open(words),
        Line::Data(fields) => reader.take(number, fields),
    })?;
    let mut total = 1.0;
    for Factor { line, outcomes } in &reader.factors {
        let sum = total_probability(outcomes.iter().map(|outcome| outcome.probability));
        total *= sum.map_err(|cause| Fault { line: *line, cause })?;
    }
    let note = ((total - 1.0).abs() > NOTED_SUM)
        .then(|| format!("the probabilities add up to {}, and are used as they are", total as f32));
    Ok(Stoch {
        factors: reader.factors.into_iter().map(|factor| factor.outcomes).collect(),
        notes: Vec::from_iter(note),
    })
}

fn probability(word: &str) -> Result<f64, String> {
    let value = parse_number(word)?;
    if (0.0..=1.0).contains(&value) {
        Ok(value)
    } else {
        Err(format!("a probability is {value}, but must be from 0 to 1"))
    }
}

impl<'a> Reader<'a> {
    fn open(&mut self, words: &[&str]) -> Result<(), String> {
        (self.current, self.mode) = (None, Mode::Replace);
        self.section = match words[0] {
            "STOCH" | "NAME" => Section::Name,
            "INDEP" => Section::Independent,
            "BLOCKS" => Section::Blocks,
            "SCENARIOS" => Section::Scenarios,
            word if KEYWORDS.contains(&word) => {
                return Err(format!(
                    "the section {word} is not supported, only INDEP, BLOCKS and SCENARIOS are"
                ));
            }
            word => return Err(format!("{} is not a section of a stoch file", quote(word))),
        };
        for &word in words[1..].iter().filter(|_| self.section != Section::Name) {
            match word {
                "DISCRETE" | "REPLACE" => {}
                "ADD" => self.mode = Mode::Add,
                "MULTIPLY" => self.mode = Mode::Multiply,
                _ => {
                    return Err(format!(
                        "the distribution {} is not supported, only DISCRETE is: list its values, or a sample of them",
                        quote(word)
                    ));
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, line: usize, fields: &[&'a str]) -> Result<(), String> {
        // A column may be called as a code is, and then a row follows it.
        let is_code =
            !self.core.has_var(fields[0]) || fields.get(1).is_none_or(|row| self.core.row(row).is_err());
        let code =
            if is_code && fields[0].len() == 2 { fields[0].to_ascii_uppercase() } else { String::new() };
        match (self.section, code.as_str(), &fields[1..]) {
            (Section::Name, ..) => {
                Err("expected INDEP, BLOCKS or SCENARIOS; the files go in the order core, time, stoch".into())
            }
            (Section::Blocks, "BL", &[name, chance] | &[name, _, chance]) => {
                let is_later = self.numbers.contains_key(&FactorName::Block(name));
                self.begin_outcome(
                    line,
                    FactorName::Block(name),
                    probability(chance)?,
                    is_later.then_some(0),
                );
                Ok(())
            }
            (Section::Blocks, "BL", _) => {
                Err("expected BL, a block's name, its period and a probability".into())
            }
            (Section::Scenarios, "SC", &[name, parent, chance] | &[name, parent, chance, _]) => {
                self.begin_scenario(line, name, parent, probability(chance)?)
            }
            (Section::Scenarios, "SC", _) => {
                Err("expected SC, a scenario's name, its parent, its probability and its period".into())
            }
            (_, "UP" | "LO" | "FX", &[_, column, ref rest @ ..]) => {
                let var = self.core.var(column)?;
                let place = match code.as_str() {
                    "UP" => Place::Entry(Entry::Upper(var)),
                    "LO" => Place::Entry(Entry::Lower(var)),
                    _ => Place::Fixed(var),
                };
                self.take_value(line, place, rest)
            }
            (Section::Blocks | Section::Scenarios, _, &[row, value, other_row, other_value]) => {
                self.take_value(line, self.place(fields[0], row)?, &[value])?;
                self.take_value(line, self.place(fields[0], other_row)?, &[other_value])
            }
            (_, _, &[row, ref rest @ ..]) => self.take_value(line, self.place(fields[0], row)?, rest),
            _ => Err("expected a column, a row and a number".into()),
        }
    }

    fn begin_scenario(
        &mut self,
        line: usize,
        name: &'a str,
        parent: &str,
        probability: f64,
    ) -> Result<(), String> {
        let parent = match self.scenarios.get(parent) {
            None if !parent.trim_matches(['\'', '"']).eq_ignore_ascii_case("ROOT") => {
                return Err(format!("the parent {} is neither ROOT nor an earlier scenario", quote(parent)));
            }
            parent => parent.copied(),
        };
        let number = self.begin_outcome(line, FactorName::Scenarios, probability, parent);
        self.scenarios.insert(name, number);
        Ok(())
    }

    /// Returns its number in its factor.
    fn begin_outcome(
        &mut self,
        line: usize,
        name: FactorName<'a>,
        probability: f64,
        parent: Option<usize>,
    ) -> usize {
        let number = *self.numbers.entry(name).or_insert(self.factors.len());
        if number == self.factors.len() {
            self.factors.push(Factor { line, outcomes: Vec::new() });
        }
        self.current = Some(number);
        let outcomes = &mut self.factors[number].outcomes;
        outcomes.push(Scenario { probability, parent, changes: Vec::new() });
        outcomes.len() - 1
    }

    fn place(&self, column: &str, row: &str) -> Result<Place, String> {
        Ok(match (self.core.column(column)?, self.core.row(row)?) {
            (_, RowName::Free) => Place::Ignored,
            (ColumnName::Var(var), RowName::Objective) => Place::Entry(Entry::Cost(var)),
            (ColumnName::Var(var), RowName::Row(row)) => Place::Entry(Entry::Coefficient(row, var)),
            (ColumnName::Sides, RowName::Row(row)) => Place::Side(row),
            (ColumnName::Ranges, RowName::Row(row)) => Place::Range(row),
            (_, RowName::Objective) => {
                return Err("a random constant in the objective is not supported".into());
            }
        })
    }

    /// `rest` is the number, and in `INDEP` then its period, which may be left out, and its probability.
    fn take_value(&mut self, line: usize, place: Place, rest: &[&str]) -> Result<(), String> {
        let value = match (self.section, rest) {
            (Section::Independent, &[_, _] | &[_, _, _]) if place == Place::Ignored => return Ok(()),
            (Section::Independent, &[value, chance] | &[value, _, chance]) => {
                self.begin_outcome(line, FactorName::Place(place), probability(chance)?, None);
                value
            }
            (Section::Independent, _) => {
                return Err("expected a column, a row, a number, a period and a probability".into());
            }
            (_, &[value]) => value,
            _ => return Err("expected a column, and then pairs of a row and a number".into()),
        };
        for (entry, value) in self.changes(place, parse_number(value)?)? {
            let what = || entry.describe(&self.core.model);
            let value = entry.admit(value).ok_or_else(|| format!("{} cannot be {value}", what()))?;
            let outcome = self.current.and_then(|factor| self.factors[factor].outcomes.last_mut());
            let outcome = outcome.ok_or("expected a line BL or SC before the numbers")?;
            let is_second = match entry.row() {
                Some(row) => self.periods.rows[row.index()],
                None => entry.var().is_some_and(|var| self.periods.vars[var.index()]),
            };
            if is_second {
                outcome.changes.push(Change::Entry(entry, value));
            } else if value != entry.get(&self.core.model) {
                return Err(format!("{} belongs to the first stage, which cannot be random", what()));
            }
        }
        Ok(())
    }

    fn changes(
        &mut self,
        place: Place,
        number: f64,
    ) -> Result<smallvec::SmallVec<[(Entry, f64); 2]>, String> {
        let (model, mode) = (&self.core.model, self.mode);
        let apply = |own: f64| match mode {
            Mode::Replace => number,
            Mode::Add => own + number,
            Mode::Multiply => own * number,
        };
        let (Place::Side(row) | Place::Range(row)) = place else {
            let entries = match place {
                Place::Entry(entry) => [Some(entry), None],
                Place::Fixed(var) => [Some(Entry::Lower(var)), Some(Entry::Upper(var))],
                _ => [None; 2],
            };
            return Ok(entries.into_iter().flatten().map(|entry| (entry, apply(entry.get(model)))).collect());
        };
        let sides = [Entry::RowLower(row), Entry::RowUpper(row)];
        let (own, [lower, upper]) = (sides.map(|side| side.get(model)), self.core.unranged_sides(row));
        let side = if lower.is_finite() { lower } else { upper };
        if !side.is_finite() || *self.random_sides.entry(row).or_insert(place) != place {
            let cause = "must be finite in the core file, and only it or the row's range may be random";
            return Err(format!("{} {cause}", sides[0].describe(model)));
        }
        let new = if let Place::Side(_) = place {
            own.map(|own| if own.is_finite() { apply(side) + (own - side) } else { own })
        } else {
            // An equation's range has a sign, and any other goes away from the row's one side.
            let reach = (own[0] - side) + (own[1] - side);
            match apply(if lower == upper { reach } else { reach.abs() }) {
                range if upper == f64::INFINITY || (lower == upper && range >= 0.0) => {
                    [side, side + range.abs()]
                }
                range => [side - range.abs(), side],
            }
        };
        // A side that stays open needs no entry.
        Ok(sides
            .into_iter()
            .zip(new)
            .zip(own)
            .filter(|&((_, new), own)| new.is_finite() || new != own)
            .map(|(change, _)| change)
            .collect())
    }
}
