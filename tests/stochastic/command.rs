//! `tailcut stochastic`, on the example that ships. The guide works its numbers out by hand.

use serde_json::json;

use crate::run::{Scratch, pairs};

const STOCK: &str = "stochastic s.cor s.tim s.sto";
const STOCH: &str = include_str!("../../instances/stock.sto");

fn scratch() -> Scratch {
    let scratch = Scratch::new().with("s.cor", include_str!("../../instances/stock.cor"));
    scratch.with("s.tim", include_str!("../../instances/stock.tim")).with("s.sto", STOCH)
}

fn near(value: &serde_json::Value, truth: f64) -> bool {
    crate::case::is_near(value.as_f64().unwrap(), truth)
}

#[test]
fn the_mean_the_cvar_and_their_mix() {
    let scratch = scratch();
    for (flags, objective, stock) in
        [("", 270.0, 20.0), (" --alpha 0.6", 410.0, 60.0), (" --alpha 0.6 --risk-weight 0.5", 354.0, 40.0)]
    {
        for model in ["subset", "subset --no-level-method", "classical"] {
            let result = scratch.json(&format!("{STOCK}{flags} --model {model}"));
            assert_eq!((&result["format"], &result["status"]), (&json!(1), &json!("optimal")));
            assert!(near(&result["objective"], objective) && near(&result["bound"], objective), "{result}");
            assert!(
                near(&result["values"]["STOCK"], stock) && result["values"].as_object().unwrap().len() == 1,
                "{result}"
            );
        }
    }
}

#[test]
fn the_frontier_is_a_polyline() {
    let result = scratch().json(&format!("{STOCK} --alpha 0.6 --frontier"));
    let corners =
        Vec::from_iter(pairs(&result).iter().map(|pair| pair.map(|value| (value * 1e4).round() / 1e4)));
    assert_eq!(corners, [[0.0, 540.0], [200.0, 220.0], [300.0, 110.0], [400.0, 30.0], [500.0, 0.0]]);
    assert_eq!((&result["complete"], &result["shape"]), (&json!(true), &json!("polyline")));
}

#[test]
fn the_extensive_form_is_written_for_other_solvers() {
    let scratch = scratch();
    for name in ["whole.lp", "whole.mps.gz"] {
        assert_eq!(
            scratch.json(&format!("{STOCK} --alpha 0.6 --write {name} --time-limit 0"))["status"],
            "time_limit"
        );
        assert!(near(&scratch.json(&format!("milp {name}"))["objective"], 410.0));
    }
    assert!(scratch.read("whole.lp").contains("LORRY_s5"));
    scratch.text(&format!("{STOCK} --alpha 0.6 --write two.mop"));
    assert_eq!(pairs(&scratch.json("milp two.mop --step 100"))[0], [0.0, 540.0]);
}

#[test]
fn a_sample_says_that_it_is_one() {
    let (scratch, line) = (scratch(), format!("{STOCK} --scenarios 30 --seed 4"));
    let text = scratch.text(&line);
    assert!(
        text.contains("optimum is that of a sample of 30 scenarios")
            && text.contains("95 % confidence interval"),
        "{text}"
    );
    let result = scratch.json(&line);
    let ends = [0, 1].map(|end| result["estimate"]["interval"][end].as_f64().unwrap());
    assert!(ends[0] < ends[1] && ends[1] > 270.0 && result["sample"]["scenarios"] == 30, "{result}");
    assert!(scratch.text(&format!("{line} --frontier")).contains("95 % interval"));
}

#[test]
fn files_as_people_save_them() {
    let saved = format!("\u{feff}{}", STOCH.replace('\n', "\r\n").replace("    ", "\t"));
    assert_eq!(scratch().with("s.sto", &saved).text(STOCK), scratch().text(STOCK));
}

#[test]
fn bad_input_is_refused() {
    let values = |name: &str| String::from_iter((0..200).map(|value| format!("    {name} {value} 0.005\n")));
    let huge =
        format!("INDEP DISCRETE\n{}ENDATA", ["RHS NEED", "LORRY COST", "AIRCRAFT COST"].map(values).concat());
    let scratch = scratch().with("huge.sto", &huge);
    scratch.refuses(
        "stochastic s.cor s.tim huge.sto",
        "8000000 scenarios, and the limit for this program is 1000000; solve a sample",
    );
    scratch.refuses("stochastic s.cor s.tim none.sto", "none.sto");
    scratch.refuses("stochastic s.cor s.sto s.tim", "s.sto: line 1");
    scratch.refuses(&format!("{STOCK} --alpha 1"), "below 1");
    scratch.refuses(&format!("{STOCK} --alpha 0.5 --risk-weight 2"), "from 0 to 1");
    scratch.refuses(&format!("{STOCK} --scenarios 0"), "from 1 to 1000000");
    scratch.refuses(&format!("{STOCK} --json s.sto"), "this is an input");
}
