//! The two usual encodings of a shape: well-known text and well-known binary. The crate `geozero` parses both.

use geozero::error::{GeozeroError, Result};
use geozero::wkb::{Ewkb, Wkb};
use geozero::wkt::Wkt;
use geozero::{GeomProcessor, GeozeroGeometry};

use super::geometry::{Shape, Xy};
use super::limits;

impl Shape {
    /// Reads well-known text, or well-known binary in hexadecimal, as PostGIS exports it.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        parse(text).map(|read| read.shape)
    }

    /// `None` if the geometry is damaged or has curves.
    #[cfg(feature = "geopackage")]
    pub(super) fn from_geopackage(blob: &[u8]) -> Option<Self> {
        collect(geozero::wkb::GpkgWkb(blob)).map(|read| read.shape)
    }
}

/// Whether a cell begins as a geometry does.
pub(super) fn is_geometry(text: &str) -> bool {
    let begins = |word: &&str| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is_wkt =
        ["POINT", "POLYGON", "LINESTRING", "MULTI", "GEOMETRYCOLLECTION", "SRID="].iter().any(begins)
            && text.split_once('(').is_some_and(|(_, rest)| rest.contains(|c: char| c.is_ascii_digit()));
    (is_wkt || is_hex(text)) && parse(text).is_some()
}

/// The EPSG code that PostGIS puts before a geometry.
pub(super) fn srid(text: &str) -> Option<i32> {
    if is_hex(text) { parse(text)?.srid } else { text.strip_prefix("SRID=")?.split_once(';')?.0.parse().ok() }
}

fn is_hex(text: &str) -> bool {
    const DIGITS_OF_A_POINT: usize = 42;
    text.len() >= DIGITS_OF_A_POINT
        && (text.starts_with("00") || text.starts_with("01"))
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn parse(text: &str) -> Option<Collector> {
    if is_hex(text) {
        let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
        let bytes: Vec<u8> = (0..text.len()).step_by(2).map(byte).collect::<Option<_>>()?;
        return collect(Wkb(&bytes)).or_else(|| collect(Ewkb(&bytes)));
    }
    let text = text.split_once(';').filter(|_| text.starts_with(['S', 's'])).map_or(text, |parts| parts.1);
    // Many programs write a third coordinate without the Z that announces it.
    (text.len() <= limits::FEATURE_BYTES && limits::is_shallow(text))
        .then(|| collect(Wkt(text)).or_else(|| collect(Wkt(text.replacen('(', " Z (", 1)))))?
}

fn collect(geometry: impl GeozeroGeometry) -> Option<Collector> {
    let mut collector = Collector::default();
    geometry.process_geom(&mut collector).ok().map(|()| collector)
}

/// Gathers a shape from what the parser meets. It sets no room aside for the counts that a file claims.
#[derive(Default)]
struct Collector {
    shape: Shape,
    srid: Option<i32>,
    /// The line or the ring that is open.
    path: Option<Vec<Xy>>,
    is_in_polygon: bool,
    /// How many collections are open. The parser recurses into each.
    depth: usize,
}

const REFUSED: Result<()> = Err(GeozeroError::GeometryFormat);

impl GeomProcessor for Collector {
    fn srid(&mut self, srid: Option<i32>) -> Result<()> {
        self.srid = srid;
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _: usize) -> Result<()> {
        self.path.as_mut().unwrap_or(&mut self.shape.points).push([x, y]);
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Result<()> {
        self.path = Some(Vec::new());
        Ok(())
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Result<()> {
        let paths = if self.is_in_polygon { &mut self.shape.rings } else { &mut self.shape.lines };
        paths.extend(self.path.take().filter(|path| !path.is_empty()));
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Result<()> {
        self.shape.outlines.push(self.shape.rings.len());
        self.is_in_polygon = true;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Result<()> {
        self.is_in_polygon = false;
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING { REFUSED } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Result<()> {
        REFUSED
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Result<()> {
        REFUSED
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Result<()> {
        REFUSED
    }

    fn triangle_begin(&mut self, _: bool, _: usize, _: usize) -> Result<()> {
        REFUSED
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(text: &str) -> Option<Xy> {
        Shape::from_text(text)?.point()
    }

    #[test]
    fn points_in_each_encoding() {
        let hex = "0101000020E6100000000000000000F03F0000000000000040";
        let big_endian_z = "00000003E93FF000000000000040000000000000004008000000000000";
        for text in
            ["POINT(1 2)", "Point Z (1 2 3)", "POINT (1 2 3)", "SRID=4326;POINT(1 2)", hex, big_endian_z]
        {
            assert!(is_geometry(text) && point(text) == Some([1.0, 2.0]), "{text}");
        }
        assert_eq!(
            [srid(hex), srid("SRID=3857;POINT(1 2)"), srid(big_endian_z)],
            [Some(4326), Some(3857), None]
        );
        assert_eq!(point("MULTIPOINT ((0 0), (1 2), (5 5))"), Some([1.0, 2.0]));
        for text in
            ["POINT EMPTY", "LINESTRING (0 0, 1 1)", "Pointe (Noire 2)", &"GEOMETRYCOLLECTION (".repeat(9999)]
        {
            assert_eq!(point(text), None);
        }
    }

    #[test]
    fn binary_that_claims_too_much_is_refused() {
        for text in ["010700000001000000".repeat(100_000), format!("0102000000FFFFFFFF{}", "00".repeat(16))] {
            assert!(Shape::from_text(&text).is_none());
        }
    }
}
