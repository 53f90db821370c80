//! A feature of a map, the one point that stands for it, and its two usual encodings: WKT and WKB.
//!
//! A polygon is represented by a point inside its largest part: the centroid if that is inside, and otherwise the
//! middle of the widest stretch of the polygon at the centroid's height.

use std::str::FromStr;

use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

use super::limits;

/// East, then north.
pub(super) type Xy = [f64; 2];

/// The parts of a feature.
#[derive(Debug, Default)]
pub(super) struct Shape {
    pub(super) points: Vec<Xy>,
    /// Outlines and holes alike. A point is inside if an odd number of them go round it.
    pub(super) rings: Vec<Vec<Xy>>,
    /// Where among the rings a polygon begins, as far as the format says. Polygons may overlap.
    pub(super) outlines: Vec<usize>,
    pub(super) lines: Vec<Vec<Xy>>,
}

impl Shape {
    /// Whether the feature is more than one point.
    pub(super) fn is_extended(&self) -> bool {
        self.points.len() > 1 || !self.rings.is_empty()
    }

    /// Each polygon as its rings.
    pub(super) fn polygons(&self) -> impl Iterator<Item = &[Vec<Xy>]> {
        let cuts = self.outlines.iter().map(|&at| at.min(self.rings.len()));
        let ranges = [0].into_iter().chain(cuts.clone()).zip(cuts.chain([self.rings.len()]));
        ranges.filter(|(start, end)| start < end).map(|(start, end)| &self.rings[start..end])
    }

    pub(super) fn vertices(&mut self) -> impl Iterator<Item = &mut Xy> {
        self.points.iter_mut().chain(self.rings.iter_mut().chain(&mut self.lines).flatten())
    }

    /// Lets the longitudes of an area that lies across 180 run on beyond it. Returns whether there was one.
    pub(super) fn unwrap_longitudes(&mut self) -> bool {
        let wraps = self.rings.iter().any(|ring| edges(ring).any(crosses_antimeridian));
        if wraps {
            self.rings.iter_mut().flatten().filter(|at| at[0] < 0.0).for_each(|at| at[0] += 360.0);
        }
        wraps
    }

    /// The whole feature as well-known text. It is empty if the feature is.
    pub(super) fn to_text(&self) -> String {
        let list = |points: &[Xy]| {
            let finite = points.iter().filter(|at| at.iter().all(|value| value.is_finite()));
            let points: Vec<String> = finite.map(|[x, y]| format!("{x:?} {y:?}")).collect();
            (!points.is_empty()).then(|| format!("({})", points.join(",")))
        };
        let polygon = |rings: &[Vec<Xy>]| {
            let rings: Vec<String> = rings.iter().filter_map(|ring| list(ring)).collect();
            (!rings.is_empty()).then(|| format!("POLYGON({})", rings.join(",")))
        };
        let points = self.points.iter().filter_map(|&point| Some(format!("POINT{}", list(&[point])?)));
        let lines = self.lines.iter().filter_map(|line| Some(format!("LINESTRING{}", list(line)?)));
        let parts: Vec<String> = self.polygons().filter_map(polygon).chain(lines).chain(points).collect();
        if parts.is_empty() { String::new() } else { format!("GEOMETRYCOLLECTION({})", parts.join(",")) }
    }

    /// `None` for an empty feature, or one that has only lines.
    pub(super) fn point(mut self) -> Option<Xy> {
        self.points.retain(|point| point.iter().all(|value| value.is_finite()));
        self.rings
            .retain(|ring| !ring.is_empty() && ring.as_flattened().iter().all(|value| value.is_finite()));
        let wraps = self.unwrap_longitudes();
        let Some([x, y]) = inside(&self.rings) else { return middlemost(&self.points) };
        Some([if wraps && x > 180.0 { x - 360.0 } else { x }, y])
    }

