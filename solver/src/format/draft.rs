//! A model that is being read: its variables by name, and what every format leaves to the end of the file.

use super::error::{FormatError, malformed};
use super::file::ModelFile;
use super::ledger::{Ledger, Numeral, Place};
use super::name_index::NameIndex;
use super::text::{self, quote};
use crate::{Indicator, Model, Sos, SosKind, Var};

/// What the file has said of a variable. The formats' defaults hang on it.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    pub(super) lower: bool,
    pub(super) upper: bool,
    /// It lies between 0 and 1, besides its bounds.
    pub(super) binary: bool,
    /// It may be zero, besides its bounds.
    pub(super) semi: bool,
}

/// A special ordered set, with the line that opens it.
pub(super) struct SetDraft<'a> {
    pub(super) line: usize,
    pub(super) name: Option<&'a str>,
    pub(super) kind: SosKind,
    pub(super) members: Vec<(Var, f64)>,
}

/// The type that `S1` or `S2` stands for.
pub(super) fn set_kind(word: &str) -> Option<SosKind> {
    match word {
        "S1" | "s1" => Some(SosKind::One),
        "S2" | "s2" => Some(SosKind::Two),
        _ => None,
    }
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) model: Model,
    pub(super) ledger: Ledger,
    pub(super) sets: Vec<SetDraft<'a>>,
    /// Each with its line.
    pub(super) indicators: Vec<(usize, Indicator)>,
    names: NameIndex<'a>,
    stated: Vec<Stated>,
    /// Each reading that solvers disagree on, with the variables that hang on it.
    readings: Vec<(&'static str, Vec<Var>)>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(ledger: Ledger) -> Self {
        Draft { ledger, ..Draft::default() }
    }

    pub(super) fn find(&self, name: &str) -> Option<Var> {
        self.names.find(name).map(|number| Var(number as u32))
    }

    /// The variable of this name. A new one is continuous and at least zero.
    pub(super) fn declare(&mut self, name: &'a str) -> Var {
        let var = Var(self.names.declare(name) as u32);
        if var.index() == self.stated.len() {
            self.model.add_continuous(0.0, 0.0..);
            self.model.set_var_name(var, name);
            self.stated.push(Stated::default());
        }
        var
    }

    /// Replaces the bounds that are given.
    pub(super) fn bound(
        &mut self,
        var: Var,
        lower: Option<Numeral>,
        upper: Option<Numeral>,
    ) -> Result<(), String> {
        let old = self.model.bounds(var);
        let new = text::sides(lower.map_or(old.0, |new| new.value), upper.map_or(old.1, |new| new.value))?;
        lower.inspect(|&lower| self.ledger.note(Place::LowerBound(var), lower));
        upper.inspect(|&upper| self.ledger.note(Place::UpperBound(var), upper));
        self.model.set_bounds(var, new.0, new.1);
        let stated = &mut self.stated[var.index()];
        let replaces = (stated.lower && new.0 != old.0) || (stated.upper && new.1 != old.1);
        stated.lower |= lower.is_some();
        stated.upper |= upper.is_some();
        if replaces {
            self.note("of two bounds on one side, the later counts", var);
        }
        Ok(())
    }

    pub(super) fn make_binary(&mut self, var: Var) {
        self.model.set_integer(var, true);
        self.stated[var.index()].binary = true;
    }

    pub(super) fn make_semi(&mut self, var: Var) {
        self.stated[var.index()].semi = true;
    }

    pub(super) fn stated(&self, var: Var) -> Stated {
        self.stated[var.index()]
    }

    /// Whether a variable has a negative upper bound and no stated lower one.
    pub(super) fn is_negative_by_default(&self, var: Var) -> bool {
        !self.stated(var).lower && self.model.bounds(var).1 < 0.0
    }

    /// Keeps, for the user, that a variable hangs on a reading.
    pub(super) fn note(&mut self, reading: &'static str, var: Var) {
        match self.readings.iter_mut().find(|known| known.0 == reading) {
            Some((_, vars)) => vars.push(var),
            None => self.readings.push((reading, vec![var])),
        }
    }

    fn quoted(&self, var: Var) -> String {
        quote(self.model.var_name(var).unwrap_or_default())
    }

    fn settle_bounds(&mut self, var: Var) {
        let (stated, (mut lower, mut upper)) = (self.stated(var), self.model.bounds(var));
        if stated.binary {
            if [lower, upper].iter().any(|bound| bound.is_finite() && !(0.0..=1.0).contains(bound)) {
                self.note("a binary stays between 0 and 1, whatever its bounds", var);
            }
            if lower < 0.0 {
                self.ledger.note(Place::LowerBound(var), Numeral::ZERO);
            }
            if upper >= 1.0 {
                self.ledger.note(Place::UpperBound(var), Numeral::ONE);
            }
            (lower, upper) = (lower.max(0.0), upper.min(1.0));
            self.model.set_bounds(var, lower, upper);
        }
        if stated.semi {
            if lower > upper {
                self.note("a semi-continuous variable whose bounds cross is 0", var);
            }
            self.model.set_semi_continuous(var, lower, upper);
        }
    }

    fn add_set(&mut self, set: SetDraft<'_>) -> Result<(), FormatError> {
        let mut vars: Vec<Var> = set.members.iter().map(|member| member.0).collect();
        vars.sort_unstable();
        if let Some(pair) = vars.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(malformed(set.line, format!("{} is in this set twice", self.quoted(pair[0]))));
        }
        let sos = set.name.into_iter().fold(Sos::new(set.kind, set.members), Sos::named);
        if let Some(pair) = sos.members().windows(2).find(|pair| pair[0].1 == pair[1].1)
            && set.kind == SosKind::Two
        {
            self.note("members of a set with equal weights keep the file's order", pair[1].0);
        }
        self.model.add_sos(sos);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<ModelFile, FormatError> {
        self.model.vars().for_each(|var| self.settle_bounds(var));
        std::mem::take(&mut self.sets).into_iter().try_for_each(|set| self.add_set(set))?;
        for (line, indicator) in std::mem::take(&mut self.indicators) {
            if !self.model.is_binary(indicator.var()) {
                let name = self.quoted(indicator.var());
                return Err(malformed(line, format!("{name} switches a row, so it must be binary")));
            }
            self.model.add_indicator(indicator);
        }
        let mention = |(reading, mut vars): (&str, Vec<Var>)| {
            vars.sort_unstable();
            vars.dedup();
            let more = if vars.len() > 1 { format!(" and {} more", vars.len() - 1) } else { String::new() };
            format!("{reading}: {}{more}", self.quoted(vars[0]))
        };
        let notes = self.readings.iter().cloned().map(mention).collect();
        Ok(ModelFile { notes, ledger: self.ledger, ..ModelFile::new(self.model) })
    }
}
