//! Reads an LP file, section by section, by recursive descent over its tokens.

use super::keywords::{CONSTANT, List, Section};
use super::lexer::{Kind, Relation, Spacing};
use super::spacing;
use super::terms::{Constant, Expression, Parsed, Reader};
use crate::format::draft::{SetDraft, set_kind};
use crate::format::error::{FormatError, malformed};
use crate::format::file::ModelFile;
use crate::format::ledger::{Ledger, Numeral, Place};
use crate::format::text::{self, quote};
use crate::{Constraint, Indicator, Var};

pub(crate) fn read(text: &str, ledger: Ledger) -> Parsed<ModelFile> {
    let spacing = spacing::of(text);
    let mut reader = Reader::new(text, spacing, ledger);
    let read = sections(&mut reader);
    if spacing == Spacing::Required {
        spacing::refuse_sums_as_names(text, &reader.draft)?;
    } else if reader.tokens.has_met_hyphen {
        spacing::refuse_names_as_sums(text)?;
    }
    let Sections { objective_name, integers } = read?;
    let mut file = reader.finish(integers)?;
    if let Some(name) = objective_name {
        file.objective_name = name.into();
    }
    Ok(file)
}

/// What the sections hold beside the reader's draft.
struct Sections<'a> {
    objective_name: Option<&'a str>,
    /// The variables under `Integers`.
    integers: Vec<Var>,
}

fn sections<'a>(reader: &mut Reader<'a>) -> Parsed<Sections<'a>> {
    let Some(Section::Objective(sense)) = reader.take_heading() else {
        return Err(reader.expected("Minimize or Maximize"));
    };
    reader.draft.model.set_sense(sense);
    let objective_name = reader.objective()?;
    let mut integers = Vec::new();
    loop {
        reader.refuse_doubtful_heading()?;
        match (reader.take_heading(), reader.section) {
            (Some(Section::End), _) => break,
            (Some(Section::Objective(_)), _) => return Err(reader.fault("there is an objective already")),
            (Some(_), _) => {}
            _ if reader.kind(0).is_none() => {
                return Err(reader.fault("the file ends without End, so it may have been cut short"));
            }
            (None, Some(Section::Rows | Section::LazyRows)) => reader.row()?,
            (None, Some(Section::Bounds)) => reader.bound()?,
            (None, Some(Section::List(List::Integers))) => integers.push(reader.listed(List::Integers)?),
            (None, Some(Section::List(list))) => drop(reader.listed(list)?),
            (None, Some(Section::Sets)) => {
                let name = reader.label();
                reader.set(name)?;
            }
            (None, Some(Section::Unsupported(feature))) => {
                reader.advance(1);
                return Err(FormatError::Unsupported { line: reader.line, feature });
            }
            (None, _) => return Err(reader.expected("a sign, or Subject To at the start of a line")),
        }
    }
    if reader.kind(0).is_some() {
        return Err(reader.expected("nothing after End"));
    }
    Ok(Sections { objective_name, integers })
}

impl<'a> Reader<'a> {
    fn take_heading(&mut self) -> Option<Section> {
        let (section, length) = self.heading()?;
        self.advance(length);
        self.section = Some(section);
        self.section
    }

    /// In a list of names, a line that says `gen` could be a heading or a variable, and a misspelt heading would
    /// pass for a new variable. A closing `end` can only be the keyword.
    fn refuse_doubtful_heading(&self) -> Parsed<()> {
        let (Some(Section::List(_)), Some(word), Some(next)) =
            (self.section, self.tokens.peek(0), self.tokens.peek(1))
        else {
            return Ok(());
        };
        let cause = match (self.heading(), self.draft.find(word.text)) {
            (Some((_, 1)), Some(_)) if !next.indented => {
                "is both a keyword and a variable: indent the variable"
            }
            (None, None) if self.stands_out() => "is neither a heading nor a variable of the model",
            _ => return Ok(()),
        };
        Err(malformed(word.line, format!("{} {cause}", quote(word.text))))
    }

