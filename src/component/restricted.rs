//! One block of a restricted master LP, as it is kept between two solves.
//!
//! Its rows are numbered: first the places, then the sites, then the cuts. It is only ever a start, so it may come from
//! another node, another budget or other weights.

use std::sync::Arc;

use super::flow_cover::FlowCover;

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

/// A row that every assignment keeps. The first two name some patterns, of which it uses one at most.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cut {
    /// Those that lie in two or more of three rows. The rows are in order: two places, and then a place or a site.
    SubsetRow([u32; 3]),
    /// Those that take `place` beyond its `nearest` sites, and those of these sites that lie in the row `witness`.
    Closer { place: u32, nearest: u32, witness: u32 },
    /// A pattern counts with the most that it could hand out to the group, less the rebate of its site.
    Cover(Arc<FlowCover>),
}

impl Cut {
    /// Its right-hand side.
    pub(super) fn limit(&self) -> f64 {
        match self {
            Self::Cover(cover) => cover.limit as f64 / cover.divisor as f64,
            _ => 1.0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct CutRow {
    pub(super) cut: Cut,
    /// The separations for which its dual has been zero.
    pub(super) age: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Restricted {
    /// `None` if all scenarios share it.
    pub(super) scenario: Option<usize>,
    pub(super) patterns: Vec<Pattern>,
    pub(super) cuts: Vec<CutRow>,
    /// One for each row, in units of demand. Empty before the first solve.
    pub(super) duals: Vec<f32>,
}

impl Restricted {
    /// Its memory, as a number of duals.
    pub(super) fn size(&self) -> usize {
        (size_of_val(&self.patterns[..]) + size_of_val(&self.cuts[..])) / size_of::<f32>() + self.duals.len()
    }
}
