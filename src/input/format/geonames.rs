//! A dump of GeoNames: 19 fields between tabs, with no header and no quoting; or the same, saved by a spreadsheet.

use crate::input::error::Error;
use crate::input::grid::{Grid, Row};
use crate::input::limits::Room;

const FIELDS: usize = 19;
/// The fields that are read, with the names that GeoNames gives them.
const READ: [(usize, &str); 5] =
    [(0, "geonameid"), (1, "name"), (4, "latitude"), (5, "longitude"), (14, "population")];
const CLASS: usize = 6;
/// The class of cities and villages. Others are districts, whose people would count twice, or hills and streams.
const POPULATED: &str = "P";

/// The number of a row, and its fields.
type Record<'a> = (usize, Vec<&'a str>);

pub(super) fn is_dump(text: &str) -> bool {
    records(text).next().is_some_and(|(_, fields)| {
        fields.len() >= FIELDS
            && fields[0].trim().parse::<u32>().is_ok()
            && fields[4..6].iter().all(|angle| angle.trim().parse::<f64>().is_ok())
            && fields[CLASS].len() <= 1
    })
}

fn records(text: &str) -> impl Iterator<Item = Record<'_>> + Clone {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    lines.map(|(number, line)| (number, line.splitn(FIELDS + 1, '\t').collect()))
}

pub(super) fn read(text: &str, room: Room) -> Result<Grid, Error> {
    places(records(text), room)
}

/// Gives a table its header, if it is a dump that was saved in another form. Its class, code and country show that.
pub(super) fn recognise(grid: Grid) -> Result<Grid, Error> {
    let is_code = |cell: &str, lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&cell.len()) && cell.starts_with(|c: char| c.is_ascii_uppercase())
    };
    let is_record = |row: Row<'_>| {
        row.width == FIELDS
            && row.cell(0).starts_with(|c: char| c.is_ascii_digit())
            && [1..=1, 2..=5, 2..=2]
                .into_iter()
                .zip(CLASS..)
                .all(|(lengths, at)| is_code(row.cell(at), lengths))
    };
    let rows = || grid.rows().filter(|row| row.filled().len() > 1);
    if !rows().next().is_some_and(is_record) {
        return Ok(grid);
    }
    let records =
        rows().map(|row| (row.number, (0..row.width.min(FIELDS + 1)).map(|at| row.cell(at)).collect()));
    let mut found = places(records, grid.room)?;
    let about = &mut found.about;
    (about.part, about.hidden_rows) = (grid.about.part.clone(), grid.about.hidden_rows.clone());
    Ok(found)
}

/// The populated places; or every row if there are none, as in a list of hospitals.
fn places<'a>(records: impl Iterator<Item = Record<'a>> + Clone, room: Room) -> Result<Grid, Error> {
    let has_places = records.clone().any(|(_, fields)| fields.get(CLASS) == Some(&POPULATED));
    let (mut grid, mut others) = (Grid::new(room), 0);
    grid.push(0, READ.map(|field| field.1))?;
    for (number, fields) in records {
        if fields.len() < FIELDS || fields.get(FIELDS).is_some_and(|rest| !rest.trim().is_empty()) {
            let cause = format!("a row of a GeoNames dump has {FIELDS} fields, and this one has not");
            return Err(Error::because(cause).in_row(number));
        } else if has_places && fields[CLASS].trim() != POPULATED {
            others += 1;
        } else {
            grid.push(number, READ.map(|field| fields[field.0]))?;
        }
    }
    grid.about.is_records = true;
    let rest = if others > 0 {
        format!("; skipped {others} rows that are no populated place")
    } else {
        String::new()
    };
    grid.about.remarks.push(format!("read as a GeoNames dump{rest}"));
    Ok(grid)
}
