//! Builds the grid of a map layer, feature by feature. Its header grows as new attributes are met.

use rustc_hash::FxHashMap;

use crate::input::error::Error;
use crate::input::geometry::{Shape, Xy};
use crate::input::grid::{Grid, Kind};
use crate::input::limits;

/// The first column holds each feature's point, or its whole shape, as WKT.
const GEOMETRY: usize = 0;
/// Stands for a feature that has only lines.
const LINE: &str = "LINESTRING (0 0, 0 0)";

pub(super) struct Layer {
    grid: Grid,
    columns: FxHashMap<String, usize>,
    header: Vec<String>,
    /// The cells of the open feature.
    cells: Vec<(usize, String, Kind)>,
    pub(super) keeps_shapes: bool,
    pub(super) features: usize,
    extended: usize,
    /// Whether some point could be a longitude and a latitude.
    pub(super) has_degrees: bool,
}

impl Layer {
    pub(super) fn new(grid: Grid, keeps_shapes: bool) -> Self {
        let (columns, cells) = Default::default();
        Self {
            grid,
            columns,
            header: vec!["geometry".into()],
            cells,
            keeps_shapes,
            features: 0,
            extended: 0,
            has_degrees: false,
        }
    }

    /// A column of its own, even if another has its name.
    pub(super) fn add_column(&mut self, name: &str) -> Result<usize, Error> {
        if self.header.len() == limits::COLUMNS {
            return Err(limits::too_many_columns());
        }
        self.header.push(name.into());
        Ok(self.header.len() - 1)
    }

    pub(super) fn column(&mut self, name: &str) -> Result<usize, Error> {
        if let Some(&column) = self.columns.get(name) {
            return Ok(column);
        }
        let column = self.add_column(name)?;
        self.columns.insert(name.into(), column);
        Ok(column)
    }

    /// Gives the open feature a value. Of two for one column, the first stands.
    pub(super) fn set(&mut self, column: usize, value: impl Into<String>, kind: Kind) -> Result<(), Error> {
        self.cells.push((column, value.into(), kind));
        if self.cells.len() > limits::COLUMNS { Err(limits::too_many_columns()) } else { Ok(()) }
    }

    /// The cell for a feature's geometry.
    fn describe(&mut self, mut shape: Shape) -> String {
        let could_be_degrees = |[x, y]: Xy| x.abs().max(y.abs()) <= 360.0;
        if self.keeps_shapes {
            self.has_degrees |= shape.vertices().any(|at| could_be_degrees(*at));
            return shape.to_text();
        }
        self.extended += usize::from(shape.is_extended());
        let no_point = if shape.lines.is_empty() { "" } else { LINE };
        let point = shape.point();
        self.has_degrees |= point.is_some_and(could_be_degrees);
        point.map_or(no_point.into(), |[x, y]| format!("POINT ({x:?} {y:?})"))
    }

    pub(super) fn end_feature(&mut self, shape: Shape) -> Result<(), Error> {
        self.features += 1;
        let geometry = self.describe(shape);
        self.cells.push((GEOMETRY, geometry, Kind::Text));
        self.cells.sort_by_key(|cell| cell.0);
        self.cells.dedup_by_key(|cell| cell.0);
        let put = |(column, text, kind): (usize, String, Kind)| self.grid.put(column, &text, kind);
        self.cells.drain(..).try_for_each(put).map_err(|error| error.in_row(self.features))?;
        self.grid.end_row(self.features, 0);
        self.grid.room.check(self.features, 0)
    }

    pub(super) fn finish(mut self, system: Option<String>) -> Result<Grid, Error> {
        let has_geometry = self.grid.rows().any(|row| !row.cell(GEOMETRY).is_empty());
        let names = self.header.iter().enumerate();
        self.grid.push(
            0,
            names.map(|(column, name)| if column != GEOMETRY || has_geometry { name.as_str() } else { "" }),
        )?;
        self.grid.sort();
        let about = &mut self.grid.about;
        (about.is_records, about.geometry) = (true, has_geometry.then_some(GEOMETRY));
        about.system = system.filter(|_| has_geometry);
        about.remarks.extend(crate::input::geometry::remark(self.extended));
        Ok(self.grid)
    }
}
