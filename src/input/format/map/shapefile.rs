//! Shapefiles: shapes in a `.shp` file, their attributes in a `.dbf` file, and their coordinate system in a `.prj`.

use std::fmt::Display;
use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader};

use super::dbase::Dbase;
use super::layer::Layer;
use crate::input::cover;
use crate::input::error::{Error, quoted};
use crate::input::format::encoding::{self, Charset};
use crate::input::format::shelf::Request;
use crate::input::geometry::{Shape, Xy};
use crate::input::grid::Grid;
use crate::input::limits::Room;

pub(in crate::input::format) const ENDINGS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];
pub(in crate::input::format) const SIGNATURE: &[u8] = b"\0\0\x27\x0a";

/// Gives the file with an ending, if there is one.
type Parts<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>, Error>;

pub(in crate::input::format) fn read(part: Parts<'_>, request: Request<'_>) -> Result<Grid, Error> {
    let no_attributes =
        || Error::because("its .dbf file is missing, which holds the columns; put it beside the .shp file");
    let (shp, dbf) = (part("shp")?.unwrap_or_default(), part("dbf")?.ok_or_else(no_attributes)?);
    let charset = match (Charset::given(request.encoding)?, part("cpg")?) {
        (None, Some(cpg)) => declared_charset(&cpg, &dbf)?,
        (given, _) => given,
    };
    let table = Dbase::open(&dbf, charset)?;
    let mut reader;
    // An editor appends the shape that it has changed, so only the index has their order.
    let mut shapes: Box<dyn Iterator<Item = _>> = if let Some(shx) = part("shx")? {
        reader = ShapeReader::with_shx(Cursor::new(&shp), Cursor::new(shx)).map_err(damaged)?;
        Box::new((0..).map_while(|index| reader.read_nth_shape(index)))
    } else {
        reader = ShapeReader::new(Cursor::new(&shp)).map_err(damaged)?;
        Box::new(reader.iter_shapes())
    };
    // An index could name one large shape again and again.
    let mut points_left = shp.len() / size_of::<Xy>();
    let layer = fill(&table, request, || {
        let found =
            shapes.next().ok_or_else(|| damaged("it has fewer shapes than the .dbf file has rows"))?;
        let (mut shape, points) = convert(&found.map_err(damaged)?);
        points_left =
            points_left.checked_sub(points).ok_or_else(|| damaged("its shapes overlap in the file"))?;
        cover::sort_into_polygons(&mut shape).map_err(Error::because)?;
        Ok(shape)
    })?;
    if shapes.next().is_some_and(|shape| shape.is_ok()) {
        return Err(damaged("it has more shapes than the .dbf file has rows"));
    }
    let system = part("prj")?
        .map(|prj| encoding::decode(&prj, None).map(|decoded| decoded.0.into_owned()))
        .transpose()?;
    layer.finish(system.filter(|system| !system.trim().is_empty()))
}

/// A `.dbf` file with no shapes beside it.
pub(in crate::input::format) fn read_attributes(dbf: &[u8], request: Request<'_>) -> Result<Grid, Error> {
    fill(&Dbase::open(dbf, Charset::given(request.encoding)?)?, request, || Ok(Shape::default()))?
        .finish(None)
}

/// The encoding that a `.cpg` file names. One that is not known does no harm to a table with no accents.
fn declared_charset(cpg: &[u8], dbf: &[u8]) -> Result<Option<Charset>, Error> {
    let label = encoding::decode(cpg, None)?.0;
    match Charset::called(&label) {
        None if label.contains(|c: char| c.is_ascii_digit()) && Dbase::open(dbf, None)?.remark.is_some() => {
            let label = quoted(label.trim());
            Err(Error::because(format!(
                "its .cpg file names the encoding {label}, which is not known; export the layer in UTF-8"
            )))
        }
        known => Ok(known),
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::because(format!("this Shapefile is damaged ({cause}); export the layer again"))
}

fn fill(
    table: &Dbase<'_>,
    request: Request<'_>,
    mut next_shape: impl FnMut() -> Result<Shape, Error>,
) -> Result<Layer, Error> {
    let mut grid = Grid::new(Room::PACKED);
    grid.about.remarks.extend(table.remark.clone());
    let mut layer = Layer::new(grid, request.keeps_shapes);
    let columns: Vec<usize> =
        table.fields.iter().map(|field| layer.add_column(&field.name)).collect::<Result<_, _>>()?;
    Room::PACKED.check(table.records().len().saturating_mul(columns.len()), 0)?;
    for record in table.records() {
        let shape = next_shape()?;
        let Some(record) = record else { continue };
        for (field, &column) in table.fields.iter().zip(&columns) {
            let (value, kind) = table.value(record, field);
            layer.set(column, value, kind)?;
        }
        layer.end_feature(shape)?;
    }
    Ok(layer)
}

/// The shape, and how many points it takes in the file.
fn convert(found: &shapefile::Shape) -> (Shape, usize) {
    use shapefile::Shape::*;

    fn list(points: &[impl HasXY]) -> Vec<Xy> {
        points.iter().map(|point| [point.x(), point.y()]).collect()
    }
    fn points(points: &[impl HasXY]) -> (Shape, usize) {
        (Shape { points: list(points), ..Shape::default() }, points.len())
    }
    fn rings(rings: &[PolygonRing<impl HasXY>]) -> (Shape, usize) {
        let rings: Vec<Vec<Xy>> = rings.iter().map(|ring| list(ring.points())).collect();
        let count = rings.iter().map(Vec::len).sum();
        (Shape { rings, ..Shape::default() }, count)
    }
    fn lines(parts: &[Vec<impl HasXY>]) -> (Shape, usize) {
        (
            Shape { lines: parts.iter().map(|part| list(part)).collect(), ..Shape::default() },
            parts.iter().map(Vec::len).sum(),
        )
    }
    match found {
        NullShape => Default::default(),
        Point(point) => points(&[*point]),
        PointM(point) => points(&[*point]),
        PointZ(point) => points(&[*point]),
        Multipoint(all) => points(all.points()),
        MultipointM(all) => points(all.points()),
        MultipointZ(all) => points(all.points()),
        Polygon(polygon) => rings(polygon.rings()),
        PolygonM(polygon) => rings(polygon.rings()),
        PolygonZ(polygon) => rings(polygon.rings()),
        Polyline(line) => lines(line.parts()),
        PolylineM(line) => lines(line.parts()),
        PolylineZ(line) => lines(line.parts()),
        Multipatch(patches) => {
            (Shape { lines: vec![Vec::new()], ..Shape::default() }, patches.total_point_count())
        }
    }
}
