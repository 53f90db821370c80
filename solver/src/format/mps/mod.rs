//! MPS, in its fixed and free layouts. The conventions are those of CPLEX.

mod reader;
mod sections;
mod writer;

use std::ops::Range;

pub(super) use reader::{read, read_either_layout};
pub(super) use writer::write;

/// How a line falls into fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// At spaces.
    Free,
    /// At [`FIELDS`].
    Fixed,
}

/// The columns of the fixed layout, from zero: a code, a name, and two pairs of a name and a number.
const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
