//! Excel's binary workbooks, xls and xlsb, through calamine.
//!
//! It reads all of an xls file at once, and believes the sizes in it. So the file's records ([MS-XLS]) are surveyed
//! first, for what they would come to in memory, and for the hidden rows and the formulas that it does not tell of.

use std::io::{self, Cursor, Read, Write};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, Xlsb};
use rustc_hash::FxHashSet;

use super::sheet::{Merge, Sheet, Value};
use crate::input::error::Error;
use crate::input::format::archive::{Archive, damaged};
use crate::input::format::shelf::Shelf;
use crate::input::limits::Room;

const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const CONTINUE: u16 = 0x3c;
const SHEET: u16 = 0x85;
const NUMBERS: u16 = 0xbd;
const STRINGS: u16 = 0xfc;
const SHARED_STRING: u16 = 0xfd;
/// Names the program that last calculated the workbook.
const CALCULATED: u16 = 0x1c1;
const DIMENSIONS: u16 = 0x200;
const ROW: u16 = 0x208;
/// The records of one cell, which begin with its row and column.
const CELLS: [u16; 7] = [FORMULA, NUMBERS, SHARED_STRING, 0x203, 0x204, 0x205, 0x27e];

pub(in crate::input::format) fn read_xls(bytes: &[u8], shelf: &mut Shelf<'_>) -> Result<(), Error> {
    let mut stream = workbook_stream(bytes).map_err(damaged)?;
    let surveys = survey(&mut stream)?;
    let is_stale = !records(&stream, 0).any(|record| record.kind == CALCULATED);
    let mut book = Xls::new(container(&stream).map_err(damaged)?).map_err(damaged)?;
    for (about, survey) in book.sheets_metadata().to_vec().iter().zip(surveys) {
        let Some(grid) = shelf.offer(&about.name, is_visible(about))? else { continue };
        let (mut sheet, range) = (Sheet::new(grid), book.worksheet_range(&about.name).map_err(damaged)?);
        let (top, left) = range.start().map_or((0, 0), |(top, left)| (top as usize, left as usize));
        for (row, cells) in (top..).zip(range.rows()) {
            if sheet.grid.len() >= shelf.depth() {
                break;
            }
            for (column, data) in (left..).zip(cells) {
                let is_formula = survey.formulas.contains(&(row, column));
                match data {
                    _ if is_formula && is_stale && !survey.has_results => {
                        sheet.put(column, Value::Unsaved, true)?
                    }
                    Data::Empty if !is_formula => {}
                    data => put(&mut sheet, column, data, is_formula)?,
                }
            }
            sheet.end_row(row + 1, survey.hidden_rows.contains(&row));
        }
        for merged in book.worksheet_merge_cells(&about.name).unwrap_or_default() {
            let (rows, columns) = ([merged.start.0, merged.end.0], [merged.start.1, merged.end.1]);
            sheet.merge(Merge {
                rows: rows.map(|row| row as usize + 1),
                columns: columns.map(|column| column as usize),
            })?;
        }
        shelf.keep(sheet.finish(false)?);
    }
    Ok(())
}

pub(in crate::input::format) fn read_xlsb(bytes: &[u8], shelf: &mut Shelf<'_>) -> Result<(), Error> {
    let mut archive = Archive::open(bytes)?;
    for name in archive.names().map(String::from).collect::<Vec<_>>() {
        archive.bytes(&name)?;
    }
    let mut book = Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
    for about in book.sheets_metadata().to_vec() {
        let Some(grid) = shelf.offer(&about.name, is_visible(&about))? else { continue };
        let (mut sheet, mut number) = (Sheet::new(grid), 0);
        let mut cells = book.worksheet_cells_reader(&about.name).map_err(damaged)?;
        while let Some(cell) =
            cells.next_cell().map_err(damaged)?.filter(|_| sheet.grid.len() < shelf.depth())
        {
            let (row, column) = cell.get_position();
            if row as usize + 1 != number {
                sheet.end_row(std::mem::replace(&mut number, row as usize + 1), false);
            }
            put(&mut sheet, column as usize, &cell.get_value().clone().into(), false)?;
        }
        sheet.end_row(number, false);
        sheet
            .grid
            .about
            .remarks
            .push("in xlsb, hidden rows count and merged cells do not; save as xlsx if it has any".into());
        shelf.keep(sheet.finish(false)?);
    }
    Ok(())
}

fn is_visible(sheet: &calamine::Sheet) -> bool {
    sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
}

fn put(sheet: &mut Sheet, column: usize, data: &Data, is_formula: bool) -> Result<(), Error> {
    match data {
        Data::Int(number) => sheet.put(column, Value::Number(*number as f64), is_formula),
        Data::Float(number) => sheet.put(column, Value::Number(*number), is_formula),
        Data::DateTime(_) => sheet.put(column, Value::Date(&data.to_string()), is_formula),
        _ => sheet.put(column, Value::Text(&data.to_string()), is_formula),
    }
}

