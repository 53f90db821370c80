//! Rasters. None is read, but each is known, so that the user learns how to turn it into a layer.

use crate::input::error::Error;

/// How they begin: TIFF and BigTIFF in both orders of bytes, NetCDF, HDF, GRIB, Erdas, JPEG 2000 and ESRI's ASCII grid.
const SIGNATURES: [&[u8]; 13] = [
    b"II*\0",
    b"MM\0*",
    b"II+\0",
    b"MM\0+",
    b"CDF\x01",
    b"CDF\x02",
    b"\x89HDF",
    b"\x0e\x03\x13\x01",
    b"GRIB\0",
    b"EHFA_HEADER_TAG",
    b"\0\0\0\x0cjP",
    b"ncols ",
    b"NCOLS ",
];
/// The endings of their files in an archive.
pub(super) const ENDINGS: &str = "tif tiff nc hdf grib img jp2 asc adf bil";

pub(super) fn is_raster(bytes: &[u8]) -> bool {
    SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
}

/// `keeps_shapes` says whether areas are wanted, or points.
pub(super) fn refusal(keeps_shapes: bool) -> Error {
    let remedy = match keeps_shapes {
        true => "turn it into areas (in QGIS: Polygonize), and keep those that are meant",
        false => {
            "in Python, tailcut.geo.places turns a raster of people into places, and tailcut.geo.travel_times turns \
             one of friction into distances (pip install 'tailcut[geo]'); or turn its cells into points (in QGIS: \
             Raster pixels to points), and name their field population"
        }
    };
    Error::because(format!(
        "this is a raster, such as a GeoTIFF, and tailcut reads only tables and vector layers; {remedy}"
    ))
}
