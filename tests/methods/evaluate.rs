use serde_json::json;

use crate::run::Scratch;

#[test]
fn the_losses_are_those_worked_out_by_hand() {
    let table = "id,x (km),y (km),capacity,scenario_1,scenario_2\na,0,0,10,4,9\nb,1,0,10,5,6\nc,9,0,10,2,1";
    let scratch = Scratch::new().with("places.csv", table);
    let result = scratch.json("evaluate places.csv --radius 2 --tail 1.5 --open a");
    assert_eq!(
        (&result["uncovered"], &result["mean"], &result["cvar_interval"]),
        (&json!([2, 6]), &json!(4.0), &json!(null))
    );
    assert_eq!(result["cvar"], json!(7.0 / 1.5));
    assert_eq!(scratch.json("evaluate places.csv --radius 2 --open")["uncovered"], json!([11, 16]));
    scratch.refuses("evaluate places.csv --radius 2 --open a,z", "no site has the id \"z\"");
}

#[test]
fn a_saved_plan_is_tried_on_its_own_scenarios_and_on_fresh_ones() {
    let scratch = Scratch::with_places(21);
    scratch.text("solve places.csv --radius 4 --tail 2 --json result.json");
    let saved: serde_json::Value = serde_json::from_str(&scratch.read("result.json")).unwrap();
    let line = "evaluate places.csv --radius 4 --plan result.json --budget 17000";
    let own = scratch.json(line);
    for key in ["cost", "cvar", "open", "uncovered"] {
        assert_eq!(
            (own[key].as_f64(), own[key].as_array()),
            (saved["points"][3][key].as_f64(), saved["points"][3][key].as_array())
        );
    }

    let fresh = scratch.json(&format!("{line} --scenarios 400 --seed 2"));
    assert_eq!(fresh, scratch.json(&format!("{line} --scenarios 400 --seed 2 --alpha 0.8")));
    let [low, high] = [0, 1].map(|end| fresh["cvar_interval"][end].as_f64().unwrap());
    let truth = scratch.json(&format!("{line} --scenarios 20000 --seed 3"))["cvar"].as_f64().unwrap();
    assert!(low < truth && truth < high && high < 1.1 * low, "{low} {truth} {high}");
}

/// Saves the best plan of `old` for a budget, and evaluates it on `new`.
fn moved(old: &str, budget: u32, new: &str) -> (Scratch, &'static str) {
    let scratch = Scratch::new().with("old.csv", old).with("new.csv", new);
    scratch.text(&format!("solve old.csv --radius 2 --budget {budget} --json result.json"));
    (scratch, "evaluate new.csv --radius 2 --plan result.json")
}

#[test]
fn a_saved_plan_opens_the_same_sites_in_a_table_that_was_sorted_or_edited() {
    let old = "name,lat,lon,population\nAsh,1,1,900\nElm,2,2,40\nOak,3,3,700\nAsh,4,4,5";
    for (new, open) in [
        ("name,lat,lon,population\nAsh,4,4,5\nOak,3,3,700\nElm,2,2,40\nAsh,1,1,900", ["2", "4"]),
        ("lat,lon,population\n2,2,40\n4,4,5\n3,3,700\n1,1,900", ["3", "4"]),
        ("name,lat,lon,population\nElm,2,2,40\nAsh,4,4,5\nAsh,1.0001,1,900\nOak,3.0001,3,700", ["3", "4"]),
        ("name,lat,lon,population\nAsh,1,1,900\nElm,2,2,40\nOak,3.2,3,700\nAsh,4,4,5", ["1", "3"]),
        ("id,name,lat,lon,population\nd,Ash,4,4,5\nc,Oak,3,3,700\nb,Elm,2,2,40\na,Ash,1,1,900", ["c", "a"]),
    ] {
        let (scratch, line) = moved(old, 2, new);
        let result = scratch.json(line);
        assert_eq!((&result["open"], &result["uncovered"]), (&json!(open), &json!([45])), "{new}");
    }
    let (scratch, line) = moved(old, 2, "name,lat,lon,population\nAsh,1,1,900\nElm,2,2,40\nAsh,4,4,5");
    scratch.refuses(line, "\"3\" (\"Oak\") is not in the table");
}

#[test]
fn sizes_on_one_spot_are_told_apart_and_true_ids_are_believed() {
    let [header, tent, depot] = ["lat,lon,demand,capacity,cost", "1,1,0,10,1", "1,1,80,50,4"];
    let (scratch, line) = moved(&[header, tent, depot].join("\n"), 4, &[header, depot, tent].join("\n"));
    assert_eq!(scratch.json(line)["uncovered"], json!([30]));

    let (scratch, line) =
        moved("id,lat,lon,demand\nn,1,1,9\ns,2,2,4", 1, "id,lat,lon,demand\ns,2.5,2,4\nn,1.5,1,9");
    assert_eq!(scratch.json(line)["open"], json!(["n"]));
}