fn workbook_stream(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let name = if file.is_stream("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    file.open_stream(name)?.take(bytes.len() as u64).read_to_end(&mut stream)?;
    Ok(stream)
}

/// A sound file around the records, since calamine would follow a chain of sectors round and round.
fn container(stream: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new()))?;
    file.create_stream("Workbook")?.write_all(stream)?;
    file.flush()?;
    Ok(Cursor::new(file.into_inner().into_inner()))
}

/// Rows and columns count from 0.
#[derive(Default)]
struct Survey {
    hidden_rows: FxHashSet<usize>,
    formulas: FxHashSet<(usize, usize)>,
    /// Whether some formula was saved as other than 0 or empty text, which libraries write for want of a value.
    has_results: bool,
}

struct Record<'a> {
    at: usize,
    kind: u16,
    data: &'a [u8],
}

/// The little-endian number in some bytes, of which those beyond the end count as 0.
fn number(bytes: &[u8], at: usize, length: usize) -> usize {
    bytes.iter().skip(at).take(length).rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The records from an offset to the end of their sheet.
fn records(stream: &[u8], mut next: usize) -> impl Iterator<Item = Record<'_>> {
    let record = move || {
        let (at, (heading, rest)) = (next, stream.get(next..)?.split_at_checked(4)?);
        let data = rest.get(..number(heading, 2, 2))?;
        next += heading.len() + data.len();
        Some(Record { at, kind: number(heading, 0, 2) as u16, data })
    };
    std::iter::from_fn(record).take_while(|record| record.kind != END)
}

/// Surveys each sheet, and blanks the record of its dimensions, for which memory would be set aside unseen.
fn survey(stream: &mut [u8]) -> Result<Vec<Survey>, Error> {
    let mut from_strings = records(stream, 0).skip_while(|record| record.kind != STRINGS);
    let first = from_strings.next().and_then(|record| record.data.get(8..));
    let rest = from_strings.take_while(|record| record.kind == CONTINUE).map(|record| record.data);
    let lengths = string_lengths(first.into_iter().chain(rest));
    let (mut surveys, mut dimensions) = (Vec::new(), Vec::new());
    let (mut cells, mut bytes) = (0, 0);
    for sheet in records(stream, 0).filter(|record| record.kind == SHEET) {
        let mut survey = Survey::default();
        let (mut rows, mut columns) = (0_usize, 0);
        for Record { at, kind, data } in records(stream, number(sheet.data, 0, 4)) {
            let (row, column) = (number(data, 0, 2), number(data, 2, 2));
            bytes += data.len().max(1);
            match kind {
                DIMENSIONS => dimensions.push(at),
                ROW if number(data, 12, 1) & 0x20 != 0 => drop(survey.hidden_rows.insert(row)),
                FORMULA => {
                    survey.formulas.insert((row, column));
                    survey.has_results |=
                        !matches!(data.get(6..14), Some([0, 0, 0, 0, 0, 0, 0, 0] | [3, .., 0xff, 0xff]));
                }
                SHARED_STRING => bytes += lengths.get(number(data, 6, 4)).unwrap_or(&0),
                _ => {}
            }
            if CELLS.contains(&kind) {
                let last = if kind == NUMBERS { column + data.len() / 6 } else { column };
                (rows, columns) = (rows.max(row + 1), columns.max(last + 1));
            }
        }
        cells = rows.saturating_mul(columns).saturating_add(cells);
        Room::PACKED.check(cells, bytes)?;
        surveys.push(survey);
    }
    dimensions.into_iter().for_each(|at| stream[at..at + 2].fill(0));
    Ok(surveys)
}

/// The number of characters in each shared string. Where one runs into the next record, that begins with its width.
fn string_lengths<'a>(mut pieces: impl Iterator<Item = &'a [u8]>) -> Vec<usize> {
    let (mut lengths, mut data): (_, &[u8]) = (Vec::new(), &[]);
    let mut next = || {
        while data.is_empty() {
            data = pieces.next()?;
        }
        let (length, flags) = (number(data, 0, 2), number(data, 2, 1));
        let (runs, extension) = (if flags & 8 != 0 { 2 } else { 0 }, if flags & 4 != 0 { 4 } else { 0 });
        let mut trailer = 4 * number(data, 3, runs) + number(data, 3 + runs, extension);
        let (mut left, mut width) = (length, 1 + (flags & 1));
        data = data.get(3 + runs + extension..)?;
        while left * width > data.len() {
            left -= data.len() / width;
            let (flags, rest) = pieces.next()?.split_first()?;
            (width, data) = (1 + usize::from(flags & 1), rest);
        }
        data = &data[left * width..];
        while trailer > data.len() {
            trailer -= data.len();
            data = pieces.next()?;
        }
        data = &data[trailer..];
        Some(length)
    };
    lengths.extend(std::iter::from_fn(&mut next));
    lengths
}
