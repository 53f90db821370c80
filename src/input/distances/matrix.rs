//! A table with the ids of one end down the side, and those of the other along the top.

use super::ends::{Clue, End};
use super::entry::{Entries, Entry, Reader, blanks, distinct, is_unreachable, read_distance};
use super::statement::Statement;
use crate::input::cells::Numbers;
use crate::input::columns::Columns;
use crate::input::error::{Error, quoted, some_of};
use crate::input::grid::Row;
use crate::input::number;
use crate::input::role::Role;
use crate::input::roster::Roster;
use crate::input::words::is_blank;
use crate::message::Setting;

/// A matrix may have this many columns beside its ids and distances without it counting against it.
const SPARE_COLUMNS: usize = 2;

/// Whether a row could head a matrix. Short ids can pass for distances, so all that counts is that much of the row is
/// ids. Its corner tells it from a row of a list.
pub(super) fn is_header(row: Row<'_>, rosters: [&Roster<'_>; 2]) -> bool {
    let is_id = |cell: &&str| rosters.iter().any(|roster| roster.knows(cell));
    let ids = row.filled().filter(is_id).count();
    let is_corner = |cell: &str| !is_id(&cell) && !is_distance(cell);
    let has_corner =
        row.cell(0).is_empty() || row.filled().any(is_corner) || (row.cell(0) == "0" && ids + 1 == row.width);
    has_corner && ids > 0 && ids * 2 + SPARE_COLUMNS >= row.filled().count()
}

/// Whether a file begins with all the ids of one end and nothing else, as R and NumPy write a matrix.
pub(super) fn is_header_without_corner(row: Row<'_>, rosters: [&Roster<'_>; 2]) -> bool {
    let lists = |roster: &&Roster<'_>| {
        row.width == roster.labels.len()
            && row.filled().all(|cell| roster.knows(cell))
            && distinct(row.filled()).len() == row.width
    };
    row.number == 1 && rosters.iter().any(lists)
}

fn is_distance(cell: &str) -> bool {
    is_blank(cell) || is_unreachable(cell) || number::is_number(cell)
}

/// Where a matrix keeps its ids and its distances.
struct Layout {
    side: usize,
    columns: Vec<usize>,
    remarks: Vec<usize>,
    /// How far the header stands to the left of its columns: by 1 if it has no corner.
    shift: usize,
}

/// Which end stands down the side.
struct Side {
    end: End,
    /// For the note, if words have settled it.
    reason: String,
    /// The error to give if the way round matters.
    doubt: Option<Error>,
}

impl Side {
    fn sure(end: End) -> Self {
        Self { end, reason: String::new(), doubt: None }
    }
}

