//! A GeoJSON layer of points as a table: one row for each feature, one column for each property.

use std::fmt::Display;

use geojson::{Feature, JsonValue, Value};
use rustc_hash::FxHashMap;

use super::Error;
use super::grid::Grid;

/// Whether the text begins as a JSON object does, if only after a stray line or two.
pub(super) fn is_json(text: &str) -> bool {
    let opens = |line: &str| line.trim() == "{";
    text.lines().take(3).any(opens)
        || text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub(super) fn read(file: &str, text: &str) -> Result<Grid, Error> {
    let invalid = |cause: &dyn Display| Error::new(file, format!("this is not valid GeoJSON: {cause}"));
    let mut layer: JsonValue = serde_json::from_str(text).map_err(|cause| invalid(&cause))?;
    let features = match layer.get_mut("features").map(JsonValue::take) {
        Some(JsonValue::Array(features)) => features,
        _ if layer["type"] == "Feature" => vec![layer.clone()],
        _ => return Err(invalid(&"it has no features; export a layer of points")),
    };
    let parse =
        |(feature, number)| Feature::from_json_value(feature).map_err(|cause| invalid(&cause).in_row(number));
    let features: Vec<Feature> = features.into_iter().zip(1..).map(parse).collect::<Result<_, _>>()?;
    let mut grid = Grid::default();
    let system = layer.get("crs").filter(|crs| !crs.is_null());
    grid.projection = system.map(JsonValue::to_string).filter(|crs| !is_degrees(crs));
    // A longitude or two out of range is a slip, but a layer with none in range is projected.
    let is_far = |[east, north]: [f64; 2]| east.abs().max(north.abs()) > 360.0;
    let is_projected = grid.projection.is_some() || features.iter().filter_map(point).all(is_far);
    let axes = if is_projected { ["geometry x", "geometry y"] } else { ["geometry lon", "geometry lat"] };

    let mut header: Vec<&str> = axes.into();
    if features.iter().any(|feature| feature.id.is_some()) {
        header.push("feature id");
    }
    let mut columns = FxHashMap::default();
    for (key, _) in features.iter().flat_map(Feature::properties_iter) {
        columns.entry(key).or_insert_with(|| {
            header.push(key);
            header.len() - 1
        });
    }
    grid.push(0, header.iter().map(|name| (name, false)));
    for (feature, number) in features.iter().zip(1..) {
        let no_point =
            || Error::new(file, "this feature is not a point; export the layer's centroids").in_row(number);
        let mut cells = vec![(String::new(), false); header.len()];
        for (cell, coordinate) in cells.iter_mut().zip(point(feature).ok_or_else(no_point)?) {
            *cell = (coordinate.to_string(), true);
        }
        match &feature.id {
            Some(geojson::feature::Id::String(id)) => cells[axes.len()].0.clone_from(id),
            Some(geojson::feature::Id::Number(id)) => cells[axes.len()].0 = id.to_string(),
            None => {}
        }
        for (key, value) in feature.properties_iter().filter(|(_, value)| !value.is_null()) {
            cells[columns[key]] =
                (value.as_str().map_or_else(|| value.to_string(), str::to_owned), value.is_number());
        }
        grid.push(number, cells);
    }
    Ok(grid)
}

/// WGS 84 under its two names, and the North American and European systems that lie within metres of it.
fn is_degrees(crs: &str) -> bool {
    ["CRS84", ":4326", ":4269", ":4258"].iter().any(|name| crs.contains(&format!("{name}\"")))
}

fn point(feature: &Feature) -> Option<[f64; 2]> {
    let position = match &feature.geometry.as_ref()?.value {
        Value::Point(position) => position,
        Value::MultiPoint(positions) if positions.len() == 1 => &positions[0],
        _ => return None,
    };
    position.first_chunk().copied()
}
