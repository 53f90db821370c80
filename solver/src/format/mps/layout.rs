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

/// Most of reading is the search for spaces. A usual line is short enough to have one bit for each of its bytes, and then
/// each word is found at once.
fn words(line: &str) -> Fields<'_> {
    let mut padded = [b' '; u64::BITS as usize];
    if line.len() >= padded.len() {
        return line.split_ascii_whitespace().collect();
    }
    padded[..line.len()].copy_from_slice(line.as_bytes());
    let marks = padded.map(|byte| u8::from(!matches!(byte, b' ' | b'\t' | b'\n' | b'\x0c' | b'\r')));
    // The product gathers the lowest bits of eight bytes in the highest.
    let gather = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let in_word = marks.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes));
    let (mut starts, mut ends, mut words) =
        (in_word & !(in_word << 1), !in_word & in_word << 1, Fields::new());
    while starts != 0 {
        words.push(&line[starts.trailing_zeros() as usize..ends.trailing_zeros() as usize]);
        (starts, ends) = (starts & (starts - 1), ends & (ends - 1));
    }
    words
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
            return Ok(words(line));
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

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn a_line_of_any_length_is_split_as_the_standard_library_splits_it() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        let characters = [' ', ' ', '\t', '\r', '\x0b', '\x0c', 'x', '1', 'é'];
        for _ in 0..5000 {
            let line: String = (0..rng.random_range(0..70)).filter_map(|_| characters.choose(rng)).collect();
            assert!(super::words(&line).into_iter().eq(line.split_ascii_whitespace()), "{line:?}");
        }
    }
}
