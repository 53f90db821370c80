//! What a page draws under the places: a planner's own layers, and the areas of the hazards.
//!
//! Shapes are clipped to the surroundings of the places, and simplified until they are few enough for a page. Areas
//! that are too small for that are drawn together, as a mosaic. No result depends on the drawings.

use std::collections::BTreeMap;

use geo::{Coord, Rect};
use serde::{Deserialize, Serialize};

use super::attributes::Attributes;
pub(super) use super::drawing::Drawing;
use super::drawing::Rings;
use super::frame::Projection;
use super::geometry::{Shape, Xy};
use super::mosaic;
use super::overlay::Region;
use super::scenarios::Scenarios;
use crate::instance::Position;

/// The most points in the outlines of one layer, and again in its mosaics.
const MOST_POINTS: usize = 15_000;
/// No detail is kept that is smaller than this share of the region.
const FINEST_DETAIL: f64 = 1.0 / 4000.0;
/// The smallest tile of a mosaic, as a share of the region: about a pixel.
const FINEST_TILE: f64 = 1.0 / 1000.0;
/// What lies further from the region than this share of its size is cut away.
const MARGIN: f64 = 0.75;

/// The ground under a map, from [`Source::basemap`](super::Source::basemap) and
/// [`Source::hazard`](super::Source::hazard), the system of planar coordinates, and the tables' other columns.
/// Give it to [`Report::ground`](crate::report::Report::ground).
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
    /// Where planar coordinates lie on the globe, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) system: Option<Projection>,
    #[serde(skip_serializing_if = "Attributes::is_empty")]
    pub(crate) place_columns: Attributes,
    /// `None` if they are those of the places.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) site_columns: Option<Attributes>,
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

impl Scenery {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Keeps the other columns of the tables, if there are any. The sites have none if they are the places.
    pub(super) fn keep_columns(&mut self, places: Attributes, sites: Option<Attributes>) {
        let trimmed = |own: Attributes| if own.is_empty() { Attributes::default() } else { own };
        self.site_columns = sites.filter(|sites| !(sites.is_empty() && places.is_empty())).map(trimmed);
        self.place_columns = trimmed(places);
    }

    pub(crate) fn site_columns(&self) -> &Attributes {
        self.site_columns.as_ref().unwrap_or(&self.place_columns)
    }

    /// The index of the scenario with this name or number, among so many.
    pub(crate) fn find_scenario(&self, reference: &str, count: usize) -> Option<usize> {
        let has_names = self.scenarios.len() == count;
        let scenarios =
            if has_names { Scenarios::named(self.scenarios.clone()) } else { Scenarios::numbered(count) };
        scenarios.find(reference.trim()).ok()
    }

    /// What turns a planar position into degrees, rounded to about a centimetre.
    pub(crate) fn globe(&self) -> Option<impl Fn(Position) -> Option<Position>> {
        let frame = self.system.as_ref()?.frame();
        Some(move |position| {
            let [lon, lat] = frame.on_globe(position)?.east_north().map(|angle| (angle * 1e7).round() / 1e7);
            Some(Position::Geographic { lat, lon })
        })
    }

    /// What a page draws of it, with every point moved.
    pub(crate) fn moved(&self, to: impl Fn(Xy) -> Xy) -> Self {
        let mut moved = Self {
            scenarios: self.scenarios.clone(),
            hazards: self.hazards.clone(),
            basemap: self.basemap.clone(),
            ..Self::default()
        };
        let hazards = moved.hazards.iter_mut().map(|area| &mut area.drawing);
        for drawing in hazards.chain(moved.basemap.iter_mut().flat_map(|own| &mut own.drawings)) {
            drawing.vertices().for_each(|at| *at = to(*at));
        }
        moved
    }
}

