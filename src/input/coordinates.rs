//! Where places and sites lie, and in which coordinate system.

use super::cells::Numbers;
use super::choices::Unit;
use super::columns::Columns;
use super::error::{Error, quoted};
use super::frame::Frame;
use super::geometry::{self, Shape, Xy};
use super::grid::Row;
use super::heading::is_year;
use super::hemisphere::{LATITUDE, LONGITUDE, Signs};
use super::limits;
use super::role::Role;
use super::source::Source;
use super::system::{Stated, System, Unknown};
use super::table::Table;
use super::well_known;
use super::words::{is_blank, is_one_of, words};
use crate::instance::Position;
use crate::message::Setting;

/// The roles of the latitude, the longitude, x, y and the geometry.
pub(super) type Roles = [Role; 5];
pub(super) const OF_PLACES: Roles = [Role::Lat, Role::Lon, Role::X, Role::Y, Role::Geometry];
pub(super) const OF_SITES: Roles =
    [Role::SiteLat, Role::SiteLon, Role::SiteX, Role::SiteY, Role::SiteGeometry];

/// So many rows show whether a column holds geometries.
const SAMPLE: usize = 100;

#[derive(Clone, Copy)]
enum Axes {
    /// The columns that count to the east and to the north.
    Pair([usize; 2]),
    Geometry(usize),
}

/// Where a table keeps its coordinates.
#[derive(Default)]
pub(super) struct Layout {
    axes: Option<Axes>,
    pub(super) frame: Frame,
    /// For a pair of columns in degrees.
    signs: Option<[Signs; 2]>,
    /// The rows that are kept though they have no position, in order.
    unlocated: Vec<usize>,
}

