//! The record of a Gaussian elimination, from which the factors are stored.

pub(super) const UNPIVOTED: u32 = u32::MAX;

/// The pivots in the order taken, and the entries of the factors.
#[derive(Clone, Debug, Default)]
pub(super) struct Elimination {
    /// Only a larger entry can be a pivot.
    pub least_pivot: f64,
    /// (row, value).
    pub pivots: Vec<(u32, f64)>,
    /// For each position of the basis, the row that it was pivoted in.
    pub row_of: Vec<u32>,
    /// For each row, the position that was pivoted in it.
    pub position_of: Vec<u32>,
    /// (row, position, multiplier).
    pub lower: Vec<(u32, u32, f64)>,
    /// (row, position, value).
    pub upper: Vec<(u32, u32, f64)>,
}

impl Elimination {
    pub fn pivot(&mut self, row: usize, position: usize, value: f64) {
        self.pivots.push((row as u32, value));
        self.row_of[position] = row as u32;
        self.position_of[row] = position as u32;
    }
}

pub(super) fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}
