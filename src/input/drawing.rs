//! One feature as a page draws it: clipped to a window, and simplified (Douglas and Peucker 1973).

use geo::{
    Area, BooleanOps, BoundingRect, Contains, Intersects, LineString, MultiLineString, Polygon, Rect,
    Simplify, Translate,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::geometry::{Shape, Xy};

/// Lines are simplified in pieces of so many points, since the recursion may go as deep as a piece is long.
const PIECE: usize = 512;
/// An outline has lost its shape if simplifying leaves it less than this share of its area.
const LEAST_AREA: f64 = 0.75;

/// A polygon, with its outline first. A point is inside if an odd number of the rings go round it.
pub(super) type Rings = Vec<Vec<Xy>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Drawing {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) polygons: Vec<Rings>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) lines: Vec<Vec<Xy>>,
}

impl Drawing {
    pub(super) fn points(&self) -> usize {
        self.polygons.iter().flatten().chain(&self.lines).map(Vec::len).sum()
    }

    pub(super) fn vertices(&mut self) -> impl Iterator<Item = &mut Xy> {
        self.polygons.iter_mut().flatten().chain(&mut self.lines).flatten()
    }

    /// What lies in the window, once the shape is moved to the east by each of the `shifts`.
    pub(super) fn clipped(shape: &Shape, window: Rect, shifts: &[f64]) -> Self {
        let mut drawing = Self::default();
        for &shift in shifts {
            let moved = |path: &Vec<Xy>| LineString::from(path.clone()).translate(shift, 0.0);
            let is_near = |path: &&Vec<Xy>| {
                bounds(path).is_some_and(|own| own.translate(shift, 0.0).intersects(&window))
            };
            let is_within = |path: &LineString| path.bounding_rect().is_some_and(|own| window.contains(&own));
            // Rings count by their parity, so each can be clipped alone.
            let clip_ring = |ring: LineString| match is_within(&ring) {
                true => vec![points(&ring)],
                false => Polygon::new(ring, Vec::new())
                    .intersection(&window.to_polygon())
                    .iter()
                    .flat_map(rings)
                    .collect(),
            };
            for polygon in shape.polygons() {
                let kept: Rings = polygon.iter().filter(is_near).map(moved).flat_map(clip_ring).collect();
                drawing.polygons.extend((!kept.is_empty()).then_some(kept));
            }
            let lines = shape.lines.iter().filter(|line| line.len() > 1).filter(is_near).map(moved);
            let (mut within, crossing): (Vec<_>, Vec<_>) = lines.partition(is_within);
            if !crossing.is_empty() {
                within.extend(window.to_polygon().clip(&MultiLineString(crossing), false));
            }
            drawing.lines.extend(within.iter().map(points));
        }
        drawing
    }

    /// Drops what is finer than `detail`. Takes out the polygons that would lose their shape, and returns them.
    pub(super) fn simplify(&mut self, detail: f64) -> Vec<Rings> {
        let mut specks = Vec::new();
        for polygon in std::mem::take(&mut self.polygons) {
            let is_seen =
                |ring: &Vec<Xy>| bounds(ring).is_some_and(|own| own.width().max(own.height()) >= detail);
            let simple = polygon.iter().filter(|ring| is_seen(ring)).map(|ring| simplified(ring, detail));
            let simple: Rings = simple.filter(|ring| area(ring) > 0.0).collect();
            let largest = |rings: &Rings| rings.iter().map(|ring| area(ring)).fold(0.0, f64::max);
            match largest(&simple) > LEAST_AREA * largest(&polygon) {
                true => self.polygons.push(simple),
                false => specks.push(polygon),
            }
        }
        if !self.lines.is_empty() {
            let simple: Vec<_> = self.lines.iter().map(|line| simplified(line, detail / 2.0)).collect();
            self.lines = joined(&simple, detail).iter().map(|line| simplified(line, detail)).collect();
        }
        specks
    }
}

fn points(path: &LineString) -> Vec<Xy> {
    path.coords().map(|&at| at.into()).collect()
}

pub(super) fn rings(polygon: &Polygon) -> Rings {
    [polygon.exterior()].into_iter().chain(polygon.interiors()).map(points).collect()
}

fn bounds(path: &[Xy]) -> Option<Rect> {
    LineString::from(path.to_vec()).bounding_rect()
}

fn area(ring: &[Xy]) -> f64 {
    Polygon::new(ring.to_vec().into(), Vec::new()).unsigned_area()
}

/// A point with no more digits than show at this detail.
pub(super) fn rounded(point: Xy, detail: f64) -> Xy {
    let digits = 10_f64.powi(1 - detail.log10().floor() as i32);
    point.map(|value| (value * digits).round() / digits)
}

fn simplified(path: &[Xy], detail: f64) -> Vec<Xy> {
    let piece = |piece: &[Xy]| LineString::from(piece.to_vec()).simplify(detail).0;
    let mut kept: Vec<Xy> = path.chunks(PIECE).flat_map(piece).map(|at| rounded(at.into(), detail)).collect();
    kept.dedup();
    kept
}

/// Snaps lines to a grid, so that ends meet and parallel stretches become one, and chains what is left into long
/// lines. At a junction a line goes on as straight as it can.
fn joined(lines: &[Vec<Xy>], spacing: f64) -> Vec<Vec<Xy>> {
    type Node = [i64; 2];
    let snap = |at: Xy| at.map(|value| (value / spacing).round() as i64);
    let mut seen = FxHashSet::default();
    let segments = lines.iter().flat_map(|line| line.windows(2)).map(|ends| [snap(ends[0]), snap(ends[1])]);
    let segments: Vec<[Node; 2]> =
        segments.filter(|&[a, b]| a != b && seen.insert([a.min(b), a.max(b)])).collect();
    let mut neighbours: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
    for &[a, b] in &segments {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut take = |a: Node, b: Node| seen.remove(&[a.min(b), a.max(b)]);
    let mut chains = Vec::new();
    for [a, b] in segments {
        if !take(a, b) {
            continue;
        }
        let mut chain = vec![a, b];
        for _end in 0..2 {
            while let [.., before, last] = chain[..] {
                let straightness = |next: &Node| {
                    let [x, y, u, v] =
                        [last[0] - before[0], last[1] - before[1], next[0] - last[0], next[1] - last[1]]
                            .map(|step| step as f64);
                    (x * u + y * v) / u.hypot(v)
                };
                let options = neighbours.entry(last).or_default();
                let best = (0..options.len())
                    .max_by(|&i, &j| straightness(&options[i]).total_cmp(&straightness(&options[j])));
                let Some(next) = best.map(|best| options.swap_remove(best)) else { break };
                chain.extend(take(last, next).then_some(next));
            }
            chain.reverse();
        }
        chains.push(chain.into_iter().map(|node| node.map(|step| step as f64 * spacing)).collect());
    }
    chains
}
