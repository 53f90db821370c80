//! Sites in two tables, and a hazard with a file for each scenario.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

const PLACES: &str = "id,lat,lon,population\na,7.5,-4.5,100\nb,7.6,-4.5,50\nc,7.7,-4.5,30\n";
const CLINICS: &str = "ID;Nom;Latitude;Longitude;Beds;owner\nk1;Un;7,5;-4,5;80;state\n";
const PLOTS: &str = "id,lon,lat,capacity,cost,soil\np1,-4.5,7.6,40,2,clay\np2,-4.5,7.7,,3,sand\n";

fn folder() -> Folder {
    let folder = Folder::new();
    for (name, text) in
        [("p.csv", PLACES), ("clinics.csv", CLINICS), ("plots.csv", PLOTS), ("existing.csv", CLINICS)]
    {
        folder.write(name, text);
    }
    folder
}

fn solved(folder: &Folder, flags: &str) -> Value {
    folder.run(&format!("solve p.csv --radius 2 --json a.json {flags}"));
    folder.json("a.json")
}

/// One field of each site.
fn of_sites(result: &Value, field: &str) -> Value {
    result["instance"]["sites"].as_array().unwrap().iter().map(|site| site[field].clone()).collect()
}

#[test]
fn two_tables_of_sites_give_what_one_would() {
    let folder = folder();
    let one =
        "id,lat,lon,capacity,cost,status\nk1,7.5,-4.5,80,,existing\np1,7.6,-4.5,40,2,\np2,7.7,-4.5,25,3,\n";
    folder.write("one.csv", one);
    let flags = "--sites clinics.csv --sites plots.csv --column capacity=Beds --column capacity=capacity";
    let two = solved(&folder, &format!("{flags} --missing-capacity 25 --pick 5 --plan-csv plan.csv"));
    assert_eq!(two["points"], solved(&folder, "--sites one.csv")["points"]);
    let rows = folder.rows("plan.csv");
    assert_eq!([&rows[0]["owner"], &rows[0]["soil"], &rows[2]["soil"]], ["state", "", "sand"]);
    assert_says(
        &folder.refusal(&format!("solve p.csv --radius 2 {flags}")),
        &["plots.csv, row 3", "--missing-capacity"],
    );

    folder.write("d.csv", "place,site,minutes\na,k1,1\nb,p1,2\nc,p2,2\nc,k1,3\n");
    assert_eq!(
        solved(&folder, &format!("{flags} --missing-capacity 25 --distances d.csv"))["points"],
        two["points"]
    );
}

#[test]
fn one_table_exists_unless_something_says_otherwise() {
    let folder = folder();
    let statuses =
        |flags: &str| of_sites(&solved(&folder, &format!("--missing-capacity 9 {flags}")), "status");
    let (old, new) = ("existing", "candidate");
    assert_eq!(statuses("--sites clinics.csv --sites plots.csv"), json!([old, new, new]));
    assert_eq!(statuses("--sites plots.csv --sites existing.csv"), json!([new, new, old]));
    assert_eq!(statuses("--sites clinics.csv --sites plots.csv --existing p2"), json!([new, new, old]));
    assert_eq!(statuses("--sites clinics.csv --sites plots.csv --exclude k1"), json!(["excluded", new, new]));
    assert_eq!(
        statuses("--sites clinics.csv --sites plots.csv --column status=none"),
        json!([new, new, new])
    );
    // The table with no column of capacities takes the stand-in too.
    assert_eq!(of_sites(&folder.json("a.json"), "capacity"), json!([9, 40, 9]));
    folder.write("both.csv", "id,lon,lat,status\nq1,-4.5,7.6,existing\nq2,-4.5,7.7,candidate\n");
    assert_eq!(statuses("--sites clinics.csv --sites both.csv"), json!([new, old, new]));
}

