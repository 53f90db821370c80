//! The largest instance that is built.

/// The most places in an instance, and the most sites.
pub const MAX_PLACES: usize = 200_000;
/// The most scenarios.
pub const MAX_SCENARIOS: usize = 100_000;
/// The most demands: places times scenarios.
pub const MAX_DEMANDS: usize = 100_000_000;
/// The most pairs of a place and a site in reach of each other.
pub const MAX_PAIRS: usize = 20_000_000;

/// The most sites in one choice.
pub(super) const MAX_ALTERNATIVES: usize = 1000;

/// Totals of demand and of cost stay below this many units, so that an `f64` holds them exactly.
pub(super) const MAX_TOTAL: i64 = 1 << 53;
