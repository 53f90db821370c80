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
