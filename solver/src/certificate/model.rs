//! A model in fractions. It is the only thing that the prover and the checker share.

use std::ops::{Index, IndexMut, Not};
use std::path::Path;

use dashu_ratio::RBig;

use crate::format::{self, Format, FormatError, Ledger, ModelFile, Place};
use crate::{Error, Model};

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    Lower,
    Upper,
}

impl End {
    pub const BOTH: [End; 2] = [End::Lower, End::Upper];

    pub fn upper_if(is_upper: bool) -> Self {
        if is_upper { End::Upper } else { End::Lower }
    }
}

impl Not for End {
    type Output = End;

    fn not(self) -> End {
        End::upper_if(self == End::Lower)
    }
}

/// Something for each end of a range.
#[derive(Clone, Debug, Default)]
pub(super) struct Ends<T> {
    pub lower: T,
    pub upper: T,
}

impl<T> Ends<T> {
    pub fn of(mut value: impl FnMut(End) -> T) -> Self {
        Ends { lower: value(End::Lower), upper: value(End::Upper) }
    }
}

impl<T> Index<End> for Ends<T> {
    type Output = T;

    fn index(&self, end: End) -> &T {
        if end == End::Lower { &self.lower } else { &self.upper }
    }
}

impl<T> IndexMut<End> for Ends<T> {
    fn index_mut(&mut self, end: End) -> &mut T {
        if end == End::Lower { &mut self.lower } else { &mut self.upper }
    }
}

/// An end that is absent is infinite.
pub(super) type Range = Ends<Option<RBig>>;

/// By rising variable, and none is zero.
pub(super) type Terms = Vec<(usize, RBig)>;

#[derive(Clone, Debug)]
pub(super) struct ExactRow {
    pub terms: Terms,
    pub sides: Range,
}

/// A linear model whose numbers are the decimals of its file, and not the doubles nearest to them.
#[derive(Clone, Debug)]
pub struct ExactModel {
    file: ModelFile,
    pub(super) costs: Terms,
    pub(super) constant: RBig,
    pub(super) bounds: Vec<Range>,
    pub(super) rows: Vec<ExactRow>,
}

impl ExactModel {
    /// As [`format::read`]. It refuses a model that has several objectives, or more than rows, bounds and integers.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::of_file(format::read_into(path.as_ref(), Ledger::kept())?)
    }

    /// As [`ExactModel::read`], from a file's bytes.
    pub fn parse(bytes: &[u8], format: Format) -> Result<Self, FormatError> {
        Self::of_file(format::parse_into(bytes, format, Ledger::kept())?)
    }

    /// Takes each number of a model for the shortest decimal that rounds to it: `0.1` is a tenth.
    pub fn new(model: Model) -> Result<Self, Error> {
        model.validate()?;
        let ledger = Ledger::of(&model);
        Self::of_file(ModelFile { ledger, ..ModelFile::new(model) })
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    /// The same model in floating point, for a [`Solver`](crate::Solver).
    pub fn model(&self) -> &Model {
        &self.file.model
    }

    /// That model with its file's notes.
    pub fn file(&self) -> &ModelFile {
        &self.file
    }

    fn of_file(mut file: ModelFile) -> Result<Self, FormatError> {
        refuse_what_has_no_proof(&file)?;
        let Ledger { entries, fault, .. } = std::mem::take(&mut file.ledger);
        fault.map_or(Ok(()), |fault| Err(FormatError::TooLarge(fault)))?;
        let model = &file.model;
        // What no file needs to state is zero: a lower bound, or a right-hand side.
        let zeros = |(lower, upper): (f64, f64)| Range {
            lower: lower.is_finite().then_some(RBig::ZERO),
            upper: upper.is_finite().then_some(RBig::ZERO),
        };
        let mut bounds: Vec<Range> = model.vars().map(|var| zeros(model.bounds(var))).collect();
        let rows = model.rows().map(|row| model.constraint(row)).map(|row| ExactRow {
            terms: Vec::with_capacity(row.terms().len()),
            sides: zeros((row.lower(), row.upper())),
        });
        let (mut rows, mut costs, mut constant) = (Vec::from_iter(rows), Vec::new(), RBig::ZERO);
        let replace = |end: &mut Option<RBig>, value| *end = end.is_some().then_some(value);
        let add = |end: &mut Option<RBig>, value| *end = end.take().map(|sum| sum + value);
        for (place, value) in entries {
            match place {
                Place::Offset => constant += value,
                Place::Cost(var) => costs.push((var.index(), value)),
                Place::LowerBound(var) => replace(&mut bounds[var.index()].lower, value),
                Place::UpperBound(var) => replace(&mut bounds[var.index()].upper, value),
                Place::Term(row, var) => rows[row.index()].terms.push((var.index(), value)),
                Place::LowerSide(row) => add(&mut rows[row.index()].sides.lower, value),
                Place::UpperSide(row) => add(&mut rows[row.index()].sides.upper, value),
            }
        }
        rows.iter_mut().map(|row| &mut row.terms).chain([&mut costs]).for_each(merge_terms);
        Ok(ExactModel { file, costs, constant, bounds, rows })
    }

    /// The variables' names in a certificate, where each must be one word.
    pub(super) fn var_names(&self) -> Vec<String> {
        format::distinct(self.model().vars().map(|var| self.model().var_name(var)), 'x', one_word)
    }

    pub(super) fn integer(&self) -> Vec<bool> {
        self.model().vars().map(|var| self.model().is_integer(var)).collect()
    }
}

pub(super) fn one_word(name: &str) -> Option<String> {
    Some(name.replace(|letter: char| letter.is_whitespace() || letter.is_control(), "_"))
}

fn merge_terms(terms: &mut Terms) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 += &next.1;
        }
        next.0 == kept.0
    });
    terms.retain(|term| !term.1.is_zero());
}

fn refuse_what_has_no_proof(
    ModelFile { model, further_objectives, .. }: &ModelFile,
) -> Result<(), FormatError> {
    let parts = [
        (!further_objectives.is_empty(), "several objectives"),
        (!model.sos().is_empty(), "special ordered sets"),
        (!model.indicators().is_empty(), "indicator rows"),
        (model.has_disjunctions(), "semi-continuous variables"),
    ];
    let Some((_, part)) = parts.into_iter().find(|part| part.0) else { return Ok(()) };
    Err(FormatError::Unwritable(format!(
        "a certificate cannot state {part}: it has one objective, rows, bounds and integer variables"
    )))
}
