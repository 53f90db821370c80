//! The saved result and the files that are made from it.

use serde_json::{Value, json};

use crate::support::{Folder, VILLAGES, assert_says, fixture};

const ALL_FORMS: &str = "--json X.json --report X.html --csv X.csv --plan-csv X-plan.csv --geojson X.geojson";

#[test]
fn a_saved_result_gives_every_form_again() {
    let folder = Folder::new();
    folder.write("villages.csv", VILLAGES.replace(",10,", ",10.25,").replace(",60,", ",60.5,"));
    let flags = "--radius 2 --probabilities 0.8,0.2 --existing 04 --compare-alpha 0 --pick 31";
    let table = folder.run(&format!("solve villages.csv {flags} {}", ALL_FORMS.replace('X', "a")));
    assert_eq!(folder.run(&format!("report a.json {}", ALL_FORMS.replace('X', "b"))), table);
    for form in [".json", ".html", ".csv", "-plan.csv", ".geojson"] {
        assert_eq!(folder.read(&format!("a{form}")), folder.read(&format!("b{form}")), "{form}");
    }
}

/// Four sites hold just what fourteen places need, so that a first look misses the best assignment.
#[test]
fn a_saved_result_keeps_the_assignments_that_were_hard_to_find() {
    let folder = Folder::new();
    let demands: Vec<u32> = (0..14).map(|place: u32| 1000 + place.pow(3) * 7919 % 9000).collect();
    let capacity = demands.iter().sum::<u32>() / 4;
    let row = |(place, demand)| {
        format!("7,4,{demand},{capacity},{}\n", if place < 4 { "existing" } else { "excluded" })
    };
    let rows: String = demands.iter().enumerate().map(row).collect();
    folder.write("tight.csv", format!("lat,lon,demand,capacity,status\n{rows}"));
    folder.run("solve tight.csv --radius 1 --json a.json --assignments");
    folder.run("merge a.json --json b.json --assignments");
    let mut saved = folder.json("a.json");
    assert!(saved["points"][0]["hints"].is_array());
    assert_eq!(folder.json("b.json")["points"], saved["points"]);

    saved["points"][0]["hints"] = json!([0, 1, 2]);
    saved["hints"] = json!([
        {"component": 7, "scenario": 0, "sites": []},
        {"component": 0, "scenario": 9, "sites": [null]},
        {"component": 0, "scenario": 0, "sites": vec![99; 14]},
    ]);
    folder.write("spoilt.json", saved.to_string());
    assert_eq!(folder.run("report spoilt.json --report plan.html"), folder.run("report a.json"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_one_file_costs_no_other() {
    let folder = Folder::new();
    folder.write("villages.csv", VILLAGES);
    let solve = "solve villages.csv --radius 2";
    folder.run(&format!("{solve} --json a.json --plan-csv wanted.csv"));
    for (command, flag) in
        [(solve, "--checkpoint"), (solve, "--json"), ("report a.json", "--report"), ("merge a.json", "--csv")]
    {
        folder.write("plan.csv", "");
        let message = folder.refusal(&format!("{command} {flag} /dev/full --plan-csv plan.csv"));
        assert_says(&message, &["/dev/full", "space"]);
        assert_eq!(folder.read("plan.csv"), folder.read("wanted.csv"), "{command} {flag}");
    }
}

#[test]
fn format_1_still_opens() {
    let folder = Folder::new();
    folder.write("old.json", std::fs::read(fixture("result-1.json")).unwrap());
    assert_says(
        &folder.run("report old.json --pick 30 --report old.html"),
        &["8 plans", "costs 30 and has a CVaR of 300"],
    );
}

#[test]
fn a_spoilt_result_is_refused() {
    let folder = Folder::new();
    let good: Value = serde_json::from_slice(&std::fs::read(fixture("result-1.json")).unwrap()).unwrap();
    let cases = [
        ("/format", json!(2), "newer"),
        ("/points", json!([]), "no points"),
        ("/points/1/open", json!(["99"]), "unknown site"),
        ("/points/1/cost", json!(6), "cost something else"),
        ("/points/1/uncovered", json!([1]), "each scenario"),
        ("/points/1/cvar", json!(9999), "out of order"),
        ("/points/1/cvar", json!(4000), "its losses"),
        ("/points/1/lower_bound", json!(4300), "above its CVaR"),
        ("/points/1/uncovered/0", json!(1e18), "more uncovered"),
        (
            "/points/1",
            json!({"hints": [0], "cost": 5, "cvar": 4260, "lower_bound": 0, "open": ["04"], "uncovered": [4260, 3700]}),
            "hint",
        ),
        ("/level", json!({"tail": 7}), "tail"),
        ("/instance/places/0/demands", json!([1]), "demands"),
        ("/instance", json!(null), "not a result"),
    ];
    for (pointer, value, cause) in cases {
        let mut spoilt = good.clone();
        *spoilt.pointer_mut(pointer).unwrap() = value;
        folder.write("bad.json", spoilt.to_string());
        assert_says(&folder.refusal("report bad.json --report bad.html"), &["bad.json", cause]);
    }
    assert!(!folder.path("bad.html").exists());
}

#[test]
fn the_exports_describe_the_plan_and_keep_names_as_text() {
    let folder = Folder::new();
    folder
        .write("villages.csv", VILLAGES.replacen("Béoumi", "=1+1", 1).replace("Sakassou", "</script><b>;@x"));
    folder.run(&format!("solve villages.csv --radius 2 --tail 1 --pick 10 {}", ALL_FORMS.replace('X', "a")));
    assert_eq!(
        folder.read("a-plan.csv"),
        "\u{feff}kind,id,name,scenario,demand,served,site,site_name,places,capacity,cost,existing,lon,lat,distance,population\n\
         site,01,'=1+1,1,1200,1200,,,2,1500,10,false,-4.5,7.5,,1200\n\
         place,01,'=1+1,1,1000,1000.0,01,'=1+1,,,,,-4.5,7.5,0.0,1200\n\
         place,02,</script><b>;'@x,1,200,200.0,01,'=1+1,,,,,-4.5,7.51,1.111951,300\n\
         place,03,Béoumi,1,3100,0.0,,,,,,,-4.5,7.9,,2500\n\
         place,04,Tiébissou,1,60,0.0,,,,,,,-4.5,7.91,,80\n"
    );
    assert_says(&folder.read("a.csv"), &["\n30,2,300.0,300.0,230.0,300,0.943627,0.5,01 | 03\n"]);
    let layer = folder.json("a.geojson");
    let trip = layer["features"].as_array().unwrap().last().unwrap();
    assert_eq!(trip["geometry"]["coordinates"], json!([[-4.5, 7.51], [-4.5, 7.5]]));
    assert_eq!(
        (&trip["properties"]["kind"], &trip["properties"]["site_name"]),
        (&json!("trip"), &json!("=1+1"))
    );
    assert!(!folder.read("a.html").contains("</script><b>"));
}

#[test]
fn a_trip_across_the_antimeridian_is_cut_there() {
    let folder = Folder::new();
    folder.write("isles.csv", "id,lat,lon,demand\nE,-16,179.75,1\nW,-17,-179.25,1\n");
    let (east, west) = (json!([179.75, -16.0]), json!([-179.25, -17.0]));
    for (closed, line) in [
        ("E", json!([[east, [180.0, -16.25]], [[-180.0, -16.25], west]])),
        ("W", json!([[west, [-180.0, -16.25]], [[180.0, -16.25], east]])),
    ] {
        folder.run(&format!("solve isles.csv --radius 200 --exclude {closed} --pick 1 --geojson a.json"));
        let layer = folder.json("a.json");
        assert_eq!(layer["features"].as_array().unwrap().last().unwrap()["geometry"]["coordinates"], line);
    }
}
