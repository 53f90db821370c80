//! A map layer that is laid over the places: its whole shapes, in their coordinates.

use std::path::Path;

use geo::{BoundingRect, Intersects, LineString, Rect};

use super::choices::Unit;
use super::columns::{Columns, count_headers};
use super::coordinates::Frame;
use super::error::Error;
use super::geometry::{Shape, Xy};
use super::grid::Row;
use super::limits;
use super::role::Role;
use super::source::Source;
use super::table::Table;
use super::words::is_blank;
use crate::instance::Label;

/// No map reaches this far in any unit, and clipping multiplies coordinates.
const MAX_COORDINATE: f64 = 1e15;

/// Where the places and the sites lie.
pub(super) struct Region {
    frame: Frame,
    pub(super) bounds: Rect,
}

impl Region {
    /// `None` if none has a position.
    pub(super) fn new<'a>(frame: Frame, labels: impl Iterator<Item = &'a Label>) -> Option<Self> {
        let points: LineString = labels.filter_map(|label| Some(label.position?.east_north())).collect();
        Some(Self { frame, bounds: points.bounding_rect()? })
    }

    pub(super) fn is_geographic(&self) -> bool {
        self.frame.unit == Some(Unit::Degrees)
    }
}

/// Reads a layer whose attributes may play some roles.
pub(super) fn open(path: &Path, source: &Source, usual_names: &str, roles: &[Role]) -> Result<Table, Error> {
    let roles = [roles, &[Role::Geometry]].concat();
    let table =
        Table::read_shapes(path, source, usual_names, &|row| count_headers(row, &roles, &source.columns))?;
    table.check_alignment(table.rows())?;
    Ok(table)
}

/// The shape of each row.
pub(super) fn shapes(
    table: &Table,
    columns: &mut Columns<'_>,
    source: &Source,
    region: &Region,
) -> Result<Vec<Shape>, Error> {
    let (column, frame) = Frame::of_shapes(table, columns, source, &region.frame)?;
    let read = |row: Row<'_>| {
        let cell = row.cell(column);
        limits::check_feature(cell.len()).map_err(|cause| table.error_at(row, column, cause))?;
        let mut shape = if is_blank(cell) { Some(Shape::default()) } else { Shape::from_text(cell) };
        shape.take_if(|shape| {
            shape.vertices().flatten().any(|value| value.is_nan() || value.abs() > MAX_COORDINATE)
        });
        shape.ok_or_else(|| {
            table.bad_cell(row, column, "is no geometry; write WKT, such as POLYGON ((0 0, 1 0, 1 1, 0 0))")
        })
    };
    let mut shapes: Vec<Shape> = table.rows().map(read).collect::<Result<_, _>>()?;
    let points: LineString = shapes.iter_mut().flat_map(|shape| shape.vertices().map(|at| *at)).collect();
    let Some(bounds) = points.bounding_rect() else { return Ok(shapes) };
    let Some(convert) = conversion(&frame, &region.frame, bounds.center().into()) else {
        // GeoJSON says that it is in degrees whatever it holds, so a layer for a made-up plane ends up here.
        if !region.is_geographic() && bounds.intersects(&region.bounds) {
            columns.note("its coordinates are taken to be like those of the places");
            return Ok(shapes);
        }
        return Err(table.error(
            "its coordinates are not of the same kind as those of the places; name the system of the projected ones to \
             `tailcut solve`, as in --crs EPSG:32630",
        ));
    };
    for (shape, row) in shapes.iter_mut().zip(table.rows()) {
        let outside = || {
            table.error_at(
                row,
                column,
                "this feature lies outside the coordinate system; clip the layer to the region",
            )
        };
        shape.vertices().try_for_each(|at| convert(*at).map(|new| *at = new)).ok_or_else(outside)?;
        if region.is_geographic() {
            shape.unwrap_longitudes();
        }
    }
    Ok(shapes)
}

type Conversion<'a> = Box<dyn Fn(Xy) -> Option<Xy> + 'a>;

/// How a point gets from one frame into another, if that is known.
fn conversion<'a>(from: &'a Frame, to: &'a Frame, sample: Xy) -> Option<Conversion<'a>> {
    let scaled = |at: Xy, factor: f64| at.map(|value| value * factor);
    let systems = from.system.as_ref().zip(to.system.as_ref());
    let lengths = from.unit.and_then(Unit::kilometres).zip(to.unit.and_then(Unit::kilometres));
    if let Some((own, theirs)) = lengths
        && systems.is_none_or(|(one, other)| one.agrees_with(other, scaled(sample, from.factor())))
    {
        return Some(Box::new(move |at| Some(scaled(at, own / theirs))));
    }
    let to_degrees: Conversion<'a> = match &from.system {
        Some(system) if !system.is_wgs_84() => {
            Box::new(move |at| system.to_degrees(scaled(at, from.factor())))
        }
        _ if from.unit == Some(Unit::Degrees) => {
            Box::new(|at| Some(at).filter(|at| at[0].abs() <= 361.0 && at[1].abs() <= 91.0))
        }
        _ => return None,
    };
    if to.unit == Some(Unit::Degrees) {
        return Some(to_degrees);
    }
    let system = to.system.as_ref()?;
    Some(Box::new(move |at| Some(scaled(system.project(to_degrees(at)?)?, to.factor().recip()))))
}