    fn objective(&mut self) -> Parsed<Option<&'a str>> {
        if self.starts_with("multi - objectives") {
            let feature = "objectives with priorities and weights";
            return Err(FormatError::Unsupported { line: self.line, feature });
        }
        let name = self.label();
        let Expression { terms, constant, numerals } = self.expression()?;
        terms.into_iter().for_each(|(var, cost)| self.draft.model.set_cost(var, cost));
        self.draft.model.set_offset(constant);
        for (var, numeral) in numerals {
            self.draft.ledger.note(var.map_or(Place::Offset, Place::Cost), numeral);
        }
        Ok(name)
    }

    /// The `b = 1 ->` that opens an indicator row.
    fn switch(&mut self) -> Parsed<Option<(Var, bool)>> {
        let (Some(Kind::Relation(Relation::Equal)), Some(Kind::Number(value)), Some(Kind::Arrow)) =
            (self.kind(1), self.kind(2), self.kind(3))
        else {
            return Ok(None);
        };
        let var = self.variable()?;
        self.advance(3);
        if value != 0.0 && value != 1.0 {
            return Err(self.fault("an indicator's value must be 0 or 1"));
        }
        Ok(Some((var, value == 1.0)))
    }

    fn row(&mut self) -> Parsed<()> {
        let name = self.label();
        // SCIP and Xpress may put sets among the rows.
        if self.kind(1) == Some(Kind::DoubleColon) {
            return self.set(name);
        }
        let switch = self.switch()?;
        let before = (self.tokens.clone(), self.line);
        let mut leading = self.leading_limit()?;
        // In `0 >= -1`, the first number is all of the left-hand side.
        if matches!(self.kind(self.signs()), Some(Kind::Number(_))) && self.breaks_before(self.signs() + 1) {
            (self.tokens, self.line, leading) = (before.0, before.1, None);
        }
        let Expression { terms, constant, numerals } = self.expression()?;
        if let Some(kind) = set_kind(self.text(1))
            && self.kind(0) == Some(Kind::Relation(Relation::Equal))
            && (switch, leading, constant) == (None, None, 0.0)
        {
            self.advance(2);
            self.draft.sets.push(SetDraft { line: self.line, name, kind, members: terms });
            return Ok(());
        }
        let limits = self.limits(leading)?;
        // Else `x >= 1 + y` would lose its `y` to the next row.
        if !self.breaks_before(0) && self.kind(1) != Some(Kind::Colon) {
            return Err(self.expected("the end of the line after a right-hand side, which is one number"));
        }
        let limits =
            [limits[0].unwrap_or(Numeral::INFINITY.negated()), limits[1].unwrap_or(Numeral::INFINITY)];
        let [lower, upper] = limits.map(|limit| limit.value);
        let (lower, upper) =
            text::sides(lower - constant, upper - constant).map_err(|cause| self.fault(cause))?;
        let constraint = Constraint::between(lower, terms, upper);
        if let Some((var, value)) = switch {
            let indicator = name.into_iter().fold(Indicator::new(var, value, constraint), Indicator::named);
            self.draft.indicators.push((self.line, indicator));
        } else {
            let row = self.draft.model.add_row(constraint);
            name.into_iter().for_each(|name| self.draft.model.set_row_name(row, name));
            let (ledger, sides) = (&mut self.draft.ledger, [Place::LowerSide(row), Place::UpperSide(row)]);
            sides.into_iter().zip(limits).for_each(|(side, limit)| ledger.note(side, limit));
            for (var, numeral) in numerals {
                match var {
                    Some(var) => ledger.note(Place::Term(row, var), numeral),
                    None => sides.into_iter().for_each(|side| ledger.note(side, numeral.negated())),
                }
            }
        }
        Ok(())
    }

    /// `S1 :: x:1 y:2`.
    fn set(&mut self, name: Option<&'a str>) -> Parsed<()> {
        let Some(kind) = set_kind(self.text(0)).filter(|_| self.kind(1) == Some(Kind::DoubleColon)) else {
            return Err(self.expected("S1:: or S2::"));
        };
        self.advance(2);
        let mut set = SetDraft { line: self.line, name, kind, members: Vec::new() };
        while self.at_member() {
            let var = self.variable()?;
            self.advance(1);
            let weight = self.number()?.value;
            set.members.push((var, text::finite(weight).map_err(|cause| self.fault(cause))?));
        }
        self.draft.sets.push(set);
        Ok(())
    }

    fn at_member(&self) -> bool {
        let weight = if matches!(self.kind(2), Some(Kind::Sign(_))) { 3 } else { 2 };
        let fits = matches!(
            (self.kind(0), self.kind(1), self.kind(weight)),
            (Some(Kind::Word), Some(Kind::Colon), Some(Kind::Number(_)))
        );
        // Among rows, `c: 2 x <= 1` starts as a member does, but its label is no variable.
        fits && (self.section == Some(Section::Sets) || !self.breaks_before(0) || {
            let ends = self.breaks_before(weight + 1) || self.kind(weight + 2) == Some(Kind::Colon);
            ends && self.draft.find(self.text(0)).is_some()
        })
    }

    fn bound(&mut self) -> Parsed<()> {
        let fixes_constant =
            self.text(0) == CONSTANT && self.starts_with("Constant = 1") && self.breaks_before(3);
        if let Some(constant) = self.constant.as_mut().filter(|_| fixes_constant) {
            constant.is_fixed_at_one = true;
            self.advance(3);
            return Ok(());
        }
        let leading = self.leading_limit()?;
        let var = self.variable()?;
        let [lower, upper] = if leading.is_none() && self.starts_with("free") {
            self.advance(1);
            [Some(Numeral::INFINITY.negated()), Some(Numeral::INFINITY)]
        } else {
            self.limits(leading)?
        };
        self.draft.bound(var, lower, upper).map_err(|cause| self.fault(cause))
    }

    fn listed(&mut self, list: List) -> Parsed<Var> {
        let (is_new, is_first) = (self.draft.find(self.text(0)).is_none(), self.breaks_before(0));
        let var = self.variable()?;
        if is_new && is_first && self.breaks_before(0) {
            self.draft.note("a name that only a list has is a variable in no row", var);
        }
        match list {
            List::Binaries => self.draft.make_binary(var),
            List::Generals | List::Integers | List::SemiIntegers => self.draft.model.set_integer(var, true),
            List::SemiContinuous => {}
        }
        if matches!(list, List::SemiContinuous | List::SemiIntegers) {
            self.draft.make_semi(var);
            // Xpress states here where the range begins.
            if self.kind(0) == Some(Kind::Relation(Relation::AtLeast)) {
                let ([lower, _], stated) = (self.limits(None)?, self.draft.model.bounds(var).0);
                if stated != 0.0 && lower.is_none_or(|lower| lower.value != stated) {
                    return Err(self.fault("a variable with a threshold cannot have another lower bound"));
                }
                self.draft.bound(var, lower, None).map_err(|cause| self.fault(cause))?;
            }
        }
        Ok(var)
    }

    fn finish(mut self, integers: Vec<Var>) -> Parsed<ModelFile> {
        if let Some(Constant { cost, is_fixed_at_one: true }) = self.constant {
            let offset =
                text::finite(self.draft.model.offset() + cost.value).map_err(|cause| self.fault(cause))?;
            self.draft.model.set_offset(offset);
            self.draft.ledger.note(Place::Offset, cost);
        } else {
            self.declare_constant()?;
        }
        let mut draft = self.draft;
        for var in integers {
            if !draft.stated(var).upper && !draft.stated(var).binary {
                draft.note("Integers have no upper bound, where CPLEX and Xpress give them one of 1", var);
            }
        }
        for var in draft.model.vars() {
            if draft.is_negative_by_default(var) {
                draft.note("the lower bound stays 0, above the upper bound", var);
            }
        }
        draft.finish()
    }
}
