use serde_json::{Value, json};

use crate::run::{Scratch, pairs};

const KNAPSACK: &str =
    "max\n worth: 10 a + 13 b + 7 c + 8 d + 1\nst\n room: 4 a + 6 b + 3 c + 5 d <= 11\nbinary\n a b c d\nend";
const TWO_OBJECTIVES: &str = "OBJSENSE MAX\nROWS\n N f\n N g\n L room\nCOLUMNS\n x f 3 room 1\n y g 0.5 room 1\n\
                              RHS\n rhs room 2 g -1\nBOUNDS\n UI b x 9\n UI b y 9\nENDATA";

#[test]
fn a_model_is_solved_converted_and_restarted() {
    let scratch = Scratch::new().with("k.lp", KNAPSACK);
    let best = json!({"format": 1, "status": "optimal", "objective": 24, "bound": 24, "values": {"a": 1, "b": 1, "c": 0, "d": 0}});
    assert_eq!(scratch.json("milp k.lp --write k.mps.gz --fixed-mps --solution k.sol"), best);
    assert_eq!(
        scratch.json(
            "milp k.mps.gz --without presolve,cuts,heuristics --branching most-fractional --trace k.jsonl"
        ),
        best
    );
    let events: Vec<Value> =
        scratch.read("k.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(events.iter().any(|event| event["event"] == "branched"));
    scratch.text("milp k.lp --start k.sol --trace k.jsonl --report k.html");
    assert!(scratch.read("k.html").contains("k.lp"));
    assert!(scratch.read("k.jsonl").contains(r#""origin":"start""#));
    assert!(scratch.text("milp k.lp").starts_with("Status     optimal\nObjective  24\n"));
}

#[test]
fn each_end_has_its_own_status() {
    for (rows, flags, status) in [
        ("2 x - 2 y = 1", "", "infeasible"),
        ("x - y <= 1", "", "unbounded"),
        ("x - y <= 1\n 2 x + 3 y <= 8", " --time-limit 0", "time_limit"),
    ] {
        let scratch = Scratch::new().with("m.lp", &format!("max\n x\nst\n {rows}\ngeneral\n x y\nend"));
        assert_eq!(scratch.json(&format!("milp m.lp{flags}"))["status"], status);
    }
}

#[test]
fn a_mop_file_gives_its_frontier() {
    let scratch = Scratch::new()
        .with("m.mop", TWO_OBJECTIVES)
        .with("real.mop", &TWO_OBJECTIVES.replace("UI b y", "UP b y"));
    for line in ["m.mop", "m.mop --method balanced-box", "real.mop --step 0.5"] {
        let result = scratch.json(&format!("milp {line}"));
        assert_eq!(
            (pairs(&result), &result["complete"]),
            (vec![[0.0, 2.0], [3.0, 1.5], [6.0, 1.0]], &json!(true))
        );
        let values = &result["points"][1]["values"];
        assert!(values["x"] == 1 && (values["y"].as_f64().unwrap() - 1.0).abs() < 1e-9, "{values}");
    }
    assert_eq!(scratch.json("milp real.mop --step 0.7")["complete"], false);
    assert_eq!(scratch.json("milp m.mop --time-limit 0")["complete"], false);
    scratch.refuses("milp real.mop", "--step");
}

#[test]
fn bad_input_is_refused_with_its_file_and_line() {
    let scratch =
        Scratch::new().with("k.lp", KNAPSACK).with("q.lp", &KNAPSACK.replace("+ 1\n", "+ [ a * b ]\n"));
    let scratch =
        scratch.with("three.mop", &TWO_OBJECTIVES.replace(" N g", " N g\n N h")).with("k.sol", "e 1");
    scratch.refuses("milp q.lp", "q.lp: line 2: quadratic terms are not supported");
    scratch.refuses("milp three.mop", "3 objectives");
    scratch.refuses("milp k.lp --start k.sol", "k.sol: line 1");
    scratch.refuses("milp k.sol", "must end in .mps");
    scratch.refuses("milp k.lp --method epsilon", "one objective");
    scratch.refuses("milp k.lp --write k.lp", "this is an input");
}

#[test]
fn an_exported_model_has_the_frontier_that_solve_finds() {
    let scratch = Scratch::with_places(7);
    let problem = "places.csv --radius 4 --tail 2";
    let exact = pairs(&scratch.json(&format!("solve {problem}")));
    for name in ["m.lp", "m.mps"] {
        scratch.text(&format!("export {problem} --budget 12000 -o {name}"));
        let found = scratch.json(&format!("milp {name} --gap 0"))["objective"].as_f64().unwrap();
        assert!((found - exact[2][1]).abs() < 1e-6, "{found} {exact:?}");
    }
    for recourse in ["assignment", "auto"] {
        scratch.text(&format!("export {problem} --recourse {recourse} -o m.mop"));
        assert_eq!(pairs(&scratch.json("milp m.mop --step 0.5")), exact);
    }
    scratch.refuses(&format!("export {problem} -o m.lp"), "--budget");
}

#[test]
fn a_pool_lists_the_best_solutions() {
    let scratch = Scratch::new().with("k.lp", KNAPSACK).with("m.mop", TWO_OBJECTIVES);
    let pool = &scratch.json("milp k.lp --pool 4 --exhaustive-pool")["pool"];
    let objectives: Vec<_> =
        pool["solutions"].as_array().unwrap().iter().map(|one| &one["objective"]).collect();
    assert_eq!(
        (objectives, &pool["exhaustive"]),
        (vec![&json!(24), &json!(22), &json!(21), &json!(19)], &json!(true))
    );
    assert_eq!(pool["solutions"][1]["values"], json!({"a": 0, "b": 1, "c": 0, "d": 1}));
    assert!(scratch.text("milp k.lp --pool 2 --exhaustive-pool").contains("22  a = 0, d = 1"));
    assert_eq!(scratch.json("milp k.lp --pool 4")["pool"]["exhaustive"], false);
    scratch.refuses("milp k.lp --exhaustive-pool", "--pool");
    scratch.refuses("milp m.mop --pool 2", "several objectives");
}

#[test]
fn tolerances_priorities_and_the_memory_limit_reach_the_engine() {
    const BARE: &str = "--without presolve,cuts,heuristics,propagation --branching most-fractional";
    let scratch = Scratch::new()
        .with("near.lp", "min\n x + y\nst\n x + y >= 1.5001\nbounds\n y <= 0.5\nbinary\n x\nend")
        .with("whole.lp", "max\n x\nst\n x <= 3.05\ngeneral\n x\nend")
        .with("two.lp", "max\n x + y\nst\n x <= 1.5\n y <= 1.2\ngeneral\n x y\nend")
        .with("y.ord", "y 5\n")
        .with("z.ord", "z 5\n");
    assert_eq!(scratch.json("milp near.lp")["status"], "infeasible");
    assert_eq!(scratch.json("milp near.lp --feasibility-tolerance 1e-3")["status"], "optimal");
    let at_root =
        |flag: &str| scratch.json(&format!("milp whole.lp {BARE} --node-limit 1{flag}"))["objective"].clone();
    assert_eq!([at_root(""), at_root(" --integrality-tolerance 0.1")], [Value::Null, json!(3)]);
    assert_eq!(scratch.json(&format!("milp two.lp {BARE} --memory-limit 0"))["status"], "memory_limit");
    assert_eq!(scratch.json(&format!("milp two.lp {BARE} --memory-limit 1"))["objective"], 2);
    let first_split = |flag: &str| {
        scratch.text(&format!("milp two.lp {BARE} --trace t.jsonl{flag}"));
        let trace = scratch.read("t.jsonl");
        serde_json::from_str::<Value>(trace.lines().find(|line| line.contains("branched")).unwrap()).unwrap()
            ["on"][0]
            .clone()
    };
    assert_eq!([first_split(""), first_split(" --priorities y.ord")], [0, 1]);
    scratch.refuses("milp two.lp --priorities z.ord", "z.ord: line 1");
    scratch.refuses("milp two.lp --feasibility-tolerance 0", "from 1e-9 to 0.1");
}

const RATION: &str = include_str!("../../instances/ration.lp");

#[track_caller]
fn assert_near(found: &Value, wanted: f64) {
    assert!((found.as_f64().unwrap() - wanted).abs() < 1e-9, "{found} is not {wanted}");
}

/// Oil fills the fat row at 15 / 100 a unit, and beans the protein row at (9 - 0.15) / 22.
#[test]
fn an_lp_gives_its_duals_ranges_and_basis() {
    let scratch = Scratch::new().with("r.lp", RATION).with("k.lp", KNAPSACK);
    let result = scratch.json("milp r.lp --sensitivity --write-basis r.bas");
    let (maize, rows) = (&result["sensitivity"]["variables"]["maize"], &result["sensitivity"]["rows"]);
    let protein = 8.85 / 22.0;
    assert_near(&rows["fat"]["dual"], 0.15);
    assert_near(&rows["protein"]["dual"], protein);
    assert_near(&rows["protein"]["side_range"][1], 524.5);
    assert_near(&maize["reduced_cost"], 4.0 - 9.0 * protein - 0.6);
    assert_near(&maize["cost_range"][1], 9.0 * protein + 0.6);
    assert!(maize["cost_range"][0].is_null() && rows["energy"]["dual"] == 0);
    assert_eq!(
        scratch.read("r.bas"),
        "NAME          \n UL maize\n XL beans     protein\n XL oil       fat\nENDATA\n"
    );
    assert_near(&scratch.json("milp r.lp --basis r.bas")["objective"], result["objective"].as_f64().unwrap());
    assert_eq!(scratch.json("milp k.lp --sensitivity")["sensitivity"]["rows"]["room"]["activity"], 10);
    scratch.refuses("milp k.lp --write-basis k.bas", "for an LP");
    scratch.refuses("milp r.lp --basis k.lp", "k.lp: line 1");
}

#[test]
fn an_infeasible_model_names_what_cannot_hold() {
    let scratch = Scratch::new().with("r.lp", &RATION.replace("End", " beans <= 0.5\n oil <= 9\nEnd"));
    let members = [("row", "protein"), ("upper_bound", "maize"), ("upper_bound", "beans")];
    assert_eq!(
        scratch.json("milp r.lp --write-iis why.lp")["iis"],
        json!({"irreducible": true, "members": members.map(|(kind, name)| json!({"kind": kind, "name": name}))})
    );
    assert_eq!(scratch.json("milp why.lp")["status"], "infeasible");
    assert!(!scratch.read("why.lp").contains("oil") && scratch.text("milp r.lp --iis").contains("<= 0.5"));
}

/// Every key of `old` is in `new` with the same kind of value. A number may be `null`.
fn has_shape_of(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| has_shape_of(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.iter().zip(old).all(|(new, old)| has_shape_of(new, old))
        }
        (Value::Number(_) | Value::Null, Value::Number(_) | Value::Null) => true,
        _ => new == old,
    }
}

#[test]
fn results_and_traces_keep_their_first_format() {
    let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let scratch =
        Scratch::new().with("k.lp", KNAPSACK).with("truck.mop", include_str!("../../instances/truck.mop"));
    assert_eq!(
        scratch
            .json("milp k.lp --without presolve,cuts,heuristics --branching most-fractional --trace k.jsonl"),
        parse(include_str!("fixtures/milp-format-1.json"))
    );
    let (new, old) =
        (scratch.json("milp truck.mop"), parse(include_str!("fixtures/milp-two-objectives-format-1.json")));
    assert!(has_shape_of(&new, &old) && pairs(&new) == pairs(&old), "{new}");
    // No node of the knapsack is infeasible.
    let scratch = scratch.with("odd.lp", "max\n x + 2 y\nst\n 2 x + 4 y = 3\nbinary\n x y\nend");
    scratch
        .text("milp odd.lp --without presolve,cuts,heuristics --branching most-fractional --trace odd.jsonl");
    let events: Vec<Value> =
        (scratch.read("k.jsonl") + &scratch.read("odd.jsonl")).lines().map(parse).collect();
    for old in include_str!("fixtures/trace-format-1.jsonl").lines().map(parse) {
        assert!(events.iter().any(|new| has_shape_of(new, &old)), "{old}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_on_a_full_disk_costs_no_other() {
    let flags = ["--json", "--solution", "--report", "--trace", "--write-basis"];
    for full in flags {
        let scratch = Scratch::new().with("r.lp", RATION);
        let file = |flag: &str| if flag == full { "/dev/full".into() } else { format!("{}.out", &flag[2..]) };
        let line = flags.map(|flag| format!("{flag} {}", file(flag))).join(" ");
        let output = scratch.run(&format!("milp r.lp {line}"), 2);
        assert!(String::from_utf8_lossy(&output.stderr).contains("/dev/full: cannot write"), "{full}");
        assert!(output.stdout.starts_with(b"Status     optimal"), "{full}");
        assert!(flags.iter().all(|&flag| flag == full || !scratch.read(&file(flag)).is_empty()), "{full}");
    }
    let output = Scratch::new().with("m.mop", TWO_OBJECTIVES).run("milp m.mop --json /dev/full", 2);
    assert!(output.stdout.ends_with(b"Points: 3. The frontier is complete.\n"));
}

#[test]
fn round_off_is_not_printed_and_a_small_value_is() {
    let scratch = Scratch::new().with("depots.mps", include_str!("../../instances/depots.mps")).with(
        "dose.lp",
        "min\n bulk + dose + rest\nst\n bulk >= 900\n 1e6 dose >= 0.002\n rest - 0.1 a - 0.2 b + 0.3 c = 0\n\
         bounds\n a = 1\n b = 1\n c = 1\nend",
    );
    for flags in ["", " --json -", " --solution -"] {
        let text = scratch.text(&format!("milp depots.mps{flags}"));
        assert!(text.contains("n_lake") && !text.contains("e-"), "{text}");
    }
    for flags in ["", " --json -", " --sensitivity"] {
        let text = scratch.text(&format!("milp dose.lp{flags}"));
        assert!(text.contains("2e-9") && !text.contains("e-17"), "{text}");
    }
}

#[test]
fn an_export_that_memory_cannot_hold_is_refused() {
    let header: String = (1..=400).map(|scenario| format!(",scenario_{scenario}")).collect();
    let place = |id: u32| format!("\n{id},7.{id:04},-5.0,900{}", ",50".repeat(400));
    let places = format!("id,lat,lon,capacity{header}{}", (0..200).map(place).collect::<String>());
    Scratch::new()
        .with("p.csv", &places)
        .refuses("export p.csv --radius 9 --budget 5", "export at most 62 scenarios");
}
