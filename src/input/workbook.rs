//! Sheets of an xlsx, xls or ods workbook. A formula counts as the value that was saved with it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;
use std::panic;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::Error;
use super::error::{quoted, some_of};
use super::grid::Grid;

/// No spreadsheet program has more.
const MOST_COLUMNS: u32 = 1 << 14;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Whether the bytes begin as a ZIP archive or as an old Office file does.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The sheet that is named, or else all that are visible.
pub(super) fn read(file: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Grid>, Error> {
    // The parser can panic on a damaged file, and that must not take the caller with it.
    panic::catch_unwind(|| sheets(file, bytes, wanted)).unwrap_or_else(|_| Err(broken(file, "it is damaged")))
}

fn broken(file: &str, cause: impl Display) -> Error {
    Error::new(file, format!("cannot read this workbook ({cause}); save it again as xlsx, with no password"))
}

fn sheets(file: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Grid>, Error> {
    let broken = |cause| broken(file, cause);
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(broken)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| match wanted {
        Some(wanted) => sheet.name.to_lowercase() == wanted.to_lowercase(),
        None => sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
    });
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if let (Some(wanted), true) = (wanted, names.is_empty()) {
        let names = some_of(workbook.sheet_names().iter().map(|name| quoted(name)));
        return Err(Error::new(file, format!("there is no sheet {}, only {names}", quoted(wanted))));
    }
    names.into_iter().map(|name| sheet(&mut workbook, name).map_err(broken)).collect()
}

fn sheet(workbook: &mut Workbook<'_>, name: String) -> Result<Grid, calamine::Error> {
    let mut rows: BTreeMap<usize, Vec<(String, bool)>> = BTreeMap::new();
    let mut put = |row: usize, column: usize, value: &Data| {
        if *value != Data::Empty {
            let cells = rows.entry(row).or_default();
            cells.resize(cells.len().max(column + 1), Default::default());
            cells[column] = cell(value);
        }
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, since one stray entry in the far corner would make a range of billions.
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        while let Some(found) = cells.next_cell()? {
            let (row, column) = found.get_position();
            if column >= MOST_COLUMNS {
                return Err(calamine::Error::Msg("a cell lies beyond the last column"));
            }
            put(row as usize, column as usize, &found.get_value().clone().into());
        }
    } else {
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            put(top as usize + row, left as usize + column, value);
        }
    }
    let mut grid = Grid::default();
    grid.sheet = Some(name);
    for (row, cells) in rows {
        grid.push(row + 1, cells);
    }
    Ok(grid)
}

fn cell(value: &Data) -> (String, bool) {
    match value {
        Data::Int(_) | Data::Float(_) => (value.to_string(), true),
        // Its serial number would pass for a demand.
        Data::DateTime(_) => (format!("date or time {value}"), false),
        _ => (value.to_string(), false),
    }
}
