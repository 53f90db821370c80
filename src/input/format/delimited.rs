//! CSV and its kin. The separator is the one under which the file has the best header.

use std::borrow::Cow;

use super::guard::unguarded;
use crate::input::error::Error;
use crate::input::grid::Grid;
use crate::input::header::{HEADER_DEPTH, Judge, find_header};
use crate::input::limits::{self, Room};

/// On a tie the earlier wins: commas also stand inside numbers, and the others do not.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// So much of a file shows its separator, however long its rows are.
const SAMPLE_BYTES: usize = 4 << 20;

pub(super) fn read(text: &str, judge: Judge<'_>, room: Room) -> Result<Grid, Error> {
    let declared = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    let separator = match declared.map(str::as_bytes) {
        Some(&[separator]) => separator,
        _ => guess_separator(text, judge),
    };
    let grid = split(&tighten_quotes(text, separator), separator, usize::MAX, room)?;
    check_quotes(&grid, separator)?;
    Ok(grid)
}

fn guess_separator(text: &str, judge: Judge<'_>) -> u8 {
    let head =
        &text[..(0..=text.len().min(SAMPLE_BYTES)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    let merit = |&separator: &u8| {
        let Ok(sample) = split(head, separator, HEADER_DEPTH, Room::PACKED) else {
            return (usize::MAX, true);
        };
        let divided = sample.rows().filter(|row| row.width > 1).count();
        (find_header(&sample, judge).map_or(0, |found| found.score), divided * 2 > sample.len())
    };
    SEPARATORS.into_iter().rev().max_by_key(merit).unwrap_or(b',')
}

fn split(text: &str, separator: u8, most_rows: usize, room: Room) -> Result<Grid, Error> {
    // The parser would set aside memory for each field of a row before any could be counted.
    let is_too_wide = |line: &str| {
        let unquoted = || line.split('"').step_by(2).flat_map(str::bytes);
        line.len() > limits::COLUMNS
            && unquoted().filter(|&byte| byte == separator).count() >= limits::COLUMNS
    };
    if let Some(index) = text.lines().position(is_too_wide) {
        return Err(limits::too_many_columns().in_row(index + 1));
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut grid = Grid::new(room);
    grid.about.separator = Some(separator);
    let mut record = csv::StringRecord::new();
    let (mut line, mut counted) = (1, 0);
    // Valid text, split at ASCII bytes into rows of any width, cannot fail to be read.
    while grid.len() < most_rows && matches!(reader.read_record(&mut record), Ok(true)) {
        let before = record.position().map_or(counted, |position| position.byte() as usize);
        let start = before + text[before..].bytes().take_while(|&byte| byte == b'\n').count();
        line += text[counted..start].bytes().filter(|&byte| byte == b'\n').count();
        counted = start;
        if record.as_slice().contains('\'') {
            record = record.iter().map(|cell| unguarded(cell).into_owned()).collect();
        }
        grid.push(line, &record)?;
    }
    Ok(grid)
}

/// Drops the space in `a, "b, c"`, which would make the quotes part of the text.
fn tighten_quotes(text: &str, separator: u8) -> Cow<'_, str> {
    let separator = char::from(separator);
    if !text.contains(&format!("{separator} \"")) {
        return text.into();
    }
    let tighten = |(index, part)| match index % 2 {
        0 if str::trim_end_matches(part, ' ').ends_with(separator) => part.trim_end_matches(' '),
        _ => part,
    };
    text.split('"').enumerate().map(tighten).flat_map(|part| ["\"", part]).skip(1).collect::<String>().into()
}

/// A quote that is never closed swallows the rows below it into one cell.
fn check_quotes(grid: &Grid, separator: u8) -> Result<(), Error> {
    let width = grid.rows().take(HEADER_DEPTH).map(|row| row.width).max().unwrap_or(0);
    let is_row =
        |line: &str| width > 1 && line.bytes().filter(|&byte| byte == separator).count() + 1 >= width;
    let swallows = |cell: &str| cell.contains('\n') && cell.lines().skip(1).any(is_row);
    match grid.rows().find(|row| row.filled().any(swallows)) {
        Some(row) => {
            Err(Error::because("a quote (\") opens here and is not closed; remove it").in_row(row.number))
        }
        None => Ok(()),
    }
}