    /// Reads well-known text, or well-known binary in hexadecimal, as PostGIS exports it.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        if is_hex(text) {
            let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
            return Self::from_wkb(&(0..text.len()).step_by(2).map(byte).collect::<Option<Vec<u8>>>()?);
        }
        let text =
            text.split_once(';').filter(|_| text.starts_with(['S', 's'])).map_or(text, |parts| parts.1);
        let parse = |text: &str| Wkt::<f64>::from_str(text).ok();
        // Many programs write a third coordinate without the Z that announces it.
        let parsed = (text.len() <= limits::FEATURE_BYTES && limits::is_shallow(text))
            .then(|| parse(text).or_else(|| parse(&text.replacen('(', " Z (", 1))))??;
        let mut shape = Self::default();
        shape.add_wkt(&parsed);
        Some(shape)
    }

    fn add_wkt(&mut self, geometry: &Wkt) {
        let xy = |at: &Coord| [at.x, at.y];
        let line = |line: &LineString| line.coords().iter().map(xy).collect();
        let mut add_polygon = |polygon: &Polygon| {
            self.outlines.push(self.rings.len());
            self.rings.extend(polygon.rings().iter().map(line));
        };
        match geometry {
            Wkt::Point(point) => self.points.extend(point.coord().map(xy)),
            Wkt::MultiPoint(all) => self.points.extend(all.points().iter().filter_map(Point::coord).map(xy)),
            Wkt::Polygon(polygon) => add_polygon(polygon),
            Wkt::MultiPolygon(all) => all.polygons().iter().for_each(add_polygon),
            Wkt::LineString(one) => self.lines.push(line(one)),
            Wkt::MultiLineString(all) => self.lines.extend(all.line_strings().iter().map(line)),
            Wkt::GeometryCollection(all) => all.geometries().iter().for_each(|part| self.add_wkt(part)),
        }
    }

    /// Reads well-known binary, in the ISO form or in that of PostGIS. `None` if it is damaged or has curves.
    pub(super) fn from_wkb(bytes: &[u8]) -> Option<Self> {
        let (mut shape, mut wkb) = (Self::default(), Wkb { bytes, big_endian: false });
        // The members of a collection follow one another, each with a heading of its own, so a count will do.
        let mut pending = 1_u64;
        while pending > 0 {
            pending -= 1;
            let (kind, dimensions) = wkb.heading()?;
            match kind {
                1 => shape.points.push(wkb.point(dimensions)?),
                2 => shape.lines.extend(Some(wkb.line(dimensions)?).filter(|line| !line.is_empty())),
                3 => {
                    shape.outlines.push(shape.rings.len());
                    (0..wkb.count()?)
                        .try_for_each(|_| wkb.line(dimensions).map(|ring| shape.rings.push(ring)))?;
                }
                4..=7 => pending += u64::from(wkb.count()?),
                _ => return None,
            }
        }
        Some(shape)
    }
}

/// What to tell the user of so many features that are more than a point.
pub(super) fn remark(extended: usize) -> Option<String> {
    (extended > 0).then(|| {
        format!("{extended} of the features are areas or groups of points; one point in each stands for it")
    })
}

/// Whether a cell begins as a geometry does.
pub(super) fn is_geometry(text: &str) -> bool {
    let begins = |word: &&str| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is_wkt =
        ["POINT", "POLYGON", "LINESTRING", "MULTI", "GEOMETRYCOLLECTION", "SRID="].iter().any(begins)
            && text.split_once('(').is_some_and(|(_, rest)| rest.contains(|c: char| c.is_ascii_digit()));
    (is_wkt || is_hex(text)) && Shape::from_text(text).is_some()
}

/// The EPSG code that PostGIS puts before a geometry.
pub(super) fn srid(text: &str) -> Option<u32> {
    if !is_hex(text) {
        return text.strip_prefix("SRID=")?.split_once(';')?.0.parse().ok();
    }
    let word = |at: usize| {
        let word = u32::from_str_radix(&text[at..at + 8], 16).ok()?;
        Some(if text.starts_with("00") { word } else { word.swap_bytes() })
    };
    word(10).filter(|_| word(2).is_some_and(|kind| kind & HAS_SRID != 0))
}

fn is_hex(text: &str) -> bool {
    const DIGITS_OF_A_POINT: usize = 42;
    text.len() >= DIGITS_OF_A_POINT
        && (text.starts_with("00") || text.starts_with("01"))
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The flags that PostGIS adds to the kind of a geometry.
const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
const HAS_SRID: u32 = 1 << 29;

struct Wkb<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Wkb<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.bytes.split_first_chunk::<N>()?;
        let mut taken = *taken;
        self.bytes = rest;
        if self.big_endian {
            taken.reverse();
        }
        Some(taken)
    }

    fn count(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// The kind of the next geometry, and the number of coordinates in each of its points.
    fn heading(&mut self) -> Option<(u32, u32)> {
        self.big_endian = self.take()? == [0];
        let code = self.count()?;
        if code & HAS_SRID != 0 {
            self.count()?;
        }
        let iso = code & !(HAS_Z | HAS_M | HAS_SRID);
        let extra = *[0, 1, 1, 2].get(iso as usize / 1000)? + (code & (HAS_Z | HAS_M)).count_ones();
        Some((iso % 1000, 2 + extra))
    }

    fn point(&mut self, dimensions: u32) -> Option<Xy> {
        let point = [self.take()?, self.take()?].map(f64::from_le_bytes);
        (2..dimensions).try_for_each(|_| self.take::<8>().map(drop))?;
        Some(point)
    }

    fn line(&mut self, dimensions: u32) -> Option<Vec<Xy>> {
        (0..self.count()?).map(|_| self.point(dimensions)).collect()
    }
}

