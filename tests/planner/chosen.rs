//! Which plan is put forward, and what is said of it beside its cost and its risk.

use serde_json::json;

use crate::support::{Folder, assert_says};

/// Four sites hold just what fourteen places need in the calm scenario, so that a first look misses its best assignment.
#[test]
fn a_loss_outside_the_tail_is_the_one_that_would_be_proven_inside_it() {
    let folder = Folder::new();
    let demands: Vec<u32> = (0..14).map(|place: u32| 1000 + place.pow(3) * 7919 % 9000).collect();
    let capacity = demands.iter().sum::<u32>() / 4;
    for (name, factor) in [("calm", 1), ("both", 50)] {
        let row = |(place, demand): (usize, &u32)| {
            let status = if place < 4 { "existing" } else { "excluded" };
            format!("7,4,{},{demand},{capacity},{status}\n", demand * factor)
        };
        let rows: String = demands.iter().enumerate().map(row).collect();
        folder.write("tight.csv", format!("lat,lon,scenario_1,scenario_2,capacity,status\n{rows}"));
        folder.run(&format!("solve tight.csv --radius 1 --tail 1 --json {name}.json"));
    }
    let (calm, both) = (folder.json("calm.json"), folder.json("both.json"));
    assert_eq!(calm["complete"], true);
    assert_eq!(both["points"][0]["uncovered"][1], calm["points"][0]["uncovered"][0]);
    assert!(both["points"][0]["hints"].is_array() && both["points"][0]["unproven_losses"].is_null());
}

/// Either site fills up in the first scenario, but only one serves anybody in the second.
#[test]
fn of_two_plans_that_tie_the_lower_mean_loss_is_kept_also_by_a_merge() {
    let folder = Folder::new();
    let (idle, busy) = ("idle,7,4,100,500,0\n", "busy,8,4,100,500,90\n");
    for rows in [[idle, busy].concat(), [busy, idle].concat()] {
        folder.write("two.csv", format!("id,lat,lon,capacity,scenario_1,scenario_2\n{rows}"));
        folder.run("solve two.csv --radius 1 --tail 1 --json good.json");
        let mut result = folder.json("good.json");
        assert_eq!(result["points"][1]["open"], json!(["busy"]));

        (result["points"][1]["open"], result["points"][1]["uncovered"]) = (json!(["idle"]), json!([900, 90]));
        folder.write("poor.json", result.to_string());
        for parts in ["good.json poor.json", "poor.json good.json"] {
            folder.run(&format!("merge {parts} --json merged.json"));
            assert_eq!(folder.json("merged.json")["points"][1]["open"], json!(["busy"]));
        }
    }
}

#[test]
fn a_place_goes_to_the_nearest_site_that_has_room() {
    let folder = Folder::new();
    folder.write("places.csv", "id,x (km),y (km),demand\nwest,0,0,60\nmiddle,2,0,30\neast,5,0,10\n");
    for (room, middle) in [(100, "W"), (60, "E")] {
        let sites = format!("id,x (km),y (km),capacity,status\nE,5,0,100,existing\nW,0,0,{room},existing\n");
        folder.write("sites.csv", sites);
        folder.run("solve places.csv --sites sites.csv --radius 9 --json a.json --assignments");
        folder.run("report a.json --json b.json --assignments");
        for file in ["a.json", "b.json"] {
            let sent = &folder.json(file)["points"][0]["assignments"][0];
            assert_eq!(sent, &json!({"west": "W", "middle": middle, "east": "E"}));
        }
    }
}

#[test]
fn a_straight_frontier_has_no_knee() {
    let folder = Folder::new();
    for (demands, choice, chosen) in
        [([100; 4], "safest", 4), ([1003, 1002, 1001, 1000], "safest", 4), ([100, 100, 10, 10], "knee", 2)]
    {
        let rows: String = (1..).zip(demands).map(|(lat, demand)| format!("{lat},4,{demand}\n")).collect();
        folder.write("apart.csv", format!("lat,lon,demand\n{rows}"));
        let table = folder.run("solve apart.csv --radius 1 --json a.json");
        assert_says(&table, &[if choice == "knee" { "at the knee" } else { "has no knee" }]);
        let result = folder.json("a.json");
        assert_eq!((&result["choice"], &result["chosen"]), (&json!(choice), &json!(chosen)));
        assert_eq!(folder.run("report a.json"), table);
    }
}