impl Layout {
    /// `usual` is what projected coordinates mean if nothing says.
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        roles: Roles,
        source: &Source,
        usual: &Frame,
    ) -> Result<Self, Error> {
        let [lat, lon, x, y, shape] = roles;
        let named = |roles: [Role; 2]| roles.iter().any(|&role| columns.is_named(role));
        let (spherical, planar) = (columns.has(lat) && columns.has(lon), columns.has(x) && columns.has(y));
        let needed = source.distances.is_none();
        // A layer's own geometry goes before attributes, which may be stale, if it is known what it means.
        let is_layer = table.about().geometry.is_some() && (table.about().system.is_some() || !spherical);
        let is_guessed = !named([x, y]) && !named([lat, lon]) && !columns.is_settled(shape);
        let geometry = match columns.named(shape)?.first() {
            None if is_guessed && (is_layer || !(spherical || planar)) => {
                geometry_column(table, columns, shape)?
            }
            named => named.copied(),
        };
        let axes = if let Some(column) = geometry {
            columns.take(shape, column);
            Axes::Geometry(column)
        } else if named([x, y]) || (planar && !spherical && !named([lat, lon])) {
            Axes::Pair([columns.require(x)?, columns.require(y)?])
        } else if needed && table.about().is_records && !spherical && !named([lat, lon]) {
            let remedy = format!(
                "export the layer with its geometry, or add {} and {}",
                Setting::Column.pair(lat, "HEADER"),
                Setting::Column.pair(lon, "HEADER")
            );
            let cause = format!(
                "this feature has no geometry, so it is not a point or an area, nor is any other; {remedy}"
            );
            return Err(table.error(cause).in_row(1));
        } else if spherical || named([lat, lon]) || (needed && (columns.has(lat) || columns.has(lon))) {
            let north = columns.require(lat)?;
            let axes = Axes::Pair([columns.require(lon)?, north]);
            let system = given_system(table, source)?.filter(|system| system.metres().is_none());
            return Self::new(table, columns, axes, Frame::new(Some(Unit::Degrees), system));
        } else if needed {
            let or_else = format!(
                " and {}, in two columns, or give {}",
                Setting::Column.pair(lon, "HEADER"),
                Setting::Distances
            );
            return Err(columns.missing("coordinates", lat, &or_else));
        } else {
            return Ok(Self::default());
        };
        let frame = Frame::find(table, columns, axes, source, usual)?;
        Self::new(table, columns, axes, frame)
    }

    fn new(table: &Table, columns: &mut Columns<'_>, axes: Axes, frame: Frame) -> Result<Self, Error> {
        let signs = match axes {
            Axes::Pair([east, north]) if frame.unit == Some(Unit::Degrees) => Some([
                Signs::find(table, columns, east, &LONGITUDE)?,
                Signs::find(table, columns, north, &LATITUDE)?,
            ]),
            _ => None,
        };
        Ok(Self { axes: Some(axes), frame, signs, unlocated: Vec::new() })
    }

    pub(super) fn columns(&self) -> &[usize] {
        match &self.axes {
            Some(Axes::Pair(pair)) => pair,
            Some(Axes::Geometry(column)) => std::slice::from_ref(column),
            None => &[],
        }
    }

    /// The columns that hold degrees, and those that hold lengths.
    pub(super) fn angles_and_lengths(&self) -> (&[usize], &[usize]) {
        let pair = if let Some(Axes::Pair(pair)) = &self.axes { &pair[..] } else { &[] };
        if self.frame.unit == Some(Unit::Degrees) { (pair, &[]) } else { (&[], pair) }
    }

    /// Deals with the rows that have no position, where they need not be refused.
    pub(super) fn settle_unlocated(
        &mut self,
        table: &Table,
        rows: &mut Vec<Row<'_>>,
        columns: &mut Columns<'_>,
        source: &Source,
    ) -> Result<(), Error> {
        let (mut unlocated, mut extended) = (Vec::new(), 0);
        for &row in rows.iter() {
            let shape = if let Some(Axes::Geometry(column)) = self.axes {
                Shape::from_text(row.cell(column))
            } else {
                None
            };
            extended += usize::from(shape.as_ref().is_some_and(Shape::is_extended));
            if shape.is_some_and(|shape| shape.point().is_none())
                || self.columns().iter().any(|&column| is_blank(row.cell(column)))
            {
                unlocated.push(row.number);
            }
        }
        geometry::remark(extended).into_iter().for_each(|remark| columns.note(remark));
        let Some(first) = unlocated.first() else { return Ok(()) };
        let fact = format!("{} of the rows have no position, the first of them row {first}", unlocated.len());
        if source.distances.is_some() {
            columns.note(format!("{fact}, so they are on no map"));
            self.unlocated = unlocated;
        } else if source.skips_unlocated {
            columns.note(format!("{fact}; they are left out"));
            rows.retain(|row| unlocated.binary_search(&row.number).is_err());
        }
        if rows.is_empty() { Err(table.error("no row has a position")) } else { Ok(()) }
    }

    pub(super) fn position(
        &self,
        table: &Table,
        row: Row<'_>,
        numbers: &mut Numbers<'_>,
    ) -> Result<Option<Position>, Error> {
        let in_degrees = self.frame.unit == Some(Unit::Degrees);
        let [x, y] = match self.axes {
            None => return Ok(None),
            _ if self.unlocated.binary_search(&row.number).is_ok() => return Ok(None),
            Some(Axes::Geometry(column)) => point(table, row, column, in_degrees)?,
            Some(Axes::Pair([east, north])) => match &self.signs {
                Some([lon, lat]) => {
                    let lat = degrees(table, row, lat)?;
                    [degrees(table, row, lon)?, lat]
                }
                None => [numbers.real(row, east, Role::X)?, numbers.real(row, north, Role::Y)?],
            },
        };
        Ok(Some(if in_degrees { Position::Geographic { lat: y, lon: x } } else { Position::Planar { x, y } }))
    }
}

/// A layer's own geometry, or else the column whose cells are WKT.
fn geometry_column(table: &Table, columns: &Columns<'_>, role: Role) -> Result<Option<usize>, Error> {
    let cells = table.rows().take(SAMPLE).flat_map(Row::entries);
    let mut found =
        cells.filter(|cell| cell.0 < table.width() && well_known::is_geometry(cell.1)).map(|cell| cell.0);
    match (table.about().geometry, found.next()) {
        (None, Some(first)) => found
            .find(|&other| other != first)
            .map_or(Ok(Some(first)), |other| Err(columns.undecided(role, first, other))),
        (own, _) => Ok(own),
    }
}

