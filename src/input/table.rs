//! A file as a header and rows of data, with all that stands around them set aside.
//!
//! The header is the row that a judge likes best. Whatever is set aside is named in a note, and a row that does
//! not line up with the header is an error.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::error::{quoted, some_of};
use super::grid::{Grid, Row};
use super::role::{is_filler, is_one_of, words};
use super::{Error, Source, delimited, encoding, layer, number, workbook};

/// How many rows are searched for the header.
pub(super) const HEADER_DEPTH: usize = 60;
const MOST_BYTES: u64 = 1 << 31;
const TOTALS: &str = "total totals totaux sum somme grandtotal totalgeneral ensemble";

/// Says how many cells of a row would make sense in a header.
pub(super) type Judge<'a> = &'a dyn Fn(Row<'_>) -> usize;

pub(super) struct Header {
    index: usize,
    pub(super) score: usize,
}

pub(super) fn find_header(grid: &Grid, judge: Judge<'_>) -> Option<Header> {
    let scored =
        grid.rows().take(HEADER_DEPTH).enumerate().map(|(index, row)| Header { index, score: judge(row) });
    let best = scored.reduce(|best, next| if next.score > best.score { next } else { best })?;
    if best.score > 0 {
        return Some(best);
    }
    // No header is understood, so the message should at least quote the likeliest.
    let widest = grid.rows().take(HEADER_DEPTH).map(|row| row.width).max()?;
    Some(Header { index: grid.rows().position(|row| row.width == widest)?, score: 0 })
}

pub(super) struct Table {
    name: String,
    grid: Grid,
    header: usize,
    data: Range<usize>,
    /// How the file was read, for the user.
    pub(super) notes: Vec<String>,
}

impl Table {
    /// Reads a file, or the sheet that `FILE#SHEET` names. A sheet with one of the `usual_names` is preferred.
    pub(super) fn read(
        path: &Path,
        source: &Source,
        usual_names: &str,
        judge: Judge<'_>,
    ) -> Result<Self, Error> {
        let embedded = source.embedded.filter(|_| path == source.places);
        let (path, sheet) = split_sheet(path);
        let name = path.display().to_string();
        let bytes = embedded.map_or_else(|| load(&path), |text| Ok(text.into()));
        let bytes = bytes.map_err(|cause| Error::new(&name, format!("cannot read it: {cause}")))?;
        let table = Self::parse(name, &bytes, (sheet, usual_names), source.encoding.as_deref(), judge)?;
        if table.data.is_empty() {
            return Err(table.error("there is a header, but no row of data below it"));
        }
        Ok(table)
    }

    /// Reads the contents of a file, which may have no row of data.
    pub(super) fn parse(
        mut name: String,
        bytes: &[u8],
        (sheet, usual_names): (Option<&str>, &str),
        encoding: Option<&str>,
        judge: Judge<'_>,
    ) -> Result<Self, Error> {
        let mut remarks = Vec::new();
        let grid = if workbook::is_workbook(bytes) {
            choose_sheet(&name, workbook::read(&name, bytes, sheet)?, usual_names, judge)?
        } else if let Some(sheet) = sheet {
            return Err(Error::new(
                name,
                format!("this is no workbook, so it has no sheet {}", quoted(sheet)),
            ));
        } else {
            let (text, remark) = encoding::decode(&name, bytes, encoding)?;
            remarks.extend(remark);
            if layer::is_json(&text) {
                layer::read(&name, &text)?
            } else {
                delimited::read(&name, &text, judge)?
            }
        };
        if let Some(sheet) = &grid.sheet {
            name = format!("{name}, sheet {}", quoted(sheet));
        }
        let header = find_header(&grid, judge).ok_or_else(|| Error::new(&name, "the file is empty"))?.index;
        let mut table = Self { name, data: header + 1..grid.len(), grid, header, notes: Vec::new() };
        remarks.into_iter().for_each(|remark| table.note(remark));
        table.set_aside_margins();
        Ok(table)
    }

    /// Takes the header for the first row of data.
    pub(super) fn drop_header(&mut self) {
        self.data.start = self.header;
    }

    fn set_aside_margins(&mut self) {
        if self.header > 0 {
            self.note(format!("the header is row {}; what is above it is no data", self.header().number));
        }
        while self.data.len() > 1 && is_units(self.grid.row(self.data.start)) {
            self.note(format!("skipped row {}, which holds units", self.grid.row(self.data.start).number));
            self.data.start += 1;
        }
        let is_alone =
            |index: &usize| self.grid.row(*index).filled().count() == 1 && self.header().filled().count() > 1;
        let tail = self.data.clone().skip(1).rev().take_while(is_alone).collect::<Vec<_>>();
        if let Some(&first) = tail.iter().rev().find(|&&index| self.starts_footnote(index)) {
            self.note(format!("skipped the text from row {} on", self.grid.row(first).number));
            self.data.end = first;
        }
        if self.data.len() > 1 && self.ends_in_totals() {
            self.data.end -= 1;
            self.note(format!("skipped row {}, which holds totals", self.grid.row(self.data.end).number));
        }
    }

    fn starts_footnote(&self, index: usize) -> bool {
        let (row, above) = (self.grid.row(index), self.grid.row(index - 1));
        let text = row.filled().next().unwrap_or("");
        let labelled =
            text.split_once(':').is_some_and(|(label, _)| is_one_of(label, "source sources note notes nb"));
        labelled
            || text.starts_with(['#', '*', '`'])
            || (row.number > above.number + 1 && words(text).len() > 2)
    }

    /// A place may be called Total, so the row must also have a sum in it, or a gap where the others have none.
    fn ends_in_totals(&self) -> bool {
        let last = self.grid.row(self.data.end - 1);
        let others = || self.rows().take(self.data.len() - 1);
        let is_sum = |column: usize| {
            let sum: Option<f64> = others().map(|row| number::loosely(row.cell(column))).sum();
            let close = |(sum, total): (f64, f64)| sum != 0.0 && (sum - total).abs() <= 1e-6 * sum.abs();
            self.data.len() > 2 && sum.zip(number::loosely(last.cell(column))).is_some_and(close)
        };
        let is_gap =
            |column: usize| last.cell(column).is_empty() && others().all(|row| !row.cell(column).is_empty());
        last.cells().any(|cell| is_one_of(cell, TOTALS)) && (0..self.width()).any(|c| is_gap(c) || is_sum(c))
    }

    /// Finds a row whose cells have slipped: an unquoted separator adds a field, and a forgotten one takes one away.
    pub(super) fn check_alignment(&self, rows: &[Row<'_>]) -> Result<(), Error> {
        let Some(separator) = self.separator().map(char::from) else { return Ok(()) };
        let width = self.width();
        let full = || rows.iter().filter(|row| row.width >= width);
        let padded = rows.iter().filter(|row| row.width > width).count() * 2 > rows.len();
        let is_optional =
            |c: usize| self.header().cell(c).is_empty() || full().any(|row| row.cell(c).is_empty());
        let needed =
            if full().count() * 2 > rows.len() { (0..width).rfind(|&c| !is_optional(c)) } else { None };
        for row in rows {
            let remedy =
                if row.width > width && (!padded || row.cells().skip(width).any(|cell| !cell.is_empty())) {
                    format!("put quotes around any cell that holds a {separator:?}")
                } else if let Some(last) = needed.filter(|&last| row.width <= last) {
                    format!("a cell is missing, so that {} has no value", quoted(&self.heading(last)))
                } else {
                    continue;
                };
            let cause = format!("the header has {width} fields, but this row has {}; {remedy}", row.width);
            return Err(self.error(cause).in_row(row.number));
        }
        Ok(())
    }

    pub(super) fn header(&self) -> Row<'_> {
        self.grid.row(self.header)
    }

    pub(super) fn width(&self) -> usize {
        self.header().width
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.data.clone().map(|index| self.grid.row(index))
    }

    /// The rows above the data, but for the header: titles and units.
    pub(super) fn preamble(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.data.start).filter(|&index| index != self.header).map(|index| self.grid.row(index))
    }

    /// The row of units below the header, if there is one.
    pub(super) fn units(&self) -> Option<Row<'_>> {
        (self.data.start > self.header + 1).then(|| self.grid.row(self.header + 1))
    }

    pub(super) fn separator(&self) -> Option<u8> {
        self.grid.separator
    }

    /// All that the file says outside its data, where a projection may be named.
    pub(super) fn title(&self) -> String {
        let cells = self.preamble().flat_map(Row::filled);
        cells.chain(self.grid.projection.as_deref()).collect::<Vec<_>>().join(" ")
    }

    /// A column's header, or its number if it has none.
    pub(super) fn heading(&self, column: usize) -> String {
        match self.header().cell(column) {
            heading if !heading.is_empty() && self.data.start > self.header => heading.to_owned(),
            _ => format!("#{}", column + 1),
        }
    }

    pub(super) fn headings(&self) -> String {
        some_of(self.header().filled().map(quoted))
    }

    /// A remark that names this table.
    pub(super) fn remark(&self, text: impl AsRef<str>) -> String {
        format!("{}: {}", self.name, text.as_ref())
    }

    fn note(&mut self, text: impl AsRef<str>) {
        self.notes.push(self.remark(text));
    }

    pub(super) fn error(&self, cause: impl AsRef<str>) -> Error {
        Error::new(&self.name, cause.as_ref())
    }

    pub(super) fn error_at(&self, row: Row<'_>, column: usize, cause: impl AsRef<str>) -> Error {
        self.error(cause).in_row(row.number).in_column(self.heading(column))
    }

    /// An error that quotes the cell, and goes on with `predicate`.
    pub(super) fn bad_cell(&self, row: Row<'_>, column: usize, predicate: &str) -> Error {
        let subject = if row.cell(column).is_empty() { "the cell".into() } else { quoted(row.cell(column)) };
        self.error_at(row, column, format!("{subject} {predicate}"))
    }
}

