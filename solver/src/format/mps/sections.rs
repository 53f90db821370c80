//! What the lines of each MPS section mean.

use rustc_hash::FxHashMap;

use crate::format::draft::Draft;
use crate::format::text::{self, quote};
use crate::format::{LinearObjective, ModelFile};
use crate::{Constraint, Sense, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// It may be there, but must be empty.
    Unsupported(&'static str),
    End,
}

impl Section {
    pub(super) fn takes_one_word(self) -> bool {
        matches!(self, Section::Sense | Section::ObjectiveName)
    }
}

/// What is wrong with a line. The reader adds which line it is.
pub(super) enum Fault {
    Malformed(String),
    Unsupported(&'static str),
}

impl<T: Into<String>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Fault::Malformed(cause.into())
    }
}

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
    rhs: Option<f64>,
    range: Option<f64>,
}

impl RowDraft<'_> {
    fn sides(&self) -> Result<(f64, f64), String> {
        let rhs = self.rhs.unwrap_or(0.0);
        let width = self.range.map_or(f64::INFINITY, |range| text::side(range.abs()));
        match (self.kind, self.range) {
            (Kind::Objective, _) => text::finite(rhs).map(|_| (f64::NEG_INFINITY, f64::INFINITY)),
            (Kind::Equal, None) => text::sides(rhs, rhs),
            (Kind::AtMost, None) => text::sides(f64::NEG_INFINITY, rhs),
            (Kind::AtLeast, None) => text::sides(rhs, f64::INFINITY),
            (Kind::AtMost, _) | (Kind::Equal, Some(..0.0)) => text::sides(rhs - width, rhs),
            (Kind::AtLeast | Kind::Equal, _) => text::sides(rhs, rhs + width),
        }
    }
}

/// All that the file has said so far.
#[derive(Default)]
pub(super) struct Contents<'a> {
    pub(super) comment_says_maximize: bool,
    draft: Draft<'a>,
    sense: Option<Sense>,
    objective_name: Option<&'a str>,
    rows: Vec<RowDraft<'a>>,
    row_by_name: FxHashMap<&'a str, usize>,
    in_integer_block: bool,
    /// Whether some column's entries have been interrupted by another's.
    scattered: bool,
    /// The name of the one vector that each of RHS, RANGES and BOUNDS may have.
    vectors: Vec<(Section, &'a str)>,
}

