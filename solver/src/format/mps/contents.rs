//! What the lines of each MPS section mean.

use rustc_hash::FxHashSet;

use super::bounds::{self, BoundLine};
use super::section::{Fault, Section};
use super::sets::Sets;
use crate::format::draft::Draft;
use crate::format::error::{FormatError, malformed};
use crate::format::file::{LinearObjective, ModelFile};
use crate::format::ledger::{Ledger, Numeral, Place};
use crate::format::name_index::NameIndex;
use crate::format::text::{self, quote};
use crate::model::side;
use crate::{Constraint, Indicator, Row, Sense, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Objective,
    AtMost,
    AtLeast,
    Equal,
}

struct RowDraft<'a> {
    name: &'a str,
    kind: Kind,
    terms: Vec<(Var, f64)>,
    /// The same as the file spells them, if a ledger is kept.
    numerals: Vec<(Var, Numeral<'a>)>,
    rhs: Option<Numeral<'a>>,
    range: Option<Numeral<'a>>,
    /// The line that makes it an indicator row, the variable that switches it on, and at which value.
    switch: Option<(usize, Var, bool)>,
}

impl<'a> RowDraft<'a> {
    fn rhs(&self) -> Numeral<'a> {
        self.rhs.unwrap_or(Numeral::ZERO)
    }

    /// What the lower side and the upper add to the right-hand side.
    fn shifts(&self) -> [Numeral<'a>; 2] {
        let width =
            self.range.map_or(Numeral::INFINITY, |range| Numeral { value: side(range.value), ..range });
        match (self.kind, self.range.map(|range| range.value)) {
            (Kind::Equal, None) => [Numeral::ZERO; 2],
            (Kind::AtMost, _) | (Kind::Equal, Some(..0.0)) => [width.signed(-1.0), Numeral::ZERO],
            _ => [Numeral::ZERO, width.signed(1.0)],
        }
    }

    fn sides(&self) -> Result<(f64, f64), String> {
        let (rhs, [below, above]) = (self.rhs().value, self.shifts());
        match (self.kind, self.range) {
            (Kind::Objective, _) => text::finite(rhs).map(|_| (f64::NEG_INFINITY, f64::INFINITY)),
            (Kind::AtMost, None) => text::sides(f64::NEG_INFINITY, rhs),
            (Kind::AtLeast, None) => text::sides(rhs, f64::INFINITY),
            _ => text::sides(rhs + below.value, rhs + above.value),
        }
    }

    fn note_as_row(&self, row: Row, ledger: &mut Ledger) {
        self.numerals.iter().for_each(|&(var, a)| ledger.note(Place::Term(row, var), a));
        for (place, shift) in [Place::LowerSide(row), Place::UpperSide(row)].into_iter().zip(self.shifts()) {
            ledger.note(place, self.rhs());
            ledger.note(place, shift);
        }
    }

    fn note_as_objective(&self, ledger: &mut Ledger) {
        self.numerals.iter().for_each(|&(var, cost)| ledger.note(Place::Cost(var), cost));
        ledger.note(Place::Offset, self.rhs().negated());
    }
}

