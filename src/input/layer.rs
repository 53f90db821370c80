//! A GeoJSON layer of points as a table: one row for each feature, one column for each property.

use geojson::{Feature, GeoJson, JsonValue, Value};
use rustc_hash::FxHashMap;

use super::Error;
use super::grid::Grid;

/// Whether the text begins as a JSON object does.
pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub(super) fn read(file: &str, text: &str) -> Result<Grid, Error> {
    let (features, members) = match text.parse::<GeoJson>() {
        Ok(GeoJson::FeatureCollection(layer)) => (layer.features, layer.foreign_members),
        Ok(GeoJson::Feature(feature)) => (vec![feature], None),
        Ok(GeoJson::Geometry(_)) => {
            return Err(Error::new(file, "this is a bare geometry; give a layer of points"));
        }
        Err(cause) => return Err(Error::new(file, format!("this is not valid GeoJSON: {cause}"))),
    };
    let mut grid = Grid::default();
    let system = members.as_ref().and_then(|members| members.get("crs")).filter(|crs| !crs.is_null());
    grid.projection = system.map(JsonValue::to_string).filter(|crs| !is_degrees(crs));
    let axes = if grid.projection.is_some() {
        ["geometry x", "geometry y"]
    } else {
        ["geometry lon", "geometry lat"]
    };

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
