//! Sites that are lost, roads that are cut and a choice of sizes, from the tables to the files that are written.

use std::fs;

use serde_json::{Value, json};
use tailcut::input::{Loaded, Role, Source};
use tailcut::instance::Instance;

use crate::saved::{shapefile, zip};
use crate::support::{Folder, assert_says, demands, fixture, load, load_with, message};

/// A and B are a kilometre apart, and C is far from both.
const PLACES: &str = "\
id,lat,lon,scenario_dry,scenario_flood
A,7.5,-4.5,10,20
B,7.51,-4.5,30,40
C,7.9,-4.5,5,6
";
const SIZES: &str = "\
id,lat,lon,choice,capacity,cost,status
tent,7.5,-4.5,A,25,9,existing
depot,7.5,-4.5,A,50,3,
hut,7.9,-4.5,,100,1,
";

fn with_columns(header: &str, cells: [&str; 3]) -> String {
    PLACES
        .lines()
        .zip([header].into_iter().chain(cells))
        .map(|(line, more)| format!("{line},{more}\n"))
        .collect()
}

/// Each site's capacity in each scenario, with -1 for none.
fn capacities(instance: &Instance) -> Vec<Vec<f64>> {
    let capacity = |site, scenario| instance.capacity_in(site, scenario).map_or(-1.0, |own| own.to_f64());
    instance
        .sites()
        .map(|site| (0..instance.scenarios()).map(|scenario| capacity(site, scenario)).collect())
        .collect()
}

/// The cost, the CVaR and the sites of each point.
fn points(result: &Value) -> Value {
    let points = result["points"].as_array().unwrap().iter();
    points.map(|point| json!([point["cost"], point["cvar"], point["open"]])).collect()
}

#[test]
fn capacity_columns_go_by_number_or_by_name_and_an_empty_cell_keeps_the_usual() {
    let expected = [[15.0, 0.0], [-1.0, 2.5], [7.0, 7.0]];
    for header in ["capacity_1,capacity_2", "Capacité 1,Capacité 2 (kits)", "capacity_dry,capacity_flood"] {
        let table = with_columns(&format!("capacity,{header}"), [",15,0", "9,unlimited,2.5", "7,,"]);
        assert_eq!(capacities(&load(table).unwrap().instance), expected);
    }
    let turned = with_columns("capacity_2,capacity_1", ["0,15", "2.5,", "7,7"]);
    assert_eq!(capacities(&load(turned).unwrap().instance), expected);
    let named = |source: Source| source.column(Role::ScenarioCapacity, "stock*").capacity(7.into());
    let table = with_columns("stock dry,stock wet", ["15,0", "inf,2.5", ","]);
    assert_eq!(capacities(&load_with(table, named).unwrap().instance), expected);
    let dated = with_columns("capacity_2020", ["1", "2", "3"]);
    assert_eq!(capacities(&load(dated).unwrap().instance), [[1.0; 2], [2.0; 2], [3.0; 2]]);
}

#[test]
fn capacity_columns_that_do_not_fit_the_scenarios_are_refused() {
    assert_says(&message(with_columns("capacity_1", ["1"; 3])), &["for 1 scenario", "have 2 scenarios"]);
    assert_says(
        &message(with_columns("capacity_1,capacity_2,capacity_3", ["1,1,1"; 3])),
        &["for 3 scenarios"],
    );
    assert_says(&message(with_columns("capacity_1,capacity_3", ["1,1"; 3])), &["number them from 1 to 2"]);
    assert_says(
        &message(with_columns("capacity_1,capacity_2", ["1,1", "1,-1", "1,1"])),
        &["row 3", "negative"],
    );
}

