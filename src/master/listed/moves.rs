//! A sum of a core as a few changes to the sum of its favourites.

use crate::recourse::Cost;

/// A group takes another option than its favourite, which adds this cost and this weighted loss.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) group: usize,
    pub(super) option: usize,
    pub(super) cost: Cost,
    pub(super) value: f64,
    pub(super) reduced: f64,
}
