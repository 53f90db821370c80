//! A feature of a map, and the one point that stands for it.
//!
//! For a polygon, that is the centroid of its largest part if that is inside, and otherwise another point inside.

use std::ops::Range;

use geo::{Area, Centroid, Contains, InteriorPoint, LineString, Polygon};

/// East, then north.
pub(super) type Xy = [f64; 2];

/// No map reaches this far in any unit, and areas multiply coordinates.
pub(super) const MAX_COORDINATE: f64 = 1e15;

/// The parts of a feature.
#[derive(Clone, Debug, Default)]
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
        self.polygon_ranges().map(|range| &self.rings[range])
    }

    fn polygon_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let cuts = self.outlines.iter().map(|&at| at.min(self.rings.len()));
        let ranges = [0].into_iter().chain(cuts.clone()).zip(cuts.chain([self.rings.len()]));
        ranges.filter(|(start, end)| start < end).map(|(start, end)| start..end)
    }

    pub(super) fn vertices(&mut self) -> impl Iterator<Item = &mut Xy> {
        self.points.iter_mut().chain(self.rings.iter_mut().chain(&mut self.lines).flatten())
    }

    /// Lets the longitudes of each polygon that lies across 180 run on beyond it. `crosses` is asked of each edge, with
    /// the number of its ring and of its first corner. Returns whether there was such a polygon.
    pub(super) fn unwrap_longitudes(&mut self, crosses: impl Fn([usize; 2], [Xy; 2]) -> bool) -> bool {
        let mut found = false;
        for range in self.polygon_ranges().collect::<Vec<_>>() {
            let wraps = |ring: usize| {
                edges(&self.rings[ring]).enumerate().any(|(corner, edge)| crosses([ring, corner], edge))
            };
            if range.clone().any(wraps) {
                self.rings[range].iter_mut().flatten().filter(|at| at[0] < 0.0).for_each(|at| at[0] += 360.0);
                found = true;
            }
        }
        found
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
        let wraps = self.unwrap_longitudes(|_, edge| crosses_antimeridian(edge));
        let Some([x, y]) = self.interior_point() else { return middlemost(&self.points) };
        Some([if wraps && x > 180.0 { x - 360.0 } else { x }, y])
    }

    fn interior_point(&self) -> Option<Xy> {
        let is_sound = |ring: &&Vec<Xy>| {
            !ring.is_empty() && ring.as_flattened().iter().all(|value| value.abs() <= MAX_COORDINATE)
        };
        let polygon = |rings: &[Vec<Xy>]| {
            let mut rings = rings.iter().filter(is_sound).map(|ring| LineString::from(ring.clone()));
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        let parts = self.polygons().filter_map(polygon).map(|part| (part.unsigned_area(), part));
        let largest = parts.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let centroid = largest.centroid().filter(|centroid| largest.contains(centroid));
        centroid.or_else(|| largest.interior_point()).map(Xy::from)
    }
}

/// What to tell the user of so many features that are more than a point.
pub(super) fn remark(extended: usize) -> Option<String> {
    (extended > 0).then(|| {
        format!("{extended} of the features are areas or groups of points; one point in each stands for it")
    })
}

/// The edges of a ring, whether or not its last corner repeats its first.
pub(super) fn edges(ring: &[Xy]) -> impl Iterator<Item = [Xy; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// An edge from one side of the map to the other is a short one across longitude 180, unless it spans the whole map.
pub(super) fn crosses_antimeridian([from, to]: [Xy; 2]) -> bool {
    let is_near = |[x, y]: Xy| (150.0..=180.0).contains(&x.abs()) && y.abs() <= 90.0;
    is_near(from) && is_near(to) && from[0] * to[0] < 0.0 && (from[0] - to[0]).abs() < 359.999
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
}
