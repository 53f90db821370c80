//! GeoPackages (OGC 12-128): an SQLite database with a table for each layer, read from a copy in memory.

use std::io::Read;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};

use super::layer::Layer;
use crate::input::error::Error;
use crate::input::format::raster;
use crate::input::format::shelf::Shelf;
use crate::input::geometry::Shape;
use crate::input::grid::{Grid, Kind};
use crate::input::limits;

/// Where SQLite's heading says how changes are logged. A copy in memory opens only with the old way, which is 1.
const JOURNAL: std::ops::Range<usize> = 18..20;

const LAYERS: &str = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') \
                      AND table_name COLLATE NOCASE IN (SELECT name FROM sqlite_master WHERE type = 'table')";
const RASTERS: &str = "SELECT 1 FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage')";
const GEOMETRY: &str =
    "SELECT * FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?1";

impl From<rusqlite::Error> for Error {
    fn from(cause: rusqlite::Error) -> Self {
        Self::because(format!("this is no GeoPackage, or a damaged one ({cause}); export the layer again"))
    }
}

pub(in crate::input::format) fn read(bytes: &[u8], shelf: &mut Shelf<'_>) -> Result<(), Error> {
    let mut database = Connection::open_in_memory()?;
    let (before, after) =
        (bytes.get(..JOURNAL.start).unwrap_or(bytes), bytes.get(JOURNAL.end..).unwrap_or_default());
    database.deserialize_read_exact(MAIN_DB, before.chain(&[1, 1][..]).chain(after), bytes.len(), true)?;
    // A view is a program, which need never end.
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    let mut layers = database.prepare(LAYERS)?;
    if !layers.exists([])? && database.prepare(RASTERS)?.exists([])? {
        return Err(raster::refusal(shelf.keeps_shapes));
    }
    for name in layers.query_map([], |row| row.get::<_, String>(0))? {
        let name = name?;
        if let Some(grid) = shelf.offer(&name, true)? {
            shelf.keep(layer(&database, &name, Layer::new(grid, shelf.keeps_shapes), shelf.depth())?);
        }
    }
    Ok(())
}

fn layer(database: &Connection, name: &str, mut layer: Layer, depth: usize) -> Result<Grid, Error> {
    let (geometry, system) = geometry_column(database, name)?.unzip();
    let mut names = database.prepare("SELECT name FROM pragma_table_info(?1)")?;
    let names: Vec<String> = names.query_map([name], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let is_geometry =
        |name: &str| geometry.as_ref().is_some_and(|geometry| geometry.eq_ignore_ascii_case(name));
    let column = |name: &String| (!is_geometry(name)).then(|| layer.add_column(name)).transpose();
    let columns: Vec<Option<usize>> = names.iter().map(column).collect::<Result<_, _>>()?;

    let quote = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
    let list = names.iter().map(|name| quote(name)).collect::<Vec<_>>().join(", ");
    let mut query = database.prepare(&format!("SELECT {list} FROM {} NOT INDEXED", quote(name)))?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()?.filter(|_| layer.features < depth) {
        let mut shape = Shape::default();
        for (index, &column) in columns.iter().enumerate() {
            match (column, row.get_ref(index)?) {
                (None, ValueRef::Blob(blob)) => {
                    let in_feature = |cause| Error::because(cause).in_row(layer.features + 1);
                    limits::check_feature(blob.len()).map_err(in_feature)?;
                    let cause = "this geometry is damaged, or has curves; export the layer as points or plain polygons";
                    shape = Shape::from_geopackage(blob).ok_or_else(|| in_feature(cause.into()))?;
                }
                (Some(column), ValueRef::Integer(number)) => {
                    layer.set(column, number.to_string(), Kind::Number)?
                }
                (Some(column), ValueRef::Real(number)) => {
                    layer.set(column, number.to_string(), Kind::Number)?
                }
                (Some(column), ValueRef::Text(text)) => {
                    layer.set(column, String::from_utf8_lossy(text), Kind::Text)?
                }
                _ => {}
            }
        }
        layer.end_feature(shape)?;
    }
    layer.finish(system.flatten())
}

/// The name of a layer's geometry, and its coordinate system unless that is undefined.
fn geometry_column(database: &Connection, layer: &str) -> Result<Option<(String, Option<String>)>, Error> {
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Ok(None);
    }
    let column = |row: &rusqlite::Row<'_>| {
        let text = |name: &str| row.get::<_, String>(name).ok();
        // A system that the first version of WKT cannot describe stands in a column for the second.
        let wkt =
            ["definition", "definition_12_063"].into_iter().filter_map(text).find(|wkt| wkt.contains('['));
        let register = text("organization").filter(|register| !register.eq_ignore_ascii_case("none"));
        let code = register.zip(row.get::<_, i64>("organization_coordsys_id").ok());
        let system = wkt.or(code.map(|(register, code)| format!("{register}:{code}")));
        Ok((row.get("column_name")?, system.filter(|system| !system.contains("[\"Undefined"))))
    };
    Ok(database.query_row(GEOMETRY, [layer], column).optional()?)
}
