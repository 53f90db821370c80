//! A map layer that is laid over the places: its whole shapes, in their coordinates.

use geo::{BoundingRect, Intersects, LineString, Rect};

use super::choices::Unit;
use super::columns::{Columns, count_headers};
use super::cover::Cover;
use super::data::Input;
use super::error::Error;
use super::frame::Frame;
use super::geometry::{MAX_COORDINATE, Shape, Xy, crosses_antimeridian};
use super::grid::Row;
use super::limits;
use super::role::Role;
use super::source::Source;
use super::table::Table;
use super::words::is_blank;
use crate::instance::Label;
use crate::message::Setting;

/// Where the places and the sites lie.
pub(super) struct Region {
    frame: Frame,
    /// Across longitude 180, they run on beyond it.
    pub(super) bounds: Rect,
}

impl Region {
    /// `None` if none has a position.
    pub(super) fn new<'a>(frame: Frame, labels: impl Iterator<Item = &'a Label>) -> Option<Self> {
        let points: LineString = labels.filter_map(|label| Some(label.position?.east_north())).collect();
        let mut bounds = points.bounding_rect()?;
        if frame.unit == Some(Unit::Degrees) && bounds.width() > 180.0 {
            let eastward: LineString = points.coords().map(|at| [at.x.rem_euclid(360.0), at.y]).collect();
            bounds = eastward.bounding_rect().filter(|across| across.width() < 180.0).unwrap_or(bounds);
        }
        Some(Self { frame, bounds })
    }

    pub(super) fn is_geographic(&self) -> bool {
        self.frame.unit == Some(Unit::Degrees)
    }
}

/// Finds the places or the sites that lie in areas.
pub(super) struct Exposure {
    cover: Cover,
    /// The label of each point.
    labels: Vec<usize>,
}

impl Exposure {
    /// Fails if laying these shapes over the labels would pass the limit.
    pub(super) fn new<'a>(
        labels: &[Label],
        region: &Region,
        shapes: impl Iterator<Item = &'a Shape>,
    ) -> Result<Self, String> {
        let located =
            labels.iter().zip(0..).filter_map(|(label, at)| Some((label.position?.east_north(), at)));
        // An area across longitude 180 runs on beyond it.
        let beyond = located.clone().filter(|([x, _], _)| region.is_geographic() && *x < 0.0);
        let (points, labels): (Vec<Xy>, _) =
            located.chain(beyond.map(|([x, y], at)| ([x + 360.0, y], at))).unzip();
        let cover = Cover::new(points);
        cover.check(shapes.flat_map(Shape::polygons))?;
        Ok(Self { cover, labels })
    }

    /// The indices of the labels in a shape or on its edge, each once.
    pub(super) fn inside(&mut self, shape: &Shape) -> Vec<usize> {
        let mut found = Vec::new();
        for rings in shape.polygons() {
            found.extend(self.cover.inside(rings).into_iter().map(|point| self.labels[point]));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// Reads a layer whose attributes may play some roles.
pub(super) fn open(
    input: &Input,
    source: &Source,
    usual_names: &str,
    roles: &[Role],
) -> Result<Table, Error> {
    let roles = [roles, &[Role::Geometry]].concat();
    let table =
        Table::read_shapes(input, source, usual_names, &|row| count_headers(row, &roles, &source.columns))?;
    table.check_alignment(table.rows())?;
    Ok(table)
}

/// The shape of each row, where it must be known exactly how it lies to the places.
pub(super) fn shapes(
    table: &Table,
    columns: &mut Columns<'_>,
    source: &Source,
    region: &Region,
) -> Result<Vec<Shape>, Error> {
    let (column, frame) = Frame::of_shapes(table, columns, source, &region.frame)?;
    frame.check_datum(&region.frame).map_err(|cause| table.error(cause))?;
    read(table, columns, (column, &frame), region)
}

/// The shape of each row, for a drawing.
pub(super) fn rough_shapes(
    table: &Table,
    columns: &mut Columns<'_>,
    source: &Source,
    region: &Region,
) -> Result<Vec<Shape>, Error> {
    let (column, frame) = Frame::of_shapes(table, columns, source, &region.frame)?;
    read(table, columns, (column, &frame), region)
}

fn read(
    table: &Table,
    columns: &mut Columns<'_>,
    (column, frame): (usize, &Frame),
    region: &Region,
) -> Result<Vec<Shape>, Error> {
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
    let Some(convert) = conversion(frame, &region.frame, bounds.center().into()) else {
        // GeoJSON says that it is in degrees whatever it holds, so a layer for a made-up plane ends up here.
        if !region.is_geographic() && bounds.intersects(&region.bounds) {
            columns.note("its coordinates are taken to be like those of the places");
            return Ok(shapes);
        }
        return Err(table.error(format!(
            "its coordinates are not of the same kind as those of the places; name the system of the \
             projected ones to `tailcut solve`, as in {}",
            Setting::Crs.with("EPSG:32630")
        )));
    };
    for (shape, row) in shapes.iter_mut().zip(table.rows()) {
        let outside = || {
            table.error_at(
                row,
                column,
                "this feature lies outside the coordinate system; clip the layer to the region",
            )
        };
        let is_projected = frame.unit != Some(Unit::Degrees);
        let drawn = if is_projected && region.is_geographic() { shape.rings.clone() } else { Vec::new() };
        shape.vertices().try_for_each(|at| convert(*at).map(|new| *at = new)).ok_or_else(outside)?;
        // The middle of an edge, as it was drawn, shows which way round the globe it goes.
        let crosses = |[ring, corner]: [usize; 2], [from, to]: [Xy; 2]| {
            let ends = [corner, corner + 1].map(|corner| drawn[ring][corner % drawn[ring].len()]);
            let middle = || convert([0, 1].map(|axis| ends[0][axis].midpoint(ends[1][axis])));
            (from[0] - to[0]).abs() > 180.0 && middle().is_some_and(|[x, _]| x.abs() > 90.0)
        };
        if region.is_geographic() {
            shape.unwrap_longitudes(|at, edge| {
                if is_projected { crosses(at, edge) } else { crosses_antimeridian(edge) }
            });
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