fn point(table: &Table, row: Row<'_>, column: usize, in_degrees: bool) -> Result<Xy, Error> {
    limits::check_feature(row.cell(column).len()).map_err(|cause| table.error_at(row, column, cause))?;
    let shape =
        if is_blank(row.cell(column)) { Some(Shape::default()) } else { Shape::from_text(row.cell(column)) };
    let shape = shape
        .ok_or_else(|| table.bad_cell(row, column, "is no geometry; write WKT, such as POINT (-4.5 7.5)"))?;
    let fault = if !shape.lines.is_empty() {
        "is a line, not a point or an area"
    } else {
        "has no geometry, so it is not a point or an area"
    };
    let cause = match shape.point() {
        Some([x, y]) if in_degrees && (x.abs() > 180.0 || y.abs() > 90.0) => {
            format!(
                "{x}, {y} is no longitude and latitude; correct it, or if it is projected, say so in the \
                 file or with {}",
                Setting::Crs
            )
        }
        Some(point) => return Ok(point),
        None => format!("this feature {fault}; give it a position, {}", or_skip()),
    };
    Err(table.error_at(row, column, cause))
}

fn degrees(table: &Table, row: Row<'_>, signs: &Signs) -> Result<f64, Error> {
    let (column, what, most) = (signs.column, signs.angle.name, signs.angle.most);
    let fault = match signs.read(row) {
        Some(value) if value.abs() <= most => return Ok(value),
        Some(_) => format!(
            "is no {what}, which lies between -{most} and {most}; correct it, or if the coordinates \
             are projected, call them x and y and give {} or {}",
            Setting::Crs,
            Setting::Unit
        ),
        None if row.cell(column).is_empty() => format!("is empty; give the {what}, {}", or_skip()),
        None if is_blank(row.cell(column)) => format!("is no {what}; give one, {}", or_skip()),
        None => format!("is no {what}; write degrees, such as -4.568"),
    };
    Err(table.bad_cell(row, column, &fault))
}

impl Frame {
    /// The column of a table's shapes, and what their coordinates mean.
    pub(super) fn of_shapes(
        table: &Table,
        columns: &mut Columns<'_>,
        source: &Source,
        usual: &Self,
    ) -> Result<(usize, Self), Error> {
        let none = || table.error("it has no shapes; give a map layer, or a table with a column of WKT");
        let column = geometry_column(table, columns, Role::Geometry)?.ok_or_else(none)?;
        columns.take(Role::Geometry, column);
        Ok((column, Self::find(table, columns, Axes::Geometry(column), source, usual)?))
    }

    fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        axes: Axes,
        source: &Source,
        usual: &Self,
    ) -> Result<Self, Error> {
        let (Axes::Pair([column, _]) | Axes::Geometry(column)) = axes;
        let (stated, unknown) = match stated_system(table, axes) {
            Some(Stated::Known(system)) => (Some(*system), None),
            Some(Stated::Unknown(name)) => (None, Some(name)),
            None => (None, None),
        };
        let is_geometry = matches!(axes, Axes::Geometry(_));
        let beside = if is_geometry && stated.is_some() {
            None
        } else {
            source.unit.or_else(|| unit_beside(table, column))
        };
        let refuse = |cause: &str| Err(table.error(cause).in_column(table.heading(column)));

        let given = given_system(table, source)?;
        if let Some(system) = stated
            .or(given)
            .filter(|system| beside.is_none_or(|unit| (unit == Unit::Degrees) == system.metres().is_none()))
        {
            let unit = beside.or_else(|| system.metres().map_or(Some(Unit::Degrees), Unit::of_metres));
            return Ok(Self::new(unit, Some(system)));
        }
        let mut unit = beside.or_else(|| unit_in_title(&words(&table.margins())));
        let is_angle = |at: Xy| at[0].abs() <= 180.0 && at[1].abs() <= 90.0;
        let mut points = table
            .column(column)
            .take(SAMPLE)
            .filter_map(|cell| Shape::from_text(cell)?.vertices().next().copied());
        if is_geometry && unit.is_none() && unknown.is_none() && points.any(is_angle) {
            columns
                .note("no coordinate system is stated, so the geometry is taken for longitude and latitude");
            unit = Some(Unit::Degrees);
        }
        let is_usual = unknown.is_none() && unit != Some(Unit::Degrees) && usual.unit != Some(Unit::Degrees);
        let frame = if is_usual {
            Self::new(unit.or(usual.unit), usual.system.clone())
        } else {
            Self::new(unit, None)
        };
        match unknown {
            _ if source.distances.is_some() => {}
            Some(Unknown { name, stretches: true }) if unit != Some(Unit::Degrees) => {
                let remedy = format!(
                    "define it with {}, as in {}, or export longitudes and latitudes",
                    Setting::Crs,
                    Setting::Crs.with("EPSG:3857")
                );
                return refuse(&format!("the projection {} stretches distances; {remedy}", quoted(&name)));
            }
            Some(Unknown { name, .. }) if unit.is_none() => {
                let remedy = format!(
                    "export longitudes and latitudes, or define it with {} if it has another name, or give {} \
                 if it is true to scale",
                    Setting::Crs,
                    Setting::Unit
                );
                return refuse(&format!("the coordinate system {} is not known; {remedy}", quoted(&name)));
            }
            Some(Unknown { name, .. }) => columns.note(format!(
                "the coordinate system {} is not known, and is taken to be true to scale",
                quoted(&name)
            )),
            None if frame.unit.is_none() && frame.system.is_none() => {
                return refuse(&format!(
                    "the unit of x and y is not stated; name their system, as in {}, or give {}, km, ft or \
                     mi, or {} for longitude and latitude",
                    Setting::Crs.with("EPSG:32630"),
                    Setting::Unit.with("m"),
                    Setting::Unit.with("degrees")
                ));
            }
            None => {}
        }
        Ok(frame)
    }
}