/// The file, and the sheet that follows a `#` unless the whole is the name of a file.
pub(super) fn split_sheet(path: &Path) -> (PathBuf, Option<&str>) {
    match path.to_str().and_then(|text| text.rsplit_once('#')) {
        Some((file, sheet)) if !path.exists() && Path::new(file).is_file() => (file.into(), Some(sheet)),
        _ => (path.into(), None),
    }
}

fn load(path: &Path) -> std::io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let too_large = || std::io::Error::other("it is larger than 2 GiB, which is the limit");
    if file.metadata()?.len() > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

fn choose_sheet(file: &str, sheets: Vec<Grid>, usual_names: &str, judge: Judge<'_>) -> Result<Grid, Error> {
    let merit = |sheet: &Grid| {
        let score = find_header(sheet, judge).map(|header| header.score);
        (score > Some(0) && sheet.sheet.as_ref().is_some_and(|name| is_one_of(name, usual_names)), score)
    };
    let best = sheets.iter().map(merit).max();
    let mut sheets: Vec<Grid> = sheets.into_iter().filter(|sheet| Some(merit(sheet)) == best).collect();
    if sheets.len() > 1 && sheets[0].len() > 0 {
        let names: Vec<&str> = sheets.iter().filter_map(|sheet| sheet.sheet.as_deref()).collect();
        let all = some_of(names.iter().map(|name| quoted(name)));
        return Err(Error::new(
            file,
            format!("the sheets {all} could each be meant; name one, as in \"{file}#{}\"", names[0]),
        ));
    }
    Ok(sheets.pop().unwrap_or_default())
}

/// A row of units, of HXL tags such as `#geo+lat`, or of the dashes that underline a header.
fn is_units(row: Row<'_>) -> bool {
    let is_unit = |cell: &str| {
        let known = |word: &String| is_filler(word) || is_one_of(word, "people persons personnes hab units");
        let sign = !cell.contains(char::is_alphanumeric);
        let tagged = cell.starts_with(['(', '[', '#']) && !cell.contains(|c: char| c.is_ascii_digit());
        sign || tagged || words(cell).iter().all(known)
    };
    row.filled().all(is_unit) && (row.filled().count() > 1 || row.cell(0).is_empty())
}
