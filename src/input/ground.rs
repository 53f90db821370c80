//! What a page draws under the places: a planner's own layers, and the areas of the hazards.
//!
//! Shapes are clipped to the surroundings of the places, and simplified (Douglas and Peucker 1973) until they are few
//! enough for a page. No result depends on them.

use geo::{
    BooleanOps, BoundingRect, Contains, Coord, Intersects, LineString, MultiLineString, Polygon, Rect,
    Simplify,
};
use serde::{Deserialize, Serialize};

use super::geometry::{Shape, Xy};
use super::overlay::Region;

/// The most points in one layer.
const MOST_POINTS: usize = 15_000;
/// No detail is kept that is smaller than this share of the region.
const FINEST_DETAIL: f64 = 1.0 / 4000.0;
/// What lies further from the region than this share of its size is cut away.
const MARGIN: f64 = 0.75;
/// Lines are simplified in pieces of so many points, since the recursion may go as deep as a piece is long.
const PIECE: usize = 512;

/// The ground under a map, from [`Source::basemap`](super::Source::basemap) and
/// [`Source::hazard`](super::Source::hazard). Give it to [`Report::ground`](crate::report::Report::ground).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ground(pub(crate) Scenery);

/// Coordinates are those of the places, the one to the east first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Scenery {
    /// The name of each scenario, unless they have only numbers.
    pub(crate) scenarios: Vec<String>,
    pub(crate) hazards: Vec<HazardArea>,
    pub(crate) basemap: Vec<Backdrop>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HazardArea {
    /// From zero.
    pub(crate) scenario: usize,
    pub(crate) capacity_share: f64,
    pub(crate) demand_factor: f64,
    #[serde(flatten)]
    pub(crate) drawing: Drawing,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Backdrop {
    pub(crate) name: String,
    pub(crate) drawings: Vec<Drawing>,
}

/// One feature. A point is inside a polygon if an odd number of its rings go round it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Drawing {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    polygons: Vec<Vec<Vec<Xy>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<Vec<Xy>>,
}

impl Scenery {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The same with every point moved.
    pub(crate) fn moved(&self, to: impl Fn(Xy) -> Xy) -> Self {
        let mut moved = self.clone();
        let hazards = moved.hazards.iter_mut().map(|area| &mut area.drawing);
        for Drawing { polygons, lines } in
            hazards.chain(moved.basemap.iter_mut().flat_map(|own| &mut own.drawings))
        {
            polygons.iter_mut().flatten().chain(lines).flatten().for_each(|at| *at = to(*at));
        }
        moved
    }
}

impl Drawing {
    pub(super) fn points(&self) -> usize {
        self.polygons.iter().flatten().chain(&self.lines).map(Vec::len).sum()
    }

    fn clipped(shape: &Shape, window: Rect) -> Self {
        let line = |points: &Vec<Xy>| LineString::from(points.clone());
        let points = |line: &LineString| line.coords().map(|&at| at.into()).collect::<Vec<Xy>>();
        let bounds = |lines: &[Vec<Xy>]| {
            LineString::from(lines.concat()).bounding_rect().filter(|own| own.intersects(&window))
        };
        let mut drawing = Self::default();
        for rings in shape.polygons() {
            match bounds(rings) {
                Some(own) if window.contains(&own) => drawing.polygons.push(rings.to_vec()),
                Some(_) => {
                    let whole = Polygon::new(line(&rings[0]), rings[1..].iter().map(line).collect());
                    let parts = whole.intersection(&window.to_polygon());
                    drawing.polygons.extend(parts.iter().map(|part| {
                        [part.exterior()].into_iter().chain(part.interiors()).map(points).collect()
                    }));
                }
                None => {}
            }
        }
        match bounds(&shape.lines) {
            Some(own) if window.contains(&own) => drawing.lines.clone_from(&shape.lines),
            Some(_) => {
                let whole: MultiLineString =
                    shape.lines.iter().filter(|own| own.len() > 1).map(line).collect();
                drawing.lines = window.to_polygon().clip(&whole, false).iter().map(points).collect();
            }
            None => {}
        }
        drawing
    }

    fn simplify(&mut self, detail: f64) {
        let digits = 10_f64.powi(1 - detail.log10().floor() as i32);
        let simplify = |points: &mut Vec<Xy>, fewest: usize| {
            let piece = |piece: &[Xy]| LineString::from(piece.to_vec()).simplify(detail).0;
            let mut kept: Vec<Coord> = points.chunks(PIECE).flat_map(piece).collect();
            kept.dedup();
            let is_seen = LineString::new(kept.clone())
                .bounding_rect()
                .is_some_and(|own| own.width().max(own.height()) >= detail);
            *points = kept
                .into_iter()
                .map(|at| Xy::from(at).map(|value| (value * digits).round() / digits))
                .collect();
            is_seen && points.len() >= fewest
        };
        self.polygons.iter_mut().for_each(|rings| rings.retain_mut(|ring| simplify(ring, 3)));
        self.polygons.retain(|rings| !rings.is_empty());
        self.lines.retain_mut(|line| simplify(line, 2));
    }
}

/// One drawing for each shape of a layer. It is empty if the shape is too far away or too small to be seen.
pub(super) fn draw(shapes: &[Shape], region: &Region) -> Vec<Drawing> {
    // A single place gets some kilometres around it.
    let least = if region.is_geographic() { 0.05 } else { 1.0 };
    let size = region.bounds.width().max(region.bounds.height()).max(least);
    let half = Coord { x: 1.0, y: 1.0 } * (0.5 + MARGIN) * size;
    let window = Rect::new(region.bounds.center() - half, region.bounds.center() + half);
    let mut drawings: Vec<Drawing> = shapes.iter().map(|shape| Drawing::clipped(shape, window)).collect();
    let mut detail = FINEST_DETAIL * size;
    loop {
        drawings.iter_mut().for_each(|drawing| drawing.simplify(detail));
        if drawings.iter().map(Drawing::points).sum::<usize>() <= MOST_POINTS {
            return drawings;
        }
        detail *= 2.0;
    }
}