impl<'a> Contents<'a> {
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
            Section::Rows => self.take_row(fields),
            Section::Columns => self.take_column(self.without_remark(fields)),
            Section::Rhs | Section::Ranges => self.take_sides(section, self.without_remark(fields)),
            Section::Bounds => self.take_bound(fields),
            Section::Unsupported(feature) => Err(Fault::Unsupported(feature)),
        }
    }

    /// A field that starts with `$`, and names no row, opens a remark.
    fn without_remark<'f>(&self, fields: &'f [&'a str]) -> &'f [&'a str] {
        let opens = |field: &&str| field.starts_with('$') && !self.row_by_name.contains_key(field);
        fields.iter().skip(2).position(opens).map_or(fields, |at| &fields[..at + 2])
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
            [code, name, remark, ..] if remark.starts_with('$') => (code, name),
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
        if self.row_by_name.insert(name, self.rows.len()).is_some() {
            return Err(format!("there is a row {} already", quote(name)).into());
        }
        self.rows.push(RowDraft { name, kind, terms: Vec::new(), rhs: None, range: None });
        Ok(())
    }

    fn row(&mut self, name: &str) -> Result<&mut RowDraft<'a>, String> {
        let index = self.row_by_name.get(name).ok_or_else(|| format!("ROWS has no row {}", quote(name)))?;
        Ok(&mut self.rows[*index])
    }

    fn take_column(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        if let Some(at) = fields.iter().position(|&field| field == "'MARKER'") {
            self.in_integer_block = match fields[at + 1..] {
                ["'INTORG'"] => true,
                ["'INTEND'"] => false,
                ["'SOSORG'", ..] => return Err(Fault::Unsupported("special ordered sets (SOS)")),
                _ => return Err("a marker must be 'INTORG' or 'INTEND'".into()),
            };
            return Ok(());
        }
        if fields.len() < 3 || fields.len().is_multiple_of(2) {
            return Err("expected a column's name, then pairs of a row and a number".into());
        }
        let var = self.draft.declare(fields[0]);
        self.scattered |= var.index() + 1 < self.draft.model.vars().len();
        if self.in_integer_block {
            self.draft.model.set_integer(var, true);
        }
        let scattered = self.scattered;
        for &[name, value] in fields[1..].as_chunks().0 {
            let terms = &mut self.row(name)?.terms;
            let unsure = if scattered { terms.len() } else { 1 };
            if terms.iter().rev().take(unsure).any(|term| term.0 == var) {
                return Err(format!("{} is in row {} already", quote(fields[0]), quote(name)).into());
            }
            terms.push((var, text::finite(text::number(value)?)?));
        }
        Ok(())
    }

    /// Some solvers skip a second vector and some merge it with the first, so no reading of it is safe.
    fn check_vector(&mut self, section: Section, name: &'a str) -> Result<(), String> {
        match self.vectors.iter().find(|vector| vector.0 == section) {
            None => self.vectors.push((section, name)),
            Some(&(_, first)) if first == name => {}
            Some(&(_, first)) => {
                return Err(format!(
                    "this section has two vectors, {} and {}: keep one",
                    quote(first),
                    quote(name)
                ));
            }
        }
        Ok(())
    }

    fn take_sides(&mut self, section: Section, fields: &[&'a str]) -> Result<(), Fault> {
        let (vector, pairs) = fields.split_at(fields.len() % 2);
        if pairs.is_empty() {
            return Err("expected pairs of a row and a number".into());
        }
        for &[name, value] in pairs.as_chunks().0 {
            let row = self.row(name)?;
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if slot.replace(text::number(value)?).is_some() {
                return Err(format!("row {} is in this section already", quote(name)).into());
            }
            row.sides()?;
        }
        Ok(vector.first().map_or(Ok(()), |name| self.check_vector(section, name))?)
    }

    fn take_bound(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let code = fields.first().map_or_else(String::new, |code| code.to_ascii_uppercase());
        let needs_value = match code.as_str() {
            "LO" | "UP" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            "SC" | "SI" => return Err(Fault::Unsupported("semi-continuous variables")),
            _ => return Err(format!("{} is not a type of bound", quote(&code)).into()),
        };
        let (vector, name, value) = match fields[1..] {
            [vector, name, value] => (Some(vector), name, text::number(value)?),
            [vector, name] if !needs_value && self.draft.find(name).is_some() => (Some(vector), name, 0.0),
            [name, value] if self.draft.find(name).is_some() => (None, name, text::number(value)?),
            [vector, name] if !needs_value => (Some(vector), name, 0.0),
            [name] if !needs_value => (None, name, 0.0),
            _ => return Err("expected a bound's type, its vector, a column and a number".into()),
        };
        vector.map_or(Ok(()), |name| self.check_vector(Section::Bounds, name))?;
        let var = self.draft.find(name).ok_or_else(|| format!("COLUMNS has no column {}", quote(name)))?;
        let (lower, upper) = match code.as_str() {
            "LO" | "LI" => (Some(value), None),
            "UP" | "UI" => (None, Some(value)),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            _ => (Some(0.0), Some(1.0)),
        };
        if matches!(code.as_str(), "LI" | "UI" | "BV") {
            self.draft.model.set_integer(var, true);
        }
        Ok(self.draft.bound(var, lower, upper)?)
    }

    /// Applies the bounds that the format implies, and says so.
    fn imply_bounds(&mut self, notes: &mut Vec<String>) -> Result<(), String> {
        let draft = &mut self.draft;
        let unbounded = |&var: &Var| !draft.stated(var).lower && !draft.stated(var).upper;
        let binary: Vec<Var> =
            draft.model.vars().filter(|&var| draft.model.is_integer(var)).filter(unbounded).collect();
        let negative = draft.negative_by_default();
        notes
            .extend(draft.mention(&binary).map(|vars| format!("an integer with no bound is binary: {vars}")));
        notes.extend(
            draft
                .mention(&negative)
                .map(|vars| format!("a negative upper bound alone lifts the lower bound of 0: {vars}")),
        );
        binary.into_iter().try_for_each(|var| draft.bound(var, None, Some(1.0)))?;
        negative.into_iter().try_for_each(|var| draft.bound(var, Some(f64::NEG_INFINITY), None))
    }

    pub(super) fn finish(mut self) -> Result<ModelFile, String> {
        let mut notes = Vec::new();
        self.imply_bounds(&mut notes)?;
        if self.sense.is_none() && self.comment_says_maximize {
            self.sense = Some(Sense::Maximize);
            notes.push("maximising, as PuLP's comment *SENSE:Maximize asks".into());
        }
        let sense = self.sense.unwrap_or_default();
        let mut model = self.draft.model;
        model.set_sense(sense);
        let mut objectives = Vec::new();
        for row in self.rows {
            let (lower, upper) = row.sides()?;
            if row.kind == Kind::Objective {
                let offset = 0.0 - row.rhs.unwrap_or(0.0);
                objectives.push(LinearObjective { name: row.name.into(), sense, terms: row.terms, offset });
            } else {
                let added = model.add_row(Constraint::between(lower, row.terms, upper));
                model.set_row_name(added, row.name);
            }
        }
        let first = self.objective_name.map_or(Ok(0), |name| {
            let at = objectives.iter().position(|objective| objective.name == name);
            at.ok_or_else(|| format!("OBJNAME is {}, which is not an N row", quote(name)))
        })?;
        let mut file = ModelFile { notes, ..ModelFile::new(model) };
        if !objectives.is_empty() {
            let first = objectives.remove(first);
            first.impose_on(&mut file.model);
            (file.objective_name, file.further_objectives) = (first.name, objectives);
        }
        Ok(file)
    }
}
