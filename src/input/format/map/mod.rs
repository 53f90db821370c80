//! Map layers. Each becomes a table with a row for each feature, a column for its point, and one for each attribute.

pub(super) mod dbase;
pub(super) mod geojson;
mod geojson_members;
#[cfg(feature = "geopackage")]
pub(super) mod geopackage;
pub(super) mod kml;
mod layer;
pub(super) mod shapefile;

#[cfg(not(feature = "geopackage"))]
pub(super) mod geopackage {
    use crate::input::error::Error;
    use crate::input::format::shelf::Shelf;

    pub(in crate::input::format) fn read(_: &[u8], _: &mut Shelf<'_>) -> Result<(), Error> {
        Err(Error::because(
            "this tailcut was built without the feature `geopackage`; export the layer as GeoJSON",
        ))
    }
}
