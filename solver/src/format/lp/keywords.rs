//! The words that mean something in an LP file.

use crate::Sense;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    /// Lazy rows and user cuts hold at the optimum, so they are rows like any other.
    LazyRows,
    Bounds,
    List(List),
    Sets,
    /// It may be there, but must be empty.
    Unsupported(&'static str),
    End,
}

/// A section that lists variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum List {
    Generals,
    /// As generals, but some solvers give them an upper bound of 1.
    Integers,
    Binaries,
    SemiContinuous,
    SemiIntegers,
}

/// The words that open each section, in any case. Of two entries that start alike, the longer comes first.
pub(super) const KEYWORDS: [(&[&str], Section); 16] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "subjectto", "suchthat"], Section::Rows),
    (&["lazy constraints", "user cuts", "delayed rows", "model cuts"], Section::LazyRows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Unsupported("general constraints")),
    (&["generals", "general", "gen", "gens"], Section::List(List::Generals)),
    (&["integers", "integer", "ints", "int"], Section::List(List::Integers)),
    (&["binaries", "binary", "bin", "bins"], Section::List(List::Binaries)),
    (
        &["semi integers", "semi integer", "semi - integers", "semi - integer", "s.i."],
        Section::List(List::SemiIntegers),
    ),
    (&["semi - continuous", "semi continuous", "semis", "semi", "s.c."], Section::List(List::SemiContinuous)),
    (&["partial integers", "partial integer", "p.i."], Section::Unsupported("partial integers")),
    (&["sos"], Section::Sets),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear terms")),
    (&["scenario"], Section::Unsupported("scenarios")),
    (&["end"], Section::End),
];

/// Keywords that only some solvers know. The others write them as names, so they are keywords only where no name fits.
pub(super) const RARE: [&str; 8] = ["gens", "ints", "int", "bins", "s.i.", "s.c.", "p.i.", "scenario"];

/// Gurobi takes a bare number in the objective for a variable's name. So the constant is written as Gurobi
/// writes it: as the coefficient of a variable of this name, which is fixed at 1.
pub(crate) const CONSTANT: &str = "Constant";

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