/// All that the file has said so far.
#[derive(Default)]
pub(super) struct Contents<'a> {
    pub(super) line: usize,
    pub(super) comment_says_maximize: bool,
    draft: Draft<'a>,
    sense: Option<Sense>,
    objective_name: Option<&'a str>,
    rows: Vec<RowDraft<'a>>,
    row_names: NameIndex<'a>,
    in_integer_block: bool,
    /// Every entry so far, once some column's entries have been interrupted by another's.
    scattered: Option<FxHashSet<(usize, Var)>>,
    /// The first vector of each of RHS, RANGES and BOUNDS, and the first that was skipped.
    vectors: Vec<(Section, &'a str, Option<&'a str>)>,
    reference_row: Option<&'a str>,
    sets: Sets<'a>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(ledger: Ledger) -> Self {
        Contents { draft: Draft::new(ledger), ..Contents::default() }
    }

    pub(super) fn set_name(&mut self, name: &str) -> Result<(), Fault> {
        if !self.rows.is_empty() {
            return Err("NAME must come before ROWS".into());
        }
        self.draft.model.set_name(name);
        Ok(())
    }

    pub(super) fn take(&mut self, section: Section, fields: &[&'a str]) -> Result<(), Fault> {
        match section {
            Section::Name | Section::End => Err("expected a section such as ROWS".into()),
            Section::Sense => self.take_sense(fields[0]),
            Section::ObjectiveName => {
                self.objective_name = Some(fields[0]);
                Ok(())
            }
            Section::ReferenceRow => {
                self.reference_row = Some(fields[0]);
                Ok(())
            }
            Section::Rows => self.take_row(fields),
            Section::Columns => self.take_column(fields),
            Section::Rhs | Section::Ranges => self.take_sides(section, fields),
            Section::Bounds => self.take_bound(fields),
            Section::Sets => self.sets.take(&mut self.draft, self.line, fields),
            Section::Indicators => self.take_indicator(fields),
            Section::Unsupported(feature) => Err(Fault::Unsupported(feature)),
        }
    }

    /// A field after the second that starts with `$`, and names nothing, opens a remark.
    pub(super) fn opens_remark(&self, field: &str) -> bool {
        field.starts_with('$') && self.row_names.find(field).is_none() && self.draft.find(field).is_none()
    }

    fn take_sense(&mut self, word: &str) -> Result<(), Fault> {
        self.sense = Some(match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return Err(format!("the sense must be MIN or MAX, not {}", quote(word)).into()),
        });
        Ok(())
    }

    fn take_row(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let (code, name) = match *fields {
            [code, name] => (code, name),
            ["N", _, _, _, _, _] => return Err(Fault::Unsupported("objectives with priorities and weights")),
            _ => return Err("expected a row's type and its name".into()),
        };
        let kind = match code {
            "N" | "n" => Kind::Objective,
            "L" | "l" => Kind::AtMost,
            "G" | "g" => Kind::AtLeast,
            "E" | "e" => Kind::Equal,
            _ => return Err(format!("a row's type must be N, L, G or E, not {}", quote(code)).into()),
        };
        if self.row_names.declare(name) < self.rows.len() {
            return Err(format!("there is a row {} already", quote(name)).into());
        }
        let (terms, numerals) = (Vec::new(), Vec::new());
        self.rows.push(RowDraft { name, kind, terms, numerals, rhs: None, range: None, switch: None });
        Ok(())
    }

    fn row(&self, name: &str) -> Result<usize, String> {
        self.row_names.find(name).ok_or_else(|| format!("ROWS has no row {}", quote(name)))
    }

    fn take_marker(&mut self, before: &[&'a str], after: &[&str]) -> Result<(), Fault> {
        match after.first().map(|word| word.trim_matches('\'')).filter(|_| after.len() == 1) {
            Some("INTORG") => self.in_integer_block = true,
            Some("INTEND") => self.in_integer_block = false,
            Some("SOSORG" | "SETORG") => self.sets.open_block(&mut self.draft, self.line, before)?,
            Some("SOSEND" | "SETEND") => self.sets.close_block(),
            _ => return Err("a marker must be 'INTORG', 'INTEND', 'SOSORG' or 'SOSEND'".into()),
        }
        Ok(())
    }

    fn take_column(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        if let Some(at) = fields.iter().position(|&field| field == "'MARKER'") {
            return self.take_marker(&fields[..at], &fields[at + 1..]);
        }
        if let [_, "MARKER", "INTORG" | "INTEND"] = fields {
            return self.take_marker(&fields[..1], &fields[2..]);
        }
        if fields.len() < 3 || fields.len().is_multiple_of(2) {
            return Err("expected a column's name, then pairs of a row and a number".into());
        }
        let var = self.draft.declare(fields[0]);
        if var.index() + 1 < self.draft.model.vars().len() && self.scattered.is_none() {
            let rows = self.rows.iter().enumerate();
            self.scattered =
                Some(rows.flat_map(|(at, row)| row.terms.iter().map(move |term| (at, term.0))).collect());
        }
        if self.in_integer_block {
            self.draft.model.set_integer(var, true);
        }
        self.sets.add_to_block(&mut self.draft, var);
        for &[name, value] in fields[1..].as_chunks().0 {
            let row = self.row(name)?;
            let RowDraft { terms, numerals, .. } = &mut self.rows[row];
            let is_repeat = match &mut self.scattered {
                Some(entries) => !entries.insert((row, var)),
                None => terms.last().is_some_and(|term| term.0 == var),
            };
            if is_repeat {
                return Err(format!("{} is in row {} already", quote(fields[0]), quote(name)).into());
            }
            let a = Numeral::parse(value)?;
            terms.push((var, text::finite(a.value)?));
            if self.draft.ledger.is_kept() {
                numerals.push((var, a));
            }
        }
        Ok(())
    }

    /// Only the first vector of a section counts, and lines that name none.
    fn counts(&mut self, section: Section, vector: Option<&'a str>) -> bool {
        let Some(name) = vector else { return true };
        match self.vectors.iter_mut().find(|known| known.0 == section) {
            None => self.vectors.push((section, name, None)),
            Some((_, first, _)) if *first == name => {}
            Some((_, _, skipped)) => {
                skipped.get_or_insert(name);
                return false;
            }
        }
        true
    }

    fn take_sides(&mut self, section: Section, fields: &[&'a str]) -> Result<(), Fault> {
        let (vector, pairs) = fields.split_at(fields.len() % 2);
        if pairs.is_empty() {
            return Err("expected pairs of a row and a number".into());
        }
        let counts = self.counts(section, vector.first().copied());
        for &[name, value] in pairs.as_chunks().0 {
            let (row, value) = (self.row(name)?, Numeral::parse(value)?);
            let row = &mut self.rows[row];
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if counts && slot.replace(value).is_some() {
                return Err(format!("row {} is in this section already", quote(name)).into());
            }
            row.sides()?;
        }
        Ok(())
    }

    fn take_bound(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let line = BoundLine::parse(fields, &self.draft)?;
        if self.counts(Section::Bounds, line.vector) {
            line.apply(&mut self.draft)?;
        }
        Ok(())
    }

    fn take_indicator(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let (name, column, value) = match *fields {
            ["IF" | "if", name, column, value] => (name, column, text::number(value)?),
            ["IFF" | "FI", ..] => return Err(Fault::Unsupported("rows that switch a variable")),
            _ => return Err("expected IF, a row, a column, and 0 or 1".into()),
        };
        let var =
            self.draft.find(column).ok_or_else(|| format!("COLUMNS has no column {}", quote(column)))?;
        let row = self.row(name)?;
        let row = &mut self.rows[row];
        if value != 0.0 && value != 1.0 {
            Err("an indicator's value must be 0 or 1".into())
        } else if row.kind == Kind::Objective {
            Err(format!("{} is an N row, which cannot be switched", quote(name)).into())
        } else if row.switch.replace((self.line, var, value == 1.0)).is_some() {
            Err(format!("row {} is in this section already", quote(name)).into())
        } else {
            Ok(())
        }
    }

    fn notes(&self) -> Vec<String> {
        let skipped = self.vectors.iter().filter_map(|&(section, first, skipped)| {
            let what = match section {
                Section::Rhs => "RHS",
                Section::Ranges => "RANGES",
                _ => "BOUNDS",
            };
            Some(format!(
                "in {what} only the first vector, {}, counts: {} is skipped",
                quote(first),
                quote(skipped?)
            ))
        });
        let by_comment = self.sense.is_none() && self.comment_says_maximize;
        skipped
            .chain(by_comment.then(|| "maximising, as PuLP's comment *SENSE:Maximize asks".into()))
            .collect()
    }

    pub(super) fn finish(mut self) -> Result<ModelFile, FormatError> {
        let (line, notes) = (self.line, self.notes());
        let fault = |cause: String| malformed(line, cause);
        bounds::imply(&mut self.draft).map_err(fault)?;
        if let Some(name) = self.reference_row {
            let row = self.row(name).map_err(fault)?;
            self.sets.weigh_blocks(&mut self.draft, &self.rows[row].terms);
        }
        let sense =
            self.sense.unwrap_or(if self.comment_says_maximize { Sense::Maximize } else { Sense::Minimize });
        let mut draft = self.draft;
        draft.model.set_sense(sense);
        let mut objectives = Vec::new();
        for mut row in self.rows {
            let (lower, upper) = row.sides().map_err(fault)?;
            if row.kind == Kind::Objective {
                if self.objective_name.map_or(objectives.is_empty(), |name| name == row.name) {
                    row.note_as_objective(&mut draft.ledger);
                }
                let offset = 0.0 - row.rhs().value;
                objectives.push(LinearObjective { name: row.name.into(), sense, terms: row.terms, offset });
                continue;
            }
            let constraint = Constraint::between(lower, std::mem::take(&mut row.terms), upper);
            if let Some((line, var, value)) = row.switch {
                draft.indicators.push((line, Indicator::new(var, value, constraint).named(row.name)));
            } else {
                let added = draft.model.add_row(constraint);
                draft.model.set_row_name(added, row.name);
                row.note_as_row(added, &mut draft.ledger);
            }
        }
        let first = self.objective_name.map_or(Ok(0), |name| {
            let at = objectives.iter().position(|objective| objective.name == name);
            at.ok_or_else(|| fault(format!("OBJNAME is {}, which is not an N row", quote(name))))
        })?;
        let mut file = draft.finish()?;
        file.notes.extend(notes);
        if !objectives.is_empty() {
            let first = objectives.remove(first);
            first.impose_on(&mut file.model);
            (file.objective_name, file.further_objectives) = (first.name, objectives);
        }
        Ok(file)
    }
}
