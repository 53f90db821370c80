//! The CPLEX LP format, as CPLEX, Gurobi, HiGHS, SCIP and PuLP write it.

mod lexer;
mod reader;
mod writer;

pub(super) use reader::read;
pub(super) use writer::write;

use crate::Sense;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Integers,
    Binaries,
    /// It may be there, but must be empty.
    Unsupported(&'static str),
    End,
}

/// The words that open each section, in any case. Of two entries that start alike, the longer comes first.
/// Lazy rows and user cuts hold at the optimum, so they are rows like any other.
const KEYWORDS: [(&[&str], Section); 11] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "lazy constraints", "user cuts"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Unsupported("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi - continuous", "semis", "semi"], Section::Unsupported("semi-continuous variables")),
    (&["sos"], Section::Unsupported("special ordered sets (SOS)")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear terms")),
    (&["end"], Section::End),
];

/// Gurobi takes a bare number in the objective for a variable's name. So the constant is written as Gurobi
/// writes it: as the coefficient of a variable of this name, which is fixed at 1.
const CONSTANT: &str = "Constant";

fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
