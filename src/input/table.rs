//! A file as a header and rows of data, with all that stands around them set aside.
//!
//! The header is the row that a judge likes best. Whatever is set aside is named in a note, and a row that does
//! not line up with the header is an error.

use std::cell::OnceCell;
use std::ops::Range;

use super::choices::HiddenRows;
use super::data::Input;
use super::error::{Error, quoted, some_of};
use super::format::{self, Request};
use super::grid::{About, Grid, Kind, Row};
use super::header::{Judge, find_header};
use super::heading::is_tag;
use super::number;
use super::preview::{self, Entry, Preview, PreviewColumn, PreviewRow, TableKind};
use super::role::Role;
use super::source::Source;
use super::words::{has_any, is_filler, is_one_of, mentions_total, words};
use crate::message::Setting;

/// So many cells around a table are searched for what they say of it.
const MARGIN_CELLS: usize = 1000;

pub(super) struct Table {
    name: String,
    grid: Grid,
    header: usize,
    data: Range<usize>,
    /// How many cells of each column hold anything.
    filled: OnceCell<Vec<usize>>,
    /// How the file was read, for the user.
    pub(super) notes: Vec<String>,
    /// Where the roles of its columns are shown, if it is being inspected.
    shown: Option<Entry>,
}

impl Table {
    /// Reads a file, or the part that `FILE#PART` names. A part with one of the `usual_names` is preferred.
    pub(super) fn read(
        input: &Input,
        source: &Source,
        usual_names: &str,
        judge: Judge<'_>,
    ) -> Result<Self, Error> {
        Self::open(input, source, (usual_names, judge), false)
    }

    /// The same, with the whole shape of each feature of a map layer.
    pub(super) fn read_shapes(
        input: &Input,
        source: &Source,
        usual_names: &str,
        judge: Judge<'_>,
    ) -> Result<Self, Error> {
        Self::open(input, source, (usual_names, judge), true)
    }