impl Reader<'_> {
    /// Whether the header lacks only its corner.
    pub(super) fn is_shifted_matrix(&self) -> bool {
        is_header_without_corner(self.table.header(), [self.places, self.sites])
            && self.table.rows().all(|row| row.width == self.table.width() + 1)
    }

    /// What is wrong with a table that is no list, if it has the looks of a matrix.
    pub(super) fn fault_as_matrix(&self) -> Option<Error> {
        let (table, rosters) = (self.table, [self.places, self.sites]);
        let has_distances_from = |first: usize| {
            table.rows().flat_map(Row::entries).all(|cell| cell.0 < first || is_distance(cell.1))
        };
        let has_side = |roster: &&Roster<'_>| table.column(0).all(|cell| roster.knows(cell));
        let [places, sites] = rosters.map(|roster| roster.labels.len());
        let has_size = |rows: usize| [(places, sites), (sites, places)].contains(&(rows, table.width()));
        let remedy = if !has_distances_from(1) {
            return None;
        } else if is_header_without_corner(table.header(), rosters) && has_distances_from(0) {
            "its rows have no ids; add a first column with the id of each row, and head it place or site"
        } else if has_size(table.len() + 1) && table.header().filled().all(is_distance) {
            "it has no ids; add a header with the ids of the sites, and a first column with those of the places"
        } else if rosters.iter().any(has_side) && distinct(table.column(0)).len() == table.len() {
            return self
                .matrix()
                .err()
                .filter(|_| !is_distance(table.header().cell(0)) || table.header().cell(0).is_empty());
        } else {
            return None;
        };
        Some(table.error(format!("if this is a matrix, {remedy}")))
    }

    pub(super) fn matrix(&self) -> Result<Entries, Error> {
        let (table, header) = (self.table, self.table.header());
        let named = self.named_side()?;
        let layout = self.layout(named.map(|named| named.0));
        let Layout { side, ref columns, ref remarks, shift } = layout;
        let Side { end, reason, doubt } =
            named.map_or_else(|| self.side(&layout), |named| Side::sure(named.1));
        let turned = end == End::Site;
        let (across, down) = if turned { (self.places, self.sites) } else { (self.sites, self.places) };

        let mut tops = vec![None; columns.last().map_or(0, |last| last + 1)];
        for &column in columns {
            tops[column] = Some(self.identify(across, header, column - shift)?);
        }
        let mut numbers = Numbers::new(table, self.source.decimal_mark, columns, &[]);
        let mut all = Vec::new();
        for row in table.rows() {
            let left = self.identify(down, row, side)?;
            for (column, top) in row.entries().filter_map(|(column, _)| Some((column, (*tops.get(column)?)?)))
            {
                let (place, site) = if turned { (top, left) } else { (left, top) };
                table.check_saved(row, column)?;
                all.extend(read_distance(&mut numbers, row, column)?.map(|distance| Entry {
                    place,
                    site,
                    scenario: None,
                    distance,
                    row: row.number as u32,
                }));
            }
        }
        let (rows, tops) = if turned { ("sites", "places") } else { ("places", "sites") };
        let empty = blanks(table.len() * columns.len() - all.len());
        let unused = some_of(
            remarks.iter().map(|&column| header.cell(column)).filter(|cell| !cell.is_empty()).map(quoted),
        );
        let rest = if unused.is_empty() { "" } else { "; not used: " };
        let mut notes = vec![table.remark(format!(
            "a matrix with {rows} down the side and {tops} along the top{reason}{empty}{rest}{unused}"
        ))];
        let (corner, ids) = (self.corner(&layout), columns.iter().map(|&column| header.cell(column - shift)));
        self.check_references(down, table.column(side), corner, &mut notes)?;
        self.check_references(across, ids, corner, &mut notes)?;
        Ok(Entries { all, notes, doubt })
    }

    fn identify(&self, roster: &Roster<'_>, row: Row<'_>, column: usize) -> Result<u32, Error> {
        let found =
            roster.find(row.cell(column)).map_err(|fault| self.table.bad_cell(row, column, &fault))?;
        Ok(found as u32)
    }

    /// The column that the user named for the places or for the sites.
    fn named_side(&self) -> Result<Option<(usize, End)>, Error> {
        let columns = Columns::new(self.table, &[], &self.source.columns)?;
        let [place, site] = [columns.named(Role::Place)?.pop(), columns.named(Role::Site)?.pop()];
        Ok(place.map(|column| (column, End::Place)).or(site.map(|column| (column, End::Site))))
    }

    fn layout(&self, named_side: Option<usize>) -> Layout {
        let (table, header) = (self.table, self.table.header());
        if self.is_shifted_matrix() {
            return Layout { side: 0, columns: (1..=table.width()).collect(), remarks: Vec::new(), shift: 1 };
        }
        let is_id = |cell: &str| self.places.knows(cell) || self.sites.knows(cell);
        let widest = table.rows().map(|row| row.width).fold(table.width(), usize::max);
        let is_headed: Vec<bool> = (0..widest).map(|column| is_id(header.cell(column))).collect();
        // The ids stand in a column whose own header is no id, or else in the first.
        let (mut ids, mut has_numbers) = (vec![0_usize; widest], vec![false; widest]);
        for (column, cell) in
            table.rows().flat_map(Row::entries).filter(|cell| cell.0 == 0 || !is_headed[cell.0])
        {
            ids[column] += usize::from(is_id(cell));
            has_numbers[column] |= number::is_number(cell);
        }
        let side = named_side.or((0..widest).rev().max_by_key(|&column| ids[column])).unwrap_or(0);
        let (columns, remarks) = (0..widest)
            .filter(|&column| column != side)
            .partition(|&column| is_headed[column] || has_numbers[column]);
        Layout { side, columns, remarks, shift: 0 }
    }

    fn corner(&self, layout: &Layout) -> &str {
        if layout.shift == 0 { self.table.header().cell(layout.side) } else { "" }
    }

    /// As the ids show, or else as the file states outright, or else as the corner suggests, or else the places.
    fn side(&self, layout: &Layout) -> Side {
        let (table, corner) = (self.table, self.corner(layout));
        let known = |down: &Roster<'_>, across: &Roster<'_>| {
            let tops = layout.columns.iter().map(|&column| table.header().cell(column - layout.shift));
            tops.filter(|cell| across.knows(cell)).count()
                + table.column(layout.side).filter(|cell| down.knows(cell)).count()
        };
        let (straight, turned) = (known(self.places, self.sites), known(self.sites, self.places));
        if straight != turned {
            return Side::sure(if straight > turned { End::Place } else { End::Site });
        }
        let doubtful = |cause: String| {
            let heading = quoted(&table.heading(layout.side));
            let remedy = match corner {
                "" => "write place or site above the first column".into(),
                _ => format!(
                    "add {} or {}",
                    Setting::Column.pair("place", &heading),
                    Setting::Column.pair("site", &heading)
                ),
            };
            Side { doubt: Some(table.error(format!("{cause}; {remedy}"))), ..Side::sure(End::Place) }
        };
        let unknown = "the ids do not show whether the places or the sites stand down the side";
        let has_two_tables = !self.source.sites.is_empty();
        match self.statement(corner) {
            (Statement::Side(end), text) => {
                return Side { reason: format!(", as {text} says"), ..Side::sure(end) };
            }
            (Statement::Contradictory, text) if has_two_tables => {
                return doubtful(format!("{unknown}, and {text} says both"));
            }
            (Statement::Unclear, text) if has_two_tables => {
                return doubtful(format!(
                    "{unknown}, and what {text} says of rows or columns is not understood"
                ));
            }
            _ => {}
        }
        let clue = self.vocabulary.read(corner);
        // A caption leaves the places down the side if it goes from them, or to the sites.
        let is_usual =
            |caption: &Clue| caption.noun.is_none_or(|noun| noun == caption.direction.unwrap_or(End::Place));
        let (end, is_sure) = match clue.noun.or(clue.direction) {
            _ if clue.is_caption => (End::Place, is_usual(&clue)),
            Some(end) => (end, clue.noun.is_some() || clue.subject.is_empty() || !has_two_tables),
            None => (
                End::Place,
                !has_two_tables
                    || (clue.subject.is_empty() && is_usual(&self.vocabulary.read(&table.margins()))),
            ),
        };
        if is_sure { Side::sure(end) } else { Side { end, ..doubtful(unknown.into()) } }
    }

    /// What the corner states, or else a line around the table, and where. A title may mention rows for other reasons,
    /// so only one that is clear counts.
    fn statement(&self, corner: &str) -> (Statement, String) {
        let read = |text: &str| Statement::read(text, &self.vocabulary);
        let in_corner = (read(corner), format!("the corner {}", quoted(corner)));
        let lines =
            self.table.margin_lines().map(|line| (read(&line), format!("the line {}", quoted(&line))));
        let mut clear = lines.filter(|line| matches!(line.0, Statement::Side(_)));
        match clear.find(|line| line.0 != in_corner.0) {
            Some(line) if in_corner.0 == Statement::Nothing => line,
            Some(line) if matches!(in_corner.0, Statement::Side(_)) => {
                (Statement::Contradictory, format!("{} together with {}", in_corner.1, line.1))
            }
            _ => in_corner,
        }
    }
}
