//! A finished certificate, and the sections of its file that state the model and the claim.

use std::fmt;
use std::io::{self, BufWriter, Write};

use dashu_ratio::RBig;

use super::stream::{Step, Stream};
use super::sum::{Limit, Limits};
use crate::Sense;
use crate::certificate::claim::Claim;
use crate::certificate::model::{End, ExactModel, Range, one_word};
use crate::format;

/// The model's bounds and sides as the first constraints of a proof. An equation is one constraint.
pub(super) struct Given {
    pub bounds: Vec<Limits>,
    pub rows: Vec<Limits>,
    bound_count: u64,
    pub count: u64,
}

impl Given {
    pub fn of(model: &ExactModel) -> Self {
        let mut count = 0;
        let mut number = |range: &Range, is_equation: bool| {
            Limits::of(|end| {
                let value = range[end].clone()?;
                count += u64::from(end == End::Lower || !is_equation);
                Some(Limit { value, step: Step(count - 1) })
            })
        };
        let bounds: Vec<_> = model.bounds.iter().map(|range| number(range, false)).collect();
        let rows =
            model.rows.iter().map(|row| number(&row.sides, row.sides.lower == row.sides.upper)).collect();
        let bound_count =
            bounds.iter().flat_map(|limits| [&limits.lower, &limits.upper]).flatten().count() as u64;
        Given { bounds, rows, bound_count, count }
    }
}

/// A proof that waits in its scratch store to be written.
pub struct Certificate<'a> {
    pub(super) model: &'a ExactModel,
    /// It includes the objective's constant.
    pub(super) claim: Claim,
    pub(super) solution: Option<Vec<RBig>>,
    pub(super) stream: Stream,
    pub(super) steps: u64,
}

impl Certificate<'_> {
    /// What it proves of the model's objective. The file states that without the objective's constant.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The best solution, with one entry per variable. It meets the model exactly.
    pub fn solution(&self) -> Option<&[RBig]> {
        self.solution.as_deref()
    }

    /// The number of its derivations.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Writes it in the format VIPR 1.0.
    pub fn write(mut self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        write_model(self.model, &mut out)?;
        match self.claim.shifted(&-&self.model.constant) {
            Claim::Infeasible => writeln!(out, "RTP infeas")?,
            Claim::Range { lower, upper } => {
                let shown = |end: Option<RBig>, none: &str| end.map_or(none.into(), |end| end.to_string());
                writeln!(out, "RTP range {} {}", shown(lower, "-inf"), shown(upper, "inf"))?;
            }
        }
        writeln!(out, "SOL {}", usize::from(self.solution.is_some()))?;
        if let Some(point) = self.solution {
            write!(out, "best")?;
            write_terms(
                &Vec::from_iter(point.into_iter().enumerate().filter(|entry| !entry.1.is_zero())),
                &mut out,
            )?;
        }
        writeln!(out, "DER {}", self.steps)?;
        self.stream.write(self.steps, &mut out)?;
        out.flush()
    }
}

impl fmt::Debug for Certificate<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Certificate")
            .field("claim", &self.claim)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}

fn write_terms(terms: &[(usize, RBig)], out: &mut impl Write) -> io::Result<()> {
    write!(out, " {}", terms.len())?;
    terms.iter().try_for_each(|(var, a)| write!(out, " {var} {a}"))?;
    writeln!(out)
}

/// A line that starts with `%` would be a comment, so names do not start one.
fn write_model(model: &ExactModel, out: &mut impl Write) -> io::Result<()> {
    let (names, given, integer) = (model.var_names(), Given::of(model), model.integer());
    writeln!(out, "VER 1.0\nVAR {}", names.len())?;
    names.iter().try_for_each(|name| write!(out, " {name}"))?;
    let integers: Vec<usize> = (0..names.len()).filter(|&var| integer[var]).collect();
    writeln!(out, "\nINT {}", integers.len())?;
    integers.iter().try_for_each(|var| write!(out, " {var}"))?;
    writeln!(out, "\nOBJ {}", if model.model().sense() == Sense::Minimize { "min" } else { "max" })?;
    write_terms(&model.costs, out)?;
    writeln!(out, "CON {} {}", given.count, given.bound_count)?;
    let mut write_constraint = |name: &str, relation: &str, limit: &Limit, terms: &[(usize, RBig)]| {
        write!(out, "{}{name} {relation} {}", if name.starts_with('%') { "_" } else { "" }, limit.value)?;
        write_terms(terms, out)
    };
    let bounds =
        (0..).zip(&names).zip(&given.bounds).map(|((var, name), limits)| (name.clone(), limits, var));
    let rows =
        format::row_names(model.model()).into_iter().filter_map(|name| one_word(&name)).zip(&given.rows);
    for (name, limits, place) in
        bounds.chain(rows.zip(names.len()..).map(|((name, limits), place)| (name, limits, place)))
    {
        let (unit, row) = ([(place, RBig::ONE)], place.checked_sub(names.len()));
        let terms = row.map_or(&unit[..], |row| &model.rows[row].terms);
        match (&limits.lower, &limits.upper) {
            (Some(lower), Some(upper)) if lower.step == upper.step => {
                write_constraint(&name, "E", lower, terms)?
            }
            (Some(lower), None) if row.is_some() => write_constraint(&name, "G", lower, terms)?,
            (None, Some(upper)) if row.is_some() => write_constraint(&name, "L", upper, terms)?,
            (lower, upper) => {
                lower
                    .iter()
                    .try_for_each(|lower| write_constraint(&format!("{name}:lower"), "G", lower, terms))?;
                upper
                    .iter()
                    .try_for_each(|upper| write_constraint(&format!("{name}:upper"), "L", upper, terms))?;
            }
        }
    }
    Ok(())
}