#[test]
fn a_scenario_replaces_a_distance_or_cuts_it() {
    let folder = Folder::new();
    let read = |rows: &str| {
        let list =
            folder.write("roads.csv", format!("place,site,scenario,km\nA,B,,1\nB,A,,1\nC,A,,9\n{rows}"));
        load_with(PLACES, |source| source.distances(list))
    };
    let instance =
        read("A,B,2,\nB,A,flood,5\nB,A,2,5\nC,A,1,2\nC,C,Dry,unreachable\nA,B,1,1.5\n").unwrap().instance;
    let cuts = |scenario| {
        instance.cuts(scenario).iter().map(|(place, site)| [place.index(), site.index()]).collect::<Vec<_>>()
    };
    assert_eq!([cuts(0), cuts(1)], [vec![[2, 2]], vec![[0, 1], [1, 0], [2, 0]]]);

    let refusal = |rows| read(rows).unwrap_err().to_string();
    assert_says(&refusal("A,B,3,1\n"), &["row 5", "\"3\" is no scenario", "from 1 to 2", "scenario_flood"]);
    assert_says(
        &refusal("A,B,2,1\nA,B,flood,\n"),
        &["row 6", "in scenario 2 is out of reach here but 1 in row 5"],
    );
}

#[test]
fn an_upgrade_replaces_the_existing_site_in_every_command() {
    let folder = Folder::new();
    folder.write("places.csv", PLACES);
    folder.write("sites.csv", SIZES);
    let problem = "places.csv --sites sites.csv --radius 2 --tail 1";
    let expected = json!([
        [0, 41.0, ["tent"]],
        [1, 35.0, ["tent", "hut"]],
        [3, 16.0, ["depot"]],
        [4, 10.0, ["depot", "hut"]]
    ]);
    for flags in ["", "--recourse assignment", "--checkpoint run", "--checkpoint run"] {
        folder.run(&format!("solve {problem} {flags} --json all.json"));
        assert_eq!(points(&folder.json("all.json")), expected);
    }
    folder.run(&format!("solve {problem} --budget 0..2 --json low.json"));
    folder.run(&format!("solve {problem} --budget 3.. --json high.json"));
    folder.run("merge high.json low.json --json merged.json");
    assert_eq!(
        (points(&folder.json("merged.json")), &folder.json("merged.json")["complete"]),
        (expected, &json!(true))
    );

    assert_says(&folder.run(&format!("evaluate {problem} --open depot")), &["1 site, cost 3", "CVaR: 16"]);
    assert_says(&folder.run(&format!("evaluate {problem} --open hut")), &["2 sites, cost 1", "CVaR: 35"]);
    assert_says(&folder.refusal(&format!("evaluate {problem} --open depot,tent")), &["are alternatives"]);
    assert_says(&folder.refusal(&format!("solve {problem} --existing depot")), &["both exist"]);
    folder.run(&format!("export {problem} --budget 9 --output model.lp"));
    folder.run("milp model.lp --json model.json");
    assert_eq!(folder.json("model.json")["objective"].as_f64(), Some(10.0));

    folder.write("sites.csv", SIZES.replace(",A,", ",,"));
    assert_says(&folder.refusal(&format!("solve {problem} --checkpoint run")), &["another instance"]);
    folder.run(&format!("solve {problem} --json other.json"));
    assert_says(&folder.refusal("merge low.json other.json"), &["other places, sites"]);
}

/// An area around all three places with a hole at B, and a worse one whose edge passes through A.
fn flood(to: impl Fn(f64, f64) -> [f64; 2]) -> [Vec<Vec<[f64; 2]>>; 2] {
    let ring = |south: f64, north: f64, half: f64| {
        let corners = [(-half, south), (half, south), (half, north), (-half, north), (-half, south)];
        corners.map(|(east, lat)| to(east - 4.5, lat)).to_vec()
    };
    [vec![ring(7.4, 8.0, 0.2), ring(7.505, 7.6, 0.1)], vec![ring(7.45, 7.5, 0.1)]]
}

