//! What a result says beside its frontier: today, the other rules, districts, other radii, and the exports' columns.

use serde_json::json;

use crate::support::{Folder, LINE, assert_says};

const SOLVE: &str = "solve line.csv --sites sites.csv --radius 2 --tail 1";

#[test]
fn a_plan_is_set_against_today() {
    let folder = Folder::with_line();
    // In the wet year `near` alone hands out 100 of 210, and in the dry one 100 of 150.
    let today = "Today, with 1 existing site alone, the CVaR is 110 and 55.6 % is covered.";
    assert_says(
        &folder.run(&format!("{SOLVE} --budget 5 --json all.json")),
        &[today, "they are 10 and 97.2 %"],
    );
    let saved = &folder.json("all.json")["appraisal"]["today"];
    assert_eq!([&saved["sites"], &saved["cvar"]], [&json!(1), &json!(110.0)]);
    // A site that costs nothing is in every plan, but is not there today.
    assert_says(&folder.run(&format!("{SOLVE} --cost 0")), &[today]);
    assert!(!folder.run(&format!("{SOLVE} --exclude near")).contains("Today"));
}

#[test]
fn districts_have_their_coverage_in_every_form() {
    let folder = Folder::with_line();
    let text =
        folder.run(&format!("{SOLVE} --pick 2 --json a.json --plan-csv plan.csv --geojson plan.geojson"));
    // East needs 40 or 60, and `d` is out of reach.
    assert_says(
        &text,
        &[
            "East           2        50.00    20.0 %   20.0 %",
            "West           2       130.00   100.0 %  100.0 %",
        ],
    );
    let east = &folder.json("a.json")["appraisal"]["districts"][1];
    assert_eq!((&east["district"], &east["mean_demand"]), (&json!("East"), &json!(50.0)));
    assert!((east["covered"].as_f64().unwrap() - 0.2).abs() < 1e-12);
    let rows = folder.rows("plan.csv");
    let east = rows.iter().find(|row| row["kind"] == "district" && row["id"] == "East").unwrap();
    assert_eq!(
        ["demand", "served", "in_reach", "covered"].map(|column| &east[column]),
        ["60", "10.0", "0.2", "0.2"]
    );
    assert_eq!(
        folder.json("plan.geojson")["features"].as_array().unwrap().last().unwrap()["properties"]["covered"],
        0.2
    );
    assert_eq!(folder.run("report a.json"), text);
}

#[test]
fn exports_carry_lengths_a_scenario_and_the_other_columns() {
    let folder = Folder::with_line();
    folder.write("line.csv", LINE.replace("chief", "Served"));
    folder.run(&format!("{SOLVE} --pick 5 --json a.json"));
    let text = folder.run("report a.json --scenario dry --plan-csv plan.csv --geojson plan.geojson");
    assert_says(&text, &["Its sites in scenario 1:"]);
    let rows = folder.rows("plan.csv");
    let cells = |id: &str, columns: &[&str]| {
        let row = rows.iter().find(|row| row["id"] == id).unwrap();
        columns.iter().map(|&column| row[column].as_str()).collect::<Vec<_>>().join(",")
    };
    let of_place = ["scenario", "demand", "site", "distance", "district", "input_Served"];
    assert_eq!(cells("a", &of_place), "1,60,near,0.0,West,'=Awa");
    assert_eq!(cells("b", &of_place), "1,50,next,1.5,West,Koffi");
    assert_eq!(cells("near", &["code postal", "input_Served"]), "007,");
    let layer = folder.json("plan.geojson");
    let trip =
        layer["features"].as_array().unwrap().iter().find(|own| own["properties"]["kind"] == "trip").unwrap();
    assert_eq!(
        (&trip["properties"]["distance"], &trip["properties"]["input_Served"]),
        (&json!(1.5), &json!("Koffi"))
    );
    assert_eq!(layer["features"][1]["properties"]["code postal"], "12");
    assert_says(&folder.refusal("report a.json --scenario 3"), &["from 1 to 2", "\"scenario_wet\""]);
}

#[test]
fn a_trip_has_its_length_in_the_unit_of_the_radius() {
    let folder = Folder::new();
    folder.write("p.csv", "id,x (m),y (m),scenario_1,scenario_2\na,0,0,9,9\nb,300,400,1,1\n");
    folder.write("d.csv", "place,site,scenario,minutes\nb,a,,20\nb,a,2,35\n");
    let length = |flags: &str| {
        folder.run(&format!("solve p.csv --exclude b --plan-csv plan.csv {flags}"));
        folder.rows("plan.csv")[2]["distance"].clone()
    };
    assert_eq!(length("--radius 1"), "0.5");
    assert_eq!(length("--radius 40 --distances d.csv --scenario 1"), "20.0");
    assert_eq!(length("--radius 40 --distances d.csv --scenario 2"), "35.0");
}

#[test]
fn radii_are_compared_as_separate_runs_give_them() {
    let folder = Folder::new();
    let text = folder
        .run("example --compare-radius 3,6 --compare-alpha 0 --pick 30000 --json all.json --csv all.csv");
    let all = folder.json("all.json");
    let pairs = |curve: &serde_json::Value| -> Vec<_> {
        let points = curve["points"].as_array().unwrap().iter();
        points.map(|point| (point["cost"].clone(), point["cvar"].clone())).collect()
    };
    for (at, radius) in [(1, 3.0), (2, 6.0)] {
        folder.run(&format!("example --radius {radius} --json one.json"));
        assert_eq!(all["comparisons"][at]["radius"], radius);
        assert_eq!(pairs(&all["comparisons"][at]), pairs(&folder.json("one.json")));
    }
    assert_eq!(folder.rows("all.csv").last().unwrap()["radius"], "6.0");

    // The plan for 6 km, if people can go only 3.
    folder.run("example --save v.csv");
    let open: Vec<&str> = all["comparisons"][2]["points"][6]["open"]
        .as_array()
        .unwrap()
        .iter()
        .map(|id| id.as_str().unwrap())
        .collect();
    folder.run(&format!("evaluate v.csv --radius 3 --open {} --json short.json", open.join(",")));
    let row = text.lines().find(|line| line.starts_with("alpha 0.7, radius 6")).unwrap();
    let short = format!("{:.2}", folder.json("short.json")["cvar"].as_f64().unwrap());
    assert_eq!(row.split_whitespace().nth(6), Some(&*short), "{text}");
    assert_eq!(folder.run("report all.json"), text);
    assert_eq!(folder.run("merge all.json all.json"), text);
    folder.run("example --compare-radius 3,5 --compare-alpha 0 --json other.json");
    assert_says(&folder.refusal("merge all.json other.json"), &["other radii"]);
}

#[test]
fn a_raster_gets_advice() {
    let people = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/valley-people.tif");
    let message = tailcut::input::Source::new(people, 4.0).load().unwrap_err().to_string();
    assert_says(&message, &["tailcut.geo.places", "tailcut.geo.travel_times"]);
}
