//! One scenario's part of a restricted master LP, as it is kept between two solves.
//!
//! Its rows are numbered: first the places, then the sites, then the cuts. It is only ever a start, so it may come from
//! another node, another budget or other weights.

/// Places, by their positions in a site's reach.
pub(super) type Places = u128;

/// A column: a site, and a set of places that it takes whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern {
    pub(super) places: Places,
    pub(super) site: u32,
    /// Its value in the LP.
    pub(super) share: f32,
    /// It grows while the pattern is unused.
    pub(super) age: u8,
    /// Whether it is so far from being used that the iterations leave it out.
    pub(super) is_dormant: bool,
}

/// Of the patterns that lie in two or more of three rows, an assignment uses one at most.
#[derive(Clone, Copy, Debug)]
pub(super) struct SubsetRow {
    /// In order. The first two are places, and the last may be a site.
    pub(super) rows: [u32; 3],
    /// The separations for which its dual has been zero.
    pub(super) age: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Restricted {
    pub(super) patterns: Vec<Pattern>,
    pub(super) cuts: Vec<SubsetRow>,
    /// One for each row, in units of demand. Empty before the first solve.
    pub(super) duals: Vec<f32>,
}

impl Restricted {
    /// Its memory, as a number of duals.
    pub(super) fn size(&self) -> usize {
        (size_of_val(&self.patterns[..]) + size_of_val(&self.cuts[..])) / size_of::<f32>() + self.duals.len()
    }
}