    fn open(
        input: &Input,
        source: &Source,
        (usual_names, judge): (&str, Judge<'_>),
        keeps_shapes: bool,
    ) -> Result<Self, Error> {
        let (file, part) = format::split_part(input);
        let name = file.display().to_string();
        let request = Request {
            name: &name,
            part,
            usual_names,
            encoding: source.encoding.as_deref(),
            judge,
            keeps_shapes,
        };
        let mut table = Self::new(format::read(&file, request), request)?;
        table.settle_hidden_rows(source.hidden_rows)?;
        if table.data.is_empty() {
            return Err(table.error("there is a header, but no row of data below it"));
        }
        table.header().entries().try_for_each(|(column, _)| table.check_saved(table.header(), column))?;
        Ok(table)
    }

    /// The table in what a reader gave. It may have no row of data.
    pub(super) fn new(grid: Result<Grid, Error>, request: Request<'_>) -> Result<Self, Error> {
        let grid = grid.map_err(|error| error.in_file(request.name))?;
        let name =
            [request.name].into_iter().chain(grid.about.part.as_deref()).collect::<Vec<_>>().join(", ");
        let mut header =
            find_header(&grid, request.judge).ok_or_else(|| Error::new(&name, "the file is empty"))?.index;
        // Tags stand below the header that they explain, if there is one.
        if header > 0
            && is_tags(grid.row(header))
            && grid.row(header - 1).filled().len() >= grid.row(header).filled().len()
        {
            header -= 1;
        }
        let notes = grid.about.remarks.iter().map(|remark| format!("{name}: {remark}")).collect();
        let mut table = Self {
            name,
            data: header + 1..grid.len(),
            grid,
            header,
            filled: OnceCell::new(),
            notes,
            shown: None,
        };
        if !table.grid.about.is_records {
            table.set_aside_margins();
        }
        Ok(table)
    }

    /// Adds it to the source's survey, if there is one. It was read from `input`, and its columns can play these roles.
    pub(super) fn shown_as(self, kind: TableKind, input: &Input, roles: &[Role], source: &Source) -> Self {
        let columns = 0..self.width().min(preview::COLUMNS);
        let preview = || Preview {
            kind,
            file: format::split_part(input).0.display().to_string(),
            sheet: self.about().sheet.clone(),
            sheets: self.about().sheets.clone(),
            columns: columns
                .clone()
                .map(|at| PreviewColumn { header: self.heading(at), role: None })
                .collect(),
            roles: roles.to_vec(),
            preview: (self.rows().take(preview::ROWS))
                .map(|row| PreviewRow::new(row.number, columns.clone().map(|at| row.cell(at))))
                .collect(),
            rows: self.len(),
        };
        let shown = source.survey.as_ref().map(|survey| survey.add(preview()));
        Self { shown, ..self }
    }

    /// Shows what a column is read as.
    pub(super) fn show_role(&self, column: usize, role: Option<Role>) {
        self.shown.iter().for_each(|entry| entry.set_role(column, role));
    }

    /// A filter may be left on by accident, or be how the user picked a district.
    fn settle_hidden_rows(&mut self, choice: Option<HiddenRows>) -> Result<(), Error> {
        let is_hidden = |number: &usize| self.grid.about.hidden_rows.binary_search(number).is_ok();
        let hidden: Vec<usize> = self.rows().map(|row| row.number).filter(is_hidden).collect();
        let (Some(&first), count, all) = (hidden.first(), hidden.len(), self.data.len()) else {
            return Ok(());
        };
        let fact = format!("{count} of the {all} rows are hidden, as by a filter");
        match choice {
            Some(HiddenRows::Keep) => self.note(format!("{fact}, and count all the same")),
            Some(HiddenRows::Skip) => {
                self.grid.retain(|number| hidden.binary_search(&number).is_err());
                self.data.end -= count;
                self.note(format!("{fact}, and are left out"));
            }
            None => {
                let remedy = format!(
                    "say whether they count, with {} or {}",
                    Setting::HiddenRows.with("keep"),
                    Setting::HiddenRows.with("skip")
                );
                return Err(self.error(format!("{fact}; {remedy}")).in_row(first));
            }
        }
        Ok(())
    }

    /// Fails if the cell is a formula that was never calculated.
    pub(super) fn check_saved(&self, row: Row<'_>, column: usize) -> Result<(), Error> {
        if row.kind(column) != Kind::Unsaved {
            return Ok(());
        }
        let cause = "this formula was saved without being calculated; open the workbook in a spreadsheet program, \
                     recalculate all of it, and save it again";
        Err(self.error_at(row, column, cause))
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
            self.data.start += 1;
        }
        if let Some(units) = self.units() {
            let (first, last) = (units.number, self.grid.row(self.data.start - 1).number);
            let rows = if first == last { format!("row {first}") } else { format!("rows {first} to {last}") };
            self.note(format!(
                "skipped {rows}, which holds {}",
                if is_tags(units) { "HXL tags" } else { "units" }
            ));
        }
        let is_stray =
            |index: &usize| self.grid.row(*index).entries().all(|(column, _)| column >= self.width());
        if let Some(first) = self.data.clone().skip(1).rev().take_while(is_stray).last() {
            self.note(format!(
                "skipped the stray cells from row {} on, beyond the last column",
                self.grid.row(first).number
            ));
            self.data.end = first;
        }
        let is_alone =
            |index: &usize| self.grid.row(*index).filled().len() == 1 && self.header().filled().len() > 1;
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
        let is_label = |cell: &str| {
            mentions_total(cell)
                && words(cell).iter().all(|word| mentions_total(word) || is_one_of(word, "grand general"))
        };
        last.filled().any(is_label) && (0..self.width()).any(|c| is_gap(c) || is_sum(c))
    }