#[test]
fn a_flood_among_drawn_scenarios_is_not_thinned_out() {
    let scratch = Scratch::new()
        .with("places.csv", "lat,lon,population\n1,1,900")
        .with("flood.csv", "scenario,capacity_share,wkt\n2,0,\"POLYGON ((0 0, 2 0, 2 2, 0 2))\"");
    let problem = "places.csv --radius 2 --hazard flood.csv --spread 0 --alpha 0";
    scratch.text(&format!("solve {problem} --scenarios 2 --budget 1 --json result.json"));
    let line = format!("evaluate {problem} --plan result.json --scenarios");
    scratch.refuses(&format!("{line} 64"), "--hazard-scenarios");
    for rest in ["2", "64 --hazard-scenarios 2"] {
        assert_eq!(scratch.json(&format!("{line} {rest}"))["cvar"], json!(450.0));
    }
}

#[test]
fn the_json_keeps_its_first_format() {
    let saved: serde_json::Value =
        serde_json::from_str(include_str!("fixtures/evaluate-format-1.json")).unwrap();
    let line = "evaluate places.csv --radius 4 --open 2290065,2283833 --scenarios 100 --seed 2 --alpha 0.5";
    assert_eq!(Scratch::with_places(44).json(line), saved);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_cannot_be_written_does_not_cost_the_text() {
    let scratch =
        Scratch::new().with("places.csv", "lat,lon,demand\n1,1,9").with("front.csv", "cost,cvar\n1,2");
    for (line, words) in
        [("evaluate places.csv --radius 2 --open", "CVaR: 9"), ("compare front.csv", "Epsilon")]
    {
        let output = scratch.run(&format!("{line} --json /dev/full"), 2);
        assert!(String::from_utf8_lossy(&output.stdout).contains(words), "{line}");
    }
}

/// Sites in a row, each of which reaches five places. The scenarios take one site in three away, in turns.
#[test]
fn losses_found_in_haste_are_no_less_than_the_least_and_not_far_above() {
    let scenarios = 1..=60;
    let columns =
        |name: &str| scenarios.clone().map(|number| format!(",{name}_{number}")).collect::<String>();
    let mut table = format!("id,x (km),y (km){}{}\n", columns("scenario"), columns("capacity"));
    for place in 0..24 {
        let demands = scenarios.clone().map(|number| format!(",{}", 3 + (place * 7 + number * number) % 11));
        let capacities =
            scenarios.clone().map(|number| format!(",{}", 20 * u32::from((place + number) % 3 > 0)));
        table += &format!("{place},{place},0{}\n", demands.chain(capacities).collect::<String>());
    }
    let scratch = Scratch::new().with("row.csv", &table);
    let line = "evaluate row.csv --radius 2 --cost 1 --open 0,2,4,6,8,10,12,14,16,18,20,22 --time-limit";
    let [hasty, least] = ["0", "none"].map(|limit| scratch.json(&format!("{line} {limit}")));
    assert_eq!((&hasty["exact"], &least["exact"]), (&json!(false), &json!(true)));
    let [hasty, least] = [hasty, least].map(|own| {
        own["uncovered"].as_array().unwrap().iter().map(|loss| loss.as_f64().unwrap()).collect::<Vec<_>>()
    });
    assert!(hasty.iter().zip(&least).all(|(hasty, least)| hasty >= least), "{hasty:?} {least:?}");
    assert!(hasty.iter().sum::<f64>() < 1.5 * least.iter().sum::<f64>(), "{hasty:?} {least:?}");
}

#[test]
fn a_search_that_is_cut_short_still_gives_every_loss() {
    let scratch = Scratch::new();
    scratch.text("generate --synthetic 600 --spacing 1 --capacity 6000 --scenarios 40 -o dense.csv");
    let open: Vec<String> = (1..=200).map(|site| (3 * site).to_string()).collect();
    let result =
        scratch.json(&format!("evaluate dense.csv --radius 2 --open {} --time-limit 0", open.join(",")));
    assert_eq!((&result["exact"], result["uncovered"].as_array().unwrap().len()), (&json!(false), 40));
    let [cvar, of_nothing] = [result, scratch.json("evaluate dense.csv --radius 2 --open")]
        .map(|own| own["cvar"].as_f64().unwrap());
    assert!(of_nothing - 200.0 * 6000.0 <= cvar + 1e-6 && cvar < 0.5 * of_nothing, "{cvar} {of_nothing}");
}
