//! The lines of a time or a stoch file, and what can be wrong with one.

use std::ops::Range;

use smallvec::SmallVec;

/// The columns of the fixed form, from zero: a code, a name, and two pairs of a name and a number.
const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// The longest piece of a file that a message quotes.
const QUOTED_CHARACTERS: usize = 40;

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(super) struct Fault {
    pub(super) line: usize,
    pub(super) cause: String,
}

/// How a line falls into fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Free,
    /// At fixed columns, so that a name may hold spaces.
    Fixed,
}

impl Layout {
    /// The fields that are not blank. A line that is not in the fixed columns is split at its spaces.
    pub(super) fn fields(self, line: &str) -> SmallVec<[&str; 6]> {
        let is_in_a_field =
            |(at, byte): (usize, u8)| byte == b' ' || FIELDS.iter().any(|field| field.contains(&at));
        if self == Layout::Fixed
            && line.is_ascii()
            && !line.contains('\t')
            && line.bytes().enumerate().all(is_in_a_field)
        {
            let fields = FIELDS
                .iter()
                .map(|field| line[field.start.min(line.len())..field.end.min(line.len())].trim());
            fields.filter(|field| !field.is_empty()).collect()
        } else {
            line.split_ascii_whitespace().collect()
        }
    }
}

pub(super) enum Line<'l, 'a> {
    /// Its words, in capitals.
    Heading(&'l [&'l str]),
    Data(&'l [&'a str]),
}

/// The free form reads every fixed file whose names hold no space. Of two faults, the later is the likelier.
pub(super) fn in_either_layout<T>(read: impl Fn(Layout) -> Result<T, Fault>) -> Result<T, Fault> {
    read(Layout::Free).or_else(|free| {
        read(Layout::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
    })
}

/// Shows `take` each line up to `ENDATA`, with its number, and returns that of the last.
///
/// Free files may start any line in the first column, so a heading is told by its keyword, or by being too short for data.
pub(super) fn scan<'a>(
    text: &'a str,
    layout: Layout,
    keywords: &[&str],
    mut take: impl FnMut(usize, Line<'_, 'a>) -> Result<(), String>,
) -> Result<usize, Fault> {
    let mut last = 1;
    for (number, line) in (1..).zip(text.lines().map(str::trim_ascii_end)) {
        last = number;
        if line.is_empty() || line.starts_with('*') {
            continue;
        }
        let fields = layout.fields(line);
        let Some(first) = fields.first() else { continue };
        let is_keyword = keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(first));
        let taken = if fields.len() == 1 && first.eq_ignore_ascii_case("ENDATA") {
            return Ok(number);
        } else if !line.starts_with([' ', '\t']) && (is_keyword || fields.len() == 1) {
            take(number, Line::Heading(&Vec::from_iter(line.to_ascii_uppercase().split_ascii_whitespace())))
        } else {
            take(number, Line::Data(&fields))
        };
        taken.map_err(|cause| Fault { line: number, cause })?;
    }
    Err(Fault { line: last, cause: "the file ends without ENDATA, so it may have been cut short".into() })
}

/// A piece of a file, made safe and short for a one-line message.
pub(super) fn quote(word: &str) -> String {
    let shown: String = word.chars().take(QUOTED_CHARACTERS).collect();
    format!("{shown:?}{}", if shown.len() < word.len() { "..." } else { "" })
}