    /// Finds a row whose cells have slipped: an unquoted separator adds a field, and a forgotten one takes one away.
    pub(super) fn check_alignment<'a>(
        &self,
        rows: impl Iterator<Item = Row<'a>> + Clone,
    ) -> Result<(), Error> {
        let Some(separator) = self.separator().map(char::from) else { return Ok(()) };
        let (width, count) = (self.width(), rows.clone().count());
        let full = || rows.clone().filter(|row| row.width >= width);
        let padded = rows.clone().filter(|row| row.width > width).count() * 2 > count;
        let is_optional =
            |c: usize| self.header().cell(c).is_empty() || full().any(|row| row.cell(c).is_empty());
        let needed = if full().count() * 2 > count { (0..width).rfind(|&c| !is_optional(c)) } else { None };
        for row in rows {
            let remedy = if row.width > width && (!padded || row.entries().any(|entry| entry.0 >= width)) {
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

    /// The row of HXL tags below the header, if there is one.
    pub(super) fn tags(&self) -> Option<Row<'_>> {
        (self.header + 1..self.data.start).map(|index| self.grid.row(index)).find(|&row| is_tags(row))
    }

    pub(super) fn about(&self) -> &About {
        &self.grid.about
    }

    /// Whether a workbook hides a column.
    pub(super) fn is_hidden(&self, column: usize) -> bool {
        self.about().hidden_columns.iter().any(|range| range.contains(&column))
    }

    pub(super) fn separator(&self) -> Option<u8> {
        self.grid.about.separator
    }

    pub(super) fn len(&self) -> usize {
        self.data.len()
    }

    /// How many cells of a column hold anything.
    pub(super) fn filled(&self, column: usize) -> usize {
        let count = || {
            let mut counts = vec![0; self.rows().map(|row| row.width).max().unwrap_or(0)];
            self.rows().flat_map(Row::entries).for_each(|(column, _)| counts[column] += 1);
            counts
        };
        self.filled.get_or_init(count).get(column).copied().unwrap_or(0)
    }

    /// The cells of a column, empty ones too.
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| row.cell(column))
    }

    /// All that the file says above and below its data, where a coordinate system may be named.
    pub(super) fn margins(&self) -> String {
        self.margin_lines().collect::<Vec<_>>().join(" ")
    }

    /// The same, row by row.
    pub(super) fn margin_lines(&self) -> impl Iterator<Item = String> {
        let below = (self.data.end..self.grid.len()).map(|index| self.grid.row(index));
        self.preamble().chain(below).scan(MARGIN_CELLS, |left, row| {
            let cells: Vec<_> = row.filled().take(Some(*left).filter(|&left| left > 0)?).collect();
            *left -= cells.len();
            Some(cells.join(" "))
        })
    }

    /// A column's header, or its number if it has none.
    pub(super) fn heading(&self, column: usize) -> String {
        match self.header().cell(column) {
            heading if !heading.is_empty() && self.data.start > self.header => heading.to_owned(),
            _ => format!("#{}", column + 1),
        }
    }

    /// The words of a column's header, and of the units and tags below it. `%` is the word `percent`.
    pub(super) fn caption(&self, column: usize) -> Vec<String> {
        let cells = (self.header..self.data.start).map(|index| self.grid.row(index).cell(column));
        // The article in `de l'abri` is no litre.
        let spelled = |cell: &str| {
            let text = cell.replace('’', "'").to_lowercase().replace('%', " percent ");
            text.replace(" l'", " ").replace(" d'", " ")
        };
        cells.flat_map(|cell| words(&spelled(cell))).collect()
    }

    /// Whether the caption of a column says that its numbers are percentages.
    pub(super) fn is_in_percent(&self, column: usize) -> bool {
        has_any(&self.caption(column), "percent percentage pct pourcentage")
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

fn is_tags(row: Row<'_>) -> bool {
    row.filled().len() > 1 && row.filled().all(is_tag)
}

/// A row of units, of HXL tags such as `#geo+lat`, or of the dashes that underline a header.
fn is_units(row: Row<'_>) -> bool {
    let is_unit = |cell: &str| {
        let known = |word: &String| is_filler(word) || is_one_of(word, "people persons personnes hab units");
        let sign = !cell.contains(char::is_alphanumeric);
        let tagged = cell.starts_with(['(', '[', '#']) && !cell.contains(|c: char| c.is_ascii_digit());
        sign || tagged || words(cell).iter().all(known)
    };
    is_tags(row) || row.filled().all(is_unit) && (row.filled().count() > 1 || row.cell(0).is_empty())
}