fn edges(ring: &[Xy]) -> impl Iterator<Item = (Xy, Xy)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// An edge from one side of the map to the other is a short one across longitude 180.
fn crosses_antimeridian((from, to): (Xy, Xy)) -> bool {
    let is_near = |[x, y]: Xy| (150.0..180.0).contains(&x.abs()) && y.abs() <= 90.0;
    is_near(from) && is_near(to) && from[0] * to[0] < 0.0
}

/// The area and the centroid. Sums are taken about the first corner, so that far coordinates do not cancel.
fn measure(ring: &[Xy]) -> (f64, Xy) {
    let [x0, y0] = ring[0];
    let (mut twice, mut moments) = (0.0, [0.0; 2]);
    for (from, to) in edges(ring) {
        let ([x, y], [u, v]) = ([from[0] - x0, from[1] - y0], [to[0] - x0, to[1] - y0]);
        let cross = x * v - u * y;
        twice += cross;
        moments = [moments[0] + (x + u) * cross, moments[1] + (y + v) * cross];
    }
    let centroid = [x0 + moments[0] / (3.0 * twice), y0 + moments[1] / (3.0 * twice)];
    if centroid.iter().all(|value| value.is_finite()) {
        (twice.abs() / 2.0, centroid)
    } else {
        (0.0, ring[0])
    }
}

fn inside(rings: &[Vec<Xy>]) -> Option<Xy> {
    let measured = rings.iter().map(|ring| (ring, measure(ring)));
    let (largest, (_, [x, y])) = measured.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
    let crossings = |ring| {
        let crossing = edges(ring).filter(move |(from, to)| (from[1] > y) != (to[1] > y));
        crossing.map(move |(from, to)| from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
    };
    let (west, east) =
        crossings(largest).fold((f64::MAX, f64::MIN), |(west, east), x| (west.min(x), east.max(x)));
    let mut all: Vec<f64> = rings.iter().flat_map(|ring| crossings(ring)).collect();
    all.sort_by(f64::total_cmp);
    let stretches = || all.chunks_exact(2).filter(|ends| west <= ends[0] && ends[1] <= east);
    if stretches().any(|ends| ends[0] < x && x < ends[1]) {
        return Some([x, y]);
    }
    let widest = stretches().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    Some(widest.map_or(largest[0], |ends| [ends[0].midpoint(ends[1]), y]))
}

/// The point that is nearest to the mean of all.
fn middlemost(points: &[Xy]) -> Option<Xy> {
    let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let distance = |point: &Xy| (point[0] - mean[0]).hypot(point[1] - mean[1]);
    points.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(text: &str) -> Option<Xy> {
        Shape::from_text(text)?.point()
    }

    #[test]
    fn the_point_of_a_polygon_is_inside_its_largest_part() {
        assert_eq!(point("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))"), Some([2.0, 1.0]));
        assert_eq!(point("POLYGON ((0 0, 10 0, 10 10, 0 10), (1 1, 6 1, 6 9, 1 9))"), Some([8.0, 5.0]));
        assert_eq!(point("MULTIPOLYGON (((0 0, 1 0, 1 4, 0 4)), ((5 0, 7 0, 7 4, 5 4)))"), Some([6.0, 2.0]));
        assert_eq!(point("POLYGON ((179 0, -177 0, -177 2, 179 2))"), Some([-179.0, 1.0]));
        let [x, y] = point("POLYGON ((0 0, 9 0, 9 9, 7 9, 7 1, 1 1, 1 9, 0 9))").unwrap();
        assert!(x == 8.0 && (1.0..9.0).contains(&y), "a horseshoe has its point in its wider arm");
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
}
