use serde_json::json;

use crate::run::{Scratch, pairs};

const MODEL: &str = "max\n 0.5 x + 0.1 y + 1\nst\n 6 x + 4 y <= 25\n x + 3 y <= 6\ngeneral\n x\nend";

#[test]
fn a_certificate_is_written_and_verified() {
    let scratch = Scratch::new().with("m.lp", MODEL).with("other.lp", &MODEL.replace("25", "26"));
    let result = scratch.json("milp m.lp --certificate m.vipr --threads 2");
    let proven =
        json!({"infeasible": false, "lower": "121/40", "upper": "121/40", "values": {"x": "4", "y": "1/4"}});
    assert_eq!(
        (&result["status"], &result["bound"], &result["certificate"]),
        (&json!("optimal"), &json!(3.025), &proven)
    );
    assert!(scratch.read("m.vipr").contains("\nRTP range 81/40 81/40\n"));
    assert_eq!(scratch.text("verify m.lp m.vipr"), "Verified: the optimum is 121/40 (3.025)\n");

    let log = scratch.run("milp m.lp --certificate m.vipr.gz", 0).stderr;
    assert!(String::from_utf8(log).unwrap().contains("they are off: presolve"));
    assert_eq!(scratch.json("verify m.lp m.vipr.gz")["upper"], "121/40");
    scratch.refuses("verify other.lp m.vipr", "m.vipr: line 11, constraint 2");
    scratch.refuses("verify m.lp none.vipr", "none.vipr");
    scratch.refuses("verify m.lp m.lp", "expected VER");
}

#[test]
fn each_end_has_its_certificate() {
    for (rows, flags, status, claim) in [
        ("2 x - 2 y = 1", "", "infeasible", "there is no solution"),
        ("x - y <= 1", "", "unbounded", "the optimum is at least"),
        ("2 x + 3 y <= 8", " --time-limit 0", "time_limit", "between -inf and inf"),
    ] {
        let scratch = Scratch::new().with("m.lp", &format!("max\n x\nst\n {rows}\ngeneral\n x y\nend"));
        assert_eq!(scratch.json(&format!("milp m.lp --certificate m.vipr{flags}"))["status"], status);
        assert!(scratch.text("verify m.lp m.vipr").contains(claim));
    }
}

#[test]
fn what_has_no_certificate_is_refused() {
    let scratch = Scratch::new()
        .with("m.lp", MODEL)
        .with("sets.lp", "min\n x + y\nsos\n S1 :: x:1 y:2\nend")
        .with("two.mop", "ROWS\n N f\n N g\nCOLUMNS\n x f 1 g 1\nENDATA");
    scratch.refuses("milp sets.lp --certificate m.vipr", "special ordered sets");
    scratch.refuses("milp two.mop --certificate m.vipr", "several objectives");
    scratch.refuses("milp m.lp --certificate m.vipr --pool 3", "--pool");
    scratch.refuses("milp m.lp --certificate m.lp", "this is an input");
}

#[test]
fn a_budget_of_the_papers_model_is_proven() {
    let scratch = Scratch::with_places(12);
    let problem = "places.csv --radius 6 --tail 2 --budget 15000";
    scratch.text(&format!("export {problem} --output plan.lp"));
    let proven = scratch.json("milp plan.lp --certificate plan.vipr");
    let [_, cvar] = *pairs(&scratch.json(&format!("solve {problem}"))).last().unwrap();
    assert_eq!((&proven["status"], proven["bound"].as_f64()), (&json!("optimal"), Some(cvar)));
    assert_eq!(scratch.json("verify plan.lp plan.vipr")["lower"], proven["certificate"]["upper"]);
}