fn geojson(members: &str, [wide, deep]: [Vec<Vec<[f64; 2]>>; 2]) -> String {
    let features = json!([
        {"type": "Feature", "properties": {"scenario": "flood", "capacity_share": 0.5, "demand_factor": 1.1},
         "geometry": {"type": "MultiPolygon", "coordinates": [wide, wide]}},
        {"type": "Feature", "properties": {"scenario": 2, "capacity_share": 0, "demand_factor": 3},
         "geometry": {"type": "Polygon", "coordinates": deep}},
    ]);
    format!(r#"{{{members} "type": "FeatureCollection", "features": {features}}}"#)
}

fn exposed(
    places: &str,
    hazard: impl AsRef<[u8]>,
    set: impl FnOnce(Source) -> Source,
) -> Result<Loaded, String> {
    let folder = Folder::new();
    let hazard = folder.write("hazard", hazard);
    load_with(places, |source| set(source.hazard(hazard))).map_err(|error| error.to_string())
}

fn mercator(lon: f64, lat: f64) -> [f64; 2] {
    [lon.to_radians(), (lat + 1e-9).to_radians().sin().atanh()].map(|angle| angle * 6_378_137.0)
}

#[test]
fn a_hazard_map_in_any_format_takes_capacity_and_raises_demand() {
    let join = |rings: &[Vec<[f64; 2]>], inner: &str, outer: &str| -> Vec<String> {
        rings
            .iter()
            .map(|ring| ring.iter().map(|[x, y]| format!("{x}{inner}{y}")).collect::<Vec<_>>().join(outer))
            .collect()
    };
    let wkt =
        flood(|x, y| [x, y]).map(|rings| format!("\"POLYGON (({}))\"", join(&rings, " ", ",").join("),(")));
    let kml = flood(|x, y| [x, y]).into_iter().zip([(0.5, 1.1), (0.0, 3.0)]).map(|(rings, (share, factor))| {
        let data = [("scenario", 2.0), ("capacity", share), ("demand", factor)];
        let data = data.map(|(name, value)| format!(r#"<SimpleData name="{name}">{value}</SimpleData>"#)).concat();
        let rings = join(&rings, ",", " ").join("</coordinates></LinearRing><LinearRing><coordinates>");
        let label = "<Point><coordinates>0,0</coordinates></Point>";
        format!("<Placemark>{data}{label}<Polygon><LinearRing><coordinates>{rings}</coordinates></LinearRing></Polygon></Placemark>")
    });
    for hazard in [
        geojson("", flood(|x, y| [x, y])),
        geojson(r#""crs": {"properties": {"name": "EPSG:3857"}},"#, flood(mercator)),
        format!("WKT;Scénario;Capacity (%);Demand factor\n{};2;50;1,1\n{};Flood;0;3\n", wkt[0], wkt[1]),
        format!("<kml>{}</kml>", kml.collect::<String>()),
    ] {
        let instance = exposed(&with_columns("capacity", ["unlimited", "9", "5"]), &hazard, |source| source)
            .unwrap()
            .instance;
        assert_eq!(capacities(&instance), [[-1.0, 0.0], [9.0, 9.0], [5.0, 2.5]], "{hazard}");
        assert_eq!([demands(&instance, 0), demands(&instance, 1)], [[10.0, 30.0, 5.0], [60.0, 40.0, 6.6]]);
    }
}

#[test]
fn a_hazard_map_is_brought_into_the_coordinates_of_the_places() {
    let utm = "x,y,scenario_1,scenario_2\n334500,827000,10,20\n334500,834000,30,40\n";
    let hazard = geojson("", flood(|x, y| [x, y]));
    let instance =
        exposed(&utm.replace("_2", "_2_flood"), &hazard, |source| source.crs("EPSG:32630")).unwrap().instance;
    assert_eq!(demands(&instance, 1), [60.0, 40.0]);
    assert_says(
        &exposed(&utm.replace("x,y", "x (m),y (m)"), &hazard, |source| source).unwrap_err(),
        &["--crs"],
    );

    let named =
        |source: Source| source.column(Role::HazardScenario, "NAME").column(Role::DemandFactor, "POP");
    let hamlets = "lat,lon,scenario_Åsen,scenario_Bø,scenario_Dal,scenario_Eid\n60,11,1,1,1,2\n";
    let mut parts = shapefile(true, |x, y| [x, y], "");
    // The populations become factors of 20, 30, 50 and 8.
    for people in [b"120.", b"250."] {
        let at = parts[2].1.windows(4).position(|digits| digits == people).unwrap();
        parts[2].1[at] = b' ';
    }
    let instance = exposed(hamlets, zip(&parts), named).unwrap().instance;
    assert_eq!([demands(&instance, 2), demands(&instance, 3)], [[1.0], [16.0]]);
    let fiji = "wkt,scenario,demand\n\"POLYGON ((179 -17, -179 -17, -179 -16, 179 -16))\",1,2\n";
    let instance =
        exposed("lat,lon,demand\n-16.5,179.5,1\n-16.5,-179.5,1\n-16.5,0,1\n", fiji, |source| source)
            .unwrap()
            .instance;
    assert_eq!(demands(&instance, 0), [2.0, 2.0, 1.0]);
}

#[test]
fn a_hazard_map_that_cannot_be_followed_is_refused() {
    let area = "\"POLYGON ((-5 7, -4 7, -4 8, -5 7))\"";
    for (hazard, parts) in [
        (format!("wkt,scenario,capacity\n{area},storm,0\n"), ["row 2", "\"storm\" is no scenario"]),
        (format!("wkt,scenario,capacity\n{area},,0\n"), ["row 2", "is empty"]),
        (format!("wkt,scenario,capacity\n{area},1,40\n"), ["\"40\" is no share", "40%"]),
        (format!("wkt,scenario,capacity\n{area},1,NA\n"), ["row 2", "is no share"]),
        (format!("wkt,scenario,demand\n{area},1,-1\n"), ["row 2", "is no factor"]),
        (format!("wkt,scenario,depth\n{area},1,2\n"), ["capacity_share=HEADER", "demand_factor=HEADER"]),
        (format!("wkt,capacity\n{area},0\n"), ["no column for the scenario", "hazard_scenario=HEADER"]),
        ("wkt,scenario,capacity\nPOINT (1 2),1,0\n".into(), ["row 2", "no area"]),
        ("scenario,capacity\n1,0\n".into(), ["hazard", "no shapes"]),
    ] {
        assert_says(&exposed(PLACES, hazard, |source| source).unwrap_err(), &parts);
    }
}

#[test]
fn a_basemap_is_clipped_and_simplified_and_a_saved_result_keeps_it() {
    let folder = Folder::new();
    folder.write("places.csv", PLACES);
    let wiggle = |step: u32| format!("{} {}", f64::from(step) / 1e4 - 12.0, 7.7 + f64::from(step % 7) / 1e3);
    let river = (0..150_000).map(wiggle).collect::<Vec<_>>().join(",");
    folder.write("land.csv", format!("name,wkt\nriver,\"LINESTRING ({river})\"\nall,\"POLYGON ((-90 0, 90 0, 0 80))\"\nfar,\"LINESTRING (0 0, 1 1)\"\n"));
    folder.run("solve places.csv --radius 2 --json bare.json --report bare.html");
    folder.run("solve places.csv --radius 2 --basemap land.csv --json full.json --report first.html");
    let drawings = folder.json("full.json")["ground"]["basemap"][0]["drawings"].clone();
    let (line, ring) =
        (drawings[0]["lines"][0].as_array().unwrap(), drawings[1]["polygons"][0][0].as_array().unwrap());
    assert!(
        drawings[2].is_null()
            && line.iter().chain(ring).all(|at| (at[0].as_f64().unwrap() + 4.5).abs() < 0.51)
    );
    assert!(folder.read("first.html").len() < folder.read("bare.html").len() + 400_000);
    for again in ["full.json", "bare.json --basemap land.csv"] {
        folder.run(&format!("report {again} --report again.html"));
        assert!(folder.read("again.html") == folder.read("first.html"));
    }
    assert_says(&folder.refusal("report bare.json --basemap land.csv --csv land.csv"), &["land.csv"]);
    folder.write("points.csv", "name,wkt\nwell,POINT (-4.5 7.6)\n");
    assert_says(&folder.refusal("report bare.json --basemap points.csv"), &["no lines and no areas"]);
}

/// The fixture is what release 69e5702 writes. It has sizes, an upgrade, capacities by scenario, a cut road and a hazard's areas.
#[test]
fn a_saved_result_with_hazards_and_choices_opens_whole() {
    let folder = Folder::new();
    fs::copy(fixture("result-1-hazards.json"), folder.path("saved.json")).unwrap();
    folder.run(
        "report saved.json --json again.json --assignments --pick 4 --plan-csv plan.csv --report plan.html",
    );
    let (saved, again) = (folder.json("saved.json"), folder.json("again.json"));
    assert!(
        ["points", "instance", "ground"].iter().all(|part| saved[part].is_array() || saved[part].is_object())
    );
    assert!(["points", "instance", "ground"].iter().all(|part| saved[part] == again[part]));
    assert_says(&folder.read("plan.csv"), &["site,depot,,2,44,25,,,1,25,3,false", "place,A,,2,22,0.0,,"]);
}
