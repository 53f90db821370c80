//! Hazards and basemaps as a GIS makes them: cut at longitude 180, traced from a raster, or in thousands of pieces.

use serde_json::Value;

use crate::support::{Folder, assert_says, demands, load_with};

const CORNERS: &str = "lat,lon,scenario_1\n0,0,1\n1,1,1\n";

/// A row of a hazard map that doubles the demand in a square.
fn flooded(west: f64, south: f64, side: f64) -> String {
    let (east, north) = (west + side, south + side);
    format!("\"POLYGON(({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))\",1,2\n")
}

fn flood(rows: impl IntoIterator<Item = String>) -> String {
    format!("WKT,scenario,demand_factor\n{}", rows.into_iter().collect::<String>())
}

/// The `ground` of the result, with a layer under this flag.
fn ground(flag: &str, layer: &str) -> Value {
    let folder = Folder::new();
    folder.write("a.csv", CORNERS);
    folder.write("layer.csv", layer);
    folder.run(&format!("solve a.csv --radius 1 {flag} layer.csv --json out.json"));
    folder.json("out.json")["ground"].take()
}

/// The least and the greatest longitude of a path.
fn span(path: &Value) -> [f64; 2] {
    let longitudes = || path.as_array().unwrap().iter().map(|point| point[0].as_f64().unwrap());
    [longitudes().fold(f64::MAX, f64::min), longitudes().fold(f64::MIN, f64::max)]
}

#[test]
fn a_projected_area_across_longitude_180_strikes_what_is_inside() {
    let folder = Folder::new();
    // In zone 60 of UTM, longitude 180 meets the equator at 833,979 m east.
    let layer = format!("EPSG:32660\n{}", flood([flooded(833_900.0, 0.0, 100_000.0)]));
    let places = "lat,lon,scenario_1\n0.5,179.5,1\n0.5,-179.5,1\n0.5,-178,1\n";
    let loaded = load_with(places, |source| source.hazard(folder.write("storm.csv", layer)));
    assert_eq!(demands(&loaded.unwrap().instance, 0), [1.0, 2.0, 1.0]);
}

#[test]
fn a_flood_of_many_cells_is_drawn_as_one() {
    let corner = |step: i32| 0.25 + f64::from(step) / 140.0;
    let cells = (0..70 * 70).map(|cell| flooded(corner(cell % 70), corner(cell / 70), 1.0 / 140.0));
    let ground = ground("--hazard", &flood(cells));
    let [area] = &ground["hazards"].as_array().unwrap()[..] else { panic!("{ground}") };
    let [west, east] = span(&area["polygons"][0][0]);
    assert!((west - 0.25).abs() < 0.005 && (east - 0.75).abs() < 0.005, "{area}");
}

#[test]
fn a_road_in_many_pieces_is_drawn_as_one() {
    let piece = |step: i32| {
        format!("\"LINESTRING({} 0.5,{} 0.5)\"\n", f64::from(step) / 8000.0, f64::from(step + 1) / 8000.0)
    };
    let ground = ground("--basemap", &format!("WKT\n{}", (0..8000).map(piece).collect::<String>()));
    let [line] = &ground["basemap"][0]["drawings"][0]["lines"].as_array().unwrap()[..] else {
        panic!("{ground}")
    };
    assert_eq!(span(line), [0.0, 1.0]);
}

#[test]
fn areas_that_overlap_past_the_limit_are_refused() {
    let folder = Folder::new();
    let places: String = (0..10_000).map(|place| format!("0.{place:04},0.5,1\n")).collect();
    let layer = folder.write("flood.csv", flood((0..5001).map(|_| flooded(-1.0, -1.0, 3.0))));
    let refusal =
        load_with(format!("lat,lon,scenario_1\n{places}"), |source| source.hazard(layer)).unwrap_err();
    assert_says(&refusal.to_string(), &["flood.csv", "limit", "dissolve"]);
}