fn or_skip() -> String {
    format!("or leave such rows out with {}", Setting::SkipUnlocated)
}

/// The system of `--crs`.
fn given_system(table: &Table, source: &Source) -> Result<Option<System>, Error> {
    let Some(text) = &source.crs else { return Ok(None) };
    match Stated::find(text).or_else(|| Stated::find(&format!("EPSG:{text}"))) {
        Some(Stated::Known(system)) => Ok(Some(*system)),
        _ => Err(table.error(format!(
            "{} is not known; give an EPSG code, a PROJ line or WKT",
            Setting::Crs.with(quoted(text))
        ))),
    }
}

/// The system that a layer has, or that a table names: in its geometry, its header, its margins or a column.
fn stated_system(table: &Table, axes: Axes) -> Option<Stated> {
    let (Axes::Pair([column, _]) | Axes::Geometry(column)) = axes;
    if let Some(text) = table.about().system.as_ref().filter(|_| table.about().geometry == Some(column)) {
        return Some(
            Stated::find(text)
                .unwrap_or_else(|| Stated::Unknown(Unknown { name: text.clone(), stretches: false })),
        );
    }
    let first = |column| table.column(column).find(|cell| !cell.is_empty());
    let own = table.header().entries().find(|header| is_one_of(header.1, "crs srs srid epsg projection"));
    // As in `x_3857`, where the column had to be named.
    let is_code = |word: &String| !is_year(word) && word.parse::<u32>().is_ok_and(|code| code > 2000);
    let suffix = words(&table.heading(column)).into_iter().find(is_code);
    let texts = [
        first(column).and_then(well_known::srid).map(|code| format!("EPSG:{code}")),
        Some(table.heading(column)),
        Some(table.margins()),
        own.and_then(|header| first(header.0)).map(|cell| format!("EPSG {cell}")),
        suffix.map(|code| format!("EPSG:{code}")),
    ];
    texts.into_iter().flatten().find_map(|text| Stated::find(&text))
}

fn unit_called(word: &str) -> Option<Unit> {
    match word {
        "m" | "metres" | "meters" | "utm" | "utmx" | "xutm" => Some(Unit::Metres),
        "km" => Some(Unit::Kilometres),
        "ft" | "feet" => Some(Unit::Feet),
        "mi" | "miles" => Some(Unit::Miles),
        "deg" | "degrees" | "degres" | "dd" | "longlat" => Some(Unit::Degrees),
        _ => None,
    }
}

/// The unit that the header or a row of units gives.
fn unit_beside(table: &Table, column: usize) -> Option<Unit> {
    let beside = [table.header()].into_iter().chain(table.units()).flat_map(|row| words(row.cell(column)));
    beside.rev().find_map(|word| unit_called(&word))
}

/// The unit of a system that is named too loosely to be known.
fn unit_in_title(title: &[String]) -> Option<Unit> {
    match title.windows(2).find(|pair| pair[0] == "units").map(|pair| pair[1].as_str()) {
        Some("us") => Some(Unit::Feet),
        Some(unit) => unit_called(unit),
        None => title.iter().any(|word| word == "utm").then_some(Unit::Metres),
    }
}
