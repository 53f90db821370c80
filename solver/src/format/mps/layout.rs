//! How a line of MPS falls into fields.

use std::ops::Range;

use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// At spaces.
    Free,
    /// At [`FIELDS`].
    Fixed,
}

/// The columns of the fixed layout, from zero: a code, a name, and two pairs of a name and a number.
pub(super) const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// Punched cards had their number after this many columns.
const CARD_WIDTH: usize = 72;

pub(super) type Fields<'a> = SmallVec<[&'a str; 6]>;

/// Where a column starts, or the line's end.
fn byte(line: &str, column: usize) -> usize {
    line.char_indices().nth(column).map_or(line.len(), |(start, _)| start)
}

impl Layout {
    /// A line without its sequence number and its closing spaces.
    pub(super) fn trim(self, line: &str) -> &str {
        let card = if self == Layout::Fixed { &line[..byte(line, CARD_WIDTH)] } else { line };
        if card.ends_with(' ') { card } else { line }.trim_ascii_end()
    }

    /// The fields of a data line that are not blank. In fixed columns, they end at a remark.
    pub(super) fn fields(
        self,
        line: &str,
        opens_remark: impl Fn(&str) -> bool,
    ) -> Result<Fields<'_>, &'static str> {
        if self == Layout::Free || line.contains("'MARKER'") {
            return Ok(line.split_ascii_whitespace().collect());
        }
        let mut fields = Fields::new();
        let mut read_to = 0;
        for columns in FIELDS.into_iter().chain(std::iter::once(usize::MAX..usize::MAX)) {
            let (start, end) = (byte(line, columns.start), byte(line, columns.end));
            let (gap, field) = (line[read_to..start].trim_ascii(), line[start..end].trim_ascii());
            if fields.len() >= 2 && (gap.starts_with('$') || (gap.is_empty() && opens_remark(field))) {
                break;
            } else if !gap.is_empty() {
                return Err("the line has text outside the columns of fixed MPS");
            }
            fields.extend((!field.is_empty()).then_some(field));
            read_to = end;
        }
        Ok(fields)
    }
}
