//! What presolve may do, and how it can fail.

/// The problem has no solution.
#[derive(Debug)]
pub(crate) struct Infeasible;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub reduces: bool,
    pub dual: bool,
    pub probes: bool,
    /// This many rows at the end will get other sides later. They lock their variables and follow each
    /// substitution, but nothing is deduced from them, and they stay the last rows.
    pub movable_rows: usize,
}
