//! Which row of a grid is its header.

use super::grid::{Grid, Kind, Row};

/// How many rows are searched for the header.
pub(super) const HEADER_DEPTH: usize = 60;

/// Says how many cells of a row would make sense in a header.
pub(super) type Judge<'a> = &'a dyn Fn(Row<'_>) -> usize;

pub(super) struct Header {
    pub(super) index: usize,
    pub(super) score: usize,
}

/// The first row that the judge likes best; of a header that is merged over several rows, the last.
pub(super) fn find_header(grid: &Grid, judge: Judge<'_>) -> Option<Header> {
    let head = || grid.rows().take(if grid.about.is_records { 1 } else { HEADER_DEPTH });
    let is_merged = |row: Row<'_>| row.entries().any(|(column, _)| row.kind(column) == Kind::MergedText);
    let is_better = |next: &Header, best: &Header| {
        next.score > best.score
            || (next.score == best.score && next.index == best.index + 1 && is_merged(grid.row(next.index)))
    };
    let scored = head().enumerate().map(|(index, row)| Header { index, score: judge(row) });
    let best = scored.reduce(|best, next| if is_better(&next, &best) { next } else { best })?;
    if best.score > 0 {
        return Some(best);
    }
    // No header is understood, so the message should at least quote the likeliest.
    let widest = head().map(|row| row.width).max()?;
    Some(Header { index: head().position(|row| row.width == widest)?, score: 0 })
}