/// The areas that can be seen, each with its drawing. A mosaic has the worst values of the areas in it.
pub(super) fn draw_hazards(mut areas: Vec<HazardArea>, shapes: &[Shape], region: &Region) -> Vec<HazardArea> {
    let view = View::of(region);
    let mut drawings = view.clip(shapes);
    drawings.iter_mut().for_each(|drawing| drawing.lines.clear());
    // The page has one colour for a total loss, and one for the rest.
    let mut groups: BTreeMap<(usize, bool), (HazardArea, Vec<Rings>)> = BTreeMap::new();
    for (index, speck) in view.simplify(&mut drawings) {
        let area = &areas[index];
        let group = groups.entry((area.scenario, area.capacity_share == 0.0));
        let (worst, specks) = group.or_insert_with(|| (area.clone(), Vec::new()));
        worst.capacity_share = worst.capacity_share.min(area.capacity_share);
        worst.demand_factor = worst.demand_factor.max(area.demand_factor);
        specks.push(speck);
    }
    let (merged, specks): (Vec<_>, Vec<_>) = groups.into_values().unzip();
    areas.extend(merged);
    drawings.extend(view.mosaics(&specks));
    areas.iter_mut().zip(drawings).for_each(|(area, drawing)| area.drawing = drawing);
    areas.retain(|area| area.drawing.points() > 0);
    areas
}

/// The drawings of a layer, and how many of its features lie near the places.
pub(super) fn draw_basemap(shapes: &[Shape], region: &Region) -> (Vec<Drawing>, usize) {
    let view = View::of(region);
    let mut drawings = view.clip(shapes);
    let near = drawings.iter().filter(|drawing| drawing.points() > 0).count();
    // A road comes in many features, and can be simplified only as a whole.
    let lines = drawings.iter_mut().flat_map(|drawing| drawing.lines.drain(..)).collect();
    drawings.insert(0, Drawing { lines, polygons: Vec::new() });
    let specks = view.simplify(&mut drawings).into_iter().map(|speck| speck.1).collect();
    drawings.extend(view.mosaics(&[specks]));
    drawings.retain(|drawing| drawing.points() > 0);
    (drawings, near)
}

/// What a page can show around the places.
struct View {
    window: Rect,
    /// That of the region.
    size: f64,
    /// Whether a shape may come into the window after a turn round the globe.
    wraps: bool,
}

impl View {
    fn of(region: &Region) -> Self {
        // A single place gets some kilometres around it.
        let least = if region.is_geographic() { 0.05 } else { 1.0 };
        let size = region.bounds.width().max(region.bounds.height()).max(least);
        let half = Coord { x: 1.0, y: 1.0 } * (0.5 + MARGIN) * size;
        let window = Rect::new(region.bounds.center() - half, region.bounds.center() + half);
        Self { window, size, wraps: region.is_geographic() && window.width() < 360.0 }
    }

    fn clip(&self, shapes: &[Shape]) -> Vec<Drawing> {
        let turns: &[f64] = if self.wraps { &[0.0, 360.0, -360.0] } else { &[0.0] };
        shapes.iter().map(|shape| Drawing::clipped(shape, self.window, turns)).collect()
    }

    /// Returns the polygons that would lose their shape, each with the index of the drawing that it is taken from.
    fn simplify(&self, drawings: &mut [Drawing]) -> Vec<(usize, Rings)> {
        let (mut detail, mut specks) = (FINEST_DETAIL * self.size, Vec::new());
        loop {
            for (index, drawing) in drawings.iter_mut().enumerate() {
                specks.extend(drawing.simplify(detail).into_iter().map(|speck| (index, speck)));
            }
            if drawings.iter().map(Drawing::points).sum::<usize>() <= MOST_POINTS {
                return specks;
            }
            detail *= 2.0;
        }
    }

    fn mosaics(&self, groups: &[Vec<Rings>]) -> Vec<Drawing> {
        mosaic::draw(groups, self.window.min().into(), FINEST_TILE * self.size, MOST_POINTS)
    }
}