#[test]
fn the_ids_and_the_coordinates_of_two_tables_are_brought_together() {
    let folder = folder();
    folder.write("one.csv", "id,lat,lon\n1,7.5,-4.5\n");
    folder.write("bare.csv", "lat,lon\n7.6,-4.5\n");
    folder.write("utm.csv", "EPSG:32630\nid,x,y\n1,334540,840360\n");
    assert_eq!(of_sites(&solved(&folder, "--sites one.csv --sites bare.csv"), "id"), json!(["1", "2"]));
    let mixed = solved(&folder, "--sites one.csv --sites utm.csv");
    assert_eq!((of_sites(&mixed, "id"), &mixed["points"][1]["cvar"]), (json!(["1", "utm-1"]), &json!(30.0)));
    folder.write("d.csv", "place,site,minutes\na,1,1\n");
    let refusal = |flags| folder.refusal(&format!("solve p.csv --radius 2 --sites one.csv {flags}"));
    assert_says(
        &refusal("--sites utm.csv --distances d.csv"),
        &["utm.csv", "the id \"1\"", "may mean either"],
    );
    assert_says(&refusal("--sites one.csv"), &["the site \"1\" is in an earlier table"]);
}

/// A layer with one square around a latitude.
fn square(lat: f64, properties: &Value) -> String {
    let ring =
        [[-4.6, lat - 0.04], [-4.4, lat - 0.04], [-4.4, lat + 0.04], [-4.6, lat + 0.04], [-4.6, lat - 0.04]];
    let geometry = json!({"type": "Polygon", "coordinates": [ring]});
    json!({"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": geometry, "properties": properties}]})
        .to_string()
}

#[test]
fn files_of_hazards_make_the_scenarios() {
    let folder = folder();
    folder.write("rp10.geojson", square(7.5, &json!({})));
    folder.write(
        "rp50.geojson",
        square(7.6, &json!({"demand_factor": 2, "capacity_share": 0.5, "probability": 0.02})),
    );
    let result = solved(&folder, "--capacity 60 --hazard rp10.geojson=10% --hazard rp50.geojson");
    assert_eq!(result["ground"]["scenarios"], json!(["rp10", "rp50", "no hazard"]));
    assert_eq!(result["instance"]["weights"], json!([5, 1, 44]));
    assert_eq!(of_sites(&result, "capacities"), json!([[0, 60, 60], [60, 30, 60], null]));
    assert_eq!(result["instance"]["places"][1]["demands"], json!([50, 100, 50]));
    for same in ["--probabilities 0.1,0.02", "--probabilities rp50=2%,rp10=0.1", "--probabilities 5,1,44"] {
        let other =
            solved(&folder, &format!("--capacity 60 --hazard rp10.geojson --hazard rp50.geojson {same}"));
        assert_eq!(other["instance"], result["instance"], "{same}");
    }
    let weights = |flags: &str| solved(&folder, flags)["instance"]["weights"].clone();
    assert_eq!(weights("--hazard rp10.geojson=0.75 --hazard rp50.geojson=0.25"), json!([3, 1]));
    assert_eq!(
        weights("--hazard rp10.geojson --hazard rp50.geojson --column hazard_probability=none"),
        json!([1, 1])
    );
    let drawn = solved(&folder, "--hazard rp10.geojson=0.2 --scenarios 20");
    assert_eq!(
        of_sites(&drawn, "capacities")[0].as_array().unwrap().iter().filter(|&own| own == 0).count(),
        4
    );

    let refusal = |flags| folder.refusal(&format!("solve p.csv --radius 2 {flags}"));
    assert_says(&refusal("--hazard rp10.geojson"), &["FILE=0.1"]);
    assert_says(&refusal("--hazard rp10.geojson=10"), &["rp10.geojson", "at most 1"]);
    assert_says(&refusal("--hazard rp10.geojson=often"), &["FILE=0.1"]);
    assert_says(&refusal("--hazard rp10.geojson=0.7 --hazard rp50.geojson=0.6"), &["add up to 1.3"]);
}

#[test]
fn a_file_of_hazards_finds_its_scenario_among_the_tables_own() {
    let folder = folder();
    folder.write("p.csv", "id,lat,lon,scenario_dry,scenario_flood,scenario_storm\na,7.5,-4.5,1,2,3\n");
    folder.write("flood.geojson", square(7.5, &json!({})));
    folder.write("wind.geojson", square(7.5, &json!({"capacity_share": 0.5})));
    let result = solved(&folder, "--capacity 4 --hazard flood.geojson=0.2 --hazard storm=wind.geojson");
    assert_eq!(of_sites(&result, "capacities"), json!([[4, 0, 2]]));
    assert_eq!(result["instance"]["weights"], json!([2, 1, 2]));
    let message = folder.refusal("solve p.csv --radius 2 --hazard wind.geojson=0.2");
    assert_says(&message, &["\"wind\" is no scenario", "--hazard 2=FILE"]);
}
