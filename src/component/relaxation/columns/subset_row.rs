//! Subset-row cuts on three rows (Jepsen, Petersen, Spoorendonk and Pisinger 2008).
//!
//! An assignment uses each place and each site in one pattern at most. So of the patterns that lie in two or more of
//! three such rows, it uses one at most. The LP can use three of them by half, which is how it hides the room that whole
//! places waste.

use super::block::Block;
use crate::component::restricted::Cut;

/// Shares within this of 0 or 1 take no part in a violation.
const WHOLE: f32 = 0.01;
/// Two rows that share less than this are not looked at together.
const MIN_SHARED: f32 = 0.08;
const MIN_VIOLATION: f32 = 0.05;
/// The most new cuts on one row. More would say much the same.
const MAX_CUTS_PER_ROW: u8 = 2;

/// The violated cuts that promise most, and the work.
pub(super) fn separate(block: &Block<'_>, is_new: impl Fn(&Cut) -> bool) -> (Vec<Cut>, u64) {
    let support = Support::new(block);
    let (mut found, mut with_first, mut work) = (Vec::new(), vec![0.0; block.cut_row(0)], 0);
    for (first, later) in (0..).zip(&support.shared) {
        later.iter().for_each(|&(row, shared)| with_first[row as usize] = shared);
        for &(second, first_two) in later {
            work += support.shared[second as usize].len() as u64;
            for &(third, last_two) in &support.shared[second as usize] {
                let (rows, in_pairs) =
                    ([first, second, third], first_two + last_two + with_first[third as usize]);
                if with_first[third as usize] > 0.0 && in_pairs > 1.0 + MIN_VIOLATION {
                    work += support.of_row[first as usize].len() as u64;
                    let violation = in_pairs - 2.0 * support.in_all(rows) - 1.0;
                    if violation > MIN_VIOLATION {
                        found.push((f64::from(violation) * block.scale_of(&Cut::SubsetRow(rows)), rows));
                    }
                }
            }
        }
        later.iter().for_each(|&(row, _)| with_first[row as usize] = 0.0);
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut uses, mut cuts) = (vec![0; block.cut_row(0)], Vec::new());
    for (_, rows) in found {
        if is_new(&Cut::SubsetRow(rows)) && rows.iter().all(|&row| uses[row as usize] < MAX_CUTS_PER_ROW) {
            rows.iter().for_each(|&row| uses[row as usize] += 1);
            cuts.push(Cut::SubsetRow(rows));
        }
    }
    (cuts, work + support.work)
}

/// The patterns that are used in part.
struct Support<'a> {
    /// For each row: the rows of each such pattern that it is in, and the pattern's share.
    of_row: Vec<Vec<(&'a [u32], f32)>>,
    /// For each row: the later rows with which it shares enough, and how much.
    shared: Vec<Vec<(u32, f32)>>,
    work: u64,
}

impl<'a> Support<'a> {
    fn new(block: &'a Block<'_>) -> Self {
        let (mut of_row, mut work) = (vec![Vec::new(); block.cut_row(0)], 0);
        for (pattern, column) in block.lp.patterns.iter().zip(&block.columns) {
            if (WHOLE..1.0 - WHOLE).contains(&pattern.share) {
                let rows = &block.entries[column.members()];
                rows.iter().for_each(|&row| of_row[row as usize].push((rows, pattern.share)));
                work += rows.len().pow(2) as u64 / 2;
            }
        }
        let mut sums = vec![0.0; of_row.len()];
        let later = |(row, patterns): (u32, &Vec<(&[u32], f32)>)| {
            let mut met = Vec::new();
            for &(rows, share) in patterns {
                for &other in rows.iter().filter(|&&other| other > row) {
                    met.extend((sums[other as usize] == 0.0).then_some(other));
                    sums[other as usize] += share;
                }
            }
            let totals = met.into_iter().map(|other| (other, std::mem::take(&mut sums[other as usize])));
            totals.filter(|&(_, shared)| shared > MIN_SHARED).collect()
        };
        Self { shared: (0..).zip(&of_row).map(later).collect(), of_row, work }
    }

    /// The share of the patterns that lie in all three rows.
    fn in_all(&self, [first, second, third]: [u32; 3]) -> f32 {
        let patterns = self.of_row[first as usize].iter();
        patterns.filter(|(rows, _)| rows.contains(&second) && rows.contains(&third)).map(|own| own.1).sum()
    }
}
