//! Columns of values in memory. As in a workbook, a number among them has a decimal point beyond doubt.

use crate::input::data::{Cell, Column};
use crate::input::error::Error;
use crate::input::grid::{Grid, Kind};
use crate::input::limits::Room;

pub(super) fn read(columns: &[Column]) -> Result<Grid, Error> {
    let rows = columns.first().map_or(0, |column| column.cells.len());
    if columns.iter().any(|column| column.cells.len() != rows) {
        return Err(Error::because("its columns differ in length"));
    }
    let mut grid = Grid::new(Room::PLAIN);
    // A text among them is read as in a file with commas between its fields.
    grid.about.separator = Some(b',');
    grid.push(1, columns.iter().map(|column| column.header.as_str()))?;
    for row in 0..rows {
        let number = row + 2;
        let put = |(index, column): (usize, &Column)| match &column.cells[row] {
            Cell::Text(text) => grid.put(index, text, Kind::Text),
            Cell::Number(value) if value.is_finite() => grid.put(index, &value.to_string(), Kind::Number),
            Cell::Number(value) if value.is_infinite() => grid.put(index, &value.to_string(), Kind::Text),
            _ => Ok(()),
        };
        columns.iter().enumerate().try_for_each(put).map_err(|error| error.in_row(number))?;
        grid.end_row(number, columns.len());
    }
    Ok(grid)
}
